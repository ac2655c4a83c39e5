"""Which units an iteration removes, by realised or by expected loss."""

import math

import numpy as np

from egocluster.graph.arrays import Bools, Codes, Ints, Weights
from egocluster.graph.compiled import compiled
from egocluster.graph.kernels import sum_where
from egocluster.graph.lanes import above, add_where, load, zeros

_SAMPLE = 8192
"""So many units of a stratum tell about where its cut falls."""


@compiled
def prune(
    badness: Weights,
    by_stratum: Codes,
    bounds: Ints,
    quotas: Ints,
    side: Ints,
    drop_keys: Ints,
    scrambles: Ints,
    remaining: Ints,
) -> None:
    """Take the worst units of one arm, in each stratum and lane, out of `remaining`. `side` has the arm's words.

    `badness` is unit x 64, and zero for a unit with no loss, which stays. `quotas[n]` of n units go. Among
    equals the smaller `drop_keys[unit] * scrambles[lane]`, wrapped to 64 bits, goes first.

    A sample brackets the cut, so that only the units inside the bracket are ranked lane by lane.
    """
    lanes, ones = len(scrambles), np.ones(len(side), np.int32)
    for stratum in range(len(bounds) - 1):
        units = by_stratum[bounds[stratum] : bounds[stratum + 1]]
        words = side[units]
        due = quotas[sum_where(words, ones)][:lanes]
        for low, high in (_bracket(badness, units, words, quotas, lanes), (0, np.iinfo(badness.dtype).max)):
            surely, maybe = _above(badness, units, words, low, high)
            left = due - sum_where(surely, ones)[:lanes]
            if (left >= 0).all() and (low == 0 or (left <= sum_where(maybe, ones)[:lanes]).all()):
                break
        for place in range(len(units)):
            remaining[units[place]] &= ~surely[place]
        _prune_by_lane(badness, units[maybe != 0], maybe[maybe != 0], left, drop_keys, scrambles, remaining)


@compiled
def _bracket(badness: Weights, units: Codes, words: Ints, quotas: Ints, lanes: int) -> tuple[int, int]:
    """Most likely, every lane's cut is above the first value and no higher than the second."""
    sample, size = np.empty(min(len(units), 2 * _SAMPLE), np.int64), 0
    for place in range(0, len(units), max(len(units) // _SAMPLE, 1)):
        sample[size] = badness[units[place], place % lanes]
        size += words[place] >> place % lanes & 1
    rank, scratch = quotas[size], np.empty((2, size + 1), np.int64)
    doubt = 5 + int(6 * math.sqrt(rank))
    low = _largest(sample[:size], rank + doubt, scratch) - 1 if rank + doubt <= size else 0
    high = _largest(sample[:size], rank - doubt, scratch) if rank > doubt else np.iinfo(badness.dtype).max
    return max(low, 0), high


@compiled
def _above(badness: Weights, units: Codes, words: Ints, low: int, high: int) -> tuple[Ints, Ints]:
    """Of the words' lanes, those in which a unit is above `high`, and those in which it is only above `low`."""
    surely, maybe = np.zeros_like(words), np.zeros_like(words)
    lows, highs = add_where(zeros(badness), -1, low), add_where(zeros(badness), -1, high)
    for place in range(len(units)):
        if words[place]:
            own = load(badness[units[place]])
            over = above(own, lows) & words[place]
            surely[place] = above(own, highs) & over if over else 0
            maybe[place] = over & ~surely[place]
    return surely, maybe


@compiled
def _prune_by_lane(
    badness: Weights,
    units: Codes,
    words: Ints,
    quotas: Ints,
    drop_keys: Ints,
    scrambles: Ints,
    remaining: Ints,
) -> None:
    members, keys = np.empty(len(units) + 1, np.int32), np.empty(len(units), np.int64)
    scratch = np.empty((2, len(units) + 1), np.int64)
    for lane in range(len(scrambles)):
        size, keep = 0, ~(1 << lane)
        for place in range(len(units)):
            members[size] = units[place]
            size += words[place] >> lane & 1
        quota = min(quotas[lane], size)
        if quota == 0:
            continue
        for i in range(size):
            keys[i] = badness[members[i], lane]
        cut, tied = _largest(keys[:size], quota, scratch), 0
        for i in range(size):
            unit, goes = members[i], keys[i] > cut
            remaining[unit] &= keep if goes else -1
            quota -= goes
            members[tied] = unit
            tied += keys[i] == cut
        for i in range(tied):
            keys[i] = ~np.int64(np.uint64(drop_keys[members[i]]) * np.uint64(scrambles[lane]))
        cut = _largest(keys[:tied], quota, scratch)
        for i in range(tied):
            remaining[members[i]] &= keep if keys[i] >= cut else -1


@compiled
def _largest(values: Ints, rank: int, scratch: Ints) -> int:
    """The `rank`-th largest value, counting from 1, by a quickselect without branches in its loop."""
    above, below = scratch[0], scratch[1]
    state = 1
    while True:
        state = state * 48271 % 2147483647  # any scattered pivots will do
        pivot = values[state % len(values)]
        n_above = n_below = 0
        for i in range(len(values)):
            value = values[i]
            above[n_above] = below[n_below] = value
            n_above += value > pivot
            n_below += value < pivot
        if rank <= n_above:
            values = above[:n_above]
        elif rank > len(values) - n_below:
            rank -= len(values) - n_below
            values = below[:n_below]
        else:
            return pivot  # type: ignore[no-any-return]


@compiled
def expected_losses(
    starts: Ints, units: Codes, votes: Ints, micros: Ints, active: Bools, differ: float
) -> Ints:
    """Each active unit's loss to be expected over draws, in millionths.

    `units` has each edge's, or -1, and `differ` is the chance that two units draw different arms.
    """
    losses = np.zeros(len(active), np.int64)
    voice = np.zeros(len(active), np.int64)
    counted_at = np.full(len(active), -1, np.int64)
    low_half = 0xFFFFFFFF
    for alter in range(len(starts) - 1):
        edges = range(starts[alter], starts[alter + 1])
        for edge in edges:
            if units[edge] >= 0:
                voice[units[edge]] += votes[edge]
        # The sum of squares is held exactly, as digits in base 2^32.
        top = middle = bottom = 0
        for edge in edges:
            unit = units[edge]
            if unit >= 0 and active[unit] and counted_at[unit] != alter:
                counted_at[unit] = alter
                high, low = voice[unit] >> 32, voice[unit] & low_half
                square = int(np.int64(np.uint64(low) * np.uint64(low)))
                bottom += square & low_half
                middle += ((square >> 32) & low_half) + 2 * ((high * low) & low_half)
                top += high * high + 2 * ((high * low) >> 32)
        middle += bottom >> 32
        top += middle >> 32
        norm = math.sqrt(top * 2.0**64 + ((middle & low_half) * 2.0**32 + (bottom & low_half)))
        for edge in edges:
            unit = units[edge]
            if unit >= 0 and active[unit]:
                chance = (1 - voice[unit] / norm) * differ if norm > 0 else differ
                losses[unit] += math.floor(micros[edge] * chance + 0.5)
        for edge in edges:
            if units[edge] >= 0:
                voice[units[edge]] = 0
    return losses
