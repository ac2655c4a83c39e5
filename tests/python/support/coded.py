"""Small coded graphs and designs for the kernels' tests."""

from decimal import Decimal

import numpy as np

from egocluster.graph.design import Design, Rules, single_units
from egocluster.graph.graph import Graph

MILLION = 10**6


def graph_of(edges, n_egos=None, aside=None):
    """From (ego, alter) pairs of weight 1, or (ego, alter, micros)."""
    egos, alters, micros = zip(*((*edge, MILLION)[:3] for edge in edges), strict=True)
    return Graph.from_edges(np.arange(n_egos or max(egos) + 1), egos, alters, micros, aside)


def edges_of(graph):
    """(ego code, alter key, micros) for each edge."""
    alters = graph.alter_keys[graph.alters]
    return list(zip(graph.egos.tolist(), alters.tolist(), graph.micros.tolist(), strict=True))


def random_graph(seed, n_egos=40, n_alters=60, weights=(1, 2, 3), aside=False):
    """Every ego has an edge, some alters are busy, and the few distinct weights make many ties."""
    random = np.random.default_rng(seed)
    pull = random.lognormal(size=n_alters)
    edges = [
        (ego, int(alter) - n_alters // 2, int(random.choice(weights)))
        for ego in range(n_egos)
        for alter in random.choice(n_alters, min(random.geometric(0.25), n_alters), False, pull / pull.sum())
    ]
    return graph_of(edges, aside=random.integers(0, 3, n_egos) if aside else None)


def design_of(graph, **rules):
    """Every ego a unit, in one stratum."""
    none = np.zeros(graph.n_egos, bool)
    return Design(graph, single_units(none), none.astype(np.int32), Rules(**rules))


def random_design(seed, grouped=False, weights=(1, 2, 3), **rules):
    """With strata, weight set aside, egos that are too large and, if asked, arbitrary groups."""
    random = np.random.default_rng([seed, 1])
    graph = random_graph(seed, weights=weights, aside=True)
    labels = random.integers(0, 22, graph.n_egos) if grouped else np.arange(graph.n_egos)
    labels[random.choice(graph.n_egos, 2)] = -1
    leaders = np.array([np.argmax(labels == label) if label >= 0 else -1 for label in labels], np.int32)
    strata = random.integers(0, 2, graph.n_egos).astype(np.int32)
    rules = Rules(**{"iterations": 3, "step": Decimal("0.25"), **rules})
    return Design(graph, leaders, strata, rules, random.random(graph.n_egos))
