"""Holds what both kinds of test share: the contrast between the variants, and the interval from inverting a test."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from egocluster.analysis.arrays import ROUNDING, Floats, divide
from egocluster.analysis.inference.assignment import CONTROL, TREATMENT


@dataclass(frozen=True, eq=False)
class Contrast:
    """Holds a difference between the variants, and what is needed to tell how far chance moves it."""

    observed: float
    noise: Floats
    """With replays, this is the contrast in each one, or NaN where a variant is empty.

    With clustered errors, it is each unit's contribution to the error.
    """

    def less(self, other: "Contrast", times: float) -> "Contrast":
        """Subtracts a multiple of another contrast. What is left by rounding alone becomes zero."""
        observed, noise = self.observed - times * other.observed, self.noise - times * other.noise
        rounding = ROUNDING * float(np.abs(self.noise).max(initial=0))
        if np.all(np.abs(noise) <= rounding):
            noise = np.zeros_like(noise)
        return Contrast(observed if abs(observed) > rounding else 0.0, noise)


def difference(sums: Floats, weights: Floats) -> Floats:
    """Subtracts control's weighted mean from treatment's. The last axis runs over the variants.

    The result is NaN where a variant has no weight.
    """
    means = divide(sums, weights)
    gap = means[..., TREATMENT] - means[..., CONTROL]
    return np.where(np.abs(gap) <= 1e-13 * np.abs(means[..., CONTROL]), 0.0, gap)


def with_cuped(
    contrast: Contrast, covariate: Contrast, covariance: Callable[[Floats, Floats], float]
) -> Contrast:
    """Applies CUPED, which takes out as much of the covariate's contrast as leaves the least variance."""
    variance = covariance(covariate.noise, covariate.noise)
    if not variance > 0:
        return contrast
    return contrast.less(covariate, covariance(contrast.noise, covariate.noise) / variance)


Span = tuple[float, float]

UNBOUNDED = "The interval is unbounded: the contrast in exposure is too weak, or the egos too few."
CONSTANT = "Nothing varies in this metric, so it has no error and no interval."


@dataclass(frozen=True)
class Fit:
    """Holds an estimated effect per unit of exposure. NaN stands for unknown, and infinity for an open end."""

    difference: float
    """The contrast in the outcome, adjusted if there was a covariate."""
    contrast: float
    """The contrast in exposure, adjusted in the same way."""
    p_value: float = math.nan
    std_error: float = math.nan
    low: float = math.nan
    high: float = math.nan
    notes: tuple[str, ...] = ()

    @property
    def estimate(self) -> float:
        return self.difference / self.contrast if self.contrast else math.nan


class Inference(Protocol):
    """Tells chance from effect for one metric, by replays or by clustered errors."""

    @property
    def name(self) -> str: ...

    def contrasts(self, columns: Sequence[tuple[Floats, Floats]]) -> list[Contrast]:
        """Gives the contrast in sum(values) / sum(weight), for each pair of values and weight."""

    def fit(self, outcome: Contrast, exposure: Contrast, covariate: Contrast | None, alpha: float) -> Fit:
        """Estimates the effect. Its interval holds every b for which `outcome - b * exposure` could be chance."""


def one_interval(
    accepted: Sequence[Span], estimate: float, rejects_zero: bool
) -> tuple[Span, tuple[str, ...]]:
    """Reports the accepted effects as one interval that holds zero exactly when the test accepts it.

    Where zero lies in a gap between pieces, the interval spans those on the estimate's side.
    """
    notes = []
    kept = [span for span in accepted if not rejects_zero or (span[1] > 0 if estimate > 0 else span[0] < 0)]
    if len(kept) < len(accepted):
        notes.append(
            "Zero is rejected, but some effects of the opposite sign are not; the interval omits them."
        )
    low = min([estimate, *(span[0] for span in kept)])
    high = max([estimate, *(span[1] for span in kept)])
    # The p-value decides where rounding puts an end a hair on the wrong side of zero.
    if not rejects_zero:
        low, high = min(low, 0.0), max(high, 0.0)
    elif estimate > 0:
        low = max(low, estimate * 1e-15)
    else:
        high = min(high, estimate * 1e-15)
    if math.isinf(low) or math.isinf(high):
        notes.insert(0, UNBOUNDED)
    return (low, high), tuple(notes)


def relative_lift(fit: Fit, mean: float, mean_exposure: float) -> tuple[float, float, float]:
    """Gives the relative lift and its interval, from the mean outcome and exposure of all egos in the experiment.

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


def fieller(outcome: Contrast, exposure: Contrast, limit: float) -> list[Span]:
    """Gives Fieller's set: each b for which `outcome - b * exposure` is within `limit` standard errors of zero."""
    noise, real = np.array([outcome.noise, exposure.noise]), np.array([outcome.observed, exposure.observed])
    (at_zero, cross), (_, curvature) = np.outer(real, real) - limit**2 * noise @ noise.T / noise.shape[1]
    discriminant = cross**2 - curvature * at_zero
    if not curvature or (curvature < 0 and discriminant <= 0):
        return [(-math.inf, math.inf)]
    low, high = sorted(
        float((cross + sign * math.sqrt(max(discriminant, 0))) / curvature) for sign in (-1, 1)
    )
    return [(low, high)] if curvature > 0 else [(-math.inf, low), (high, math.inf)]
