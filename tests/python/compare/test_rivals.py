"""Each rival design and estimator, against a plain version or a case with a known answer."""

from collections import defaultdict
from dataclasses import replace
from statistics import NormalDist

import numpy as np
import pytest

from egocluster.analysis.metrics import Values
from egocluster.compare import bernoulli, erl, launchable, switchback, v1, v2_cap
from egocluster.compare.candidates import ComparisonSetup
from egocluster.graph.draws import Block, unpack
from support.coded import design_of, edges_of, graph_of, random_design, random_graph

REACH = NormalDist().inv_cdf(0.975) + NormalDist().inv_cdf(0.8)


def comparison_of(graph, outcome=None, draws=64, held_out=None):
    metrics = {} if outcome is None else {"y": Values.of(outcome)}
    return ComparisonSetup(design_of(graph), held_out, metrics, draws, seed=1)


def by_name(rows):
    return {(row.design, row.parameter): row for row in rows}


def test_v2_cap_gives_control_to_the_alters_of_dropped_egos():
    design = random_design(0)
    graph, total = design.graph, design.graph.totals
    block = Block.seeded(design, 1, range(64))
    capped = v2_cap.replay(ComparisonSetup(design, None, {}, 64, seed=1))
    edges = [edge for edge in edges_of(graph) if not design.too_large[edge[0]]]
    for lane in (0, 17, 63):
        treated = unpack(block.arms[0], 64)[design.units, lane] == 1
        coin = dict(zip(graph.alter_keys, unpack(block.alter_coins[0], 64)[:, lane] == 1, strict=True))
        by_alter = defaultdict(list)
        for ego, alter, micros in edges:
            by_alter[alter].append((-micros, ego))
        owner = {}
        for alter, egos in by_alter.items():
            margin = sum(-less if treated[ego] else less for less, ego in egos)
            variant = margin > 0 if margin else coin[alter]
            owner[alter] = min(entry for entry in egos if treated[entry[1]] == variant)[1]
        first_loss = np.zeros(graph.n_egos)
        for ego, alter, micros in edges:
            first_loss[ego] += micros * (treated[owner[alter]] != treated[ego])

        for percent, replays in zip(v2_cap.LOSS_PERCENTS, capped, strict=True):
            kept = (100 * first_loss <= percent * total) & ~design.too_large
            served = {alter: treated[ego] and kept[ego] for alter, ego in owner.items()}
            loss = sum(micros for ego, alter, micros in edges if kept[ego] and served[alter] != treated[ego])
            assert replays.sides()[lane].tolist() == (kept * (2 * treated - 1)).tolist()
            assert replays.loss_rate[lane, 0] == pytest.approx(loss / total[kept].sum())
            assigned = sum(kept[ego] for ego in owner.values())
            assert replays.alter_coverage[lane, 0] == assigned / graph.n_alters


@pytest.mark.parametrize("percent", v1.LOSS_PERCENTS)
@pytest.mark.parametrize("seed", range(5))
def test_v1_keeps_every_ego_under_the_cap_and_the_bins_level(percent, seed):
    graph = random_graph(seed, n_egos=200, n_alters=1500)
    setup = comparison_of(graph)
    chosen, owners = v1.select(
        setup, v1.heaviest_first(setup.own_edges), percent, np.random.default_rng(seed)
    )
    own = np.bincount(graph.egos, graph.micros * (owners[graph.alters] == graph.egos))
    assert 10 < chosen.sum() < 200
    assert (100 * own[chosen] >= (100 - percent) * graph.totals[chosen]).all()
    assert set(np.flatnonzero(owners >= 0)) == set(graph.alters[chosen[graph.egos]])
    assert chosen[owners[owners >= 0]].all()


