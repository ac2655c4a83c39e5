"""The kernels against the plain implementation, one draw at a time."""

import math
import pickle
from collections import defaultdict
from dataclasses import replace
from decimal import Decimal
from itertools import product
from types import SimpleNamespace

import numpy as np
import pytest

from egocluster.graph.design import Rules
from egocluster.graph.draws import Block, Draw, unpack
from egocluster.graph.replay import Replayer, batches
from egocluster.graph.results import KeptReplays, Replays, StoredReplays
from support import reference
from support.coded import design_of, edges_of, graph_of, random_design, random_graph
from support.project import shared
from validation.logs import real_log


def spelled_out(design, seed, number):
    """Seeded replay `number` as a plain draw."""
    block = Block.seeded(design, seed, range(number, number + 1))
    order = np.argsort(np.argsort(block.drop_keys * block.scrambles)) / design.n_units
    arms, coins = (np.arange(1, len(words) + 1) @ (words & 1) for words in (block.arms, block.alter_coins))
    return Draw(arms, order, np.resize(coins, design.graph.n_alters))


def rounds_of(design, draw):
    edges, graph = defaultdict(dict), design.graph
    for ego, alter, micros in edges_of(graph):
        edges[ego][alter] = micros
    unit = {ego: leader for ego, leader in enumerate(design.leaders.tolist()) if leader >= 0}
    is_blind = design.rules.pruning == "expected"
    order = design.drop_order[design.unit_leaders] if is_blind else draw.drop_order
    return reference.iterations(
        edges,
        unit,
        design.strata,
        draw.arms[design.units].tolist(),
        dict(zip(graph.alter_keys.tolist(), draw.alter_coins.tolist(), strict=True)),
        dict(zip(design.unit_leaders.tolist(), order, strict=True)),
        SimpleNamespace(
            **vars(design.rules),
            variants=design.rules.shares,
            tie={key: key % 16 for key in graph.alter_keys.tolist()},
        ),
    )


def history_of(design, draw, treatment=1):
    """For each iteration: the egos left, whether each assigned alter is treated, and the two loss rates."""
    graph, rounds = design.graph, rounds_of(design, draw)
    return [
        (
            set(each.loss),
            {alter: side == treatment for alter, (side, _, _) in each.alters.items()},
            *(
                sum(it.values()) / (graph.totals[list(it)].sum().item() or math.nan)
                for it in (each.loss, each.badness)
            ),
        )
        for each in rounds
    ]


def exposure(graph, variant):
    weight, count = np.zeros((2, graph.n_egos))
    whole = graph.aside.astype(float)
    for ego, alter, micros in edges_of(graph):
        weight[ego] += micros * bool(variant.get(alter))
        count[ego] += bool(variant.get(alter))
        whole[ego] += micros
    return weight / np.maximum(whole, 1), count


def gap(values, sides, weights=None):
    if not ((sides == 1).any() and (sides == -1).any()):
        return math.nan
    weights = np.ones(len(sides)) if weights is None else weights
    treated, control = (np.average(values[sides == side], weights=weights[sides == side]) for side in (1, -1))
    return treated - control


def close(expected):
    return pytest.approx(expected, rel=1e-12, abs=1e-12, nan_ok=True)


SMALL, UNEVEN, HUGE = (1, 2, 3), (1, 10**6, 10**11), (2**52 + 1, 2**52, 3 * 2**31)
FAIR = (0.5, 0.5)
OPTIONS = [
    *product([False, True], ["weight", "share"], ["realised", "expected"], ["loss_weight", "loss_rate"]),
    (False, "weight", "revote", "loss_weight"),
    (True, "share", "revote", "loss_weight"),
]


