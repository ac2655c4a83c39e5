"""One metric in one real draw, as a statistic for the instrument."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from egocluster.analysis.arrays import Flags, Floats, divide, finite
from egocluster.analysis.inference.contrasts import Contrast
from egocluster.analysis.metrics import Outcome
from egocluster.analysis.rollout.estimate import Estimate, Totals
from egocluster.analysis.rollout.regression import Regression

Transform = Callable[[Floats, slice], Floats]
"""From the instrument's (part, arm) x ego x draw, for a slice of the egos, to other instruments x ego x draw."""


@dataclass(frozen=True, eq=False)
class Exposure:
    """What the real draw did to the egos. Arms are those other than control."""

    forecast: Floats
    """(Part of the instrument, arm) x ego: the share that the forecast gives."""
    shares: Floats
    """Arm x ego: the share of the ego's interactions in the experiment."""
    is_active: Floats
    """1 for an ego that had any, or else the chance of that. A rollout leaves the others as they are."""
    first_stage: Floats
    """Arm x ego: how far draws move both shares together."""
    mix: Sequence[float] = (1,)
    """How much each part counts."""
    transform: Transform | None = None
    """If there is one, a statistic gets the sums of what it gives."""


def mixed(parts: Floats, mix: Sequence[float]) -> Floats:
    """From (part, arm) x anything to arm x anything."""
    return np.tensordot(mix, parts.reshape(len(mix), -1, *parts.shape[1:]), 1)


@dataclass(frozen=True, eq=False)
class Measurement:
    """Its result is a look at each arm."""

    outcome: Outcome
    exposure: Exposure
    regression: Regression

    @cached_property
    def residuals(self) -> Floats:
        """Ego x column: the outcome, and its base in each arm, adjusted and emphasised."""
        return self.residuals_with(self.exposure.shares)

    def residuals_with(self, terms: Floats) -> Floats:
        """The same with its base in each of these rows by ego."""
        columns = np.array([self.outcome.numerator, *(self.outcome.base * terms)]).T
        return self.regression.residuals(self.outcome.without_denominator(columns, self.regression.weights))

    def columns(self) -> Floats:
        return self.residuals

    def result(self, sums: Floats) -> list[Estimate]:
        return [self.estimate(sums, arm) for arm in range(len(sums))]

    def estimate(self, sums: Floats, arm: int, egos: Flags | slice = slice(None)) -> Estimate:
        """At one arm's effect on these egos, from their sums."""
        influence = self.influence(arm)[egos]
        effective_egos = finite(divide(influence.sum() ** 2, influence @ influence))
        return Estimate(*self.contrasts(sums, arm), self._totals(sums, arm, egos), effective_egos)

    def influence(self, arm: int) -> Floats:
        """How much each ego's own effect counts in the estimate."""
        return np.asarray(
            self.regression.weights * np.abs(self.outcome.base) * self.exposure.first_stage[arm].clip(0)
        )

    def contrasts(self, sums: Floats, arm: int) -> tuple[Contrast, Contrast]:
        """Those of a `Estimate`. Other arms' effects are solved for with their own instruments, and taken out."""
        own, others = sums[arm], [other for other in range(len(sums)) if other != arm]
        if others:
            bases = [1 + other for other in others]
            inverse = np.linalg.pinv(sums[others, 0][:, bases])
            own = own - np.tensordot(own[0, bases] @ inverse, sums[others], 1)
            own = own - own[:, bases] @ inverse @ sums[others, 0]
        outcome, exposure = own[:, 0], own[:, 1 + arm] - (own[:, 0] if self.outcome.is_relative else 0)
        return Contrast(float(outcome[0]), outcome[1:]), Contrast(float(exposure[0]), exposure[1:])

    def _totals(self, sums: Floats, arm: int, egos: Flags | slice) -> Totals:
        outcome, shares = self.outcome, self.exposure.shares[:, egos]
        base = outcome.base[egos]
        exposed, reachable = shares @ base, float(self.exposure.is_active[egos] @ base)
        from_others = 0.0
        if len(sums) > 1:
            solved = np.linalg.pinv(sums[:, 0, 1:]) @ sums[:, 0, 0]
            from_others = float(np.delete(solved * exposed, arm).sum())
        return Totals(
            outcome.is_relative,
            float(outcome.numerator[egos].sum()) - from_others,
            float(outcome.denominator[egos].sum()),
            float(exposed[arm]),
            reachable - from_others * outcome.is_relative,
            outcome.sign,
        )
