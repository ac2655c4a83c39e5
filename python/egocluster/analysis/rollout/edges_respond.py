"""Tests whether treated alters meet other egos, or do more with them, than they would have.

`given_edges` assumes not.
"""

from collections.abc import Iterator

import numpy as np

from egocluster.analysis.arrays import Ints, divide, finite
from egocluster.analysis.metrics import Outcome
from egocluster.analysis.rollout.alters import covariates_from, own_edges, sums_by_alter
from egocluster.analysis.rollout.departure import Departure, errors_to_find, lift_scale
from egocluster.analysis.rollout.egos.instrument import Instrument, Share
from egocluster.analysis.rollout.egos.measurement import EgoMeasurement, Exposure
from egocluster.analysis.rollout.history import History
from egocluster.analysis.rollout.regression import Regression
from egocluster.analysis.rollout.serving import Serving
from egocluster.checks import CHECKS
from egocluster.graph.graph import Graph

SUBJECTS = (
    "their weight",
    "how many egos they meet",
    "the size of the egos they meet",
    "how new their egos are",
)


def edges_respond(serving: Serving) -> Departure:
    """Compares the alters' activity between the arms. The subjects and the arms share the check's level."""
    draws, history = serving.draws_with_newcomers, serving.population.history
    alpha, ones = CHECKS["edges_respond"].limits["p_value"], np.ones(len(draws.keys))
    instrument, shares = Instrument(Share(own_edges(len(ones)), draws, serving.mix)), draws.mixed(serving.mix)
    regression = Regression(
        ones, covariates_from(draws.keys, [*filter(None, [history.recent]), history.graph])
    )
    by_subject = [
        EgoMeasurement(
            instrument, outcome, Exposure(shares, ones, np.ones_like(shares)), regression
        ).estimates
        for outcome in _activity(draws.keys, history, serving.study.later_graph)
    ]
    tests = len(SUBJECTS) * len(shares)
    p_value, subject = min(
        (estimate.fit(alpha).p_value, subject)
        for subject, estimates in zip(SUBJECTS, by_subject, strict=True)
        for estimate in estimates
    )
    error = np.max(
        [
            divide(estimate.errors.std() * lift_scale(estimate), abs(estimate.exposure.observed))
            for estimate in (*by_subject[0], *by_subject[1])
        ]
    )
    missable = finite((1 + error * errors_to_find(alpha / tests)) ** 2 - 1)
    return Departure(min(1, tests * p_value), None, missable, subject)


def _activity(alter_keys: Ints, history: History, later: Graph) -> Iterator[Outcome]:
    """Yields each of the SUBJECTS, by alter."""
    weights, is_new = later.micros / 1e6, history.graph.places_of(later) < 0
    weight, egos = (sums_by_alter(alter_keys, later, values) for values in (weights, None))
    # Roots tame the few busy alters, and a lift still scales them all alike.
    yield Outcome.of([np.sqrt(weight)])
    yield Outcome.of([np.sqrt(egos)])
    for trait in (np.log(history.level)[later.egos], is_new):
        mean = divide(sums_by_alter(alter_keys, later, weights * trait), weight, 0.0)
        yield Outcome.of([mean, np.sign(egos)], "absolute")
