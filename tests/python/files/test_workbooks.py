"""Excel workbooks."""

from datetime import date, datetime
from pathlib import Path

from openpyxl import Workbook

from support.reading import Reader

HEADER = ["Ego ID", "Alter ID", "Weight", "Occurred At"]


def save(reader: Reader, **sheets: list[list[object]]) -> Path:
    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path := reader.folder / "book.xlsx")
    return path


def test_a_table_on_a_later_sheet_below_a_title(reader: Reader) -> None:
    rows: list[list[object]] = [
        ["March"],
        [],
        [None, *HEADER],
        [None, "007", 17850, 1.234, date(2026, 3, 13)],
        [],
        [None, 7, "b", "1,200.5", datetime(2026, 3, 14, 9, 30)],
        [None, 8, "c", "#DIV/0!", "15 Mar 2026"],
    ]
    result = reader.read(save(reader, notes=[["Read me"]], data=rows))
    assert result.rows == [
        ("007", "17850", 1.234, datetime(2026, 3, 13)),
        ("7", "b", 1200.5, datetime(2026, 3, 14, 9, 30)),
        ("8", "c", None, datetime(2026, 3, 15)),
    ]
    for note in ("sheet 'data'", "1 blank row", "1 cell with an error"):
        assert note in result.notes


def test_several_likely_sheets_need_the_setting_or_the_inputs_name(reader: Reader) -> None:
    path = save(reader, baseline=[["ego_id", "x"], ["a", 1]], april=[["ego_id", "x"], ["a", 2]])
    assert reader.read(path, "baseline").rows == [("a", 1)]
    assert "Set sheet to one of 'baseline', 'april'" in reader.refusal(path, "outcomes")
    assert reader.read(path, "outcomes", sheet="April").rows == [("a", 2)]
    assert "no sheet 'may'" in reader.refusal(path, "outcomes", sheet="may")


def test_an_id_past_fifteen_digits_is_refused(reader: Reader) -> None:
    message = reader.refusal(save(reader, data=[["ego_id"], [1], [1234567890123456789]]), "egos")
    assert "row 3" in message
    assert "scientific_ids" in message


def test_a_stray_far_cell_is_refused_before_the_sheet_is_loaded(reader: Reader) -> None:
    book = Workbook()
    book.active["A1"], book.active["XFD1048576"] = "ego_id", "x"
    book.save(path := reader.folder / "far.xlsx")
    assert "30,000,000 cells" in reader.refusal(path, "egos")
