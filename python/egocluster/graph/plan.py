"""What every replay of a design shares, worked out once."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from egocluster.graph import kernels, pruning
from egocluster.graph.arrays import Codes, Floats, Ints
from egocluster.graph.design import Design
from egocluster.graph.draws import drop_keys
from egocluster.graph.graph import Graph, order_by, positions


@dataclass(frozen=True, eq=False)
class EdgesByEgo:
    """A graph's edges to the design's alters, by ego, with alters under the design's codes."""

    starts: Ints
    alters: Codes
    micros: Ints
    denominators: Floats

    @classmethod
    def of(cls, graph: Graph, design_graph: Graph) -> "EdgesByEgo":
        egos, alters, micros = graph.egos, graph.alters, graph.micros
        if graph is not design_graph:
            if not np.array_equal(graph.ego_keys, design_graph.ego_keys):
                raise ValueError("the second graph must have the design's egos")
            alters = positions(design_graph.alter_keys, graph.alter_keys)[alters]
            known = alters >= 0  # the others are never treated
            egos, alters, micros = egos[known], alters[known], micros[known]
        starts, order = order_by(egos, graph.n_egos)
        return cls(starts, alters[order], micros[order], graph.denominators)

    def treated_micros(self, treated_alters: Ints, wanted: Ints, out: Ints) -> Ints:
        kernels.sum_treated(self.starts, self.alters, self.micros, treated_alters, wanted, out)
        return out

    def treated_count(self, treated_alters: Ints, wanted: Ints, out: Ints) -> Ints:
        kernels.sum_treated(self.starts, self.alters, np.ones_like(self.micros), treated_alters, wanted, out)
        return out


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

    def prune(self, losses: Ints, active: Ints, treated: Ints, keys: Ints, scrambles: Ints) -> Ints:
        """One round of pruning on the units' words, given `losses` as lane x unit."""
        if self.design.rules.prune_by == "loss_rate":
            # Doubles from zero up are in the same order as their bits.
            losses = (losses / np.maximum(self.unit_totals, 1)).view(np.int64)
        return pruning.prune(
            losses, self._by_stratum, self._bounds, self._quotas, active, treated, keys, scrambles
        )

    @cached_property
    def expected(self) -> tuple[list[Ints], Floats]:
        """Under expected pruning, each iteration's `active` words and its expected loss rate."""
        design, graph = self.design, self.design.graph
        order = np.arange(graph.n_egos) / graph.n_egos if design.drop_order is None else design.drop_order
        keys, edge_units = drop_keys(order[design.unit_leaders]), design.units[graph.egos]
        active = np.ones(design.n_units, np.int64)
        words, rates = [], []
        for _ in range(design.rules.iterations + 1):
            losses = pruning.expected_losses(graph.starts, edge_units, self.votes, graph.micros, active > 0)
            weight = float(self.unit_totals[active > 0].sum())
            words.append(-active)
            rates.append(float(losses.sum()) / weight if weight else np.nan)
            active = self.prune(losses[None], active, np.zeros_like(active), keys, np.ones(1, np.int64))
        return words, np.array(rates)
