"""The coins of a design: the real ones, from md5, and seeded ones for replays."""

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from egocluster.graph.arrays import Bools, Bytes, Floats, Ints
from egocluster.graph.design import Design

LANES = 64
"""Replays advance in blocks of this many, so ranges that start and end on a multiple waste nothing."""


def uniforms(experiment_id: str, purpose: str, ids: Iterable[str]) -> Floats:
    """u(purpose, id) for each id, as the SQL models compute it."""
    digests = (hashlib.md5(f"{experiment_id}:{purpose}:{id_}".encode(), usedforsecurity=False) for id_ in ids)
    return np.array([int(digest.hexdigest()[:13], 16) / 16**13 for digest in digests], np.float64)


def seed_of(experiment_id: str, purpose: str = "replay") -> int:
    """A seed that belongs to one experiment and one use."""
    return int(uniforms(experiment_id, purpose, ["seed"])[0] * 16**13)


@dataclass(frozen=True, eq=False)
class Draw:
    """One draw, spelled out."""

    arms: Ints
    """By unit code."""
    drop_order: Floats
    """By unit code, from 0 to 1: among equals the smaller is pruned first."""
    alter_coins: Ints
    """By alter code: the arm that it takes if a majority vote is tied."""


def real_draw(design: Design, experiment_id: str, ego_ids: Sequence[str]) -> Draw:
    """The draw that the SQL models make. `ego_ids` has one id per ego code."""
    unit_ids, shares = [ego_ids[leader] for leader in design.unit_leaders], design.rules.shares
    ends = list(accumulate(shares[1:]))  # Arms 1, 2, ... take the lowest draws, and control the rest.
    keys = np.array([int(end * 2**64) - 2**63 for end in ends])
    return Draw(
        arms=(np.searchsorted(ends, uniforms(experiment_id, "ego", unit_ids), "right") + 1) % len(shares),
        drop_order=uniforms(experiment_id, "drop", unit_ids),
        alter_coins=(np.searchsorted(keys, design.graph.alter_keys, "right") + 1) % len(shares),
    )


def drop_keys(drop_order: Floats) -> Ints:
    """Distinct whole numbers in the same order as these values of u; among equals, in the order given."""
    return np.argsort(np.argsort(drop_order, kind="stable")).astype(np.int64)


@dataclass(frozen=True, eq=False)
class Block:
    """Up to 64 draws. Draw k is bit k of each word, and orders ties by `drop_keys * scrambles[k]`.

    Arms are a row of words for each arm but control, so two arms take one bit.
    """

    arms: Ints
    alter_coins: Ints
    drop_keys: Ints
    scrambles: Ints

    @classmethod
    def given(cls, draw: Draw, n_arms: int) -> "Block":
        arms, coins = (
            (np.arange(1, n_arms)[:, None] == arms).astype(np.int64) for arms in (draw.arms, draw.alter_coins)
        )
        return cls(arms, coins, drop_keys(draw.drop_order), np.ones(1, np.int64))

    @classmethod
    def seeded(cls, design: Design, seed: int, numbers: range) -> "Block":
        """The draws with these numbers, which lie between two neighbouring multiples of 64."""
        shares, first = design.rules.shares, numbers.start % LANES
        generator, scrambles, arms = _begin(seed, numbers, design.n_units, shares)
        keys = _words(generator, design.n_units)
        has_coins = design.rules.is_even_split or design.rules.randomise == "alters"
        return cls(
            arms, _arms(generator, design.graph.n_alters * has_coins, shares) >> first, keys, scrambles
        )

    @property
    def lanes(self) -> int:
        return len(self.scrambles)


def seeded_arms(seed: int, numbers: range, n_units: int, shares: Sequence[float]) -> Ints:
    """The `arms` of `Block.seeded`, which need no graph."""
    return _begin(seed, numbers, n_units, shares)[2]


def _begin(
    seed: int, numbers: range, n_units: int, shares: Sequence[float]
) -> tuple[np.random.PCG64, Ints, Ints]:
    block, first = divmod(numbers.start, LANES)
    generator = np.random.PCG64([seed, block])
    scrambles = _words(generator, LANES)[first : first + len(numbers)] | 1
    return generator, scrambles, _arms(generator, n_units, shares) >> first


def _words(generator: np.random.PCG64, count: int) -> Ints:
    return np.asarray(generator.random_raw(count)).view(np.int64)


def _arms(generator: np.random.PCG64, count: int, shares: Sequence[float]) -> Ints:
    """A fair coin is one random bit. Otherwise each lane compares 24 of them with the shares, lowest bit first."""
    if tuple(shares) == (0.5, 0.5):
        return _words(generator, count)[None]
    ends = [int(end * 2**24) for end in accumulate(shares[1:])]
    is_below = np.zeros((len(ends), count), np.int64)
    for bit in range(24):
        is_zero = _words(generator, count)
        for words, end in zip(is_below, ends, strict=True):
            words[:] = words | is_zero if end >> bit & 1 else words & is_zero
    is_below[1:] &= ~is_below[:-1]
    return is_below


def in_blocks(numbers: range) -> list[range]:
    """Cut consecutive numbers at each multiple of 64."""
    if numbers.step != 1 or numbers.start < 0 or not numbers:
        raise ValueError("replay numbers must be a non-empty run of consecutive numbers from 0 up")
    firsts = range(numbers.start - numbers.start % LANES, numbers.stop, LANES)
    return [range(max(first, numbers.start), min(first + LANES, numbers.stop)) for first in firsts]


def unpack(words: Ints, lanes: int) -> Bytes:
    """The bits of `words`, as word x lane."""
    octets = words.astype("<i8").view(np.uint8).reshape(len(words), 8)
    return np.unpackbits(octets, axis=1, count=lanes, bitorder="little")


def pack(bits: Bools) -> Ints:
    """Words from an array of word x lane."""
    octets = np.zeros((len(bits), 8), np.uint8)
    octets[:, : -(-bits.shape[1] // 8)] = np.packbits(bits, axis=1, bitorder="little")
    return octets.view("<i8")[:, 0].astype(np.int64)
