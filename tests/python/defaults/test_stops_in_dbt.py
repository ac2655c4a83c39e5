"""Who is served under a registry.

A stop always arrives, and vars that are meant for one experiment leave the others alone.
"""

from datetime import UTC, datetime, timedelta

import pytest
import yaml

from support.awkward import awkward_graph
from support.project import DbtFailed, Warehouse, project_copy
from support.shop import decision

pytestmark = pytest.mark.commands

NOW = datetime.now(UTC).replace(tzinfo=None)
DESIGN = {"as_of": "2026-04-01", "iterations": 0}
LATER = "run --exclude egocluster.design"


def day(days_from_now):
    return f"{NOW + timedelta(days_from_now):%Y-%m-%d}"


def set_registry(warehouse, registry, **flat):
    """Writes the project's own vars, as a team keeps them in dbt_project.yml."""
    file = warehouse.project / "dbt_project.yml"
    variables = {
        f"egocluster_{name}": value for name, value in {"experiments": registry, **DESIGN, **flat}.items()
    }
    file.write_text(
        file.read_text().partition("\nvars:")[0] + "\n" + yaml.safe_dump({"vars": variables}, sort_keys=False)
    )


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    """The experiment a is live at half traffic."""
    warehouse = Warehouse(tmp_path_factory.mktemp("live"), project_copy(tmp_path_factory.mktemp("project")))
    warehouse.load(interactions=awkward_graph(3, later_days=8)["interactions"])
    set_registry(warehouse, {"a": {"traffic": 0.5}})
    warehouse.run(experiment_id=None, launch="a")
    return warehouse


@pytest.fixture
def live(original, tmp_path):
    warehouse = original.copy(tmp_path)
    warehouse.project = project_copy(tmp_path / "project")
    set_registry(warehouse, {"a": {"traffic": 0.5}})
    return warehouse


def served(warehouse, experiment_id="a"):
    return {row["alter_id"] for row in warehouse.mart("serving") if row["experiment_id"] == experiment_id}


def status(warehouse, experiment_id="a"):
    [row] = [row for row in warehouse.mart("experiments") if row["experiment_id"] == experiment_id]
    return row["status"]


def test_the_dates_of_one_launch_do_not_reach_another_and_nobody_is_served_before_them(original, live):
    set_registry(live, {"a": {"traffic": 0.5}, "b": {}})
    live.run(experiment_id=None, launch="b", starts_at=day(4), ends_at=day(18))
    assert (status(live), served(live)) == ("running", served(original))
    assert (status(live, "b"), served(live, "b"), decision(live, "b")["verdict"]) == (
        "scheduled",
        set(),
        "scheduled",
    )
    assert day(4) in decision(live, "b")["reason"]


def test_a_stop_goes_before_the_registry_and_lasts_until_the_value_changes(original, live):
    assert served(original)
    live.run(LATER, experiment_id="a", traffic=0)
    assert (status(live), served(live)) == ("paused", set())
    assert f"paused since {day(0)}" in decision(live, "a")["reason"]
    live.run(LATER, experiment_id=None)
    assert (status(live), served(live)) == ("paused", set())
    set_registry(live, {"a": {"traffic": 1}})
    live.run(LATER, experiment_id=None)
    assert status(live) == "running"
    assert served(live) > served(original)


def test_a_stop_that_names_no_experiment_is_refused(live):
    assert "which experiment" in live.refusal(LATER, experiment_id=None, traffic=0)


def test_a_stop_needs_no_input(warehouse):
    warehouse.load(interactions=awkward_graph(3, later_days=8)["interactions"]).run(**DESIGN, launch="test")
    assert served(warehouse, "test")
    warehouse.execute(
        "alter table files.interactions alter weight type text; "
        "update files.interactions set weight = 'x' where rowid % 9 = 0"
    )
    with pytest.raises(DbtFailed, match="is not a number"):
        warehouse.run(traffic=0, monitor=True)
    assert served(warehouse, "test") == set()


@pytest.mark.long
def test_a_draft_whose_dates_have_passed_is_not_launched_and_goes_with_its_entry(live):
    set_registry(live, {"a": {"traffic": 0.5}, "old": {"ends_at": "2026-04-08"}})
    live.run(experiment_id=None, monitor=True)
    assert decision(live, "old")["verdict"] in ("launch", "do_not_launch")
    assert "through day 8" in decision(live, "a")["reason"]
    set_registry(live, {"a": {"traffic": 0.5}, "new": {}})
    live.run(experiment_id=None)
    for mart in ("decisions", "checks", "alter_assignments"):
        assert {row["experiment_id"] for row in live.mart(mart)} == {"a", "new"}


@pytest.mark.long
def test_an_end_that_has_passed_with_data_missing_is_said(live):
    live.run(LATER, experiment_id="a", ends_at="2026-05-06", monitor=True)
    assert (status(live), served(live)) == ("ended", set())
    assert decision(live, "a")["reason"].startswith("It ended on 2026-05-06, with data missing")


def test_the_launch_is_the_start_if_the_data_go_on_until_it(warehouse):
    rows = f"""
        create schema files;
        create table files.interactions as
        select 's' || range % 30 as ego_id, 'b' || range % 170 as alter_id,
            timestamp '{NOW}' - to_minutes(range * 20) as occurred_at
        from range(1, 3000)
    """
    warehouse.execute(rows)
    warehouse.inputs = {"interactions"}
    warehouse.run(as_of=day(-7), iterations=0, launch="test", monitor=True)
    [experiment] = warehouse.mart("experiments")
    assert experiment["starts_at"] == experiment["launched_at"]
    assert warehouse.sql("from int_egocluster__observed_pairs") == []
