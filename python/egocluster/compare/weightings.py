"""Estimators that weigh each ego's outcome by how its exposure fell, instead of comparing two variants."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from egocluster.analysis.arrays import Flags, Floats, Ints, divide
from egocluster.analysis.paper.differences import Estimator


@dataclass(frozen=True, eq=False)
class DrawnExposure:
    """Each array is draw x ego. A swing is `treated_share` less its mean over all draws."""

    swings: Floats
    held_out_swings: Floats
    treated_alters: Floats | None = None


class Adjustment:
    """What a weighted sum over egos is taken of. This one takes the outcome as it is."""

    def outcome(self, values: Floats, centre: float, weights: Floats) -> Floats:
        """The values to sum, where each ego counts by its weight."""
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
    """Its estimate is sum(coefficient x outcome) over the egos."""

    weights: Floats
    """How much each ego counts."""

    @abstractmethod
    def coefficients(self, drawn: DrawnExposure) -> Floats:
        """Draw x ego."""

    @property
    def egos(self) -> Flags:
        """Those that it speaks for."""
        return np.ones(len(self.weights), np.bool_)


class Reweighted(Weighting):
    """The exposure-reweighted linear estimator (arXiv 2103.06392; with a covariate, arXiv 2402.11070)."""

    name = "erl"

    def __init__(self, exposure_variances: Floats) -> None:
        self.weights = divide(1, exposure_variances, 0.0)

    def coefficients(self, drawn: DrawnExposure) -> Floats:
        return drawn.swings * (self.weights / len(self.weights))


class Slope(Weighting):
    """The least-squares slope of the outcome on exposure."""

    name = "exposure_slope"

    def __init__(self, n_egos: int) -> None:
        self.weights = np.ones(n_egos)

    def coefficients(self, drawn: DrawnExposure) -> Floats:
        centred = drawn.swings - drawn.swings.mean(axis=1, keepdims=True)
        return divide(centred, (centred**2).sum(axis=1, keepdims=True), 0.0)


class HorvitzThompson(Weighting):
    """For a fair coin per alter: egos whose alters all fell one way, weighted by the inverse of that chance."""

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
