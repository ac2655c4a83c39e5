"""The instrument: each ego's forecast share of treated alters, less its mean over the design's draws.

Every result is worked out from sums of the instrument times a column of the egos, in the real draw and in each
replay. Those sums are gathered a block of replays at a time, so no table of egos by replays is ever held.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import product
from typing import Any, Protocol, TypeVar

import numpy as np
from scipy import sparse
from threadpoolctl import threadpool_limits

from egocluster.analysis.arrays import Floats, Ints, divide
from egocluster.analysis.rollout.measurement import Exposure, Transform, mixed
from egocluster.analysis.rollout.newcomers import Newcomers
from egocluster.graph.compiled import compiled
from egocluster.graph.draws import LANES, in_blocks
from egocluster.graph.exposure import EdgesByEgo

Answer = TypeVar("Answer", covariant=True)
Result = TypeVar("Result")

MOST_VALUES = 2**26
"""Questions share a pass over the replays until their columns hold this many numbers."""

FIRST_STAGE_REPLAYS = 256


class Statistic(Protocol[Answer]):
    """Something that can be worked out from the sums of some columns."""

    @property
    def exposure(self) -> Exposure:
        """It has the instrument in the real draw."""

    def columns(self) -> Floats | sparse.csr_array:
        """Ego x column."""

    def result(self, sums: Floats) -> Answer:
        """`sums` is arm x draw x column, and the real draw is the first."""


@dataclass(frozen=True, eq=False)
class Instrument:
    forecast: EdgesByEgo
    alters: Callable[[range], Ints]
    """For one block of replays, a row of the alters' words for each level of traffic and arm but control."""
    replays: int
    threads: int = 1
    newcomers: Newcomers | None = None
    """A last part, after those of the levels."""

    def evaluate(self, statistics: Iterable[Statistic[Result]]) -> Iterator[Result]:
        waiting: list[tuple[Statistic[Result], Any]] = []
        for statistic in statistics:
            waiting.append((statistic, statistic.columns()))
            if sum(columns.size for _, columns in waiting) >= MOST_VALUES:
                yield from self._answer(waiting)
                waiting = []
        if waiting:
            yield from self._answer(waiting)

    def first_stage(self, later: EdgesByEgo, mix: Sequence[float] = (1,)) -> Floats:
        """Arm x ego: the covariance over draws of the forecast share with the share on the `later` edges."""

        def products(numbers: range) -> Floats:
            rows = self.alters(numbers)
            by_arm = rows.reshape(len(mix), -1, rows.shape[1]).swapaxes(0, 1)
            found = np.zeros((len(by_arm), len(later.denominators)))
            for (arm, by_level), egos in product(enumerate(by_arm), later.chunks):
                forecast, real = (
                    np.tensordot(mix, [it.shares(words, len(numbers), egos) for words in by_level], 1)
                    for it in (self.forecast, later)
                )
                forecast -= forecast.mean(axis=1, keepdims=True)
                found[arm, egos] = np.einsum("el,el->e", forecast, real)
            return found

        count = min(self.replays, FIRST_STAGE_REPLAYS)
        blocks = self._each_block(products, count)
        return np.asarray(np.sum(blocks, axis=0) / (count - len(blocks)))

    def means(self, mix: Sequence[float]) -> Floats:
        """Arm x ego: the share to expect, roughly."""
        return np.asarray(np.mean([mixed(it, mix).mean(axis=2) for it in self._first_draws()], axis=0))

    def slopes(self, mix: Sequence[float], of: Callable[[Floats], Floats]) -> Floats:
        """How something `of` arm x ego x draw goes with the ego's own share, over draws. The last axis is the ego."""

        def moments(parts: Floats) -> list[Floats]:
            found = of(shares := mixed(parts, mix))
            pairs = ((shares, np.ones(8)), (shares, shares), (found, np.ones(8)), (found, shares))
            return [np.einsum("...d,...d->...", *pair) / 8 for pair in pairs]

        by_eight = self._in_threads(moments, self._first_draws())
        (own, squares, other, products), draws = (
            (np.sum(it, axis=0) for it in zip(*by_eight, strict=True)),
            len(by_eight),
        )
        variance = squares - own * own / draws
        return divide(products - own * other / draws, variance * (variance > 1e-12), 0.0)

    def _first_draws(self) -> Floats:
        """For each eight replays of the first block, (part, arm) x ego x draw."""
        count = min(self.replays, LANES) // 8 * 8
        rows = self._rows(range(count))
        shares = np.empty((count // 8, len(rows), len(self.forecast.denominators), 8))
        for (part, (edges, words)), egos in product(enumerate(rows), self.forecast.chunks):
            shares[:, part, egos] = edges.shares(words, count, egos).reshape(-1, count // 8, 8).swapaxes(0, 1)
        return shares

    def _rows(self, numbers: range) -> list[tuple[EdgesByEgo, Ints]]:
        rows = [(self.forecast, words) for words in self.alters(numbers)]
        if self.newcomers:
            rows += [(self.newcomers.edges, words) for words in self.newcomers.alters(numbers)]
        return rows

    def _answer(self, waiting: Sequence[tuple[Statistic[Result], Any]]) -> Iterator[Result]:
        stacks = [(it.exposure.transform, sparse.issparse(columns)) for it, columns in waiting]
        members: dict[tuple[Transform | None, bool], list[Any]] = {it: [] for it in stacks}
        for stack, (_, columns) in zip(stacks, waiting, strict=True):
            members[stack].append(columns)
        stacked = [
            (transform, sparse.hstack(some, "csr") if is_sparse else np.vstack([it.T for it in some]))
            for (transform, is_sparse), some in members.items()
        ]
        replayed = {
            stack: iter(np.split(sums, np.cumsum([it.shape[1] for it in some]), axis=2))
            for (stack, some), sums in zip(members.items(), self._sums(stacked), strict=True)
        }
        for stack, (statistic, columns) in zip(stacks, waiting, strict=True):
            real, transform = statistic.exposure.forecast, statistic.exposure.transform
            real = transform(real[..., None], slice(None))[..., 0] if transform else real
            sums = np.concatenate([(columns.T @ real.T).T[:, None], next(replayed[stack])], axis=1)
            sums = sums if transform else mixed(sums, statistic.exposure.mix)
            yield statistic.result(sums - sums.mean(axis=1, keepdims=True))

    def _sums(self, stacked: list[tuple[Transform | None, Any]]) -> list[Floats]:
        """Instrument x replay x column, for each dense array of column x ego, or sparse one of ego x column."""

        def block(numbers: range) -> list[Floats]:
            rows, sums = self._rows(numbers), [np.zeros(1)] * len(stacked)
            for egos in self.forecast.chunks:
                shares = np.array([edges.shares(words, len(numbers), egos) for edges, words in rows])
                for at, (transform, columns) in enumerate(stacked):
                    sums[at] = sums[at] + _products(
                        columns, transform(shares, egos) if transform else shares, egos
                    )
            return [it.transpose(0, 2, 1) for it in sums]

        return [np.concatenate(it, axis=1) for it in zip(*self._each_block(block, self.replays), strict=True)]

    def _each_block(self, work: Callable[[range], Result], count: int) -> list[Result]:
        return self._in_threads(work, in_blocks(range(count)))

    def _in_threads(self, work: Callable[[Any], Result], tasks: Iterable[Any]) -> list[Result]:
        with threadpool_limits(1), ThreadPoolExecutor(self.threads) as pool:
            return list(pool.map(work, tasks))


def _products(columns: Any, instruments: Floats, egos: slice) -> Floats:
    if not sparse.issparse(columns):
        return np.asarray(columns[:, egos] @ instruments)
    sums = np.zeros((len(instruments), columns.shape[1], instruments.shape[2]))
    for shares, own in zip(instruments, sums, strict=True):
        add_sparse(columns.indptr[egos.start :], columns.indices, columns.data, shares, own)
    return sums


def split_by(columns: Floats, groups: Ints, n_groups: int) -> sparse.csr_array:
    """Ego x (group, column): each ego's columns under its own group, and zeros under the others."""
    n_egos, width = columns.shape
    places = (groups[:, None] * width + np.arange(width)).ravel()
    return sparse.csr_array(
        (columns.ravel(), places, np.arange(n_egos + 1) * width), (n_egos, n_groups * width)
    )


@compiled
def add_sparse(starts: Ints, columns: Ints, values: Floats, shares: Floats, sums: Floats) -> None:
    """Add a sparse ego x column matrix, transposed, times `shares` (ego x lane) to `sums` (column x lane)."""
    for ego in range(len(shares)):
        own = shares[ego]
        for entry in range(starts[ego], starts[ego + 1]):
            into, value = sums[columns[entry]], values[entry]
            for lane in range(len(own)):
                into[lane] += value * own[lane]
