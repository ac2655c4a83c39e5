"""One experiment's launch, observations and settings, and what every estimator works out from them in the same way."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property

import numpy as np
from scipy import sparse

from egocluster.analysis.arrays import Flags, Floats, Ints
from egocluster.analysis.data import Launch, Observations, Population, Reach
from egocluster.analysis.metrics import Columns, Outcome, Values, outcome_values, population_parts
from egocluster.analysis.results import Subject
from egocluster.analysis.sample_ratio import why_replays_do_not_apply
from egocluster.analysis.settings import SUMS, Metric, Settings
from egocluster.graph.graph import Graph
from egocluster.graph.results import StoredReplays

NO_DATA = "The metric has no data since the start: its column is empty, or zero in every row."


@dataclass(frozen=True, eq=False)
class Study:
    launch: Launch
    observations: Observations
    settings: Settings
    replays: StoredReplays

    @property
    def population(self) -> Population:
        return self.launch.population

    @property
    def n_egos(self) -> int:
        return self.population.graph.n_egos

    @cached_property
    def later_graph(self) -> Graph:
        """The population's interactions since the start."""
        return self.observations.pairs.graph(self.population)

    @cached_property
    def has_interactions(self) -> bool:
        """Whether those cover enough of the period to measure exposure on."""
        pairs = self.observations.pairs
        has_any = bool(np.any((pairs.egos >= 0) & (pairs.egos < self.n_egos) & (pairs.micros > 0)))
        return has_any and not self.observations.misses_interactions

    def reach(self, metric: Metric) -> Reach:
        """How far a metric's data reach. A ratio reaches as far as both of its parts do."""
        if not metric.is_from_events:
            return self.observations.reach
        reaches = [self.observations.measures[key].reach for key in metric.columns]
        return min(reaches, key=lambda reach: (reach.days, reach.is_final))

    def subject(self, metric: Metric, variant: str, scale: str | None = None) -> Subject:
        reach = self.reach(metric)
        through = reach.data_through_us and str(
            datetime(1970, 1, 1) + timedelta(microseconds=reach.data_through_us)
        )
        return Subject(
            metric=metric.name,
            variant=variant,
            alpha=self.settings.alpha,
            role=metric.role,
            direction=metric.direction,
            cap_quantile=metric.cap_quantile,
            is_ratio=metric.denominator is not None,
            scale=scale,
            days=reach.days or None,
            is_final=reach.is_final,
            data_through=through or None,
        )

    def is_sum_over_pairs(self, metric: Metric) -> bool:
        """Says whether a metric adds up events that mostly have an alter, so that it can be measured by pairs."""
        if metric not in self._is_by_pairs:
            pairs, measures = self.observations.pairs, self.observations.measures
            self._is_by_pairs[metric] = metric.is_from_events and all(
                measures[key].aggregate in SUMS
                and (sizes := np.abs(pairs.amounts[key])) @ pairs.has_alter >= sizes.sum() / 2
                for key in metric.columns
            )
        return self._is_by_pairs[metric]

    def outcome(self, metric: Metric) -> Outcome:
        """Gives a metric's value for each ego of the population."""
        return Outcome.of(self.parts(metric, self.columns(metric)), metric.scale)

    def baseline(self, metric: Metric) -> list[Floats]:
        """Gives the metric's parts in the two periods before the start, as far as they are known."""
        baseline = self.population.baseline
        return [*self.parts(metric, baseline.latest), *self.parts(metric, baseline.earlier)]

    def columns(self, metric: Metric) -> Columns:
        """A metric's columns for the population."""
        return {name: column[: self.n_egos] for name, column in self.columns_of_all_egos(metric).items()}

    def columns_of_all_egos(self, metric: Metric) -> Columns:
        """The same, followed by the egos that had no history."""
        if not metric.is_from_events:
            return self.observations.outcomes
        if metric not in self._totals:
            egos = self.observations.pairs.egos
            self._totals[metric] = self.totals(metric, egos, self.n_egos + self.observations.new_egos)
        return self._totals[metric]

    def totals(self, metric: Metric, owners: Ints, n_owners: int) -> Columns:
        """A metric's measures over all its days, for egos or alters. `owners` has each pair's, or -1."""
        pairs, days = self.observations.pairs, self.reach(metric).days
        counted = np.where((owners < n_owners) & (pairs.days <= days), owners + 1, 0)
        totals = {}
        for key in metric.columns:
            if self.observations.measures[key].aggregate in SUMS or not days:
                totals[key] = np.bincount(counted, pairs.amounts[key], n_owners + 1)[1:] / 1e6
            else:
                *_, totals[key] = self._measure_by_day(key, owners, n_owners, days)
        return totals

    def totals_by_day(self, metric: Metric, owners: Ints, n_owners: int) -> Iterator[Columns]:
        """The same as they stood at the end of each day. A metric that is not from events has no days."""
        days = self.reach(metric).days if metric.is_from_events else 0
        series = [self._measure_by_day(key, owners, n_owners, days) for key in metric.columns if days]
        return (dict(zip(metric.columns, day, strict=True)) for day in zip(*series, strict=True))

    def running_sums(self, values: Floats | Ints, owners: Ints, n_owners: int, days: int) -> Iterator[Floats]:
        """For each day, the sum of the pairs' `values` so far, by owner."""
        total = np.zeros(n_owners)
        for sums in self._daily_sums(values, owners, n_owners, days):
            yield (total := total + sums)

    def parts(self, metric: Metric, columns: Columns) -> list[Floats]:
        """Gives a metric's numerator and any denominator in these columns of the population, capped.

        The list is empty if the columns lack the metric.
        """
        drawn, zero = self.population.is_drawn, self.settings.missing_is_zero
        return population_parts(metric, columns, drawn=drawn, missing_is_zero=zero) or []

    def values(self, metric: Metric) -> Values:
        """Gives a metric for the differences between variants.

        It is refused if an ego that the analysis needs has no value.
        """
        drawn = self.population.is_drawn
        needed = drawn if self.draw_decides_who_stays else self.launch.is_kept
        return outcome_values(
            metric,
            self.columns(metric),
            drawn=drawn,
            needed=needed,
            missing_is_zero=self.settings.missing_is_zero,
        )

    def has_data(self, metric: Metric) -> bool:
        """Says whether there are data for a metric.

        A column that is zero throughout has no data, unless it was so before the start too. Then nothing is amiss.
        """
        if metric.is_from_events:
            amounts = self.observations.pairs.amounts
            is_zero = not all(amounts[key].any() for key in metric.columns)
        else:
            is_zero = not all(
                np.nan_to_num(part).any()
                for part in self.parts(metric.model_copy(update={"cap_quantile": None}), self.columns(metric))
            )
        if metric.is_from_events and not self.reach(metric).days:
            return False
        before = self.parts(metric, self.population.baseline.latest)
        return not is_zero or (len(before) > 0 and not np.nan_to_num(before[0]).any())

    @cached_property
    def draw_decides_who_stays(self) -> bool:
        rules = self.population.design.rules
        return rules.iterations > 0 and rules.selected_iteration != 0 and rules.pruning == "realised"

    @cached_property
    def why_replays_do_not_apply(self) -> str | None:
        return why_replays_do_not_apply(self.launch, self.observations)

    @cached_property
    def _is_by_pairs(self) -> dict[Metric, bool]:
        return {}

    @cached_property
    def _totals(self) -> dict[Metric, Columns]:
        return {}

    def _measure_by_day(self, key: str, owners: Ints, n_owners: int, days: int) -> Iterator[Floats]:
        aggregate, amounts = self.observations.measures[key].aggregate, self.observations.pairs.amounts[key]
        total = np.zeros(n_owners)
        for sums in self._daily_sums(amounts, owners, n_owners, days):
            if aggregate in ("any", "days_active"):
                total = total + (sums != 0)
                yield np.minimum(total, 1) if aggregate == "any" else total
            else:
                total = total + sums
                yield total / 1e6

    def _daily_sums(self, values: Floats | Ints, owners: Ints, n_owners: int, days: int) -> Iterator[Floats]:
        pairs = self.observations.pairs
        counts: Flags = (owners >= 0) & (owners < n_owners) & (pairs.days <= days)
        by_day = sparse.csr_array(
            (values[counts], (pairs.days[counts] - 1, owners[counts])), (days, n_owners)
        )
        for day in range(days):
            yield by_day[[day]].toarray()[0]
