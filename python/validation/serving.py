"""Whether uneven splits, ramps and newcomers keep the error rates, and what newcomers gain.

The lift is planted in the first arm, on the interactions that were treated at their time.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cache, cached_property

import numpy as np

from egocluster.graph.design import Design, Rules
from egocluster.graph.draws import in_blocks, seed_of
from egocluster.graph.exposure import EdgesByEgo
from egocluster.graph.graph import Graph
from egocluster.graph.replay import Replayer
from egocluster.analysis.rollout.instrument import Instrument
from egocluster.analysis.rollout.estimate import Look
from egocluster.analysis.rollout.measurement import Exposure, Measurement
from egocluster.analysis.rollout.newcomers import Newcomers, strength
from egocluster.analysis.metrics import Outcome
from egocluster.analysis.rollout.draws import Ramp
from egocluster.analysis.arrays import Flags, Floats, Ints, divide
from validation.claims import Figure
from validation.error_rates import error_rates
from validation.markets import Market
from validation.trials import DRAWS_PER_POOL, LIFT, REPLAYS


def uneven(market: Market, draws: int) -> dict[str, Figure]:
    return _row(Serving(market, Rules(shares=(0.9, 0.1))), draws)


def three_arms(market: Market, draws: int) -> dict[str, Figure]:
    """The false positives are those of the arm with no effect, beside the one that has it."""
    return _row(Serving(market, Rules(shares=(0.4, 0.3, 0.3))), draws)


def ramped(market: Market, draws: int) -> dict[str, Figure]:
    quarter = market.horizon // 4
    return _row(Serving(market, Rules(), Ramp([(0, 0.05), (quarter, 0.2), (2 * quarter, 1)])), draws)


def newcomers(market: Market, draws: int) -> dict[str, Figure]:
    """With a run every night. Expected pruning keeps the same alters outside in every draw, so draws share replays."""
    return {
        f"{rule}: {name}": figure
        for rule in ("control", "coin", "follow")
        for name, figure in _row(Serving(market, Rules(pruning="expected"), rule=rule), draws).items()
    }


def _row(serving: "Serving", draws: int) -> dict[str, Figure]:
    looks = [
        look
        for first in range(0, draws, DRAWS_PER_POOL)
        for look in serving.looks(first, min(DRAWS_PER_POOL, draws - first))
    ]
    return error_rates(looks)


@dataclass(frozen=True, eq=False)
class Serving:
    market: Market
    rules: Rules
    ramp: Ramp = field(default_factory=Ramp)
    rule: str = "control"

    def looks(self, seed: int, draws: int) -> Iterator[list[Look]]:
        """For each draw of one pool of replays: with no effect, and with the lift."""
        market, replayer = self.market, Replayer(self._design, seed_of(self.market.name, f"serving {seed}"))
        gates = np.random.default_rng(seed).random(self._design.n_units)
        mix, added = list(self.ramp.mix(self._length)), self._newcomers(replayer)
        instrument = Instrument(
            market.history.forecast_edges, cache(self.ramp.alters(replayer, gates)), REPLAYS, 1, added
        )
        pulls = instrument.pulls(EdgesByEgo.of(market.later, market.graph), mix)
        mix += [strength(market.graph, market.later, self._met)] if added else []
        untreated = market.later.totals / 1e6

        def questions(numbers: range) -> Iterator[Measurement]:
            rows, lanes = instrument.alters(numbers), len(numbers)
            forecast = [instrument.forecast.shares(words, lanes) for words in rows]
            by_level = zip(self._by_level, rows.reshape(len(self._by_level), -1, rows.shape[1]), strict=True)
            treated = sum(_weights(edges, words, lanes) for edges, words in by_level)
            if added:
                forecast += [added.edges.shares(words, lanes) for words in added.alters(numbers)]
                treated += _weights(self._after_adding, added.alters(numbers), lanes)
            for lane in range(lanes):
                real = np.array([it[:, lane] for it in forecast])
                for lift in (0, LIFT):
                    by_arm = treated[..., lane].copy()  # type: ignore[index]
                    outcome = untreated + lift * by_arm[0]
                    by_arm[0] *= 1 + lift
                    exposure = Exposure(real, divide(by_arm, outcome, 0.0), np.sign(outcome), pulls, mix)
                    yield Measurement(Outcome.of([outcome]), exposure, market.regression)

        return instrument.answers(
            it for numbers in in_blocks(range(1024, 1024 + draws)) for it in questions(numbers)
        )

    @cached_property
    def _design(self) -> Design:
        return self.market.design(self.market.graph, self.rules)

    @cached_property
    def _length(self) -> int:
        return int(self.market.days.max()) + 1

    @cached_property
    def _by_level(self) -> list[EdgesByEgo]:
        """The later edges of the days at each level of traffic."""
        market, (starts, traffic) = self.market, np.transpose(self.ramp.phases)
        at_the_time = np.where(market.days < 0, 0, traffic[np.searchsorted(starts, market.days, "right") - 1])
        return [
            EdgesByEgo.of(market.graph_of(at_the_time == it, market.graph), market.graph)
            for it in self.ramp.levels
        ]

    def _newcomers(self, replayer: Replayer) -> Newcomers | None:
        if self.rule == "coin":
            live = 1 - (self._first_days[self._met.alter_keys] + 1) / self._length
            return Newcomers.by_coin(self.market.graph, self._met, live, replayer.seed + 1, self.rules.shares)
        return Newcomers.following(replayer, np.ones(self._design.n_units)) if self.rule == "follow" else None

    @cached_property
    def _is_outside(self) -> Flags:
        """By row: whether it is a later one, of an alter that the design did not assign."""
        market, graph = self.market, self.market.graph
        kept = Replayer(self._design, 0).run(range(1)).sides()[0] != 0
        return (market.days >= 0) & ~np.isin(market.alters, graph.alter_keys[graph.alters[kept[graph.egos]]])

    @cached_property
    def _first_days(self) -> Ints:
        """By alter: the day on whose night it is added."""
        market, first = self.market, np.full(self.market.alters.max() + 1, self._length)
        np.minimum.at(first, market.alters[self._is_outside], market.days[self._is_outside])
        return first

    @cached_property
    def _met(self) -> Graph:
        market = self.market
        return market.graph_of(
            self._is_outside & (market.days == self._first_days[market.alters]), market.graph
        )

    @cached_property
    def _after_adding(self) -> EdgesByEgo:
        """The newcomers' edges from then on, to their own coin or to the drawn ego that they had met most."""
        market, met = self.market, self._met
        late = market.graph_of(
            self._is_outside & (market.days > self._first_days[market.alters]), market.graph
        )
        edges = EdgesByEgo.of(late, met)
        if self.rule == "coin":
            return edges
        ranked = np.lexsort((met.egos, -met.micros, self._design.too_large[met.egos], met.alters))
        return replace(edges, alters=met.egos[ranked[met.starts[:-1]]][edges.alters])


def _weights(edges: EdgesByEgo, rows: Ints, lanes: int) -> Floats:
    """Arm x ego x lane."""
    return np.array([edges.shares(words, lanes) * edges.denominators[:, None] / 1e6 for words in rows])
