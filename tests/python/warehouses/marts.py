"""Compare another engine's marts with DuckDB's."""

from datetime import date, timedelta
from functools import partial

import pytest

HOSTILE = "é'\"${env:HOME}\\%s{{ 1 + 1 }}/日;--"

EXACT = (
    "ego_assignments",
    "alter_assignments",
    "ego_iterations",
    "iteration_summary",
    "ego_groups",
    "experiments",
)
"""The marts that must agree to the last bit, as must monitoring."""


def comparable(rows):
    """The rows in one order, without what belongs to the engine or the moment."""
    rows = [
        {
            k: v
            for k, v in row.items()
            if k not in ("launched_at", "computed_at", "recorded_at", "closed_at", "experiment_md5")
        }
        for row in rows
    ]
    return sorted(rows, key=lambda row: [str(v) for v in row.values() if not isinstance(v, float)])


def assert_same(engine, duckdb, names, tolerance=0):
    for name in names:
        found, expected = comparable(engine.mart(name)), comparable(duckdb.mart(name))
        assert expected or name == "ego_groups", name
        if tolerance:
            near = partial(pytest.approx, rel=tolerance, abs=tolerance)
            expected = [
                {k: near(v) if isinstance(v, float) else v for k, v in row.items()} for row in expected
            ]
        assert found == expected, name


def snapshot(engine, names):
    return {name: sorted(engine.mart(name), key=str) for name in names}


RAMPED = {"variants": {"control": 0.5, HOSTILE: 0.2, "b": 0.3}, "newcomers": "follow", "iterations": 1}


def assert_same_ramp(engine, duckdb, experiment_id, **settings):
    """Launch with three arms, then raise the traffic and add newcomers."""
    named = {"experiment_id": experiment_id, "launch": experiment_id, **settings, **RAMPED}
    later = {
        "traffic": 0.7,
        "effective_at": f"{date.fromisoformat(settings['as_of']) + timedelta(5)}",
        "monitor": True,
    }
    for each in (engine, duckdb):
        each.run(**named | {"traffic": 0.3, "analyze": False})
        each.run("run --exclude egocluster.design", **named | later)
    assert_same(engine, duckdb, [*EXACT, "phases"])
    found, expected = (
        {
            (it["alter_id"], it["variant"])
            for it in each.mart("serving")
            if it["experiment_id"] == experiment_id
        }
        for each in (engine, duckdb)
    )
    assert found == expected
    assert max(it["newcomers"] for it in engine.mart("phases")) > 0
