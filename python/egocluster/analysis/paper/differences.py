"""Estimates an effect as the difference between the two variants' egos, on each of four scales.

`naive` is the plain difference. `paper` divides it by the paper's formula, `per_alter` by the contrast in treated
alters, and `full_exposure` by the contrast in `treated_share`.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import NormalDist
from typing import ClassVar, Literal, get_args

import numpy as np

from egocluster.analysis.arrays import Floats, divide, finite
from egocluster.analysis.inference import t_test
from egocluster.analysis.inference.assignment import Assignment, Redraws
from egocluster.analysis.inference.clustered import ClusteredInference
from egocluster.analysis.inference.contrasts import Contrast, Fit, Inference, relative_lift
from egocluster.analysis.inference.multiplicity import holm
from egocluster.analysis.inference.replay import RandomisationInference
from egocluster.analysis.metrics import Values
from egocluster.analysis.results import Effect

UNADJUSTED, CUPED = "none", "cuped"

NO_CONTRAST = "The variants do not differ in exposure, so an effect per unit of exposure cannot be estimated."


ExposureKind = Literal["share", "alters", "variant"]


@dataclass(frozen=True)
class ColumnSummary:
    """Holds one column's contrast between the variants, and its mean over all egos in the experiment."""

    contrast: Contrast
    mean: float


@dataclass(frozen=True)
class ObservedMetric:
    """Holds all that the four estimators need to know of one metric in the real draw."""

    inference: Inference
    outcome: ColumnSummary
    exposures: Mapping[ExposureKind, ColumnSummary]
    baseline: Contrast | None
    paper_divisor: float
    alpha: float


@dataclass(frozen=True, eq=False)
class NullDraws:
    """Holds many draws of a design, on an outcome with no effect in it. Each array has one entry for each draw."""

    outcomes: Floats
    """The estimator's statistic on that outcome."""
    responses: Floats
    """The same statistic on the draw's own exposure, which says how much of an effect it would show."""
    textbook_variance: float = float("nan")


class Estimator:
    """Works out an estimator's minimum detectable effect from draws in which there is no effect."""

    name: ClassVar[str]

    def spread(self, draws: NullDraws) -> float:
        """Gives the standard deviation of the estimates when there is no effect, or NaN if the draws cannot tell."""
        recovered = float(draws.responses.mean())
        is_known = recovered > 0 and len(draws.outcomes) > 1
        return float(draws.outcomes.std(ddof=1)) / recovered if is_known else math.nan

    def detectable(self, draws: NullDraws, alpha: float, power: float) -> float | None:
        """Gives the smallest effect that the estimator finds with the chance `power`."""
        return finite(
            (NormalDist().inv_cdf(1 - alpha / 2) + NormalDist().inv_cdf(power)) * self.spread(draws)
        )


class Difference(Estimator):
    """Subtracts control's mean from treatment's, and divides that by a divisor.

    Its test is that of an effect in proportion to `exposure`.
    """

    exposure: ClassVar[ExposureKind]

    def divisor(self, observed: ObservedMetric) -> float | None:
        """Gives what the difference is divided by. None stands for the contrast in exposure."""
        return None

    def spread(self, draws: NullDraws) -> float:
        estimates, responses = divide(draws.outcomes, draws.responses), draws.responses
        estimates = estimates[~np.isnan(estimates)]
        return float(estimates.std(ddof=1)) if len(estimates) > 1 and np.nanmean(responses) > 0 else math.nan

    def effect(self, observed: ObservedMetric, adjustment: str) -> Effect:
        divisor, exposure = self.divisor(observed), observed.exposures[self.exposure]
        is_exposed = bool(exposure.contrast.observed)
        if not is_exposed:  # The variant itself stands in, which still gives a difference.
            exposure = observed.exposures["variant"]
        covariate = observed.baseline if adjustment == CUPED else None
        fit = observed.inference.fit(observed.outcome.contrast, exposure.contrast, covariate, observed.alpha)
        blank = Effect(self.name, adjustment, observed.inference.name, p_value=finite(fit.p_value))
        if divisor is not None and not divisor > 0:
            return replace(blank, note="The two loss rates add up to 1 or more: nothing to divide by.")
        if not fit.contrast or (divisor is None and not is_exposed):
            return replace(blank, note=NO_CONTRAST)
        lift = relative_lift(fit, observed.outcome.mean, exposure.mean)
        return _rescaled(blank, fit, lift, divisor or fit.contrast)


class FullExposure(Difference):
    name, exposure = "full_exposure", "share"


class PerAlter(Difference):
    name, exposure = "per_alter", "alters"


class Paper(Difference):
    name, exposure = "paper", "alters"

    def divisor(self, observed: ObservedMetric) -> float:
        return observed.paper_divisor


class Naive(Difference):
    name, exposure = "naive", "share"

    def divisor(self, observed: ObservedMetric) -> float:
        return 1.0

    def spread(self, draws: NullDraws) -> float:
        return math.sqrt(draws.textbook_variance)


NAIVE, FULL_EXPOSURE = Naive(), FullExposure()
DIFFERENCES = (NAIVE, Paper(), PerAlter(), FULL_EXPOSURE)


