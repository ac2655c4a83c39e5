"""From an experiment's tables to the instrument, and each metric's measurement, that `rollout` works on."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from egocluster.dbt_models import inputs
from egocluster.dbt_models.current import Current
from egocluster.dbt_models.daily import Daily
from egocluster.dbt_models.history import DAY_COLUMNS, HELD_OUT_COLUMNS, backtest_of, days_of
from egocluster.dbt_models.observed import Observed, whole
from egocluster.dbt_models.period import Period
from egocluster.dbt_models.served import Served
from egocluster.engines import Relation
from egocluster.graph.draws import seed_of
from egocluster.graph.exposure import EdgesByEgo
from egocluster.graph.graph import Graph
from egocluster.graph.replay import Replayer
from egocluster.graph.sorting import positions
from egocluster.rollout.backtest import EGOS, WEIGHT, Calibration, Lessons
from egocluster.rollout.by_exposure import Bends
from egocluster.rollout.emphasis import Emphasis
from egocluster.rollout.history import Days, History, design_history
from egocluster.rollout.instrument import Instrument
from egocluster.rollout.look import ROLLOUT
from egocluster.rollout.measurement import Exposure, Measurement
from egocluster.rollout.newcomers import Newcomers, strength
from egocluster.rollout.outcome import Outcome
from egocluster.rollout.second_hop import Hops
from egocluster.stats.arrays import Floats, divide
from egocluster.stats.metrics import EARLIER, Columns, Metric, baseline_columns, population_parts

CALIBRATION_REPLAYS = 128

WHOLE_LIST = 0.95
"""An adopted list with less of the graph's alters may hold only those who showed up, whom no backtest can foresee."""

PARTIAL_LIST = "The list lacks many alters, so exposure cannot be forecast. Give the test's own interactions."
BY_FORECAST = (
    "Exposure is the backtest's forecast, as the interactions do not cover the experiment. The p-value holds, but the "
    "size rests on that forecast, whose error the interval leaves out. Give the interactions from starts_at to ends_at."
)
BY_DESIGN = (
    "Exposure is taken on the design's edges, as there are no interactions from the experiment and no backtest. "
    "The p-value holds, but an effect that travels along new edges is understated."
)


