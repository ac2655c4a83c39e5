"""The project on a Spark cluster of two workers. The tests share it, and run in this order."""

import os
import time

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from benchmarks.speed import on_spark
from egocluster import engines
from support.awkward import awkward_graph, with_metrics
from support.project import REAL_SETS, SHARED, Warehouse
from warehouses.marts import EXACT, HOSTILE, assert_same, assert_same_ramp, snapshot

pytestmark = pytest.mark.spark

REAL = SHARED / "data/movietweetings"
FEATURE = "#${env:HOME} `it's`"
ANALYSIS = ["effects", "site_wide_impact", "site_wide_strata", "balance", "checks"]


class Spark:
    def __init__(self, session, folder):
        self.session, self.folder, self.inputs = session, folder, {}

    def load(self, **tables):
        for name, table in tables.items():
            file = self.folder / f"{name}-{time.time_ns()}.parquet"
            pq.write_table(table, file)
            self.inputs[name] = on_spark.add_input(self.session, name, file)
        return self

    def run(self, command="run", **settings):
        settings = {"backtest": False, "monitor": False, **dict(sorted(self.inputs.items())), **settings}
        return on_spark.run_dbt(self.folder, settings, *command.split())

    def mart(self, name):
        return self.session.table(f"{on_spark.SCHEMA}.egocluster__{name}").toArrow().to_pylist()


@pytest.fixture(scope="module")
def data():
    """A real set if there is one, with the awkward graph's ids, weights and rows to leave out mixed in."""
    graph, settings = awkward_graph(2, later_days=22), {"as_of": "2026-04-01", "features": ["group"]}
    if REAL.exists():
        settings = REAL_SETS[REAL.name]
        events = pq.read_table(REAL / "interactions.parquet")
        shift = f"(date '2026-04-01' - date '{settings['as_of']}') * interval 1 day"
        awkward = duckdb.from_arrow(graph["interactions"])
        awkward = awkward.select(f"* replace (occurred_at - {shift} as occurred_at)")
        awkward = awkward.to_arrow_table()
        events = pa.concat_tables([events.select(awkward.column_names).cast(awkward.schema), awkward])
        graph = {"interactions": events, "egos": pq.read_table(REAL / "egos.parquet")}
    first, *others = settings["features"]
    graph["egos"] = graph["egos"].rename_columns({first: FEATURE})
    settings = {**settings, "features": [FEATURE, *others], "replays": 599}
    return with_metrics(graph, settings["as_of"]), settings


@pytest.fixture(scope="module")
def spark(tmp_path_factory):
    folder = tmp_path_factory.mktemp("spark")
    small = {**on_spark.SMALL_DATA, "spark.sql.session.timeZone": "Asia/Kolkata"}
    with on_spark.local_cluster(folder, small) as session:
        yield Spark(session, folder)


@pytest.fixture(scope="module")
def launch(data):
    return {**data[1], "experiment_id": HOSTILE, "launch": HOSTILE, "iterations": 1}


@pytest.fixture(scope="module")
def launched(spark, data, launch, tmp_path_factory):
    """Spark and DuckDB after the same launch. `spark.fetched` has the size of each result dbt read."""
    from dbt.adapters.egocluster_spark.connections import LiteralHandle

    spark.fetched, spark.spread = [], []
    fetch, spread = LiteralHandle.fetchall, engines.spread

    def counted_fetch(cursor):
        rows = fetch(cursor)
        spark.fetched.append(len(rows or []))
        return rows

    def counted_spread(session, work, shared, tasks):
        spark.spread += [len(tasks)] if session is spark.session else []
        return spread(session, work, shared, tasks)

    both = spark.load(**data[0]), Warehouse(tmp_path_factory.mktemp("duckdb")).load(**data[0])
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(LiteralHandle, "fetchall", counted_fetch)
        patch.setattr(engines, "spread", counted_spread)
        for engine in both:
            engine.results = engine.run(**launch, monitor=True, backtest=True)
    return both


def test_v3_launch_and_monitoring_equal_duckdb(launched):
    assert_same(*launched, [*EXACT, "monitoring"])
    assert [(row["experiment_id"], row["state"]) for row in launched[0].mart("experiments")] == [
        (HOSTILE, "launched")
    ]


