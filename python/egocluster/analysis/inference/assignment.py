"""The real draw, and the replays that it is judged against."""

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
"""Positions on every variant axis."""


@dataclass(frozen=True, eq=False)
class Assignment:
    """What really happened. Each array has one entry for each ego of the population."""

    units: Ints
    """Any whole number from 0 that the egos of one unit share; -1 for an ego that was never drawn."""
    treated: Flags
    inside: Flags
    """Drawn and not pruned."""
    share: Floats
    """Exposure as `treated_share`."""
    alters: Floats
    """Exposure as the number of treated alters."""

    @property
    def drawn(self) -> Flags:
        return self.units >= 0

    @cached_property
    def members(self) -> Ints:
        """The positions of the egos in the experiment."""
        return np.flatnonzero(self.inside)

    @cached_property
    def variants(self) -> Ints:
        """The variant of each of `members`."""
        return self.treated[self.members].astype(np.int64)

    @cached_property
    def _sides(self) -> tuple[Ints, Ints]:
        return self.members[self.variants == CONTROL], self.members[self.variants == TREATMENT]

    def sums(self, values: Floats) -> Floats:
        """The sum of `values` over each variant's egos in the experiment."""
        return np.array([values[side].sum() for side in self._sides], np.float64)


@dataclass(frozen=True, eq=False)
class Redraws:
    """Who is in each variant of each replay."""

    count: int
    sides: Callable[[range], Ints]
    """For one block of replays, variant x ego: the word of those in which the ego is in the experiment."""

    @classmethod
    def of(cls, sides: NDArray[np.int8]) -> "Redraws":
        """From replay x ego: 1 in treatment, -1 in control, 0 out."""
        blocks = {
            numbers: np.stack(
                [pack(np.equal(side, sides[numbers.start : numbers.stop].T)) for side in (-1, 1)]
            )
            for numbers in in_blocks(range(len(sides)))
        }
        return cls(len(sides), blocks.__getitem__)

    def sums(self, columns: Floats) -> Floats:
        """Sum ego x column over each replay's survivors: replay x variant x column."""
        return self.sums_by_cell(columns, np.zeros(len(columns), np.int64), 1)[:, 0]

    def sums_by_cell(self, columns: Floats, cells: Ints, n_cells: int) -> Floats:
        """The same within cells: replay x cell x variant x column."""
        values = np.ascontiguousarray(columns, np.float64)

        def add(numbers: range) -> Floats:
            return np.moveaxis(sum_sides(self.sides(numbers), cells, n_cells, values), -1, 0)[: len(numbers)]

        with ThreadPoolExecutor(os.cpu_count()) as pool:
            return np.concatenate(list(pool.map(add, in_blocks(range(self.count)))))


@compiled
def sum_sides(sides: Ints, cells: Ints, n_cells: int, values: Floats) -> Floats:
    """Sum `values` (ego x column) over each variant's egos, given as words: cell x variant x column x lane."""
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
