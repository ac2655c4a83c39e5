"""The guides' commands run as written. Those of adoption and of dbt projects are run beside their own tests."""

import pyarrow.csv
import pyarrow.parquet as pq
import pytest

from support import shop
from support.awkward import awkward_graph
from support.command import egocluster, mart
from support.manual import blocks, commands

pytestmark = pytest.mark.commands


def test_the_walkthrough_runs_as_written(tmp_path, monkeypatch):
    """On small files that have the demo's names and columns."""
    page, inputs = "docs/walkthrough.md", tmp_path / "out" / "demo" / "inputs"
    inputs.mkdir(parents=True)
    tables = awkward_graph(5, later_days=21)
    tables["egos"] = tables["egos"].rename_columns(["ego_id", "eligible", "tier", "tenure_months"])
    tables["events"] = tables["interactions"].rename_columns({"weight": "amount"}).drop_null()
    for name, table in tables.items():
        pq.write_table(table, inputs / f"{name}.parquet")
    (tmp_path / "out" / "shop.yml").write_text(blocks(page, "yaml")[0])

    monkeypatch.chdir(tmp_path)
    folder = tmp_path / "out" / "shop"
    steps = commands(page)
    assert [step[0] for step in steps] == [
        "design",
        "compare",
        "launch",
        "monitor",
        "analyze",
        "report",
        "close",
    ]
    for step in steps:
        printed = egocluster(*step).out
        assert (folder / "report.html").exists() == (step[0] == "report")
    assert "Closed 'demo', with the decision ship" in printed
    assert mart(folder, "experiments")[0]["status"] == "closed"
    assert all(mart(folder, name) for name in ("power", "design_comparison", "monitoring", "effects_by_day"))


def test_other_pages_repeat_the_walkthrough():
    for page in ("docs/designs.md", "docs/launch.md"):
        [step] = commands(page)
        assert step in commands("docs/walkthrough.md")


@pytest.mark.long
def test_the_readme_s_own_experiment(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    tables = awkward_graph(5, later_days=14)
    pyarrow.csv.write_csv(tables["interactions"].drop_null(), "orders.csv")
    adopting, steps = commands("docs/ordinary-tests.md"), commands("README.md")
    assert steps[: len(adopting)] == adopting
    for step in steps[len(adopting) :]:
        egocluster(*step)
    assert any(row["is_headline"] for row in mart(tmp_path / "out/shop", "effects"))
    assert (tmp_path / "out/shop/report.html").exists()


@pytest.mark.long
def test_serving_exporting_and_closing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pq.write_table(orders := awkward_graph(3, alters=900, later_days=8)["interactions"], "orders.parquet")
    for step in commands("docs/serving.md") + commands("docs/flag-systems.md"):
        egocluster(*step)
    folder = tmp_path / "out/shop"
    assert sorted(row["traffic"] for row in mart(folder, "phases")) == [0.05, 0.5]
    assert (folder / "flags/shop.flagd.json").exists()

    pq.write_table(orders.drop_null(), "events.parquet")
    egocluster("analyze", folder, "--events", "events.parquet")
    closing, _ = commands("docs/programme.md")
    assert "with the decision ship" in egocluster(*closing).out


@pytest.mark.long
def test_audiences_and_looking_back(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    orders = shop.query("select *, if(is_returned, 'app', 'web') as channel from orders")
    pyarrow.csv.write_csv(orders, "orders.csv")
    pyarrow.csv.write_csv(
        shop.query("select alter_id, hash(alter_id) % 2 = 0 as eligible from buyers"), "buyers.csv"
    )
    for step in commands("docs/audiences.md"):
        egocluster(*step)
    folder = tmp_path / "out/shop"
    egocluster("launch", folder, starts_at="2026-04-01", ends_at="2026-04-15", force_launch=True)
    egocluster("analyze", folder)
    closing, looking_back = commands("docs/programme.md")
    egocluster(*closing)
    frozen = mart(folder, "scorecard")
    assert "Analysed again after closing" in egocluster(*looking_back).out
    assert [row["metric"] for row in mart(folder, "reanalyses")] == ["app revenue"]
    assert mart(folder, "scorecard") == frozen
    egocluster("report", folder)
    assert "app revenue" in (folder / "report.html").read_text("utf-8")
