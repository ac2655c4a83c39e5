"""Turns every aggregate into an amount for each row of the pairs, so that a metric is always a sum of rows.

A count of different things is such a sum too, if each thing counts on the first day on which its owner met it.
"""

from dataclasses import dataclass

import numpy as np

from egocluster.analysis.arrays import Flags, Floats, Ints
from egocluster.analysis.data import Measure, Pairs
from egocluster.analysis.settings import SUMS

NESTED = 0.95
"""A count of distinct values is a sum over pairs if it is at least this share of the pairs' own counts."""

_MIXERS = np.array([0x9E3779B97F4A7C15, 0xC2B2AE3D27D4EB4F, 0x165667B19E3779F9], np.uint64)


@dataclass(frozen=True)
class Window:
    """Some days of the experiment, which count from 1. Both ends are included."""

    first: int
    last: int
    each_day_anew: bool = False
    """Whether a count of different things starts again on each day, as it does when each day is shown alone."""

    @property
    def days(self) -> range:
        return range(self.first, self.last + 1)

    def holds(self, days: Ints) -> Flags:
        return (days >= self.first) & (days <= self.last)


def row_amounts(
    pairs: Pairs, key: str, measure: Measure, side: str, *, each_day_anew: bool = False
) -> Floats:
    """Gives what each row adds to a measure of the egos or of the alters, in the metric's units."""
    values = _values(pairs, key, measure)
    if measure.aggregate in SUMS:
        return values / 1e6
    rows = np.flatnonzero(values)
    days = pairs.days[rows]
    things = _numbered(
        (pairs.egos if side == "ego" else pairs.alter_keys)[rows],
        values[rows].view(np.int64) * (measure.aggregate == "distinct"),
        days * (each_day_anew or measure.aggregate == "days_active"),
    )
    first_days = np.full(len(rows), np.iinfo(np.int64).max)
    np.minimum.at(first_days, things, days)
    # The rows of a thing's first day share it equally, so that no result depends on their order.
    is_first = days == first_days[things]
    amounts = np.zeros(len(values))
    amounts[rows] = is_first / np.bincount(things, is_first)[things]
    return amounts


def adds_up_over_pairs(pairs: Pairs, key: str, measure: Measure, side: str) -> bool:
    """Says whether a measure is the sum of its pairs' values, and mostly comes from rows that have both ids.

    That holds for a count of distinct alters, orders or sessions. It does not for one of distinct products, which
    many alters of one ego share.
    """
    has_pair = pairs.has_alter & (pairs.egos >= 0) if side == "alter" else pairs.has_alter
    if measure.aggregate in SUMS:
        sizes = np.abs(pairs.amounts[key])
        return bool(sizes @ has_pair >= sizes.sum() / 2)
    if measure.aggregate != "distinct":
        return False
    rows = np.flatnonzero(values := _values(pairs, key, measure))
    things, egos, alters = values[rows].view(np.int64), pairs.egos[rows], pairs.alter_keys[rows]
    by_owner, by_pair = (
        _numbered(things, *owners).max(initial=-1) + 1
        for owners in ([egos if side == "ego" else alters], [egos, alters])
    )
    return bool(by_owner >= NESTED * by_pair and has_pair[rows].sum() >= len(rows) / 2)


def _values(pairs: Pairs, key: str, measure: Measure) -> Floats:
    if measure.from_day == 1 and measure.to_day is None:
        return pairs.amounts[key]
    is_inside = Window(measure.from_day, measure.to_day or measure.reach.days).holds(pairs.days)
    return np.where(is_inside, pairs.amounts[key], 0.0)


def _numbered(*columns: Ints) -> Ints:
    """Numbers the different combinations of up to three columns, from 0. They are told apart by a 64-bit hash."""
    mixed = np.zeros(len(columns[0]), np.uint64)
    for column, mixer in zip(columns, _MIXERS, strict=False):
        mixed = (mixed ^ column.astype(np.uint64)) * mixer
        mixed ^= mixed >> np.uint64(32)
    return np.asarray(np.unique(mixed, return_inverse=True)[1], np.int64)
