"""The effect so far, as it stood at the end of each day."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import ClassVar

from egocluster.analysis.inference.daily_looks import daily_effects
from egocluster.analysis.results import Effect, Row, Subject
from egocluster.analysis.rollout.breakdowns.breakdown import Breakdown
from egocluster.analysis.rollout.estimate import Estimate
from egocluster.analysis.rollout.estimators import Rollout
from egocluster.analysis.rollout.measurement import Measurement
from egocluster.analysis.settings import Metric


@dataclass(frozen=True)
class DayRow:
    table: ClassVar[str] = "effects_by_day"

    subject: Subject
    day: int
    effect: Effect


class DayBreakdown(Breakdown):
    """It is always that of `rollout`, since the edges that `given_edges` rests on differ from day to day."""

    def statistics(self, metric: Metric, measurement: Measurement) -> Iterator[Measurement]:
        if isinstance(self.estimator, Rollout):
            yield from self.estimator.by_day(metric, measurement)

    def rows(
        self, metric: Metric, subject: Subject, results: Sequence[Estimate], headline: Effect
    ) -> Iterator[Row]:
        effects = daily_effects(results, self.study.population.horizon_days, subject.alpha) if results else []
        for day, effect in enumerate(effects, 1):
            yield DayRow(subject, day, effect)
