"""What every replay of a design shares, worked out once."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from egocluster.graph import kernels, pruning
from egocluster.graph.arrays import Codes, Floats, Ints, Weights
from egocluster.graph.design import Design
from egocluster.graph.draws import LANES, Block, drop_keys, unpack
from egocluster.graph.graph import in_grains
from egocluster.graph.quota import arms_by_quota
from egocluster.graph.sorting import order_by


class Plan:
    """A design's votes and strata in the kernels' terms, and its pruning where that is blind to the draw."""

    def __init__(self, design: Design) -> None:
        graph, rules = design.graph, design.rules
        self.design = design
        self.votes = graph.micros
        if rules.votes == "share":
            self.votes = np.floor(1e9 * (graph.micros / graph.totals[graph.egos])).astype(np.int64)

        drawn = np.flatnonzero(~design.too_large)
        self.unit_totals = np.zeros(design.n_units, np.int64)
        np.add.at(self.unit_totals, design.units[drawn], graph.totals[drawn])
        heavy_first = drawn[np.argsort(-graph.totals[drawn], kind="stable")]
        heaviest = heavy_first[np.unique(design.units[heavy_first], return_index=True)[1]]
        self._bounds, by_stratum = order_by(design.strata[heaviest], 0)
        self._by_stratum = by_stratum.astype(np.int32)

        top, bottom = rules.step.as_integer_ratio()
        counts = range(int(np.diff(self._bounds).max(initial=0)) + 1)
        self._quotas = np.array([(2 * top * n + bottom) // (2 * bottom) for n in counts], np.int64)

    def by_ego(self, unit_words: Ints) -> Ints:
        """Each ego's word, from its unit's, along the last axis; 0 for an ego that is too large."""
        return np.insert(unit_words, self.design.n_units, 0, axis=-1).take(self.design.units, axis=-1)

    def cluster(self, block: Block, active: Ints) -> tuple[Ints, Ints]:
        """The alters' arms and each lane's number of assigned alters, given the words of active egos."""
        graph, rules, assigned = self.design.graph, self.design.rules, np.zeros(block.lanes, np.int64)
        if rules.randomise == "alters":
            return block.alter_coins, assigned + graph.n_alters
        if not rules.is_even_split:
            return arms_by_quota(
                graph, self.votes, self.sides(block, active), rules.shares, assigned
            ), assigned
        sides, treated = self.sides(block, active).T.copy(), np.zeros((1, graph.n_alters), np.int64)
        counts = kernels.vote(
            graph.alters, graph.egos, self._small_votes, sides, block.alter_coins[0], treated[0]
        )
        return treated, assigned + counts[: block.lanes]

    @cached_property
    def _small_votes(self) -> Weights:
        return in_grains(self.votes)[0]

    def revote(self, block: Block, active: Ints, loss_micros: Ints) -> Ints:
        """The alters' arms when each ego leans as its last exposure did. `loss_micros` is ego x lane."""
        graph, rules, sides = self.design.graph, self.design.rules, self.sides(block, active)
        loss_rates, leans = loss_micros / np.maximum(graph.totals, 1)[:, None], np.zeros(loss_micros.shape)
        for arm, share in enumerate(rules.shares):
            np.copyto(leans, 1 - loss_rates / (1 - share), where=unpack(sides[arm], block.lanes) == 1)
        leans = leans.clip(-1)
        if not rules.is_even_split:
            return arms_by_quota(
                graph, self.votes, sides, rules.shares, np.zeros(block.lanes, np.int64), leans
            )
        return kernels.revote(
            graph.starts, graph.egos, self.votes, leans, active, sides[1], block.alter_coins[0]
        )[None]

    def switched_on(
        self, block: Block, active: Ints, alter_arms: Ints, gates: Floats, levels: Sequence[float]
    ) -> Ints:
        """(Level of traffic, arm) x alter: `alter_arms`, where the gate of the alter's unit is under that level."""
        graph, steps = self.design.graph, np.searchsorted(levels, gates, "right")
        is_on = np.zeros((len(levels) + 1, graph.n_alters), np.int64)
        kernels.switch_on(
            graph.starts,
            self._ranked_egos,
            self.sides(block, active)[1:],
            alter_arms,
            self.by_ego(steps),
            is_on,
        )
        is_on = np.bitwise_or.accumulate(is_on[:-1])
        is_on[np.equal(levels, 1)] = -1  # An alter with no unit waits for full traffic.
        return np.asarray(is_on[:, None] & alter_arms).reshape(-1, graph.n_alters)

    @cached_property
    def _ranked_egos(self) -> Codes:
        """Each alter's egos, those of the unit with most of its votes first."""
        graph = self.design.graph
        units = self.design.units[graph.egos]
        pairs = np.unique(graph.alters.astype(np.int64) << 32 | units + 1, return_inverse=True)[1]
        held = np.zeros(len(pairs), np.int64)
        np.add.at(held, pairs, self.votes)
        return graph.egos[np.lexsort((pairs, -held[pairs], graph.alters))]

    def sides(self, block: Block, active: Ints) -> Ints:
        """Arm x ego: the active egos of each arm, control's too."""
        arms = self.by_ego(block.arms)
        return np.vstack([active & ~np.bitwise_or.reduce(arms), active & arms])

    def prune(
        self, losses: Weights, grain: int, active: Ints, arms: Ints, keys: Ints, scrambles: Ints
    ) -> Ints:
        """One round of pruning on the units' words, given `losses` as unit x 64, in grains of a millionth."""
        if self.design.rules.prune_by == "loss_rate":
            # Doubles from zero up are in the same order as their bits.
            losses = (losses * np.int64(grain) / np.maximum(self.unit_totals, 1)[:, None]).view(np.int64)
        remaining, strata = active.copy(), (self._by_stratum, self._bounds, self._quotas)
        for side in (active & ~np.bitwise_or.reduce(arms), *(active & arms)):
            pruning.prune(losses, *strata, side, keys, scrambles, remaining)
        return remaining

    @cached_property
    def expected(self) -> tuple[list[Ints], Floats]:
        """Under expected pruning, each iteration's `active` words and its expected loss rate."""
        design, graph = self.design, self.design.graph
        order = np.zeros(graph.n_egos) if design.drop_order is None else design.drop_order
        keys, edge_units = drop_keys(order[design.unit_leaders]), design.units[graph.egos]
        active = np.ones(design.n_units, np.int64)
        words, rates, differ = [], [], 1 - sum(share * share for share in design.rules.shares)
        for _ in range(design.rules.iterations + 1):
            losses = pruning.expected_losses(
                graph.starts, edge_units, self.votes, graph.micros, active > 0, differ
            )
            weight = float(self.unit_totals[active > 0].sum())
            words.append(-active)
            rates.append(float(losses.sum()) / weight if weight else np.nan)
            in_lanes, one_arm = np.repeat(losses[:, None], LANES, axis=1), np.zeros_like(active)[None]
            active = self.prune(in_lanes, 1, active, one_arm, keys, np.ones(1, np.int64))
        return words, np.array(rates)
