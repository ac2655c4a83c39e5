"""A damaged ledger stops the run, names what to restore, and leaves what is served as it was."""

import json
import shutil

import duckdb
import pyarrow as pa
import pytest

from support.awkward import awkward_graph
from support.command import egocluster, mart, published
from support.project import DbtFailed, Warehouse
from support.stored import stored_folder

pytestmark = pytest.mark.dbt

SETTINGS = {"iterations": 1, "features": ["sign-up date"], "as_of": "2026-04-01"}
FLIP = "if(variant = 'control', 'treatment', 'control')"
ONE = "where rowid = (select min(rowid) from {})"

IN_ANY_FORMAT = {
    "dropped part": ("alters", "drop table {}"),
    "dropped record": ("experiments", "drop table {}"),
    "deleted record": ("experiments", "delete from {}"),
    "emptied part": ("alters", "delete from {}"),
    "half the edges": ("edges", "delete from {} where rowid % 2 = 0"),
    "one weight": ("edges", f"update {{}} set micros = micros + 1 {ONE}"),
    "one variant": ("alters", f"update {{}} set variant = {FLIP} {ONE}"),
    "one id": ("alters", f"update {{}} set alter_id = 'someone else' {ONE}"),
    "one row twice": ("alters", f"insert into {{}} from {{}} {ONE}"),
    "egos' variants": ("egos", f"update {{}} set variant = {FLIP} where status = 'pruned'"),
    "emptied baseline": ("baseline", "delete from {}"),
    "lost backtest": ("backtest_edges", "delete from {} where rowid % 2 = 0"),
    "unreadable settings": ("experiments", "update {} set settings = 'x'"),
    "a view": ("egos", "alter table {} rename to moved; create view {} as from moved"),
}
WITH_DIGESTS = {
    "swapped variants": (
        "alters",
        f"update {{}} set variant = {FLIP} where rowid in (select min(rowid) from {{}} group by variant)",
    ),
    "a baseline's digit": ("baseline", f"update {{}} set value = value + 1e-9 {ONE}"),
    "a feature": ("features", f"update {{}} set bucket = 'other' {ONE}"),
    "a setting": ("experiments", "update {} set settings = replace(settings, '0.999', '0.9')"),
    "no digests": ("experiments", "update {} set digests = null"),
    "dropped dates": ("schedule", "drop table {}"),
}


def damage(database, part, statement):
    with duckdb.connect(database) as connection:
        connection.execute(statement.replace("{}", f"egocluster_ledger_{part}"))


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    tables = awkward_graph(1)
    ids = tables["egos"]["ego_id"]
    baseline = pa.table({"ego_id": ids, "y": [n / 7 for n in range(len(ids))]})
    warehouse = Warehouse(tmp_path_factory.mktemp("launched")).load(**tables, baseline=baseline)
    warehouse.run(launch="test", backtest=True, replays=19, **SETTINGS)
    warehouse.run(
        "run --select egocluster_ledger_schedule int_egocluster__experiments egocluster__experiments",
        ends_at="2026-05-01",
    )
    return warehouse


@pytest.fixture
def launched(original, tmp_path):
    return original.copy(tmp_path)


@pytest.mark.parametrize("case", IN_ANY_FORMAT | WITH_DIGESTS)
def test_damage_stops_any_selection(launched, case):
    part, statement = (IN_ANY_FORMAT | WITH_DIGESTS)[case]
    served = launched.mart("alter_assignments")
    damage(launched.database, part, statement)
    message = launched.refusal("run --select egocluster__alter_assignments")
    assert all(it in message.lower() for it in ("ledger_integrity", f"egocluster_ledger_{part}", "restore"))
    assert launched.mart("alter_assignments") == served


@pytest.mark.long
def test_damage_stops_another_experiment_that_would_serve_it_and_fails_dbt_test(launched):
    assert launched.checks()["ledger_integrity"]["status"] == "pass"
    launched.run("test --select egocluster_ledger_is_whole")
    damage(launched.database, *IN_ANY_FORMAT["one variant"])
    assert "rows of 'test'" in launched.refusal(experiment_id="next", **SETTINGS)
    with pytest.raises(DbtFailed, match="egocluster_ledger_is_whole: Got 1 result"):
        launched.run("test --select egocluster_ledger_is_whole")


def test_a_lost_record_is_noticed_with_the_marts_gone_too(launched):
    launched.execute("drop table egocluster_ledger_experiments; drop table egocluster__experiments")
    assert "egocluster_ledger_experiments is missing" in launched.refusal(**SETTINGS)


def test_digests_do_not_depend_on_the_order_of_rows(launched):
    for part in json.loads(launched.sql("from egocluster_ledger_experiments")[0]["digests"]):
        damage(launched.database, part, "create or replace table {} as from {} order by all desc")
    served = launched.mart("alter_assignments")
    launched.run("run --select egocluster__alter_assignments")
    assert launched.mart("alter_assignments") == served


@pytest.mark.parametrize("case", IN_ANY_FORMAT)
def test_a_launch_of_format_1_is_held_to_its_design_hash(tmp_path, case):
    folder = stored_folder("format_1", tmp_path)
    damage(folder / "egocluster.duckdb", *IN_ANY_FORMAT[case])
    before, name = (
        Warehouse(folder).mart("alter_assignments"),
        mart(folder, "experiments")[0]["experiment_id"],
    )
    assert (
        "restore"
        in Warehouse(folder).refusal("run --select egocluster__alter_assignments", experiment_id=name).lower()
    )
    assert Warehouse(folder).mart("alter_assignments") == before


@pytest.mark.commands
def test_a_command_on_a_damaged_ledger_changes_no_file(tmp_path):
    folder = stored_folder("format_1", tmp_path)
    damage(folder / "egocluster.duckdb", *IN_ANY_FORMAT["dropped part"])
    before = published(folder)
    assert "Restore" in egocluster("launch", folder, code=2).error
    assert published(folder) == before


@pytest.mark.parametrize(
    ("stored", "lost"),
    [("format_1", ["egocluster.duckdb"]), ("format_2", ["egocluster.duckdb", "marts"]), ("format_2", [])],
)
def test_a_folder_whose_database_lost_the_launch_is_not_designed_again(tmp_path, stored, lost):
    """With nothing lost, an older database has been put back."""
    folder = stored_folder(stored, tmp_path)
    shutil.copy(stored_folder("drafts/format_1", tmp_path) / "egocluster.duckdb", folder)
    for name in lost:
        (folder / name).rename(tmp_path / name)
    (tmp_path / "newer.csv").write_text("ego_id,alter_id\na,x\nb,y\n")
    before = published(folder)
    assert "Restore" in egocluster("design", tmp_path / "newer.csv", "--out", folder, code=2).error
    assert published(folder) == before
