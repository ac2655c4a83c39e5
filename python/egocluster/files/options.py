"""What `prepare` is told, and what it answers."""

from dataclasses import dataclass
from pathlib import Path

KINDS = (
    "interactions",
    "egos",
    "alters",
    "assignments",
    "alter_assignments",
    "baseline",
    "outcomes",
    "events",
    "served",
)


@dataclass(frozen=True)
class ReadOptions:
    """The settings of the same names. None means "detect"."""

    ego_column: str = "ego_id"
    alter_column: str = "alter_id"
    weight_column: str = "weight"
    time_column: str = "occurred_at"
    date_order: str | None = None
    decimal_mark: str | None = None
    delimiter: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    scientific_ids: str = "refuse"
    wanted: tuple[str, ...] = ()
    """Columns that the settings mention. A header that nearly matches one takes its spelling."""
    numeric: tuple[str, ...] = ()
    """Columns that must hold numbers."""


@dataclass(frozen=True)
class Prepared:
    """Parquet files to read, and one sentence for each thing that was skipped or retyped."""

    files: tuple[Path, ...]
    columns: tuple[str, ...]
    has_times: bool
    notes: tuple[str, ...]
