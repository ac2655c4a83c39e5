"""Logs of interactions, real and generated, and the population that a design would make of each."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from numpy.typing import ArrayLike

from egocluster.analysis.arrays import Flags, Floats, Ints
from egocluster.analysis.data import Baseline, HeldOut, Population
from egocluster.analysis.metrics import quantile
from egocluster.analysis.rollout.history import Days
from egocluster.graph.design import Design, Grouping, Rules
from egocluster.graph.draws import seed_of
from egocluster.graph.graph import Graph
from egocluster.graph.sorting import positions

AMOUNT, ORDERS = "amount", "orders"
"""The keys of the two measures that every log has: the sum of its weights, and the number of its rows."""


@dataclass(frozen=True)
class Split:
    """Where a real data set is cut into the days before an experiment, and the experiment's own."""

    folder: str
    as_of: str
    lookback: int
    horizon: int
    is_swapped: bool = False


REAL_SETS = {
    "grocery": Split("grocery", "2017-10-01", 90, 28),
    "grocery, swapped": Split("grocery", "2017-09-01", 56, 28, is_swapped=True),
    "gitter": Split("gitter", "2016-06-01", 120, 28),
    "online_retail": Split("online_retail", "2011-09-01", 180, 90),
}
ONE_OFF_SETS = {
    "movietweetings": Split("movietweetings", "2013-07-01", 120, 60),
    "stackexchange_travel": Split("stackexchange_travel", "2016-08-01", 1095, 365),
}
"""Their pairs hardly ever repeat."""
SPLITS = REAL_SETS | ONE_OFF_SETS


@dataclass(frozen=True, eq=False)
class Rows:
    """Interactions. Egos and alters are numbered from 0, and the experiment's first day is day 0."""

    egos: Ints
    alters: Ints
    micros: Ints
    days: Ints

    def only(self, rows: Flags | Ints) -> "Rows":
        return Rows(self.egos[rows], self.alters[rows], self.micros[rows], self.days[rows])

    def within(self, first: int, end: int) -> "Rows":
        return self.only((first <= self.days) & (self.days < end))

    def scaled(self, factors: ArrayLike) -> "Rows":
        return replace(self, micros=np.rint(self.micros * np.asarray(factors)).astype(np.int64))

    def plus(self, other: "Rows") -> "Rows":
        return Rows(*map(np.append, vars(self).values(), vars(other).values()))

    def graph(self, like: Graph | None = None) -> Graph:
        """Their graph: of their own egos, or of those of another graph."""
        table = pa.table({"ego": self.egos, "alter": self.alters, "micros": self.micros})
        pairs = table.group_by(["ego", "alter"]).aggregate([("micros", "sum")])
        keys = np.unique(self.egos) if like is None else like.ego_keys
        return Graph.from_edges(keys, pairs["ego"], pairs["alter"], pairs["micros_sum"])

    def measures(self, graph: Graph) -> dict[str, Floats]:
        """The two measures, for the egos of a graph."""
        egos = positions(graph.ego_keys, self.egos) + 1
        return {
            key: np.bincount(egos, values, graph.n_egos + 1)[1:].astype(np.float64)
            for key, values in ((AMOUNT, self.micros / 1e6), (ORDERS, None))
        }


