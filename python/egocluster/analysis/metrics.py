"""Turns a metric's columns into the values that the estimators take: filled in, capped, and on the right scale."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from egocluster.analysis.arrays import Flags, Floats
from egocluster.analysis.settings import Metric, Scale
from egocluster.errors import InputError

Columns = Mapping[str, Floats]
"""Each column of an input, with one value per ego and NaN where there is none."""


@dataclass(frozen=True, eq=False)
class Outcome:
    """Holds one metric for every ego, as the estimator `rollout` takes it.

    The metric is the sum of `numerator` over the sum of `denominator`. Both are 0 for an ego with no value, and the
    denominator of a mean is 1.
    """

    numerator: Floats
    denominator: Floats
    is_known: Flags
    is_ratio: bool
    is_relative: bool
    """Whether an effect is in proportion to the ego's own level, or else the same for every ego."""
    sign: int = 1
    """It is -1 for a relative metric whose total is negative.

    The numerator is then negated here, and the effects are turned back when they are reported.
    """

    @classmethod
    def of(cls, parts: Sequence[Floats], scale: Scale | None = None) -> "Outcome":
        """Builds it from a numerator and any denominator, in which NaN stands for no value.

        With no `scale`, the metric is relative if its totals are clearly not zero, and otherwise absolute.
        """
        is_known = ~np.isnan(np.sum(parts, axis=0))
        numerator = np.where(is_known, parts[0], 0.0)
        denominator = np.where(is_known, parts[1] if len(parts) > 1 else 1.0, 0.0)
        if scale is None:
            is_clear = (
                is_clearly_not_zero(numerator) and is_clearly_not_zero(denominator) and denominator.sum() >= 0
            )
            scale = "relative" if is_clear else "absolute"
        sign = -1 if scale == "relative" and numerator.sum() < 0 else 1
        return cls(sign * numerator, denominator, is_known, len(parts) > 1, scale == "relative", sign)

    @property
    def scale(self) -> Scale:
        return "relative" if self.is_relative else "absolute"

    @property
    def base(self) -> Floats:
        """Gives what an effect multiplies, for an ego whose alters are all treated."""
        return self.numerator if self.is_relative else self.denominator

    def without_denominator(self, columns: Floats, weights: Floats) -> Floats:
        """Takes out of each column the part that a ratio's denominator accounts for. Each row is an ego."""
        total = weights @ self.denominator
        if not self.is_ratio or not total:
            return columns
        left = columns - np.outer(self.denominator, weights @ columns / total)
        return np.where((np.abs(left) <= 1e-13 * np.abs(columns)).all(axis=0), 0.0, left)


def is_clearly_not_zero(values: Floats) -> bool:
    """Says whether the total can be divided by: few values go against it, or it is many times its own noise."""
    total = abs(values.sum())
    return bool(total >= 0.5 * np.abs(values).sum() or total > 10 * math.sqrt(values @ values))


@dataclass(frozen=True)
class Values:
    """Holds one metric for every ego, as the differences between variants take it.

    Over any egos the metric is `centre + sum(centred) / sum(weight)`. `weight` is 1 for a mean and the denominator
    for a ratio, so one formula serves both. Taking `centre` out first keeps every digit of a small variation around
    a huge mean.
    """

    centred: Floats
    weight: Floats
    centre: float
    is_ratio: bool
    problem: str | None = None
    """Why no effect can be estimated from these values."""

    @staticmethod
    def of(numerator: Floats, denominator: Floats | None = None) -> "Values":
        """Centres the values. An ego with NaN gets the average value, and in a ratio no weight."""
        if denominator is None:
            known = ~np.isnan(numerator)
            if not known.any():
                return Values(np.zeros(len(known)), np.ones(len(known)), 0.0, False)
            centre = quantile(numerator[known], 0.5)
            centred = numerator - centre
            return Values(np.where(known, centred, centred[known].mean()), np.ones(len(known)), centre, False)
        known = ~np.isnan(numerator) & ~np.isnan(denominator)
        top, bottom = np.where(known, numerator, 0.0), np.where(known, denominator, 0.0)
        centre = float(top.sum() / bottom.sum()) if bottom.sum() else 0.0
        centred = top - centre * bottom
        if np.all(np.abs(centred) <= 16 * np.finfo(np.float64).eps * np.abs(top)):
            centred = np.zeros(len(known))
        return Values(centred, bottom, centre, True)


def quantile(values: Floats, q: float) -> float:
    """Gives the value at position ceil(q * n) of the sorted values, with q read as an exact decimal."""
    position = max(math.ceil(Fraction(str(q)) * len(values)), 1) - 1
    return float(np.partition(values, position)[position])