@pytest.mark.parametrize(
    ("weights", "arms", "treatment"),
    [
        (SMALL, FAIR, 1),
        (UNEVEN, FAIR, 1),
        (HUGE, FAIR, 1),
        (SMALL, (0.8, 0.2), 1),
        (SMALL, (0.4, 0.2, 0.3, 0.1), 2),
    ],
    ids=["ties", "votes of zero", "squares past 64 bits", "unequal arms", "four arms"],
)
@pytest.mark.parametrize(("grouped", "votes", "pruning", "prune_by"), OPTIONS)
def test_every_replay_follows_the_rules(grouped, votes, pruning, prune_by, weights, arms, treatment):
    seed = OPTIONS.index((grouped, votes, pruning, prune_by))
    rules = {
        "votes": votes,
        "pruning": pruning,
        "prune_by": prune_by,
        "target_loss_rate": 0.15,
        "shares": arms,
    }
    design = random_design(seed, grouped, weights, **rules)
    graph, n = design.graph, design.graph.n_egos
    second = graph_of([edge for edge in edges_of(random_graph(99, n_alters=90)) if edge[0] % 7], n)
    cells, counted = np.arange(n, dtype=np.int32) % 3, np.arange(n) + 1.0
    replayer = Replayer(
        design, seed, second, cells, cells_on_second=grouped, weights=counted[:, None], treatment=treatment
    )
    replays, exposures = replayer.run(range(70)), replayer.exposures(range(70), on_second=grouped)
    stored = StoredReplays.concatenate(replayer.stored(range(70)))

    for number in (0, 1, 31, 32, 62, 63, 64, 69):
        draw = spelled_out(design, seed, number)
        history = history_of(design, draw, treatment)
        selected = next((k for k, (*_, judged) in enumerate(history) if judged <= 0.15), 3)
        assert replays.selected[number] == stored.selected[number] == selected
        for k, (egos, variant, loss_rate, _) in enumerate(history):
            sides = np.array(
                [
                    (ego in egos) * {0: -1, treatment: 1}.get(draw.arms[design.units[ego]], 0)
                    for ego in range(n)
                ]
            )
            shares = exposure(graph, variant)[0]
            assert replays.sides(k)[number].tolist() == sides.tolist()
            assert replays.loss_rate[number, k] == close(loss_rate)
            assert replays.ego_coverage[number, k] == len(egos) / n
            assert replays.alter_coverage[number, k] == len(variant) / graph.n_alters
            assert replays.contrast[number, k] == close(gap(shares, sides))
            assert replays.weighted_contrast[number, k, 0] == close(gap(shares, sides, counted))
            assert replays.second_contrast[number, k] == close(gap(exposure(second, variant)[0], sides))
            if k == selected:
                shares, counts = exposure(second if grouped else graph, variant)
                assert exposures.shares[number] == close(shares)
                assert exposures.alters[number].tolist() == counts.tolist()
                for cell, side in product(range(3), (0, 1)):
                    inside = (cells == cell) & (sides == 2 * side - 1)
                    assert stored.cell_egos[number, cell, side] == inside.sum()
                    assert stored.cell_shares[number, cell, side] == close(shares[inside].sum())
                    assert stored.cell_alters[number, cell, side] == counts[inside].sum()
        assert_same(replayer.run_draw(draw), replays[number : number + 1])


def assert_same(one, other):
    for name, array in vars(one).items():
        np.testing.assert_array_equal(array, vars(other)[name], err_msg=name)


def test_an_ego_with_hundreds_of_alters_is_summed_whole():
    random = np.random.default_rng(0)
    design = design_of(
        graph_of([(ego, a, int(random.integers(1, 9))) for ego in range(4) for a in range(700)])
    )
    draw = spelled_out(design, 0, 0)
    shares, counts = exposure(design.graph, history_of(design, draw)[0][1])
    found = Replayer(design, 0).exposures(draw, iteration=0)
    assert found.shares[0].tolist() == shares.tolist()
    assert found.alters[0].tolist() == counts.tolist()


