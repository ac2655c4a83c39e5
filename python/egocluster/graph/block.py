"""One block of draws, taken through every iteration of a design."""

from collections.abc import Iterator

import numpy as np

from egocluster.graph.arrays import Floats, Ints
from egocluster.graph.clusters import Clusters, Probe, count, ego_states, loss_rates, measure
from egocluster.graph.draws import Block
from egocluster.graph.exposure import EdgesByEgo
from egocluster.graph.plan import Plan
from egocluster.graph.results import Exposures, Replays, rows_of_bits


class BlockRun:
    """Runs the iterations when built, and then answers questions about any of them.

    The answers compare one arm, the treatment, with control. Egos of any other arm count as left out.
    """

    def __init__(self, plan: Plan, block: Block, treatment: int, own: EdgesByEgo) -> None:
        self._plan, self._block, self._row, self._own = plan, block, treatment - 1, own
        self._arms, rules = plan.by_ego(block.arms), plan.design.rules
        self._treated = self._arms[self._row]
        self._compared = self._treated | ~np.bitwise_or.reduce(self._arms)
        self._active, self._alters, self._assigned, rates = map(list, zip(*self._iterations(), strict=True))
        self._loss_rates = np.column_stack(rates)
        self._coverage = np.column_stack([count(active, block.lanes) for active in self._active]) / max(
            len(self._treated), 1
        )
        judged = plan.expected[1] if rules.pruning == "expected" else self._loss_rates
        self.selected = rules.choose(np.broadcast_to(judged, self._coverage.shape), self._coverage)

    def _iterations(self) -> Iterator[tuple[Ints, Ints, Ints, Floats]]:
        """Each one's active egos, alters' arms, number of assigned alters and loss rate."""
        plan, block, design, rules = self._plan, self._block, self._plan.design, self._plan.design.rules
        rows = design.units if rules.pruning == "realised" else np.arange(design.graph.n_egos, dtype=np.int32)
        losses, units = (
            self._own.room_for_losses(rows.max(initial=-1) + 1),
            np.full(design.n_units, -1, np.int64),
        )
        for iteration in range(rules.iterations + 1):
            if rules.pruning == "expected":
                units = plan.expected[0][iteration]
            elif iteration and rules.pruning == "realised":
                units = plan.prune(
                    losses, self._own.grain, units, block.arms, block.drop_keys, block.scrambles
                )
            active = plan.by_ego(units)
            if iteration and rules.pruning == "revote":
                alters = plan.revote(block, active, losses[:, : block.lanes] * np.int64(self._own.grain))
            else:
                alters, assigned = plan.cluster(block, active)
            lost = self._own.losses(alters, self._arms, active, rows, losses)
            yield active, alters, assigned, loss_rates(design.graph, lost, active, block.lanes)

    def replays(self, second: EdgesByEgo | None, weights: Floats | None, probe: Probe | None) -> Replays:
        """The record of the block, measured at every iteration."""
        graph, lanes, compared = self._plan.design.graph, self._block.lanes, self._compared
        measures = [
            measure(
                graph,
                Clusters(active & compared, self._treated, alters[self._row], assigned),
                *(self._own, second, weights, probe),
            )
            for active, alters, assigned in zip(self._active, self._alters, self._assigned, strict=True)
        ]
        by_iteration = {name: np.stack([some[name] for some in measures], axis=1) for name in measures[0]}
        return Replays(
            ego_states=ego_states(self._treated, [active & compared for active in self._active], lanes),
            selected=self.selected,
            kept=rows_of_bits(self.kept(), lanes),
            **by_iteration | {"loss_rate": self._loss_rates, "ego_coverage": self._coverage},
        )

    def kept(self) -> Ints:
        """The words of the egos that each lane's selected iteration holds."""
        return self._at(self._active, None)

    def alters(self, iteration: int | None = None) -> Ints:
        """The alters' arms, at an iteration or at each lane's selected one."""
        return self._at(self._alters, iteration)

    def exposures(self, edges: EdgesByEgo, iteration: int | None) -> Exposures:
        alters, lanes = self.alters(iteration)[self._row], self._block.lanes
        return Exposures(
            *(np.ascontiguousarray(of(alters, lanes).T) for of in (edges.shares, edges.treated_count))
        )

    def _at(self, by_iteration: list[Ints], iteration: int | None) -> Ints:
        chosen = self.selected if iteration is None else np.full_like(self.selected, iteration)
        bits, words = np.int64(1) << np.arange(len(chosen)), np.zeros_like(by_iteration[0])
        for number in np.unique(chosen):
            words |= by_iteration[number] & np.bitwise_or.reduce(bits[chosen == number])
        return words
