"""Turns an estimator's contrasts into an effect and a lift with their intervals, or into nulls with their reason."""

import math
from dataclasses import dataclass, replace

from egocluster.analysis.arrays import Floats, divide, finite
from egocluster.analysis.inference.contrasts import (
    CONSTANT,
    Contrast,
    Fit,
    fieller,
    one_interval,
    relative_lift,
)
from egocluster.analysis.inference.replay import invert
from egocluster.analysis.paper.differences import Estimator
from egocluster.analysis.results import Effect

NOT_EXPOSED = "Nobody with a value met a treated alter, so there is no effect to size."
TOO_WEAK = "The interval is unbounded, so there is no estimate: the draw moved exposure too little."
NOT_PROPORTIONAL = "No lift in proportion fits these outcomes. Give the metric `scale: absolute`."
WRONG_WAY = (
    "The draw did not raise exposure, so any size would have the wrong sign. Check that the interactions are those "
    "through which the change acts."
)
NO_FLOOR = (
    "The lift may be -100%, and then nothing shows what treated alters would have done. So the effect has no "
    "lower bound in the metric's units."
)
ZERO_LEVEL = "The level with no alter treated may be zero, so the lift has no bound."


class Rollout(Estimator):
    name = "rollout"

    def blank(self, note: str | None = None) -> Effect:
        return Effect(self.name, "regression", "replay", note=note)


ROLLOUT = Rollout()


@dataclass(frozen=True)
class Totals:
    """Sums over some egos that turn one arm's coefficient, a lift or an absolute effect, into the metric's terms."""

    is_relative: bool
    numerator: float
    """Without the effects of the other arms."""
    denominator: float
    exposed: float
    """The base that met this arm."""
    reachable: float
    """The base that a launch would treat."""
    sign: int = 1
    """That of the outcome. The sums here have it taken out."""

    def level(self, coefficient: float) -> float:
        """Gives the numerator with no alter treated."""
        return self.numerator - self._removed(coefficient)

    def gain(self, coefficient: float) -> float:
        """Gives what a full rollout adds to the numerator."""
        if math.isinf(coefficient):
            return coefficient
        return coefficient * (self.reachable - (self._removed(coefficient) if self.is_relative else 0))

    def slope(self, coefficient: float) -> float:
        """Says how fast the gain rises with the coefficient."""
        return self.reachable - self.is_relative * self.exposed * (
            1 - (1 + self.is_relative * coefficient) ** -2
        )

    def lift(self, coefficient: float) -> float:
        if math.isinf(coefficient) or coefficient == -1:
            return coefficient
        return float(divide(self.gain(coefficient), abs(self.level(coefficient))))

    def lift_per_coefficient(self, coefficient: float) -> float:
        """Gives the factor from a coefficient to a lift. For a relative one, it is the share that a launch treats."""
        if self.is_relative:
            return 1 - float(divide(self.numerator - self.reachable, self.level(coefficient), 0.0))
        return float(divide(self.reachable, abs(self.level(coefficient))))

    def _removed(self, coefficient: float) -> float:
        if not self.is_relative:
            return coefficient * self.exposed
        return float(divide(coefficient, 1 + coefficient, -math.inf)) * self.exposed


@dataclass(frozen=True)
class Widening:
    """Says that the true effect may be the measured one times any factor in a range, and why."""

    least: float
    most: float
    note: str

    def applied(self, fit: Fit) -> Fit:
        if not math.isfinite(fit.high - fit.low):
            return fit
        ends = [end * factor for end in (fit.low, fit.high) for factor in (self.least, self.most, 1)]
        # A test of the measured effect says nothing of one whose sign may be the other.
        p_value = fit.p_value if self.least > 0 else math.nan
        return replace(fit, low=min(ends), high=max(ends), p_value=p_value, notes=(*fit.notes, self.note))


