"""The exposure-reweighted linear estimator, plain and with a covariate, on the designs that suit it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from egocluster.compare.candidate import Candidate
from egocluster.compare.comparison_setup import ComparisonSetup
from egocluster.compare.tally import Tally, exposure_of
from egocluster.compare.weightings import GraphWeight, Reweighted
from egocluster.graph.arrays import Floats, Ints
from egocluster.graph.design import Rules
from egocluster.graph.draws import Block, in_blocks
from egocluster.graph.plan import Plan
from egocluster.graph.results import Replays

LINEAR = (
    "It assumes that each ego responds in proportion to its treated share, and leans on that harder than "
    "a design that takes egos near to none or all."
)


def tallies(setup: ComparisonSetup, variances: Floats) -> list[Tally]:
    """Given the variance of each drawn ego's exposure under the design."""
    estimator, weights = Reweighted(variances), setup.graph.totals
    return [
        Tally(setup, estimator),
        Tally(setup, estimator, GraphWeight(weights[setup.drawn] / weights.max())),
    ]


def rows(plain: Tally, adjusted: Tally, *, on: Candidate, parameter: str) -> Iterator[Candidate]:
    note = f"The estimator weighs each ego by how its exposure fell, and analyze does not offer it. {LINEAR}"
    yield plain.row(on, parameter, note)
    note += " Its covariate is the ego's weight in the graph; no other row has a covariate's help."
    yield adjusted.row(on, parameter, note, prefix="ca_")


def rows_on_share_votes(setup: ComparisonSetup) -> Iterator[Candidate]:
    """At iteration 0. The variances have no formula there, so they come from as many draws again."""
    plan = Plan(replace(setup.design, rules=Rules(iterations=0, votes="share")))
    active = -setup.drawn.astype(np.int64)
    assigned = -(np.bincount(setup.graph.alters, setup.drawn[setup.graph.egos]) > 0).astype(np.int64)

    def draw(numbers: range) -> tuple[Ints, Ints]:
        block = Block.seeded(plan.design, setup.seed, numbers)
        return plan.by_ego(block.arms)[0], plan.cluster(block, active)[0][0]

    squares = np.zeros(int(setup.drawn.sum()))
    for numbers in in_blocks(range(setup.draws, 2 * setup.draws)):
        squares += (exposure_of(setup, draw(numbers)[1], len(numbers)).swings ** 2).sum(axis=0)
    both, parts = tallies(setup, squares / setup.draws), []
    for numbers in setup.blocks:
        treated, alters = draw(numbers)
        exposure = exposure_of(setup, alters, len(numbers))
        for tally in both:
            tally.add(exposure)
        parts.append(setup.record(len(numbers), active, treated, alters, assigned))
    [(structure, _)] = setup.assess(Replays.concatenate(parts))
    yield from rows(*both, on=Candidate("", "", "", structure), parameter="share votes")
