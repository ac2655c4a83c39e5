"""`rollout` against a plain second implementation, and on outcomes whose answer is known."""

from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm

from egocluster.analysis.inference.contrasts import CONSTANT
from egocluster.analysis.metrics import Outcome
from egocluster.analysis.rollout.breakdowns.by_size import BySize
from egocluster.analysis.rollout.regression import Regression
from egocluster.graph.draws import in_blocks, unpack
from egocluster.rollout import look


def effect_of(instrument, measurement):
    [[found]] = instrument.answers([measurement])
    return found.effect(0.05)


def with_outcome(measurement, *parts, scale=None):
    return replace(measurement, outcome=Outcome.of(parts, scale))


def test_it_is_the_recipe_written_out_with_a_table_of_egos_by_replays(drawn):
    instrument, [trial, *_] = drawn
    market, measurement = trial.market, trial.larger()
    forecast, emphasis = market.history.forecast, market.regression.emphasis
    shares = np.zeros((forecast.n_egos, forecast.n_alters), np.float32)
    shares[forecast.egos, forecast.alters] = forecast.micros / forecast.denominators[forecast.egos]
    treated = np.hstack([unpack(instrument.alters(it)[0], len(it)) for it in in_blocks(range(999))])
    draws = np.column_stack([trial.forecast[0], shares @ treated])
    covariates = [market.baseline, market.history.level]
    outcome, exposure = measurement.outcome.numerator, measurement.exposure.shares[0]

    def sums(lift):
        untreated = outcome * (1 - lift / (1 + lift) * exposure)
        left = sm.WLS(untreated, sm.add_constant(np.column_stack(covariates)), emphasis).fit().resid
        return (emphasis * left) @ (draws - draws.mean(axis=1, keepdims=True))

    def p_value(lift):
        return np.mean(np.abs(found := sums(lift)) >= abs(found[0]))

    effect = effect_of(instrument, replace(measurement, regression=Regression(emphasis, covariates)))
    assert sums(effect.relative_lift)[0] == pytest.approx(0, abs=1e-4 * abs(sums(0)[0]))
    assert effect.p_value == pytest.approx(p_value(0))
    low, high = effect.relative_ci_low, effect.relative_ci_high
    assert (
        max(p_value(low - 1e-4), p_value(high + 1e-4))
        <= 0.05
        < min(p_value(low + 1e-4), p_value(high - 1e-4))
    )
    level = np.mean(outcome * (1 - effect.relative_lift / (1 + effect.relative_lift) * exposure))
    assert (effect.control_level, effect.estimate) == pytest.approx((level, level * effect.relative_lift))


def test_the_forecast_counts_recent_edges_three_times(drawn):
    market = drawn[1][0].market
    weights = (
        np.where(market.days >= -market.horizon, 3, 1) * market.micros * market.within(-market.lookback, 0)
    )
    forecast = market.history.forecast
    for ego in range(0, forecast.n_egos, 200):
        own = market.egos == forecast.ego_keys[ego]
        expected = np.bincount(market.alters[own], weights[own])
        found = forecast.micros[forecast.egos == ego] / forecast.totals[ego]
        assert found == pytest.approx(expected[expected > 0] / expected.sum(), rel=1e-4)


@pytest.mark.parametrize("lift", [3.0, -0.5, -0.99, -1.0])
def test_a_lift_on_a_foreseen_level_is_recovered_exactly(drawn, lift):
    instrument, [trial, *_] = drawn
    level, before = (trial.untreated > 0) * trial.market.baseline, trial.shares[0]
    outcome = level * (1 + lift * before)
    after = np.divide(level * before * (1 + lift), outcome, out=np.zeros_like(level), where=outcome > 0)
    measurement = replace(
        with_outcome(trial.nothing(), outcome),
        exposure=replace(trial.nothing().exposure, shares=after[None]),
        regression=Regression(trial.market.regression.emphasis, [level]),
    )
    effect = effect_of(instrument, measurement)
    assert (effect.relative_lift, effect.relative_ci_low, effect.relative_ci_high) == pytest.approx(
        [lift] * 3
    )
    if lift == -1:
        assert (effect.estimate, effect.note) == (None, look.NO_FLOOR)
    else:
        assert effect.estimate == pytest.approx(lift * level.mean())


