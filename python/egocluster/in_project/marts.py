"""The small marts, fetched from a warehouse."""

import json
from collections.abc import Callable, Iterable
from dataclasses import replace
from decimal import Decimal
from typing import Any

import pyarrow as pa

from egocluster.errors import InputError
from egocluster.runner.child import Answer
from egocluster.runner.in_project import UserProject
from egocluster.runner.package import PROJECT

_LARGE = ("alter_assignments", "ego_assignments", "ego_groups", "ego_iterations", "serving")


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
            arrow_type, parse = _TYPES[kind]
            values = [None if row[place] is None else parse(row[place]) for row in mart["rows"]]
            columns[name] = pa.array(values, arrow_type)
        table = pa.table(columns)
        tables[mart["name"]] = pa.concat_tables([tables.get(mart["name"], table[:0]), table])
    return tables


def read(dbt: UserProject, names: Iterable[str], experiment_id: str | None) -> dict[str, pa.Table]:
    """Reads those of these marts that exist, and leaves the project's own log and target alone."""
    # Any id enables the marts, which a project that is given its own by --vars would otherwise lack.
    reader = replace(dbt, variables={"egocluster_experiment_id": "any", **dbt.variables}, quiet=True)
    apart = ["--log-level-file", "none", "--target-path", "target/egocluster/report"]
    return exported(reader.invoke(export_command(names, experiment_id), flags=apart))


def fetch(dbt: UserProject, name: str, experiment_id: str | None) -> pa.Table:
    """Fetches one mart. Its rows travel through dbt's log, which is no way for the large ones."""
    files = (PROJECT / "models" / "marts").glob("egocluster__*.sql")
    small = sorted({file.stem.removeprefix("egocluster__") for file in files}.difference(_LARGE))
    if name in _LARGE:
        raise InputError(f"the mart {name} is too large to fetch. Query egocluster__{name} in the warehouse.")
    if name not in small:
        raise InputError(f"there is no mart {name!r}. These can be fetched: {', '.join(small)}.")
    tables = read(dbt, [name], experiment_id)
    if name not in tables:
        raise InputError(f"the mart {name} has not been built. Check the target, or run `egocluster run`.")
    return tables[name]