def test_a_replay_depends_only_on_the_seed_and_its_number():
    replayer = Replayer(random_design(1), 5, cells=np.zeros(40, np.int32), threads=1)
    whole = replayer.run(range(200))
    elsewhere = pickle.loads(pickle.dumps(replace(replayer, threads=3)))
    assert_same(Replays.concatenate([elsewhere.run(some) for some in batches(200, 37)]), whole)
    assert not np.array_equal(replace(replayer, seed=6).run(range(200)).ego_states, whole.ego_states)
    assert len(np.unique(whole.ego_states, axis=0)) == 200


def test_coins_are_fair_and_ties_are_pruned_evenly():
    # Every ego shares an alter with every other, so all those on the losing side are tied.
    design = design_of(graph_of([(ego, 0) for ego in range(21)]), iterations=1, step=Decimal("0.3"))
    ego_states = Replayer(design, 0).run(range(6400)).ego_states
    treated, pruned = ego_states & 1, ego_states >> 1 == 1
    assert np.abs(treated.mean(axis=0) - 0.5).max() < 0.025
    assert np.abs(np.corrcoef(treated.T) - np.eye(21)).max() < 0.05
    assert pruned.mean() > 0.1
    assert np.abs(pruned.mean(axis=0) - pruned.mean()).max() < 0.017
    by_block = pruned.reshape(100, 64, 21).mean(axis=1)  # one order for a whole block would triple this
    assert by_block.std() < 1.2 * math.sqrt(pruned.mean() * (1 - pruned.mean()) / 64)


def test_arms_are_drawn_in_their_shares():
    design = design_of(random_graph(1, n_egos=2000), shares=(0.6, 0.05, 0.35))
    block = Block.seeded(design, 0, range(64))
    assert [unpack(words, 64).mean() for words in block.arms] == pytest.approx([0.05, 0.35], abs=0.004)
    assert not (block.arms[0] & block.arms[1]).any()


def test_under_expected_pruning_who_stays_ignores_the_draw():
    replays = Replayer(random_design(2, pruning="expected", target_loss_rate=0.2), 0).run(range(100))
    assert len(np.unique(replays.ego_states >> 1, axis=0)) == len(set(replays.selected)) == 1
    assert replays.ego_coverage[0, -1] < 0.6


def test_the_step_is_an_exact_decimal():
    # 0.29 x 50 is 14.5 and so removes 15, though it is less than that in doubles.
    design = design_of(graph_of([(ego, 0) for ego in range(50)]), step=Decimal("0.29"), pruning="expected")
    assert Replayer(design, 0).run(range(1)).ego_coverage[0, 1] == 35 / 50


def test_pruning_everyone_gives_no_contrast():
    design = design_of(graph_of([(0, 0), (1, 0)]), iterations=2, step=Decimal(1), pruning="expected")
    replays = Replayer(design, 0).run(range(8))
    assert (replays.ego_coverage[:, 1:] == 0).all()
    assert np.isnan(replays.contrast[:, 1:]).all()
    assert np.isnan(replays.loss_rate[:, 1:]).all()


@pytest.mark.parametrize(
    ("rules", "selected"),
    [
        ({}, 3),
        ({"selected_iteration": 0, "target_loss_rate": 0.1, "min_ego_coverage": 1.0}, 0),
        ({"selected_iteration": 3, "min_ego_coverage": 0.9}, 3),
        ({"target_loss_rate": 0.3}, 1),
        ({"target_loss_rate": 0.0}, 3),
        ({"min_ego_coverage": 0.8}, 2),
        ({"target_loss_rate": 0.1, "min_ego_coverage": 0.9}, 1),
        ({"min_ego_coverage": 1.0}, 0),
    ],
)
def test_iteration_choice(rules, selected):
    loss, coverage = np.array([[0.4, 0.3, 0.35, 0.1]]), np.array([[0.99, 0.9, 0.8, 0.7]])
    assert Rules(iterations=3, **rules).choose(loss, coverage).tolist() == [selected]


