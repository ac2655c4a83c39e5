"""What earlier releases stored opens whole, and keeps its meaning as settings are added."""

import json

import duckdb
import pytest

from support.command import egocluster, mart
from support.project import ROOT, Warehouse, project_copy
from support.stored import LAUNCHES, stored_folder

pytestmark = pytest.mark.commands

FROZEN = (
    "ego_assignments",
    "alter_assignments",
    "ego_iterations",
    "iteration_summary",
    "ego_groups",
    "experiments",
)
LATER = ("serving", "phases", "effects")


@pytest.mark.parametrize("name", LAUNCHES)
def test_a_stored_folder_opens_whole_and_can_be_analysed(name, tmp_path):
    folder = stored_folder(name, tmp_path)
    stored, flags = (
        {name: mart(folder, name) for name in (*FROZEN, *(LATER if name >= "format_3" else ()))},
        (folder / "alter_assignments.csv").read_bytes(),
    )
    with duckdb.connect(folder / "egocluster.duckdb") as connection:
        for name in FROZEN[:-1]:
            connection.execute(f"delete from egocluster__{name} where experiment_id = 'stored'")

    assert "Already launched" in egocluster("launch", folder).out
    for name, rows in stored.items():
        assert [{column: row[column] for column in rows[0]} for row in mart(folder, name)] == rows, name
    assert (folder / "alter_assignments.csv").read_bytes() == flags
    if "effects" in stored:
        frozen = [row for row in stored["effects"] if row["experiment_id"] == "closed" and row["is_headline"]]
        cards = [row for row in mart(folder, "scorecard") if row["experiment_id"] == "closed"]
        assert frozen
        assert [(row["metric"], row["relative_lift"], row["basis"], row["direct_lift"]) for row in cards] == [
            (row["metric"], row["relative_lift"], row.get("basis"), None) for row in frozen
        ]
    with duckdb.connect(folder / "egocluster.duckdb") as connection:
        relations = {name for (name,) in connection.execute("show tables").fetchall()}
    assert relations <= {file.stem for file in ROOT.glob("models/**/*.*")}

    egocluster("analyze", folder, tmp_path / "outcomes.csv")
    rows = [row for row in mart(folder, "effects") if row["experiment_id"] != "closed"]
    assert [row["estimate"] for row in rows if row["estimator"] == "full_exposure"] == pytest.approx([2, 2])
    assert [row["estimator"] for row in rows if row["is_headline"] and row["p_value"]] == ["rollout"]


def test_what_a_stored_experiment_reserved_is_kept_from_a_new_one(tmp_path):
    folder = stored_folder("format_5", tmp_path)
    interactions = next(folder.glob(".egocluster/inputs/interactions-*"))
    egocluster("design", interactions, "--out", folder, experiment_id="later", layer="search")
    with duckdb.connect(folder / "egocluster.duckdb") as connection:
        reserved = {
            name
            for (name,) in connection.sql(
                "select alter_id from egocluster_ledger_audience where is_reserved"
            ).fetchall()
        }
    later = {row["alter_id"] for row in mart(folder, "alter_assignments") if row["experiment_id"] == "later"}
    assert later
    assert reserved
    assert not later & reserved


def test_a_later_format_is_refused(tmp_path):
    stored_folder(LAUNCHES[0], tmp_path)
    with duckdb.connect(tmp_path / "launched" / "egocluster.duckdb") as connection:
        connection.execute("update egocluster_ledger_experiments set format_version = 99")
    assert "Upgrade egocluster" in egocluster("launch", tmp_path / "launched", code=2).error


def test_a_stored_draft_launches_as_it_was_reviewed(tmp_path):
    folder = stored_folder("drafts/format_1", tmp_path)
    [draft], compared = mart(folder, "experiments"), mart(folder, "design_comparison")
    flags = (folder / "alter_assignments.csv").read_bytes()
    egocluster("launch", folder, approved_hash=draft["design_hash"])
    egocluster("launch", folder)

    [launch] = mart(folder, "experiments")
    assert (launch["state"], launch["design_hash"]) == ("launched", draft["design_hash"])
    assert (folder / "alter_assignments.csv").read_bytes() == flags
    kept = mart(folder, "design_comparison")
    assert kept == [dict.fromkeys(kept[0]) | row for row in compared]


@pytest.mark.long
def test_a_new_design_setting_leaves_old_launches_and_hashes_alone(tmp_path):
    """A copy of the project declares two: one whose default is the released behaviour, and one whose is not."""
    project = project_copy(tmp_path / "project")
    file = project / "macros/settings/declarations.sql"
    added = """{{ return({
        "same": {"group": "design", "kind": "integer", "default": 1, "takes": "a number"},
        "other": {"group": "design", "kind": "integer", "default": 3, "released": 2},"""
    file.write_text(file.read_text().replace("{{ return({", added, 1))

    folder = stored_folder("format_1", tmp_path)
    [stored] = mart(folder, "experiments")
    old = Warehouse(folder, project)
    old.run(experiment_id=stored["experiment_id"])
    [current] = old.sql("from int_egocluster__experiments")
    assert current["design_hash"] == stored["design_hash"]
    told = json.loads(current["settings"])  # The Python models are told only what is not at its default.
    assert ("same" in told, told["other"]) == (False, 2)
    changed = {"experiment_id": stored["experiment_id"], "same": 5}
    assert "launched with same = 1" in old.refusal("run --select int_egocluster__draft_settings", **changed)

    def design_hash(warehouse, **settings):
        warehouse.execute("create schema if not exists files; create or replace table files.interactions as "
                          "select range % 9 as ego_id, range % 20 as alter_id from range(60)")  # fmt: skip
        warehouse.inputs = {"interactions"}
        warehouse.run("run --select +int_egocluster__draft", iterations=0, **settings)
        return warehouse.sql("from int_egocluster__draft")[0]["design_hash"]

    new = Warehouse(tmp_path / "new", project)
    assert design_hash(Warehouse(tmp_path / "plain")) == design_hash(new, other=2) != design_hash(new)
