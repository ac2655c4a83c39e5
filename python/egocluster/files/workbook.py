"""Excel workbooks."""

import re
import zipfile
import zlib
from collections.abc import Iterable
from pathlib import Path
from typing import IO

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from egocluster.errors import InputError
from egocluster.files import columns, limits
from egocluster.files.delimited import from_records
from egocluster.files.part import Job, Origin, Part
from egocluster.files.wording import counted, first_line, listed, shown

_FILLED_CELL = re.compile(rb"""\sr=["']([A-Za-z]+)(\d+)["'][^<>/]*>""")
_EXACT_DIGITS = 15


def read_workbook(path: Path, label: str, job: Job) -> Part:
    try:
        _check_archive(path, label, job)
        with path.open("rb") as file:
            book = CalamineWorkbook.from_filelike(file)
        name = _choose_sheet(book, label, job)
        sheet = book.get_sheet_by_name(name)
        cells = sheet.to_python(skip_empty_area=False)
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise InputError(
            f"{label} is not a readable workbook ({first_line(error)}). Save it again."
        ) from None
    if not cells:
        raise InputError(f"{label} is empty: it has no rows and no header. Export it again.")
    first = [_texts(row) for row in cells[: limits.LINES_ABOVE_HEADER + 1]]
    top = columns.find_header(first, job)
    columns.check_width(len(first[top]), label)
    columns.skip_title(first[:top], first[top], label, job)
    records = enumerate(map(_texts, cells[top + 1 :]), top + 2)
    return from_records(first[top], records, label, Origin.TYPED, job)


def _texts(row: Iterable[object]) -> list[str]:
    return [_number(cell) if isinstance(cell, float) else str(cell) for cell in row]


def _number(value: float) -> str:
    """A whole number without its point, unless it has more digits than a spreadsheet keeps."""
    if abs(value) >= 10**_EXACT_DIGITS:
        return f"{value:.16E}"
    return str(int(value)) if value.is_integer() else repr(value)


def _choose_sheet(book: CalamineWorkbook, label: str, job: Job) -> str:
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    names = [sheet.name for sheet in sheets]
    if not names:
        raise InputError(f"{label} has no worksheet, and so no rows. Export it again.")
    if len(names) == 1:
        return names[0]
    if job.options.sheet is not None:
        best = [name for name in names if name.strip().lower() == str(job.options.sheet).strip().lower()]
        if not best:
            raise InputError(
                f"{label} has no sheet {shown(job.options.sheet)}. Set sheet to one of {listed(names)}."
            )
    else:
        visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible] or names
        scores = {name: _score(book, name, job) for name in visible}
        best = [name for name in visible if scores[name] == max(scores.values())]
        best = [name for name in best if columns.name_key(name) == job.kind] or best
        if len(best) > 1 and scores[best[0]]:
            raise InputError(
                f"{label} has several sheets with these columns. Set sheet to one of {listed(best)}."
            )
    job.note(
        f"Read the sheet {shown(best[0])} of {label} and skipped {counted(len(names) - 1, 'other sheet')}."
    )
    return best[0]


def _score(book: CalamineWorkbook, name: str, job: Job) -> int:
    rows = book.get_sheet_by_name(name).to_python(nrows=limits.LINES_ABOVE_HEADER + 1)
    return max((columns.header_score(_texts(row), job)[0] for row in rows), default=0)


def _check_archive(path: Path, label: str, job: Job) -> None:
    """Refuse what would exhaust memory: the reader holds a sheet's whole rectangle, empty cells too."""
    with zipfile.ZipFile(path) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError(
                f"{label} is an archive but not an xlsx workbook. Unpack it, or save it as xlsx or CSV."
            )
        size = sum(member.file_size for member in archive.infolist())
        if size > limits.WORKBOOK_BYTES or limits.expands_too_far(path.stat().st_size, size):
            raise InputError(
                f"{label} unpacks to {size:,} bytes, past the limit of {limits.WORKBOOK_BYTES:,} or "
                f"{limits.EXPANSION} times its size. Save it as CSV."
            )
        errors = 0
        for name in archive.namelist():
            if "worksheets/" in name and name.endswith(".xml"):
                with archive.open(name) as sheet:
                    errors += _scan_sheet(sheet, label)
    if errors:
        job.note(f"{label} has {counted(errors, 'cell')} with an error such as #DIV/0!, read as blank.")


def _scan_sheet(sheet: IO[bytes], label: str) -> int:
    """Check a sheet's extent and count its error cells."""
    width = height = errors = 0
    rest = b""
    while chunk := sheet.read(1 << 20):
        text, _, rest = (rest[-1000:] + chunk).rpartition(b"<")
        errors += text.count(b' t="e"')
        if cells := _FILLED_CELL.findall(text):
            letters, rows = zip(*cells, strict=True)
            width = max(width, *map(_column_number, set(letters)))
            height = max(height, *(int(row[:12]) for row in set(rows)))
        if width * height > limits.WORKBOOK_CELLS:
            raise InputError(
                f"{label} has a sheet that spans more than {limits.WORKBOOK_CELLS:,} cells. "
                "Clear stray cells far from the table, or save it as CSV."
            )
    return errors


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(letters[:8].upper()[::-1]))
