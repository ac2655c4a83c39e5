"""Which files a file name, folder or glob stands for."""

import glob
import hashlib
import os
import re
from collections import Counter
from collections.abc import Iterator
from functools import cache
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

from egocluster.errors import InputError
from egocluster.files import exports, limits
from egocluster.files.wording import counted, listed, shown

_PACKED = re.compile(r"\.(gz|bz2|xz|zst|snappy|deflate|raw_deflate|lz4|lzo|br)$", re.IGNORECASE)
_TABLE_NAME = re.compile(
    r"\.(csv|tsv|tab|psv|txt|jsonl|ndjson|json|parquet|pq|xlsx|xlsm|orc|avro)(\d{3})?$", re.IGNORECASE
)
_SHARD_NAME = re.compile(r"^[^.]*\d{3}[^.]*$|(_\d+_\d+|_part_\d+|\d{12}|^data|^part-[\d-]+)$")
_MARKER = re.compile(r"(\.|~\$).*|__MACOSX|_SUCCESS|_(common_|spark_)?metadata|_(started|committed)_[^.]*")
_STAGING = re.compile(r"_temporary|_tmp\..*|_impala_insert_staging")


class Source(NamedTuple):
    path: Path
    label: str
    partitions: dict[str, str]  # Columns that folders named `key=value` give to every row.


def find_sources(source: str, dest: Path, notes: list[str]) -> list[Source]:
    """The files of `source`, in a fixed order. Nothing that this program wrote is among them."""
    path = Path(source if os.path.lexists(source) else os.path.expanduser(source))  # noqa: PTH111
    if source and path.is_file():
        exports.refuse_table_formats([path])
        exports.refuse_unfinished([path], [])
        return [Source(path.absolute(), source, {})]

    root, matches = _matches(source, path)
    found: dict[Path, Path] = {}
    for file in _walk(matches, root, dest.parent.resolve(), notes):
        found.setdefault(file.resolve(), file)
        if len(found) > limits.FILES:
            raise InputError(f"{source} has over {limits.FILES:,} files. Combine them or narrow the glob.")
    found.pop(dest.resolve(), None)
    files = sorted(found.values())
    manifests = [file for file in files if exports.is_manifest(file)]
    named = [file for file in files if _is_named_as_data(file)] or (files if root != path else [])
    tables = [file for file in named if file.stat().st_size and file not in manifests]
    exports.refuse_table_formats(tables or [root / "*"])
    exports.refuse_unfinished(tables, manifests)
    if not tables:
        raise InputError(f"{source} has no rows: it holds no CSV, TSV, JSON Lines, Parquet or xlsx file.")

    if skipped := [file.name for file in sorted(set(files) - set(tables))]:
        notes.append(f"Skipped {counted(len(skipped), 'file')}, empty or not a table: {listed(skipped)}.")
    if len(tables) > 1:
        first, last = (shown(str(file.relative_to(root))) for file in (tables[0], tables[-1]))
        notes.append(f"Read {len(tables):,} files as one table, from {first} to {last}.")
    _account_for_copies(tables, notes)
    return [Source(file.absolute(), str(file), _partitions(file.relative_to(root))) for file in tables]


def _matches(source: str, path: Path) -> tuple[Path, list[Path]]:
    """The folder that the user spelled out, and what the source names in it."""
    if source and path.is_dir():
        return path, [path]
    if source and path.exists():
        raise InputError(f"{source} is not a regular file. Save it to a file first.")
    matches = sorted(map(Path, glob.glob(str(path), recursive=True))) if source else []  # noqa: PTH207
    if not matches:
        raise InputError(f"No file matches {source!r}. Give a local file, a folder or a glob.")
    return Path(*takewhile(lambda part: glob.escape(part) == part, path.parts)), matches


def _walk(matches: list[Path], root: Path, own_folder: Path, notes: list[str]) -> Iterator[Path]:
    """The files in and under the matches. A glob passes over the same folders as a folder's search does."""
    visited: set[Path] = set()

    @cache
    def may_enter(folder: Path) -> bool:
        return folder == root or (may_enter(folder.parent) and not _is_passed_over(folder, own_folder, notes))

    pending = matches[::-1]
    while pending:
        path = pending.pop()
        if path.is_dir():
            if may_enter(path) and path.resolve() not in visited:
                visited.add(path.resolve())
                pending += sorted(path.iterdir(), reverse=True)
        elif (
            may_enter(path.parent)
            and not _MARKER.fullmatch(path.name)
            and (path.is_file() or path.is_symlink())
        ):
            yield path


def _is_passed_over(folder: Path, own_folder: Path, notes: list[str]) -> bool:
    if folder.resolve() == own_folder or (folder / "egocluster.duckdb").exists():
        notes.append(f"Skipped {folder}, which holds egocluster's own output.")
        return True
    if not _STAGING.fullmatch(folder.name):
        return folder.name != ".." and bool(_MARKER.fullmatch(folder.name))
    if any(path.is_file() for path in folder.rglob("*")):
        if not (folder.parent / "_SUCCESS").exists():
            raise InputError(f"{folder} holds the files of a write that has not finished. Export again.")
        notes.append(f"Skipped {folder}, which holds files that were never committed.")
    return True


def _is_named_as_data(file: Path) -> bool:
    """Warehouses number their files, and often give them no extension."""
    name = _PACKED.sub("", file.name)
    return bool(_TABLE_NAME.search(name) or _SHARD_NAME.search(name))


def _account_for_copies(files: list[Path], notes: list[str]) -> None:
    unpacked = Counter(file.with_name(_PACKED.sub("", file.name)) for file in files)
    if twice := [file for file, count in unpacked.items() if count > 1]:
        raise InputError(f"{twice[0]} is there packed and not, so its rows would count twice. Remove one.")
    sizes = Counter((file.parent, file.stat().st_size) for file in files)
    originals: dict[tuple[Path, bytes], Path] = {}
    copies = []
    for file in files:
        if sizes[file.parent, file.stat().st_size] > 1:
            with file.open("rb") as stream:
                digest = hashlib.file_digest(stream, "sha256").digest()
            if originals.setdefault((file.parent, digest), file) != file:
                copies.append(file.name)
    if copies:
        notes.append(f"Read {counted(len(copies), 'file')} with the same bytes as another: {listed(copies)}.")


def _partitions(path: Path) -> dict[str, str]:
    pairs = (folder.split("=", 1) for folder in path.parent.parts if "=" in folder)
    return {unquote(key): unquote(value).replace("__HIVE_DEFAULT_PARTITION__", "") for key, value in pairs}
