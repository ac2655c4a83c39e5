"""The demo marketplace, read from the tables that `egocluster demo` leaves."""

import contextlib
import sys
import tempfile
from pathlib import Path

import duckdb
import numpy as np

from egocluster.cli.main import main as egocluster
from egocluster.graph.graph import Graph
from egocluster.steps import inputs
from studies.validation.markets import Market


def demo_market(folder: Path) -> Market:
    """The outcome is log(1 + the ego's weight in the experiment's period)."""
    with duckdb.connect(folder / "egocluster.duckdb", read_only=True) as database:
        egos, edges, later = (
            database.table(f"egocluster_{name}").to_arrow_table()
            for name in ("current_egos", "current_edges", "later_edges")
        )
    graph = inputs.graph_of(egos, edges)
    period = Graph.from_edges(graph.ego_keys, later["ego_key"], later["alter_key"], later["micros"])
    outcome, baseline = np.log1p(period.totals / 1e6), np.log1p(graph.totals / 1e6)
    return Market("demo", graph, outcome / outcome.std(), baseline / outcome.std(), later=period)


def fresh_demo_market() -> Market:
    with tempfile.TemporaryDirectory() as parent, contextlib.redirect_stdout(sys.stderr):
        folder = Path(parent) / "demo"
        if status := egocluster(["demo", "--out", str(folder)]):
            sys.exit(status)
        return demo_market(folder)
