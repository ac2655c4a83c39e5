"""Excel workbooks."""

import re
import zipfile
import zlib
from collections.abc import Iterable
from pathlib import Path

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from egocluster.errors import InputError
from egocluster.files import limits
from egocluster.files.columns import find_header, header_score
from egocluster.files.delimited import from_records
from egocluster.files.names import name_key
from egocluster.files.reading import OpenFile, Origin, Reading
from egocluster.files.wording import counted, first_line, listed, shown

_FILLED_CELL = re.compile(rb"""\sr=["']([A-Za-z]{1,8})(\d{1,12})["'][^<>/]*>""")
_EXACT_BELOW = 10**15


def open_workbook(path: Path, label: str, reading: Reading) -> OpenFile:
    try:
        with zipfile.ZipFile(path) as archive:
            _check_archive(archive, path, label, reading)
        with path.open("rb") as file:
            book = CalamineWorkbook.from_filelike(file)
        cells = book.get_sheet_by_name(_choose_sheet(book, label, reading)).to_python(skip_empty_area=False)
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise InputError(
            f"{label} is not a readable workbook ({first_line(error)}). Save it again."
        ) from None
    top = find_header([_texts(row) for row in cells[: limits.LINES_ABOVE_HEADER + 1]], label, reading)
    rows = enumerate(map(_texts, cells[top + 1 :]), top + 2)
    return from_records(_texts(cells[top]), rows, label, Origin.TYPED, reading)


def _texts(row: Iterable[object]) -> list[str]:
    return [_number(cell) if isinstance(cell, float) else str(cell) for cell in row]


def _number(value: float) -> str:
    """A whole number without its point, unless it has more digits than a spreadsheet keeps."""
    return f"{value:.16E}" if abs(value) >= _EXACT_BELOW else repr(value or 0.0).removesuffix(".0")


def _choose_sheet(book: CalamineWorkbook, label: str, reading: Reading) -> str:
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    names, setting = [sheet.name for sheet in sheets], reading.options.sheet
    if not names:
        raise InputError(f"{label} has no worksheet, and so no rows. Export it again.")
    if len(names) == 1:
        return names[0]
    if setting is not None:
        best = [name for name in names if name.strip().lower() == str(setting).strip().lower()]
        if not best:
            raise InputError(f"{label} has no sheet {shown(setting)}. Set sheet to one of {listed(names)}.")
    else:
        scores = {}
        for name in [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible] or names:
            rows = book.get_sheet_by_name(name).to_python(nrows=limits.LINES_ABOVE_HEADER + 1)
            scores[name] = max((header_score(_texts(row), reading)[0] for row in rows), default=0)
        best = [name for name in scores if scores[name] == max(scores.values())]
        best = [name for name in best if name_key(name) == reading.kind] or best
        if len(best) > 1 and scores[best[0]]:
            raise InputError(f"{label} has several likely sheets. Set sheet to one of {listed(best)}.")
    reading.note(
        f"Read the sheet {shown(best[0])} of {label} and skipped {counted(len(names) - 1, 'other')}."
    )
    return best[0]


def _check_archive(archive: zipfile.ZipFile, path: Path, label: str, reading: Reading) -> None:
    """Calamine holds a sheet's whole rectangle in memory, and reads error cells as blank without a word."""
    if "xl/workbook.xml" not in archive.namelist():
        raise InputError(f"{label} is an archive but not xlsx. Unpack it, or save it as xlsx or CSV.")
    size, errors = sum(member.file_size for member in archive.infolist()), 0
    limits.check_expansion(path, size, label)
    if size > limits.WORKBOOK_BYTES:
        raise InputError(f"{label} unpacks to more than {limits.WORKBOOK_BYTES:,} bytes. Save it as CSV.")
    for name in archive.namelist():
        if "worksheets/" in name and name.endswith(".xml"):
            sheet = archive.read(name)
            errors += sheet.count(b' t="e"')
            if _spanned_cells(sheet) > limits.WORKBOOK_CELLS:
                raise InputError(
                    f"{label} has a sheet that spans more than {limits.WORKBOOK_CELLS:,} cells. "
                    "Clear stray cells far from the table, or save it as CSV."
                )
    if errors:
        reading.note(f"{label} has {counted(errors, 'cell')} with an error such as #DIV/0!, read as blank.")


def _spanned_cells(sheet: bytes) -> int:
    last_rows = {cell[1]: cell[2] for cell in _FILLED_CELL.finditer(sheet)}
    widths = (
        sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(letters.upper()[::-1]))
        for letters in last_rows
    )
    return int(max(widths, default=0) * max(map(int, last_rows.values()), default=0))
