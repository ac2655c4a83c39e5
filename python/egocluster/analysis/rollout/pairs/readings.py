"""Solves the instruments' sums for the lift, the spillover and the rivalry.

The three instruments identify all three, but rivalry is often measured very poorly. It normally takes back some part of
the spillover, between none and all. So there are three readings of the data: with no rivalry, with full rivalry, and
with rivalry left free between those bounds. Each is a fit by the generalised method of moments. The interval holds
every lift that some reading accepts, and a reading that fits badly accepts less. That is a likelihood-ratio test under
the bounds, with its critical value taken from the replays. If the data reject the bounds themselves, they are dropped.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise, product

import numpy as np

from egocluster.analysis.arrays import ROUNDING, Floats, divide
from egocluster.analysis.inference.contrasts import (
    Contrast,
    Span,
    fieller,
)

BOUNDS_REJECTED = 6.63
"""A misfit above this, the 1% point of a chi-squared distribution, rejects the bounds on rivalry."""

CHANCE_MISFIT = 1
"""A true reading misfits by this much on average, so that is not held against it.

Without this allowance, a truth that lies on a bound would be missed too often, and nearly always on one side.
"""

CONTRADICTED = 2.58
"""Some of the pairs contradict the fit if they are this many standard errors from it."""

_WHOLE_LINE = (-math.inf, math.inf)


@dataclass(frozen=True, eq=False)
class Reading:
    """One fit of the effects. Their vector has the lift first, and ends with the spillover and the rivalry."""

    sums: Floats
    """Draw x instrument x (the outcome, then each effect's term), scaled so that the instruments' noise is white."""
    solver: Floats
    """Effect x instrument: turns the outcome's sums into the effects."""
    covariance: Floats

    @classmethod
    def fit(cls, sums: Floats, free: Floats) -> "Reading":
        """Fits the effects that are sums of the columns of `free`."""
        terms = sums[0, :, 1:] @ free
        information = terms.T @ terms
        # The ridge gives a vast error to an effect that no instrument moves, where a plain inverse would fail.
        ridge = 1e-12 * (np.trace(information) or 1) * np.eye(len(information))
        covariance = free @ np.linalg.inv(information + ridge) @ free.T
        return cls(sums, covariance @ sums[0, :, 1:].T, covariance)

    @cached_property
    def effects(self) -> Floats:
        return np.asarray(self.solver @ self.sums[0, :, 0])

    @cached_property
    def misfit(self) -> float:
        """Hansen's J statistic."""
        return float(np.sum((self.sums[0] @ np.append(1, -self.effects)) ** 2))

    def line(self, target: Floats) -> tuple[Floats, Floats]:
        """Gives the effects that fit best when their sum with `target` is zero, and how they move as it rises by 1."""
        direction = divide(self.covariance @ target, target @ self.covariance @ target, 0.0)
        return self.effects - direction * (target @ self.effects), direction

    def contrasts(self, target: Floats) -> Floats:
        """Gives two rows of draws. The first less any value of the target times the second tests that value."""
        (origin, direction), combined = self.line(target), (target @ self.solver) @ self.sums
        return np.array([combined @ np.append(1, -origin), combined[:, 1:] @ direction])


def as_contrast(draws: Floats) -> Contrast:
    return Contrast(float(draws[0]), draws[1:])


def _is_within_bounds(effects: Floats) -> bool:
    spillover, rivalry = effects[-2:]
    return bool(rivalry * (spillover + rivalry) <= 0)


@dataclass(frozen=True, eq=False)
class Readings:
    without_rivalry: Reading
    with_full_rivalry: Reading
    free: Reading
    alter_test: Floats
    """The two contrasts of the first instrument alone, which takes it that nothing spills over."""

    @classmethod
    def fit(cls, sums: Floats, is_relative: bool) -> "Readings":
        """`sums` is draw x instrument x (the outcome, then each effect's term). Each lift has a first instrument."""
        lifts = sums.shape[2] - 3
        guesses = [divide(sums[0, place, 0], sums[0, place, 1 + place], 0.0) for place in range(lifts)]
        untreated = sums @ [1, *-np.clip(guesses, *((-0.9, 4) if is_relative else _WHOLE_LINE)), 0, 0]
        # The second part keeps the scale sensible for an outcome that the effects explain exactly.
        noise = untreated.T @ untreated + 1e-12 * np.einsum("dit,djt->ij", sums, sums)
        scales = divide(1, np.sqrt(np.diag(noise) / len(sums)), 0.0)
        sizes, directions = np.linalg.eigh(noise / len(sums) * np.outer(scales, scales))
        kept = sizes > 1e-8
        white = ((directions[:, kept] / np.sqrt(sizes[kept])).T * scales) @ sums

        each = np.eye(lifts + 2)
        cancelling = np.column_stack([each[:, :-2], each[-2] - each[-1]])
        neither, full, free = (Reading.fit(white, columns) for columns in (each[:, :-1], cancelling, each))
        return cls(neither, full, free, alter_test=sums[:, 0, :2].T)

    def target(self, lift: float = 0, spillover: float = 0, rivalry: float = 0) -> Floats:
        return np.array([lift, *[0] * (len(self.free.effects) - 3), spillover, rivalry], np.float64)

    @cached_property
    def least_misfit(self) -> float:
        """That of the best fit within the bounds."""
        if _is_within_bounds(self.free.effects):
            return self.free.misfit
        return min(self.without_rivalry.misfit, self.with_full_rivalry.misfit)

    @property
    def are_bounds_rejected(self) -> bool:
        return self.least_misfit - self.free.misfit > BOUNDS_REJECTED

    @cached_property
    def blend(self) -> list[tuple[float, Reading]]:
        """The readings whose weighted mean is the estimate.

        It moves from no rivalry towards the free reading as far as the data can tell them apart: that is the posterior
        mean if rivalry is expected to be about as large as the spillover.
        """
        if self.are_bounds_rejected:
            return [(1, self.free)]
        expected = self.without_rivalry.effects[-2] ** 2
        weight = float(divide(expected, expected + self.free.covariance[-1, -1], 0.0))
        effects = (1 - weight) * self.without_rivalry.effects + weight * self.free.effects
        if _is_within_bounds(effects):
            return [(1 - weight, self.without_rivalry), (weight, self.free)]
        return [(1, self.without_rivalry if effects[-2] * effects[-1] > 0 else self.with_full_rivalry)]

    @cached_property
    def effects(self) -> Floats:
        return np.asarray(sum(weight * reading.effects for weight, reading in self.blend))

    def contrasts(self, target: Floats) -> tuple[Contrast, Contrast]:
        """Gives the two contrasts of the estimate of a target."""
        outcome, exposure = np.sum(
            [weight * reading.contrasts(target) for weight, reading in self.blend], axis=0
        )
        return as_contrast(outcome), as_contrast(exposure)

    def contradicted_by(self, sums: Floats) -> bool:
        """Says whether another instrument's sums, as draw x term, are further from the fit than chance explains."""
        untreated = np.append(1, -self.effects)
        solver = np.sum([weight * reading.solver for weight, reading in self.blend], axis=0)
        errors = self.free.sums @ untreated @ solver.T
        left = sums @ untreated - errors @ sums[0, 1:]
        return bool(abs(sums[0] @ untreated) > CONTRADICTED * left[1:].std() + ROUNDING * np.abs(sums).max())

    def accepted(self, target: Floats, limit: float) -> list[Span]:
        """Finds the values of the target that some reading accepts, within `limit` standard errors."""
        if math.isinf(limit):
            return [_WHOLE_LINE]
        spans = []
        for reading, handicap in self._tested:
            if handicap > limit**2:
                continue
            if not target @ reading.covariance @ target:
                spans.append((0.0, 0.0))
                continue
            outcome, exposure = map(as_contrast, reading.contrasts(target))
            found = fieller(outcome, exposure, math.sqrt(limit**2 - handicap))
            overlaps = (
                (max(first[0], second[0]), min(first[1], second[1]))
                for first, second in product(found, self._allowed(reading, target))
            )
            spans += [(low, high) for low, high in overlaps if low <= high]
        return spans

    def distance_from_zero(self, target: Floats) -> float:
        """Gives the least `limit` at which zero is accepted."""
        squares = []
        for reading, handicap in self._tested:
            if any(low <= 0 <= high for low, high in self._allowed(reading, target)):
                at_zero = reading.contrasts(target)[0]
                squares.append(handicap + float(divide(at_zero[0] ** 2, np.mean(at_zero[1:] ** 2), 0.0)))
        return math.sqrt(max(min(squares), 0))

    def is_rivalry_undecided(self, limit: float) -> bool:
        """Says whether both no rivalry and full rivalry fit, and their lifts are further apart than chance explains."""
        neither, full = self.without_rivalry, self.with_full_rivalry
        do_both_fit = all(handicap < limit**2 for _, handicap in self._tested)
        is_apart = abs(neither.effects[0] - full.effects[0]) > limit * math.sqrt(neither.covariance[0, 0])
        return bool(do_both_fit and is_apart and not self.are_bounds_rejected)

    @property
    def _tested(self) -> list[tuple[Reading, float]]:
        """Each reading that counts, with the excess of its misfit over the best one's."""
        if self.are_bounds_rejected:
            return [(self.free, 0)]
        bounds = (self.without_rivalry, self.with_full_rivalry)
        at_bounds = [(bound, max(bound.misfit - self.least_misfit - CHANCE_MISFIT, 0)) for bound in bounds]
        return [*at_bounds, (self.free, self.free.misfit - self.least_misfit)]

    def _allowed(self, reading: Reading, target: Floats) -> list[Span]:
        """Finds the values of the target at which a reading keeps within the bounds."""
        if reading is not self.free or self.are_bounds_rejected:
            return [_WHOLE_LINE]
        origin, direction = reading.line(target)
        bounds = (self.target(rivalry=1), self.target(spillover=1, rivalry=1))
        crossings = sorted(
            float(-(bound @ origin) / slope) for bound in bounds if (slope := bound @ direction)
        )
        pieces = list(pairwise([-math.inf, *crossings, math.inf]))
        return [piece for piece in pieces if _is_within_bounds(origin + direction * _point_in(piece))]


def _point_in(span: Span) -> float:
    low, high = span
    if math.isinf(low):
        return 0 if math.isinf(high) else high - 1 - abs(high)
    return low + 1 + abs(low) if math.isinf(high) else (low + high) / 2


def borrowing(own: Floats, whole: Floats) -> Floats:
    """Joins a group's first instrument to the market's three, so that it shares their spillover and rivalry."""
    joined = np.zeros((len(own), 4, 5))
    joined[:, 0, [0, 1, 3, 4]], joined[:, 1:, [0, 2, 3, 4]] = own[:, 0], whole
    return joined
