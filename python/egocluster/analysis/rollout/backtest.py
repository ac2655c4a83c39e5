"""Tries the estimators by egos on the held-out days, to learn what they detect and how exposure is forecast."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from egocluster.analysis.arrays import Floats, divide, finite
from egocluster.analysis.data import Population
from egocluster.analysis.metrics import Outcome, population_parts, why_cap_erases
from egocluster.analysis.paper.differences import NullDraws
from egocluster.analysis.rollout.egos.given_edges import regression_given
from egocluster.analysis.rollout.estimate import ROLLOUT
from egocluster.analysis.rollout.history import Days, History, backtest_history
from egocluster.analysis.rollout.regression import Regression
from egocluster.analysis.rollout.weights import WeightModel
from egocluster.analysis.settings import Settings
from egocluster.graph.compiled import compiled
from egocluster.graph.graph import Graph

WEIGHT = None
"""The name of the outcome that every backtest has: the ego's weight on the held-out days."""

ROUGH = 0.5
"""Past this lift `mde_rollout` is a rough figure, which serves to rank designs."""

EGOS = ""
"""The name of the outcome that counts each ego once."""


@dataclass(frozen=True)
class Calibration:
    """An ego's expected exposure is `intercept + slope * forecast`, and it is active with the chance `activity`."""

    intercept: float = 0.0
    slope: float = 1.0
    activity: float = 1.0


@dataclass(frozen=True, eq=False)
class BacktestFit:
    """What an analysis takes from a backtest, by outcome. It holds no graph."""

    weight_models: Mapping[str | None, WeightModel]
    is_relative: Mapping[str | None, bool]
    calibrations: Mapping[str | None, Calibration]

    def weight_model(self, metric: str | None, outcome: Outcome) -> WeightModel:
        """For a metric that the baseline lacks, the weight stands in, unless it would surely mislead."""
        if self.is_relative.get(metric) == outcome.is_relative:
            return self.weight_models[metric]
        return self.weight_models[WEIGHT] if outcome.is_relative or outcome.is_ratio else WeightModel.equal()


