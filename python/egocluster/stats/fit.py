"""The result of inverting a test, whichever test it was."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from egocluster.stats.arrays import Floats
from egocluster.stats.contrasts import Contrast

Span = tuple[float, float]

UNBOUNDED = "The interval is unbounded: the contrast in exposure is too weak, or the egos too few."
CONSTANT = "Nothing varies in this metric, so it has no error and no interval."


@dataclass(frozen=True)
class Fit:
    """An effect per unit of exposure. NaN stands for unknown, and infinity for an open end."""

    difference: float
    """The contrast in the outcome, adjusted if there was a covariate."""
    contrast: float
    """The contrast in exposure, likewise."""
    p_value: float = math.nan
    std_error: float = math.nan
    low: float = math.nan
    high: float = math.nan
    notes: tuple[str, ...] = ()

    @property
    def estimate(self) -> float:
        return self.difference / self.contrast if self.contrast else math.nan


class Inference(Protocol):
    """A way to tell chance from effect, for one metric's weights."""

    @property
    def name(self) -> str: ...

    def contrasts(self, columns: Sequence[tuple[Floats, Floats]]) -> list[Contrast]:
        """The contrast in sum(values) / sum(weight) for each pair of values and weight."""

    def fit(self, outcome: Contrast, exposure: Contrast, covariate: Contrast | None, alpha: float) -> Fit:
        """Every effect b for which `outcome - b * exposure` looks like chance."""


def one_interval(
    accepted: Sequence[Span], estimate: float, rejects_zero: bool
) -> tuple[Span, tuple[str, ...]]:
    """Report the accepted effects as one interval that holds zero exactly when the test accepts it.

    Where zero lies in a gap between pieces, the interval spans those on the estimate's side.
    """
    notes = []
    kept = [span for span in accepted if not rejects_zero or (span[1] > 0 if estimate > 0 else span[0] < 0)]
    if len(kept) < len(accepted):
        notes.append(
            "Zero is rejected, but some effects of the opposite sign are not; the interval omits them."
        )
    low = min([estimate, *(span[0] for span in kept)])
    high = max([estimate, *(span[1] for span in kept)])
    # The p-value decides where rounding puts an end a hair on the wrong side of zero.
    if not rejects_zero:
        low, high = min(low, 0.0), max(high, 0.0)
    elif estimate > 0:
        low = max(low, estimate * 1e-15)
    else:
        high = min(high, estimate * 1e-15)
    if math.isinf(low) or math.isinf(high):
        notes.insert(0, UNBOUNDED)
    return (low, high), tuple(notes)
