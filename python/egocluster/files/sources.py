"""Which files a file name, folder or glob stands for."""

import glob
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice, takewhile
from pathlib import Path
from urllib.parse import unquote

from egocluster.errors import InputError
from egocluster.files import limits
from egocluster.files.wording import counted, listed

_TABLE_NAME = re.compile(
    r"\.(csv|tsv|tab|psv|txt|jsonl|ndjson|json|parquet|pq|xlsx|xlsm)(\.(gz|bz2|xz))?$|^part-[\d-]+(\.gz)?$",
    re.IGNORECASE,
)
_HOUSEKEEPING = re.compile(r"\.|~\$|__MACOSX$|_(SUCCESS|temporary|(common_)?metadata|started|committed)")
_TABLE_LOGS = ("_delta_log", ".hoodie")


@dataclass(frozen=True)
class Source:
    path: Path
    label: str
    partitions: dict[str, str]
    """Columns that folders named `key=value` give to every row."""


def find_sources(source: str, dest: Path, notes: list[str]) -> list[Source]:
    """The files of `source`, in a fixed order. Nothing that this program wrote is among them."""
    path = Path(source if os.path.lexists(source) else os.path.expanduser(source))  # noqa: PTH111
    if source and path.is_file():
        return [Source(path.absolute(), source, {})]
    if source and path.is_dir():
        root, matches = path, [path]
    elif path.exists() and source:
        raise InputError(f"{source} is not a regular file. Save it to a file first.")
    else:
        root = Path(*takewhile(lambda part: glob.escape(part) == part, path.parts))
        matches = [Path(match) for match in glob.glob(str(path), recursive=True) if source]  # noqa: PTH207
    if not matches:
        raise InputError(f"No file matches {source!r}. Give a local file, a folder or a glob.")

    found = list(islice(_files(matches, dest.parent.resolve()), limits.FILES + 1))
    if len(found) > limits.FILES:
        raise InputError(f"{source} holds more than {limits.FILES:,} files. Combine them or narrow the glob.")
    by_target = {file.resolve(): file for file in sorted(found, reverse=True)}
    files = sorted(file for target, file in by_target.items() if target != dest.resolve())
    tables = [file for file in files if _TABLE_NAME.search(file.name)]
    if not tables and root != path:
        tables = files
    tables = [file for file in tables if file.stat().st_size]
    if not tables:
        raise InputError(f"{source} has no rows: it holds no CSV, TSV, JSON Lines, Parquet or xlsx file.")
    if skipped := sorted(set(files) - set(tables)):
        names = listed([file.name for file in skipped])
        notes.append(f"Skipped {counted(len(skipped), 'file')}, empty or not named as a table: {names}.")
    if len(tables) > 1:
        notes.append(f"Read {len(tables):,} files as one table: {listed([file.name for file in tables])}.")
    return [Source(file.absolute(), str(file), _partitions(file.relative_to(root))) for file in tables]


def _files(paths: list[Path], own_folder: Path, above: tuple[Path, ...] = ()) -> Iterator[Path]:
    for path in paths:
        if (above or not path.is_dir()) and _HOUSEKEEPING.match(path.name):
            continue
        if not path.is_dir():
            if path.is_file() or path.is_symlink():
                yield path
            continue
        real = path.resolve()
        if real in above or (above and (real == own_folder or (path / "egocluster.duckdb").exists())):
            continue
        if any((path / log).is_dir() for log in _TABLE_LOGS):
            raise InputError(
                f"{path} is a Delta or Hudi table, whose files include deleted rows. Export it to Parquet."
            )
        yield from _files(list(path.iterdir()), own_folder, (*above, real))


def _partitions(path: Path) -> dict[str, str]:
    pairs = (folder.split("=", 1) for folder in path.parent.parts if "=" in folder)
    return {unquote(key): unquote(value).replace("__HIVE_DEFAULT_PARTITION__", "") for key, value in pairs}
