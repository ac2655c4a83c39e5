"""Groups against the explicit graph of ties between egos, which the product never builds."""

from itertools import combinations

import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components

from egocluster.graph import grouping
from support.coded import edges_of, graph_of, random_graph

TIES = ["multi_ego", "overlap"]
both_ties = pytest.mark.parametrize("tie", TIES)


def group(graph, tie, max_size=10, busy_limit=100, seed=0, too_large=()):
    large = np.isin(np.arange(graph.n_egos), too_large)
    return grouping.group(graph, large, tie=tie, max_size=max_size, busy_limit=busy_limit, seed=seed)


def linked(pairs, n_egos=None):
    """A graph in which each pair of egos shares an alter of its own."""
    return graph_of([(ego, alter) for alter, pair in enumerate(pairs) for ego in pair], n_egos)


def explicit_ties(graph, tie, too_large=()):
    weights = np.zeros((graph.n_egos, graph.n_alters))
    weights[graph.egos, graph.alters] = graph.micros
    shares = weights / weights.sum(axis=1, keepdims=True)
    shares[list(too_large)] = 0
    if tie == "multi_ego":
        ties = (shares > 0) @ (shares > 0).T.astype(float)
    else:
        ties = shares / np.maximum(np.linalg.norm(shares, axis=0), 1e-300) @ shares.T
    np.fill_diagonal(ties, 0)
    return ties


def sizes(groups):
    return sorted(np.unique(groups.leaders, return_counts=True)[1].tolist())


@both_ties
@pytest.mark.parametrize("seed", range(5))
def test_shapes(tie, seed):
    assert sizes(group(linked([(0, 1), (1, 2), (0, 2)]), tie, seed=seed)) == [3]

    star = linked([(0, leaf) for leaf in range(1, 7)])
    assert sizes(group(star, tie, 0, seed=seed)) == [7]
    assert sizes(group(star, tie, 4, seed=seed)) == [1, 1, 1, 4]

    cliques = [*combinations(range(5), 2), *combinations(range(5, 10), 2)]
    bridged = group(linked([*cliques, *cliques, (4, 5)]), tie, 0, seed=seed)
    assert bridged.leaders.tolist() == [0] * 5 + [5] * 5

    isolated = graph_of([(0, 0), (1, 1), (2, 2), (3, 2)])
    assert group(isolated, tie, seed=seed).leaders.tolist() == [0, 1, 2, 2]


@both_ties
@pytest.mark.parametrize("seed", range(5))
def test_a_complete_bipartite_graph_settles_with_both_sides_in_each_group(tie, seed):
    groups = group(linked([(left, right) for left in range(4) for right in range(4, 8)]), tie, 0, seed=seed)
    assert groups.settled
    assert set(groups.leaders[:4]) == set(groups.leaders[4:])


@both_ties
def test_egos_that_share_nothing_stay_alone(tie):
    groups = group(graph_of([(ego, ego) for ego in range(3)]), tie, too_large=[1])
    assert groups.leaders.tolist() == [0, -1, 2]
    assert groups.settled


@both_ties
@pytest.mark.parametrize("cap", [0, 1, 2, 3, 10])
@pytest.mark.parametrize("seed", range(8))
def test_groups_are_a_connected_fixed_point_within_the_cap(tie, cap, seed):
    graph, too_large = random_graph(seed, n_egos=80, n_alters=200), [3, 17]
    groups = group(graph, tie, cap, seed=seed, too_large=too_large)
    leaders, ties = groups.leaders, explicit_ties(graph, tie, too_large)
    assert groups.settled
    assert np.flatnonzero(leaders < 0).tolist() == too_large
    members = {leader: np.flatnonzero(leaders == leader) for leader in set(leaders) - {-1}}
    for leader, egos in members.items():
        assert leader == egos.min()
        assert len(egos) <= (cap or 80)
        assert connected_components(ties[np.ix_(egos, egos)] > 0)[0] == 1
        for other in members.values():
            if len(other) < (cap or 80):
                assert (
                    ties[np.ix_(egos, other)].sum(axis=1) <= ties[np.ix_(egos, egos)].sum(axis=1) + 1e-5
                ).all()


@both_ties
def test_planted_communities_are_recovered(tie):
    random = np.random.default_rng(0)
    edges = {
        (ego, int(ego // 8 * 12 + random.integers(12) if random.random() < 0.93 else random.integers(360)))
        for ego in range(240)
        for _ in range(25)
    }
    assert group(graph_of(edges), tie, 8).leaders.tolist() == [ego // 8 * 8 for ego in range(240)]


def test_overlap_follows_weight_where_shared_alters_follow_counts():
    slight = [(ego, alter, 1) for ego in (0, 1) for alter in (0, 1)]
    slight += [(ego, alter, 1) for ego in (2, 3) for alter in (2, 3)]
    graph = graph_of([*slight, (0, 4, 100), (2, 4, 100), (1, 5, 100), (3, 5, 100)])
    assert group(graph, "multi_ego", 2).leaders.tolist() == [0, 0, 2, 2]
    assert group(graph, "overlap", 2).leaders.tolist() == [0, 1, 0, 1]


@both_ties
def test_row_order_changes_nothing_and_the_seed_does(tie):
    graph = random_graph(0, n_egos=200, n_alters=100)
    shuffled = graph_of(np.random.default_rng(0).permutation(edges_of(graph)).tolist())
    groups = group(graph, tie, busy_limit=10)
    assert groups.busy_alters == (np.diff(graph.starts) > 10).sum() > 0
    assert group(shuffled, tie, busy_limit=10).leaders.tolist() == groups.leaders.tolist()
    assert group(graph, tie, busy_limit=10, seed=1).leaders.tolist() != groups.leaders.tolist()


@both_ties
def test_one_alter_of_100_000_egos_ties_them_in_circles(tie):
    groups = group(graph_of([(ego, 0) for ego in range(100_000)]), tie, max_size=0)
    assert groups.busy_alters == 1
    assert sizes(groups) == [100] * 1000


def test_the_limit_on_work_ends_the_sweeps_and_says_so(monkeypatch):
    monkeypatch.setattr(grouping, "WORK_LIMIT", 0)
    monkeypatch.setattr(grouping, "MIN_SWEEPS", 1)
    groups = group(random_graph(0, n_egos=200), "overlap")
    assert not groups.settled
    assert max(sizes(groups)) == 10
