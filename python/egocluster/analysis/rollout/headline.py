"""One estimator's result for one metric, which is what every breakdown starts from."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from egocluster.analysis.results import Effect, Subject
from egocluster.analysis.rollout.alter_side import alter_outcome, alter_problem, by_alters
from egocluster.analysis.rollout.egos.measurement import EgoMeasurement
from egocluster.analysis.rollout.estimate import ROLLOUT, Estimate
from egocluster.analysis.rollout.estimators import HeadlineEstimator, Series
from egocluster.analysis.rollout.pairs.measurement import PairMeasurement
from egocluster.analysis.settings import Metric
from egocluster.analysis.study import NO_DATA, NOT_BEGUN, Study


@dataclass(frozen=True, eq=False)
class Headline:
    """Its lists have an entry for each variant other than control."""

    estimator: HeadlineEstimator
    metric: Metric
    leads: bool
    """Whether the verdict rests on this estimator. Most breakdowns are given only for the one that leads."""
    has_days: bool
    """Whether the daily series is wanted."""

    @property
    def study(self) -> Study:
        return self.estimator.study

    @cached_property
    def basis(self) -> str:
        if self.study.is_sum_over_pairs(self.metric):
            return "pairs"
        return "egos" if self.metric.side == "ego" else "alters"

    @cached_property
    def measurement(self) -> EgoMeasurement | PairMeasurement | None:
        """It is None if the metric can have no estimate."""
        if self._problem:
            return None
        if self.basis == "alters":
            return by_alters(self.estimator.serving, self.metric)
        return self.estimator.measurement(self.metric)

    @cached_property
    def estimates(self) -> Sequence[Estimate | None]:
        if self.measurement is None:
            return [None] * len(self.subjects)
        return [
            self.allowing_for_new_pairs(estimate, arm)
            for arm, estimate in enumerate(self.measurement.estimates)
        ]

    @cached_property
    def effects(self) -> list[Effect]:
        return [self.effect_of(estimate, arm) for arm, estimate in enumerate(self.estimates)]

    @cached_property
    def subjects(self) -> list[Subject]:
        study, metric = self.study, self.metric
        if metric.side == "alter":
            scale: str | None = alter_outcome(self.estimator.serving, metric).scale
        else:
            scale = study.outcome(metric).scale if study.parts(metric, study.columns(metric)) else None
        return [
            replace(study.subject(metric, variant, scale), basis=self.basis)
            for variant in study.population.variants
        ]

    def daily_estimates(self, arm: int) -> list[Estimate]:
        """Gives one arm's estimate as it stood on each day. It is empty if there is no daily series."""
        return self._of_arm(self._series.so_far, arm)

    def estimates_of_days_alone(self, arm: int) -> list[Estimate]:
        """Gives one arm's estimate from each day by itself, likewise."""
        return self._of_arm(self._series.alone, arm)

    def allowing_for_new_pairs(self, estimate: Estimate, arm: int) -> Estimate | None:
        """Widens an estimate by egos if the change moves business between them, or withholds it."""
        tests = self.estimator.new_pairs() if self.basis == "egos" else ()
        if not tests or not tests[arm].departs:
            return estimate
        return None if tests[arm].problem else replace(estimate, widening=tests[arm].widening)

    def effect_of(self, estimate: Estimate | None, arm: int) -> Effect:
        if estimate is not None:
            return estimate.effect(self.study.settings.alpha)
        return ROLLOUT.blank(self._problem or self.estimator.new_pairs()[arm].problem)

    def _of_arm(self, series: Sequence[Sequence[Estimate]], arm: int) -> list[Estimate]:
        looks = (self.allowing_for_new_pairs(by_arm[arm], arm) for by_arm in series)
        return [look for look in looks if look is not None]

    @cached_property
    def _series(self) -> Series:
        if not self.has_days or self.measurement is None:
            return Series()
        return self.estimator.by_day(self.metric, self.measurement)

    @cached_property
    def _problem(self) -> str | None:
        study, metric = self.study, self.metric
        if study.is_waiting(metric):
            return NOT_BEGUN
        if metric.side == "ego":
            problem = study.values(metric).problem or self.estimator.problem(metric)
        else:
            problem = alter_problem(self.estimator.serving, metric)
        return problem or (None if study.has_data(metric) else NO_DATA)
