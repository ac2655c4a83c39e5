"""Find a file's header, and decide which of its columns plays which role under which name."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from difflib import SequenceMatcher
from typing import NamedTuple

from egocluster.errors import InputError
from egocluster.files import limits, storage
from egocluster.files.options import ReadOptions
from egocluster.files.reading import Column, OpenFile, Reading, Role
from egocluster.files.sql import SPACES
from egocluster.files.wording import counted, listed, shown
from egocluster.vocabulary import SERVED_TIME_NAMES, TIME_NAME_PATTERN

_FILLER = re.compile(r"[\s_.\-\u200b\ufeff]+|^#")
_ROW_NUMBERS = re.compile(r"|Unnamed: \d+(\.\d+)?|__index_level_\d+__|index|level_0|\.\.\.\d+")
_MISSPELLING = 0.85
_IF_ABSENT = {
    Role.WEIGHT: "every row weighs 1",
    Role.TIME: "the rows have no times",
    Role.ELIGIBLE: "every ego is eligible",
}


class Expected(NamedTuple):
    name: str
    role: Role
    required: bool = False
    setting: str = ""
    alias: str = ""
    other_names: tuple[str, ...] = ()
    """Names that it is also found under, though they do not mark a row as the header."""


def name_key(name: str) -> str:
    """The same for `occurred_at`, `Occurred At` and `occurredAt`."""
    return _FILLER.sub("", unicodedata.normalize("NFKC", name).casefold()) or name.strip()


def _expected(reading: Reading) -> list[Expected]:
    options = reading.options
    if reading.kind == "interactions":
        weight, time = options.weight_column, options.time_column
        return [
            Expected(options.ego_column, Role.ID, True, "ego_column"),
            Expected(options.alter_column, Role.ID, True, "alter_column"),
            Expected(weight, Role.WEIGHT, weight.lower() != ReadOptions.weight_column, "weight_column"),
            Expected(time, Role.TIME, time.lower() != ReadOptions.time_column, "time_column"),
        ]
    if reading.kind == "events":
        return [
            Expected(options.time_column, Role.TIME, True, "time_column", alias="occurred_at"),
            Expected(options.ego_column, Role.ID, alias="ego_id"),
            Expected(options.alter_column, Role.ID, alias="alter_id"),
            *(Expected(name, Role.VALUE) for name in (*options.wanted, *options.numeric)),
        ]
    if reading.kind in ("served", "alter_assignments"):
        return [
            Expected("alter_id", Role.ID, True, "alter_column", alias=options.alter_column),
            Expected("variant", Role.VARIANT, True),
            Expected("served_at", Role.TIME, other_names=(*SERVED_TIME_NAMES, options.time_column)),
            Expected("experiment_id", Role.LABEL),
        ]
    ego = Expected("ego_id", Role.ID, True, "ego_column", alias=options.ego_column)
    own = Expected("experiment_id", Role.LABEL)
    if reading.kind == "assignments":
        return [ego, own, Expected("variant", Role.VARIANT, True)]
    if reading.kind == "egos":
        own = Expected("eligible", Role.ELIGIBLE)
    return [ego, own, *(Expected(name, Role.VALUE) for name in (*options.wanted, *options.numeric))]


def header_score(row: Sequence[str], reading: Reading) -> tuple[int, int]:
    """How many of the required columns a row names, then how full it is."""
    keys = {name_key(cell) for cell in row[: limits.COLUMNS + 1]} - {""}
    named = [
        expected
        for expected in _expected(reading)
        if expected.required and {name_key(expected.name), name_key(expected.alias)} & keys
    ]
    return len(named), len(keys)


def find_header(rows: Sequence[Sequence[str]], label: str, reading: Reading) -> int:
    """The index of the likeliest header. With no column recognised, it is the first of the fullest rows."""
    widths = [sum(bool(cell.strip()) for cell in row) for row in rows]
    if not any(widths):
        raise InputError(f"{label} is empty: it has no rows and no header. Export it again.")
    top = max(range(len(rows)), key=lambda index: header_score(rows[index], reading))
    if widths[top] > 2 and widths[:top].count(widths[top]) > 3 and header_score(rows[top], reading)[0]:
        raise InputError(f"{label} has rows of data above its header. Move the header to the top.")
    if above := sum(map(bool, widths[:top])):
        reading.note(f"Skipped {counted(above, 'line')} above the header of {label}.")
    return top


def choose(file: OpenFile, reading: Reading) -> dict[str, Column]:
    """The columns to keep, in the file's order, by their names in lower case."""
    if len(file.columns) > limits.COLUMNS:
        raise InputError(
            f"{file.label} has more than {limits.COLUMNS:,} columns. Keep only those that you use."
        )
    chosen: dict[Column, Column] = {}
    absent = []
    for expected in _expected(reading):
        names = filter(None, (expected.name, expected.alias, *expected.other_names))
        found = next(filter(None, (_match(name, file) for name in names)), None)
        if found is None:
            absent.append(expected)
        elif found not in chosen:
            chosen[found] = replace(found, name=expected.name, role=expected.role)
        elif expected.role is not Role.VALUE:
            raise InputError(f"Two column settings both name {shown(found.header)}. Change one.")

    unmatched = [column for column in file.columns if column not in chosen]
    others = [column for column in unmatched if not _ROW_NUMBERS.fullmatch(column.header.strip(SPACES))]
    if unnamed := len(unmatched) - len(others):
        reading.note(f"Skipped {counted(unnamed, 'column')} with no name or with row numbers.")
    if reading.kind == "served" and any(expected.role is Role.TIME for expected in absent):
        _refuse_unnamed_times(others, file)
    for expected in sorted(absent, key=lambda expected: not expected.required):
        _account_for_absent(expected, [column.header for column in others], file, reading)
    if reading.kind not in ("interactions", "assignments", "alter_assignments", "served"):
        chosen |= {
            column: replace(column, name=column.header.strip(SPACES).replace("\0", "")) for column in others
        }

    for name, count in Counter(column.name.lower() for column in chosen.values()).items():
        _refuse_repeats(count, name, file)
    return {chosen[column].name.lower(): chosen[column] for column in file.columns if column in chosen}


