"""Folders, globs and Parquet."""

import subprocess
import sys
from datetime import datetime
from pathlib import Path

import pytest

from support.reading import Reader

EDGE = "select 'a' as ego_id, 7 as alter_id, 1.234::double as weight, timestamp '2026-03-13' as occurred_at"
ROW = ("a", 7, 1.234, datetime(2026, 3, 13))


def test_clean_parquet_is_used_where_it_lies(reader: Reader) -> None:
    paths = [reader.parquet(f"weight=9/x[1]/{name}.parquet", f"{EDGE}, {{a: [1]}} as more") for name in "ab"]
    reader.parquet("weight=9/x1/a.parquet", EDGE.replace("'a'", "'decoy'"))
    result = reader.read(paths[0].parent)
    assert result.prepared.files == tuple(paths)
    assert result.rows == [ROW, ROW]


def test_clean_parquet_imports_no_heavy_library(reader: Reader) -> None:
    program = (
        "import sys, pathlib; from egocluster.files import *;"
        "prepare(sys.argv[1], 'interactions', ReadOptions(), pathlib.Path(sys.argv[2]));"
        "print(sorted({'pandas', 'pyarrow', 'python_calamine'} & set(sys.modules)))"
    )
    arguments = [reader.parquet("a.parquet", EDGE), reader.folder / "out.parquet"]
    assert subprocess.check_output([sys.executable, "-c", program, *arguments], text=True) == "[]\n"


def test_clean_csv_is_neither_loaded_nor_read_by_python(
    reader: Reader, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.delattr("egocluster.files.table.Table.load")
    monkeypatch.delattr("egocluster.files.delimited._records")
    result = reader.read(
        "ego_id,alter_id,weight,occurred_at\na.b@c,7,1.234,2026-03-13T02:00:00+02:00\n,8,,\n"
    )
    assert result.rows == [("a.b@c", "7", *ROW[2:]), (None, "8", None, None)]


@pytest.mark.parametrize(
    "change",
    [
        ("as occurred_at", 'as "Occurred At"'),
        ("timestamp '2026-03-13'", "'13 Mar 2026'"),
        ("timestamp '2026-03-13'", "1773360000"),
        ("timestamp '2026-03-13' as occurred_at", "timestamptz '2026-03-13 02:00:00+02' as occurredAt"),
        ("1.234::double", "'1.234'"),
        ("'a'", "'a'::blob"),
    ],
)
def test_other_parquet_is_converted(reader: Reader, change: tuple[str, str]) -> None:
    path = reader.parquet("a.parquet", EDGE.replace(*change))
    result = reader.read(path, decimal_mark=",")
    assert result.prepared.files != (path,)
    assert result.rows == [ROW]


def test_damaged_text_ids_in_parquet_are_found(reader: Reader) -> None:
    assert reader.read(reader.parquet("a.parquet", EDGE.replace("'a'", "'12.0'"))).column("ego_id") == ["12"]
    assert "row 1" in reader.refusal(reader.parquet("b.parquet", EDGE.replace("'a'", "'1.2E+11'")))
    assert "no rows" in reader.refusal(reader.parquet("c.parquet", EDGE + " where false"))


def test_typed_metrics(reader: Reader) -> None:
    query = "select 5::double as ego_id, 'nan'::float as x, 2.50 as y, 0 as __index_level_0__"
    assert reader.read(reader.parquet("a.parquet", query), "baseline").rows == [("5", None, 2.5)]


def test_a_folder_may_mix_formats(reader: Reader) -> None:
    reader.parquet("in/a.parquet", EDGE)
    reader.write("in/b.CSV", "Weight;Alter ID;Ego ID;Occurred At\n1,234;7;a;13.03.2026\n0,5;7;a;13.03.2026\n")
    reader.write(
        "in/c/d.jsonl", '{"ego_id": "a", "alter_id": 7.0, "weight": 1.234, "occurred_at": "2026-03-13"}'
    )
    for clutter in ("README.md", "_SUCCESS", ".a.csv", "~$b.xlsx", "run/egocluster.duckdb", "run/flags.csv"):
        reader.write(f"in/{clutter}", "x")
    result = reader.read(reader.folder / "in")
    assert result.rows == [("a", "7", weight, ROW[3]) for weight in (1.234, 1.234, 0.5, 1.234)]
    assert "Skipped 1 file" in result.notes


def test_partition_folders_give_their_columns(reader: Reader) -> None:
    reader.parquet("in/occurred_at=2026-03-13/0.parquet", f"select * exclude (occurred_at) from ({EDGE})")
    assert reader.read(reader.folder / "in").rows == [ROW]
    assert reader.read(reader.folder / "in/*/*.parquet").rows == [ROW]


def test_a_path_that_exists_is_not_a_glob(reader: Reader) -> None:
    reader.write("it's a.csv", "ego_id,alter_id\nglob,b\n")
    assert reader.read(reader.folder / "it's [a].csv").column("ego_id") == ["glob"]
    for name in ("it's [a].csv", "it's *.csv", "it's ?.csv", "{{ x }}\\a.csv"):
        assert reader.read(reader.write(name, "ego_id,alter_id\nown,b\n")).column("ego_id") == ["own"]


def test_files_must_agree_on_their_columns(reader: Reader) -> None:
    reader.write("in/a.csv", "ego_id,alter_id,weight\na,b,1\n")
    reader.write("in/b.csv", "ego_id,alter_id\na,b\n")
    assert "do not both have 'weight'" in reader.refusal(reader.folder / "in")


def test_sources_that_cannot_be_read(reader: Reader) -> None:
    assert "No file matches" in reader.refusal(reader.folder / "absent.csv")
    assert "no rows" in reader.refusal(reader.write("empty/README.md", "x").parent)
    assert "backslash" in reader.refusal(reader.write("a\\[b].csv", "ego_id,alter_id\na,b\n"))
    assert "Delta" in reader.refusal(reader.write("delta/_delta_log/0.json", "{}").parents[1])


def test_a_refusal_leaves_the_earlier_result(reader: Reader) -> None:
    dest: Path = reader.read("ego_id,alter_id,weight\na,b,1\n").prepared.files[0]
    before = dest.read_bytes()
    reader.refusal("ego_id,alter_id,weight\na,b,x\n")
    assert dest.read_bytes() == before
