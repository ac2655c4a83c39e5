"""Whether treated alters meet other egos, or do more with them, than they would have. `given_edges` assumes not."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from egocluster.analysis.arrays import Floats, Ints, divide, finite
from egocluster.analysis.metrics import Outcome
from egocluster.analysis.rollout.alters import regression_on_graphs, sums_by_alter
from egocluster.analysis.rollout.departure import Departure, errors_to_find, lift_scale
from egocluster.analysis.rollout.estimate import Estimate
from egocluster.analysis.rollout.history import History
from egocluster.analysis.rollout.measurement import Exposure, Measurement, mixed
from egocluster.analysis.rollout.regression import Regression
from egocluster.graph.graph import Graph

SUBJECTS = (
    "their weight",
    "how many egos they meet",
    "the size of the egos they meet",
    "how new their egos are",
)


@dataclass(frozen=True, eq=False)
class AlterActivity:
    """The statistics are for an instrument in which each of these alters is its own forecast."""

    alter_keys: Ints
    history: History

    def statistics(self, later: Graph, treated: Floats, mix: Sequence[float]) -> list[Measurement]:
        """One for each subject. `treated` is (level of traffic, arm) x alter."""
        weights, is_new = later.micros / 1e6, self.history.graph.places_of(later) < 0
        weight, egos = (sums_by_alter(self.alter_keys, later, it) for it in (weights, None))
        # Roots tame the few busy alters, and a lift still scales them all alike.
        outcomes = [Outcome.of([np.sqrt(it)]) for it in (weight, egos)]
        for trait in (np.log(self.history.level)[later.egos], is_new):
            mean = divide(sums_by_alter(self.alter_keys, later, weights * trait), weight, 0.0)
            outcomes.append(Outcome.of([mean, np.sign(egos)], "absolute"))
        shares = mixed(treated, mix)
        exposure = Exposure(treated, shares, np.ones(len(weight)), np.ones_like(shares), mix)
        return [Measurement(it, exposure, self._regression) for it in outcomes]

    @cached_property
    def _regression(self) -> Regression:
        return regression_on_graphs(
            self.alter_keys, [*filter(None, [self.history.recent]), self.history.graph]
        )


def edges_respond(evaluate: Sequence[Sequence[Estimate]], alpha: float) -> Departure:
    """From the evaluate to those statistics. The subjects and the arms share `alpha`."""
    tests = len(evaluate) * len(evaluate[0])
    p_value, subject = min(
        (estimate.fit(alpha).p_value, subject)
        for subject, estimates in zip(SUBJECTS, evaluate, strict=True)
        for estimate in estimates
    )
    error = np.max(
        [
            divide(it.errors.std() * lift_scale(it), abs(it.exposure.observed))
            for it in (*evaluate[0], *evaluate[1])
        ]
    )
    return Departure(
        min(1, tests * p_value), None, finite((1 + error * errors_to_find(alpha / tests)) ** 2 - 1), subject
    )
