"""The analysis marts, built by dbt and checked against the assignments that SQL made."""

import numpy as np
import pyarrow as pa
import pytest

from egocluster.graph.block import BlockRun
from support.awkward import START, awkward_graph
from support.project import Warehouse

pytestmark = pytest.mark.dbt

SETTINGS = {
    "as_of": "2026-04-01",
    "iterations": 2,
    "features": ["group"],
    "replays": 99,
    "backtest": True,
    "min_stratum_egos": 2,
    "metrics": [{"name": "it's", "column": "y"}, {"name": "rate", "numerator": "y", "denominator": "n"}],
}
MODELS = "egocluster_replays+ int_egocluster__backtest+"


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    tables = awkward_graph(5, egos=300, alters=1500, rows=2500, later_days=14)
    ids = sorted({ego.strip() for ego in tables["interactions"]["ego_id"].drop_null().to_pylist()})
    generator = np.random.default_rng(1)
    for name in ("baseline", "outcomes"):
        columns = {"y": generator.normal(5, 1, len(ids)), "n": generator.integers(1, 9, len(ids))}
        tables[name] = pa.table({"ego_id": ids, **columns})
    warehouse = Warehouse(tmp_path_factory.mktemp("analysis")).load(**tables)
    warehouse.run(**SETTINGS)
    return warehouse


def headline(warehouse):
    rows = warehouse.mart("effects")
    return {
        row["metric"]: row
        for row in rows
        if (row["estimator"], row["adjustment"]) == ("full_exposure", "none")
    }


def ratio_of_differences(warehouse, weight, exposure):
    (control, treatment) = warehouse.sql(
        f"""select sum(y) / sum({weight}) as outcome, sum({weight} * {exposure}) / sum({weight}) as exposure
        from egocluster__ego_assignments as egos join files.outcomes using (ego_id)
        where status = 'in_experiment' group by variant order by variant"""
    )
    return (treatment["outcome"] - control["outcome"]) / (treatment["exposure"] - control["exposure"])


def test_a_second_run_replays_nothing_and_passes_the_dbt_tests(built, monkeypatch):
    monkeypatch.delattr(BlockRun, "__init__")
    results = built.run(f"build --select {MODELS}", **SETTINGS)
    assert sum(result.status == "pass" for result in results.values()) >= 15

    rows = headline(built)
    assert rows["it's"]["estimate"] == pytest.approx(
        ratio_of_differences(built, "1", "treated_share"), rel=1e-9
    )
    assert rows["rate"]["estimate"] == pytest.approx(
        ratio_of_differences(built, "n", "treated_share"), rel=1e-9
    )
    assert rows["rate"]["is_draft"]
    marts = ("effects", "site_wide_impact", "site_wide_sensitivity", "power")
    assert [len(built.mart(name)) for name in marts] == [2 * 9, 2 * 5, 2 * 4, 2 * 3]


def test_later_exposure_and_no_supported_stratum(built):
    changed = SETTINGS | {"exposure_graph": "since_start", "min_stratum_egos": 1000}
    built.run("run --select int_egocluster__experiments+", **changed)
    later_share = f"""(
        select coalesce(sum(round(weight, 6)) filter (variant = 'treatment') / sum(round(weight, 6)), 0)
        from files.interactions as later left join egocluster__alter_assignments as alters using (alter_id)
        where trim(later.ego_id, ' ' || chr(9)) = egos.ego_id and trim(alter_id) <> ''
            and weight > 5e-7 and occurred_at >= '{START}'
    )"""
    assert headline(built)["it's"]["estimate"] == pytest.approx(ratio_of_differences(built, "1", later_share))
    by_strata = [
        row for row in built.mart("site_wide_impact") if row["method"] not in ("rollout", "second_hop")
    ]
    assert {(row["estimate"], row["unsupported_share"]) for row in by_strata} == {(None, 1)}
    assert headline(built)["it's"]["relative_lift"] is None
    assert "had no interaction in the experiment" in headline(built)["it's"]["note"]
