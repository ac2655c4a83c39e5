"""Whether the data depart from an assumption, by how much, and how large a departure could have been missed."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy.special import chdtri, chndtrinc

from egocluster.analysis.arrays import divide
from egocluster.analysis.rollout.estimate import Estimate
from egocluster.analysis.study import Study
from egocluster.checks import CHECKS

POWER = 0.8

NOT_OBSERVED = "That takes the interactions from starts_at to ends_at."


@dataclass(frozen=True)
class Departure:
    """A figure is None where the data cannot give it. `shift` and `missable` are differences in lift."""

    p_value: float | None = None
    shift: float | None = None
    missable: float | None = None
    """The shift that the test finds with the chance POWER."""
    subject: str | None = None
    """What departs most, where several things are tested."""


@dataclass(frozen=True)
class AssumptionRow:
    """One test of an assumption, for the check of the same name. It feeds no mart."""

    table: ClassVar[str] = "assumptions"

    check_name: str
    departure: Departure
    metric: str | None = None
    variant: str | None = None
    role: str | None = None
    relative_lift: float | None = None
    note: str | None = None
    p_adjusted: float | None = None


def test_alpha(study: Study, check: str) -> float:
    """The level at which one metric and variant is tested, so that all together have the check's own."""
    tests = len(study.settings.metrics_of("ego")) * len(study.population.variants)
    return CHECKS[check].limits["p_value"] / tests


def lift_scale(estimate: Estimate) -> float:
    """How fast the lift rises with the coefficient."""
    return float(
        divide(estimate.totals.slope(estimate.coefficient), abs(estimate.totals.level(estimate.coefficient)))
    )


def errors_to_find(alpha: float, terms: int = 1) -> float:
    """How many standard errors a joint test of so many terms finds with the chance POWER."""
    return float(np.sqrt(chndtrinc(chdtri(terms, alpha), terms, 1 - POWER)))
