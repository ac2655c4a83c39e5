"""Describes the real draw, and the replays of the design that it is judged against."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from egocluster.analysis.arrays import Flags, Floats, Ints
from egocluster.graph.compiled import compiled
from egocluster.graph.draws import in_blocks, pack

CONTROL, TREATMENT = 0, 1
"""These are the two variants' positions on every axis that runs over variants."""


@dataclass(frozen=True, eq=False)
class Assignment:
    """Holds the real draw's variants and exposure. Each array has one entry for each ego of the population."""

    units: Ints
    """Numbers each ego's unit of randomisation from 0, possibly with gaps. An ego that was never drawn has -1."""
    treated: Flags
    inside: Flags
    """Whether the ego is in the experiment, which means that it was drawn and not pruned."""
    share: Floats
    """Exposure as `treated_share`."""
    alters: Floats
    """Exposure as the number of treated alters."""

    @property
    def drawn(self) -> Flags:
        return self.units >= 0

    @cached_property
    def members(self) -> Ints:
        """Gives the positions of the egos in the experiment."""
        return np.flatnonzero(self.inside)

    @cached_property
    def variants(self) -> Ints:
        """Gives the variant of each of `members`."""
        return self.treated[self.members].astype(np.int64)

    @cached_property
    def _sides(self) -> tuple[Ints, Ints]:
        return self.members[self.variants == CONTROL], self.members[self.variants == TREATMENT]

    def sums(self, values: Floats) -> Floats:
        """Sums `values` over each variant's egos in the experiment."""
        return np.array([values[side].sum() for side in self._sides], np.float64)


@dataclass(frozen=True, eq=False)
class Redraws:
    """Says which egos are in each variant of each replay, so that any column can be summed over them."""

    count: int
    sides: Callable[[range], Ints]
    """Takes a block of up to 64 replays, and gives a word for each variant and ego.

    A bit of the word is set if the ego is in the experiment, with that variant, in that replay.
    """

    @classmethod
    def of(cls, sides: NDArray[np.int8]) -> "Redraws":
        """Packs a matrix with a row for each replay, in which an ego has 1 in treatment, -1 in control, or else 0."""
        blocks = {
            numbers: np.stack(
                [pack(np.equal(side, sides[numbers.start : numbers.stop].T)) for side in (-1, 1)]
            )
            for numbers in in_blocks(range(len(sides)))
        }
        return cls(len(sides), blocks.__getitem__)

    def sums(self, columns: Floats) -> Floats:
        """Sums columns, which have a row for each ego, over each variant of each replay.

        The result's axes are replay, variant and column.
        """
        return self.sums_by_cell(columns, np.zeros(len(columns), np.int64), 1)[:, 0]

    def sums_by_cell(self, columns: Floats, cells: Ints, n_cells: int) -> Floats:
        """Sums as `sums` does, within each cell. The result's axes are replay, cell, variant and column."""
        values = np.ascontiguousarray(columns, np.float64)

        def add(numbers: range) -> Floats:
            return np.moveaxis(sum_sides(self.sides(numbers), cells, n_cells, values), -1, 0)[: len(numbers)]

        with ThreadPoolExecutor(os.cpu_count()) as pool:
            return np.concatenate(list(pool.map(add, in_blocks(range(self.count)))))


@compiled
def sum_sides(sides: Ints, cells: Ints, n_cells: int, values: Floats) -> Floats:
    """Sums the columns of `values` over each variant's egos, for one block of replays.

    `sides` is as in `Redraws`. The result's axes are cell, variant, column and replay.
    """
    sums = np.zeros((n_cells, 2, values.shape[1], 64))
    for ego in range(len(cells)):
        cell = cells[ego]
        for variant in range(2):
            word = sides[variant, ego]
            for column in range(values.shape[1] if word else 0):
                value = values[ego, column]
                for lane in range(sums.shape[3]):
                    sums[cell, variant, column, lane] += value if word & (1 << lane) else 0.0
    return sums
