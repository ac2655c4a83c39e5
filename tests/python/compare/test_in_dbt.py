"""The kernel, the groups and the comparison, inside the dbt project."""

import pyarrow as pa
import pytest

from support.awkward import awkward_graph
from support.replayed import assert_kernel_agrees


def test_the_kernel_gives_the_sql_result_and_the_comparison_gives_the_power_marts(warehouse):
    tables = awkward_graph(3)
    ids = tables["egos"]["ego_id"]
    baseline = pa.table({"ego_id": ids, "sales": [n * 7 % 13 + 1.0 for n in range(len(ids))]})
    warehouse.load(**tables, baseline=baseline).run(
        "run --exclude egocluster.ledger",
        as_of="2026-04-01",
        ends_at="2026-04-10 18:00",
        shared_ids=True,
        features=["group"],
        grouping="overlap",
        max_group_size=3,
        votes="share",
        iterations=2,
        step=0.2,
        backtest=True,
        replays=99,
        compare=True,
        compare_draws=99,
    )
    assert_kernel_agrees(warehouse)

    rows = warehouse.mart("design_comparison")
    assert sum(row["is_recommended"] for row in rows) == 1
    [current] = (row for row in rows if row["is_current"])
    assert (current["design"], current["iteration"], current["planned_days"]) == ("overlap_share", 2, 10)
    own = {row["iteration"]: row for row in rows if row["design"] == "overlap_share"}
    power = [row for row in warehouse.mart("power") if row["metric"] == "sales"]
    assert len(power) == 3
    for row in power:
        for name in ("mde", "mde_naive", "exposure_persistence", "t_test_false_positive_rate"):
            assert own[row["iteration"]][name] == pytest.approx(row[name]), name
