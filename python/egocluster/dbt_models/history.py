"""What was frozen from before the start, as `rollout` takes it."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from egocluster.graph.graph import Graph
from egocluster.graph.sorting import edge_order
from egocluster.rollout.backtest import Backtest
from egocluster.rollout.history import Days, backtest_history
from egocluster.rollout.outcome import Outcome
from egocluster.settings import Settings
from egocluster.stats.metrics import EARLIER, Metric, baseline_columns, population_parts, why_cap_erases

DAY_COLUMNS = ("ego_key", "day", "micros")
HELD_OUT_COLUMNS = ("ego_key", "alter_key", "micros", "held_out_micros")


def days_of(daily_weights: pa.Table) -> Days:
    """In one order, so that sums of them are the same on every engine."""
    egos, days, micros = (daily_weights[name].to_numpy() for name in DAY_COLUMNS)
    order = edge_order(egos, days)
    return Days(egos[order], days[order], micros[order])


def backtest_of(
    settings: Settings,
    egos: pa.Table,
    graphs: tuple[Graph, Graph],
    days: Days,
    baseline: pa.Table,
    metrics: Sequence[Metric],
) -> Backtest:
    """`egos` is the backtest's population, and `graphs` its graph and that of the held-out days."""
    columns = baseline_columns(baseline, egos["ego_id"], settings["metrics"])
    drawn, zero = ~np.asarray(egos["is_too_large"], np.bool_), settings["missing_outcome"] == "zero"
    baselines, earlier = {}, {}
    for metric in metrics:
        parts = population_parts(metric, columns, drawn=drawn, missing_is_zero=zero)
        if parts is not None and not why_cap_erases(metric, columns, drawn, zero):
            baselines[metric.name] = Outcome.of(parts, metric.scale)
            earlier[metric.name] = (
                population_parts(metric, columns, drawn=drawn, missing_is_zero=zero, suffix=EARLIER) or []
            )
    return Backtest(
        backtest_history(graphs[0], days, int(settings["horizon_days"])), graphs[1], baselines, earlier
    )
