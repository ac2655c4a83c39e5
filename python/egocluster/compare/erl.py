"""The exposure-reweighted linear estimator (arXiv 2103.06392), and with a covariate (arXiv 2402.11070)."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from egocluster.compare.ground import Ground
from egocluster.compare.linear import Tally, adjusted_outcomes, plain_outcomes, precisions
from egocluster.compare.row import Row
from egocluster.graph.arrays import Floats, Ints
from egocluster.graph.design import Rules
from egocluster.graph.draws import Block, in_blocks
from egocluster.graph.exposure import EdgesByEgo
from egocluster.graph.plan import Plan
from egocluster.graph.results import Replays

LINEAR = (
    "It assumes that each ego responds in proportion to its treated share, and leans on that harder than "
    "a design that takes egos near to none or all."
)


class Reweighted:
    """Both estimators on one design, given the variance of each drawn ego's exposure under it."""

    def __init__(self, ground: Ground, variances: Floats) -> None:
        self._scale = precisions(variances) / len(variances)
        self._plain = Tally(ground, plain_outcomes(ground))
        self._adjusted = Tally(ground, adjusted_outcomes(ground, variances))

    def add(self, own: Floats, later: Floats) -> None:
        coefficients = own * self._scale
        self._plain.add(coefficients, own, later)
        self._adjusted.add(coefficients, own, later)

    def rows(self, on: Row, parameter: str) -> Iterator[Row]:
        note = (
            f"The estimator weighs each ego by how its exposure fell, and analyze does not offer it. {LINEAR}"
        )
        yield self._plain.row(on, "erl", parameter, note)
        note += " Its covariate is the ego's weight in the graph; no other row has a covariate's help."
        yield self._adjusted.row(on, "ca_erl", parameter, note)


def swings(ground: Ground, treated_alters: Ints, lanes: int) -> tuple[Floats, Floats]:
    """Draw x drawn ego: `treated_share` less what half of the alters give, on the graph and held out."""

    def on(edges: EdgesByEgo) -> Floats:
        wanted = ground.drawn.astype(np.int64)
        treated = edges.treated_micros(treated_alters, wanted, np.zeros((len(wanted), lanes), np.int64))
        whole = edges.treated_micros(
            np.ones_like(treated_alters), wanted, np.zeros((len(wanted), 1), np.int64)
        )
        return ((treated - whole / 2) / edges.denominators[:, None])[ground.drawn].T

    own = on(ground.own_edges)
    return own, np.full_like(own, np.nan) if ground.held_out_edges is None else on(ground.held_out_edges)


def rows_on_share_votes(ground: Ground) -> Iterator[Row]:
    """At iteration 0. The variances have no formula there, so they come from as many draws again."""
    plan = Plan(replace(ground.design, rules=Rules(iterations=0, votes="share")))
    active = -ground.drawn.astype(np.int64)
    assigned = -(np.bincount(ground.graph.alters, ground.drawn[ground.graph.egos]) > 0).astype(np.int64)

    def draw(numbers: range) -> tuple[Ints, Ints]:
        block = Block.seeded(plan.design, ground.seed, numbers)
        return plan.by_ego(block.treated), plan.cluster(block, active)[0]

    squares = np.zeros(int(ground.drawn.sum()))
    for numbers in in_blocks(range(ground.draws, 2 * ground.draws)):
        squares += (swings(ground, draw(numbers)[1], len(numbers))[0] ** 2).sum(axis=0)
    estimators, parts = Reweighted(ground, squares / ground.draws), []
    for numbers in ground.blocks:
        treated, alters = draw(numbers)
        estimators.add(*swings(ground, alters, len(numbers)))
        parts.append(ground.record(len(numbers), active, treated, alters, assigned))
    [(structure, _)] = ground.assess(Replays.concatenate(parts))
    yield from estimators.rows(Row("", "", "", structure), "share votes")
