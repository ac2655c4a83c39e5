"""The commands' own access to the DuckDB file, before and after dbt has it."""

import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

import duckdb

from egocluster.files.sql import literal, read_parquet
from egocluster.settings import Settings

MART = "egocluster__"
LAUNCHES = "egocluster_ledger_experiments"
Row = dict[str, Any]


def options(settings: Settings) -> dict[str, Any]:
    chosen: dict[str, Any] = {
        "autoinstall_known_extensions": False,
        "preserve_insertion_order": False,
        "force_compression": "bitpacking",  # Or DuckDB tries every method on each column of numbers.
        "enable_external_file_cache": False,  # The system caches the inputs already.
        "fsync_mode": "none",  # This is the work copy, which the folder syncs before it commits.
    }
    if "threads" in settings:
        chosen["threads"] = settings["threads"]
    if limit := _memory_limit(settings):
        chosen["memory_limit"] = f"{int(limit / 1e6)}MB"
        chosen["perfect_ht_threshold"] = _array_bits(limit, settings.get("threads") or os.cpu_count() or 1)
    return chosen


def _memory_limit(settings: Settings) -> float | None:
    """In bytes. DuckDB overshoots its limit a little and the Python models need room too, hence the 40%."""
    if "memory_gb" in settings:
        return float(settings["memory_gb"] * 1e9)
    return 0.4 * _memory_bytes() if hasattr(os, "sysconf") else None


def _array_bits(memory_limit: float, threads: int) -> int:
    """DuckDB sums by ego in an array, not a hash table, if the keys fit this many bits.

    Each thread has an array of its own, with up to 100 bytes a key. They cannot spill, so they get a tenth
    of the memory. 21 bits hold the paper's 1.6 million egos, and 12 is DuckDB's default.
    """
    keys = int(memory_limit / 10 / threads / 100)
    return max(12, min(21, keys.bit_length() - 1))


def _memory_bytes() -> int:
    total = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    container = Path("/sys/fs/cgroup/memory.max")
    limit = container.read_text().strip() if container.exists() else ""
    return min(total, int(limit)) if limit.isdigit() else total


def tables(connection: duckdb.DuckDBPyConnection) -> list[str]:
    found = connection.execute("select table_name from duckdb_tables() where schema_name = 'main'").fetchall()
    return [name for (name,) in found]


def marts(connection: duckdb.DuckDBPyConnection) -> list[str]:
    """The marts that exist, without their prefix."""
    names = tables(connection)
    return [name.removeprefix(MART) for name in names if name.startswith(MART) and name.isidentifier()]


def launches(connection: duckdb.DuckDBPyConnection) -> dict[str, str]:
    """The design_hash of each experiment in the ledger."""
    if LAUNCHES not in tables(connection):
        return {}
    return dict(connection.execute(f"select experiment_id, design_hash from {LAUNCHES}").fetchall())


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


def published_rows(file: Path) -> list[Row]:
    """All rows of a small mart's Parquet file, or none if it is absent or cannot be read."""
    with suppress(duckdb.Error), duckdb.connect() as connection:
        result = connection.execute(f"from {read_parquet([file])}")
        names = [column[0] for column in result.description]
        return [dict(zip(names, row, strict=True)) for row in result.fetchall()]
    return []


def result_tables(connection: duckdb.DuckDBPyConnection) -> list[str]:
    """The tables that keep results from run to run, which are those that say what their rows were made from."""
    query = "select table_name from duckdb_columns() where column_name = 'made_from' and table_name not like '%ledger%'"
    return sorted({name for (name,) in connection.execute(query).fetchall()}.intersection(tables(connection)))


def export_marts(connection: duckdb.DuckDBPyConnection, folder: Path, names: Iterable[str]) -> None:
    folder.mkdir(exist_ok=True)
    for name in names:
        # Ids and weights have too many values for a dictionary, and DuckDB is slow to find that out.
        copy_to_file(
            connection,
            f"from {MART}{name}",
            folder / f"{name}.parquet",
            "format parquet, dictionary_size_limit 1000",
        )


def copy_to_file(connection: duckdb.DuckDBPyConnection, query: str, file: Path, how: str) -> None:
    """A small file is sorted, so that the same rows give the same bytes."""
    [(is_small,)] = connection.execute(f"select count(*) <= 200000 from ({query})").fetchall()
    connection.execute(f"set preserve_insertion_order = {is_small}")
    connection.execute(f"copy ({query} {'order by all' if is_small else ''}) to {literal(str(file))} ({how})")
