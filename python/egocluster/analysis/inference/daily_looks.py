"""Gives sequential intervals, which hold however often one looks at the results.

This is a group sequential test with alpha spending: each day's look may use up a little of alpha. The replays show
how correlated the days' statistics are, so a day that tells little that is new costs little. A day's critical
value depends on no later day.
"""

from collections.abc import Sequence
from statistics import NormalDist

import numpy as np

from egocluster.analysis.arrays import Floats, divide
from egocluster.analysis.results import Effect
from egocluster.analysis.rollout.estimate import Estimate

PATHS = 20_000

INTERIM_SHARE = 0.375
"""The share of alpha that all the looks before the end may use. The final look has what they have left."""


def alpha_spent(day: int, horizon: int, alpha: float) -> float:
    """Says how much of alpha the looks up to a day may use. By the planned end that is a quarter."""
    return INTERIM_SHARE * alpha * day / (day + max(horizon, 1) / 2)


def daily_effects(looks: Sequence[Estimate], horizon: int, alpha: float) -> list[Effect]:
    """Gives the effect so far on each day from the first, with intervals that hold simultaneously."""
    budgets = [alpha_spent(day, horizon, alpha) for day in range(1, len(looks) + 1)]
    limits = critical_values(np.array([look.errors for look in looks]), budgets).clip(_normal_limit(alpha))
    return [
        look.effect(alpha, look.fit_within(limit, alpha)) for look, limit in zip(looks, limits, strict=True)
    ]


def final_alpha(looks: Sequence[Estimate], days: int, horizon: int, alpha: float) -> float:
    """Finds the level for the final look, on day `days`, at which all the looks together use just `alpha`.

    `looks` has each day's estimate. It is empty for a metric without a series, and then each earlier look is taken
    to have been independent.
    """
    least = alpha - alpha_spent(max(days - 1, 0), horizon, alpha)
    if len(looks) < 2:
        return least
    budgets = [*(alpha_spent(day, horizon, alpha) for day in range(1, len(looks))), alpha]
    limit = _boundary(_normal_paths(_standardised(np.array([look.errors for look in looks]))), budgets)[-1]
    return min(alpha, max(least, 2 * NormalDist().cdf(-limit)))


def single_effect(look: Estimate, day: int, horizon: int, alpha: float) -> Effect:
    """Gives one day's effect when the earlier looks are not at hand, so that each must be taken as independent."""
    limit = _normal_limit(alpha_spent(day, horizon, alpha) - alpha_spent(day - 1, horizon, alpha))
    return look.effect(alpha, look.fit_within(limit, alpha))


def critical_values(errors: Floats, budgets: Sequence[float]) -> Floats:
    """Finds how many standard errors each day's estimate must exceed to be significant.

    `errors` has a row for each day and a column for each replay. `budgets` is the alpha spent up to each day.
    """
    scaled = _standardised(errors)
    # Normal paths give the far tail smoothly, and the replays' own paths guard against a heavier one.
    return np.maximum(_boundary(_normal_paths(scaled), budgets), _boundary(scaled, budgets))


def _standardised(errors: Floats) -> Floats:
    return divide(errors, np.sqrt((errors**2).mean(axis=1, keepdims=True)), 0.0)


def _normal_paths(scaled: Floats) -> Floats:
    """Simulates normal statistics whose days are as correlated as in the replays. Each column is one path."""
    correlation = scaled @ scaled.T / scaled.shape[1] + 1e-6 * np.eye(len(scaled))
    return np.linalg.cholesky(correlation) @ np.random.default_rng(0).standard_normal((len(scaled), PATHS))


def _normal_limit(alpha: float) -> float:
    return NormalDist().inv_cdf(1 - alpha / 2)


def _boundary(paths: Floats, budgets: Sequence[float]) -> Floats:
    """Finds the stopping boundary: a limit for each day, such that its budget is the share of paths stopped by then.

    `paths` has a row for each day and a column for each path.
    """
    limits, is_inside = np.zeros(len(paths)), np.ones(paths.shape[1], np.bool_)
    for day, (sizes, budget) in enumerate(zip(np.abs(paths), budgets, strict=True)):
        staying = len(sizes) - int(budget * len(sizes))
        limits[day] = np.partition(sizes[is_inside], staying - 1)[staying - 1]
        is_inside &= sizes <= limits[day]
    return limits
