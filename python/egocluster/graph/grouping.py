"""Group egos that share alters, blind to the draw.

The ties between egos are never listed. Each edge gets a whole-number strength, and the tie between two egos
is the sum, over the alters that they share, of the product of their strengths.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from egocluster.graph import propagation
from egocluster.graph.arrays import Bools, Codes, Ints
from egocluster.graph.graph import Graph, order_by

Tie = Literal["multi_ego", "overlap"]

STRENGTH_SCALE = 2**23
"""An `overlap` strength of 1. An ego's ties add up to at most sqrt(egos) x this squared, which fits 63 bits."""


@dataclass(frozen=True, eq=False)
class Groups:
    leaders: Codes
    """The smallest ego code in each ego's group; -1 for an ego that is too large."""
    busy_alters: int
    """How many alters had more egos than the limit."""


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

    ego_starts, by_ego = order_by(egos, graph.n_egos)
    sizes = np.diff(starts)
    ties = (
        ego_starts,
        np.column_stack([np.repeat(starts[:-1], sizes), np.repeat(starts[1:], sizes), strengths])[by_ego],
        np.column_stack([egos, strengths]),
    )
    visits = np.argsort(generator.random_raw(graph.n_egos), kind="stable").astype(np.int32)
    labels = np.arange(graph.n_egos, dtype=np.int32)
    # A split leaves room in groups that were full, so egos may move again. Each move adds to the sum of ties
    # inside groups and a split takes nothing from it, so this ends.
    while True:
        moves = propagation.propagate(*ties, visits, labels, max_size or graph.n_egos)
        labels = propagation.connected_parts(starts, egos, labels)
        if moves == 0:
            break
    return Groups(np.where(too_large, np.int32(-1), labels), int((degrees > busy_limit).sum()))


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
