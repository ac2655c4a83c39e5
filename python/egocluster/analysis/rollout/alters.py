"""Describes the alters by their edges."""

from collections.abc import Sequence

import numpy as np

from egocluster.analysis.arrays import Floats, Ints
from egocluster.graph.exposure import EdgesByEgo
from egocluster.graph.graph import Graph
from egocluster.graph.sorting import positions


def own_edges(n_alters: int) -> EdgesByEgo:
    """Gives a graph in which each alter meets only itself."""
    ones = np.ones(n_alters)
    return EdgesByEgo(
        np.arange(n_alters + 1), np.arange(n_alters, dtype=np.int32), ones.astype(np.int64), ones, ones
    )


def covariates_from(alter_keys: Ints, graphs: Sequence[Graph]) -> list[Floats]:
    """Gives each alter's weight, its number of egos and the root of its weight, in each of these graphs."""
    covariates: list[Floats] = []
    for graph in graphs:
        weight, size = (sums_by_alter(alter_keys, graph, values) for values in (graph.micros / 1e6, None))
        covariates += [weight, size, np.sqrt(weight)]
    return covariates


def sums_by_alter(alter_keys: Ints, graph: Graph, values: Floats | None) -> Floats:
    """Sums a value for each edge by alter or, with no `values`, counts the edges."""
    alters = positions(alter_keys, graph.alter_keys)[graph.alters] + 1
    return np.bincount(alters, values, len(alter_keys) + 1)[1:].astype(np.float64)
