"""Orders and lookups for tens of millions of keys."""

import numpy as np
from numpy.typing import ArrayLike

from egocluster.graph.arrays import Codes, Ints
from egocluster.graph.compiled import compiled

_SHORT = 100
"""Up to so many rows are sorted by insertion."""


def positions(keys: Ints, wanted: ArrayLike) -> Codes:
    """Where each of `wanted` stands in the sorted `keys`, or -1 if it is not there."""
    keys, wanted = (np.require(array, np.int64, ["C", "W"]) for array in (keys, wanted))
    if len(keys) == 0:
        return np.full(len(wanted), -1, np.int32)
    return _positions(keys, wanted, _shift(keys[0], keys[-1], len(keys).bit_length()))


@compiled
def _positions(keys: Ints, wanted: Ints, shift: int) -> Codes:
    """A key's high bits lead to the few that share them. A search of all would miss the cache at each step."""
    first = keys[0] >> shift
    starts = np.zeros((keys[-1] >> shift) - first + 2, np.int32)
    for key in keys:
        starts[(key >> shift) - first + 1] += 1
    for bucket in range(1, len(starts)):
        starts[bucket] += starts[bucket - 1]
    found = np.empty(len(wanted), np.int32)
    for at, key in enumerate(wanted):
        found[at] = starts[(min(max(key, keys[0]), keys[-1]) >> shift) - first]
    for at, key in enumerate(wanted):
        place = found[at]
        if keys[place] < key <= keys[-1]:
            place += np.searchsorted(keys[place : starts[(key >> shift) - first + 1]], key)
        found[at] = place if keys[place] == key else -1
    return found


def order_by(codes: Codes, n_codes: int) -> tuple[Ints, Ints]:
    """Where each code's run starts, and the stable order that makes the runs."""
    starts = np.concatenate(([0], np.cumsum(np.bincount(codes, minlength=n_codes))))
    return starts, _stable_order(codes.astype(np.int64), 32)


def edge_order(alters: Ints, egos: Codes | Ints) -> Ints | slice:
    """By alter key, and then by ego. Rows that are in that order stay as they are."""
    alters, codes = np.require(alters, np.int64, "C"), np.require(egos, np.int32, "C")
    if ((alters[1:] > alters[:-1]) | (alters[1:] == alters[:-1]) & (codes[1:] >= codes[:-1])).all():
        return slice(None)
    bits = len(alters).bit_length()
    shift = _shift(alters.min(), alters.max(), 62 - bits)
    leading = alters >> shift
    leading -= leading.min()
    order = _stable_order(leading, bits)
    _finish_runs(alters[order], codes[order], shift, order)
    return order


@compiled
def _finish_runs(alters: Ints, egos: Codes, shift: int, order: Ints) -> None:
    """Sort `order` within each run of keys that share their leading bits. Nearly all are one alter's few edges."""
    first = 0
    for end in range(1, len(order) + 1):
        if end < len(order) and alters[end] >> shift == alters[first] >> shift:
            continue
        if end - first > _SHORT:
            within = np.argsort(egos[first:end], kind="mergesort")
            within = within[np.argsort(alters[first:end][within], kind="mergesort")]
            order[first:end] = order[first:end][within]
        else:
            for place in range(first + 1, end):
                at, alter, ego, row = place, alters[place], egos[place], order[place]
                while at > first and (alters[at - 1], egos[at - 1]) > (alter, ego):
                    alters[at], egos[at], order[at] = alters[at - 1], egos[at - 1], order[at - 1]
                    at -= 1
                alters[at], egos[at], order[at] = alter, ego, row
        first = end


def _shift(low: int, high: int, bits: int) -> int:
    """That leaves so many bits of the keys' range."""
    return max((int(high) - int(low)).bit_length() - bits, 0)


def _stable_order(numbers: Ints, bits: int) -> Ints:
    """A plain sort, with each row's number in the low bits, is the fastest by far. It overwrites `numbers`."""
    numbers <<= bits
    numbers |= np.arange(len(numbers))
    numbers.sort()
    numbers &= (1 << bits) - 1
    return numbers
