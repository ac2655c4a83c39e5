"""Defines and simulates the estimators that weight each ego's outcome by how its exposure fell.

They do not compare two variants of egos, so they suit designs in which egos have none.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace

import numpy as np

from egocluster.analysis.arrays import Flags, Floats, Ints, divide, finite
from egocluster.analysis.paper.differences import Estimator, NullDraws
from egocluster.analysis.paper.power import Power, persistence
from egocluster.compare.candidates import Candidate, ComparisonSetup
from egocluster.graph.exposure import EdgesByEgo


@dataclass(frozen=True, eq=False)
class DrawnExposure:
    """Holds the egos' exposure in a block of draws. Each array has a row for each draw and a column for each ego."""

    centred_shares: Floats
    """Each ego's `treated_share`, less its mean over all draws."""
    centred_held_out_shares: Floats
    treated_alters: Floats | None = None


class Adjustment:
    """Prepares the outcome before it is weighted. This base class leaves it as it is."""

    def outcome(self, values: Floats, centre: float, weights: Floats) -> Floats:
        """Gives the values to sum, where each ego counts by its weight."""
        return values


UNADJUSTED = Adjustment()


class Centred(Adjustment):
    def outcome(self, values: Floats, centre: float, weights: Floats) -> Floats:
        return values - centre


class GraphWeight(Adjustment):
    """Takes out what the ego's weight in the graph, and its logarithm, predict."""

    def __init__(self, weight: Floats) -> None:
        self._covariates = np.column_stack([np.ones(len(weight)), weight, np.log(weight)])

    def outcome(self, values: Floats, centre: float, weights: Floats) -> Floats:
        centred, root = values - centre, np.sqrt(weights)
        residual = (
            centred - self._covariates @ np.linalg.lstsq(self._covariates * root[:, None], centred * root)[0]
        )
        is_rounding = np.abs(residual).max() <= 1e-6 * np.abs(centred).max()
        return np.zeros_like(residual) if is_rounding else residual


class Weighting(Estimator, ABC):
    """Estimates the effect as the sum over the egos of a coefficient times the outcome."""

    weights: Floats
    """How much each ego counts."""

    @abstractmethod
    def coefficients(self, drawn: DrawnExposure) -> Floats:
        """Gives each ego's coefficient, with a row for each draw."""

    @property
    def egos(self) -> Flags:
        """Marks the egos that the estimate speaks for."""
        return np.ones(len(self.weights), np.bool_)


class Reweighted(Weighting):
    """This is the exposure-reweighted linear estimator (arXiv 2103.06392; with a covariate, arXiv 2402.11070)."""

    name = "erl"

    def __init__(self, exposure_variances: Floats) -> None:
        self.weights = divide(1, exposure_variances, 0.0)

    def coefficients(self, drawn: DrawnExposure) -> Floats:
        return drawn.centred_shares * (self.weights / len(self.weights))


class Slope(Weighting):
    """Estimates the effect as the least-squares slope of the outcome on exposure."""

    name = "exposure_slope"

    def __init__(self, n_egos: int) -> None:
        self.weights = np.ones(n_egos)

    def coefficients(self, drawn: DrawnExposure) -> Floats:
        centred = drawn.centred_shares - drawn.centred_shares.mean(axis=1, keepdims=True)
        return divide(centred, (centred**2).sum(axis=1, keepdims=True), 0.0)


class HorvitzThompson(Weighting):
    """Compares egos whose alters all fell one way, weighted by the inverse of that chance under fair coins."""

    name = "horvitz_thompson"

    def __init__(self, sizes: Ints, most_alters: float = math.inf) -> None:
        self._sizes, self.weights = sizes, (sizes <= most_alters).astype(np.float64)

    @property
    def egos(self) -> Flags:
        return self.weights > 0

    def coefficients(self, drawn: DrawnExposure) -> Floats:
        sides = (drawn.treated_alters == self._sizes) * 1.0 - (drawn.treated_alters == 0)
        return np.asarray(
            np.ldexp(sides, np.minimum(self._sizes, 256)) * self.weights / max(self.egos.sum(), 1)
        )


class Simulation:
    """Follows one weighting estimator through the draws of a design, and reports its bias and power."""

    def __init__(
        self, setup: ComparisonSetup, estimator: Weighting, adjustment: Adjustment = UNADJUSTED
    ) -> None:
        self._setup, self._estimator, drawn = setup, estimator, setup.drawn
        # Each drawn ego gets one number, whose mean is the metric. A ratio is linearised by the delta method.
        self._levels = {
            name: values.centre + values.centred[drawn] / (values.weight[drawn].mean() or 1)
            for name, values in setup.metrics.items()
        }
        self._outcomes = {
            name: adjustment.outcome(levels, setup.metrics[name].centre, estimator.weights)
            for name, levels in self._levels.items()
        }
        self._sums: list[Floats] = []

    def add(self, drawn: DrawnExposure) -> None:
        """Applies the estimator to one more block of draws."""
        coefficients = self._estimator.coefficients(drawn)
        responses = [
            np.einsum("de,de->d", coefficients, shares)
            for shares in (drawn.centred_shares, drawn.centred_held_out_shares)
        ]
        estimates = [np.einsum("de,e->d", coefficients, outcome) for outcome in self._outcomes.values()]
        self._sums.append(np.stack([*responses, *estimates]))

    def row(self, on: Candidate, parameter: str, note: str, prefix: str = "") -> Candidate:
        """Reports the estimator, with the structure of the design that it was used `on`."""
        responses, held_out, *estimates = np.hstack(self._sums)
        structure = replace(
            on.structure,
            ego_coverage=float(self._estimator.egos.sum() / self._setup.graph.n_egos),
            exposure_persistence=persistence(held_out, responses),
        )
        by_metric = zip(self._outcomes, estimates, strict=True)
        return replace(
            on,
            design=prefix + self._estimator.name,
            parameter=parameter,
            note=note,
            structure=structure,
            powers={name: self._power(name, NullDraws(outcomes, responses)) for name, outcomes in by_metric},
            bias=float(responses.mean()) - 1,
        )

    def _power(self, name: str, draws: NullDraws) -> Power:
        mde = self._estimator.detectable(draws, self._setup.alpha, self._setup.power)
        if mde is None:
            return Power(note="In these draws the estimator never responded to exposure.")
        if not np.ptp(self._outcomes[name][self._estimator.egos]):
            return Power(note="The outcome, as this estimator takes it, does not vary among these egos.")
        return Power(
            mde=mde, mde_relative=finite(divide(mde, abs(self._levels[name][self._estimator.egos].mean())))
        )


def exposure_of(setup: ComparisonSetup, treated_alters: Ints, lanes: int) -> DrawnExposure:
    """Measures the drawn egos' exposure in a block of draws, each of which treats an alter with chance one half."""

    def on(edges: EdgesByEgo) -> Floats:
        whole = edges.shares(np.ones_like(treated_alters), 1)
        return (edges.shares(treated_alters, lanes) - whole / 2)[setup.drawn].T

    own, held_out = on(setup.own_edges), setup.held_out_edges
    return DrawnExposure(own, np.full_like(own, np.nan) if held_out is None else on(held_out))