def _rescaled(blank: Effect, fit: Fit, lift: tuple[float, float, float], divisor: float) -> Effect:
    """Reports the fit on the scale of an estimator that divides the difference in outcome by `divisor`."""
    scale = fit.contrast / divisor
    low, high = sorted((fit.low * scale, fit.high * scale))
    lift_low, lift_high = sorted((lift[1] * scale, lift[2] * scale))
    notes = list(fit.notes)
    if math.isnan(lift[0]):
        notes.append("The level with no alter treated is zero, so there is no relative lift.")
    elif math.isinf(lift_low) or math.isinf(lift_high):
        notes.append("The level with no alter treated may be zero, so the lift's interval is unbounded.")
    return replace(
        blank,
        estimate=finite(fit.difference / divisor),
        std_error=finite(fit.std_error * abs(scale)),
        ci_low=finite(low),
        ci_high=finite(high),
        is_unbounded=math.isinf(low) or math.isinf(high),
        relative_lift=finite(lift[0] * scale),
        relative_ci_low=finite(lift_low),
        relative_ci_high=finite(lift_high),
        divisor=divisor,
        note=" ".join(notes) or None,
    )


def paper_divisor(mean_network_size: float, treatment_loss_rate: float, control_loss_rate: float) -> float:
    """Gives what the paper divides the difference in means by."""
    return mean_network_size * (1 - treatment_loss_rate - control_loss_rate)


def estimate_effects(
    assignment: Assignment,
    redraws: Redraws,
    values: Values,
    covariate: Values | None,
    *,
    paper: float,
    by_replay: bool,
    alpha: float,
) -> list[Effect]:
    """Estimates one metric's effect by all four estimators, and again with CUPED if there is a `covariate`.

    `paper` is the value of `paper_divisor`. `by_replay` asks for randomisation inference in place of clustered
    errors, which is needed if the draw decides who stays.
    """
    weight = values.weight
    inference: Inference = (
        RandomisationInference(assignment, redraws) if by_replay else ClusteredInference(assignment, weight)
    )
    adjustments = [UNADJUSTED] if covariate is None else [UNADJUSTED, CUPED]
    pairs = [(estimator, adjustment) for adjustment in adjustments for estimator in DIFFERENCES]
    if problem := why_no_difference(assignment, values):
        return [
            Effect(estimator.name, adjustment, inference.name, note=problem)
            for estimator, adjustment in pairs
        ]

    # A ratio counts each ego by its denominator, so its exposure must be counted in the same way.
    columns = [
        values.centred,
        *(weight * exposure for exposure in (assignment.share, assignment.alters, assignment.treated)),
    ]
    baseline = [] if covariate is None else [(covariate.centred, covariate.weight)]
    contrasts = inference.contrasts([*((column, weight) for column in columns), *baseline])
    outcome, *exposures = (
        ColumnSummary(contrast, float(divide(assignment.sums(column).sum(), assignment.sums(weight).sum())))
        for column, contrast in zip(columns, contrasts, strict=False)
    )
    observed = ObservedMetric(
        inference,
        replace(outcome, mean=values.centre + outcome.mean),
        dict(zip(get_args(ExposureKind), exposures, strict=True)),
        contrasts[-1] if baseline else None,
        paper,
        alpha,
    )
    rate = _t_test_rate(FULL_EXPOSURE.effect(observed, UNADJUSTED), values, columns[1], redraws, alpha)
    return [
        replace(estimator.effect(observed, adjustment), t_test_false_positive_rate=rate)
        for estimator, adjustment in pairs
    ]


def with_holm(by_metric: Mapping[str, Sequence[Effect]]) -> dict[str, list[Effect]]:
    """Fills in `p_adjusted`. A metric with no baseline counts in the CUPED family with its plain p-value."""
    plain, cuped = (
        {
            metric: effect.p_value
            for metric, effects in by_metric.items()
            for effect in effects
            if effect.adjustment == adjustment and effect.p_value is not None
        }
        for adjustment in ("none", "cuped")
    )
    adjusted = {"none": holm(plain), "cuped": holm(plain | cuped)}
    return {
        metric: [
            effect
            if effect.p_value is None
            else replace(effect, p_adjusted=adjusted[effect.adjustment][metric])
            for effect in effects
        ]
        for metric, effects in by_metric.items()
    }


def why_no_difference(assignment: Assignment, values: Values) -> str | None:
    """Explains why the variants cannot be compared on this metric, or gives None if they can."""
    weight = values.weight
    if values.problem:
        return values.problem
    if np.bincount(assignment.variants, minlength=2).min() == 0:
        return "A variant has no ego in the experiment."
    if np.any(np.abs(assignment.sums(weight)) <= 1e-13 * assignment.sums(np.abs(weight))):
        return "The denominator adds up to zero in a variant."
    return None


def _t_test_rate(
    headline: Effect, values: Values, exposure: Floats, redraws: Redraws, alpha: float
) -> float | None:
    """Finds how often a t-test rejects over the replays, once a well-measured effect is taken out."""
    if headline.estimate is not None and not headline.is_unbounded:
        residual = values.centred - headline.estimate * exposure
        if np.abs(residual - np.median(residual)).max() > 1e-9 * np.abs(values.centred).max():
            values = replace(values, centred=residual)
    return finite(t_test.false_positive_rate(redraws.sums(t_test.moments(values)), alpha))
