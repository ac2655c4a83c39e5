"""Bring the database of an older folder to the present names. It is a work copy, so a failure loses nothing."""

import re

import duckdb

_DRAFT = "int_egocluster__draft"
_KEPT = re.compile(r"egocluster_(_|ledger_|demo_|iteration_\d|python$)")
_PARTS = (
    *("egos", "alters", "edges", "ego_iterations", "iteration_summary", "features", "baseline", "checks"),
    *("backtest_egos", "backtest_edges", "daily_weights"),
)
_RENAMED = {
    **{f"egocluster_draft_{part}": f"{_DRAFT}_{part}" for part in _PARTS},
    "egocluster_draft_experiment": _DRAFT,
    "egocluster_settings": f"{_DRAFT}_settings",
    "egocluster_analysis_checks": "int_egocluster__analysis_checks",
}


def upgrade(connection: duckdb.DuckDBPyConnection) -> bool:
    """Keep the draft, and drop the old internal relations that a run rebuilds. False if there are none."""
    query = "select table_name, table_type from information_schema.tables where table_schema = 'main'"
    kinds = {name: kind.split()[-1] for name, kind in connection.execute(query).fetchall()}
    connection.execute("drop table if exists int_egocluster__monitored_edges")  # Nothing reads it now.
    if "egocluster_settings" not in kinds:
        return False
    for old, new in _RENAMED.items():
        if old in kinds:
            connection.execute(f"create table {new} as from {old}")
    if "egocluster_draft_experiment" in kinds:
        connection.execute(
            f"create table {_DRAFT}_segments (ego_key integer, feature text, category text, number double)"
        )
        # An earlier draft may have left a baseline that this one does not have.
        connection.execute(f"""
            create table if not exists {_DRAFT}_baseline (
                ego_id text, column_name text, column_position integer, value double
            );
            delete from {_DRAFT}_baseline where (select contains(settings, '"baseline": null') from {_DRAFT})
        """)
    for name, kind in kinds.items():
        if name.startswith("egocluster_") and name.isidentifier() and not _KEPT.match(name):
            connection.execute(f"drop {kind} {name}")
    return True
