"""A draft's verdict follows from the days that it needs and the days that are planned."""

from datetime import date, timedelta

import pytest

from support.project import DESIGN
from support.shop import RETURNS, decision, orders

pytestmark = pytest.mark.dbt

SETTINGS = {
    **{"as_of": "2026-04-01", "lookback_days": 28, "iterations": 0, "replays": 199, "backtest": True},
    **{"weight_column": "amount", "analyze": False},
    "metrics": [
        {"name": "buyer's spend", "column": "amount", "role": "primary", "expected_lift": -0.095},
        {"name": "bought", "aggregate": "any", "side": "alter", "expected_lift": 0.0001},
        RETURNS,
    ],
}
JUDGE = "run --select int_egocluster__experiments egocluster__decisions"


def test_a_draft_is_judged_by_its_planned_length(warehouse):
    warehouse.load(interactions=orders(0), events=orders(0)).run(DESIGN, **SETTINGS)
    power = {row["metric"]: row for row in warehouse.mart("power")}
    days = power["buyer's spend"]["days_needed"]
    assert power["buyer's spend"]["days_needed_direct"] <= 14 < days
    assert (power["bought"]["days_needed"], power["returns"]["tolerance"]) == (None, 0.05)

    short = decision(warehouse)
    assert short["verdict"] == "do_not_launch"
    for words in (
        "The planned length is 14 days, which is too short",
        f"It takes {days} days to detect a lift of -9.5% in buyer's spend.",
        f"Plan at least {days} days",
        "The direct effect alone would be detected in time in buyer's spend",
        "rule out harm of 5% to the guardrail returns",
    ):
        assert words in short["reason"]
    assert "bought" not in short["reason"]

    for length, verdict in ((days - 1, "do_not_launch"), (days, "launch")):
        end = str(date(2026, 4, 1) + timedelta(length))
        warehouse.run(JUDGE, **SETTINGS, ends_at=end)
        assert decision(warehouse)["verdict"] == verdict
        assert f"{length} days, from 2026-04-01 to {end}" in decision(warehouse)["reason"]

    warehouse.execute("update egocluster__power set days_needed = null, mde_floor = 0.1")
    warehouse.run(JUDGE, **SETTINGS, ends_at="2027-04-01")
    assert decision(warehouse)["verdict"] == "do_not_launch"
    assert "Try another design" in decision(warehouse)["reason"]

    # The mart's rows were made at another alpha, so they no longer count.
    warehouse.run(JUDGE, **SETTINGS, alpha=0.1)
    assert "The days needed are unknown" in decision(warehouse)["reason"]
