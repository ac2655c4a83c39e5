"""Many real draws of one design, each of which is handed to `analyze` as the Python models would hand it over."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from egocluster.analysis.analyze import analyze
from egocluster.analysis.arrays import Flags, Floats, Ints
from egocluster.analysis.data import Launch, Measure, Observations, Pairs, Population, Reach, ServedAlters
from egocluster.analysis.results import Results
from egocluster.analysis.settings import Metric, Settings
from egocluster.graph.draws import LANES, Block, seed_of, uniforms, unpack
from egocluster.graph.replay import Replayer
from egocluster.graph.sorting import positions
from validation.logs import Log, Rows

REPLAYS = 199
"""The test is exact with any number of replays. This is fewer than the default, which makes room for more draws."""

DRAWS_PER_POOL = LANES
"""This many draws are judged against the same replays."""

Phases = Sequence[tuple[float, float]]
FULL_TRAFFIC: Phases = ((0, 1),)


def summed(measure: str, **fields: Any) -> Metric:
    """The metric that adds up a measure of the events."""
    return Metric(
        **{"name": measure, "numerator": measure, "is_from_events": True, "is_sum_of_events": True, **fields}
    )


@dataclass(frozen=True, eq=False)
class Trial:
    """One real draw, and how it was served. Arrays by alter are indexed by the log's own numbers."""

    log: Log
    launch: Launch
    random: np.random.Generator
    gates: Floats
    """By alter: it is switched on while the traffic is above its gate."""
    phases: Phases = FULL_TRAFFIC
    newcomer_arms: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    newcomer_keys: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    newcomer_days: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    """The day on whose night each newcomer was given its variant."""
    followed_egos: Ints = field(default_factory=lambda: np.zeros(0, np.int64))

    @property
    def population(self) -> Population:
        return self.launch.population

    def arms_served(self, rows: Rows) -> Ints:
        """The arm that the alter of each row had on the row's day."""
        if self._is_served_as_launched:
            return self._arms[rows.alters]
        is_on = self.gates[rows.alters] < self._traffic_by_day[rows.days]
        return np.asarray(self._arms[rows.alters] * (is_on & ~self._is_before_enrolment(rows)))

    @cached_property
    def is_treated(self) -> Flags:
        """For each of the log's later rows, whether its alter had the first variant."""
        return np.asarray(self.arms_served(self.log.later) == 1)

    def observations(self, rows: Rows, measures: Mapping[str, Floats | Ints]) -> Observations:
        """What the analysis sees if these were the interactions. A measure has a value in millionths for each row."""
        known = self.population.graph.ego_keys
        codes = np.full(self.log.n_egos, -1)
        codes[known] = np.arange(len(known))
        new_egos = np.flatnonzero((np.bincount(rows.egos, minlength=len(codes)) > 0) & (codes < 0))
        codes[new_egos] = len(known) + np.arange(len(new_egos))
        pairs = Pairs(
            egos=codes[rows.egos],
            alter_keys=rows.alters,
            has_alter=np.ones(len(rows.alters), np.bool_),
            days=rows.days + 1,
            arms=self.arms_served(rows),
            micros=rows.micros,
            is_before_enrolment=self._is_before_enrolment(rows),
            amounts={key: np.asarray(values, np.float64) for key, values in measures.items()},
        )
        reach = Reach(self.log.horizon, is_final=True)
        return Observations(
            pairs,
            reach,
            measures={key: Measure("sum", reach) for key in measures},
            new_egos=len(new_egos),
            phases=self.phases,
            days_served=self.log.horizon,
            served=self._served(),
        )

    def as_outcomes(self, seen: Observations) -> Observations:
        """Turns the measures into a table of outcomes, which has each ego's totals and none of its pairs."""
        n_egos, pairs = self.population.graph.n_egos + seen.new_egos, seen.pairs
        outcomes = {
            key: np.bincount(pairs.egos, amounts, n_egos) / 1e6 for key, amounts in pairs.amounts.items()
        }
        return replace(seen, measures={}, outcomes=outcomes)

    def analyze(
        self,
        observations: Observations,
        metrics: Sequence[Metric] = (),
        extras: Collection[str] = (),
        **settings: Any,
    ) -> Results:
        """Runs the product's analysis. With no `metrics`, there is one that adds up each measure."""
        metrics = metrics or [summed(key) for key in observations.measures]
        chosen = Settings(metrics=tuple(metrics), replays=REPLAYS, missing_outcome="zero", **settings)
        return analyze(self.launch, observations, chosen, extras=extras)

    @property
    def _is_served_as_launched(self) -> bool:
        return self.phases == FULL_TRAFFIC and not len(self.newcomer_keys)

    @cached_property
    def _traffic_by_day(self) -> Floats:
        starts, traffic = np.transpose(self.phases)
        return np.asarray(traffic[np.searchsorted(starts, np.arange(self.log.horizon), "right") - 1])

    @cached_property
    def _arms(self) -> Ints:
        arms = np.zeros(self.log.n_alters, np.int64)
        arms[self.launch.alter_keys] = self.launch.alter_arms
        arms[self.newcomer_keys] = self.newcomer_arms
        return arms

    @cached_property
    def _enrolment_days(self) -> Ints:
        days = np.full(self.log.n_alters, -1)
        days[self.newcomer_keys] = self.newcomer_days
        return days

    def _is_before_enrolment(self, rows: Rows) -> Flags:
        return rows.days <= self._enrolment_days[rows.alters]

    def _served(self) -> ServedAlters | None:
        if self._is_served_as_launched:
            return None
        keys, days = np.append(self.launch.alter_keys, self.newcomer_keys), np.arange(self.log.horizon)
        is_on = self.gates[keys, None] < self._traffic_by_day
        shares = np.mean(is_on & (days > self._enrolment_days[keys, None]), axis=1)
        arms, is_newcomer = self._arms[keys], self._enrolment_days[keys] >= 0
        followed = np.append(np.full(len(self.launch.alter_keys), -1), self.followed_egos)
        return ServedAlters(
            keys, arms, arms, shares, shares, is_newcomer, self.gates[keys], np.nan * shares, followed
        )


