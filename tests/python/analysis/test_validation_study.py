"""The validation study, on a generated market: its claims hold, and can be broken."""

import pytest
from validation.markets import generated_market

from validation import claims, lifts, serving


def test_planted_lifts_are_found_as_the_manual_says():
    assert claims.broken({"generated": lifts.planted(generated_market(800), 192)}) == []


def test_a_wrong_analysis_breaks_the_claims():
    row = {
        "too often": claims.rate([True] * 100 + [False] * 900, 0.05, 0.05),
        "by chance": claims.rate([True] * 60 + [False] * 940, 0.05, 0.05),
        "too low": claims.Figure(0.8, 0.9, 1.1, 0.01),
        "only shown": claims.Figure(7),
    }
    assert claims.broken({"data": row}) == ["data: too often", "data: too low"]
    assert "**10.0%, not as claimed**" in claims.markdown({"data": row})


@pytest.mark.parametrize("study", [serving.three_arms, serving.ramped, serving.newcomers])
def test_arms_ramps_and_newcomers_keep_the_claims(study):
    assert claims.broken({"generated": study(generated_market(800), 96)}) == []
