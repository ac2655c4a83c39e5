"""The command line's own access to the DuckDB file, before and after dbt has it."""

import os
from pathlib import Path
from typing import Any

import duckdb

from egocluster.cli.settings import Settings
from egocluster.files.sql import literal

MART = "egocluster__"
Row = dict[str, Any]


def options(settings: Settings) -> dict[str, Any]:
    """DuckDB overshoots its limit a little and the Python models need room too, hence the 40%."""
    chosen: dict[str, Any] = {"autoinstall_known_extensions": False, "preserve_insertion_order": False, "perfect_ht_threshold": 21, "force_compression": "bitpacking"}
    if "memory_gb" in settings:
        chosen["memory_limit"] = f"{int(settings['memory_gb'] * 1000)}MB"
    elif hasattr(os, "sysconf"):
        chosen["memory_limit"] = f"{int(0.4 * _memory_bytes() / 1e6)}MB"
    if "threads" in settings:
        chosen["threads"] = settings["threads"]
    return chosen


def _memory_bytes() -> int:
    total = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    container = Path("/sys/fs/cgroup/memory.max")
    limit = container.read_text().strip() if container.exists() else ""
    return min(total, int(limit)) if limit.isdigit() else total


def marts(connection: duckdb.DuckDBPyConnection) -> list[str]:
    """The marts that exist, without their prefix."""
    tables = connection.execute(
        "select table_name from duckdb_tables() where schema_name = 'main'"
    ).fetchall()
    return [name.removeprefix(MART) for (name,) in tables if name.startswith(MART) and name.isidentifier()]


def rows(connection: duckdb.DuckDBPyConnection, mart: str, experiment_id: str) -> list[Row]:
    """One experiment's rows of a small mart; none if it was never built."""
    if mart not in marts(connection):
        return []
    # With a bound parameter DuckDB would import pandas.
    result = connection.execute(
        f"from {MART}{mart} where experiment_id = {literal(experiment_id)} order by all"
    )
    names = [column[0] for column in result.description]
    return [dict(zip(names, row, strict=True)) for row in result.fetchall()]
