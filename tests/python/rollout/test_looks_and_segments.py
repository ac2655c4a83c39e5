"""Daily looks, segments, and what an effect means for the decision."""

import numpy as np
import pyarrow as pa
import pytest
from egocluster.dbt_models.segments import segments_of

from egocluster.analysis.findings import finding
from egocluster.analysis.inference.contrasts import Contrast
from egocluster.analysis.inference.daily_looks import daily_effects, single_effect
from egocluster.analysis.metrics import Metric
from egocluster.analysis.results import Effect
from egocluster.analysis.rollout.breakdowns.by_segment import BySegment, heterogeneity_p_value
from egocluster.analysis.rollout.estimate import ROLLOUT, Look, Totals

REPLAYS = np.random.default_rng(0).normal(size=(20, 499)).cumsum(axis=0)


def looks(path):
    """A random walk, which is the case in which looking costs most."""
    totals = Totals(False, 10, 1, 0.5, 1)
    return [
        Look(Contrast(real, noise), Contrast(1, 0 * noise), totals, 1)
        for real, noise in zip(path, REPLAYS, strict=False)
    ]


def test_looking_every_day_keeps_false_positives_under_alpha():
    limits = np.array([it.ci_high for it in daily_effects(looks(np.zeros(20)), 20, 0.05)])
    sizes = np.abs(np.random.default_rng(1).normal(size=(50_000, 20)).cumsum(axis=1))
    assert 0.015 < np.mean((sizes > limits).any(axis=1)) < 0.04
    assert np.mean((sizes > 1.96 * np.sqrt(np.arange(1, 21))).any(axis=1)) > 0.2
    assert single_effect(looks(np.zeros(20))[-1], 20, 20, 0.05).ci_high > limits[-1]


def test_a_day_s_interval_never_changes_later():
    path = np.arange(20.0)
    assert [it.ci_low for it in daily_effects(looks(path[:7]), 14, 0.05)] == pytest.approx(
        [it.ci_low for it in daily_effects(looks(path), 14, 0.05)[:7]]
    )


def test_segments_are_told_apart_only_when_their_lifts_differ(drawn):
    instrument, trials = drawn
    segments = np.arange(len(trials[0].untreated)) % 3
    same, different = (
        [it for [it] in instrument.answers(BySegment(trial.larger(lifts), segments) for trial in trials)]
        for lifts in (0.8, 0.8 * segments)
    )
    assert np.median(list(map(heterogeneity_p_value, same))) > 0.15
    assert max(map(heterogeneity_p_value, different)) < 0.05
    found = np.mean([[look.effect(0.05).relative_lift for look in it] for it in different], axis=0)
    assert found == pytest.approx([0, 0.8, 1.6], abs=0.2)


def test_values_become_segments():
    egos = pa.table({"ego_key": range(40), "network_size": [1, 2] * 20, "total_micros": [1] * 40})
    traits = pa.table(
        {
            "ego_key": [*range(39)] * 2,
            "feature": ["Age"] * 39 + ["town"] * 39,
            "category": [None] * 39 + [f"t{min(n, 24):02}" for n in range(39)],
            "number": [*map(float, range(39))] + [None] * 39,
        }
    )
    age, town, size = (segments_of(name, egos, traits) for name in ("age", "town", "network_size"))
    assert (age.labels, np.bincount(age.of_ego).tolist()) == (
        ["0 to 9", "10 to 19", "20 to 29", "30 to 38", "(missing)"],
        [10, 10, 10, 9, 1],
    )
    assert (town.labels[-3:], np.bincount(town.of_ego)[-3:].tolist()) == (
        ["t24", "(other)", "(missing)"],
        [15, 5, 1],
    )
    assert size.labels == ["1", "2"]


@pytest.mark.parametrize(
    ("metric", "low", "high", "expected"),
    [
        ({}, 0.01, 0.2, "better"),
        ({"direction": "down"}, 0.01, 0.2, "worse"),
        ({}, -0.01, 0.01, "unclear"),
        ({"role": "guardrail"}, -0.01, 0.3, "safe"),
        ({"role": "guardrail", "direction": "down"}, -0.01, 0.3, "unclear"),
        ({"role": "guardrail"}, None, None, "unclear"),
        ({"role": "guardrail"}, -0.03, -0.01, "worse"),
        ({"role": "guardrail", "tolerance": 0.04}, -0.03, -0.01, "safe"),
        ({"role": "guardrail", "tolerance": 0.02}, -0.03, -0.01, "worse"),
    ],
)
def test_findings(metric, low, high, expected):
    effect = Effect(ROLLOUT.name, "", "", relative_ci_low=low, relative_ci_high=high)
    assert finding(Metric("y", "y", **metric), effect) == expected
