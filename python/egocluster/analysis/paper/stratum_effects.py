"""Estimates one metric's effect in each stratum, by one method."""

from dataclasses import dataclass

import numpy as np

from egocluster.analysis.arrays import Flags, Floats, Ints, divide
from egocluster.analysis.inference.assignment import Assignment
from egocluster.analysis.inference.contrasts import difference
from egocluster.analysis.metrics import Values
from egocluster.analysis.paper.strata import Strata

LEAST_SEPARATION = 4
"""How many of its own standard deviations a stratum's mean contrast in exposure must reach."""


@dataclass(frozen=True, eq=False)
class Method:
    """Says how to turn a stratum's difference in outcome into its effect."""

    name: str
    exposure: Floats
    """Each ego's exposure in the real draw. The difference in outcome is divided by that in exposure."""
    full: Floats
    """Each ego's exposure if everyone were treated."""
    replayed: Floats | None
    """The sum of exposure in each replay's own clusters, by replay, cell and variant. It is None if it cannot vary."""


@dataclass(frozen=True, eq=False)
class StratumEffects:
    """Holds the strata's effects. Each array has one entry, or one row, for each stratum."""

    egos: Ints
    """The number of egos in the experiment, with a column for each variant."""
    difference: Floats
    contrast: Floats
    slope: Floats
    """The effect of one unit of exposure."""
    full: Floats
    """The population's mean exposure if everyone were treated."""
    std_error: Floats
    """The textbook error of `effect`."""
    mass: Floats
    """What the stratum counts for: its population, times its mean denominator if the metric is a ratio."""
    supported: Flags

    @property
    def effect(self) -> Floats:
        return self.slope * self.full

    @property
    def weights(self) -> Floats:
        """Gives each stratum's share of the estimate."""
        mass = np.where(self.supported, self.mass, 0.0)
        return divide(mass, mass.sum(), 0.0)


def separable_strata(strata: Strata, method: Method, replayed_egos: Floats) -> Flags:
    """Finds the strata in which the design reliably separates the variants' exposure.

    That is read from the replays, so it does not depend on the real draw.
    """
    separable = np.zeros(len(strata.population), np.bool_)
    if method.replayed is None:
        separable[strata.followed] = True
        return separable
    contrasts = difference(strata.gather(method.replayed), strata.gather(replayed_egos))
    count = np.sum(~np.isnan(contrasts), axis=0)
    mean = divide(np.nansum(contrasts, axis=0), count)
    deviation = np.sqrt(divide(np.nansum((contrasts - mean) ** 2, axis=0), np.maximum(count - 1, 0)))
    separable[strata.followed] = (mean > 0) & (mean >= LEAST_SEPARATION * deviation)
    return separable


def stratum_effects(
    strata: Strata, assignment: Assignment, values: Values, method: Method, separable: Flags, min_egos: int
) -> StratumEffects:
    """Divides each stratum's difference in outcome by its difference in exposure, and scales that to full exposure.

    A stratum is supported if it is `separable` and has `min_egos` in each variant.
    """
    members, n_strata = assignment.members, len(strata.population)
    of_member = strata.of_ego[members]
    slots = 2 * of_member + assignment.variants

    def sums(column: Floats) -> Floats:
        return np.asarray(np.bincount(slots, column, minlength=2 * n_strata), np.float64).reshape(-1, 2)

    egos = np.bincount(slots, minlength=2 * n_strata).reshape(-1, 2)
    outcome, weight = values.centred[members], values.weight[members]
    exposure, weights = weight * method.exposure[members], sums(weight)
    differences, contrasts = difference(sums(outcome), weights), difference(sums(exposure), weights)
    slopes = divide(differences, contrasts)

    residual = outcome - slopes[of_member] * exposure
    residual -= divide(sums(residual), weights).ravel()[slots] * weight
    variances = divide(sums(residual**2) * egos, (egos - 1) * weights**2).sum(axis=1)

    mass, full = strata.population.astype(np.float64), strata.sums(method.full) / strata.population
    if values.is_ratio:
        # The pruned egos' denominators may be unknown, so those in the experiment speak for the stratum.
        mean_weight = divide(weights.sum(axis=1), egos.sum(axis=1))
        weight_at_full_exposure = divide(
            sums(weight * method.full[members]).sum(axis=1), sums(method.full[members]).sum(axis=1)
        )
        mass, full = mass * mean_weight, full * divide(weight_at_full_exposure, mean_weight)
    supported = separable & (egos.min(axis=1) >= min_egos) & ~np.isnan(slopes * full)
    errors = divide(np.sqrt(variances), np.abs(contrasts)) * np.abs(full)
    return StratumEffects(egos, differences, contrasts, slopes, full, errors, mass, supported)
