"""The small marts, fetched from a warehouse."""

import json
from collections.abc import Callable, Iterable
from decimal import Decimal
from typing import Any

import pyarrow as pa

from egocluster.runner.child import Answer


def _whole(text: str) -> int:
    return int(Decimal(text))


_TYPES: dict[str, tuple[pa.DataType, Callable[[str], Any]]] = {
    "string": (pa.string(), str),
    "integer": (pa.int32(), _whole),
    "bigint": (pa.int64(), _whole),
    "float8": (pa.float64(), float),
    "boolean": (pa.bool_(), lambda text: text in ("True", "1")),
    "timestamp": (pa.timestamp("us"), _whole),
}


def export_command(names: Iterable[str], experiment_id: str | None = None) -> list[str]:
    arguments = json.dumps({"names": list(names), "experiment_id": experiment_id}, ensure_ascii=False)
    return ["run-operation", "egocluster.export_marts", "--args", arguments]


def exported(answer: Answer) -> dict[str, pa.Table]:
    """Those of the marts that exist, and the latest `settings`. In place of ego_assignments it has `ego_counts`."""
    tables: dict[str, pa.Table] = {}
    for mart in answer.marts:
        columns = {}
        for place, (name, kind) in enumerate(mart["types"].items()):
            arrow_type, read = _TYPES[kind]
            values = [None if row[place] is None else read(row[place]) for row in mart["rows"]]
            columns[name] = pa.array(values, arrow_type)
        table = pa.table(columns)
        tables[mart["name"]] = pa.concat_tables([tables.get(mart["name"], table[:0]), table])
    return tables
