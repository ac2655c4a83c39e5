"""The logs that effects are planted on."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from egocluster.dbt_models.inputs import form_units
from egocluster.graph.design import Design, Rules
from egocluster.graph.graph import Graph
from egocluster.analysis.rollout.backtest import WEIGHT, Backtest
from egocluster.analysis.rollout.history import Days, History, backtest_history, design_history
from egocluster.analysis.metrics import Outcome
from egocluster.analysis.rollout.regression import Regression
from egocluster.analysis.arrays import Flags, Floats, Ints
from egocluster.analysis.metrics import quantile


@dataclass(frozen=True)
class Split:
    folder: str
    as_of: str
    lookback: int
    horizon: int
    copies: int = 1
    """How many disjoint copies make a lift of 20% measurable."""
    is_swapped: bool = False


REAL_SETS = {
    "grocery": Split("grocery", "2017-10-01", 90, 28, copies=6),
    "grocery, swapped": Split("grocery", "2017-09-01", 56, 28, is_swapped=True),
    "gitter": Split("gitter", "2016-06-01", 120, 28, copies=16),
    "online_retail": Split("online_retail", "2011-09-01", 180, 90, copies=12),
}
ONE_OFF_SETS = {
    "movietweetings": Split("movietweetings", "2013-07-01", 120, 60),
    "stackexchange_travel": Split("stackexchange_travel", "2016-08-01", 1095, 365),
}
"""Their pairs hardly ever repeat."""
SPLITS = REAL_SETS | ONE_OFF_SETS


@dataclass(frozen=True, eq=False)
class Market:
    """A log, a row for each interaction. The metric is an ego's weight in the days from day 0."""

    name: str
    egos: Ints
    alters: Ints
    micros: Ints
    days: Ints
    lookback: int
    horizon: int
    copies: int = 1

    @classmethod
    def of(cls, name: str, rows: pa.Table, split: Split, length: int = 0) -> "Market":
        """With a `length`, that many later days are kept."""
        sides = [
            pc.index_in(rows[it], pc.unique(rows[it]).sort()).to_numpy() for it in ("ego_id", "alter_id")
        ]
        egos, alters = (np.asarray(it, np.int64) for it in (sides[::-1] if split.is_swapped else sides))
        micros = np.rint(
            rows["weight" if "weight" in rows.column_names else "amount"].to_numpy() * 1e6
        ).astype(np.int64)
        days = (rows["occurred_at"].to_numpy() - np.datetime64(split.as_of)) // np.timedelta64(1, "D")
        kept = (micros > 0) & (-split.lookback - split.horizon <= days) & (days < (length or split.horizon))
        return cls(name, egos[kept], alters[kept], micros[kept], days[kept], split.lookback, split.horizon)

    def times(self, copies: int) -> "Market":
        """Disjoint copies keep a graph's structure, and shrink its noise."""
        egos, alters = (
            (it + (it.max() + 1) * np.arange(copies)[:, None]).ravel() for it in (self.egos, self.alters)
        )
        name = self.name + f" x {copies}" * (copies > 1)
        return replace(
            self,
            name=name,
            copies=copies,
            egos=egos,
            alters=alters,
            micros=np.tile(self.micros, copies),
            days=np.tile(self.days, copies),
        )

    def within(self, first: int, end: int) -> Flags:
        return (first <= self.days) & (self.days < end)

    def graph_of(self, rows: Flags, like: Graph | None = None) -> Graph:
        """The graph of these rows: of their own egos, or of those of another graph."""
        table = pa.table({"ego": self.egos[rows], "alter": self.alters[rows], "micros": self.micros[rows]})
        pairs = table.group_by(["ego", "alter"]).aggregate([("micros", "sum")])
        keys = np.unique(self.egos[rows]) if like is None else like.ego_keys
        return Graph.from_edges(keys, pairs["ego"], pairs["alter"], pairs["micros_sum"])

    def design(self, graph: Graph, rules: Rules, grouping: str = "none") -> Design:
        """With the default size filter and groups. Each copy is a stratum, or pruning would push it to one variant."""
        too_large = graph.sizes > quantile(graph.sizes.astype(np.float64), 0.999)
        settings = {
            "experiment_id": "study",
            "grouping": grouping,
            "max_group_size": 10,
            "busy_alter_limit": 100,
        }
        strata = (graph.ego_keys * self.copies // (self.egos.max() + 1)).astype(np.int32)
        order = np.random.default_rng(0).random(graph.n_egos)
        return Design(graph, form_units(settings, graph, too_large).leaders, strata, rules, order)

    @cached_property
    def graph(self) -> Graph:
        return self.graph_of(self.within(-self.lookback, 0))

    @cached_property
    def later(self) -> Graph:
        return self.graph_of(self.days >= 0, self.graph)

    @cached_property
    def history(self) -> History:
        recent = self.graph_of(self.within(-self.horizon, 0), self.graph)
        return design_history(self.graph, self._daily, self.horizon, recent)

    @cached_property
    def backtest(self) -> Backtest:
        earlier = self.graph_of(self.within(-self.lookback - self.horizon, -self.horizon))
        held_out = self.graph_of(self.within(-self.horizon, 0), earlier)
        return Backtest(backtest_history(earlier, self._daily, self.horizon), held_out)

    @cached_property
    def baseline(self) -> Floats:
        return self.graph_of(self.within(-self.horizon, 0), self.graph).totals / 1e6

    @cached_property
    def regression(self) -> Regression:
        return self.backtest.emphases[WEIGHT].regression(
            self.history, Outcome.of([self.baseline]), [self.baseline]
        )

    @cached_property
    def _daily(self) -> Days:
        rows = self.within(-self.lookback, 0)
        pairs, places = np.unique(self.egos[rows] << 32 | -1 - self.days[rows], return_inverse=True)
        return Days(pairs >> 32, pairs & 0xFFFFFFFF, np.bincount(places, self.micros[rows]).astype(np.int64))


def real_market(name: str, data: Path, length: int = 0) -> Market:
    split = SPLITS[name]
    return Market.of(name, pq.read_table(data / split.folder / "interactions.parquet"), split, length)


def demo_market(folder: Path, length: int = 0) -> Market:
    """The demo's marketplace with no buyer treated, generated in this folder."""
    from egocluster.folder.demo import generate
    from egocluster.progress import Progress
    from egocluster.settings import DEMO

    settings = DEMO | {"ends_at": str(np.datetime64(str(DEMO["as_of"])) + (length or 14))}
    rows = pq.read_table(generate(folder, settings, Progress(quiet=True), "interactions")["interactions"])
    return Market.of("demo", rows, Split("", str(DEMO["as_of"]), int(str(DEMO["lookback_days"])), 14), length)


def generated_market(n_egos: int = 1500, seed: int = 1) -> Market:
    """Sellers of all sizes, with buyers who come back, buyers who do not, and a few very busy ones."""
    random = np.random.default_rng(seed)
    egos = np.repeat(np.arange(n_egos), random.poisson(25 * random.lognormal(-0.5, 1, n_egos)))
    kinds, n_alters = random.random(len(egos)), 4 * n_egos
    regulars, passers = (
        (4 * egos + random.integers(-3, 4, len(egos))) % n_alters,
        random.integers(2 * n_alters, size=len(egos)),
    )
    alters = np.select([kinds < 0.6, kinds < 0.9], [regulars, passers], 2 * n_alters + egos * 30 // n_egos)
    micros, days = random.integers(1, 6, len(egos)) * 10**6, random.integers(-42, 14, len(egos))
    return Market("generated", egos, alters, micros, days, lookback=28, horizon=14)
