"""A private DuckDB connection, and quoting that keeps users' text as text."""

import glob
from collections.abc import Iterable
from pathlib import Path

import duckdb

from egocluster.errors import InputError

Connection = duckdb.DuckDBPyConnection

SPACES = " \t\r\n\u00a0\u202f\u3000\ufeff"
MISSING_WORDS = ("", "na", "n/a", "#n/a", "<na>", "nan", "nat", "null", "none", "\\n")


def literal(text: str) -> str:
    return "'" + text.replace("'", "''").replace("\0", "' || chr(0) || '") + "'"


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def one_of(words: Iterable[str]) -> str:
    return f"({', '.join(map(literal, words))})"


def path_literal(path: Path) -> str:
    """DuckDB takes every path as a pattern, so `[`, `*` and `?` are escaped."""
    pattern = glob.escape(str(path))
    if pattern != str(path) and "\\" in path.as_posix():
        raise InputError(f"{path} has both a backslash and one of [ * ? in its name. Rename it.")
    return literal(pattern)


def read_parquet(files: Iterable[Path]) -> str:
    """The SQL that reads exactly these files, whatever their paths hold."""
    return f"read_parquet([{', '.join(map(path_literal, files))}], hive_partitioning = false)"


def connect(scratch: Path) -> Connection:
    connection = duckdb.connect(
        config={
            "autoinstall_known_extensions": False,
            "autoload_known_extensions": False,
            "temp_directory": str(scratch / "spill"),
        }
    )
    connection.execute(f"""
        set TimeZone = 'UTC';
        set Calendar = 'gregorian';
        set enable_progress_bar = false;
        create macro stripped(x) as
            case when x >= '!' and x < '~' and ascii(x[-1]) between 33 and 126 then x
            else trim(x, {literal(SPACES)}) end;
        create macro is_blank(x) as
            case when x >= '!' and x < '~' then false else coalesce(trim(x, {literal(SPACES)}), '') = '' end;
        create macro is_missing(x) as x is null or lower(stripped(x)) in {one_of(MISSING_WORDS)};
    """)
    return connection