def outcome_values(
    metric: Metric, columns: Columns, *, drawn: Flags, needed: Flags, missing_is_zero: bool
) -> Values:
    """Reads the metric in the experiment's period.

    Every `needed` ego must have a value. Caps are quantiles among the `drawn` egos.
    """
    parts = []
    for name in metric.columns:
        column = find_column(columns, name)
        if column is None:
            raise InputError(
                f"Metric {metric.name!r} needs a numeric column {name!r} in the outcomes, which have "
                f"{', '.join(map(repr, columns)) or 'none'}. Add the column or correct `metrics`."
            )
        missing = int(np.isnan(column[needed]).sum())
        if missing == needed.sum() > 0 and np.isnan(column).all():
            raise InputError(
                f"Outcome {name!r} is missing for all {missing} egos that the analysis needs, which even "
                "`missing_outcome: zero` refuses. Check that ego_id matches, or leave it out of `metrics`."
            )
        if missing and not missing_is_zero:
            raise InputError(
                f"Outcome {name!r} is missing for {missing} of the {int(needed.sum())} egos that the "
                "analysis needs (replays need pruned egos too). Add them, or set `missing_outcome: zero`."
            )
        parts.append(np.where(needed, _filled_and_capped(column, metric, drawn, missing_is_zero), np.nan))
    return replace(Values.of(*parts), problem=why_cap_erases(metric, columns, drawn, missing_is_zero))


def covariate_values(
    metric: Metric, columns: Columns, *, drawn: Flags, missing_is_zero: bool
) -> Values | None:
    """Reads the metric in the baseline for CUPED, or gives None if the baseline lacks it.

    An ego without a value stays in, and is taken as average.
    """
    parts = _baseline_parts(metric, columns, drawn, missing_is_zero)
    return None if parts is None else Values.of(*parts)


def baseline_values(
    metric: Metric, columns: Columns, *, drawn: Flags, missing_is_zero: bool
) -> Values | None:
    """Reads the baseline as a stand-in for the outcome, or gives None if it lacks the metric.

    Egos without a value add no variance, so the others are scaled to vary as much as all would.
    """
    parts = _baseline_parts(metric, columns, drawn, missing_is_zero)
    if parts is None:
        return None
    values = Values.of(*parts)
    if problem := why_cap_erases(metric, columns, drawn, missing_is_zero):
        return replace(values, problem=problem)
    known = float(np.mean(~np.isnan(np.sum(parts, axis=0))[drawn]))
    if known in (0, 1):
        return values
    if values.is_ratio:
        return Values(values.centred * math.sqrt(known), values.weight, values.centre, True)
    mean = float(values.centred[drawn].mean())
    return Values((values.centred - mean) / math.sqrt(known), values.weight, values.centre + mean, False)


def population_parts(
    metric: Metric, columns: Columns, *, drawn: Flags, missing_is_zero: bool
) -> list[Floats] | None:
    """Reads the numerator and any denominator of all egos, or gives None if either is absent.

    Caps are quantiles among the `drawn` egos.
    """
    parts = []
    for name in metric.columns:
        column = find_column(columns, name)
        if column is None or np.isnan(column).all():
            return None
        values = np.nan_to_num(column) if missing_is_zero else column
        capped = values[drawn & ~np.isnan(values)]
        is_capped = metric.cap_quantile is not None and len(capped)
        parts.append(np.minimum(values, quantile(capped, metric.cap_quantile or 1)) if is_capped else values)
    return parts


def _baseline_parts(
    metric: Metric, columns: Columns, drawn: Flags, missing_is_zero: bool
) -> list[Floats] | None:
    parts = []
    for name in metric.columns:
        column = find_column(columns, name)
        if column is None or np.isnan(column[drawn]).all():
            return None
        parts.append(_filled_and_capped(column, metric, drawn, missing_is_zero))
    return parts


def _filled_and_capped(column: Floats, metric: Metric, drawn: Flags, missing_is_zero: bool) -> Floats:
    """Fills and caps the column for the drawn egos. The others get NaN."""
    values = np.where(drawn, np.nan_to_num(column) if missing_is_zero else column, np.nan)
    known = values[~np.isnan(values)]
    if metric.cap_quantile is not None and len(known):
        values = np.minimum(values, quantile(known, metric.cap_quantile))
    return values


def why_cap_erases(metric: Metric, columns: Columns, drawn: Flags, missing_is_zero: bool) -> str | None:
    """Explains that a cap at zero, or at the lowest value, leaves nothing to measure. Any other gives None."""
    for name in metric.columns:
        column = find_column(columns, name)
        if metric.cap_quantile is None or column is None:
            continue
        known = np.nan_to_num(column[drawn]) if missing_is_zero else column[drawn & ~np.isnan(column)]
        cap = quantile(known, metric.cap_quantile) if len(known) else np.inf
        if (above := int(np.sum(known > cap))) and cap in (0, known.min()):
            return (
                f"The cap on {metric.name!r} is {'zero' if cap == 0 else 'its lowest value'}, as only {above} of "
                f"{len(known)} egos are above that, so nothing is left to measure. Raise `cap_quantile`."
            )
    return None


def find_column(columns: Columns, name: str) -> Floats | None:
    """Finds the column of this name whatever its letter case, because engines disagree about that."""
    if name in columns:
        return columns[name]
    return next((column for other, column in columns.items() if other.lower() == name.lower()), None)
