"""Run many replays on whatever the engine offers, and say how far they are."""

import sys
import time
from collections.abc import Iterator
from typing import TYPE_CHECKING

from egocluster import engines
from egocluster.graph.results import Replays

if TYPE_CHECKING:
    from egocluster.graph.replay import Replayer

QUIET_SECONDS = 10


def run_replays(
    session: engines.Session, replayer: "Replayer", count: int, purpose: str
) -> Iterator[Replays]:
    """Yield replays 0 to `count` - 1 in batches, with a line on stderr now and then if they take long."""
    from egocluster.graph.replay import Replayer, batches

    started = spoke = time.monotonic()
    done = 0
    for batch in engines.spread(session, Replayer.run, replayer, batches(count)):
        done += len(batch)
        now = time.monotonic()
        if now - spoke >= QUIET_SECONDS and done < count:
            left = (now - started) * (count - done) / done
            print(
                f"{purpose}: {done} of {count} replays, about {left:.0f} s left", file=sys.stderr, flush=True
            )
            spoke = now
        yield batch
