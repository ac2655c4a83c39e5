"""The validation's studies on generated data: their claims hold, and can be broken."""

import json

import pytest

from validation import __main__ as command
from validation import claims, headline, plantings
from validation.logs import generated_log


@pytest.fixture(scope="module")
def log():
    return generated_log(400)


def test_with_no_effect_the_interval_holds_zero_as_often_as_the_manual_says(log):
    row = plantings.of_planting("nothing")(log, 1024)
    assert row["covered"].value > 0.93 and row["unbounded"].value < 0.05
    assert row["ship"].value < 0.035


@pytest.mark.parametrize(
    "study",
    [
        headline.three_arms,
        headline.ramped,
        headline.with_newcomers("follow"),
        headline.adopted,
        headline.given_edges,
    ],
)
def test_each_way_to_serve_recovers_the_lift(log, study):
    assert study(log, 24)["recovered"].value == pytest.approx(1, abs=0.1)


def test_a_wrong_analysis_breaks_the_claims():
    row = {
        "too often": claims.rate([True] * 48 + [False] * 464, high=0.05),
        "by chance": claims.rate([True] * 32 + [False] * 480, high=0.05),
        "too low": claims.Figure(0.8, 0.9, 1.1, 0.01),
        "only shown": claims.Figure(7),
    }
    assert claims.broken(row) == ["too often", "too low"]
    assert "**9.4%, not as claimed**" in claims.markdown({"data": row})


def test_a_run_resumes_from_the_rows_that_are_finished(log, tmp_path, monkeypatch):
    monkeypatch.setattr(command, "_log", lambda name, data: log)
    first = command.kept_row("ratio", "generated", tmp_path, 8, tmp_path)
    [kept] = tmp_path.iterdir()
    assert json.loads(kept.read_text()).keys() == first.keys()
    monkeypatch.delattr(command, "_log")
    assert command.kept_row("ratio", "generated", tmp_path, 8, tmp_path) == first
