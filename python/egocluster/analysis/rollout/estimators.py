"""The two estimators that can give the headline.

Each has an instrument, and turns a metric into a `Measurement` for it.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from egocluster.analysis.arrays import Floats, divide
from egocluster.analysis.metrics import Outcome
from egocluster.analysis.rollout import given_edges
from egocluster.analysis.rollout.alters import own_edges
from egocluster.analysis.rollout.backtest import EGOS, WEIGHT, Backtest, BacktestFit, Calibration
from egocluster.analysis.rollout.departure import Departure
from egocluster.analysis.rollout.edges_respond import AlterActivity, edges_respond
from egocluster.analysis.rollout.instrument import Instrument
from egocluster.analysis.rollout.measurement import Exposure, Measurement
from egocluster.analysis.rollout.newcomers import Newcomers, strength
from egocluster.analysis.rollout.serving import Serving
from egocluster.analysis.rollout.weights import WeightModel
from egocluster.analysis.settings import Metric
from egocluster.analysis.study import Study
from egocluster.checks import CHECKS
from egocluster.graph.exposure import EdgesByEgo
from egocluster.graph.graph import Graph
from egocluster.graph.replay import Replayer
from egocluster.graph.sorting import positions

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
NO_EDGES = "given_edges needs the interactions from starts_at to ends_at."
BIASED = "The check edges_respond fails, so this estimate is biased. Use rollout."


@dataclass(frozen=True, eq=False)
class Rollout:
    """The estimator whose instrument forecasts each ego's alters from its history."""

    serving: Serving

    name = "rollout"

    @property
    def study(self) -> Study:
        return self.serving.study

    @cached_property
    def problem(self) -> str | None:
        """Why no metric has an estimate."""
        population = self.study.population
        if population.is_adopted and not self.study.has_interactions:
            is_listed = positions(self.serving.keys, population.graph.alter_keys) >= 0
            if is_listed.mean() < WHOLE_LIST:
                return PARTIAL_LIST
        return self.study.why_replays_do_not_apply

    @property
    def note(self) -> str | None:
        """What every estimate must be read with."""
        return None if self.study.has_interactions else BY_FORECAST if self._backtest_fit else BY_DESIGN

    @property
    def forecast_graph(self) -> Graph:
        return self.study.population.history.forecast

    @cached_property
    def instrument(self) -> Instrument:
        return replace(
            self.serving.instrument(self._forecast_edges), newcomers=self._newcomers and self._newcomers[0]
        )

    @cached_property
    def exposure(self) -> Exposure:
        """Each ego's treated share of the experiment's own interactions, as they were served."""
        study, serving, later = self.study, self.serving, self.study.later_graph
        *_, (shares, is_active) = self._shares_by_day(int(study.observations.pairs.days.max()))
        forecast, mix = self._forecast, serving.mix
        if self._met and self._newcomers:
            forecast = np.vstack([forecast, self._newcomers[1]])
            mix = [
                *mix,
                strength(study.population.graph, later, self._met) * np.dot(mix, serving.ramp.levels),
            ]
        return Exposure(
            forecast,
            shares,
            is_active,
            self.instrument.first_stage(EdgesByEgo.to(later, serving.keys), serving.mix),
            mix,
        )

    def measurement(self, metric: Metric) -> Measurement:
        study, fit = self.study, self._backtest_fit
        outcome = self.outcome(metric)
        model = fit.weight_model(metric.name, outcome) if fit else WeightModel.equal()
        exposure = self.exposure if study.has_interactions else self._forecast_exposure(metric, outcome)
        whole = Measurement(
            outcome, exposure, model.regression(study.population.history, outcome, self.baseline(metric))
        )
        if (
            study.reach(metric).days < study.observations.reach.days
        ):  # Its exposure must stop where its events do.
            *_, whole = self.by_day(metric, whole)
        return whole

    def by_day(self, metric: Metric, whole_period: Measurement) -> Iterator[Measurement]:
        """The measurement as it stood at the end of each day. A metric that is not from events has no days."""
        study, sign = self.study, whole_period.outcome.sign
        totals = study.totals_by_day(metric, study.observations.pairs.egos, study.n_egos)
        shares_by_day = self._shares_by_day(study.reach(metric).days)
        for day, (columns, (shares, is_active)) in enumerate(zip(totals, shares_by_day, strict=False), 1):
            numerator, *denominator = study.parts(metric, columns)
            outcome = Outcome.of([sign * numerator, *denominator], "absolute")
            mix = list(self.serving.ramp.mix(day))
            if (
                self._newcomers
            ):  # They are left out of a day's instrument, as their part is weighed by the days that follow.
                mix.append(0)
            exposure = replace(whole_period.exposure, mix=mix)
            if study.has_interactions:
                exposure = replace(exposure, shares=shares, is_active=is_active)
            outcome = replace(outcome, is_relative=whole_period.outcome.is_relative, sign=sign)
            yield replace(whole_period, outcome=outcome, exposure=exposure)

    def outcome(self, metric: Metric) -> Outcome:
        return Outcome.of(self.study.parts(metric, self.study.columns(metric)), metric.scale)

    def baseline(self, metric: Metric) -> list[Floats]:
        """The metric's parts in the two periods before the start, as far as they are known."""
        baseline = self.study.population.baseline
        return [*self.study.parts(metric, baseline.latest), *self.study.parts(metric, baseline.earlier)]

    def _shares_by_day(self, days: int) -> Iterator[tuple[Floats, Floats]]:
        """Yields each day's shares so far of the arms other than control, and 1 for each ego that has been active."""
        study, pairs = self.study, self.study.observations.pairs
        arms = range(len(study.population.variants) + 1)
        sums = [
            study.running_sums(pairs.micros * (pairs.arms == arm), pairs.egos, study.n_egos, days)
            for arm in arms
        ]
        for by_arm in map(np.array, zip(*sums, strict=True)):
            yield divide(by_arm[1:], by_arm.sum(axis=0), 0.0), np.asarray(by_arm.any(axis=0), np.float64)

    @cached_property
    def _forecast_edges(self) -> EdgesByEgo:
        population = self.study.population
        if population.is_clustered:
            return population.history.forecast_edges
        return EdgesByEgo.to(population.history.forecast, self.serving.keys)

    @cached_property
    def _forecast(self) -> Floats:
        """(Level of traffic, arm) x ego: the treated share that the forecast gives in the real draw."""
        return self._forecast_edges.means(self.serving.draws.real)

    @cached_property
    def _met(self) -> Graph | None:
        """The edges of newcomers before they were added."""
        study, pairs = self.study, self.study.observations.pairs
        if not study.has_interactions or not pairs.is_before_enrolment.any():
            return None
        met = pairs.graph(study.population, pairs.micros * pairs.is_before_enrolment)
        return met if met.n_alters else None

    @cached_property
    def _newcomers(self) -> tuple[Newcomers, Floats] | None:
        return self.serving.newcomers(self._met) if self._met else None

    def _forecast_exposure(self, metric: Metric, outcome: Outcome) -> Exposure:
        """Without the experiment's interactions, exposure is the forecast, scaled as the backtest found right."""
        serving, edges = self.serving, self._forecast_edges
        calibrations = self._backtest_fit.calibrations if self._backtest_fit else {}
        name = metric.name if metric.name in calibrations else WEIGHT if outcome.is_relative else EGOS
        found, served = calibrations.get(name, Calibration()), edges.means(serving.shares_of_time)
        # The backtest found the intercept for the smallest arm, at full traffic.
        as_tried = edges.means(serving.at_launch)[self.study.population.design.rules.smallest_arm - 1]
        intercepts = found.intercept * divide(served.mean(axis=1, keepdims=True), as_tried.mean(), 0.0)
        is_active = np.full(served.shape[1], found.activity)
        return Exposure(
            self._forecast,
            intercepts + found.slope * served,
            is_active,
            found.slope * self._own_first_stage,
            serving.mix,
        )

    @cached_property
    def _own_first_stage(self) -> Floats:
        return self.instrument.first_stage(self._forecast_edges, self.serving.mix)

    @cached_property
    def _backtest_fit(self) -> BacktestFit | None:
        population, settings, needs_calibration = (
            self.study.population,
            self.study.settings,
            not self.study.has_interactions,
        )

        def fit() -> BacktestFit | None:
            backtest = Backtest.of(population, settings)
            if backtest is None or population.held_out is None or not needs_calibration:
                return backtest.fit() if backtest else None
            backtest, held_out = backtest.with_egos(), population.held_out
            replays = Replayer(held_out.design(), population.seed(), held_out.later, probe=backtest).run(
                range(CALIBRATION_REPLAYS)
            )
            assert replays.probed is not None
            return backtest.fit(replays.at_selected(replays.probed))

        return population.remembered(
            ("backtest", settings.metrics, settings.missing_outcome, needs_calibration), fit
        )


