"""The coins of a design: the real ones, from md5, and seeded ones for replays."""

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from egocluster.graph.arrays import Bools, Floats
from egocluster.graph.design import Design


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
