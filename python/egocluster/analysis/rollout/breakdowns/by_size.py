"""The site-wide effect: each class of size gets a lift of its own, where the draw can tell one."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np
from scipy import sparse

from egocluster.analysis.arrays import Floats, Ints, divide, finite
from egocluster.analysis.metrics import find_column
from egocluster.analysis.results import Coverage, Effect, ImpactRow, Row, Subject, Total
from egocluster.analysis.rollout.breakdowns.breakdown import Breakdown
from egocluster.analysis.rollout.estimate import ROLLOUT
from egocluster.analysis.rollout.instrument import split_by
from egocluster.analysis.rollout.measurement import Exposure, Measurement
from egocluster.analysis.settings import Metric
from egocluster.analysis.study import Study

STRONG = 6
"""Neighbouring classes are joined until the draw moves their exposure by this many standard errors."""

NO_TOTAL = "A ratio has no total."

THIN = 0.25
"""A class's lift is extrapolated if its part in it is under this fraction of its part in the total."""


@dataclass(frozen=True)
class SizeClass:
    egos: int
    metric_share: float | None
    estimate_share: float | None
    """Its weight in the estimate for all egos."""
    first_class: int
    last_class: int
    """The classes that share its lift."""
    effect: Effect
    is_extrapolated: bool


@dataclass(frozen=True)
class SiteWide:
    effect: Effect
    classes: list[SizeClass]

    @property
    def extrapolated_share(self) -> float:
        return min(sum(it.metric_share or 0.0 for it in self.classes if it.is_extrapolated), 1.0)


@dataclass(frozen=True, eq=False)
class BySize:
    measurement: Measurement
    classes: Ints
    alpha: float

    @property
    def exposure(self) -> Exposure:
        return self.measurement.exposure

    def columns(self) -> sparse.csr_array:
        return split_by(self.measurement.residuals, self.classes, int(self.classes.max()) + 1)

    def result(self, sums: Floats) -> list[SiteWide]:
        by_class = sums.reshape(*sums.shape[:2], -1, len(sums) + 1)
        return [self._site_wide(by_class, arm) for arm in range(len(sums))]

    def _site_wide(self, by_class: Floats, arm: int) -> SiteWide:
        measurement = self.measurement
        influence = np.bincount(self.classes, measurement.influence(arm)).astype(np.float64)
        bases, egos = np.bincount(self.classes, np.abs(measurement.outcome.base)), np.bincount(self.classes)
        amounts = np.bincount(self.classes, np.abs(measurement.outcome.numerator))
        classes, effects, errors = [], [], []
        for run in self._runs(by_class, arm, influence):
            sums, inside = (
                by_class[:, :, run].sum(axis=2),
                (run.start <= self.classes) & (self.classes < run.stop),
            )
            estimate = measurement.estimate(sums, arm, inside)
            effect, weight = estimate.effect(self.alpha), estimate.totals.denominator
            noise = estimate.errors * np.sign(estimate.exposure.observed)
            effects.append((effect, weight))
            errors.append(divide(noise, noise.std(ddof=1), 0.0) * (effect.std_error or 0) * weight)
            is_thin = influence[run] * bases[run].sum() < THIN * bases[run] * influence[run].sum()
            classes += [
                SizeClass(
                    int(egos[at]),
                    finite(divide(amounts[at], amounts.sum())),
                    finite(divide(influence[at], influence.sum())),
                    *(run.start, run.stop - 1, effect, bool(is_thin[at - run.start])),
                )
                for at in range(run.start, run.stop)
            ]
        return SiteWide(self._added(effects, np.sum(errors, axis=0)), classes)

    def _runs(self, by_class: Floats, arm: int, influence: Floats) -> list[slice]:
        """Classes from the smallest up, in runs that are strong enough. What is left joins the last."""
        ends = [0]
        for end in range(1, len(influence) + 1):
            run = slice(ends[-1], end)
            exposure = self.measurement.contrasts(by_class[:, :, run].sum(axis=2), arm)[1]
            if influence[run].sum() > STRONG * exposure.noise.std() > 0:
                ends.append(end)
        ends = [*ends[: max(len(ends) - 1, 1)], len(influence)]
        return list(map(slice, ends, ends[1:]))

    def _added(self, effects: list[tuple[Effect, float]], errors: Floats) -> Effect:
        """The runs' effects, each counting by its denominator. `errors` has the error of their sum in each replay."""
        lacking = [effect for effect, _ in effects if effect.estimate is None]
        if len(effects) == 1 or lacking:
            return effects[0][0] if len(effects) == 1 else ROLLOUT.blank(lacking[0].note)
        denominators = np.array([weight for _, weight in effects])
        estimate, level = (
            float(denominators @ [getattr(effect, name) or 0 for effect, _ in effects] / denominators.sum())
            for name in ("estimate", "control_level")
        )
        margin = float(np.quantile(np.abs(errors), 1 - self.alpha, method="higher") / denominators.sum())
        figures = {"estimate": estimate, "ci_low": estimate - margin, "ci_high": estimate + margin}
        # The level with no alter treated falls by the exposed share of any rise in the effect.
        exposed = divide(
            self.measurement.outcome.denominator @ self.measurement.exposure.shares.sum(axis=0),
            denominators.sum(),
        )
        lift, low, high = (
            finite(divide(it, abs(level - (it - estimate) * exposed))) for it in figures.values()
        )
        return replace(
            ROLLOUT.blank(),
            **figures,  # type: ignore[arg-type]
            std_error=float(errors.std(ddof=1) / denominators.sum()),
            control_level=level,
            relative_lift=lift,
            relative_ci_low=low,
            relative_ci_high=high,
        )


