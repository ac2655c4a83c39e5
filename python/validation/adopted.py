"""Whether a test with a coin for each alter keeps the error rates. Its list has only the alters who showed up."""

from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np

from egocluster.graph.draws import seed_of, seeded_arms
from egocluster.graph.exposure import EdgesByEgo
from egocluster.graph.graph import Graph
from egocluster.analysis.rollout.given_edges import regression_given, with_shares_of_outcome
from egocluster.analysis.rollout.instrument import Instrument
from egocluster.analysis.rollout.estimate import Look
from egocluster.analysis.rollout.measurement import Exposure, Measurement
from egocluster.analysis.metrics import Outcome
from egocluster.analysis.arrays import Floats
from validation.claims import Figure
from validation.error_rates import error_rates
from validation.markets import Market
from validation.trials import DRAWS_PER_POOL, LIFT, REPLAYS

HALVES = (0.5, 0.5)


def by_rollout(market: Market, draws: int) -> dict[str, Figure]:
    """Treated alters' interactions grow."""
    untreated = market.later.totals / 1e6
    looks: list[list[Look]] = []
    for instrument, coins in _pools(market, market.history.forecast, draws, HALVES):
        later = EdgesByEgo.to(market.later, market.later.alter_keys)
        pulls = instrument.pulls(later)
        looks += instrument.answers(
            Measurement(
                Outcome.of([untreated * (1 + lift * shares[0])]),
                Exposure(forecast, shares * (1 + lift) / (1 + lift * shares), later.is_active, pulls),
                market.regression,
            )
            for forecast, shares in ((instrument.forecast.means(it), later.means(it)) for it in coins)
            for lift in (0, LIFT)
        )
    return error_rates(looks)


def given_edges(market: Market, draws: int, shares: Sequence[float] = HALVES) -> dict[str, Figure]:
    """The metric is tips. A third of the pairs leave one, by their weight, their ego and chance. Treated ones grow."""
    later, random = market.later, np.random.default_rng(0)
    looks: list[list[Look]] = []
    generosity = random.lognormal(0, 0.3, later.n_egos)[later.egos] * random.lognormal(
        0, 0.5, len(later.egos)
    )
    tips = later.micros / 1e6 * generosity * (random.random(len(later.egos)) < 1 / 3)

    def questions(instrument: Instrument, coins: Iterator[Floats]) -> Iterator[Measurement]:
        edges, pulls, expected = (
            instrument.forecast,
            instrument.pulls(instrument.forecast),
            instrument.means([1]),
        )
        for treated in coins:
            exposure = Exposure(real := edges.means(treated), real, edges.is_active, pulls)
            for lift in (0, LIFT):
                raised = tips * (1 + lift * treated[0, later.alters])
                outcome = Outcome.of([np.bincount(later.egos, raised, later.n_egos).astype(np.float64)])
                regression = regression_given(later, market.history, outcome, [])
                yield with_shares_of_outcome(Measurement(outcome, exposure, regression), expected)

    for instrument, coins in _pools(market, later, draws, shares):
        looks += instrument.answers(questions(instrument, coins))
    return error_rates(looks)


def _pools(
    market: Market, forecast: Graph, draws: int, shares: Sequence[float]
) -> Iterator[tuple[Instrument, Iterator[Floats]]]:
    """Each pool of replays, with the real draws that share it. Those are another tool's, as arm x alter."""
    listed, random = market.later.alter_keys, np.random.default_rng(1)
    for done in range(0, draws, DRAWS_PER_POOL):
        seed = seed_of(market.name, f"adopted {done}")
        replayed = cache(lambda numbers, seed=seed: seeded_arms(seed, numbers, len(listed), shares))
        yield (
            Instrument(EdgesByEgo.to(forecast, listed), replayed, REPLAYS),
            (
                (random.random((1, len(listed))) < shares[1]).astype(np.float64)
                for _ in range(min(DRAWS_PER_POOL, draws - done))
            ),
        )
