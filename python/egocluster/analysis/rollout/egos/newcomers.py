"""The part of the instrument that newcomers make.

Whom a newcomer met before it was added may have been changed by the draw. That is harmless for a coin, which is
flipped afterwards. A follower's variant is its ego's, so there only the ego's own draw is used.
"""

from dataclasses import replace

import numpy as np

from egocluster.analysis.arrays import Floats, divide
from egocluster.analysis.rollout.alters import own_edges
from egocluster.graph.design import Design
from egocluster.graph.exposure import EdgesByEgo
from egocluster.graph.graph import Graph

MOST_STRENGTH = 10
_WHOLE = 1e9


def by_coin(graph: Graph, met: Graph, live: Floats) -> EdgesByEgo:
    """Gives the edges to newcomers that had coins, scaled so that an ego's share averages 1 if all are treated.

    `met` is their edges before they were added, and `live` is each one's share of the period after that.
    """
    weights = met.micros / (met.micros + graph.denominators[met.egos]) * live[met.alters]
    weights *= divide(graph.totals.sum(), graph.totals[met.egos] @ weights, 0.0)
    edges = EdgesByEgo.of(scaled := replace(met, micros=(weights * _WHOLE).astype(np.int64)), scaled)
    return replace(edges, denominators=np.full(graph.n_egos, _WHOLE))


def following(design: Design, live: Floats) -> EdgesByEgo:
    """Gives the same for followers, with each ego standing for its own. `live` is each unit's share of the period."""
    weights = np.append(divide(live, live.mean(), 0.0), 0)[design.units]
    edges = own_edges(design.graph.n_egos)
    return replace(
        edges, micros=(weights * _WHOLE).astype(np.int64), denominators=edges.denominators * _WHOLE
    )


def strength(graph: Graph, later: Graph, met: Graph) -> float:
    """Says how much their part counts: the later weight along the edges in `met`, over that along the design's."""
    again = later.micros[met.places_of(later) >= 0].sum() - met.micros.sum()
    designed = later.micros[graph.places_of(later) >= 0].sum()
    return min(float(again / max(designed, 1)), MOST_STRENGTH)
