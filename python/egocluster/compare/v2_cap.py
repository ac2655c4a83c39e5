"""Tries EgoCluster V2 with a cap, in which egos that lose too much are dropped and their alters get control."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from egocluster.compare.candidates import Candidate, ComparisonSetup
from egocluster.graph.arrays import Codes, Ints
from egocluster.graph.compiled import compiled
from egocluster.graph.design import Rules
from egocluster.graph.draws import Block, pack
from egocluster.graph.plan import Plan
from egocluster.graph.results import Replays

LOSS_PERCENTS = (10, 20, 30, 50, 80)


def rows(setup: ComparisonSetup) -> Iterator[Candidate]:
    for percent, replays in zip(LOSS_PERCENTS, replay(setup), strict=True):
        [(structure, powers)] = setup.assess(replays)
        note = (
            f"For comparison only. Egos with a loss rate above {percent}% are dropped, and their alters get "
            "control instead of a new cluster, so loss rises again among those who stay."
        )
        yield Candidate("v2_cap", f"cap {percent}%", note, structure, powers, loss_cap=percent / 100)


def replay(setup: ComparisonSetup) -> list[Replays]:
    """Replays the design under each cap, on the same draws as V2 itself."""
    graph, plan = setup.graph, Plan(replace(setup.design, rules=Rules(iterations=0)))
    heavy_first = graph.egos[np.lexsort((-graph.micros, graph.alters))]
    edges, drawn, totals = setup.own_edges, -setup.drawn.astype(np.int64), graph.totals[:, None]
    parts: list[list[Replays]] = [[] for _ in LOSS_PERCENTS]
    for numbers in setup.blocks:
        block = Block.seeded(plan.design, setup.seed, numbers)
        [treated], ([alters], _) = plan.by_ego(block.arms), plan.cluster(block, drawn)
        losses = edges.room_for_losses(graph.n_egos)
        edges.losses(alters[None], treated[None], drawn, np.arange(graph.n_egos, dtype=np.int32), losses)
        rates = losses[:, : block.lanes] * np.int64(edges.grain) / totals
        for part, percent in zip(parts, LOSS_PERCENTS, strict=True):
            kept = pack(rates <= percent / 100) & drawn
            assigned = _still_assigned(graph.starts, heavy_first, drawn, treated, alters, kept)
            part.append(setup.record(block.lanes, kept, treated, alters & assigned, assigned))
    return [Replays.concatenate(part) for part in parts]


@compiled
def _still_assigned(starts: Ints, egos: Codes, drawn: Ints, treated: Ints, alters: Ints, kept: Ints) -> Ints:
    """Finds the draws in which each alter's ego is kept, as a word with a bit for each draw.

    An alter's ego is its heaviest one of its own variant.
    """
    assigned = np.zeros(len(alters), np.int64)
    for alter in range(len(alters)):
        open_lanes = -1
        for ego in egos[starts[alter] : starts[alter + 1]]:
            joins = open_lanes & drawn[ego] & ~(treated[ego] ^ alters[alter])
            assigned[alter] |= joins & kept[ego]
            open_lanes &= ~joins
    return assigned
