"""The tests of the assumptions, against planted violations and plain sums."""

import numpy as np
import pytest
from validation.markets import generated_market

from egocluster.analysis.rollout.breakdowns.second_hop import Neighbours
from validation import adopted, assumptions, claims


@pytest.fixture(scope="module")
def small():
    return generated_market(1000)


def test_neighbours_are_those_of_the_ego_to_ego_graph():
    graph = generated_market(60).graph
    edges = np.zeros((graph.n_egos, graph.n_alters))
    edges[graph.egos, graph.alters] = graph.micros
    steps = edges / edges.sum(axis=1, keepdims=True) @ (edges / edges.sum(axis=0)).T
    np.fill_diagonal(steps, 0)
    values = np.random.default_rng(0).random((graph.n_egos, 2))
    assert Neighbours(graph).means(values) == pytest.approx(steps @ values)
    assert Neighbours(graph).transposed(values) == pytest.approx(steps.T @ values)


@pytest.mark.parametrize("study", [adopted.by_rollout, adopted.given_edges])
def test_a_coin_for_each_alter_keeps_the_claims(small, study):
    assert claims.broken({"generated": study(small, 96)}) == []


@pytest.mark.parametrize(
    ("study", "size"), [(assumptions.edges, 0.5), (assumptions.linearity, 8), (assumptions.second_hop, 8)]
)
def test_a_check_is_quiet_on_an_honest_effect_and_finds_a_gross_violation(study, size):
    row = study(generated_market(5000), 32, size)
    assert row["false alarms"].value < 0.2
    assert row[f"finds {size:.0%}"].value > 0.7
