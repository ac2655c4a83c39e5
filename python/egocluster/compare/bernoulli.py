"""A coin for every alter, and the estimators that can be used on it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from egocluster.compare.erl import LINEAR, Reweighted, swings
from egocluster.compare.ground import Ground
from egocluster.compare.linear import Tally, plain_outcomes, precisions
from egocluster.compare.row import Row
from egocluster.graph.draws import Block
from egocluster.graph.results import Replays
from egocluster.stats.power import Power

FEW_ALTERS = 5
"""Trimmed Horvitz-Thompson keeps egos that have all their alters treated at least once in 2^this draws."""


def rows(ground: Ground) -> Iterator[Row]:
    graph, drawn = ground.graph, ground.drawn
    squares = np.bincount(graph.egos, (graph.micros / graph.denominators[graph.egos]) ** 2, graph.n_egos)
    sizes = graph.sizes[drawn]
    few = sizes <= FEW_ALTERS
    outcomes = plain_outcomes(ground)
    reweighted = Reweighted(ground, squares[drawn] / 4)
    slope = Tally(ground, {name: outcome - ground.metrics[name].centre for name, outcome in outcomes.items()})
    pure, trimmed = Tally(ground, outcomes), Tally(ground, outcomes, few)

    active, parts = -drawn.astype(np.int64), []
    for numbers in ground.blocks:
        block = Block.seeded(ground.design, ground.seed, numbers)
        alters, treated = block.alter_coins, block.treated[ground.design.units] & active
        parts.append(ground.record(block.lanes, active, treated, alters, np.full_like(alters, -1)))
        own, later = swings(ground, alters, block.lanes)
        reweighted.add(own, later)

        centred = own - own.mean(axis=1, keepdims=True)
        slope.add(centred * precisions((centred**2).sum(axis=1))[:, None], own, later)

        counts = np.zeros((graph.n_egos, block.lanes), np.int64)
        counts = ground.own_edges.treated_count(alters, active, counts)[drawn].T
        inverse_chances = np.ldexp((counts == sizes) * 1.0 - (counts == 0), np.minimum(sizes, 256))
        pure.add(inverse_chances / len(sizes), own, later)
        trimmed.add(inverse_chances * few / max(int(few.sum()), 1), own, later)

    [(structure, powers)] = ground.assess(Replays.concatenate(parts))
    plain = Row(
        "bernoulli",
        "none",
        "Egos are compared by a coin of their own, which has nothing to do with their alters' coins. "
        "There is no contrast, so no effect can be detected, whatever mde_naive says.",
        replace(structure, exposure_persistence=None),
        {
            name: Power(power.mde_naive, t_test_false_positive_rate=power.t_test_false_positive_rate)
            for name, power in powers.items()
        },
        bias=None if structure.exposure_contrast is None else structure.exposure_contrast - 1,
        is_bernoulli_rival=True,
    )
    yield plain
    note = "It compares egos whose alters all fell the same way, weighted by the inverse of that chance."
    rare = (
        " Egos with many alters are almost never in that state, so a run of draws misses their effect "
        "(see bias) and their variance: the true mde is larger than shown."
    )
    partly_seen = replace(plain, is_bernoulli_rival=bool(few.all()))
    yield pure.row(partly_seen, "horvitz_thompson", "all egos", note if few.all() else note + rare)
    note += f" It speaks only for egos with at most {FEW_ALTERS} alters."
    yield trimmed.row(plain, "horvitz_thompson", f"up to {FEW_ALTERS} alters", note)
    note = (
        "The least-squares slope of the outcome on treated_share, in which egos with few alters count most."
    )
    yield slope.row(plain, "exposure_slope", "bernoulli", f"{note} {LINEAR}")
    yield from reweighted.rows(plain, "bernoulli")