def test_an_absolute_effect_reaches_only_the_active_egos(drawn):
    instrument, [trial, *_] = drawn
    effect = effect_of(instrument, with_outcome(trial.nothing(), -10 + 4 * trial.shares[0]))
    active = np.mean(trial.untreated > 0)
    assert active < 0.95
    assert (effect.estimate, effect.relative_lift, effect.control_level) == pytest.approx(
        (4 * active, 0.4 * active, -10)
    )


def test_a_ratio_is_unmoved_when_both_parts_grow_and_moved_when_one_does(drawn):
    instrument, trials = drawn
    lifts = []
    for trial in trials:
        grown = trial.larger(0.5)
        noise = np.random.default_rng(0).uniform(0.2, 0.4, len(trial.untreated))
        numerator = noise * grown.outcome.numerator
        lifts.append(
            [
                effect_of(instrument, with_outcome(grown, numerator, it)).relative_lift
                for it in (grown.outcome.numerator, trial.untreated)
            ]
        )
    assert np.mean(lifts, axis=0) == pytest.approx([0, 0.5], abs=0.05)


def test_what_cannot_be_sized_is_null_with_its_reason(drawn):
    instrument, [trial, *_] = drawn
    nothing, n_egos = trial.nothing(), len(trial.untreated)
    zero = effect_of(instrument, with_outcome(nothing, np.zeros(n_egos)))
    assert (zero.estimate, zero.relative_lift, zero.p_value, zero.note) == (0, None, 1, CONSTANT)
    assert (
        "denominator" in effect_of(instrument, with_outcome(nothing, trial.untreated, np.zeros(n_egos))).note
    )

    def with_shares(shares):
        return effect_of(instrument, replace(nothing, exposure=replace(nothing.exposure, shares=shares)))

    assert (with_shares(0 * trial.shares).relative_lift, with_shares(0 * trial.shares).note) == (
        None,
        look.NOT_EXPOSED,
    )
    weak = with_shares(np.random.default_rng(0).permutation(trial.shares, axis=1))
    assert (weak.estimate, weak.relative_lift, weak.is_unbounded) == (None, None, True)
    assert weak.note.startswith(look.TOO_WEAK)


@pytest.mark.parametrize("offset", [0, -1e4])
def test_a_rise_is_never_called_a_fall_because_exposure_went_the_wrong_way(drawn, offset):
    instrument, [trial, *_] = drawn
    risen = with_outcome(trial.nothing(), offset + 10 + 2 * trial.forecast[0])
    effect = effect_of(instrument, replace(risen, exposure=replace(risen.exposure, shares=1 - trial.shares)))
    assert (effect.p_value, effect.relative_lift, effect.relative_ci_high, effect.note) == (
        0.001,
        None,
        None,
        look.WRONG_WAY,
    )


def test_the_total_follows_a_lift_that_only_the_large_egos_have(drawn):
    instrument, trials = drawn
    classes = trials[0].market.history.size_classes
    lifts = np.where(classes >= 6, 1.0, 0.0)
    sites = [site for [site] in instrument.answers(BySize(it.larger(lifts), classes, 0.05) for it in trials)]
    truth = np.mean(lifts * trials[0].untreated)
    assert np.mean([it.effect.estimate for it in sites]) == pytest.approx(truth, rel=0.15)
    by_class = np.mean([[it.effect.relative_lift for it in site.classes] for site in sites], axis=0)
    assert by_class[0] < 0.2 < 0.6 < by_class[-1]
    assert [
        sum(getattr(it, name) for it in sites[0].classes) for name in ("metric_share", "estimate_share")
    ] == pytest.approx([1, 1])
