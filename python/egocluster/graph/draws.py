"""The coins of a design: the real ones, from md5, and seeded ones for replays."""

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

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

    treated: Bools
    """By unit code."""
    drop_order: Floats
    """By unit code, from 0 to 1: among equals the smaller is pruned first."""
    alter_coins: Bools
    """By alter code: whether a tied alter is treated."""


def real_draw(design: Design, experiment_id: str, ego_ids: Sequence[str]) -> Draw:
    """The draw that the SQL models make. `ego_ids` has one id per ego code."""
    unit_ids = [ego_ids[leader] for leader in design.unit_leaders]
    return Draw(
        treated=uniforms(experiment_id, "ego", unit_ids) < 0.5,
        drop_order=uniforms(experiment_id, "drop", unit_ids),
        alter_coins=design.graph.alter_keys < 0,
    )


def drop_keys(drop_order: Floats) -> Ints:
    """Distinct whole numbers in the same order as these values of u; among equals, in the order given."""
    return np.argsort(np.argsort(drop_order, kind="stable")).astype(np.int64)


@dataclass(frozen=True, eq=False)
class Block:
    """Up to 64 draws. Draw k is bit k of each word, and orders ties by `drop_keys * scrambles[k]`."""

    treated: Ints
    alter_coins: Ints
    drop_keys: Ints
    scrambles: Ints

    @classmethod
    def given(cls, draw: Draw) -> "Block":
        treated, coins = draw.treated.astype(np.int64), draw.alter_coins.astype(np.int64)
        return cls(treated, coins, drop_keys(draw.drop_order), np.ones(1, np.int64))

    @classmethod
    def seeded(cls, design: Design, seed: int, numbers: range) -> "Block":
        """The draws with these numbers, which lie between two neighbouring multiples of 64."""
        block, first = divmod(numbers.start, LANES)
        generator = np.random.PCG64([seed, block])
        scrambles, treated, keys, coins = (
            np.asarray(generator.random_raw(count)).view(np.int64)
            for count in (LANES, design.n_units, design.n_units, design.graph.n_alters)
        )
        return cls(treated >> first, coins >> first, keys, scrambles[first : first + len(numbers)] | 1)

    @property
    def lanes(self) -> int:
        return len(self.scrambles)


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
