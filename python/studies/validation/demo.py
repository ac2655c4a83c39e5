"""The demo marketplace, read from the tables that `egocluster demo` leaves."""

import subprocess
import sys
import tempfile
from pathlib import Path

import duckdb
import numpy as np

from egocluster.graph.graph import Graph
from egocluster.steps import inputs
from studies.validation.markets import Market


def demo_market() -> Market:
    """The outcome is log(1 + the ego's weight in the experiment's period)."""
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder) / "demo"
        program = "import sys; from egocluster.cli.main import main; sys.exit(main())"
        subprocess.run(
            [sys.executable, "-c", program, "demo", "--out", str(out)], check=True, stdout=sys.stderr
        )
        with duckdb.connect(out / "egocluster.duckdb", read_only=True) as database:
            egos, edges, later = (
                database.table(f"egocluster_{name}").to_arrow_table()
                for name in ("current_egos", "current_edges", "later_edges")
            )
    graph = inputs.graph_of(egos, edges)
    period = Graph.from_edges(graph.ego_keys, later["ego_key"], later["alter_key"], later["micros"])
    outcome, baseline = np.log1p(period.totals / 1e6), np.log1p(graph.totals / 1e6)
    return Market("demo", graph, outcome / outcome.std(), baseline / outcome.std(), later=period)