@dataclass(frozen=True, eq=False)
class Estimate:
    """One arm's effect on one metric, before any level of confidence is chosen.

    The true coefficient is the one at which `outcome - coefficient * exposure` is like its values in the replays.
    """

    outcome: Contrast
    exposure: Contrast
    totals: Totals
    effective_egos: float | None
    widening: Widening | None = None

    @property
    def coefficient(self) -> float:
        return float(divide(self.outcome.observed, self.exposure.observed, 0.0))

    @property
    def errors(self) -> Floats:
        """In each replay, how far the coefficient would be from the truth, times the contrast in exposure."""
        return self.outcome.noise - self.coefficient * self.exposure.noise

    def fit(self, alpha: float) -> Fit:
        return invert(self.outcome, self.exposure, alpha)

    def fit_within(self, limit: float, alpha: float) -> Fit:
        """Gives the coefficients within `limit` standard errors.

        The p-value is 0 if zero is not among them, or else 1.
        """
        fit = self.fit(alpha)
        if math.isnan(fit.low):
            return fit
        spans = fieller(self.outcome, self.exposure, limit)
        rejects_zero = not any(low <= 0 <= high for low, high in spans)
        (low, high), notes = one_interval(spans, fit.estimate, rejects_zero)
        return replace(fit, low=low, high=high, p_value=float(not rejects_zero), notes=notes[:1])

    def effect(self, alpha: float, fit: Fit | None = None) -> Effect:
        """Gives the effect and the lift with their intervals, by the exact test unless another `fit` is given."""
        fit = fit or self.fit(alpha)
        effect = self._effect(alpha, self.widening.applied(fit) if self.widening else fit)
        return effect if self.totals.sign > 0 else effect.negated()

    def _effect(self, alpha: float, fit: Fit) -> Effect:
        totals = self.totals
        blank = replace(ROLLOUT.blank(), p_value=finite(fit.p_value), effective_egos=self.effective_egos)
        if not totals.denominator:
            return ROLLOUT.blank("The denominator adds up to zero.")
        if CONSTANT in fit.notes:
            return replace(
                blank, estimate=0.0, control_level=totals.numerator / totals.denominator, note=CONSTANT
            )
        has_vanished = totals.is_relative and fit.p_value <= alpha and fit.difference < 0
        if not fit.contrast or not (totals.exposed or has_vanished):
            return replace(blank, note=NOT_EXPOSED)
        is_past_any_lift = totals.is_relative and fit.estimate < -1 - 1e-9
        if (
            fit.contrast < 0
            and not is_past_any_lift
            and (fit.p_value <= alpha or math.isfinite(fit.high - fit.low))
        ):
            return replace(blank, note=WRONG_WAY)
        if not totals.is_relative:
            mean, exposed, reach = (
                value / totals.denominator for value in (totals.numerator, totals.exposed, totals.reachable)
            )
            return self._sized(blank, fit, [reach * value for value in relative_lift(fit, mean, exposed)])
        if is_past_any_lift and (fit.high < -1 or fit.difference > 0):
            is_bounded = math.isfinite(fit.high - fit.low)
            return replace(
                blank, is_unbounded=not is_bounded, note=NOT_PROPORTIONAL if is_bounded else TOO_WEAK
            )
        estimate, low, high = (
            value if value > -1 + 1e-9 else -1.0 for value in (fit.estimate, fit.low, fit.high)
        )
        possible = replace(
            fit, difference=estimate * fit.contrast if estimate != -1 else -fit.contrast, low=low, high=high
        )
        return self._sized(blank, possible, [totals.lift(value) for value in (estimate, low, high)])

    def _sized(self, blank: Effect, fit: Fit, lifts: list[float]) -> Effect:
        totals = self.totals
        is_gone, may_be_gone, is_surely_gone = (
            bool(totals.is_relative and value == -1) for value in (fit.estimate, fit.low, fit.high)
        )
        bounded = replace(
            blank,
            ci_low=None if may_be_gone else finite(totals.gain(fit.low) / totals.denominator),
            ci_high=None if is_surely_gone else finite(totals.gain(fit.high) / totals.denominator),
            relative_ci_low=finite(lifts[1]) if math.isfinite(fit.low) else None,
            relative_ci_high=finite(lifts[2]) if math.isfinite(fit.high) else None,
        )
        if math.isinf(fit.high - fit.low):
            return replace(bounded, is_unbounded=True, note=" ".join([TOO_WEAK, *fit.notes[1:]]))
        notes = [*fit.notes, *[NO_FLOOR] * may_be_gone, *[ZERO_LEVEL] * (not math.isfinite(sum(lifts)))]
        bounded = replace(bounded, relative_lift=finite(lifts[0]), note=" ".join(notes) or None)
        if is_gone:
            return bounded
        return replace(
            bounded,
            estimate=finite(totals.gain(fit.estimate) / totals.denominator),
            std_error=finite(abs(totals.slope(fit.estimate) / totals.denominator) * fit.std_error),
            control_level=finite(totals.level(fit.estimate) / totals.denominator),
        )
