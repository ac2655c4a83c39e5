"""Users' files, kept in the folder as Parquet and shown to dbt as views."""

import dataclasses
import glob
import shutil
import uuid
from pathlib import Path

import duckdb

from egocluster.cli.folder import Folder
from egocluster.cli.settings import Settings
from egocluster.cli.state import Input
from egocluster.errors import InputError
from egocluster.files import ReadOptions, options, prepare, read_parquet

KINDS = options.KINDS


def take_in(folder: Folder, kind: str, source: str, settings: Settings) -> Input:
    """Read a file, and keep a copy if a later command can need it. An edge list without times is read once."""
    kept = _new_file(folder, kind)
    prepared = prepare(source, kind, _read_options(kind, settings), kept)
    for note in prepared.notes:
        print(f"note: {note}")
    files = [file.resolve() for file in prepared.files]
    if files != [kept] and prepared.has_times:
        files = [shutil.copyfile(file, _new_file(folder, kind)) for file in files]
    paths = [str(file.relative_to(folder.path) if file.parent == folder.inputs else file) for file in files]
    return Input(str(Path(source).absolute()), paths, prepared.has_times)


def still_exists(given: Input) -> bool:
    return Path(given.source).exists() or bool(glob.glob(given.source))  # noqa: PTH207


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
    named = {it.name: settings[it.name] for it in dataclasses.fields(ReadOptions) if it.name in settings}
    roles = ("column", "numerator", "denominator")
    numeric = tuple(
        metric[role] for metric in settings.get("metrics", []) for role in roles if role in metric
    )
    if kind in ("baseline", "outcomes"):
        return ReadOptions(**named, wanted=numeric, numeric=numeric)
    wanted = (*settings.get("features", []), settings.get("affected_column")) if kind == "egos" else ()
    return ReadOptions(**named, wanted=tuple(filter(None, wanted)))