@dataclass(frozen=True)
class SizeRow:
    table: ClassVar[str] = "effects_by_size"

    subject: Subject
    size_class: int
    mean_weight: float
    egos: int
    metric_share: float | None
    estimate_share: float | None
    first_class: int
    last_class: int
    is_extrapolated: bool
    effect: Effect


class SizeBreakdown(Breakdown):
    """It also gives the estimator's row of `site_wide_impact`, which adds up the classes."""

    def statistics(self, metric: Metric, measurement: Measurement) -> Iterator[BySize]:
        yield BySize(measurement, self.study.population.history.size_classes, self.study.settings.alpha)

    def rows(
        self, metric: Metric, subject: Subject, results: Sequence[SiteWide], headline: Effect
    ) -> Iterator[Row]:
        [site], history = results, self.study.population.history
        row = impact_row(self.study, metric, subject, self.estimator.name, site.effect)
        supported = sum(not size_class.is_extrapolated for size_class in site.classes)
        yield replace(
            row,
            coverage=replace(
                row.coverage,
                strata=len(site.classes),
                supported_strata=supported,
                extrapolated_share=site.extrapolated_share,
            ),
        )
        for number, size_class in enumerate(site.classes if self.leads else ()):
            mean_weight = float(history.graph.totals[history.size_classes == number].mean() / 1e6)
            yield SizeRow(subject, number, mean_weight, **vars(size_class))

    def rows_without_estimate(self, metric: Metric, subject: Subject, blank: Effect) -> Iterator[Row]:
        return self.rows(metric, subject, [SiteWide(blank, [])], blank)


def impact_row(study: Study, metric: Metric, subject: Subject, method: str, effect: Effect) -> ImpactRow:
    """A row of `site_wide_impact`, from an effect per ego: its total, and whom that leaves out."""
    population, values = study.population, study.parts(metric, study.columns(metric))[0]
    of_new_egos = np.asarray(find_column(study.columns_of_all_egos(metric), metric.numerator))[study.n_egos :]
    supported, everyone = int(np.sum(~np.isnan(values))), len(values) + len(of_new_egos)
    covered, left_out = np.nansum(np.abs(values)), np.nansum(np.abs(of_new_egos))
    too_large, weights = ~population.is_drawn, population.graph.totals
    coverage = Coverage(
        population_egos=everyone,
        supported_egos=supported,
        unsupported_share=1 - supported / everyone,
        unsupported_weight_share=float(divide(left_out, covered + left_out, 0.0)),
        too_large_share=float(too_large.mean()),
        too_large_weight_share=finite(weights[too_large].sum() / weights.sum()),
    )
    if metric.denominator:
        return ImpactRow(subject, method, effect.with_note(NO_TOTAL), Total(), coverage)
    return ImpactRow(subject, method, effect, Total.of(effect, supported), coverage)
