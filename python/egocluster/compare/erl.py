"""Tries the exposure-reweighted linear estimator, plain and with a covariate, on the designs that suit it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from egocluster.compare.candidates import Candidate, ComparisonSetup
from egocluster.compare.weightings import GraphWeight, Reweighted, Simulation, exposure_of
from egocluster.graph.arrays import Floats, Ints
from egocluster.graph.design import Rules
from egocluster.graph.draws import Block, in_blocks
from egocluster.graph.plan import Plan
from egocluster.graph.results import Replays

LINEAR = (
    "It assumes that each ego responds in proportion to its treated share, and leans on that harder than "
    "a design that takes egos near to none or all."
)


def simulations(setup: ComparisonSetup, variances: Floats) -> list[Simulation]:
    """Sets up the plain and the adjusted estimator, given the variance of each drawn ego's exposure."""
    estimator, weights = Reweighted(variances), setup.graph.totals
    return [
        Simulation(setup, estimator),
        Simulation(setup, estimator, GraphWeight(weights[setup.drawn] / weights.max())),
    ]


def rows(plain: Simulation, adjusted: Simulation, *, on: Candidate, parameter: str) -> Iterator[Candidate]:
    note = f"The estimator weighs each ego by how its exposure fell, and analyze does not offer it. {LINEAR}"
    yield plain.row(on, parameter, note)
    note += " Its covariate is the ego's weight in the graph; no other row has a covariate's help."
    yield adjusted.row(on, parameter, note, prefix="ca_")


def rows_on_share_votes(setup: ComparisonSetup) -> Iterator[Candidate]:
    """Tries the estimator on the design with share votes, at iteration 0.

    The variances of exposure have no formula there, so they are estimated from as many draws again.
    """
    plan = Plan(replace(setup.design, rules=Rules(iterations=0, votes="share")))
    active = -setup.drawn.astype(np.int64)
    assigned = -(np.bincount(setup.graph.alters, setup.drawn[setup.graph.egos]) > 0).astype(np.int64)

    def draw(numbers: range) -> tuple[Ints, Ints]:
        block = Block.seeded(plan.design, setup.seed, numbers)
        return plan.by_ego(block.arms)[0], plan.cluster(block, active)[0][0]

    squares = np.zeros(int(setup.drawn.sum()))
    for numbers in in_blocks(range(setup.draws, 2 * setup.draws)):
        squares += (exposure_of(setup, draw(numbers)[1], len(numbers)).centred_shares ** 2).sum(axis=0)
    both, parts = simulations(setup, squares / setup.draws), []
    for numbers in setup.blocks:
        treated, alters = draw(numbers)
        exposure = exposure_of(setup, alters, len(numbers))
        for simulation in both:
            simulation.add(exposure)
        parts.append(setup.record(len(numbers), active, treated, alters, assigned))
    [(structure, _)] = setup.assess(Replays.concatenate(parts))
    yield from rows(*both, on=Candidate("", "", "", structure), parameter="share votes")
