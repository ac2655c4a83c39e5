"""One block of draws, taken through every iteration of a design."""

import numpy as np

from egocluster.graph import kernels
from egocluster.graph.arrays import Codes, Floats, Ints
from egocluster.graph.draws import Block, unpack
from egocluster.graph.plan import EdgesByEgo, Plan
from egocluster.graph.results import CONTROL, TREATMENT, Exposures, Replays


class BlockRun:
    """Runs the iterations when built, and then answers questions about any of them."""

    def __init__(self, plan: Plan, block: Block, own: EdgesByEgo, second: EdgesByEgo | None) -> None:
        self._plan, self._block = plan, block
        graph, rules = plan.design.graph, plan.design.rules
        self._treated = self._by_ego(block.treated)
        self._weights = np.zeros((block.lanes, graph.n_egos), np.int64)
        self._active: list[Ints] = []
        shape = (block.lanes, rules.iterations + 1)
        self._contrast, self._second_contrast, self._loss_rate, self._ego_coverage, self._alter_coverage = (
            np.full(shape, np.nan) for _ in range(5)
        )

        blind = rules.pruning == "expected"
        losses = np.empty((block.lanes, plan.design.n_units), np.int64)
        units = np.full(plan.design.n_units, -1, np.int64)
        for iteration in range(rules.iterations + 1):
            if blind:
                units = plan.expected[0][iteration]
            elif iteration:
                units = plan.prune(losses, units, block.treated, block.drop_keys, block.scrambles)
            active = self._by_ego(units)
            self._active.append(active)
            self._last_alters, assigned = self._cluster(active)
            self._alter_coverage[:, iteration] = assigned / max(graph.n_alters, 1)
            self._contrast[:, iteration], egos = self._measure(own, active)
            self._ego_coverage[:, iteration] = egos / max(graph.n_egos, 1)
            self._loss_rate[:, iteration] = kernels.sum_losses(
                self._weights, graph.totals, plan.design.units, active, self._treated, losses
            )
            if second is not None:
                self._second_contrast[:, iteration], _ = self._measure(second, active)
        judged = np.broadcast_to(plan.expected[1], shape) if blind else self._loss_rate
        self._selected = rules.choose(judged, self._ego_coverage)

    def replays(self, cells: Codes | None, edges: EdgesByEgo) -> Replays:
        """The record of the block, with exposure in `cells` taken on `edges`."""
        lanes = self._block.lanes
        fates = unpack(self._treated, lanes)
        for active in self._active:
            fates += 2 * unpack(active, lanes)
        egos = shares = counts = np.zeros((lanes, 0, 2))
        if cells is not None:
            active, alters = self._state(None)
            edges.treated_micros(alters, active, self._weights)
            egos, shares = self._sum_cells(edges.denominators, cells, active)
            edges.treated_count(alters, active, self._weights)
            _, counts = self._sum_cells(np.ones(len(cells)), cells, active)
        return Replays(
            fates=np.ascontiguousarray(fates.T),
            selected=self._selected,
            contrast=self._contrast,
            second_contrast=self._second_contrast,
            loss_rate=self._loss_rate,
            ego_coverage=self._ego_coverage,
            alter_coverage=self._alter_coverage,
            cell_egos=egos,
            cell_shares=shares,
            cell_alters=counts,
        )

    def exposures(self, edges: EdgesByEgo, iteration: int | None) -> Exposures:
        _, alters = self._state(iteration)
        everyone = np.ones_like(self._treated)
        shares = edges.treated_micros(alters, everyone, self._weights) / edges.denominators
        return Exposures(shares, edges.treated_count(alters, everyone, self._weights).astype(np.float64))

    def _by_ego(self, unit_words: Ints) -> Ints:
        return np.append(unit_words, 0)[self._plan.design.units]  # unit -1, too large, reads the 0

    def _cluster(self, active: Ints) -> tuple[Ints, Ints]:
        """The treated alters' words, and each lane's number of assigned alters."""
        graph, assigned = self._plan.design.graph, np.zeros(self._block.lanes, np.int64)
        votes, coins = self._plan.votes, self._block.alter_coins
        return kernels.vote(graph.starts, graph.egos, votes, active, self._treated, coins, assigned), assigned

    def _measure(self, edges: EdgesByEgo, active: Ints) -> tuple[Floats, Floats]:
        """Each lane's contrast and number of egos, in the clusters made last."""
        edges.treated_micros(self._last_alters, active, self._weights)
        egos, shares = self._sum_cells(edges.denominators, np.zeros(len(active), np.int32), active)
        means = np.divide(shares, egos, out=np.full_like(shares, np.nan), where=egos > 0)[:, 0]
        return means[:, TREATMENT] - means[:, CONTROL], egos.sum(axis=(1, 2))

    def _sum_cells(self, divisors: Floats, cells: Codes, active: Ints) -> tuple[Floats, Floats]:
        egos, sums = np.zeros((2, self._block.lanes, int(cells.max(initial=0)) + 1, 2))
        kernels.sum_cells(self._weights, divisors, cells, active, self._treated, egos, sums)
        return egos, sums

    def _state(self, iteration: int | None) -> tuple[Ints, Ints]:
        """The words of active egos and of treated alters, at an iteration or at each lane's selected one."""
        chosen = self._selected if iteration is None else np.full_like(self._selected, iteration)
        if (chosen == len(self._active) - 1).all():
            return self._active[-1], self._last_alters
        bits = np.int64(1) << np.arange(len(chosen))
        active = np.zeros_like(self._treated)
        for number in np.unique(chosen):
            active |= self._active[number] & np.bitwise_or.reduce(bits[chosen == number])
        return active, self._cluster(active)[0]
