"""Experiments as the SQL models hand them to the analysis, built without dbt.

The tables have the shapes of 0.1 and go through its names, so these tests hold `egocluster.steps` as well.
"""

import json
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import duckdb
import numpy as np
import pyarrow as pa

from egocluster.dbt_models import inputs
from egocluster.graph.design import Design
from egocluster.graph.draws import in_blocks, unpack
from egocluster.graph.graph import Graph
from egocluster.graph.replay import Replayer
from egocluster.analysis.inference.assignment import Assignment, Redraws
from egocluster.steps.backtest import backtest
from egocluster.steps.effects import effects
from egocluster.steps.replays import replays
from egocluster.steps.site_wide import site_wide

SETTINGS = {
    "iterations": 3,
    "step": 0.1,
    "prune_by": "loss_weight",
    "votes": "weight",
    "pruning": "realised",
    "selected_iteration": None,
    "target_loss_rate": None,
    "min_ego_coverage": None,
    "grouping": "none",
    "max_group_size": 10,
    "busy_alter_limit": 100,
    "baseline": None,
    "outcomes": "outcomes",
    "metrics": None,
    "missing_outcome": "error",
    "exposure_graph": "design",
    "alpha": 0.05,
    "power": 0.8,
    "replays": 199,
    "horizon_days": 14,
    "min_stratum_egos": 5,
    "affected_column": None,
}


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


def edge_table(graph: Graph) -> pa.Table:
    keys = {"ego_key": graph.ego_keys[graph.egos], "alter_key": graph.alter_keys[graph.alters]}
    return pa.table({**keys, "micros": graph.micros})


