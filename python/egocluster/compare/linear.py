"""Estimators that weigh each ego's outcome by how its exposure fell, instead of comparing two variants."""

from collections.abc import Mapping
from dataclasses import replace
from statistics import NormalDist

import numpy as np

from egocluster.compare.ground import Ground
from egocluster.compare.row import Row
from egocluster.graph.arrays import Bools, Floats
from egocluster.stats.arrays import divide, finite
from egocluster.stats.metrics import Values
from egocluster.stats.power import Power, persistence


class Tally:
    """Collects one estimator, sum(coefficient x outcome) over the drawn egos, block by block."""

    def __init__(self, ground: Ground, outcomes: Mapping[str, Floats], egos: Bools | None = None) -> None:
        """`egos` marks, among the drawn, those that the estimator speaks for, if not all."""
        self._ground, self._outcomes = ground, outcomes
        self._egos = np.ones(int(ground.drawn.sum()), np.bool_) if egos is None else egos
        self._estimates: dict[str, list[Floats]] = {name: [] for name in outcomes}
        self._responses: list[Floats] = []
        self._later_responses: list[Floats] = []

    def add(self, coefficients: Floats, swings: Floats, later_swings: Floats) -> None:
        """All are draw x drawn ego. A swing is `treated_share` less its mean, here or on held-out edges."""
        self._responses.append(np.einsum("de,de->d", coefficients, swings))
        self._later_responses.append(np.einsum("de,de->d", coefficients, later_swings))
        for name, outcome in self._outcomes.items():
            self._estimates[name].append(np.einsum("de,e->d", coefficients, outcome))

    def row(self, on: Row, design: str, parameter: str, note: str) -> Row:
        """The estimator's row, with the structure of the design that it was used `on`."""
        responses = np.concatenate(self._responses)
        recovered = float(responses.mean())
        structure = replace(
            on.structure,
            ego_coverage=float(self._egos.sum() / self._ground.graph.n_egos),
            exposure_persistence=persistence(np.concatenate(self._later_responses), responses),
        )
        powers = {name: self._power(name, recovered) for name in self._outcomes}
        return replace(
            on,
            design=design,
            parameter=parameter,
            note=note,
            structure=structure,
            powers=powers,
            bias=recovered - 1,
        )

    def _power(self, name: str, recovered: float) -> Power:
        ground, estimates = self._ground, np.concatenate(self._estimates[name])
        if not recovered > 0 or len(estimates) < 2:
            return Power(note="In these draws the estimator never responded to exposure.")
        outcome = self._outcomes[name][self._egos]
        if outcome.min() == outcome.max():
            return Power(note="The outcome, as this estimator takes it, does not vary among these egos.")
        reach = NormalDist().inv_cdf(1 - ground.alpha / 2) + NormalDist().inv_cdf(ground.power)
        mde = reach * float(estimates.std(ddof=1)) / recovered
        level = per_ego(ground.metrics[name], ground.drawn)[self._egos].mean()
        return Power(mde=finite(mde), mde_relative=finite(divide(mde, np.abs(level))))


def per_ego(values: Values, drawn: Bools) -> Floats:
    """One number per drawn ego whose mean is the metric. For a ratio, its first-order expansion."""
    return values.centre + values.centred[drawn] / (values.weight[drawn].mean() or 1)


def plain_outcomes(ground: Ground) -> dict[str, Floats]:
    return {name: per_ego(values, ground.drawn) for name, values in ground.metrics.items()}


def adjusted_outcomes(ground: Ground, variances: Floats) -> dict[str, Floats]:
    """Outcomes less what the ego's weight in the graph, and its logarithm, predict."""
    weight = ground.graph.totals[ground.drawn] / ground.graph.totals.max()
    covariates = np.column_stack([np.ones(len(weight)), weight, np.log(weight)])
    emphasis = np.sqrt(precisions(variances))
    adjusted = {}
    for name, outcome in plain_outcomes(ground).items():
        centred = outcome - ground.metrics[name].centre
        fit = np.linalg.lstsq(covariates * emphasis[:, None], centred * emphasis)[0]
        residual = centred - covariates @ fit
        is_rounding = np.abs(residual).max() <= 1e-6 * np.abs(centred).max()
        adjusted[name] = np.zeros_like(residual) if is_rounding else residual
    return adjusted


def precisions(variances: Floats) -> Floats:
    return np.divide(1, variances, out=np.zeros_like(variances), where=variances > 0)
