"""Small experiments as `analyze`, `power` and `compare` take them, built without dbt."""

from dataclasses import replace

import numpy as np

from egocluster.analysis.analyze import analyze
from egocluster.analysis.data import Baseline, HeldOut, Launch, Observations, Pairs, Population, Reach
from egocluster.analysis.inference.assignment import Assignment, Redraws
from egocluster.analysis.paper.strata import Feature
from egocluster.analysis.power import power
from egocluster.analysis.results import cells_of
from egocluster.analysis.settings import Settings, declared_metrics, guessed_metrics
from egocluster.compare.run import compare
from egocluster.graph.design import Design, Grouping, Rules
from egocluster.graph.draws import in_blocks, seed_of, unpack
from egocluster.graph.graph import Graph
from egocluster.graph.replay import Replayer


def stars(n_egos: int, alters_each: int = 2) -> Graph:
    """Egos that share no alter, so that the contrast in exposure is full."""
    egos = np.repeat(np.arange(n_egos), alters_each)
    return Graph.from_edges(np.arange(n_egos), egos, np.arange(len(egos)), np.full(len(egos), 10**6))


def coin_flips(n_egos: int, seed: int, units: np.ndarray | None = None, replays: int = 199):
    """An unpruned experiment with full contrast, and its replays."""
    units = np.arange(n_egos) if units is None else units
    coins = np.random.default_rng(seed).integers(2, size=(replays + 1, units.max() + 1))[:, units]
    share = coins[0].astype(float)
    experiment = Assignment(units, coins[0] == 1, np.ones(n_egos, bool), share, 2 * share)
    return experiment, Redraws.of(2 * coins[1:] - 1)


def treated_in(redraws: Redraws) -> np.ndarray:
    """Replay x ego."""
    return np.hstack([unpack(redraws.sides(it)[1], len(it)) for it in in_blocks(range(redraws.count))]).T == 1


class Row(dict):
    """A result's row, as its mart has it: a column that it lacks is null."""

    def __missing__(self, column):
        return None


def rows_of(results, *tables):
    rows = [Row(cells_of(row), table=row.table) for row in results.rows if row.table in tables]
    assert all(np.isfinite(value) for row in rows for value in row.values() if isinstance(value, float))
    return rows


def pairs_of(graph, arms):
    """A graph's edges as the first day's pairs. `arms` is by edge."""
    alters, no = graph.alter_keys[graph.alters], np.zeros(len(arms), bool)
    return Pairs(graph.egos.astype(np.int64), alters, ~no, no + 1, arms, graph.micros, no)


class Analysed:
    """One draw of a design on `graph`. The keyword arguments are settings, of the design or of the analysis."""

    def __init__(self, graph, *, too_large=None, features=None, grouping="none", metrics=None, **settings):
        self.graph, self.features, self.metrics, self.grouping = graph, features or {}, metrics, grouping
        rules = {name: settings.pop(name) for name in vars(Rules()) if name in settings}
        self.settings = {"replays": 199, **settings}
        too_large = np.zeros(graph.n_egos, bool) if too_large is None else too_large
        leaders = Grouping(grouping).form(graph, too_large, seed_of("test", "group")).leaders
        strata, order = np.zeros(graph.n_egos, np.int32), np.random.default_rng(0).random(graph.n_egos)
        self.design = Design(graph, leaders, strata, Rules(**{"iterations": 3, **rules}), order)
        self.replayer = Replayer(self.design, seed=7)
        real, exposures = self.replayer.run(range(1)), self.replayer.exposures(range(1))
        self.treated, self.inside = real.ego_states[0] & 1 == 1, real.sides()[0] != 0
        self.share, self.alters = exposures.shares[0], exposures.alters[0]
        treated_micros = np.rint(self.share * graph.totals).astype(np.int64)
        self.loss = np.where(self.treated, graph.totals - treated_micros, treated_micros)
        self.held_out, self.later_graph, self.is_affected, self.fields = None, None, None, {}

    def later(self, graph):
        """Makes `graph` the experiment's period, and gives each ego's treated share on it."""
        self.later_graph = graph
        arms = self._launch().arms_of(graph.alter_keys)[graph.alters]
        return np.bincount(graph.egos, graph.micros * arms, graph.n_egos) / graph.denominators

    def effects(self, outcomes, baseline=None):
        """The paper's differences, by metric, estimator and adjustment."""
        rows = rows_of(self._analyze(outcomes, baseline, "differences"), "effects")
        return {
            (row["metric"], row["estimator"], row["adjustment"]): row
            for row in rows
            if not row["is_headline"]
        }

    def site_wide(self, outcomes):
        """The paper's site-wide rows by metric, and then by method, stratum or scenario."""
        tables = ("site_wide_impact", "site_wide_strata", "site_wide_sensitivity")
        rows = rows_of(self._analyze(outcomes, None, "strata"), *tables)
        return {(row["metric"], row["method"] or row["stratum"] or row["scenario"]): row for row in rows}

    def backtest(self, baseline=None):
        """The rows of `power` by metric and iteration, and under None its summary."""
        found = power(self.population(baseline), self._settings(baseline), self.design.rules.iterations)
        rows = {(row["metric"], row["iteration"]): row for row in rows_of(found, "power")}
        return rows | {None: rows_of(found, "summary")[0]}

    def compare(self, baseline=None):
        return rows_of(compare(self.population(baseline), self._settings(baseline)), "design_comparison")

    def gap(self, values, among=True):
        """The treatment mean less the control mean."""
        kept = self.inside & among
        return values[kept & self.treated].mean() - values[kept & ~self.treated].mean()

    def population(self, baseline=None):
        """With `held_out`, the design's graph is the backtest's too, and those are the days after it."""
        baseline, features = Baseline(_floats(baseline)), {}
        for name, buckets in sorted(self.features.items()):
            labels = [*sorted(set(buckets) - {None}), None]
            features[name] = Feature(np.array([labels.index(bucket) for bucket in buckets]), labels)
        held_out = self.held_out and HeldOut(
            self.graph, self.held_out, self.design.too_large, baseline, lambda: self.design
        )
        population = Population(
            "test",
            self.design,
            list,
            held_out=held_out,
            baseline=baseline,
            features=features,
            grouping=Grouping(self.grouping),
        )
        return replace(population, **self.fields)

    def _launch(self, baseline=None):
        ego_arms = np.where(self.design.too_large, -1, self.treated)
        alter_arms = self.replayer.alters(range(1))[0] & 1
        return Launch(self.population(baseline), ego_arms, self.inside, self.graph.alter_keys, alter_arms)

    def _settings(self, columns):
        guessed = guessed_metrics(((name, name) for name in columns or ()), is_from_events=False)
        return Settings(**self.settings, metrics=declared_metrics(self.metrics) if self.metrics else guessed)

    def _analyze(self, outcomes, baseline, extra):
        launch, later = self._launch(baseline), self.later_graph or self.graph
        pairs = pairs_of(later, launch.arms_of(later.alter_keys)[later.alters])
        pairs = pairs if self.later_graph else pairs.only(np.arange(0))
        observed = Observations(
            pairs, Reach(1, True), outcomes=_floats(outcomes), is_affected=self.is_affected
        )
        return analyze(launch, observed, self._settings(outcomes), extras=[extra])


def _floats(columns):
    return {name: np.asarray(values, float) for name, values in (columns or {}).items()}
