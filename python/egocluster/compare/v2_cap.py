"""EgoCluster V2 with a cap: egos that lose too much are dropped, and their alters get control."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from egocluster.compare.ground import Ground
from egocluster.compare.row import Row
from egocluster.graph.arrays import Codes, Ints
from egocluster.graph.compiled import compiled
from egocluster.graph.design import Rules
from egocluster.graph.draws import Block, pack, unpack
from egocluster.graph.plan import Plan
from egocluster.graph.results import Replays

LOSS_PERCENTS = (10, 20, 30, 50, 80)


def rows(ground: Ground) -> Iterator[Row]:
    for percent, replays in zip(LOSS_PERCENTS, replay(ground), strict=True):
        [(structure, powers)] = ground.assess(replays)
        note = (
            f"For comparison only. Egos with a loss rate above {percent}% are dropped, and their alters get "
            "control instead of a new cluster, so loss rises again among those who stay."
        )
        yield Row("v2_cap", f"cap {percent}%", note, structure, powers, loss_cap=percent / 100)


def replay(ground: Ground) -> list[Replays]:
    """Each cap's replays, on the draws of V2 itself."""
    graph, plan = ground.graph, Plan(replace(ground.design, rules=Rules(iterations=0)))
    heavy_first = graph.egos[np.lexsort((-graph.micros, graph.alters))]
    drawn, totals = -ground.drawn.astype(np.int64), graph.totals[:, None]
    parts: list[list[Replays]] = [[] for _ in LOSS_PERCENTS]
    for numbers in ground.blocks:
        block = Block.seeded(plan.design, ground.seed, numbers)
        treated, (alters, _) = plan.by_ego(block.treated), plan.cluster(block, drawn)
        inside = ground.own_edges.treated_micros(alters, drawn, np.zeros((len(drawn), block.lanes), np.int64))
        rates = np.where(unpack(treated, block.lanes), totals - inside, inside) / totals
        for part, percent in zip(parts, LOSS_PERCENTS, strict=True):
            kept = pack(rates <= percent / 100) & drawn
            assigned = _still_assigned(graph.starts, heavy_first, drawn, treated, alters, kept)
            part.append(ground.record(block.lanes, kept, treated, alters & assigned, assigned))
    return [Replays.concatenate(part) for part in parts]


@compiled
def _still_assigned(starts: Ints, egos: Codes, drawn: Ints, treated: Ints, alters: Ints, kept: Ints) -> Ints:
    """The lanes in which each alter's ego, its heaviest of its own variant, is kept."""
    assigned = np.zeros(len(alters), np.int64)
    for alter in range(len(alters)):
        open_lanes = -1
        for ego in egos[starts[alter] : starts[alter + 1]]:
            joins = open_lanes & drawn[ego] & ~(treated[ego] ^ alters[alter])
            assigned[alter] |= joins & kept[ego]
            open_lanes &= ~joins
    return assigned
