"""A shop's orders around a buyer test from 1 to 15 April 2026, in which treated buyers spend 30% more."""

import duckdb
import numpy as np
import pyarrow as pa

from validation.logs import generated_log

START, LIFT = np.datetime64("2026-04-01", "us"), 0.3
REVENUE = {"name": "revenue", "column": "amount", "role": "primary"}
RETURNS = {
    "name": "returns",
    "column": "is_returned",
    "aggregate": "count",
    "role": "guardrail",
    "direction": "down",
}
ADOPTED = {
    **{"starts_at": "2026-04-01", "ends_at": "2026-04-15", "lookback_days": 28, "replays": 199},
    **{"weight_column": "amount", "metrics": [REVENUE], "backtest": True},
}

_ROWS = generated_log(5000).rows
_IS_TREATED = np.random.default_rng(5).random(_ROWS.alters.max() + 1) < 0.5


def orders(lift=LIFT, is_treated=_IS_TREATED):
    """Treated buyers also return three times as many orders."""
    random, count = np.random.default_rng(0), len(_ROWS.days)
    got = is_treated[_ROWS.alters] & (_ROWS.days >= 0)
    seconds = 86_400 * _ROWS.days + random.integers(86_400, size=count)
    return pa.table(
        {
            "ego_id": np.char.add("s", _ROWS.egos.astype(str)),
            "alter_id": np.char.add("b", _ROWS.alters.astype(str)),
            "amount": _ROWS.micros / 1e6 * (1 + lift * got),
            "is_returned": random.random(count) < np.where(got, 0.3, 0.1),
            "occurred_at": START + seconds * np.timedelta64(1, "s"),
        }
    )


def buyers(is_treated=_IS_TREATED):
    ids = np.unique(_ROWS.alters)
    variants = np.where(is_treated[ids], "treatment", "control")
    return pa.table({"alter_id": np.char.add("b", ids.astype(str)), "variant": variants})


def query(sql, **tables):
    """The result of some SQL on `orders`, `buyers` and any further tables."""
    with duckdb.connect() as connection:
        for name, table in {"orders": orders(), "buyers": buyers(), **tables}.items():
            connection.register(name, table)
        return connection.sql(sql).to_arrow_table()


def headline(warehouse, metric="revenue"):
    [row] = [row for row in warehouse.mart("effects") if row["metric"] == metric and row["is_headline"]]
    return row


def decision(warehouse, experiment_id="test"):
    [row] = [row for row in warehouse.mart("decisions") if row["experiment_id"] == experiment_id]
    return row


def warnings(warehouse):
    return {name: row["message"] for name, row in warehouse.checks().items() if row["status"] != "pass"}
