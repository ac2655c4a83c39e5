"""Users' files, kept in the folder as Parquet and shown to dbt as views."""

import dataclasses
import glob
import hashlib
import shutil
import uuid
from pathlib import Path
from typing import Any

import duckdb

from egocluster.errors import InputError
from egocluster.files import ReadOptions, options, prepare, read_parquet
from egocluster.folder.directory import PRIVATE, Folder
from egocluster.folder.state import Input
from egocluster.settings import Settings

KINDS = options.KINDS


def take_in(folder: Folder, kind: str, source: Any, settings: Settings) -> tuple[Input, list[str]]:
    """Read a path or a table, and return it with the reader's notes.

    It is copied if a later command can need it. A file of edges without times is read once.
    """
    is_file = isinstance(source, str)
    kept, fingerprint = _new_file(folder, kind), _fingerprint(kind, source, settings) if is_file else None
    path = source if is_file else _saved(source, kind, folder.work / PRIVATE / kind / f"{kind}.parquet")
    prepared = prepare(path, kind, _read_options(kind, settings), kept)
    files = [file.resolve() for file in prepared.files]
    if files != [kept] and (prepared.has_times or not is_file):
        files = [shutil.copyfile(file, _new_file(folder, kind)) for file in files]
    if not is_file:
        shutil.rmtree(Path(path).parent)
    paths = [str(file.relative_to(folder.path) if file.parent == folder.inputs else file) for file in files]
    place = str(Path(source).absolute()) if is_file else ""
    return Input(place, paths, prepared.has_times, fingerprint), list(prepared.notes)


def has_changed(kind: str, known: Input, settings: Settings) -> bool:
    """Whether reading a remembered file again could give other rows than the folder's copy has."""
    return still_exists(known) and _fingerprint(kind, known.source, settings) != known.fingerprint


def _fingerprint(kind: str, source: str, settings: Settings) -> str:
    path = Path(source).absolute()
    matches = [path] if path.exists() else map(Path, glob.glob(str(path), recursive=True))  # noqa: PTH207
    files = sorted(file for match in matches for file in (match, *match.rglob("*")) if file.is_file())
    states = [
        (str(file), state.st_size, state.st_mtime_ns, state.st_ctime_ns)
        for file in files
        for state in [file.stat()]
    ]
    return hashlib.sha256(repr([_read_options(kind, settings), states]).encode()).hexdigest()


def _saved(table: Any, kind: str, file: Path) -> str:
    """A table is read as the Parquet file that holds it, so both give the same rows and refusals."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    if not hasattr(table, "__arrow_c_stream__"):
        raise InputError(
            f"the {kind} input must be a path, or a pandas, Polars or Arrow table, not {type(table).__name__}."
        )
    file.parent.mkdir()
    try:
        pq.write_table(pa.table(table), file)
    except (pa.ArrowException, ValueError, TypeError, OverflowError) as error:
        raise InputError(
            f"cannot read the {kind} table: {error}. Give each column its own name, and values of one type."
        ) from error
    return str(file)


def still_exists(given: Input) -> bool:
    return bool(given.source) and (Path(given.source).exists() or bool(glob.glob(given.source)))  # noqa: PTH207


def expose(connection: duckdb.DuckDBPyConnection, folder: Folder, inputs: dict[str, Input]) -> None:
    """Make the tables of the dbt source `egocluster_files`."""
    connection.execute("create schema if not exists files")
    for kind, given in inputs.items():
        rows = read_parquet(folder.path / file for file in given.files)
        try:
            connection.execute(f"create or replace view files.{kind} as from {rows}")
        except duckdb.Error as error:
            raise InputError(
                f"cannot read the {kind} from {given.source}; give the file again. {error}"
            ) from error


def _new_file(folder: Folder, kind: str) -> Path:
    return folder.inputs / f"{kind}-{uuid.uuid4().hex[:12]}.parquet"


def _read_options(kind: str, settings: Settings) -> ReadOptions:
    named = {
        option.name: settings[option.name]
        for option in dataclasses.fields(ReadOptions)
        if option.name in settings
    }
    metrics, roles = settings.get("metrics", []), ("column", "numerator", "denominator")
    columns = {
        metric[role]: metric.get("aggregate", "sum") for metric in metrics for role in roles if role in metric
    }
    if kind in ("baseline", "outcomes", "events"):
        numeric = tuple(name for name, aggregate in columns.items() if aggregate == "sum")
        return ReadOptions(**named, wanted=tuple(columns), numeric=numeric)
    wanted = (*settings.get("features", []), *settings.get("segments", []), settings.get("affected_column"))
    return ReadOptions(**named, wanted=tuple(filter(None, wanted)) if kind == "egos" else ())
