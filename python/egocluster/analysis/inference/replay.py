"""Tests by replaying the design. This is randomisation inference, and exact however pruning depends on the draw."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from egocluster.analysis.arrays import ROUNDING, Floats
from egocluster.analysis.inference.assignment import Assignment, Redraws
from egocluster.analysis.inference.contrasts import (
    CONSTANT,
    UNBOUNDED,
    Contrast,
    Fit,
    Span,
    difference,
    one_interval,
    with_cuped,
)


@dataclass(frozen=True)
class RandomisationInference:
    """Judges the real draw's contrasts against the same contrasts in each replay."""

    assignment: Assignment
    redraws: Redraws
    name: str = "replay"

    def contrasts(self, columns: Sequence[tuple[Floats, Floats]]) -> list[Contrast]:
        distinct = {id(column): column for pair in columns for column in pair}
        sums = self.redraws.sums(np.column_stack(list(distinct.values())))
        replayed = dict(zip(distinct, np.moveaxis(sums, -1, 0), strict=True))
        return [
            Contrast(
                float(difference(self.assignment.sums(values), self.assignment.sums(weight))),
                difference(replayed[id(values)], replayed[id(weight)]),
            )
            for values, weight in columns
        ]

    def fit(self, outcome: Contrast, exposure: Contrast, covariate: Contrast | None, alpha: float) -> Fit:
        # The real draw has both variants, so it is exchangeable with just the replays that do.
        usable = ~np.isnan(outcome.noise)
        outcome, exposure = (Contrast(part.observed, part.noise[usable]) for part in (outcome, exposure))
        if len(outcome.noise) < 2:
            notes = ("Fewer than two replays hold both variants, so there is no test.",)
            return Fit(outcome.observed, exposure.observed, notes=notes)
        if covariate is not None:
            known = Contrast(float(np.nan_to_num(covariate.observed)), np.nan_to_num(covariate.noise[usable]))
            outcome, exposure = (with_cuped(part, known, _covariance) for part in (outcome, exposure))
        return invert(outcome, exposure, alpha)


def invert(outcome: Contrast, exposure: Contrast, alpha: float) -> Fit:
    """Tests for no effect, and inverts the test: the interval holds every effect whose p-value is above `alpha`."""
    outcome, exposure = _with_exact_ties(outcome), _with_exact_ties(exposure)
    replays = len(outcome.noise)
    p_value = (1 + int(np.sum(np.abs(outcome.noise) >= abs(outcome.observed)))) / (1 + replays)
    fit = Fit(outcome.observed, exposure.observed, p_value)
    if not outcome.observed and not outcome.noise.any():
        return replace(fit, notes=(CONSTANT,))
    if not exposure.observed:
        return fit
    residuals = outcome.noise - fit.estimate * exposure.noise
    std_error = float(residuals.std(ddof=1)) / abs(exposure.observed)
    needed = replays_needed(replays, alpha)
    if not needed:
        notes = (UNBOUNDED, *too_few_replays(replays, alpha))
        return replace(fit, std_error=std_error, low=-math.inf, high=math.inf, notes=notes)
    (low, high), remarks = one_interval(accepted(outcome, exposure, needed), fit.estimate, p_value <= alpha)
    return replace(fit, std_error=std_error, low=low, high=high, notes=remarks)


def replays_needed(replays: int, alpha: float) -> int:
    """Counts the fewest replays that must be as extreme as the real draw for the p-value to be above `alpha`."""
    return int(np.sum(np.arange(1, replays + 2) / (1 + replays) <= alpha))


def too_few_replays(replays: int, alpha: float) -> list[str]:
    """Gives a note if so few replays cannot reject anything."""
    return (
        []
        if replays_needed(replays, alpha)
        else [f"With {replays} replays no p-value can reach alpha: raise `replays`."]
    )


def critical_value(statistics: Floats, alpha: float) -> float:
    """Gives the value that the real draw's statistic must exceed to be significant, given the replays' statistics."""
    needed = replays_needed(len(statistics), alpha)
    return float(np.partition(statistics, -needed)[-needed]) if needed else math.inf


def accepted(outcome: Contrast, exposure: Contrast, needed: int) -> list[Span]:
    """Finds the effects b at which at least `needed` replays are as extreme as the real draw, without a search.

    With a and c for the two contrasts, |a_r - b c_r| = |a - b c| at two values of b. Replay r counts
    between them if |c_r| < |c|, and outside them if |c_r| > |c|. One sweep over all of them does the rest.
    """
    sign = math.copysign(1, exposure.observed)
    a, c = sign * outcome.observed, sign * exposure.observed
    # Negating both contrasts of a draw leaves its statistic as it is, so every c can be positive.
    a_r, c_r = np.where(exposure.noise < 0, -outcome.noise, outcome.noise), np.abs(exposure.noise)
    with np.errstate(divide="ignore", invalid="ignore"):
        roots = (a - a_r) / (c - c_r), (a + a_r) / (c + c_r)  # where c_r = c, the first is an open end
    lows, highs = np.minimum(*roots), np.maximum(*roots)
    always = (c_r == c) & (a_r == a)
    between, outside = (c_r <= c) & ~always, c_r > c
    opens = np.concatenate([lows[between], highs[outside]])
    closes = np.concatenate([highs[between], lows[outside]])

    places = np.concatenate([[-np.inf], np.sort(opens), np.sort(closes), [np.inf]])
    at_first = int(always.sum() + outside.sum())
    steps = np.concatenate([[at_first], np.ones(len(opens)), -np.ones(len(closes)), [-len(a_r)]])
    order = np.argsort(places, kind="stable")  # ends are closed: at one place, openings come first
    changes = np.diff(np.cumsum(steps[order]) >= needed, prepend=False)
    ends = places[order][changes].tolist()
    return list(zip(ends[::2], ends[1::2], strict=True))


def _with_exact_ties(contrast: Contrast) -> Contrast:
    """Makes equal in size what differs by rounding alone, so that ties count on every machine."""
    size, sizes = abs(contrast.observed), np.abs(contrast.noise)
    rounding = ROUNDING * max(size, float(sizes.mean()))
    size = size if size > rounding else 0.0
    noise = np.where(np.abs(sizes - size) <= rounding, np.copysign(size, contrast.noise), contrast.noise)
    return Contrast(math.copysign(size, contrast.observed), noise)


def _covariance(first: Floats, second: Floats) -> float:
    return float(np.mean((first - first.mean()) * (second - second.mean())))
