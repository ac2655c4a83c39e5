"""A ramp with followers from the command line, as docs/serving.md has it, down to the flag systems' own SDKs."""

import csv
from collections import Counter, defaultdict

import pyarrow.parquet as pq
import pytest

from support.awkward import START, awkward_graph
from support.command import egocluster, mart
from support.flag_sdks import variant_asker

pytestmark = pytest.mark.commands


def flags(folder, name="alter_assignments.csv"):
    with (folder / name).open(encoding="utf-8", newline="") as file:
        return {row["alter_id"]: row["variant"] for row in csv.DictReader(file)}


@pytest.mark.long
def test_the_flag_files_follow_traffic_newcomers_and_closing(tmp_path):
    folder, file = tmp_path / "shop", tmp_path / "orders.parquet"
    pq.write_table(orders := awkward_graph(3, alters=900, later_days=8)["interactions"], file)
    design = {"as_of": "2026-04-01", "iterations": 1, "backtest": False, "newcomers": "follow"}
    assert (
        "setting variants"
        in egocluster("design", file, "--out", folder, variants="{a: 0.5, b: 0.5}", code=2).error
    )
    egocluster("design", file, "--out", folder, variants="{control: 0.8, new: 0.2}", **design)
    whole = flags(folder)
    assert "is a draft" in egocluster("export", folder, "--to", "flagd", code=2).error

    egocluster("launch", folder, traffic=0.3)
    assert 0 < len(first := flags(folder)) < len(whole) / 2
    assert "100.0%" in egocluster("launch", folder, traffic=1).out
    assert first.items() < flags(folder).items() == whole.items()

    assert "newcomer(s). Load" in egocluster("monitor", folder, file).out
    served = flags(folder)
    assert (
        served
        == flags(folder, "flags/shop.csv")
        == {it["alter_id"]: it["variant"] for it in mart(folder, "serving")}
    )
    drawn, met = {it["ego_id"]: it["variant"] for it in mart(folder, "ego_assignments")}, defaultdict(Counter)
    for row in orders.drop_null().to_pylist():
        if (
            row["occurred_at"] >= START
            and row["alter_id"] not in whole
            and drawn.get(row["ego_id"].strip())
            and row["weight"] > 1e-7
        ):
            met[row["alter_id"].strip()][row["ego_id"].strip()] += round(row["weight"] * 1e6)
    followers = {
        alter: drawn[min(egos, key=lambda it: (-egos[it], it))] for alter, egos in met.items() if alter
    }
    assert len(followers) > 20
    assert (whole | followers).items() <= served.items()

    for system in ("growthbook", "flagd", "launchdarkly"):
        assert f"shop.{system}.json" in egocluster("export", folder, "--to", system).out
        with variant_asker(system, folder / f"flags/shop.{system}.json", "shop") as ask:
            assert {it: ask(it) for it in [*served, "nobody"]} == served | {"nobody": "control"}

    egocluster("report", folder)
    assert "The ramp" in (folder / "report.html").read_text(encoding="utf-8")
    egocluster("close", folder, decision="abort")
    assert (flags(folder), mart(folder, "serving")) == ({}, [])
