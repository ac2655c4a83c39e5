"""CSV and its relatives. DuckDB reads the rows; Python reads the header, and files that break the rules."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path

from egocluster.errors import InputError
from egocluster.files import columns, limits
from egocluster.files.decoding import line_too_long, tail
from egocluster.files.part import Cell, Job, Origin, Part
from egocluster.files.sql import literal, path_literal
from egocluster.files.wording import counted, shown

Record = tuple[int, Sequence[str]]
"""A row's cells, and the line on which it starts."""

_DELIMITERS = (",", ";", "\t", "|")
_EXCEL_HINT = re.compile(r'"?sep=(.)"?\s*', re.IGNORECASE)


def read_delimited(path: Path, label: str, encoding: str, job: Job) -> Part:
    csv.field_size_limit(max(csv.field_size_limit(), limits.LINE_BYTES))
    lines = _first_lines(path, label)
    text = [line.removeprefix("\ufeff") for line in lines]
    if not "".join(text).strip():
        raise InputError(f"{label} is empty: it has no rows and no header. Export it again.")
    delimiter, rows, top = _layout(text, job)
    header = rows[top]
    columns.check_width(len(header), label)
    columns.skip_title(rows[:top], header, label, job)
    if top:
        path = tail(path, len("".join(lines[:top]).encode()), job)
    origin = Origin.REGIONAL if delimiter == ";" or encoding.startswith("utf-16") else Origin.PLAIN

    def records() -> Iterator[Record]:
        return islice(_records(path, delimiter, top, label), 1, None)

    def repaired() -> Part:
        return from_records(header, _evened(records(), len(header), label, job), label, origin, job)

    # DuckDB takes the first line break for the file's own, even in quotes, and may then find no rows.
    if re.search(r"[\r\n]", "".join(header)):
        return repaired()
    return Part(
        label,
        _read_csv(path, delimiter, len(header)),
        [Cell(name, f"c{index}") for index, name in enumerate(header)],
        origin,
        locate=lambda row: f"line {next(islice(records(), row - 1, None), (top + row + 1,))[0]:,}",
        repaired=repaired,
    )


def from_records(
    header: Sequence[str], records: Iterable[Record], label: str, origin: Origin, job: Job
) -> Part:
    """Hand rows that Python has read to DuckDB, each with its line number."""
    path = job.scratch_file()
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(range(len(header) + 1))
        writer.writerows((*cells, line) for line, cells in records)
    unit = "row" if origin is Origin.TYPED else "line"
    return Part(
        label,
        _read_csv(path, ",", len(header) + 1, parallel=False),
        [Cell(name, f"c{index}") for index, name in enumerate(header)],
        origin,
        locate=lambda line: f"{unit} {line:,}",
        position=f"c{len(header)}::bigint",
    )


def _read_csv(path: Path, delimiter: str, width: int, parallel: bool = True) -> str:
    types = ", ".join(f"'c{index}': 'varchar'" for index in range(width))
    return f"""read_csv(
        {path_literal(path)}, auto_detect = false, header = true, columns = {{{types}}},
        delim = {literal(delimiter)}, quote = '"', escape = '"', strict_mode = true, parallel = {parallel},
        compression = 'none', hive_partitioning = false, max_line_size = {limits.LINE_BYTES}
    )"""


def _first_lines(path: Path, label: str) -> list[str]:
    lines: list[str] = []
    size = 0
    with path.open(encoding="utf-8", newline="") as file:
        while len(lines) <= limits.LINES_ABOVE_HEADER and size < limits.LINE_BYTES:
            line = file.readline(limits.LINE_BYTES + 1)
            if len(line) > limits.LINE_BYTES:
                raise line_too_long(label)
            if not line:
                break
            lines.append(line)
            size += len(line)
    return lines


def _layout(lines: list[str], job: Job) -> tuple[str, list[list[str]], int]:
    """The delimiter under which some line best names the columns, the lines split by it, and that line."""
    given = job.options.delimiter
    if given:
        given = {"tab": "\t", "\\t": "\t"}.get(given.lower(), given)
        if len(given) != 1 or given in '"\r\n':
            raise InputError(f"delimiter must be one character, or tab; it is {shown(given)}.")
    hint = _EXCEL_HINT.fullmatch(lines[0])
    layouts = []
    for delimiter in dict.fromkeys(filter(None, (given, hint and hint[1].strip('"\r'), *_DELIMITERS))):
        rows = [_row_at(lines, index, delimiter) for index in range(len(lines))]
        layouts.append((delimiter, rows, columns.find_header(rows, job)))
    return max(layouts, key=lambda layout: columns.header_score(layout[1][layout[2]], job))


def _row_at(lines: list[str], index: int, delimiter: str) -> list[str]:
    """The row that would start on a line, so that a stray quote in a title cannot hide the header."""
    try:
        return next(csv.reader(lines[index:], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return [lines[index]]


def _records(path: Path, delimiter: str, lines_above: int, label: str) -> Iterator[Record]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        reader = csv.reader(file, delimiter=delimiter, skipinitialspace=True, strict=True)
        line = lines_above + 1
        try:
            for cells in reader:
                if cells:
                    yield line, cells
                line = lines_above + reader.line_num + 1
        except csv.Error as error:
            if "field limit" in str(error):
                raise line_too_long(f"{label}, line {line:,}") from None
            raise InputError(
                f"{label}, line {line:,} has a quote that is not closed where its field ends. "
                'Put the field in quotes and write a quote inside it as "".'
            ) from None


def _evened(records: Iterable[Record], width: int, label: str, job: Job) -> Iterator[Record]:
    """Give every row the header's width. A lone cell is a remark if it starts with # or no row follows it."""
    lone: list[Record] = []
    remarks: list[Record] = []
    short: list[int] = []
    for line, cells in records:
        if sum(map(len, cells)) > limits.LINE_BYTES:
            raise line_too_long(f"{label}, line {line:,}")
        if len(cells) == width and not lone:
            yield line, cells
        elif not "".join(cells).strip():
            yield line, [""] * width
        elif len(cells) != width and cells[0].startswith("# "):
            remarks.append((line, cells))
        elif len(cells) == 1 < width:
            (remarks if cells[0].startswith("#") else lone).append((line, cells))
        elif "".join(cells[width:]).strip():
            raise InputError(
                f"{label}, line {line:,} has {len(cells):,} fields where the header has {width:,}. "
                "Put quotes round values that hold the delimiter."
            )
        else:
            for number, row in (*lone, (line, cells)):
                short += [number] * (len(row) < width)
                yield number, [*row, *[""] * width][:width]
            lone = []
    if remarks := sorted(remarks + lone):
        job.note(
            f"Skipped {counted(len(remarks), 'comment or footer line')} in {label}, "
            f"first {shown(remarks[0][1][0])} on line {remarks[0][0]:,}."
        )
    if short:
        job.note(
            f"Read the missing last fields of {counted(len(short), 'short row')} in {label} as blank, "
            f"first on line {short[0]:,}."
        )
