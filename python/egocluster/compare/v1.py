"""Tries EgoCluster V1 (arXiv 1903.08755), in which egos claim alters in turn before any coin is flipped."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from egocluster.compare.candidates import Candidate, ComparisonSetup
from egocluster.graph.arrays import Bools, Codes, Ints
from egocluster.graph.compiled import compiled
from egocluster.graph.exposure import EdgesByEgo
from egocluster.graph.results import Replays

LOSS_PERCENTS = (10, 20, 30)
BINS = 5
DRAWS_PER_SELECTION = 8


def rows(setup: ComparisonSetup) -> Iterator[Candidate]:
    edges = heaviest_first(setup.own_edges)
    for percent in LOSS_PERCENTS:
        generator = np.random.default_rng([setup.seed, 1, percent])
        parts = []
        for done in range(0, setup.draws, DRAWS_PER_SELECTION):
            chosen, owners = select(setup, edges, percent, generator)
            treated = generator.bit_generator.random_raw(len(chosen)).view(np.int64)
            assigned = -(owners >= 0).astype(np.int64)
            lanes = min(DRAWS_PER_SELECTION, setup.draws - done)
            active = -chosen.astype(np.int64)
            parts.append(setup.record(lanes, active, treated, treated[owners] & assigned, assigned))
        [(structure, powers)] = setup.assess(Replays.concatenate(parts))
        note = (
            f"For comparison only. An ego is taken if it can claim {100 - percent}% of its weight from "
            "unclaimed alters, and taking stops when one of five bins of network size runs out."
        )
        yield Candidate("v1", f"cap {percent}%", note, structure, powers, loss_cap=percent / 100)


def heaviest_first(edges: EdgesByEgo) -> EdgesByEgo:
    egos = np.repeat(np.arange(len(edges.starts) - 1), np.diff(edges.starts))
    order = np.lexsort((-edges.micros, egos))
    return replace(edges, alters=edges.alters[order], micros=edges.micros[order])


def select(
    setup: ComparisonSetup, edges: EdgesByEgo, percent: int, generator: np.random.Generator
) -> tuple[Bools, Codes]:
    """Runs V1's selection in one seeded order. It returns the egos that are taken, and each alter's ego or -1."""
    graph = setup.graph
    shuffled = generator.permutation(np.flatnonzero(setup.drawn))
    by_size = shuffled[np.argsort(graph.sizes[shuffled], kind="stable")]
    bins = [generator.permutation(part) for part in np.array_split(by_size, min(BINS, len(by_size)))]
    bounds = np.cumsum([0, *map(len, bins)])
    hundreds, rest = np.divmod(graph.totals, 100)
    needed = graph.totals - (hundreds * percent + rest * percent // 100)
    queue = np.concatenate(bins)
    return _claim(edges.starts, edges.alters, edges.micros, needed, queue, bounds, graph.n_alters)


@compiled
def _claim(
    starts: Ints, alters: Codes, micros: Ints, needed: Ints, queue: Ints, bounds: Ints, n_alters: int
) -> tuple[Bools, Codes]:
    chosen = np.zeros(len(needed), np.bool_)
    owners = np.full(n_alters, -1, np.int32)
    heads = bounds[:-1].copy()
    turn = 0
    while heads[turn] < bounds[turn + 1]:
        ego = queue[heads[turn]]
        heads[turn] += 1
        claimed, end = 0, starts[ego]
        while claimed < needed[ego] and end < starts[ego + 1]:
            claimed += micros[end] if owners[alters[end]] < 0 else 0
            end += 1
        if claimed >= needed[ego]:
            chosen[ego] = True
            for edge in range(starts[ego], end):
                if owners[alters[edge]] < 0:
                    owners[alters[edge]] = ego
            turn = (turn + 1) % len(heads)

    # An alter that nobody needed joins the chosen ego that it has the most weight with.
    heaviest = np.zeros(n_alters, np.int64)
    for ego in range(len(chosen)):
        for edge in range(starts[ego], starts[ego + 1] if chosen[ego] else 0):
            alter = alters[edge]
            if owners[alter] < 0 or 0 < heaviest[alter] < micros[edge]:
                owners[alter], heaviest[alter] = ego, micros[edge]
    return chosen, owners
