"""Run many replays on whatever the engine offers, and say how far they are."""

from collections.abc import Callable, Iterator
from typing import TypeVar

from egocluster import engines, progress
from egocluster.graph.replay import Replayer, batches

Batch = TypeVar("Batch")


def run_replays(
    session: engines.Session,
    work: Callable[[Replayer, range], Batch],
    replayer: Replayer,
    count: int,
    purpose: str,
) -> Iterator[Batch]:
    """Yield the work on replays 0 to `count` - 1, in batches."""
    tasks, tell = batches(count), progress.counter()
    for numbers, batch in zip(tasks, engines.spread(session, work, replayer, tasks), strict=True):
        tell(f"{purpose} replays", numbers.stop, count)
        yield batch
