"""What `prepare` is told, and what it answers."""

from dataclasses import dataclass
from pathlib import Path

from egocluster.errors import InputError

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
    compared: tuple[str, ...] = ()
    """Columns whose values a metric filters or counts. They keep their stored type, and codes such as 007 stay text."""
    as_written: tuple[str, ...] = ()
    """Those of them whose text is never read as numbers or flags, since it is compared with text."""
    columns: tuple[tuple[str, str], ...] = ()
    """This input's part of the setting `columns`, as (ours, theirs). Such a column keeps their name in the Parquet
    file, so the mapping is applied once, by the models, as it is to a table in a warehouse."""
    interaction_columns: tuple[tuple[str, str], ...] = ()
    """The interactions' part of it, which is the first guess for a column that another input lacks."""
    needed: tuple[str, ...] = ()
    """Our names for optional columns that the settings cannot do without."""


@dataclass(frozen=True)
class Prepared:
    """Parquet files to read, and one sentence for each thing that was skipped or retyped."""

    files: tuple[Path, ...]
    columns: tuple[str, ...]
    has_times: bool
    notes: tuple[str, ...]
    names: dict[str, str]
    """What the Parquet files call each of our columns that they have."""
    guesses: dict[str, str]
    """For an optional column that is absent, the header that may be it."""
    likely_experiments: str | None
    """A column that may say which experiment each row is of, where there is no experiment_id."""


class MissingColumns(InputError):
    """A file lacks columns that are needed. `missing` and `guesses` go by our names for them."""

    def __init__(self, problem: str, missing: list[str], guesses: dict[str, str], *, has_times: bool) -> None:
        super().__init__(f"{problem} Give its own names for them in the setting columns.")
        self.problem, self.missing, self.guesses, self.has_times = problem, missing, guesses, has_times
