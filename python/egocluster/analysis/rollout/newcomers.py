"""The part of the instrument that newcomers make.

Whom a newcomer met before it was added may have been changed by the draw. That is harmless for a coin, which is
flipped afterwards. A follower's variant is its ego's, so there only the ego's own draw is used.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from egocluster.analysis.arrays import Floats, Ints, divide
from egocluster.analysis.rollout.alters import own_edges
from egocluster.graph.draws import seeded_arms
from egocluster.graph.exposure import EdgesByEgo
from egocluster.graph.graph import Graph
from egocluster.graph.replay import Replayer

MOST_STRENGTH = 10
_WHOLE = 1e9


@dataclass(frozen=True, eq=False)
class Newcomers:
    """Its shares average about 1 if all are treated, so that `strength` says how much it counts."""

    edges: EdgesByEgo
    alters: Callable[[range], Ints]

    @classmethod
    def by_coin(
        cls, graph: Graph, met: Graph, live: Floats, seed: int, shares: Sequence[float]
    ) -> "Newcomers":
        """`met` is their edges before they were added, and `live` each one's share of the period after."""
        weights = met.micros / (met.micros + graph.denominators[met.egos]) * live[met.alters]
        weights *= divide(graph.totals.sum(), graph.totals[met.egos] @ weights, 0.0)
        edges = EdgesByEgo.of(scaled := replace(met, micros=(weights * _WHOLE).astype(np.int64)), scaled)
        return cls(
            replace(edges, denominators=np.full(graph.n_egos, _WHOLE)),
            lambda numbers: seeded_arms(seed, numbers, met.n_alters, shares),
        )

    @classmethod
    def following(cls, replayer: Replayer, live: Floats) -> "Newcomers":
        """`live` is each unit's share of the period. Here the egos stand for the alters."""
        design = replayer.design
        weights = np.append(divide(live, live.mean(), 0.0), 0)[design.units]
        edges = own_edges(design.graph.n_egos)
        return cls(
            replace(
                edges, micros=(weights * _WHOLE).astype(np.int64), denominators=edges.denominators * _WHOLE
            ),
            lambda numbers: seeded_arms(replayer.seed, numbers, design.n_units, design.rules.shares).take(
                design.units, 1
            ),
        )


def strength(graph: Graph, later: Graph, met: Graph) -> float:
    """The `later` weight that newcomers sent to the egos that they had `met`, over that along the design's edges."""
    again = later.micros[met.places_of(later) >= 0].sum() - met.micros.sum()
    designed = later.micros[graph.places_of(later) >= 0].sum()
    return min(float(again / max(designed, 1)), MOST_STRENGTH)
