"""The files from which a flag system learns who gets which variant. Each follows the mart `serving`."""

import json
import shutil
from collections.abc import Sequence

import duckdb

from egocluster import flags
from egocluster.files.names import file_stem
from egocluster.files.sql import literal
from egocluster.folder.database import MART, copy_to_file, rows
from egocluster.folder.directory import Folder
from egocluster.settings import SETTINGS

FLAG_FILE = "alter_assignments.csv"


def own_flag_file(experiment_id: str) -> str:
    return f"flags/{file_stem(experiment_id)}.csv"


def serving_signature(connection: duckdb.DuckDBPyConnection, experiment_id: str) -> str:
    """Text that changes whenever the alters that an experiment serves do."""
    [experiment] = rows(connection, "experiments", experiment_id)
    phases = [(row["traffic"], row["newcomers"]) for row in rows(connection, "phases", experiment_id)]
    return json.dumps([experiment["design_hash"], experiment["status"], phases])


def write_csv(
    connection: duckdb.DuckDBPyConnection,
    folder: Folder,
    experiment_id: str,
    names: Sequence[str],
    *,
    escape: bool,
) -> list[str]:
    """Writes the experiment's alters under each of the names, and returns the warnings that go with the first."""
    (folder.work / "flags").mkdir(exist_ok=True)
    (name, *copies), served = names, _served(connection, experiment_id)
    has_formula = f"({_is_formula('alter_id')} or {_is_formula('variant')})"
    [(formulas,)] = connection.execute(f"select count(*) {served} and {has_formula}").fetchall()
    is_escaped = escape and formulas > 0
    columns = ", ".join(
        f"if({_is_formula(column)}, '''' || {column}, {column}) as {column}" if is_escaped else column
        for column in ("alter_id", "variant")
    )
    copy_to_file(connection, f"select {columns} {served}", folder.work / name, "format csv, header")
    for copy in copies:
        shutil.copyfile(folder.work / name, folder.work / copy)

    exact_files = [file.removesuffix(".csv") + ".escaped.jsonl" for file in names]
    for file in exact_files:
        if is_escaped:
            copy_to_file(
                connection,
                f"select alter_id, variant {served} and {has_formula}",
                folder.work / file,
                "format json",
            )
        else:
            folder.remove_on_commit(file)
    if is_escaped:
        return [
            f"{formulas:,} alter id(s) or their variants would run as formulas in a spreadsheet, so {name} has an "
            f"apostrophe before each and a flag system will not match them. Load {exact_files[0]} too, which has them "
            "unchanged, or set formula_ids=keep."
        ]
    if formulas:
        return [
            f"{formulas:,} alter id(s) or their variants in {name} would run as formulas. "
            "Do not open it in a spreadsheet."
        ]
    return []


def write_export(
    connection: duckdb.DuckDBPyConnection, folder: Folder, experiment_id: str, system: str
) -> tuple[list[str], flags.Export]:
    """Writes the files of one flag system, and returns their names."""
    [experiment] = rows(connection, "experiments", experiment_id)
    variants = json.loads(experiment["settings"]).get("variants", SETTINGS["variants"].default)
    query = f"select variant, list(alter_id) {_served(connection, experiment_id)} group by variant"
    served = dict(connection.execute(query).fetchall())
    made = flags.export(system, experiment_id, {name: served.get(name, []) for name in sorted(variants)})
    names = [_export_stem(experiment_id, system) + suffix for suffix in made.files]
    (folder.work / "flags").mkdir(exist_ok=True)
    for name, text in zip(names, made.files.values(), strict=True):
        (folder.work / name).write_text(text, "utf-8", newline="")
    return names, made


def exported_systems(folder: Folder, experiment_id: str) -> list[str]:
    """The flag systems for which the folder has files of this experiment."""
    return [
        system
        for system in flags.SYSTEMS
        if (folder.path / f"{_export_stem(experiment_id, system)}.json").exists()
    ]


def _export_stem(experiment_id: str, system: str) -> str:
    return f"flags/{file_stem(experiment_id)}.{system}"


def _served(connection: duckdb.DuckDBPyConnection, experiment_id: str) -> str:
    """Gives the rows to serve.

    Before its launch an experiment serves nobody, so its file shows the whole assignment for review.
    """
    [experiment] = rows(connection, "experiments", experiment_id)
    mart = "alter_assignments" if experiment["launched_at"] is None else "serving"
    return f"from {MART}{mart} where experiment_id = {literal(experiment_id)}"


def _is_formula(column: str) -> str:
    """Whether the text begins with = + - or @. A negative whole number is only a number."""
    return f"(unicode({column}) in (61, 43, 45, 64) and not regexp_full_match({column}, '-[0-9]*'))"
