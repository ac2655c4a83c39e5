"""Many real draws of one design, with effects planted on the real later interactions.

Replays do not depend on the real draw, so one pool of them serves many draws, in one pass.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np

from egocluster.graph.design import Design
from egocluster.graph.draws import LANES, in_blocks, seed_of
from egocluster.graph.exposure import EdgesByEgo
from egocluster.graph.replay import Replayer
from egocluster.analysis.rollout.instrument import Instrument
from egocluster.analysis.rollout.measurement import Exposure, Measurement
from egocluster.analysis.metrics import Outcome
from egocluster.analysis.arrays import Floats, Ints, divide
from validation.markets import Market

ALPHA, POWER, LIFT = 0.05, 0.8, 0.2
REPLAYS, DRAWS_PER_POOL = 999, 8 * LANES


@dataclass(frozen=True, eq=False)
class Trial:
    """One real draw. Its arrays are arm x ego, and an effect is planted in the first arm."""

    market: Market
    forecast: Floats
    shares: Floats
    """On the later edges as they were, with no effect."""
    repeats: Floats
    """The weight that treated alters add if each of their interactions happens twice with the chance LIFT."""
    pulls: Floats
    words: Ints
    lane: int

    @property
    def alters(self) -> Ints:
        """Arm x alter: 1 for the alter's own."""
        return self.words >> self.lane & 1

    @property
    def untreated(self) -> Floats:
        return self.market.later.totals / 1e6

    def nothing(self) -> Measurement:
        return self.measured(self.untreated, self.shares)

    def larger(self, lift: float | Floats = LIFT) -> Measurement:
        """Treated alters' interactions grow."""
        return self._added(lift * self.untreated * self.shares[0])

    def more(self) -> Measurement:
        """Treated alters interact more often."""
        return self._added(self.repeats)

    def response(self) -> Measurement:
        """The ego does more as its exposure rises, and its interactions stay as they were."""
        return self.measured(self.untreated * (1 + LIFT * self.shares[0]), self.shares)

    def _added(self, gain: Floats) -> Measurement:
        by_arm, outcome = self.untreated * self.shares, self.untreated + gain
        by_arm[0] += gain
        return self.measured(outcome, divide(by_arm, outcome, 0.0))

    def measured(self, outcome: Floats, shares: Floats) -> Measurement:
        exposure = Exposure(self.forecast, shares, (outcome > 0).astype(np.float64), self.pulls)
        return Measurement(Outcome.of([outcome]), exposure, self.market.regression)


def pools(market: Market, design: Design, draws: int) -> Iterator[tuple[Instrument, list[Trial]]]:
    """Each pool of replays, with the real draws that share it."""
    later, random = EdgesByEgo.of(market.later, market.graph), np.random.default_rng(0)
    for pool, done in enumerate(range(0, draws, DRAWS_PER_POOL)):
        replayer = Replayer(design, seed_of(market.name, f"pool {pool}"))
        instrument = Instrument(market.history.forecast_edges, cache(replayer.alters), REPLAYS)
        pulls, trials = instrument.pulls(later), []
        for numbers in in_blocks(range(1024, 1024 + min(DRAWS_PER_POOL, draws - done))):
            repeated = market.within(0, market.horizon) & (random.random(len(market.days)) < LIFT)
            extra = EdgesByEgo.of(market.graph_of(repeated, market.graph), market.graph)
            rows = replayer.alters(numbers)
            forecast, shares, repeats = (
                np.array([edges.shares(words, len(numbers)) for words in rows]).transpose(2, 0, 1).copy()
                for edges in (instrument.forecast, later, extra)
            )
            for lane in range(len(numbers)):
                trials.append(
                    Trial(
                        market,
                        forecast[lane],
                        shares[lane],
                        repeats[lane, 0] * extra.denominators / 1e6,
                        pulls,
                        rows,
                        lane,
                    )
                )
        yield instrument, trials
