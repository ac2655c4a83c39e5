"""Cuts the population into coarsened strata: the features' buckets crossed with classes of network size.

The replays keep their sums by cell. Every stratum that they follow is made of whole cells, even with a feature left
out, so one pass over the replays serves all the ways of stratifying.
"""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from egocluster.analysis.arrays import Floats, Ints

MOST_STRATA = 10_000
"""Only this many of the largest strata are followed through the replays."""


@dataclass(frozen=True, eq=False)
class Feature:
    """Holds one feature of the egos, coarsened into buckets."""

    codes: Ints
    """Each ego's position in `buckets`."""
    buckets: Sequence[str | None]


@dataclass(frozen=True, eq=False)
class Strata:
    """Holds one partition of the population."""

    of_ego: Ints
    of_cell: Ints
    """The stratum that each cell lies in. It is -1 where that stratum is not followed through the replays."""

    @cached_property
    def population(self) -> Ints:
        return np.bincount(self.of_ego)

    @cached_property
    def followed(self) -> Ints:
        """Lists the strata that are followed through the replays, in the order of the columns of `gather`."""
        return np.unique(self.of_cell[self.of_cell >= 0])

    def gather(self, by_cell: Floats) -> Floats:
        """Adds up cells into the followed strata. The first axis is the replay, and the second is the cell."""
        cells = np.flatnonzero(self.of_cell >= 0)
        cells = cells[np.argsort(self.of_cell[cells], kind="stable")]
        if len(cells) == len(self.followed):
            return by_cell[:, cells]
        return np.add.reduceat(by_cell[:, cells], np.searchsorted(self.of_cell[cells], self.followed), axis=1)

    def sums(self, values: Floats) -> Floats:
        """Sums `values` over each stratum's population."""
        return np.asarray(np.bincount(self.of_ego, values), np.float64)


@dataclass(frozen=True, eq=False)
class Stratification:
    """Holds the strata, the same with each feature left out in turn, and cells from which all can be added up."""

    features: Mapping[str, Feature]
    size_classes: Ints
    full: Strata
    without_feature: Mapping[str, Strata]
    without_size: Strata
    cells: Ints

    def labels(self) -> list[str]:
        """Gives a distinct name to each of the full strata, whatever characters the buckets hold."""
        labels = []
        for ego in np.unique(self.full.of_ego, return_index=True)[1]:
            parts = [
                f"{name}={json.dumps(feature.buckets[feature.codes[ego]], ensure_ascii=False)}"
                for name, feature in self.features.items()
            ]
            least = 2 ** int(self.size_classes[ego])
            labels.append(
                ", ".join([*parts, f"{least} to {2 * least - 1} alters" if least > 1 else "1 alter"])
            )
        return labels


def stratify(features: Mapping[str, Feature], network_size: Ints, min_egos: int) -> Stratification:
    """Forms the strata and their cells.

    Strata too small ever to hold `min_egos` in each variant share a cell, which keeps the stored replays small.
    """
    size_classes = np.frexp(np.maximum(network_size, 1))[1].astype(np.int64) - 1
    keys = [*(feature.codes for feature in features.values()), size_classes]
    n_egos = len(network_size)
    partitions = [
        _crossed(keys, n_egos),
        *(_crossed(keys[:k] + keys[k + 1 :], n_egos) for k in range(len(keys))),
    ]
    followed = [_followed(of_ego, 2 * min_egos) for of_ego in partitions]
    cells = _crossed([of_ego + 1 for of_ego in followed], n_egos)
    examples = np.unique(cells, return_index=True)[1]
    full, *ablated, without_size = (
        Strata(of_ego, kept[examples]) for of_ego, kept in zip(partitions, followed, strict=True)
    )
    return Stratification(
        features, size_classes, full, dict(zip(features, ablated, strict=True)), without_size, cells
    )


def _crossed(keys: Sequence[Ints], n_egos: int) -> Ints:
    """Numbers the combinations of `keys` from 0, in their sorted order."""
    codes = np.zeros(n_egos, np.int64)
    for key in keys:
        codes = np.unique(codes * (key.max(initial=0) + 1) + key, return_inverse=True)[1]
    return codes


def _followed(of_ego: Ints, least: int) -> Ints:
    """Gives each ego's stratum, or -1 if that is too small to follow through the replays."""
    population = np.bincount(of_ego)
    kept = population >= least
    kept[np.argsort(-population, kind="stable")[MOST_STRATA:]] = False
    return np.where(kept[of_ego], of_ego, -1)
