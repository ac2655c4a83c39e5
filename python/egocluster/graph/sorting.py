"""Orders and lookups for tens of millions of keys."""

import numpy as np
from numpy.typing import ArrayLike

from egocluster.graph.arrays import Codes, Ints
from egocluster.graph.compiled import compiled


def positions(keys: Ints, wanted: ArrayLike) -> Codes:
    """Where each of `wanted` stands in the sorted `keys`, or -1 if it is not there."""
    keys, wanted = (np.require(it, np.int64, "CW") for it in (keys, wanted))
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


def edge_order(alters: Ints, egos: Codes) -> Ints | slice:
    """By alter key, and then by ego. Rows that are in that order stay as they are."""
    if ((alters[1:] > alters[:-1]) | (alters[1:] == alters[:-1]) & (egos[1:] >= egos[:-1])).all():
        return slice(None)
    bits = len(alters).bit_length()
    leading = alters >> _shift(alters.min(), alters.max(), 62 - bits)
    order = _stable_order(leading - leading.min(), bits)
    ordered = alters[order]
    if (ordered[1:] < ordered[:-1]).any():  # A few keys share their leading bits.
        order = order[within := np.argsort(ordered, kind="stable")]
        ordered = ordered[within]
    runs = np.cumsum(np.concatenate(([False], ordered[1:] != ordered[:-1])))
    return np.asarray(order[np.argsort(runs << 31 | egos[order], kind="stable")])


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
