"""Tries other estimators on a Bernoulli design, in which every alter has a coin of its own."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from egocluster.compare import erl
from egocluster.compare.candidates import Candidate, ComparisonSetup
from egocluster.compare.weightings import Centred, HorvitzThompson, Simulation, Slope, exposure_of
from egocluster.graph.draws import Block

FEW_ALTERS = 5
"""Trimmed Horvitz-Thompson keeps egos that have all their alters treated at least once in 2^this draws."""


def rows(setup: ComparisonSetup, launchable: Candidate) -> Iterator[Candidate]:
    """Yields a candidate for each estimator. `launchable` is the same design as this package would analyse it."""
    graph, drawn = setup.graph, setup.drawn
    squares = np.bincount(graph.egos, (graph.micros / graph.denominators[graph.egos]) ** 2, graph.n_egos)
    sizes = graph.sizes[drawn]
    few = sizes <= FEW_ALTERS
    reweighted, slope = (
        erl.simulations(setup, squares[drawn] / 4),
        Simulation(setup, Slope(len(sizes)), Centred()),
    )
    pure, trimmed = (
        Simulation(setup, HorvitzThompson(sizes)),
        Simulation(setup, HorvitzThompson(sizes, FEW_ALTERS)),
    )

    for numbers in setup.blocks:
        block = Block.seeded(setup.design, setup.seed, numbers)
        alters = block.alter_coins[0]
        counts = setup.own_edges.treated_count(alters, block.lanes)
        exposure = replace(exposure_of(setup, alters, block.lanes), treated_alters=counts[drawn].T)
        for simulation in (*reweighted, slope, pure, trimmed):
            simulation.add(exposure)

    plain = replace(launchable, settings=None)
    note = "It compares egos whose alters all fell the same way, weighted by the inverse of that chance."
    rare = (
        " Egos with many alters are almost never in that state, so a run of draws misses their effect "
        "(see bias) and their variance: the true mde is larger than shown."
    )
    partly_seen = replace(plain, is_bernoulli_rival=bool(few.all()))
    yield pure.row(partly_seen, "all egos", note if few.all() else note + rare)
    note += f" It speaks only for egos with at most {FEW_ALTERS} alters."
    yield trimmed.row(plain, f"up to {FEW_ALTERS} alters", note)
    note = (
        "The least-squares slope of the outcome on treated_share, in which egos with few alters count most."
    )
    yield slope.row(plain, "bernoulli", f"{note} {erl.LINEAR}")
    yield from erl.rows(*reweighted, on=plain, parameter="bernoulli")
