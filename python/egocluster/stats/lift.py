"""An effect relative to the level that the egos would have had with no alter treated."""

import math

from egocluster.stats.fit import Fit


def relative_lift(fit: Fit, mean: float, mean_exposure: float) -> tuple[float, float, float]:
    """The lift and its interval, from the mean outcome and exposure of all egos in the experiment.

    If the effect is b, those egos' level with no alter treated is exactly `mean - b * mean_exposure`. So
    the lift is a known function of b, and the interval for b carries over with its coverage.
    """

    def lift(effect: float) -> float:
        if math.isinf(effect):
            return math.copysign(1 / abs(mean_exposure), effect) if mean_exposure else effect
        level = abs(mean - effect * mean_exposure)
        return effect / level if level > 1e-12 * abs(mean) else math.nan

    estimate = lift(fit.estimate)
    if math.isnan(estimate) or math.isnan(fit.low):
        return estimate, math.nan, math.nan
    reached = [value for value in (estimate, lift(fit.low), lift(fit.high)) if not math.isnan(value)]
    pole = mean / mean_exposure if mean_exposure else math.nan
    if fit.low - 1e-11 * abs(pole) <= pole <= fit.high + 1e-11 * abs(pole):
        reached.append(math.copysign(math.inf, pole))
    return estimate, min(reached), max(reached)
