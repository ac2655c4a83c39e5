"""Brings the database of an older folder to the present format. It is a work copy, so a failure loses nothing."""

import re

import duckdb

from egocluster.folder.database import MART
from egocluster.runner.package import PROJECT

_DRAFT = "int_egocluster__draft"
_KEPT_FROM_FORMAT_2 = re.compile(r"egocluster_(_|ledger_|demo_|iteration_\d|python$)")
_PARTS = (
    *("egos", "alters", "edges", "ego_iterations", "iteration_summary", "features", "baseline", "checks"),
    *("backtest_egos", "backtest_edges", "daily_weights"),
)
_RENAMED_IN_FORMAT_3 = {
    **{f"egocluster_draft_{part}": f"{_DRAFT}_{part}" for part in _PARTS},
    "egocluster_draft_experiment": _DRAFT,
    "egocluster_settings": f"{_DRAFT}_settings",
    "egocluster_analysis_checks": "int_egocluster__analysis_checks",
}


def upgrade(connection: duckdb.DuckDBPyConnection) -> bool:
    """Keeps the ledger, the marts and the draft, and drops what a run rebuilds.

    It returns False if there is nothing to do.
    """
    relations = _relations(connection)
    if f"{MART}experiments" not in relations or f"{_DRAFT}_audience" in relations:
        return False
    if "egocluster_settings" in relations:
        _to_format_3(connection, relations)
    if "status" not in connection.table(f"{MART}experiments").columns:
        _to_format_4(connection, _relations(connection))
    _to_format_5(connection, _relations(connection))
    return True


def _relations(connection: duckdb.DuckDBPyConnection) -> dict[str, str]:
    """Each one's name, and whether it is a TABLE or a VIEW."""
    query = "select table_name, table_type from information_schema.tables where table_schema = 'main'"
    return {
        name: kind.split()[-1] for name, kind in connection.execute(query).fetchall() if name.isidentifier()
    }


def _to_format_3(connection: duckdb.DuckDBPyConnection, relations: dict[str, str]) -> None:
    for old, new in _RENAMED_IN_FORMAT_3.items():
        if old in relations:
            connection.execute(f"create table {new} as from {old}")
    if "egocluster_draft_experiment" in relations:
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
    for name, kind in relations.items():
        if name.startswith("egocluster_") and not _KEPT_FROM_FORMAT_2.match(name):
            connection.execute(f"drop {kind} {name}")


def _to_format_4(connection: duckdb.DuckDBPyConnection, relations: dict[str, str]) -> None:
    if _DRAFT in relations:
        _add_to_draft_alters(connection, relations, "null::bigint as listed_at_us")
        connection.execute(f"""
            alter table {_DRAFT}_baseline add column period text;
            alter table {_DRAFT}_baseline add column measure text;
            create or replace table {_DRAFT} as
                select *, regexp_matches(settings, '"alter_assignments": [^n]') as is_adopted from {_DRAFT}
        """)
    # The next run works the status out anew. Until then the commands need to know roughly what it was.
    has_closings = "egocluster_ledger_closings" in relations
    is_closed = (
        "experiment_id in (select experiment_id from egocluster_ledger_closings)" if has_closings else "false"
    )
    connection.execute(f"""
        alter table {MART}experiments add column status text;
        update {MART}experiments set status = case
            when {is_closed} then 'closed'
            when state = 'draft' and regexp_matches(settings, '"alter_assignments": [^n]') then 'adopted'
            when state = 'launched' then 'running'
            else state
        end
    """)
    models = {file.stem for file in (PROJECT / "models").rglob("*.*")}
    for name, kind in relations.items():
        if name.startswith(("int_egocluster__", "stg_egocluster__")) and name not in models:
            connection.execute(f"drop {kind} {name}")


def _to_format_5(connection: duckdb.DuckDBPyConnection, relations: dict[str, str]) -> None:
    connection.execute(
        f"create table {_DRAFT}_audience (alter_id text, micros bigint, is_eligible boolean, is_reserved boolean)"
    )
    if f"{_DRAFT}_alters" in relations:
        _add_to_draft_alters(connection, relations, "null::text as stratum")


def _add_to_draft_alters(
    connection: duckdb.DuckDBPyConnection, relations: dict[str, str], column: str
) -> None:
    """The draft's alters may be a view, so they are copied."""
    connection.execute(f"""
        create table upgraded_alters as select *, {column} from {_DRAFT}_alters;
        drop {relations[f"{_DRAFT}_alters"]} {_DRAFT}_alters;
        alter table upgraded_alters rename to {_DRAFT}_alters
    """)
