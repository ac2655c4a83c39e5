"""What the readers of every format share: the reading that they serve and the file that they return."""

import uuid
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, StrEnum
from pathlib import Path
from typing import Any

from egocluster.files.options import ReadOptions

TEXT = "VARCHAR"
Role = Enum("Role", ["ID", "WEIGHT", "TIME", "ELIGIBLE", "VARIANT", "LABEL", "COMPARED", "VALUE"])
"""What a column is for. A VALUE is a feature or a metric, and a COMPARED one is only told apart by its values."""


@dataclass(frozen=True)
class Reading:
    """One call of `prepare`."""

    kind: str
    options: ReadOptions
    scratch: Path
    query: Callable[[str], list[tuple[Any, ...]]]
    note: Callable[[str], None]

    def scratch_file(self) -> Path:
        return self.scratch / uuid.uuid4().hex


class Origin(StrEnum):
    """What a file's format says about a number such as 1.234."""

    PLAIN = "plain"  # Commas or tabs: the point is a decimal point unless other values say otherwise.
    REGIONAL = "regional"  # Semicolons or UTF-16, as spreadsheets save: the point may group thousands.
    TYPED = "typed"  # Parquet, JSON or xlsx, which store numbers as numbers.


@dataclass(frozen=True)
class Column:
    """A header, the SQL that reads its values, and their type. Once chosen, it has a name and a role."""

    header: str
    sql: str
    type: str = TEXT
    name: str = ""
    role: Role = Role.VALUE


@dataclass(frozen=True)
class OpenFile:
    """One file, ready to be selected from."""

    label: str
    relation: str
    columns: list[Column]
    origin: Origin
    locate: Callable[[int], str]  # From a row's number to words such as "line 12".
    repaired: Callable[[], "OpenFile"] | None = None  # A slower reading, for when DuckDB's fails.
    encoding: str = "utf-8"
