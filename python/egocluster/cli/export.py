"""Marts to Parquet, and the assignment to the file for the feature-flag system."""

from collections.abc import Iterable

import duckdb

from egocluster.cli.database import MART
from egocluster.cli.folder import Folder
from egocluster.files.sql import literal

FLAG_FILE = "alter_assignments.csv"
ESCAPED_FILE = "alter_assignments.escaped.jsonl"

_SORTED_UP_TO = 200_000
"""Smaller files are sorted, so that the same rows give the same bytes."""

_PARQUET = "format parquet, dictionary_size_limit 1000"
"""Ids and weights have too many values for a dictionary, and DuckDB is slow to find that out."""

_IS_FORMULA = "(unicode(alter_id) in (61, 43, 45, 64) and not regexp_full_match(alter_id, '-[0-9]*'))"
"""Starts with = + - or @. A negative whole number is only a number."""


def export_marts(connection: duckdb.DuckDBPyConnection, folder: Folder, names: Iterable[str]) -> None:
    (folder.work / "marts").mkdir(exist_ok=True)
    for name in names:
        _copy(connection, f"from {MART}{name}", MART + name, folder, f"marts/{name}.parquet", _PARQUET)


def export_flag_file(
    connection: duckdb.DuckDBPyConnection, folder: Folder, experiment_id: str, *, escape: bool
) -> list[str]:
    """Write the file, and return the warnings that go with it."""
    table = f"{MART}alter_assignments"
    own = f"from {table} where experiment_id = {literal(experiment_id)}"
    formulas = connection.execute(f"select count(*) {own} and {_IS_FORMULA}").fetchall()[0][0]
    is_escaped = escape and formulas > 0
    shown = f"if({_IS_FORMULA}, '''' || alter_id, alter_id)" if is_escaped else "alter_id"
    _copy(
        connection,
        f"select {shown} as alter_id, variant {own}",
        table,
        folder,
        FLAG_FILE,
        "format csv, header",
    )
    if is_escaped:
        exact = f"select alter_id, variant {own} and {_IS_FORMULA}"
        _copy(connection, exact, table, folder, ESCAPED_FILE, "format json")
        return [
            f"{formulas:,} alter id(s) would run as formulas in a spreadsheet, so {FLAG_FILE} has an apostrophe "
            f"before each and a flag system will not match them. Load {ESCAPED_FILE} too, which has them "
            "unchanged, or set formula_ids=keep."
        ]
    folder.remove_on_commit(ESCAPED_FILE)
    if formulas:
        return [
            f"{formulas:,} alter id(s) in {FLAG_FILE} would run as formulas. Do not open it in a spreadsheet."
        ]
    return []


def _copy(
    connection: duckdb.DuckDBPyConnection, query: str, table: str, folder: Folder, name: str, how: str
) -> None:
    is_small = connection.execute(f"select count(*) from {table}").fetchall()[0][0] <= _SORTED_UP_TO
    order = "order by all" if is_small else ""
    connection.execute(f"set preserve_insertion_order = {is_small}")
    connection.execute(f"copy ({query} {order}) to {literal(str(folder.work / name))} ({how})")
