"""What the readers of every format share: the job that they work for and the part that they return."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from enum import Enum
from itertools import count
from pathlib import Path

from egocluster.files.options import ReadOptions
from egocluster.files.sql import Connection

TEXT = "VARCHAR"


@dataclass
class Job:
    """One call of `prepare`."""

    kind: str
    options: ReadOptions
    connection: Connection
    scratch: Path
    notes: list[str]
    _numbers: Iterator[int] = field(default_factory=count)

    def note(self, sentence: str) -> None:
        self.notes.append(sentence)

    def scratch_file(self) -> Path:
        return self.scratch / str(next(self._numbers))


class Origin(Enum):
    """What a file's format says about a number such as 1.234."""

    PLAIN = "plain"
    """Text with commas or tabs: a point is a decimal point unless the values say otherwise."""
    REGIONAL = "regional"
    """Text as a spreadsheet saves it (semicolons, UTF-16): a point may group thousands."""
    TYPED = "typed"
    """Parquet, JSON or xlsx, which store numbers as numbers."""


@dataclass(frozen=True)
class Cell:
    """A column of a file: its header, the SQL that reads it and its DuckDB type."""

    header: str
    sql: str
    type: str = TEXT


@dataclass(frozen=True)
class Part:
    """One file, ready to be selected from."""

    label: str
    relation: str
    cells: list[Cell]
    origin: Origin
    locate: Callable[[int], str]
    """From the value of `position` to words such as "line 12"."""
    position: str = "row_number() over ()"
    repaired: Callable[[], "Part"] | None = None
    """A slower and more forgiving way to read the file, for when DuckDB cannot."""
