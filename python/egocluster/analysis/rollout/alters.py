"""The effect on the alters themselves. Each is its own forecast, and the replays allow for their clusters."""

from collections.abc import Sequence

import numpy as np

from egocluster.analysis.arrays import Floats, Ints
from egocluster.analysis.rollout.regression import Regression
from egocluster.graph.exposure import EdgesByEgo
from egocluster.graph.graph import Graph
from egocluster.graph.sorting import positions


def own_edges(n_alters: int) -> EdgesByEgo:
    """A graph in which each alter meets only itself."""
    ones = np.ones(n_alters)
    return EdgesByEgo(
        np.arange(n_alters + 1), np.arange(n_alters, dtype=np.int32), ones.astype(np.int64), ones, ones
    )


def regression_on_graphs(alter_keys: Ints, graphs: Sequence[Graph]) -> Regression:
    """Each alter counts once, less what its weight and its number of egos in these graphs predict."""
    covariates: list[Floats] = []
    for graph in graphs:
        weight, size = (sums_by_alter(alter_keys, graph, it) for it in (graph.micros / 1e6, None))
        covariates += [weight, size, np.sqrt(weight)]
    return Regression(np.ones(len(alter_keys)), covariates)


def sums_by_alter(alter_keys: Ints, graph: Graph, values: Floats | None) -> Floats:
    """Of `values` by edge or, with none, the number of edges."""
    alters = positions(alter_keys, graph.alter_keys)[graph.alters] + 1
    return np.bincount(alters, values, len(alter_keys) + 1)[1:].astype(np.float64)