@dataclass(frozen=True, eq=False)
class RolloutSetup:
    current: Current
    observed: Observed
    tables: dict[str, Relation]

    name = ROLLOUT.name

    @cached_property
    def variants(self) -> list[str]:
        return inputs.variants_of(self.observed.settings)

    @cached_property
    def period(self) -> Period:
        return Period.of(self.current, self.tables["later_counts"])

    @cached_property
    def replayer(self) -> Replayer:
        settings = self.observed.settings
        edges = self.current.read(self.tables["edges"], "ego_key", "alter_key", "micros")
        return Replayer(
            inputs.current_design(settings, self.observed.egos, edges), seed_of(settings["experiment_id"])
        )

    @cached_property
    def history(self) -> History:
        horizon = int(self.observed.settings["horizon_days"])
        return design_history(self.replayer.design.graph, self._days, horizon, self._past[0])

    @cached_property
    def instrument(self) -> Instrument:
        launched = self.served.instrument(self._forecast_edges)
        return replace(launched, newcomers=self._newcomers and self._newcomers[0])

    @cached_property
    def problem(self) -> str | None:
        """Why no metric has an estimate."""
        if self.observed.settings.get("alter_assignments") and self.later is None:
            is_listed = positions(self.served.keys, self.history.graph.alter_keys) >= 0
            if is_listed.mean() < WHOLE_LIST:
                return PARTIAL_LIST
        return self.served.why_replays_do_not_apply

    @cached_property
    def hops(self) -> Hops:
        return Hops.of(self.instrument, self.as_served.mix, self.history.forecast, self.later_graph)

    @cached_property
    def bends(self) -> Bends:
        return Bends.of(self.instrument, self.as_served.mix)

    @property
    def note(self) -> str | None:
        return None if self.later is not None else BY_FORECAST if self._past[1] else BY_DESIGN

    def measurement(self, metric: Metric) -> Measurement:
        outcome, lessons = self.outcome(metric), self._past[1]
        emphasis = lessons.emphasis(metric.name, outcome) if lessons else Emphasis.equal()
        exposure = self._as_forecast(metric, outcome) if self.later is None else self.as_served
        return Measurement(
            outcome, exposure, emphasis.regression(self.history, outcome, self.baseline(metric))
        )

    def outcome(self, metric: Metric) -> Outcome:
        return Outcome.of(self.parts(metric, self.observed.outcomes), metric.scale)

    def baseline(self, metric: Metric) -> list[Floats]:
        return [it for suffix in ("", EARLIER) for it in self.parts(metric, self._baseline_columns, suffix)]

    def days_of(self, metric: Metric) -> int:
        """For how many days the metric has a series: none, unless it is cut from events."""
        names = set(pc.unique(self._daily.outcomes["column_name"]).to_pylist())
        return self._daily.days if names & set(metric.columns) else 0

    def by_day(self, metric: Metric, whole_period: Measurement) -> Iterator[Measurement]:
        if not self.days_of(metric):
            return
        days = zip(self._daily.columns(metric), self._daily.shares(len(self.variants)), strict=True)
        for day, (columns, (shares, is_active)) in enumerate(days, 1):
            outcome = replace(
                Outcome.of(self.parts(metric, columns)), is_relative=whole_period.outcome.is_relative
            )
            # Newcomers are left out of a day's instrument, as their part is weighed by the days that follow.
            mix = [*self.served.ramp.mix(day), *[0] * bool(self._newcomers)]
            exposure = replace(whole_period.exposure, mix=mix)
            if self.later is not None:
                exposure = replace(exposure, shares=shares, is_active=is_active)
            yield replace(whole_period, outcome=outcome, exposure=exposure)

    def parts(self, metric: Metric, columns: Columns, suffix: str = "") -> list[Floats]:
        drawn, zero = self.observed.assignment.drawn, self.observed.missing_is_zero
        return population_parts(metric, columns, drawn=drawn, missing_is_zero=zero, suffix=suffix) or []

    @cached_property
    def _daily(self) -> Daily:
        outcomes = self.current.read(self.tables["daily_outcomes"], "ego_key", "column_name", "day", "micros")
        exposure = self.current.read(self.tables["daily_exposure"])
        return Daily(
            self.history.graph.ego_keys, outcomes, exposure, int(whole(outcomes, "day").max(initial=0))
        )

    @cached_property
    def served(self) -> Served:
        return Served(
            self.observed.settings,
            self.replayer,
            self.observed.replays.kept,
            self.observed.egos,
            self.current.read(self.tables["alters"]),
        )

    @cached_property
    def mix(self) -> list[float]:
        return list(self.served.ramp.mix(self.period.length))

    @cached_property
    def _forecast_edges(self) -> EdgesByEgo:
        history = self.history
        return (
            history.forecast_edges
            if self.served.is_clustered
            else EdgesByEgo.to(history.forecast, self.served.keys)
        )

    @cached_property
    def _forecast(self) -> Floats:
        """(Level of traffic, arm) x ego, in the real draw."""
        return self._forecast_edges.means(self.served.draws.real)

    @cached_property
    def later(self) -> pa.Table | None:
        """The experiment's own edges, unless they miss much of it."""
        edges = self.current.read(self.tables["later_edges"])
        return edges if edges.num_rows and not self.period.is_cut_short else None

    @cached_property
    def later_graph(self) -> Graph:
        assert self.later is not None
        return inputs.second_graph(self.replayer.design, self.later)

    @cached_property
    def _met(self) -> Graph | None:
        """The edges of newcomers before they were added."""
        if self.later is None or self.observed.settings.get("newcomers", "control") == "control":
            return None
        met = inputs.second_graph(self.replayer.design, self.later, "early_micros")
        return met if met.n_alters else None

    @cached_property
    def _newcomers(self) -> tuple[Newcomers, Floats] | None:
        return self.served.newcomers(self._met, self.period.days) if self._met else None

    @cached_property
    def as_served(self) -> Exposure:
        edges, later, design = self.later, self.later_graph, self.replayer.design
        assert edges is not None
        egos, micros = positions(design.graph.ego_keys, whole(edges, "ego_key")), whole(edges, "micros")
        by_arm = np.zeros((len(self.variants) + 1, later.n_egos + 1), np.int64)
        np.add.at(by_arm, (whole(edges, "arm"), egos), micros)
        later_edges = EdgesByEgo.to(later, self.served.keys)
        shares = divide(by_arm[1:, :-1], later.totals, 0.0)
        forecast, mix = self._forecast, self.mix
        if self._met and self._newcomers:
            forecast = np.vstack([forecast, self._newcomers[1]])
            mix = [*mix, strength(design.graph, later, self._met) * np.dot(mix, self.served.ramp.levels)]
        return Exposure(
            forecast, shares, later_edges.is_active, self.instrument.pulls(later_edges, self.mix), mix
        )

    def _as_forecast(self, metric: Metric, outcome: Outcome) -> Exposure:
        calibrations = self._past[1].calibrations if self._past[1] else {}
        name = metric.name if metric.name in calibrations else WEIGHT if outcome.is_relative else EGOS
        found = calibrations.get(name, Calibration())
        served = self._forecast_edges.means(self.served.shares)
        # The backtest found the intercept for the smallest arm, at full traffic.
        as_tried = self._forecast_edges.means(self.served.at_launch)[
            self.replayer.design.rules.smallest_arm - 1
        ]
        intercepts = found.intercept * divide(served.mean(axis=1, keepdims=True), as_tried.mean(), 0.0)
        shares, pulls = intercepts + found.slope * served, found.slope * self._own_pulls
        return Exposure(self._forecast, shares, np.full(shares.shape[1], found.activity), pulls, self.mix)

    @cached_property
    def _own_pulls(self) -> Floats:
        return self.instrument.pulls(self._forecast_edges, self.mix)

    @cached_property
    def _past(self) -> tuple[Graph | None, Lessons | None]:
        """The held-out days' edges, and what the backtest taught. Its table and graphs are let go."""
        if not self.current.row["has_backtest"]:
            return None, None
        settings, egos = (
            self.observed.settings,
            inputs.population(self.current.read(self.tables["backtest_egos"])),
        )
        edges = inputs.sorted_edges(self.current.read(self.tables["backtest_edges"], *HELD_OUT_COLUMNS))
        recent = inputs.second_graph(self.replayer.design, edges, "held_out_micros")
        if not egos.num_rows:
            return recent, None
        graphs = (inputs.graph_of(egos, edges), inputs.graph_of(egos, edges, "held_out_micros", aside=False))
        trial = backtest_of(settings, egos, graphs, self._days, self._baseline, self.observed.metrics)
        if self.later is not None:
            return recent, trial.lessons()
        (design, held_out), trial = inputs.backtest_design(settings, egos, edges), trial.with_egos()
        replays = Replayer(design, self.replayer.seed, held_out, probe=trial).run(range(CALIBRATION_REPLAYS))
        assert replays.probed is not None
        return recent, trial.lessons(replays.at_selected(replays.probed))

    @cached_property
    def _days(self) -> Days:
        return days_of(self.current.read(self.tables["daily_weights"], *DAY_COLUMNS))

    @cached_property
    def _baseline(self) -> pa.Table:
        return self.current.read(self.tables["baseline"])

    @cached_property
    def _baseline_columns(self) -> Columns:
        return baseline_columns(
            self._baseline, self.observed.egos["ego_id"], self.observed.settings["metrics"]
        )
