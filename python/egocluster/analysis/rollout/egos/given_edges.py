"""The estimator `given_edges`: `rollout`, with the experiment's own edges in place of the forecast.

If treatment cannot change those edges, they are as good as known before the draw, and serve as covariates too.
"""

from dataclasses import replace

import numpy as np

from egocluster.analysis.arrays import Floats
from egocluster.analysis.metrics import Outcome
from egocluster.analysis.rollout.egos.measurement import EgoMeasurement
from egocluster.analysis.rollout.history import History
from egocluster.analysis.rollout.regression import Regression
from egocluster.analysis.rollout.weights import MOST_EGOS, WEIGHT_POWER, filled, log_linear
from egocluster.graph.graph import Graph


def regression_given(
    edges: Graph, history: History, outcome: Outcome, baseline: list[Floats], factors: Floats | float = 1
) -> Regression:
    """Weights each active ego by its expected level over its noise, times its factor.

    Both are fitted from its edges.
    """
    is_counted = outcome.is_known & (edges.totals > 0)
    egos = np.flatnonzero(is_counted)[:: 1 + int(is_counted.sum()) // MOST_EGOS]
    if not outcome.base[egos].any():
        return Regression(is_counted.astype(np.float64), [])
    weight, size = edges.denominators / 1e6, np.maximum(edges.sizes, 1.0)
    traits = np.log(np.column_stack([weight, size]))
    traits = traits.clip(traits[egos].min(axis=0), traits[egos].max(axis=0)) - traits[egos].mean(axis=0)
    by_weight = np.array([outcome.is_relative or outcome.is_ratio, 0.0])
    level = np.exp(traits @ log_linear(traits[egos], np.abs(outcome.base[egos]), by_weight, 1.5)[0])

    known = filled(baseline)
    before = [*known, *history.covariates(history.level / history.level.max())]
    own = [
        weight,
        size,
        level,
        np.log(weight),
        *(column * weight / (weight + history.level) for column in known),
    ]
    weights = is_counted / level
    column = outcome.without_denominator(outcome.numerator[:, None], weights)
    # The weight itself would leave no noise, and an interval of no width.
    for covariates in (own + before, before):
        if (noise := Regression(weights, covariates).residuals(column)[egos, 0]).any():
            break
    variance = np.exp(traits @ log_linear(traits[egos], noise**2, np.array([0, -0.5]), 2)[0])
    return Regression(factors * is_counted * (level * variance) ** -WEIGHT_POWER, covariates)


def with_shares_of_outcome(measurement: EgoMeasurement, instrument: Floats) -> EgoMeasurement:
    """Turns the treated share of the fixed edges into that of the outcome, which a lift raises above it.

    `instrument` is its value in the real draw, as arm x ego. The lift is found from that draw alone, in a few rounds.
    """
    if not measurement.outcome.is_relative:
        return measurement
    exposure = measurement.exposure
    shares = exposure.shares
    for _ in range(4):
        sums = instrument @ measurement.residuals_with(shares)
        lifts = 1 / (1 - (np.linalg.pinv(sums[:, 1:]) @ sums[:, 0]).clip(-4, 0.8)) - 1
        shares = exposure.shares * (1 + lifts[:, None]) / (1 + lifts @ exposure.shares)
    return replace(measurement, exposure=replace(exposure, shares=shares))
