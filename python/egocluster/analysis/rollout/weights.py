"""How much each ego counts: how well its exposure can be foreseen, over how noisy its outcome is.

Both are learnt on the backtest, from traits that the design's own graph has too. Nothing here is from after
the start, and a poor fit costs power only.
"""

from dataclasses import dataclass

import numpy as np

from egocluster.analysis.arrays import Floats
from egocluster.analysis.metrics import Outcome
from egocluster.analysis.rollout.history import History
from egocluster.analysis.rollout.regression import Regression

PRIOR_EGOS = 500
"""The fits' prior slopes weigh as much as this many egos, which keeps a small graph from overfitting."""

WEIGHT_POWER = 0.75
"""The best weights have the power 1. A lower one loses little if the fits are right, and gains if they are not."""

MOST_EGOS = 100_000
"""A sample of this size fits five coefficients well enough."""

_FLAT, _BY_SIZE, _BY_REGULARITY = np.zeros(4), np.eye(4)[0], np.eye(4)[2]


@dataclass(frozen=True, eq=False)
class WeightModel:
    """Slopes on `History.traits`, of the logarithms of an ego's expected level and of its weights."""

    level_slopes: Floats
    slopes: Floats
    trait_range: Floats | None = None

    @classmethod
    def equal(cls) -> "WeightModel":
        return cls(_BY_SIZE, _FLAT)

    @classmethod
    def fit(cls, history: History, outcome: Outcome, foreseen: Floats) -> "WeightModel":
        """From a history and the outcome that followed it. `foreseen` is each ego's share along old edges."""
        egos = np.flatnonzero(outcome.is_known)[:: 1 + int(outcome.is_known.sum()) // MOST_EGOS]
        traits, base = history.traits[egos], np.abs(outcome.base[egos])
        if not base.any():
            return cls.equal()
        noise = outcome.without_denominator(outcome.numerator[:, None], outcome.is_known.astype(np.float64))[
            egos, 0
        ]
        if outcome.is_relative or outcome.is_ratio:
            level, expected = log_linear(traits, base, _BY_SIZE, 1.5)
            noise, prior = noise - (0 if outcome.is_ratio else expected), -_BY_REGULARITY
        else:
            level, expected, prior = _FLAT, base, _FLAT
            noise = Regression(base, list(traits.T)).residuals(noise[:, None])[:, 0]
        signal = log_linear(traits, base / expected * foreseen[egos], _FLAT, 1.5)[0]
        variance = log_linear(traits, (noise / expected) ** 2, prior, 2)[0]
        trait_range = np.quantile(traits, [0.005, 0.995], axis=0)
        return cls(
            level if level.any() else _BY_SIZE, WEIGHT_POWER * (signal - level - variance), trait_range
        )

    def regression(self, history: History, outcome: Outcome, baseline: list[Floats]) -> Regression:
        """Gives the adjustment of an outcome that follows this history. `baseline` may have NaN for no value."""
        return Regression(self._weights(history) * outcome.is_known, self._covariates(history, baseline))

    def for_spillover(self, history: History, baseline: list[Floats]) -> Regression:
        """Gives the same for the instrument of spillover. An ego with one alter has nothing to spill, and no weight."""
        weights = self._weights(history) * (1 - history.forecast.concentration).clip(0)
        return Regression(weights, self._covariates(history, baseline))

    def _weights(self, history: History) -> Floats:
        traits = history.traits if self.trait_range is None else history.traits.clip(*self.trait_range)
        return _scaled(traits @ self.slopes)

    def _covariates(self, history: History, baseline: list[Floats]) -> list[Floats]:
        return [*filled(baseline), *history.covariates(_scaled(history.traits @ self.level_slopes))]


def filled(columns: list[Floats]) -> list[Floats]:
    """Puts each column's mean in place of its missing values."""
    return [np.where(np.isnan(column), np.nanmean(column), column) for column in columns]


def _scaled(logarithms: Floats) -> Floats:
    return np.asarray(np.exp(logarithms - logarithms.max()))


def log_linear(traits: Floats, values: Floats, prior: Floats, power: float) -> tuple[Floats, Floats]:
    """Slopes and fitted means of a regression with a log link, whose variance goes with this `power` of the mean."""
    if not values.any():
        return prior, np.ones(len(values))
    design = np.column_stack([np.ones(len(traits)), traits - traits.mean(axis=0)])
    start, penalty = np.append(0.0, prior), np.diag([1e-9, *[PRIOR_EGOS] * len(prior)])
    unit = values.mean() / np.exp(design @ start).mean()
    values, coefficients = values / unit, start.copy()
    for _ in range(50):
        means = np.exp(design @ coefficients)
        scale = means ** (1 - power)
        curvature = scale * ((2 - power) * means + (power - 1) * values)
        gradient = design.T @ (scale * (values - means)) - penalty @ (coefficients - start)
        step = np.linalg.solve((design.T * curvature) @ design + penalty, gradient)
        coefficients += step / max(1, np.abs(design @ step).max())
        if np.abs(step).max() < 1e-12:
            break
    return coefficients[1:], unit * np.exp(design @ coefficients)
