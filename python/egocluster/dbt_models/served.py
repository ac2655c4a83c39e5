"""What the real draw assigned, what was served and when, and the instrument that goes with that."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa

from egocluster.dbt_models import inputs
from egocluster.dbt_models.observed import equals, units_by_arm, whole, why_replays_do_not_apply
from egocluster.graph.draws import seed_of, uniforms
from egocluster.graph.exposure import EdgesByEgo
from egocluster.graph.graph import Graph
from egocluster.graph.replay import Replayer, default_threads
from egocluster.graph.results import KeptReplays
from egocluster.graph.sorting import positions
from egocluster.rollout.alter_draws import AlterDraws
from egocluster.rollout.instrument import Instrument
from egocluster.rollout.newcomers import Newcomers
from egocluster.rollout.ramp import Ramp
from egocluster.settings import Settings
from egocluster.stats.arrays import Flags, Floats, Ints


@dataclass(frozen=True, eq=False)
class Served:
    """Arms are those other than control, and alters those of `keys`."""

    settings: Settings
    replayer: Replayer
    kept: KeptReplays
    egos: pa.Table
    """The population."""
    rows: pa.Table
    """Of the model `int_egocluster__served_alters`."""

    @cached_property
    def ramp(self) -> Ramp:
        return inputs.ramp_of(self.settings)

    @property
    def is_clustered(self) -> bool:
        return self.replayer.design.rules.randomise == "egos"

    @cached_property
    def keys(self) -> Ints:
        """Those that the launch's draw can reach."""
        return self._graph.alter_keys if self.is_clustered else self._keys_of(~self._is_newcomer)

    @cached_property
    def at_launch(self) -> Floats:
        """Arm x alter: 1 for the alter's arm."""
        return self._by_arm(self.keys, "assigned_arm", np.where(self._is_newcomer, 0.0, 1.0))

    @cached_property
    def draws(self) -> AlterDraws:
        if not self.is_clustered:
            return self._by_coin(self.keys, "alter")
        real = self.ramp.assigned(
            self.at_launch, self._by_arm(self.keys, "assigned_arm", self._column("gate"))
        )
        return AlterDraws(self.keys, real, self.ramp.alters(self.replayer, self._gates, self.kept))

    @cached_property
    def all_draws(self) -> AlterDraws:
        """With those of the newcomers, if they had coins."""
        if self._do_newcomers_follow:
            return self.draws
        added = np.setdiff1d(self._keys_of(self._is_newcomer), self.keys, assume_unique=True)
        return self.draws.joined(self._by_coin(added, "newcomer"))

    @cached_property
    def why_replays_do_not_apply(self) -> str | None:
        treated = self.at_launch.sum(axis=1).astype(np.int64)
        alters = np.array([len(self.keys) - treated.sum(), *treated])
        units = units_by_arm(self.settings, self.egos) if self.is_clustered else alters
        return why_replays_do_not_apply(self.settings, units)

    @cached_property
    def shares(self) -> Floats:
        """Arm x alter: for how much of the time it got each arm."""
        return self._by_arm(self.keys, "arm", self._column("share"))

    def shares_of_weight(self, later_edges: pa.Table) -> Floats:
        """`shares`, but by the weight of an alter's own interactions, if it had any."""
        alters = positions(self.keys, whole(later_edges, "alter_key"))
        weights = np.zeros((len(self.shares) + 1, len(self.keys) + 1), np.int64)
        np.add.at(weights, (whole(later_edges, "arm"), alters), whole(later_edges, "micros"))
        totals = weights[:, :-1].sum(axis=0)
        return np.where(totals > 0, weights[1:, :-1] / np.maximum(totals, 1), self.shares)

    def instrument(self, edges: EdgesByEgo, draws: AlterDraws | None = None) -> Instrument:
        return Instrument(edges, (draws or self.draws).replayed, len(self.kept), default_threads(self._graph))

    def newcomers(self, met: Graph, days: int) -> tuple[Newcomers, Floats]:
        """Their part of the instrument, and its value in the real draw. `met` is their edges before they were added."""
        if self._do_newcomers_follow:
            found = Newcomers.following(
                self.replayer, np.less.outer(self._gates, self.ramp.levels) @ self.ramp.mix(days)
            )
            arms = np.array(
                [equals(self.egos, "variant", it) for it in inputs.variants_of(self.settings)], np.float64
            )
        else:
            live = np.zeros(met.n_alters + 1)
            live[positions(met.alter_keys, whole(self.rows, "alter_key"))] = self._column("live_share")
            found = Newcomers.by_coin(self._graph, met, live[:-1], self._seed("newcomer"), self._shares)
            arms = self._by_arm(met.alter_keys, "assigned_arm", np.ones(len(self.rows)))
        return found, found.edges.means(arms)

    @property
    def _graph(self) -> Graph:
        return self.replayer.design.graph

    @property
    def _shares(self) -> tuple[float, ...]:
        return self.replayer.design.rules.shares

    @property
    def _do_newcomers_follow(self) -> bool:
        return self.is_clustered and self.settings.get("newcomers") == "follow"

    @cached_property
    def _is_newcomer(self) -> Flags:
        return np.asarray(self.rows["is_newcomer"].fill_null(False))

    @cached_property
    def _gates(self) -> Floats:
        """By unit."""
        leaders = self.replayer.design.unit_leaders
        if self.ramp.levels == [1]:
            return np.zeros(len(leaders))
        return uniforms(
            self.settings["experiment_id"], "traffic", self.egos["ego_id"].take(leaders).to_pylist()
        )

    def _seed(self, purpose: str) -> int:
        return seed_of(self.settings["experiment_id"], purpose)

    def _keys_of(self, rows: Flags) -> Ints:
        return np.unique(
            whole(self.rows, "alter_key")[rows & np.asarray(self.rows["assigned_arm"].is_valid())]
        )

    def _by_coin(self, keys: Ints, purpose: str) -> AlterDraws:
        gates = np.zeros(len(keys) + 1)
        gates[positions(keys, whole(self.rows, "alter_key"))] = self._column("gate")
        arms = self._by_arm(keys, "assigned_arm", np.ones(len(self.rows)))
        return AlterDraws.by_coin(keys, arms, gates[:-1], self.ramp, self._seed(purpose), self._shares)

    def _column(self, name: str) -> Floats:
        return np.asarray(self.rows[name].fill_null(0), np.float64)

    def _by_arm(self, keys: Ints, arm: str, values: Floats) -> Floats:
        found = np.zeros((len(self._shares), len(keys) + 1))
        found[whole(self.rows, arm), positions(keys, whole(self.rows, "alter_key"))] = values
        return found[1:, :-1]
