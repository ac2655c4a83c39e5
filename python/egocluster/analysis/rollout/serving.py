"""What the real draw assigned, what was served and when, and the instrument that goes with that."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from egocluster.analysis.arrays import Flags, Floats, Ints
from egocluster.analysis.data import Population, ServedAlters
from egocluster.analysis.rollout.draws import AlterDraws, Ramp, phases_of_entry
from egocluster.analysis.rollout.instrument import Instrument
from egocluster.analysis.rollout.newcomers import Newcomers
from egocluster.analysis.study import Study
from egocluster.graph.draws import uniforms
from egocluster.graph.exposure import EdgesByEgo
from egocluster.graph.graph import Graph
from egocluster.graph.replay import default_threads
from egocluster.graph.sorting import positions


@dataclass(frozen=True, eq=False)
class Serving:
    """In its arrays, arms are those other than control, and alters are those of `keys`."""

    study: Study

    @property
    def population(self) -> Population:
        return self.study.population

    @cached_property
    def ramp(self) -> Ramp:
        return Ramp(self.study.observations.phases)

    @cached_property
    def mix(self) -> list[float]:
        """The share of the whole period that each level of traffic had."""
        observations = self.study.observations
        return list(self.ramp.mix(observations.reach.days or observations.days_served))

    @cached_property
    def keys(self) -> Ints:
        """The alters that the launch's draw can reach."""
        return (
            self.population.graph.alter_keys if self.population.is_clustered else self.study.launch.alter_keys
        )

    @cached_property
    def at_launch(self) -> Floats:
        """Arm x alter: 1 for the arm that the launch gave the alter."""
        return self._one_row_per_arm(self.study.launch.arms_of(self.keys))

    @cached_property
    def draws(self) -> AlterDraws:
        """Who was switched on at each level of traffic, in the real draw and in the replays."""
        if not self.population.is_clustered:
            return self._by_coin(self.keys, self.at_launch, "alter", self.strata)
        real = self.ramp.assigned(self.at_launch, self._by_alter(self.keys, self._rows.gates))
        return AlterDraws(
            self.keys,
            real,
            self.ramp.alters(self.population.replayer, self._unit_gates, self.study.replays.kept),
        )

    @cached_property
    def strata(self) -> Ints | None:
        """For an adopted test whose shares changed as it went on, the phase in which each alter entered it."""
        if not self.population.is_adopted or np.isnan(self._rows.first_served_us).all():
            return None
        times = self._by_alter(self.keys, self._rows.first_served_us, np.nan)
        return phases_of_entry(times, self.study.launch.alter_arms)

    @cached_property
    def draws_with_newcomers(self) -> AlterDraws:
        """`draws`, with the newcomers too if they had coins."""
        if self._do_newcomers_follow:
            return self.draws
        added = np.setdiff1d(self._rows.keys[self._rows.is_newcomer], self.keys)
        return self.draws.joined(self._by_coin(added, self._assigned(added), "newcomer"))

    @cached_property
    def shares_of_time(self) -> Floats:
        """Arm x alter: for how much of the period it got each arm."""
        rows = self._rows
        shares = np.zeros((len(self.at_launch) + 1, len(self.keys) + 1))
        shares[rows.arms, positions(self.keys, rows.keys)] = rows.shares
        return shares[1:, :-1]

    def shares_of_weight(self) -> Floats:
        """`shares_of_time`, but by the weight of an alter's own interactions, if it had any."""
        pairs = self.study.observations.pairs
        counts: Flags = (pairs.egos >= 0) & (pairs.egos < self.study.n_egos)
        weights = np.zeros((len(self.at_launch) + 1, len(self.keys) + 1), np.int64)
        np.add.at(
            weights,
            (pairs.arms[counts], positions(self.keys, pairs.alter_keys[counts])),
            pairs.micros[counts],
        )
        totals = weights[:, :-1].sum(axis=0)
        return np.where(totals > 0, weights[1:, :-1] / np.maximum(totals, 1), self.shares_of_time)

    def instrument(self, edges: EdgesByEgo, draws: AlterDraws | None = None) -> Instrument:
        replays, threads = len(self.study.replays.kept), default_threads(self.population.graph)
        return Instrument(edges, (draws or self.draws).replayed, replays, threads)

    def newcomers(self, met: Graph) -> tuple[Newcomers, Floats]:
        """The newcomers' part of the instrument, and its value in the real draw.

        `met` is their edges before they were added.
        """
        population = self.population
        if self._do_newcomers_follow:
            found = Newcomers.following(
                population.replayer, np.less.outer(self._unit_gates, self.ramp.levels) @ self.mix
            )
            arms = self._one_row_per_arm(self.study.launch.ego_arms)
        else:
            live = self._by_alter(met.alter_keys, self._rows.live_shares)
            found = Newcomers.by_coin(
                population.graph, met, live, population.seed("newcomer"), population.design.rules.shares
            )
            arms = self._assigned(met.alter_keys)
        return found, found.edges.means(arms)

    @property
    def _do_newcomers_follow(self) -> bool:
        return self.population.is_clustered and self.population.newcomers == "follow"

    @cached_property
    def _rows(self) -> ServedAlters:
        """What each alter got. If the observations do not say, it got its variant for the whole period."""
        launch = self.study.launch
        ones, arms = np.ones(len(launch.alter_keys)), launch.alter_arms
        as_launched = ServedAlters(
            launch.alter_keys, arms, arms, ones, ones, ones == 0, 0 * ones, np.nan * ones
        )
        return self.study.observations.served or as_launched

    @cached_property
    def _unit_gates(self) -> Floats:
        population = self.population
        leaders = population.design.unit_leaders.astype(np.int64)
        if self.ramp.levels == [1]:
            return np.zeros(len(leaders))
        return population.remembered(
            "gates", lambda: uniforms(population.experiment_id, "traffic", population.ego_ids(leaders))
        )

    def _by_coin(self, keys: Ints, arms: Floats, purpose: str, strata: Ints | None = None) -> AlterDraws:
        gates, shares = self._by_alter(keys, self._rows.gates), self.population.design.rules.shares
        return AlterDraws.by_coin(keys, arms, gates, self.ramp, self.population.seed(purpose), shares, strata)

    def _assigned(self, keys: Ints) -> Floats:
        return self._one_row_per_arm(self._by_alter(keys, self._rows.assigned_arms))

    def _by_alter(self, keys: Ints, values: Floats | Ints, missing: float = 0) -> Floats:
        found = np.full(len(keys) + 1, float(missing))
        found[positions(keys, self._rows.keys)] = values
        return found[:-1]

    def _one_row_per_arm(self, arms: Floats | Ints) -> Floats:
        return np.equal.outer(np.arange(1, len(self.population.variants) + 1), arms) * 1.0