class Analysed:
    """One draw of a design on `graph`. With `shuffle`, every table reaches the steps in another order."""

    def __init__(
        self, graph: Graph, *, too_large=None, features=None, shuffle=False, **settings: Any
    ) -> None:
        self.graph, self.shuffle, self.session = graph, shuffle, duckdb.connect()
        self.settings = {**SETTINGS, **settings, "experiment_id": "test"}
        n_egos = graph.n_egos
        self.ids = np.array([f"{ego:06d}" for ego in range(n_egos)])
        too_large = np.zeros(n_egos, bool) if too_large is None else too_large
        leaders = inputs.form_units(self.settings, graph, too_large).leaders
        order = inputs.drop_order(self.settings, pa.table({"ego_id": self.ids}))
        self.design = Design(
            graph, leaders, np.zeros(n_egos, np.int32), inputs.rules_of(self.settings), order
        )
        self.replayer = Replayer(self.design, seed=7)
        real, exposures = self.replayer.run(range(1)), self.replayer.exposures(range(1))
        self.treated, self.inside = real.ego_states[0] & 1 == 1, real.sides()[0] != 0
        self.share, self.alters = exposures.shares[0], exposures.alters[0]
        treated_micros = np.rint(self.share * graph.totals).astype(np.int64)
        self.loss = np.where(self.treated, graph.totals - treated_micros, treated_micros)
        egos = {
            "ego_key": graph.ego_keys,
            "ego_id": self.ids,
            "unit_key": pa.array(graph.ego_keys[leaders], mask=too_large),
            "variant": pa.array(np.where(self.treated, "treatment", "control"), mask=too_large),
            "status": np.where(too_large, "too_large", np.where(self.inside, "in_experiment", "pruned")),
            "stratum": ["all"] * n_egos,
            "network_size": graph.sizes,
            "total_micros": graph.totals,
            "aside_micros": graph.aside,
            "loss_micros": pa.array(self.loss, mask=~self.inside),
            "treated_alters": self.alters.astype(np.int64),
            "treated_micros": treated_micros,
        }
        buckets = [
            {"ego_key": key, "feature": name, "bucket": bucket}
            for name, column in (features or {}).items()
            for key, bucket in zip(graph.ego_keys.tolist(), column, strict=True)
        ]
        feature_schema = pa.schema({"ego_key": pa.int32(), "feature": pa.string(), "bucket": pa.string()})
        self.tables = {
            "egos": pa.table(egos),
            "edges": edge_table(graph),
            "features": pa.Table.from_pylist(buckets, feature_schema),
            "later_edges": edge_table(graph).slice(0, 0),
            "affected": pa.table({"ego_key": graph.ego_keys, "is_affected": self.inside}).slice(0, 0),
            "backtest_egos": pa.table(egos).slice(0, 0),
            "backtest_edges": edge_table(graph).slice(0, 0),
        }
        self.has_backtest = False

    def hold_out(self, held_out: Graph) -> None:
        """Make the design's graph the backtest's too, with `held_out` as the days after it."""
        before, after = edge_table(self.graph), edge_table(held_out)
        edges = before.join(
            after.rename_columns({"micros": "held_out_micros"}),
            ["ego_key", "alter_key"],
            join_type="full outer",
        )
        self.tables["backtest_edges"] = pa.table(
            {name: edges[name].fill_null(0) for name in edges.column_names}
        )
        egos = self.tables["egos"].drop_columns(["status", "unit_key", "variant"])
        self.tables["backtest_egos"] = egos.append_column("is_too_large", pa.array(self.design.too_large))
        self.has_backtest = True

    def later(self, graph: Graph) -> np.ndarray:
        """Make `graph` the experiment's period, and give each ego's treated share on it."""
        keys = graph.alter_keys
        is_treated = np.zeros(len(keys), bool)
        for start in range(0, len(keys), self.graph.n_egos):  # ask about each alter through an ego of its own
            some = keys[start : start + self.graph.n_egos]
            probe = Graph.from_edges(self.graph.ego_keys, np.arange(len(some)), some, np.ones(len(some)))
            found = replace(self.replayer, second=probe).exposures(range(1), on_second=True)
            is_treated[start : start + len(some)] = found.alters[0, : len(some)] > 0
        self.tables["later_edges"] = edge_table(graph).append_column(
            "is_treated", pa.array(is_treated[graph.alters])
        )
        return (
            np.bincount(graph.egos, graph.micros * is_treated[graph.alters], graph.n_egos)
            / graph.denominators
        )

    def relation(self, table: pa.Table):
        order = np.random.default_rng(len(table)).permutation(len(table))
        return self.session.from_arrow(table.take(order) if self.shuffle else table)

    def relations(self, *names: str) -> dict[str, Any]:
        current = {
            "experiment_id": ["test"],
            "design_hash": ["abc"],
            "has_backtest": [self.has_backtest],
            "settings": [json.dumps(self.settings)],
        }
        tables = {**self.tables, "experiment": pa.table(current)}
        return {name: self.relation(tables[name]) for name in ("experiment", "egos", *names)}

    def long_form(self, columns: Mapping[str, np.ndarray] | None):
        rows = [
            {"ego_id": ego, "column_name": name, "column_position": position, "value": value}
            for position, (name, values) in enumerate((columns or {}).items())
            for ego, value in zip(self.ids.tolist(), np.asarray(values, float).tolist(), strict=True)
            if not np.isnan(value)
        ]
        types = {"ego_id": pa.string(), "column_name": pa.string(), "column_position": pa.int32()}
        return self.relation(pa.Table.from_pylist(rows, pa.schema({**types, "value": pa.float64()})))

    def keep(self, name: str, table: pa.Table) -> pa.Table:
        """Store a model's result under its name, as dbt would."""
        self.session.execute(f"drop table if exists {name}")
        self.session.from_arrow(table).create(name)
        return table

    def replays(self, outcomes=None) -> pa.Table:
        tables = self.relations("edges", "features", "later_edges")
        given = outcomes and self.long_form(outcomes)
        return self.keep("replays", replays(self.session, "replays", outcomes=given, **tables))

    def effects(self, outcomes, baseline=None) -> dict[tuple[str, str, str], dict]:
        given = {"outcomes": self.long_form(outcomes), "replays": self.relation(self.replays(outcomes))}
        table = effects(
            self.session, baseline=self.long_form(baseline), **given, **self.relations("later_edges")
        )
        return {(row["metric"], row["estimator"], row["adjustment"]): row for row in _checked(table)}

    def site_wide(self, outcomes) -> dict[tuple[str, str], dict]:
        """Rows by metric, and then by method, stratum or scenario."""
        given = {"outcomes": self.long_form(outcomes), "replays": self.relation(self.replays(outcomes))}
        table = site_wide(self.session, **given, **self.relations("later_edges", "features", "affected"))
        return {
            (row["metric"], row["method"] or row["stratum"] or row["scenario"]): row
            for row in _checked(table)
        }

    def backtest(self, baseline=None) -> dict[tuple[str | None, int], dict]:
        self.settings["baseline"] = baseline and "baseline"
        given = {"baseline": self.long_form(baseline), "replays": self.relation(self.replays())}
        tables = self.relations("edges", "backtest_egos", "backtest_edges")
        table = self.keep("backtest", backtest(self.session, "backtest", **given, **tables))
        return {(row["metric"], row["iteration"]): row for row in _checked(table)}

    def gap(self, values: np.ndarray, among: np.ndarray | bool = True) -> float:
        """The treatment mean less the control mean."""
        kept = self.inside & among
        return values[kept & self.treated].mean() - values[kept & ~self.treated].mean()


def _checked(table: pa.Table) -> list[dict]:
    rows = table.to_pylist()
    assert all(np.isfinite(value) for row in rows for value in row.values() if isinstance(value, float))
    return rows
