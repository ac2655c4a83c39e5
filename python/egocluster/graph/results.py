"""What replays leave behind."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from egocluster.graph.arrays import Bytes, Codes, Floats, Ints

CONTROL, TREATMENT = 0, 1
"""Positions on every variant axis."""


@dataclass(frozen=True, eq=False)
class Replays:
    """Every array's first axis is the replay. A contrast is NaN where a variant has no ego."""

    ego_states: Bytes
    """Replay x ego: 2 x (number of iterations that hold the ego) + (1 if treated). 0 if too large."""
    selected: Codes
    """The iteration that the rules choose."""
    contrast: Floats
    """Replay x iteration: treatment's mean `treated_share` less control's, in that replay's own clusters."""
    second_contrast: Floats
    """The same on the second graph; NaN without one."""
    active_contrast: Floats
    """`second_contrast` among the egos that have an edge in the second graph."""
    loss_rate: Floats
    """Replay x iteration, as realised."""
    ego_coverage: Floats
    alter_coverage: Floats
    weighted_contrast: Floats | None = None
    """Replay x iteration x column: `contrast` with egos counted by each column of the replayer's weights."""
    probed: Floats | None = None
    """Replay x iteration x column: what the replayer's probe made of the treated alters."""
    kept: Bytes | None = None
    """Replay x packed bits: the egos of any arm that the selected iteration holds."""

    def __len__(self) -> int:
        return len(self.ego_states)

    @classmethod
    def concatenate(cls, parts: Sequence["Replays"]) -> "Replays":
        arrays = {name: np.concatenate([vars(part)[name] for part in parts]) for name in parts[0]._names()}
        return cls(**arrays)

    def __getitem__(self, rows: slice | NDArray[np.integer] | NDArray[np.bool_]) -> "Replays":
        return Replays(**{name: vars(self)[name][rows] for name in self._names()})

    def _names(self) -> list[str]:
        return [name for name, array in vars(self).items() if array is not None]

    def at_selected(self, by_iteration: Floats) -> Floats:
        """Take each replay's selected iteration from an array of replay x iteration x anything."""
        return by_iteration[np.arange(len(self)), self.selected]

    def sides(self, iteration: int | None = None) -> NDArray[np.int8]:
        """Replay x ego: 1 in treatment, -1 in control, 0 out. At the selected iteration by default."""
        reached = self.selected[:, None] if iteration is None else iteration
        return np.where(
            self.ego_states >> 1 > reached, 2 * (self.ego_states & 1).astype(np.int8) - 1, np.int8(0)
        )

    def sums(self, values: Floats) -> Floats:
        """Sum `values` (ego x column) over the egos left: replay x iteration x variant x column."""
        from egocluster.graph.kernels import sum_by_state

        iterations = self.contrast.shape[1]
        by_state = sum_by_state(self.ego_states, np.ascontiguousarray(values, np.float64), 2 * iterations + 2)
        by_last = by_state[:, 2:].reshape(len(self), iterations, 2, values.shape[1])
        return np.cumsum(by_last[:, ::-1], axis=1)[:, ::-1]


@dataclass(frozen=True, eq=False)
class KeptReplays:
    """What is stored of replays: one bit for each ego. With the seed, that gives back all the rest."""

    kept: Bytes
    n_egos: int

    def __len__(self) -> int:
        return len(self.kept)

    def words(self, numbers: range) -> Ints:
        """By ego, the word of these replays in which it is in the experiment."""
        from egocluster.graph.kernels import words_of_rows

        return words_of_rows(self.kept[numbers.start : numbers.stop])[: self.n_egos]


def rows_of_bits(words: Ints, lanes: int) -> Bytes:
    """Lane x packed bits, as `KeptReplays` holds them."""
    octets = words.astype("<i8").view(np.uint8).reshape(len(words), 8).T.copy()
    return np.array([np.packbits(octets[lane // 8] & 1 << lane % 8) for lane in range(lanes)])


@dataclass(frozen=True, eq=False)
class StoredReplays:
    """All that an analysis needs, at each replay's selected iteration."""

    kept: KeptReplays
    selected: Codes
    cell_egos: Floats
    """Replay x cell x variant: the egos in the experiment."""
    cell_shares: Floats
    """The sum of their `treated_share`."""
    cell_alters: Floats
    """The sum of their treated alters."""

    @classmethod
    def concatenate(cls, parts: Sequence["StoredReplays"]) -> "StoredReplays":
        kept = KeptReplays(np.concatenate([part.kept.kept for part in parts]), parts[0].kept.n_egos)
        names = ("selected", "cell_egos", "cell_shares", "cell_alters")
        return cls(kept, *(np.concatenate([getattr(part, name) for part in parts]) for name in names))


@dataclass(frozen=True, eq=False)
class Exposures:
    """Replay x ego, for the whole population: pruned and too large egos have treated alters too."""

    shares: Floats
    alters: Floats