@dataclass(frozen=True, eq=False)
class GivenEdges:
    """The estimator whose instrument takes the experiment's own edges as known before the draw."""

    rollout: Rollout

    name = "given_edges"

    @property
    def study(self) -> Study:
        return self.rollout.study

    @property
    def problem(self) -> str | None:
        return self.rollout.problem if self.study.has_interactions else NO_EDGES

    @cached_property
    def departure(self) -> Departure:
        """The test of what it assumes: that treated alters meet egos as the others do."""
        if self.problem:
            return Departure()
        serving = self.rollout.serving
        draws = serving.draws_with_newcomers
        statistics = AlterActivity(draws.keys, self.study.population.history).statistics(
            self.forecast_graph, draws.real, serving.mix
        )
        estimates = serving.instrument(own_edges(len(draws.keys)), draws).evaluate(statistics)
        return edges_respond(list(estimates), CHECKS["edges_respond"].limits["p_value"])

    @property
    def note(self) -> str | None:
        return BIASED if (self.departure.p_value or 1) <= CHECKS["edges_respond"].limits["p_value"] else None

    @property
    def forecast_graph(self) -> Graph:
        return self.study.later_graph

    @cached_property
    def instrument(self) -> Instrument:
        """What a newcomer did before it had a coin counts in its egos' weight, and no draw can treat it."""
        serving, pairs = self.rollout.serving, self.study.observations.pairs
        drawn = pairs.graph(self.study.population, pairs.micros * ~pairs.is_before_enrolment)
        edges = EdgesByEgo.to(drawn, serving.draws_with_newcomers.keys)
        return serving.instrument(
            replace(edges, denominators=self.forecast_graph.denominators), serving.draws_with_newcomers
        )

    @cached_property
    def exposure(self) -> Exposure:
        serving, edges = self.rollout.serving, self.instrument.forecast
        return replace(
            self.rollout.exposure,
            forecast=edges.means(serving.draws_with_newcomers.real),
            first_stage=self.instrument.first_stage(edges, serving.mix),
            mix=serving.mix,
        )

    def measurement(self, metric: Metric) -> Measurement:
        outcome, history = self.rollout.outcome(metric), self.study.population.history
        regression = given_edges.regression_given(
            self.forecast_graph, history, outcome, self.rollout.baseline(metric)
        )
        return given_edges.with_shares_of_outcome(
            Measurement(outcome, self.exposure, regression), self._expected_shares
        )

    @cached_property
    def _expected_shares(self) -> Floats:
        return self.instrument.means(self.rollout.serving.mix)


HeadlineEstimator = Rollout | GivenEdges