def trials(log: Log, population: Population, draws: int, phases: Phases = FULL_TRAFFIC) -> Iterator[Trial]:
    """Draws the population's design so many times. Each pool of draws is an experiment of its own, with new replays."""
    for done in range(0, draws, DRAWS_PER_POOL):
        name, count = f"{population.experiment_id} {done}", min(DRAWS_PER_POOL, draws - done)
        pool = replace(population, experiment_id=name, kept_results={})
        random = np.random.default_rng(seed_of(name, "planting"))
        for launch, gates in (_by_clusters if pool.is_clustered else _by_coins)(log, pool, count, phases):
            trial = Trial(log, launch, random, gates, phases)
            yield trial if pool.newcomers == "control" else _with_newcomers(trial)


def _by_clusters(
    log: Log, population: Population, count: int, phases: Phases
) -> Iterator[tuple[Launch, Floats]]:
    design, graph, numbers = population.design, population.graph, range(count)
    replayer, levels = Replayer(design, population.seed("real draws")), sorted({level for _, level in phases})
    unit_arms = _arms_of(Block.seeded(design, replayer.seed, numbers).arms, count)
    alter_arms = _arms_of(replayer.alters(numbers), count)
    levels_off = np.zeros((count, graph.n_alters), np.int8)
    if len(levels) > 1:
        leaders = population.ego_ids(design.unit_leaders.astype(np.int64))
        words = replayer.switched_on(numbers, uniforms(population.experiment_id, "traffic", leaders), levels)
        for of_level in words.reshape(len(levels), -1, graph.n_alters):
            levels_off += _arms_of(of_level, count) == 0
    packed = replayer.run(numbers).kept
    assert packed is not None
    for draw, is_kept in enumerate(np.unpackbits(packed, axis=1, count=graph.n_egos) == 1):
        is_assigned = np.bincount(graph.alters, is_kept[graph.egos], graph.n_alters) > 0
        ego_arms = np.append(unit_arms[draw].astype(np.int64), -1)[design.units]
        gates = np.zeros(log.n_alters)
        gates[graph.alter_keys] = np.array([0, *levels[:-1], 0])[levels_off[draw]]
        keys, arms = graph.alter_keys[is_assigned], alter_arms[draw, is_assigned].astype(np.int64)
        yield Launch(population, ego_arms, is_kept, keys, arms), gates


def _by_coins(
    log: Log, population: Population, count: int, phases: Phases
) -> Iterator[tuple[Launch, Floats]]:
    """Another tool's list has the alters who showed up, and our own has those of the graph."""
    keys = np.unique(log.later.alters) if population.is_adopted else population.graph.alter_keys
    random, shares = np.random.default_rng(population.seed("real draws")), population.design.rules.shares
    no_arms, gates = np.full(population.graph.n_egos, -1), random.random(log.n_alters)
    for _ in range(count):
        arms = random.choice(len(shares), len(keys), p=shares)
        yield Launch(population, no_arms, population.is_drawn, keys, arms), gates


def _arms_of(words: Ints, count: int) -> NDArray[np.uint8]:
    """Gives the arms as draw x unit, from a row of words for each arm but control."""
    by_arm = [arm * unpack(row, count) for arm, row in enumerate(words, 1)]
    return np.ascontiguousarray(np.sum(by_arm, axis=0, dtype=np.uint8).T)


def _with_newcomers(trial: Trial) -> Trial:
    """A run on every night gives a variant to the alters who were first seen on that day."""
    log, launch, population = trial.log, trial.launch, trial.population
    egos = positions(population.graph.ego_keys, log.later.egos)
    rows = replace(log.later, egos=egos.astype(np.int64)).only(
        (egos >= 0) & (positions(launch.alter_keys, log.later.alters) < 0)
    )
    # Each newcomer's first day comes first, and on that day its heaviest row with an ego that was drawn.
    rows = rows.only(
        np.lexsort((rows.egos, -rows.micros, launch.ego_arms[rows.egos] < 0, rows.days, rows.alters))
    )
    first = rows.only(np.unique(rows.alters, return_index=True)[1])
    shares = population.design.rules.shares
    arms = trial.random.choice(len(shares), len(first.alters), p=shares)
    followed = np.where(
        (launch.ego_arms[first.egos] >= 0) & (population.newcomers == "follow"), first.egos, -1
    )
    arms = np.where(followed >= 0, launch.ego_arms[followed], arms)
    return replace(
        trial,
        newcomer_keys=first.alters,
        newcomer_arms=arms,
        newcomer_days=first.days,
        followed_egos=followed,
    )
