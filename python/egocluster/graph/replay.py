"""Redo draw, clustering, pruning and iteration choice, many times over."""

from dataclasses import dataclass

from egocluster.graph.arrays import Codes
from egocluster.graph.design import Design
from egocluster.graph.draws import Draw
from egocluster.graph.graph import Graph
from egocluster.graph.results import Exposures, Replays

LANES = 64
"""Replays advance in blocks of this many, so ranges that start and end on a multiple waste nothing."""


@dataclass(frozen=True, eq=False)
class Replayer:
    """A design ready to replay. Replay r depends on `seed` and r alone, however the work is split.

    It can be pickled: `engines.spread(session, Replayer.run, replayer, batches(count))`.
    """

    design: Design
    seed: int
    second: Graph | None = None
    """Held-out or later edges of the same egos, matched to the design's by alter key."""
    cells: Codes | None = None
    """Each ego's cell, from 0, for the `cell_` arrays."""
    cells_on_second: bool = False
    """Whether those arrays take exposure on the second graph."""
    threads: int | None = None
    """By default, as many as the cores and memory allow."""

    def run(self, numbers: range) -> Replays:
        """The replays with these consecutive numbers."""
        raise NotImplementedError

    def run_draw(self, draw: Draw) -> Replays:
        """One replay of a given draw, such as `real_draw`."""
        raise NotImplementedError

    def exposures(
        self, draws: range | Draw, *, iteration: int | None = None, on_second: bool = False
    ) -> Exposures:
        """Every ego's exposure in those replays, at `iteration` or else at each one's selected iteration."""
        raise NotImplementedError


def batches(count: int, size: int = 4 * LANES) -> list[range]:
    """Split replays 0 to `count` - 1 into tasks for `Replayer.run`."""
    return [range(start, min(start + size, count)) for start in range(0, count, size)]
