"""Solves the instruments' sums for the lift, the spillover and the rivalry.

The three instruments identify all three, but rivalry is often measured very poorly. It normally takes back some part of
the spillover, between none and all. So there are three readings of the data: with no rivalry, with full rivalry, and
with rivalry left free between those bounds. Each is a fit by the generalised method of moments. The interval holds
every lift that some reading accepts, and a reading that fits badly accepts less. That is a likelihood-ratio test under
the bounds, with its critical value taken from the replays. If the data reject the bounds themselves, they are dropped.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise, product

import numpy as np

from egocluster.analysis.arrays import ROUNDING, Floats, divide, finite
from egocluster.analysis.inference.contrasts import (
    CONSTANT,
    UNBOUNDED,
    Contrast,
    Fit,
    Span,
    fieller,
    one_interval,
)
from egocluster.analysis.inference.replay import critical_value, too_few_replays
from egocluster.analysis.results import Effect, Parts
from egocluster.analysis.rollout.departure import Departure, errors_to_find
from egocluster.analysis.rollout.estimate import ROLLOUT, Estimate, Totals

BOUNDS_REJECTED = 6.63
"""A misfit above this, the 1% point of a chi-squared distribution, rejects the bounds on rivalry."""

CHANCE_MISFIT = 1
"""A true reading misfits by this much on average, so that is not held against it.