def test_effects_and_power_agree_with_duckdb(launched):
    assert_same(*launched, [*ANALYSIS, "power"], tolerance=1e-9)
    assert all(row["p_value"] > 0 for row in launched[0].mart("effects"))
    assert all(row["std_error"] > 0 for row in launched[0].mart("effects") if row["estimator"] != "rollout")


def test_the_design_is_sql_that_fetches_no_edges(launched):
    spark = launched[0]
    design = [result.node for result in spark.results.values() if "design" in result.node.fqn]
    assert {node.language for node in design} == {"sql"}
    assert 0 < max(spark.fetched) < 100


def test_replays_spread_over_both_executors(launched):
    spark = launched[0]
    assert max(spark.spread) > 1

    def work(pause, task):
        time.sleep(pause)
        return task, os.getppid()

    tasks, parents = zip(*engines.spread(spark.session, work, 0.5, range(5)), strict=True)
    assert tasks == (0, 1, 2, 3, 4)
    assert len(set(parents) - {os.getppid()}) == 2


def test_executors_with_another_version_are_refused(spark, monkeypatch):
    monkeypatch.setattr("egocluster.__version__", "0.0.1")
    with pytest.raises(Exception, match=r"its driver has 0\.0\.1\. Install the same version"):
        list(engines.spread(spark.session, max, 0, [1]))


@pytest.mark.long
def test_a_second_night_builds_on_what_the_first_kept_and_equals_duckdb(launched, data, launch, monkeypatch):
    def refuse(*_):
        raise AssertionError("This depends on the launch alone.")

    for name in ("models.power", "models.replay", "tables.StoredExperiment.read_part"):
        monkeypatch.setattr(f"egocluster.dbt_models.{name}", refuse)
    before = launched[0].mart("effects")
    corrected = duckdb.from_arrow(data[0]["outcomes"]).select("ego_id, sqrt(weight) as weight")
    for engine in launched:
        engine.load(outcomes=corrected.to_arrow_table()).run(**launch, monitor=True, backtest=True)
    assert_same(*launched, [*EXACT, "monitoring"])
    assert_same(*launched, [*ANALYSIS, "power"], tolerance=1e-9)
    assert {row["p_value"] for row in launched[0].mart("effects")} != {row["p_value"] for row in before}


@pytest.mark.long
def test_share_votes_expected_pruning_and_groups_equal_duckdb(launched, data):
    design = {"votes": "share", "pruning": "expected", "grouping": "multi_ego", "shared_ids": True}
    quick = {"iterations": 2, "replays": 99, "compare": True, "compare_draws": 20}
    for engine in launched:
        engine.run(**data[1] | design | quick, experiment_id="second")
    assert_same(*launched, EXACT)
    assert_same(*launched, [*ANALYSIS, "design_comparison"], tolerance=1e-9)
    assert {row["experiment_id"] for row in launched[0].mart("effects")} == {HOSTILE, "second"}
    assert max(row["egos"] for row in launched[0].mart("ego_groups")) > 1


@pytest.mark.long
def test_three_arms_a_ramp_and_newcomers_equal_duckdb(launched, data):
    assert_same_ramp(*launched, "third", **data[1] | {"replays": 99})
    assert_same(*launched, ["effects", "checks"], tolerance=1e-9)


@pytest.mark.long
def test_the_launch_outlives_new_data_and_a_full_refresh(launched, data, launch):
    def launched_rows():
        marts = snapshot(spark, EXACT).items()
        return {name: [row for row in rows if row["experiment_id"] == HOSTILE] for name, rows in marts}

    spark = launched[0]
    before = launched_rows()
    spark.load(interactions=data[0]["interactions"].slice(500, 500))
    spark.run("run --full-refresh", **launch, outcomes=None)
    assert launched_rows() == before


def test_seeds_keep_their_values(spark, tmp_path):
    (tmp_path / "seeds").mkdir()
    (tmp_path / "dbt_project.yml").write_text("name: seeded")
    (tmp_path / "seeds/odd.csv").write_text(
        "id,number,day\no'x\\ ${env:HOME} %s é,9007199254740993,2026-04-01\n,,\n", encoding="utf-8"
    )
    on_spark.run_dbt(tmp_path, {}, "seed", project=tmp_path)
    rows = spark.session.sql(
        f"select id, number, string(day) from {on_spark.SCHEMA}.odd order by id"
    ).collect()
    assert rows == [(None, None, None), ("o'x\\ ${env:HOME} %s é", 9007199254740993, "2026-04-01")]