def _refuse_unnamed_times(others: list[Column], file: OpenFile) -> None:
    """Without its times, every row of a log would count from the start."""
    for column in others:
        if storage.is_time(column.type) or re.search(TIME_NAME_PATTERN, column.header.strip(SPACES)):
            raise InputError(
                f"{file.label} has no column 'served_at', but has {shown(column.header)}. If that is when each variant "
                "was served, rename it to served_at. If not, leave it out."
            )


def _match(name: str, file: OpenFile) -> Column | None:
    matches = [
        column for column in file.columns if column.header.strip(SPACES).lower() == name.strip(SPACES).lower()
    ]
    matches = matches or [column for column in file.columns if name_key(column.header) == name_key(name)]
    _refuse_repeats(len(matches), name, file)
    return matches[0] if matches else None


def _refuse_repeats(count: int, name: str, file: OpenFile) -> None:
    if count > 1:
        raise InputError(f"{file.label} has more than one column named {shown(name)}. Rename or remove one.")


def _account_for_absent(column: Expected, others: list[str], file: OpenFile, reading: Reading) -> None:
    """An optional column may be absent, but one that is there under another name must not go unseen."""
    problem, meaning = f"{file.label} has no column {shown(column.name)}", _IF_ABSENT.get(column.role)
    if column.required:
        fix = f"Set {column.setting}, or rename the column" if column.setting else "Add it"
        if len(file.columns) == 1:
            fix += "; if the columns were not split, set delimiter"
        raise InputError(
            f"{problem}. Its columns are {listed([column.header for column in file.columns])}. {fix}. "
            "If these are values, export the table again with its header."
        )
    for header in others if meaning else ():
        without_unit = name_key(re.sub(r"[(\[].*", "", header))[:100]
        if SequenceMatcher(None, name_key(column.name), without_unit).ratio() >= _MISSPELLING:
            if column.setting:
                raise InputError(
                    f"{problem}, but has {shown(header)}. Set {column.setting} to use it, or rename it."
                )
            reading.note(f"{problem}, but has {shown(header)}, which is read as a feature: {meaning}.")
    if others and column.setting:
        reading.note(
            f"There is no column {shown(column.name)}, so {meaning}. "
            f"To use one of {listed(others)}, set {column.setting}."
        )
