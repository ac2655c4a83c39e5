"""What a breakdown is. A new one is a subclass, a line in `rollout.rows.BREAKDOWNS`, a mart and a template."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from egocluster.analysis.results import Effect, Row, Subject
from egocluster.analysis.rollout.estimators import HeadlineEstimator
from egocluster.analysis.rollout.instrument import Statistic
from egocluster.analysis.rollout.measurement import Measurement
from egocluster.analysis.settings import Metric
from egocluster.analysis.study import Study


@dataclass(frozen=True, eq=False)
class Breakdown(ABC):
    """It asks for its statistics first, so that one pass over the replays serves all breakdowns and metrics."""

    estimator: HeadlineEstimator
    leads: bool
    """Whether the estimator gives the headline. Most breakdowns are only of the one that does."""

    @property
    def study(self) -> Study:
        return self.estimator.study

    @abstractmethod
    def statistics(self, metric: Metric, measurement: Measurement) -> Iterator[Statistic[Any]]:
        """What must be summed over the replays for one metric."""

    @abstractmethod
    def rows(
        self, metric: Metric, subject: Subject, results: Sequence[Any], headline: Effect
    ) -> Iterator[Row]:
        """The rows for one metric and variant, from each statistic's result for that variant."""

    def rows_without_estimate(self, metric: Metric, subject: Subject, blank: Effect) -> Iterator[Row]:
        """The rows for a metric that has no estimate at all. `blank` says why."""
        return iter(())