def test_sums_go_over_the_egos_left_in_each_variant():
    replays = Replayer(random_design(3), 0).run(range(5))
    values = np.random.default_rng(0).normal(size=(40, 2))
    sums = replays.sums(values)
    for k, variant in product(range(4), (0, 1)):
        assert sums[:, k, variant] == close((replays.sides(k) == 2 * variant - 1) @ values)


def test_the_graph_ignores_row_order_and_gaps_in_keys():
    graph = random_graph(4)
    egos, alters, micros = np.random.default_rng(0).permutation(edges_of(graph)).T
    for spacing in (2, 10**7):
        keys = np.arange(40) * spacing - 5
        strays = ([keys[0], keys[-1] + 1, keys[0] - 1, keys[0] + 1], [999, 0, 0, 0], [0, 1, 1, 1])
        columns = (np.append(*pair) for pair in zip((keys[egos], alters, micros), strays, strict=True))
        assert edges_of(graph.from_edges(keys, *columns)) == edges_of(graph)


@pytest.mark.parametrize("pruning", ["realised", "expected", "revote"])
def test_one_stored_bit_for_each_ego_gives_a_replay_s_alters_and_cells_back(pruning):
    design = random_design(3, True, SMALL, pruning=pruning, target_loss_rate=0.15)
    replayer = Replayer(design, 1, cells=np.arange(design.graph.n_egos, dtype=np.int32) % 3)
    replays, numbers = replayer.run(range(70)), range(64, 70)
    kept, [_, block] = KeptReplays(replays.kept, design.graph.n_egos), replayer.stored(range(70))
    assert np.array_equal(block.kept.kept, replays.kept[64:])
    assert np.array_equal(replayer.alters(numbers, kept) & 63, replayer.alters(numbers) & 63)
    [again] = replayer.stored(numbers, replace(block, kept=kept, selected=replays.selected))
    assert np.array_equal(again.cell_shares, block.cell_shares)
    assert np.array_equal(again.selected, block.selected)


@pytest.mark.parametrize(
    ("grouped", "pruning", "arms"),
    [(False, "realised", FAIR), (True, "realised", (0.5, 0.2, 0.3)), (True, "revote", FAIR)],
)
def test_an_alter_is_switched_on_with_the_unit_that_it_joined(grouped, pruning, arms):
    design, levels = random_design(3, grouped, pruning=pruning, shares=arms), (0.3, 0.6, 1)
    gates = np.random.default_rng(0).random(design.n_units)
    gate_of = dict(zip(design.unit_leaders.tolist(), gates, strict=True)) | {None: 0.999}
    words = Replayer(design, 5).switched_on(range(64), gates, levels)
    for number in (0, 63):
        alters = rounds_of(design, spelled_out(design, 5, number))[-1].alters
        plain = [alters.get(key, (0, None)) for key in design.graph.alter_keys.tolist()]
        assert (words >> number & 1).tolist() == [
            [it[0] == arm and gate_of[it[1]] < level for it in plain]
            for level in levels
            for arm in range(1, len(arms))
        ]


@pytest.mark.parametrize("name", ["gitter", "online_retail"])
@pytest.mark.parametrize("arms", [(0.9, 0.1), (0.5, 0.3, 0.1, 0.1)])
def test_each_arm_gets_its_share_of_the_alters_of_a_real_set(name, arms):
    population = real_log(name, shared("data")).population(Rules(shares=arms))
    replayer = Replayer(population.design, 0)
    assigned = replayer.run(range(64)).alter_coverage[:, -1] * population.graph.n_alters
    shares = np.array([unpack(words, 64).sum(axis=0) / assigned for words in replayer.alters(range(64))])
    is_near = np.abs(np.vstack([1 - shares.sum(axis=0), shares]).T / arms - 1) < 0.2
    assert is_near.all(axis=1).mean() > 0.8
