"""The experiments that a run works on, among all that the models of experiments/ hold."""

import json
from collections.abc import Callable
from typing import Any

import pyarrow as pa

from egocluster import engines
from egocluster.engines import Relation, Session
from egocluster.errors import InputError
from egocluster.settings import Settings

_COLUMNS = (
    "experiment_id",
    "settings",
    "made_from",
    "design_hash",
    "state",
    "selected_iteration",
    "has_backtest",
)
_STAMPS = pa.schema(
    {
        **dict.fromkeys(("experiment_id", "design_hash", "made_from", "problem"), pa.string()),
        "is_draft": pa.bool_(),
    }
)


class Current:
    """One experiment."""

    def __init__(self, row: dict[str, Any]) -> None:
        self.row = row
        self.settings: Settings = {**json.loads(row["settings"]), "experiment_id": row["experiment_id"]}

    @classmethod
    def all(cls, experiments: Relation) -> list["Current"]:
        """There are none under `dbt run --empty`."""
        rows = engines.read(
            experiments, *(name for name in _COLUMNS if name in experiments.columns)
        ).to_pylist()
        return [cls(row) for row in sorted(rows, key=lambda row: row["experiment_id"]) if row["settings"]]

    def digests(self, *parts: str) -> list[str] | None:
        """Of these frozen parts, unless the design is from before there were any."""
        made_from = json.loads(self.row.get("made_from") or "null") or {}
        found = [made_from.get(f"{part}_digest", "") for part in parts]
        return found if all(found) else None

    def own(self, relation: Relation) -> Relation:
        if "experiment_id" not in relation.columns:
            return relation
        return engines.where_equal(relation, "experiment_id", self.row["experiment_id"])

    def read(self, relation: Relation, *columns: str) -> pa.Table:
        """This experiment's rows, in no particular order."""
        return engines.read(
            self.own(relation), *(columns or (it for it in relation.columns if it != "experiment_id"))
        )


def for_each_experiment(
    session: Session, experiments: Relation, schema: pa.Schema, work: Callable[[Current], pa.Table | None]
) -> Relation:
    """What a model returns: each experiment's rows, with the design and the settings that they were made from.

    Under a registry, bad input gives one row that holds the `problem`, and the other experiments go on.
    """
    tables = [pa.schema([*schema, *_STAMPS]).empty_table()]
    for current in Current.all(experiments):
        stamps = current.row | {"is_draft": current.row.get("state") == "draft"}
        try:
            table = work(current)
        except InputError as error:
            if not current.settings.get("goes_on"):
                raise
            table, stamps["problem"] = pa.Table.from_pylist([{}], schema), error.message
        if table is not None:
            for stamp in _STAMPS:
                table = table.append_column(
                    stamp, pa.repeat(pa.scalar(stamps.get(stamp.name), stamp.type), len(table))
                )
            tables.append(table)
    return engines.write(session, pa.concat_tables(tables))
