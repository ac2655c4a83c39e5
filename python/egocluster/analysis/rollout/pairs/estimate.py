"""Turns the readings of one arm into its effect, the three parts of its lift, and the test of rivalry."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from egocluster.analysis.arrays import Floats, divide, finite
from egocluster.analysis.inference.contrasts import (
    CONSTANT,
    UNBOUNDED,
    Fit,
    one_interval,
)
from egocluster.analysis.inference.replay import critical_value, too_few_replays
from egocluster.analysis.results import Effect, Parts
from egocluster.analysis.rollout.departure import Departure, errors_to_find
from egocluster.analysis.rollout.estimate import ROLLOUT, Estimate, Totals
from egocluster.analysis.rollout.pairs.readings import Readings, as_contrast

UNEVEN = (
    "The change affects new pairs of ego and alter differently from those that had met before, so the interval is "
    "widened: spillover was measured on old pairs, and may be smaller in a launch."
)
UNDECIDED = (
    "The data cannot tell whether rivals paid for what exposed egos gained, so the interval covers both."
)


@dataclass(frozen=True, eq=False, kw_only=True)
class PairEstimate(Estimate):
    """An estimate whose interval is the union of its readings'. Its two contrasts are those of their blend."""

    readings: Readings
    never_treated_share: float = 0
    carried_share: float | None = None
    """If pairs that had met respond otherwise than new ones, the share of spillover and rivalry that counts."""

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

    @property
    def of_alters(self) -> Estimate:
        """What a plain test of the alters would say. It takes it that nothing spills over."""
        outcome, exposure = map(as_contrast, self.readings.alter_test)
        return Estimate(outcome, exposure, self.totals, None)

    def parts(self, alpha: float) -> Parts:
        """Splits the lift into its three parts. If it has no estimate, only the test of the alters is given."""
        readings, limit = self.readings, critical_value(self._sizes_by_chance, alpha)
        tested = self.of_alters.effect(alpha)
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
        return self.totals.sign * self.totals.lift_per_coefficient(self.coefficient)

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
