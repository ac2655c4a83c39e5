"""CSV and its relatives. DuckDB reads the rows; Python reads the header, and files that break the rules.

DuckDB's forgiving modes cannot do that part: `store_rejects` fails on mixed line endings, `null_padding`
loses the rows after an unclosed quote, and `strict_mode = false` drops extra fields without a word.
"""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path

from egocluster.errors import InputError
from egocluster.files import limits
from egocluster.files.columns import find_header, header_score
from egocluster.files.reading import Column, OpenFile, Origin, Reading
from egocluster.files.sql import literal, path_literal
from egocluster.files.text import TextFile
from egocluster.files.wording import counted, shown

Record = tuple[int, Sequence[str]]
"""The line on which a row starts, and its cells."""


def open_delimited(text: TextFile, reading: Reading) -> OpenFile:
    csv.field_size_limit(max(csv.field_size_limit(), limits.LINE_BYTES))
    lines = list(islice(text.lines(), limits.LINES_ABOVE_HEADER + 1)) or [""]
    splits = {
        delimiter: [_first_row(lines[start:], delimiter) for start in range(len(lines))]
        for delimiter in _delimiters(lines[0], reading.options.delimiter or "")
    }
    delimiter = max(
        splits, key=lambda candidate: max(header_score(row, reading) for row in splits[candidate])
    )
    top = find_header(splits[delimiter], text.label, reading)
    header = splits[delimiter][top]
    origin = Origin.REGIONAL if delimiter == ";" or text.encoding.startswith("utf-16") else Origin.PLAIN

    def locate(row: int) -> str:
        line, _ = next(islice(_records(text, delimiter, top), row - 1, None), (top + row + 1, None))
        return f"line {line:,}"

    def repaired() -> OpenFile:
        records = _evened(_records(text, delimiter, top), len(header), text.label, reading)
        return from_records(header, records, text.label, origin, reading)

    # DuckDB takes the first line break for the file's own, even in quotes, and may then find no rows.
    if re.search(r"[\r\n]", "".join(header)):
        return repaired()
    is_ready = not top and text.encoding.startswith("utf-8")
    path = text.path if is_ready else text.utf8_copy(sum(map(len, lines[:top])))
    return OpenFile(text.label, *_read_csv(path, delimiter, header), origin, locate, repaired)


def from_records(
    header: Sequence[str], records: Iterable[Record], label: str, origin: Origin, reading: Reading
) -> OpenFile:
    """Hand DuckDB the rows that Python has read, as a regular CSV file."""
    lines = []
    with (path := reading.scratch_file()).open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(range(len(header)))
        for line, cells in records:
            writer.writerow(cells)
            lines.append(line)
    unit = "row" if origin is Origin.TYPED else "line"
    return OpenFile(
        label, *_read_csv(path, ",", header, False), origin, lambda row: f"{unit} {lines[row - 1]:,}"
    )


def _read_csv(
    path: Path, delimiter: str, header: Sequence[str], parallel: bool = True
) -> tuple[str, list[Column]]:
    columns = [Column(name, f"c{index}") for index, name in enumerate(header)]
    relation = f"""read_csv(
        {path_literal(path)}, auto_detect = false, header = true, columns = { {c.sql: c.type for c in columns} },
        delim = {literal(delimiter)}, quote = '"', escape = '"', strict_mode = true, parallel = {parallel},
        compression = 'none', hive_partitioning = false, max_line_size = {limits.LINE_BYTES}
    )"""
    return relation, columns


def _delimiters(first_line: str, setting: str) -> str:
    """The setting, Excel's `sep=` line and the usual ones, in the order in which they are tried."""
    setting = "\t" if setting.lower() in ("tab", "\\t") else setting
    if len(setting) > 1 or setting in ('"', "\r", "\n"):
        raise InputError(f"delimiter must be one character, or tab; it is {shown(setting)}.")
    hint = re.fullmatch(r'(?i)"?sep=([^"\r\n])"?\s*', first_line)
    return setting + (hint[1] if hint else "") + ",;\t|"


def _first_row(lines: list[str], delimiter: str) -> list[str]:
    """Each line is tried as a start, so that a stray quote in a title cannot hide the header."""
    try:
        return next(csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return lines[:1]


def _records(text: TextFile, delimiter: str, top: int) -> Iterator[Record]:
    """The rows below the header, which has `top` lines above it."""
    reader = csv.reader(
        islice(text.lines(), top, None), delimiter=delimiter, skipinitialspace=True, strict=True
    )
    line = top + 1
    try:
        for cells in reader:
            if cells and line > top + 1:
                yield line, cells
            line = top + reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"{text.label}, line {line:,} has a quote that is not closed where its field ends. "
            'Put the field in quotes and write a quote inside it as "".'
        ) from None


def _evened(records: Iterable[Record], width: int, label: str, reading: Reading) -> Iterator[Record]:
    """Give every row the header's width. A lone cell is a remark if it starts with # or no row follows it."""
    lone: list[Record] = []
    remarks: list[Record] = []
    short: list[int] = []
    for line, cells in records:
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
        reading.note(
            f"Skipped {counted(len(remarks), 'comment or footer line')} in {label}, "
            f"first {shown(remarks[0][1][0])} on line {remarks[0][0]:,}."
        )
    if short:
        reading.note(
            f"Read the missing last fields of {counted(len(short), 'short row')} in {label} as blank, "
            f"first on line {short[0]:,}."
        )
