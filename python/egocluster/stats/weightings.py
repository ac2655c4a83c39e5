"""Estimators that weigh each ego's outcome by how its exposure fell, instead of comparing two variants."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from egocluster.stats.arrays import Flags, Floats, Ints, divide
from egocluster.stats.estimators import Estimator


@dataclass(frozen=True, eq=False)
class DrawnExposure:
    """Each array is draw x ego. A swing is `treated_share` less its mean over all draws."""

    swings: Floats
    held_out_swings: Floats
    treated_alters: Floats | None = None


class Weighting(Estimator, ABC):
    """Its estimate is sum(coefficient x outcome) over the egos."""

    emphasis: Floats
    """How much each ego counts."""

    @abstractmethod
    def coefficients(self, drawn: DrawnExposure) -> Floats:
        """Draw x ego."""

    @property
    def egos(self) -> Flags:
        """Those that it speaks for."""
        return np.ones(len(self.emphasis), np.bool_)


class Reweighted(Weighting):
    """The exposure-reweighted linear estimator (arXiv 2103.06392; with a covariate, arXiv 2402.11070)."""

    name = "erl"

    def __init__(self, exposure_variances: Floats) -> None:
        self.emphasis = divide(1, exposure_variances, 0.0)

    def coefficients(self, drawn: DrawnExposure) -> Floats:
        return drawn.swings * (self.emphasis / len(self.emphasis))


class Slope(Weighting):
    """The least-squares slope of the outcome on exposure."""

    name = "exposure_slope"

    def __init__(self, n_egos: int) -> None:
        self.emphasis = np.ones(n_egos)

    def coefficients(self, drawn: DrawnExposure) -> Floats:
        centred = drawn.swings - drawn.swings.mean(axis=1, keepdims=True)
        return divide(centred, (centred**2).sum(axis=1, keepdims=True), 0.0)


class HorvitzThompson(Weighting):
    """For a fair coin per alter: egos whose alters all fell one way, weighted by the inverse of that chance."""

    name = "horvitz_thompson"

    def __init__(self, sizes: Ints, most_alters: float = math.inf) -> None:
        self._sizes, self.emphasis = sizes, (sizes <= most_alters).astype(np.float64)

    @property
    def egos(self) -> Flags:
        return self.emphasis > 0

    def coefficients(self, drawn: DrawnExposure) -> Floats:
        sides = (drawn.treated_alters == self._sizes) * 1.0 - (drawn.treated_alters == 0)
        return np.asarray(
            np.ldexp(sides, np.minimum(self._sizes, 256)) * self.emphasis / max(self.egos.sum(), 1)
        )