@dataclass(frozen=True, eq=False)
class Log:
    """What happened in a market with nobody treated, before an experiment and on its days."""

    name: str
    rows: Rows
    lookback: int
    horizon: int
    is_reserved: Flags | None = None
    """By alter: whether the experiment may assign it. If this is None, it may assign them all."""

    @classmethod
    def of(cls, name: str, table: pa.Table, split: Split) -> "Log":
        sides = [
            np.asarray(pc.index_in(table[side], pc.unique(table[side]).sort()), np.int64)
            for side in ("ego_id", "alter_id")
        ]
        egos, alters = sides[::-1] if split.is_swapped else sides
        weights = table["weight" if "weight" in table.column_names else "amount"].to_numpy()
        days = (table["occurred_at"].to_numpy() - np.datetime64(split.as_of)) // np.timedelta64(1, "D")
        rows = Rows(egos, alters, np.rint(weights * 1e6).astype(np.int64), days).only(weights >= 5e-7)
        return cls(
            name, rows.within(-split.lookback - split.horizon, split.horizon), split.lookback, split.horizon
        )

    @cached_property
    def n_egos(self) -> int:
        return int(self.rows.egos.max()) + 1

    @cached_property
    def n_alters(self) -> int:
        return int(self.rows.alters.max()) + 1

    @cached_property
    def graph(self) -> Graph:
        return self._graph_before(0)

    @cached_property
    def later(self) -> Rows:
        return self.rows.within(0, self.horizon)

    def population(
        self, rules: Rules | None = None, grouping: Grouping | None = None, **fields: Any
    ) -> Population:
        """What a design with the default size filter freezes of the days before the start."""
        rules, grouping = rules or Rules(), grouping or Grouping()
        recent, before = (self.rows.within(end - self.horizon, end) for end in (0, -self.horizon))
        earlier = self._graph_before(-self.horizon)

        def design(graph: Graph) -> Design:
            leaders = grouping.form(graph, _too_large(graph), seed_of(self.name, "group")).leaders
            order = np.random.default_rng(0).random(graph.n_egos)
            return Design(graph, leaders, np.zeros(graph.n_egos, np.int32), rules, order)

        def baseline(graph: Graph) -> Baseline:
            return Baseline(recent.measures(graph), before.measures(graph))

        return Population(
            **{"experiment_id": self.name, **fields},
            design=design(self.graph),
            ego_ids=lambda codes: [str(code) for code in codes],
            variants=["treatment", "second", "third"][: len(rules.shares) - 1],
            horizon_days=self.horizon,
            daily_weights=self._daily_weights,
            recent=recent.graph(self.graph),
            held_out=HeldOut(
                earlier,
                recent.graph(earlier),
                _too_large(earlier),
                baseline(earlier),
                lambda: design(earlier),
            ),
            baseline=baseline(self.graph),
            grouping=grouping,
        )

    def _graph_before(self, end: int) -> Graph:
        """The graph that a design would make on this day, with the edges of unreserved alters set aside."""
        rows = self.rows.within(end - self.lookback, end)
        if self.is_reserved is None:
            return rows.graph()
        graph = rows.only(self.is_reserved[rows.alters]).graph()
        return replace(graph, aside=rows.graph(graph).totals - graph.totals)

    @cached_property
    def _daily_weights(self) -> Days:
        rows = self.rows.within(-self.lookback, 0)
        rows = rows.only(positions(self.graph.ego_keys, rows.egos) >= 0)
        pairs, places = np.unique(rows.egos << 32 | -1 - rows.days, return_inverse=True)
        return Days(pairs >> 32, pairs & 0xFFFFFFFF, np.bincount(places, rows.micros).astype(np.int64))


def _too_large(graph: Graph) -> Flags:
    return graph.sizes > quantile(graph.sizes.astype(np.float64), 0.999)


def real_log(name: str, data: Path) -> Log:
    split = SPLITS[name]
    return Log.of(name, pq.read_table(data / split.folder / "interactions.parquet"), split)


def demo_log(folder: Path) -> Log:
    """The demo's marketplace with no buyer treated, generated in this folder."""
    from egocluster.folder.demo import generate
    from egocluster.progress import Progress
    from egocluster.settings import DEMO

    table = pq.read_table(generate(folder, DEMO, Progress(quiet=True), "interactions")["interactions"])
    return Log.of("demo", table, Split("", str(DEMO["as_of"]), int(str(DEMO["lookback_days"])), 14))


def generated_log(n_egos: int = 1500, seed: int = 1) -> Log:
    """Sellers of all sizes, with buyers who come back, buyers who do not, and a few very busy ones."""
    random = np.random.default_rng(seed)
    egos = np.repeat(np.arange(n_egos), random.poisson(25 * random.lognormal(-0.5, 1, n_egos)))
    kinds, n_alters = random.random(len(egos)), 4 * n_egos
    regulars = (4 * egos + random.integers(-3, 4, len(egos))) % n_alters
    passers = random.integers(2 * n_alters, size=len(egos))
    alters = np.select([kinds < 0.6, kinds < 0.9], [regulars, passers], 2 * n_alters + egos * 30 // n_egos)
    micros, days = random.integers(1, 6, len(egos)) * 10**6, random.integers(-42, 14, len(egos))
    return Log("generated", Rows(egos, alters, micros, days), lookback=28, horizon=14)
