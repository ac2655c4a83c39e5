"""Reads an experiment's tables for a Python model, and builds the table that the model gives back."""

import hashlib
import json
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa

from egocluster import __version__, engines
from egocluster.analysis.arrays import Flags, Floats, Ints
from egocluster.analysis.results import Row, cells_of
from egocluster.engines import Relation, Session
from egocluster.errors import InputError
from egocluster.settings import SETTINGS

CELLS = pa.schema(
    {
        "result": pa.string(),
        "row_key": pa.int32(),
        "field": pa.string(),
        "number_value": pa.float64(),
        "text_value": pa.string(),
    }
)
"""A model can return only one table, so it returns the cells of several.

The macro `python_result` puts each table together again.
"""

_STAMPS = ("experiment_id", "stamp", "input_key", "problem")
_COLUMNS = (
    "experiment_id",
    "draft_id",
    "design_hash",
    "stamp",
    "status",
    "is_launched",
    "is_adopted",
    "selected_iteration",
    "has_backtest",
    "settings",
    "metrics",
    "phases",
    "digests",
    "needs",
    "stops_at_bad_input",
    "tables",
)


@dataclass(frozen=True, eq=False)
class StoredExperiment:
    """Holds one row of int_egocluster__experiments, and reads that experiment's rows of the other tables."""

    session: Session
    row: dict[str, Any]

    @cached_property
    def settings(self) -> dict[str, Any]:
        stored: dict[str, Any] = self.json("settings")
        return {name: declared.default for name, declared in SETTINGS.items()} | stored

    def json(self, column: str) -> Any:
        return json.loads(self.row[column])

    def table(self, name: str, *columns: str) -> pa.Table:
        """Reads the experiment's rows of a table of observations, in no particular order."""
        return engines.read(
            engines.where_equal(self._relation(name), "experiment_id", self.row["experiment_id"]), *columns
        )

    def part(self, name: str, *columns: str) -> pa.Table:
        """Reads one of the parts that a launch freezes, from the ledger or else from the draft."""
        if not self.row["is_launched"]:
            return engines.read(self._relation(f"draft_{name}"), *columns)
        rows = engines.where_equal(
            self._relation(f"ledger_{name}"), "experiment_id", self.row["experiment_id"]
        )
        return engines.read(engines.where_equal(rows, "draft_id", self.row["draft_id"]), *columns)

    def key(self, *settings: object) -> str | None:
        """Hashes the design and these settings into a key under which a result can be kept.

        A draft with no digests has no key.
        """
        if not (self.row["is_launched"] or self.json("digests")):
            return None
        parts = [
            __version__,
            self.row["experiment_id"],
            self.row["design_hash"],
            self.row["digests"],
            *settings,
        ]
        return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:32]

    def _relation(self, name: str) -> Relation:
        return self.session.sql(f"select * from {self.json('tables')[name]} as stored")


def for_each_experiment(
    session: Session,
    experiments: Relation,
    need: str,
    schema: pa.Schema,
    work: Callable[[StoredExperiment], pa.Table],
    *,
    key: Callable[[StoredExperiment], str | None] = lambda _: None,
    this: object = None,
) -> Relation:
    """Builds a model's table, by doing its `work` on each experiment that has the `need`.

    The rows are stamped with what they were made from. If the model's own table `this` has rows with the same
    `key`, they are kept in place of the work. Under a registry, bad input gives one row that holds the `problem`,
    and the other experiments go on.
    """
    tables = [pa.schema([*schema, *((name, pa.string()) for name in _STAMPS)]).empty_table()]
    for row in sorted(engines.read(experiments, *_COLUMNS).to_pylist(), key=lambda row: row["experiment_id"]):
        if need not in json.loads(row["needs"] or "[]"):
            continue
        experiment = StoredExperiment(session, row)
        stamps = row | {"input_key": key(experiment), "problem": None}
        try:
            table = _earlier_rows(session, this, schema, stamps["input_key"]) or work(experiment)
        except InputError as error:
            if row["stops_at_bad_input"]:
                raise
            table = pa.Table.from_pylist([{}], schema)
            stamps |= {"input_key": None, "problem": error.message}
        for name in _STAMPS:
            table = table.append_column(name, pa.repeat(pa.scalar(stamps[name], pa.string()), len(table)))
        tables.append(table)
    return engines.write(session, pa.concat_tables(tables))


def _earlier_rows(session: Session, this: object, schema: pa.Schema, key: str | None) -> pa.Table | None:
    if key is None or not engines.keeps_earlier_rows(session):
        return None
    try:
        return engines.read(
            session.sql(f"select * from {this} where input_key = '{key}'"), *schema.names
        ).cast(schema)
    except Exception:  # There is no such table yet, and each engine says so in its own way.
        return None


def cells(rows: Iterable[Row], **shared: object) -> pa.Table:
    """Turns these rows into cells. The `shared` fields are added to every row."""
    found = [
        (row.table, key, field, None, value)
        if isinstance(value, str)
        else (row.table, key, field, float(value), None)
        for key, row in enumerate(rows)
        for field, value in (*cells_of(row), *shared.items())
    ]
    return (
        pa.table([list(column) for column in zip(*found, strict=True)], schema=CELLS)
        if found
        else CELLS.empty_table()
    )


def integers(table: pa.Table, column: str, missing: int = 0) -> Ints:
    return np.asarray(table[column].cast(pa.int64()).fill_null(missing), np.int64)


def numbers(table: pa.Table, column: str, missing: float = np.nan) -> Floats:
    return np.asarray(table[column].cast(pa.float64(), safe=False).fill_null(missing), np.float64)


def flags(table: pa.Table, column: str) -> Flags:
    return np.asarray(table[column].cast(pa.bool_()).fill_null(False), np.bool_)