@dataclass(frozen=True, eq=False)
class Backtest:
    """The held-out days, and the history before them.

    A replayer of those two graphs takes it as its `probe`, and calls `sums` and `measures`. The result is `probed`.
    """

    history: History
    held_out: Graph
    baselines: Mapping[str, Outcome] = field(default_factory=dict)
    """The metrics on the held-out days."""
    earlier: Mapping[str, list[Floats]] = field(default_factory=dict)
    """Their parts on as many days before those, where they are known."""

    @classmethod
    def of(cls, population: Population, settings: Settings) -> "Backtest | None":
        """Gives None if the design held no days out, or if no ego was active before them."""
        held_out = population.held_out
        if held_out is None or not held_out.graph.n_egos:
            return None
        drawn, zero, baseline = ~held_out.too_large, settings.missing_is_zero, held_out.baseline
        outcomes, earlier = {}, {}
        for metric in settings.metrics_of("ego"):
            parts = population_parts(metric, baseline.latest, drawn=drawn, missing_is_zero=zero)
            if parts is not None and not why_cap_erases(metric, baseline.latest, drawn, zero):
                outcomes[metric.name] = Outcome.of(parts, metric.scale)
                earlier[metric.name] = (
                    population_parts(metric, baseline.earlier, drawn=drawn, missing_is_zero=zero) or []
                )
        history = backtest_history(held_out.graph, population.daily_weights, population.horizon_days)
        return cls(history, held_out.later, outcomes, earlier)

    @cached_property
    def outcomes(self) -> dict[str | None, Outcome]:
        return {WEIGHT: Outcome.of([self.held_out.totals / 1e6]), **self.baselines}  # type: ignore[dict-item]

    @cached_property
    def weight_models(self) -> dict[str | None, WeightModel]:
        return {
            name: WeightModel.fit(self.history, own, self._foreseen) for name, own in self.outcomes.items()
        }

    def fit(self, probed: Floats | None = None) -> BacktestFit:
        relative = {name: outcome.is_relative for name, outcome in self.outcomes.items()}
        return BacktestFit(self.weight_models, relative, {} if probed is None else self.calibrations(probed))

    def with_egos(self) -> "Backtest":
        """Adds the outcome EGOS, which calibrates an absolute effect that the baseline lacks."""
        ones = Outcome.of([np.ones(self.held_out.n_egos)], "absolute")
        return replace(self, baselines={**self.baselines, EGOS: ones})

    def sums(self, egos: slice, own: Floats, second: Floats) -> Floats:
        """Gives measure x replay x outcome, from the shares on the earlier edges and on the held-out ones."""
        return _sums(own, second, self._columns[:, egos], self._given_columns[:, egos]).transpose(0, 2, 1)

    def measures(self, sums: Floats) -> Floats:
        """Gives replay x (measure, outcome): noise, two covariances and two means, then two for `given_edges`."""
        (sums, overall), lanes = np.split(sums, [7]), sums.shape[1]
        # The regression's intercept takes out what a draw does to all egos alike.
        sums[1:3] -= overall[0] * (sums[3:5] - sums[3:5].mean(axis=1, keepdims=True))
        sums[6] -= overall[1] * overall[2]
        sums[[1, 2, 6]] *= divide(lanes, lanes - 1)
        return np.hstack(list(sums))

    def detectable(
        self,
        probed: Floats,
        alpha: float,
        power: float,
        shares: Sequence[float] = (0.5, 0.5),
        *,
        given_edges: bool = False,
    ) -> dict[str | None, float | None]:
        """Gives each outcome's detectable lift for the smallest arm, from draw x column. The arms share `alpha`."""
        found, alpha = {}, alpha / (len(shares) - 1)
        for place, (name, measures) in enumerate(self._by_outcome(probed).items()):
            (noise, response), real = measures[5:] if given_edges else measures[:2], measures[3]
            outcome, draws = self.outcomes[name], NullDraws(noise, response[~np.isnan(response)])
            coefficient = (ROLLOUT.detectable(draws, alpha, power) if noise.any() else None) or math.nan
            coefficient *= dilution(shares)
            if outcome.is_relative:  # A lift raises the noise too, by as much as the egos are exposed to it.
                coefficient *= 1 + min(coefficient, ROUGH) * real.mean() / self._columns[1][:, place].sum()
            reach = (self.held_out.totals > 0) @ outcome.base
            found[name] = finite(np.abs(divide(coefficient * reach, outcome.numerator.sum())))
        return found

    def calibrations(self, probed: Floats) -> dict[str | None, Calibration]:
        found = {}
        for place, (name, (_, response, variance, real, forecast, *_)) in enumerate(
            self._by_outcome(probed).items()
        ):
            base = np.abs(self.outcomes[name].base)
            slope = float(divide(np.nanmean(response), np.nanmean(variance), 0.0))
            intercept = divide(real.mean() - slope * forecast.mean(), self._columns[1][:, place].sum(), 0.0)
            activity = divide((self.held_out.totals > 0) @ base, base.sum(), 1.0)
            found[name] = Calibration(float(intercept), slope, float(activity))
        return found

    def lasting_noise(self, days: Days, horizon: int) -> float | None:
        """Finds the share of the weight's noise that more days do not average out, from what two half periods share."""
        if horizon < 2:
            return None
        halves = [days.between(*ends) for ends in ((0, horizon // 2), (horizon // 2, horizon))]
        weights = np.column_stack([half.sums(self.history.graph, half.micros / 1e6) for half in halves])
        regression = self.weight_models[WEIGHT].regression(self.history, self.outcomes[WEIGHT], [])
        first, second = regression.residuals(weights).T
        return finite(divide(4 * first @ second, (first + second) @ (first + second)).clip(0, 1))

    def _by_outcome(self, probed: Floats) -> dict[str | None, Sequence[Floats]]:
        measures = probed.reshape(len(probed), 7, -1).transpose(2, 1, 0)
        return dict(zip(self.outcomes, measures, strict=True))

    @cached_property
    def _columns(self) -> Floats:
        return self._adjusted(lambda name, *known: self.weight_models[name].regression(self.history, *known))

    @cached_property
    def _given_columns(self) -> Floats:
        return self._adjusted(lambda _, *known: regression_given(self.held_out, self.history, *known))

    def _adjusted(self, regression_of: Callable[[str | None, Outcome, list[Floats]], Regression]) -> Floats:
        """Gives three arrays of ego x outcome: adjusted outcomes, weighted bases, and weights that add up to 1."""
        columns = []
        for name, outcome in self.outcomes.items():
            regression = regression_of(name, outcome, self.earlier.get(name or "", []))
            weights = regression.weights
            residuals = regression.residuals(outcome.without_denominator(outcome.numerator[:, None], weights))
            columns.append([residuals[:, 0], weights * outcome.base, divide(weights, weights.sum(), 0.0)])
        return np.ascontiguousarray(np.transpose(columns, (1, 2, 0)))

    @cached_property
    def _foreseen(self) -> Floats:
        """The share of each ego's held-out weight that went along its earlier edges."""
        later, is_old = self.held_out, self.history.graph.places_of(self.held_out) >= 0
        return np.asarray(np.bincount(later.egos, is_old * later.micros, later.n_egos) / later.denominators)


@compiled
def _sums(forecasts: Floats, reals: Floats, columns: Floats, given: Floats) -> Floats:
    """Gives measure x outcome x replay. The last three serve to take out the intercept."""
    sums = np.zeros((10, columns.shape[2], reals.shape[1]))
    for ego in range(len(reals)):
        forecast, real = forecasts[ego], reals[ego]
        mean, real_mean = forecast.mean(), real.mean()
        for outcome in range(columns.shape[2]):
            residual, base, weights = columns[:, ego, outcome]
            given_residual, given_base, given_weight = given[:, ego, outcome]
            for lane in range(len(real)):
                centred, real_centred = forecast[lane] - mean, real[lane] - real_mean
                sums[0, outcome, lane] += forecast[lane] * residual
                sums[1, outcome, lane] += centred * real_centred * base
                sums[2, outcome, lane] += centred * centred * base
                sums[3, outcome, lane] += real[lane] * base
                sums[4, outcome, lane] += forecast[lane] * base
                sums[5, outcome, lane] += real[lane] * given_residual
                sums[6, outcome, lane] += real_centred * real_centred * given_base
                sums[7, outcome, lane] += centred * weights
                sums[8, outcome, lane] += real_centred * given_base
                sums[9, outcome, lane] += real_centred * given_weight
    return sums


def dilution(shares: Sequence[float]) -> float:
    """Says how much noisier the smallest arm is against control, as in the analysis, than against all other arms."""
    share = min(shares[1:])
    return math.sqrt((1 - share) * (1 + share / shares[0]))


def detectable_after(days: int, mde: float, horizon: int, lasting: float) -> float:
    """Turns the detectable lift of an experiment of `horizon` days into that of one of `days`."""
    return mde * math.sqrt(lasting + (1 - lasting) * horizon / days)
