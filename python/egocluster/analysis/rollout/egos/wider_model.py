"""Adds further terms to the straight line of an outcome on exposure, and tests whether they are needed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from egocluster.analysis.arrays import Floats, divide, finite
from egocluster.analysis.rollout.departure import Departure, errors_to_find, lift_scale
from egocluster.analysis.rollout.egos.measurement import EgoMeasurement
from egocluster.analysis.rollout.estimate import Estimate


@dataclass(frozen=True, eq=False)
class WiderModel:
    """The straight line, with further terms for one arm. Each term has an instrument of its own."""

    line: EgoMeasurement
    arm: int
    terms: Floats
    """Term x ego."""
    sums: Floats
    """(Arms, then terms) x draw x (the outcome, then arms, then terms)."""

    def only(self, kept: Sequence[int]) -> "WiderModel":
        """Gives the model with just these terms."""
        arms = len(self.line.exposure.shares)
        rows = np.array([*range(arms), *(arms + term for term in kept)])
        return replace(self, terms=self.terms[list(kept)], sums=self.sums[rows][..., [0, *(rows + 1)]])

    def can_tell(self, term: int) -> bool:
        """Says whether draws move the term's instrument, by more than rounding does."""
        row = len(self.line.exposure.shares) + term
        return bool(self.sums[row, :, 1 + self.arm].std() > 1e-7 * self.sums[self.arm, :, 1 + self.arm].std())

    def estimate(self, share: float, terms: Floats | Sequence[float] = ()) -> Estimate:
        """Estimates the effect if every active ego had this share of the arm, and these values of the terms."""
        exposure = self.line.exposure
        wanted = np.array([*(share * (np.arange(len(exposure.shares)) == self.arm)), *terms])
        # In other terms, that effect is the coefficient of one of them.
        pivot, change = int(np.argmax(wanted)), np.eye(len(wanted))
        change[:, pivot] = -wanted / wanted[pivot]
        change[pivot, pivot] = 1 / wanted[pivot]
        sums = np.concatenate([self.sums[..., :1], self.sums[..., 1:] @ change.T], axis=2)
        shares = change @ np.vstack([exposure.shares, self.terms])
        first_stage = np.broadcast_to(exposure.first_stage[self.arm], shares.shape)
        exposure = replace(exposure, shares=shares, first_stage=first_stage)
        measurement = replace(self.line, exposure=exposure, bends=None)
        return measurement.estimate(np.tensordot(np.linalg.pinv(sums[:, 0, 1:]), sums, 1), pivot)

    def departure(self, at_rollout: Floats | Sequence[float] | None, alpha: float) -> Departure:
        """Tests the line. `at_rollout` has the terms' values if all were treated, unless that is out of sight."""
        if not len(self.terms):
            return Departure()
        left, absorbed = self._without_line()
        noise, line = left[..., 0], self.only(()).estimate(1)
        precision = np.linalg.pinv(noise @ noise.T / noise.shape[1])
        distances = np.einsum("td,td->d", precision @ noise, noise)
        is_exact = np.abs(noise).max() <= 1e-9 * np.abs(self.sums[-len(self.terms) :, :, 0]).max()
        found = Departure(1.0 if is_exact else float(np.mean(distances >= distances[0] * (1 - 1e-9))))
        if at_rollout is None:
            return found
        wide, straight = (
            fitted.effect(alpha).relative_lift for fitted in (self.estimate(1, at_rollout), line)
        )
        # What could be missed is a departure in which all the terms count alike.
        signal = left[:, 0, -len(self.terms) :].sum(axis=1)
        moved = sum(at_rollout) - absorbed[self.arm, -len(self.terms) :].sum()
        scale = lift_scale(line) * (1 + line.totals.is_relative * line.coefficient) ** 2
        error = 0.0 if is_exact else divide(abs(moved * scale), np.sqrt(signal @ precision @ signal))
        return replace(
            found,
            shift=None if wide is None or straight is None else wide - straight,
            missable=None if straight is None else finite(error * errors_to_find(alpha, len(self.terms))),
        )

    def _without_line(self) -> tuple[Floats, Floats]:
        """Gives the terms' sums with the line taken out of every column, and the line's slopes as arm x column."""
        arms = len(self.line.exposure.shares)
        bases = self.sums[..., 1 : 1 + arms]
        inverse = np.linalg.pinv(bases[:arms, 0])
        left = self.sums - bases @ (absorbed := inverse @ self.sums[:arms, 0])
        return left[arms:] - np.tensordot(bases[arms:, 0] @ inverse, left[:arms], 1), absorbed
