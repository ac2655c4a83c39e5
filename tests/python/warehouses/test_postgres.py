"""Design, launch and monitoring on Postgres. The tests share one database, and run in this order."""

import pyarrow as pa
import pytest

from support.awkward import awkward_graph
from support.project import DbtFailed, Warehouse
from warehouses.marts import EXACT, HOSTILE, assert_same, snapshot
from warehouses.postgres import Postgres, server

pytestmark = pytest.mark.xdist_group("postgres")

LAUNCH = {
    "experiment_id": HOSTILE,
    "launch": HOSTILE,
    "as_of": "2026-04-01",
    "features": ["group", "sign-up date"],
    "feature_buckets": 3,
    "size_quantile": 0.97,
    "shared_ids": True,
    "iterations": 2,
    "step": 0.25,
    "monitor": True,
}


@pytest.fixture(scope="module")
def socket():
    with server() as folder:
        yield folder


@pytest.fixture(scope="module")
def launched(socket, tmp_path_factory):
    graph = awkward_graph(3, later_days=22)
    postgres = Postgres(tmp_path_factory.mktemp("postgres"), socket).load(**graph)
    duckdb = Warehouse(tmp_path_factory.mktemp("duckdb")).load(**graph)
    postgres.run("run --empty", **LAUNCH)
    assert postgres.mart("experiments") == []
    postgres.run(**LAUNCH)
    duckdb.run(**LAUNCH)
    return postgres, duckdb


def test_the_server_does_not_sort_by_code_point_or_live_in_utc(launched):
    query = "select 'a' < 'B' as by_language, extract(timezone from now()) as offset"
    assert launched[0].sql(query) == [{"by_language": True, "offset": 19800}]


def test_launch_and_monitoring_equal_duckdb(launched):
    postgres, duckdb = launched
    assert_same(postgres, duckdb, [*EXACT, "monitoring"])
    assert_same(postgres, duckdb, ["balance", "checks"], tolerance=1e-8)
    assert [(row["experiment_id"], row["state"]) for row in postgres.mart("experiments")] == [
        (HOSTILE, "launched")
    ]
    assert {row["day"] for row in postgres.mart("monitoring")} == {0, 7, 14, 21}


def test_the_planner_has_statistics(launched):
    analysed = launched[0].sql("select attname from pg_stats where tablename = 'egocluster_draft_edges'")
    assert len(analysed) == 3


@pytest.mark.parametrize("command", ["run --empty", "run --full-refresh"])
def test_the_launch_outlives_new_data(launched, command):
    postgres, _ = launched
    before = snapshot(postgres, EXACT)
    postgres.load(**awkward_graph(4, later_days=22))
    postgres.run(command, **LAUNCH)
    assert snapshot(postgres, EXACT) == before


def test_share_votes_and_expected_pruning_equal_duckdb(launched):
    """The input is a materialized view with times as text, whose ids are in a collation that ignores case."""
    graph = awkward_graph(5)
    times = [time and f"{time:%Y-%m-%dT%H:%M}" for time in graph["interactions"]["occurred_at"].to_pylist()]
    graph["interactions"] = graph["interactions"].set_column(3, "occurred_at", pa.array(times))
    postgres, duckdb = (engine.load(**graph) for engine in launched)
    postgres.sql("""
        create collation blind (provider = icu, locale = 'und-u-ks-level2', deterministic = false);
        alter table files.interactions rename to events;
        create materialized view files.interactions as
        select ego_id collate blind, alter_id collate blind, weight, occurred_at from files.events
    """)
    for engine in (postgres, duckdb):
        engine.run(
            experiment_id="second",
            as_of="2026-03-25T10:00:00+02:00",
            votes="share",
            pruning="expected",
            prune_by="loss_rate",
            features=["network_size"],
            iterations=2,
        )
    assert_same(postgres, duckdb, EXACT)
    assert {row["state"] for row in postgres.mart("experiments")} == {"launched", "draft"}


@pytest.mark.parametrize(
    ("name", "value"), [("grouping", "multi_ego"), ("outcomes", ["egocluster_files", "outcomes"])]
)
def test_asking_for_python_models_is_refused_before_anything_runs(socket, tmp_path, name, value):
    postgres = Postgres(tmp_path, socket)
    with pytest.raises(DbtFailed, match=f"the setting {name} needs Python models.* Use DuckDB or Spark"):
        postgres.run("parse", interactions=["egocluster_files", "interactions"], **{name: value})
