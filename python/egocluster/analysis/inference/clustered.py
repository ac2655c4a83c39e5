"""Tests with errors clustered by unit, for designs in which who stays does not depend on the draw."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import stdtr, stdtrit

from egocluster.analysis.arrays import Floats, divide
from egocluster.analysis.inference.assignment import CONTROL, TREATMENT, Assignment
from egocluster.analysis.inference.contrasts import (
    CONSTANT,
    Contrast,
    Fit,
    Span,
    difference,
    one_interval,
    with_cuped,
)

FEW = 50
"""Under this many effective degrees of freedom, the usual clustered error is too small."""


class ClusteredInference:
    """Uses the usual cluster-robust error (CR1), or a jackknife where units are few or unequal.

    CR1 has one degree of freedom fewer than there are units. `weight` is the metric's weight for each ego, and a
    unit's leverage is its share of its variant's weight.
    """

    name = "clustered"

    def __init__(self, assignment: Assignment, weight: Floats) -> None:
        self._assignment = assignment
        units = assignment.units[assignment.members]
        self._units = (np.cumsum(np.bincount(units) > 0) - 1)[units]
        self._variants = np.zeros(self._units.max(initial=-1) + 1, np.int64)
        self._variants[self._units] = assignment.variants

        sizes = self._by_unit(np.abs(weight))
        totals = np.bincount(self._variants, sizes, minlength=2)
        counts = np.bincount(self._variants, sizes > 0, minlength=2)
        leverage = divide(sizes, totals[self._variants], 0.0)
        self._freedom, self._is_few, self._scale = 0.0, True, np.ones(len(sizes))
        if counts.min() < 2 or leverage.max() >= 1:
            return
        self._freedom = _effective_freedom(leverage, self._variants)
        self._is_few = self._freedom < FEW
        if self._is_few:
            self._scale = np.sqrt(1 - 1 / counts)[self._variants] / (1 - leverage)
        else:
            groups, egos = len(sizes), len(units)
            self._scale *= math.sqrt(groups / (groups - 1) * (egos - 1) / (egos - 2))
            self._freedom = groups - 1

    def contrasts(self, columns: Sequence[tuple[Floats, Floats]]) -> list[Contrast]:
        return [self._contrast(values, weight) for values, weight in columns]

    def fit(self, outcome: Contrast, exposure: Contrast, covariate: Contrast | None, alpha: float) -> Fit:
        freedom = self._freedom
        if covariate is not None and covariate.noise.any() and not math.isnan(covariate.observed):
            outcome, exposure = (with_cuped(part, covariate, _covariance) for part in (outcome, exposure))
            if self._is_few and freedom > 1:
                # As in a regression, the fitted coefficient costs a degree of freedom and adds its own error.
                imbalance = covariate.observed**2 / _covariance(covariate.noise, covariate.noise)
                wider = math.sqrt((freedom + imbalance) / (freedom - 1))
                outcome, exposure = (
                    Contrast(part.observed, wider * part.noise) for part in (outcome, exposure)
                )
            freedom -= self._is_few
        fit = Fit(outcome.observed, exposure.observed)
        if freedom < 1:
            return replace(fit, notes=("There are too few units in a variant to estimate an error.",))
        if not outcome.observed and not outcome.noise.any():
            return replace(fit, p_value=1.0, notes=(CONSTANT,))

        error = math.sqrt(_covariance(outcome.noise, outcome.noise))
        is_split = error <= 1e-14 * abs(outcome.observed)
        if is_split:
            p_value = 2.0 ** (1 - len(self._variants))  # the chance that coins split the outcomes just so
        else:
            p_value = 2 * float(stdtr(freedom, -abs(outcome.observed) / error))
        if not exposure.observed:
            return replace(fit, p_value=p_value)
        residual = outcome.noise - fit.estimate * exposure.noise
        spans = fieller(fit.estimate, residual, exposure, -float(stdtrit(freedom, alpha / 2)))
        if is_split and p_value > alpha:
            spans = [(-math.inf, math.inf)]
        (low, high), notes = one_interval(spans, fit.estimate, p_value <= alpha)
        if self._is_few:
            notes += (
                f"Units are few or unequal: a jackknife with {freedom:.1f} degrees of freedom is used.",
            )
        std_error = math.sqrt(_covariance(residual, residual)) / abs(exposure.observed)
        return replace(fit, p_value=p_value, std_error=std_error, low=low, high=high, notes=notes)

    def _by_unit(self, values: Floats) -> Floats:
        return np.asarray(np.bincount(self._units, values[self._assignment.members]), np.float64)

    def _contrast(self, values: Floats, weight: Floats) -> Contrast:
        sums, weights = self._assignment.sums(values), self._assignment.sums(weight)
        residuals = self._by_unit(values) - divide(sums, weights, 0.0)[self._variants] * self._by_unit(weight)
        parts = residuals * divide([-1, 1], weights, 0.0)[self._variants]
        return Contrast(float(difference(sums, weights)), parts * self._scale)


def fieller(estimate: float, residual: Floats, exposure: Contrast, critical: float) -> list[Span]:
    """Finds Fieller's confidence set: the effects whose t statistic is within `critical`.

    `residual` is the noise at the estimate. The quadratic is solved for the distance from the estimate, which loses
    no digits to a large effect.
    """
    square = exposure.observed**2 - critical**2 * _covariance(exposure.noise, exposure.noise)
    linear = critical**2 * _covariance(residual, exposure.noise)
    constant = -(critical**2) * _covariance(residual, residual)
    discriminant = linear**2 - square * constant
    if square <= 0 and (square == 0 or discriminant <= 0):
        return [(-math.inf, math.inf)]
    far = -(linear + math.copysign(math.sqrt(discriminant), linear))
    low, high = sorted((estimate + far / square, estimate + (constant / far if far else 0.0)))
    return [(low, high)] if square > 0 else [(-math.inf, low), (high, math.inf)]


def _effective_freedom(leverage: Floats, variants: np.ndarray) -> float:
    """Takes Bell and McCaffrey's degrees of freedom for each variant's mean, and joins them by Satterthwaite's rule."""
    variances, freedoms = [], []
    for variant in (CONTROL, TREATMENT):
        shares = leverage[variants == variant]
        cross = shares**2 / (1 - shares)
        variances.append(np.sum(shares**2))
        freedoms.append(1 / (variances[-1] + np.sum(cross * (cross.sum() - cross))))
    joined = sum(variances) ** 2 / sum(v**2 / f for v, f in zip(variances, freedoms, strict=True))
    return max(float(joined), 1.0)


def _covariance(first: Floats, second: Floats) -> float:
    return float(np.sum(first * second))