def test_v1_stops_when_a_bin_runs_out():
    # The ten largest egos want the same alters, so their bin gives one ego and is empty in the second round.
    alone = [(ego, 100 + 10 * ego + k) for ego in range(40) for k in range(1 + ego // 10)]
    setup = comparison_of(graph_of(alone + [(ego, alter) for ego in range(40, 50) for alter in range(9)]))
    chosen, _ = v1.select(setup, setup.own_edges, 20, np.random.default_rng(0))
    assert chosen.reshape(5, 10).sum(axis=1).tolist() == [2, 2, 2, 2, 1]
    row = by_name(v1.rows(setup))["v1", "cap 20%"]
    assert (row.structure.ego_coverage, row.structure.loss_rate) == (9 / 50, 0)
    assert row.structure.exposure_contrast == 1


def on_coins(setup):
    return by_name([plain := launchable.by_alters(setup), *bernoulli.rows(setup, plain)])


def test_estimators_on_bernoulli_have_their_textbook_variances():
    n, size = 300, 3
    outcome = np.random.default_rng(0).normal(2, 1, n)
    graph = graph_of([(ego, ego * size + k) for ego in range(n) for k in range(size)])
    two_thirds = graph_of([(ego, ego * size + k if k else -1 - ego) for ego in range(n) for k in range(size)])
    rows = on_coins(comparison_of(graph, outcome, 4000, two_thirds))

    plain = rows["bernoulli", "none"]
    assert plain.structure.loss_rate == pytest.approx(0.5, abs=0.003)
    assert plain.structure.exposure_contrast == pytest.approx(0, abs=0.003)
    assert plain.powers["y"].mde is None
    assert plain.powers["y"].mde_naive == pytest.approx(REACH * 2 * outcome.std() / n**0.5, rel=0.01)
    assert plain.powers["y"].t_test_false_positive_rate == pytest.approx(0.05, abs=0.012)

    raw, centred = np.mean(outcome**2) / n, outcome.var() / n
    for name, variance in {
        ("horvitz_thompson", "all egos"): 2 ** (size + 1) * raw,
        ("erl", "bernoulli"): 4 * size * raw,
        ("ca_erl", "bernoulli"): 4 * size * centred,
        ("exposure_slope", "bernoulli"): 4 * size * centred,
    }.items():
        assert rows[name].powers["y"].mde == pytest.approx(REACH * variance**0.5, rel=0.04), name
        assert rows[name].bias == pytest.approx(0, abs=0.01), name
        assert rows[name].structure.exposure_persistence == pytest.approx(2 / 3, abs=0.01), name


def test_horvitz_thompson_never_sees_egos_with_many_alters():
    graph = graph_of([(ego, 100 * ego + k) for ego in range(200) for k in range(60 if ego % 2 else 1)])
    rows = on_coins(comparison_of(graph, np.arange(200.0)))
    everyone, trimmed = rows["horvitz_thompson", "all egos"], rows["horvitz_thompson", "up to 5 alters"]
    assert everyone.bias == pytest.approx(-0.5)
    assert not everyone.is_bernoulli_rival
    assert trimmed.bias == pytest.approx(0)
    assert trimmed.structure.ego_coverage == 0.5


def test_erl_on_share_votes_is_unbiased_and_its_covariate_helps():
    graph = random_graph(0, n_egos=300, n_alters=600)
    outcome = graph.totals + np.random.default_rng(0).normal(size=300)
    rows = by_name(erl.rows_on_share_votes(comparison_of(graph, outcome, 1000)))
    plain, adjusted = rows["erl", "share votes"], rows["ca_erl", "share votes"]
    assert plain.bias == pytest.approx(0, abs=0.01)
    assert adjusted.powers["y"].mde < plain.powers["y"].mde / 4


def test_a_covariate_that_is_the_outcome_gives_no_mde():
    graph = random_graph(0)
    rows = on_coins(comparison_of(graph, 3.0 * graph.totals))
    assert rows["ca_erl", "bernoulli"].powers["y"].mde is None


@pytest.mark.parametrize("carryover", [0, 0.3])
def test_switchback_bias_and_variance(carryover):
    history = np.random.default_rng(0).normal(100, 10, 28)
    plan = switchback.Switchback(history, 28, 2, carryover, {"y": 7.0, "ratio": None})
    setup = comparison_of(random_graph(0), draws=5000)
    row = switchback.row(setup, plan)
    # A treated period follows a treated one in 6 of 14 cases, and a control period does in 7 of 14.
    assert row.bias == pytest.approx(-carryover * (1 + 1 / 14), abs=0.005)
    periods = history.reshape(14, 2).mean(axis=1) / history.mean()
    spread = 2 * periods.std(ddof=1) / 14**0.5
    assert row.powers["y"].mde == pytest.approx(7 * REACH * spread / (1 + row.bias), rel=0.04)
    assert row.powers["ratio"].mde is None
    assert "4 periods" in switchback.row(setup, replace(plan, period_days=8)).note


def test_switchback_takes_only_amounts():
    drawn = np.ones(3, bool)
    assert switchback.level_of(Values.of(np.array([0.0, 1, 5])), drawn) == 2
    assert switchback.level_of(Values.of(np.array([-1.0, 1, 5])), drawn) is None
    assert switchback.level_of(Values.of(np.ones(3), np.ones(3)), drawn) is None