Without this allowance, a truth that lies on a bound would be missed too often, and nearly always on one side.
"""

CONTRADICTED = 2.58
"""Some of the pairs contradict the fit if they are this many standard errors from it."""

UNEVEN = (
    "The change acts otherwise on pairs that had met than on new ones. Spillover is measured along the first kind, and "
    "alters who could never be treated have only the second. The interval allows that neither carries over."
)
UNDECIDED = (
    "The data cannot tell whether rivals paid for what exposed egos gained, so the interval covers both."
)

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


def _contrast(draws: Floats) -> Contrast:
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
        return _contrast(outcome), _contrast(exposure)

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
            outcome, exposure = map(_contrast, reading.contrasts(target))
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


@dataclass(frozen=True, eq=False, kw_only=True)
class PairEstimate(Estimate):
    """An estimate whose interval is the union of its readings'. Its two contrasts are those of their blend."""

    readings: Readings
    never_treated_share: float = 0
    carried_share: float | None = None
    """If pairs that had met respond otherwise than new ones, the share of spillover and rivalry that the lift counts.
    """

    @classmethod
    def of(cls, readings: Readings, totals: Totals, effective_egos: float | None) -> "PairEstimate":
        return cls(*readings.contrasts(readings.target(lift=1)), totals, effective_egos, readings=readings)

    def allowing_for(self, foreseen: Floats) -> "PairEstimate":
        """Allows for a change that is uneven, given the first instrument's sums on the pairs that had met.

        Spillover is measured by treating an ego's past alters. If egos respond to exposure, it all carries over to a
        launch. If they respond to their business, it shrinks as far as the direct effect on all pairs is smaller than
        on those that had met. The estimate lies midway.
        """
        readings = self.readings
        if not readings.contradicted_by(foreseen):
            return self
        on_all = divide(readings.alter_test[0, 0], readings.alter_test[1, 0], 0.0)
        on_foreseen = divide(foreseen[0, 0], foreseen[0, 1], 0.0)
        share = (1 + float(divide(on_all, on_foreseen, 1.0).clip(0, 1))) / 2
        outcome, exposure = readings.contrasts(readings.target(1, share - 1, share - 1))
        return replace(self, outcome=outcome, exposure=exposure, carried_share=share)

    def fit(self, alpha: float) -> Fit:
        sizes = self._sizes_by_chance
        fit = self.fit_within(critical_value(sizes, alpha), alpha)
        if CONSTANT in fit.notes:
            return fit
        p_value = (1 + int(np.sum(sizes >= self._distance_from_zero))) / (1 + len(sizes))
        return replace(fit, p_value=p_value, notes=(*fit.notes, *too_few_replays(len(sizes), alpha)))

    def fit_within(self, limit: float, alpha: float) -> Fit:
        if not self.outcome.observed and not self.outcome.noise.any():
            return Fit(0.0, 1.0, 1.0, notes=(CONSTANT,))
        rejects_zero = self._distance_from_zero > limit
        spans = [span for target in self._possible_lifts for span in self.readings.accepted(target, limit)]
        (low, high), notes = one_interval(spans, self.coefficient, rejects_zero)
        if UNBOUNDED not in notes and self.readings.is_rivalry_undecided(limit):
            notes = (*notes, UNDECIDED)
        if UNBOUNDED not in notes and self.carried_share:
            reached = max(1 - self.never_treated_share, 1e-9)
            low, high, notes = min(low, low * reached), max(high, high * reached), (*notes, UNEVEN)
        error = float(divide(self.errors.std(ddof=1), abs(self.exposure.observed)))
        return Fit(self.coefficient, 1.0, float(not rejects_zero), error, low, high, notes)

    def parts(self, alpha: float) -> Parts:
        """Splits the lift into its three parts. If it has no estimate, only the test of the alters is given."""
        readings, limit = self.readings, critical_value(self._sizes_by_chance, alpha)
        outcome, exposure = map(_contrast, readings.alter_test)
        tested = Estimate(outcome, exposure, self.totals, None).effect(alpha)
        found = Parts(
            alter_test_lift=tested.relative_lift,
            alter_test_ci_low=tested.relative_ci_low,
            alter_test_ci_high=tested.relative_ci_high,
            never_treated_share=self.never_treated_share,
        )
        lift = self.effect(alpha).relative_lift
        if lift is None:
            return found
        targets = {
            "direct": readings.target(1, -1, -1),
            "spillover": readings.target(spillover=1),
            "rivalry": readings.target(rivalry=1),
        }
        columns = {
            f"{name}_{suffix}": value
            for name, target in targets.items()
            for suffix, value in zip(("lift", "ci_low", "ci_high"), self._lifts(target, alpha), strict=True)
        }
        return replace(found, **columns, is_rivalry_undecided=readings.is_rivalry_undecided(limit))

    def effect_by_path(self, alpha: float, *, own: bool) -> Effect:
        """Gives the effect of the egos' own exposure alone, which leaves out rivalry, or else of rivalry alone."""
        whole, readings = self.effect(alpha), self.readings
        if whole.relative_lift is None or whole.control_level is None:
            return ROLLOUT.blank(whole.note)
        target = readings.target(1, 0, -1) if own else readings.target(rivalry=1)
        lifts, level = self._lifts(target, alpha), abs(whole.control_level)
        estimate, low, high = (lift and lift * level for lift in lifts)
        return replace(
            ROLLOUT.blank(),
            estimate=estimate,
            ci_low=low,
            ci_high=high,
            is_unbounded=low is None or high is None,
            relative_lift=lifts[0],
            relative_ci_low=lifts[1],
            relative_ci_high=lifts[2],
            control_level=whole.control_level,
        )

    def _lifts(self, target: Floats, alpha: float) -> tuple[float | None, float | None, float | None]:
        """Gives a sum of the effects as a lift, with the two ends of its interval."""
        spans = self.readings.accepted(target, critical_value(self._sizes_by_chance, alpha))
        lifts = self._lift_per_coefficient * np.array([target @ self._effects, *np.ravel(spans)])
        return finite(lifts[0]), finite(lifts.min()), finite(lifts.max())

    @property
    def _effects(self) -> Floats:
        """The effects that the lift is the sum of."""
        effects = self.readings.effects
        return np.array([self.coefficient, *effects[1:-2], *effects[-2:] * (self.carried_share or 1)])

    @property
    def _lift_per_coefficient(self) -> float:
        totals = self.totals
        return totals.sign * (
            1 if totals.is_relative else float(divide(totals.reachable, abs(totals.level(self.coefficient))))
        )

    def rivalry_departure(self, alpha: float) -> Departure:
        """Tests whether there is any rivalry, with no bounds on it."""
        neither, free = self.readings.without_rivalry, self.readings.free
        outcome, exposure = free.contrasts(self.readings.target(rivalry=1))
        if not outcome[1:].any() or exposure[0] < 0.5:
            return Departure()
        scale = self._lift_per_coefficient
        moved = abs(free.line(self.readings.target(rivalry=1))[1][0] * scale)
        return Departure(
            p_value=float(np.mean(np.abs(outcome) >= abs(outcome[0]))),
            shift=finite(scale * (self.coefficient - neither.effects[0])),
            missable=finite(moved * outcome[1:].std() * errors_to_find(alpha)),
        )

    @cached_property
    def _sizes_by_chance(self) -> Floats:
        """How many standard errors from zero each replay is, if there is no effect."""
        noise = self.outcome.noise
        return divide(np.abs(noise), np.sqrt(np.mean(noise**2)), 0.0)

    @property
    def _possible_lifts(self) -> list[Floats]:
        """The targets that the interval covers: the lift and, if the change is uneven, the direct effect alone."""
        return [
            self.readings.target(lift=1),
            *([self.readings.target(1, -1, -1)] if self.carried_share else []),
        ]

    @cached_property
    def _distance_from_zero(self) -> float:
        targets = self._possible_lifts
        if len({np.sign(target @ self.readings.effects) for target in targets}) > 1:
            return 0
        return min(map(self.readings.distance_from_zero, targets))


def borrowing(own: Floats, whole: Floats) -> Floats:
    """Joins a group's first instrument to the market's three, so that it shares their spillover and rivalry."""
    joined = np.zeros((len(own), 4, 5))
    joined[:, 0, [0, 1, 3, 4]], joined[:, 1:, [0, 2, 3, 4]] = own[:, 0], whole
    return joined


def estimates_of_arms(
    by_arm: Sequence[Readings], totals: Sequence[Totals], effective_egos: float | None
) -> list[PairEstimate]:
    """Gives each arm's estimate, on a level from which the other arms' effects have been taken out."""
    lifts = [float(readings.effects[0]) for readings in by_arm]
    added = [
        own.numerator - own.level(float(np.clip(lift, -0.8, 4)) if own.is_relative else lift)
        for own, lift in zip(totals, lifts, strict=True)
    ]
    estimates = []
    for arm, (readings, own) in enumerate(zip(by_arm, totals, strict=True)):
        others = sum(added) - added[arm]
        own = replace(
            own, numerator=own.numerator - others, reachable=own.reachable - others * own.is_relative
        )
        estimates.append(PairEstimate.of(readings, own, effective_egos))
    return estimates
