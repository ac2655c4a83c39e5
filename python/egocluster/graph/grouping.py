"""Group egos that share alters, blind to the draw.

The ties between egos are never listed. Each edge gets a whole-number strength, and the tie between two egos
is the sum, over the alters that they share, of the product of their strengths.
"""

from typing import Literal

import numpy as np

from egocluster.graph import propagation
from egocluster.graph.arrays import Bools, Codes, Ints
from egocluster.graph.design import Groups
from egocluster.graph.graph import Graph
from egocluster.graph.sorting import order_by

Tie = Literal["multi_ego", "overlap"]

STRENGTH_SCALE = 2**23
"""An `overlap` strength of 1. An ego's ties add up to about sqrt(egos) x 2^46 at most, which fits."""

WORK_LIMIT = 10**9
"""Sweeps stop once they have looked at this many ties, though never before `MIN_SWEEPS` of them are done."""

MIN_SWEEPS = 3


def group(graph: Graph, too_large: Bools, *, tie: Tie, max_size: int, busy_limit: int, seed: int) -> Groups:
    """Propagate labels until no ego is tied more strongly to another group that has room.

    Every group is connected, and holds at most `max_size` egos (any number, if 0). An alter with more than
    `busy_limit` egos is cut into circles of at most that many, and ties egos only within a circle.
    """
    generator = np.random.PCG64(seed)
    kept = ~too_large[graph.egos]
    degrees = np.bincount(graph.alters[kept], minlength=graph.n_alters)
    edges = np.flatnonzero(kept & (degrees > 1)[graph.alters])
    egos, alters = graph.egos[edges], graph.alters[edges]
    strengths = _overlap_strengths(graph, edges) if tie == "overlap" else np.ones(len(edges), np.int32)

    # Circles are random, except that egos which lean on the alter most stay together.
    busy = np.flatnonzero(degrees[alters] > busy_limit)
    dealt = busy[np.lexsort((generator.random_raw(len(busy)), -strengths[busy], alters[busy]))]
    egos[busy], strengths[busy] = egos[dealt], strengths[dealt]
    starts = _circle_starts(degrees[degrees > 1], busy_limit)

    visits = np.argsort(generator.random_raw(graph.n_egos), kind="stable").astype(np.int32)
    labels, settled = _propagate(starts, egos, strengths, visits, max_size or graph.n_egos)
    return Groups(np.where(too_large, np.int32(-1), labels), int((degrees > busy_limit).sum()), settled)


def _propagate(starts: Ints, egos: Codes, strengths: Codes, visits: Codes, cap: int) -> tuple[Codes, bool]:
    """Each ego's connected group, and whether the sweeps ended because nothing moved."""
    sizes = np.diff(starts)
    ego_starts, by_ego = order_by(egos, len(visits))
    circle = np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)[by_ego]
    edges = np.column_stack([starts[circle], starts[1:][circle], by_ego])
    labels = np.arange(len(visits), dtype=np.int32)
    members = np.column_stack([egos, strengths])
    # Each move adds to the sum of ties inside groups and a split takes nothing from it, so nothing cycles.
    for _ in range(max(MIN_SWEEPS, WORK_LIMIT // max(int(sizes @ sizes), 1))):
        if propagation.sweep(ego_starts, edges, members, visits, labels, cap) == 0:
            parts = propagation.connected_parts(starts, egos, labels)
            if len(np.unique(parts)) == len(np.unique(labels)):
                return parts, True
            labels, members[:, 0] = parts, parts[egos]  # a split makes room, so egos may move again
    return propagation.connected_parts(starts, egos, labels), False


def _overlap_strengths(graph: Graph, edges: Ints) -> Codes:
    """s / (the alter's sum of s^2)^(1/4), where s is the edge's share of its ego's weight."""
    alters = graph.alters[edges]
    shares = graph.micros[edges] / graph.totals[graph.egos[edges]]
    roots = np.sqrt(np.sqrt(np.bincount(alters, shares * shares)))
    return np.asarray(np.ceil(shares / roots[alters] * STRENGTH_SCALE), np.int32)


def _circle_starts(degrees: Ints, limit: int) -> Ints:
    """Cut each alter's run of edges into the fewest circles of near equal size that keep to the limit."""
    pieces = -(-degrees // limit)
    alter = np.repeat(np.arange(len(degrees)), pieces)
    piece = np.arange(len(alter)) - (np.cumsum(pieces) - pieces)[alter]
    starts = (np.cumsum(degrees) - degrees)[alter] + piece * degrees[alter] // pieces[alter]
    return np.append(starts, degrees.sum())
