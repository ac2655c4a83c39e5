"""Folders that earlier releases launched. Each must open whole, for ever: never regenerate one."""

import shutil
from pathlib import Path

import duckdb
import pytest

from support.command import egocluster, mart

STORED = sorted((Path(__file__).parent / "stored").glob("*.tar.xz"))
FROZEN = (
    "ego_assignments",
    "alter_assignments",
    "ego_iterations",
    "iteration_summary",
    "ego_groups",
    "experiments",
)


@pytest.mark.parametrize("archive", STORED, ids=lambda archive: archive.name)
def test_a_stored_folder_opens_whole_and_can_be_analysed(archive, tmp_path):
    shutil.unpack_archive(archive, tmp_path, filter="data")
    folder = tmp_path / "launched"
    stored, flags = (
        {name: mart(folder, name) for name in FROZEN},
        (folder / "alter_assignments.csv").read_bytes(),
    )
    with duckdb.connect(folder / "egocluster.duckdb") as connection:
        for name in FROZEN[:-1]:
            connection.execute(f"delete from egocluster__{name}")

    assert "Already launched" in egocluster("launch", folder).out
    for name, rows in stored.items():
        assert [{column: row[column] for column in rows[0]} for row in mart(folder, name)] == rows, name
    assert (folder / "alter_assignments.csv").read_bytes() == flags

    # The outcome is 10 plus twice the treated share.
    egocluster("analyze", folder, tmp_path / "outcomes.csv")
    estimates = [row["estimate"] for row in mart(folder, "effects") if row["estimator"] == "full_exposure"]
    assert estimates == pytest.approx([2, 2])


def test_a_later_format_is_refused(tmp_path):
    shutil.unpack_archive(STORED[0], tmp_path, filter="data")
    with duckdb.connect(tmp_path / "launched" / "egocluster.duckdb") as connection:
        connection.execute("update egocluster_ledger_experiments set format_version = 99")
    assert "Upgrade egocluster" in egocluster("launch", tmp_path / "launched", code=2).error
