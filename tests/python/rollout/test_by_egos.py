"""The estimate by egos against a plain second implementation, and on outcomes whose answer is known."""

from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm

from egocluster.analysis.inference.contrasts import CONSTANT
from egocluster.analysis.metrics import Outcome
from egocluster.analysis.results import ImpactRow
from egocluster.analysis.rollout import estimate
from egocluster.analysis.rollout.breakdowns.by_size import SizeRow
from egocluster.analysis.rollout.departure import AssumptionRow
from egocluster.analysis.rollout.egos import new_pairs
from egocluster.analysis.rollout.regression import Regression
from egocluster.analysis.settings import Metric
from support.estimated import forecast_table, rollout_of, treated_table
from validation import changes
from validation.logs import AMOUNT
from validation.trials import summed

BY_EGO = Metric(name=AMOUNT, numerator=AMOUNT)


def measured(trial, lift=0):
    """The plain fit. It is not straightened, as the tests give it other outcomes."""
    rollout = rollout_of(trial, changes.larger(trial, lift), summed(AMOUNT))
    return replace(rollout.by_egos(summed(AMOUNT)), bends=None)


def effect_of(measurement):
    return measurement.estimates[0].effect(0.05)


def with_outcome(measurement, *parts):
    return replace(measurement, outcome=Outcome.of(parts))


def with_shares(measurement, shares):
    return replace(measurement, exposure=replace(measurement.exposure, shares=shares))


def test_it_is_the_recipe_written_out_with_a_table_of_egos_by_replays(drawn):
    trial, measurement = drawn[0], measured(drawn[0], 0.2)
    forecast, weights = forecast_table(trial), measurement.regression.weights
    draws = forecast / forecast.sum(axis=1, keepdims=True) @ treated_table(trial)
    covariates = [trial.population.baseline.latest[AMOUNT], trial.population.history.level]
    outcome, exposure = measurement.outcome.numerator, measurement.exposure.shares[0]

    def sums(lift):
        untreated = outcome * (1 - lift / (1 + lift) * exposure)
        left = sm.WLS(untreated, sm.add_constant(np.column_stack(covariates)), weights).fit().resid
        return (weights * left) @ (draws - draws.mean(axis=1, keepdims=True))

    def p_value(lift):
        return np.mean(np.abs(found := sums(lift)) >= abs(found[0]))

    effect = effect_of(replace(measurement, regression=Regression(weights, covariates)))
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
    log, forecast = drawn[0].log, drawn[0].population.history.forecast
    rows = log.rows.within(-log.lookback, 0)
    weights = np.where(rows.days >= -log.horizon, 3, 1) * rows.micros
    for ego in range(0, forecast.n_egos, 200):
        own = rows.egos == forecast.ego_keys[ego]
        expected = np.bincount(rows.alters[own], weights[own])
        found = forecast.micros[forecast.egos == ego] / forecast.totals[ego]
        assert found == pytest.approx(expected[expected > 0] / expected.sum(), rel=1e-4)


@pytest.mark.parametrize("lift", [3.0, -0.5, -0.99, -1.0])
def test_a_lift_on_a_foreseen_level_is_recovered_exactly(drawn, lift):
    nothing = measured(drawn[0])
    level = nothing.exposure.launch_shares * drawn[0].population.baseline.latest[AMOUNT]
    outcome = level * (1 + lift * (before := nothing.exposure.shares[0]))
    after = np.divide(level * before * (1 + lift), outcome, out=np.zeros_like(level), where=outcome > 0)
    measurement = with_shares(with_outcome(nothing, outcome), after[None])
    effect = effect_of(replace(measurement, regression=Regression(nothing.regression.weights, [level])))
    assert (effect.relative_lift, effect.relative_ci_low, effect.relative_ci_high) == pytest.approx(
        [lift] * 3
    )
    if lift == -1:
        assert (effect.estimate, effect.note) == (None, estimate.NO_FLOOR)
    else:
        assert effect.estimate == pytest.approx(lift * level.mean())


def test_an_absolute_effect_reaches_only_the_active_egos(drawn):
    nothing = measured(drawn[0])
    outcome = Outcome.of([-10 + 4 * nothing.exposure.shares[0]], "absolute")
    effect, active = effect_of(replace(nothing, outcome=outcome)), nothing.exposure.launch_shares.mean()
    assert active < 0.95
    assert (effect.estimate, effect.relative_lift, effect.control_level) == pytest.approx(
        (4 * active, 0.4 * active, -10)
    )


def test_a_ratio_is_unmoved_when_both_parts_grow_and_moved_when_one_does(drawn):
    lifts = []
    for trial in drawn:
        grown, untreated = measured(trial, 0.5), measured(trial).outcome.numerator
        numerator = np.random.default_rng(0).uniform(0.2, 0.4, len(untreated)) * grown.outcome.numerator
        denominators = (grown.outcome.numerator, untreated)
        lifts.append([effect_of(with_outcome(grown, numerator, each)).relative_lift for each in denominators])
    assert np.mean(lifts, axis=0) == pytest.approx([0, 0.5], abs=0.07)


def test_what_cannot_be_sized_is_null_with_its_reason(drawn):
    nothing = measured(drawn[0])
    untreated, shares = nothing.outcome.numerator, nothing.exposure.shares
    zero = effect_of(with_outcome(nothing, 0 * untreated))
    assert (zero.estimate, zero.relative_lift, zero.p_value, zero.note) == (0, None, 1, CONSTANT)
    assert "denominator" in effect_of(with_outcome(nothing, untreated, 0 * untreated)).note
    unexposed = effect_of(with_shares(nothing, 0 * shares))
    assert (unexposed.relative_lift, unexposed.note) == (None, estimate.NOT_EXPOSED)
    weak = effect_of(with_shares(nothing, np.random.default_rng(0).permutation(shares, axis=1)))
    assert (weak.estimate, weak.relative_lift, weak.is_unbounded) == (None, None, True)
    assert weak.note.startswith(estimate.TOO_WEAK)


@pytest.mark.parametrize("offset", [0, -1e4])
def test_a_rise_is_never_called_a_fall_because_exposure_went_the_wrong_way(drawn, offset):
    nothing = measured(drawn[0])
    outcome = Outcome.of(
        [offset + 10 + 2 * nothing.instrument.forecast.real()[0]], "absolute" if offset else None
    )
    effect = effect_of(with_shares(replace(nothing, outcome=outcome), 1 - nothing.exposure.shares))
    assert (effect.p_value, effect.relative_lift, effect.relative_ci_high) == (0.005, None, None)
    assert effect.note == estimate.WRONG_WAY


def test_the_total_follows_a_response_that_only_the_large_egos_have(drawn):
    log, lifts = drawn[0].log, np.zeros(drawn[0].log.n_egos)
    lifts[log.graph.ego_keys] = drawn[0].population.history.size_classes >= 6
    analyses = []
    for trial in drawn:
        seen = changes.observed(
            trial, 1 / (1 - lifts[log.later.egos] / 2 * changes.exposure(trial)), moves_interactions=False
        )
        analyses.append(trial.analyze(trial.as_outcomes(seen), [BY_EGO], ["sizes"]))
    totals = [results.of(ImpactRow)[0].total.total for results in analyses]
    assert np.mean(totals) == pytest.approx(lifts[log.later.egos] @ log.later.micros / 1e6, rel=0.15)
    by_class = np.mean(
        [[row.effect.relative_lift for row in results.of(SizeRow)] for results in analyses], axis=0
    )
    assert by_class[0] < 0.2 < 0.6 < by_class[-1]
    shares = [(row.metric_share, row.estimate_share) for row in analyses[0].of(SizeRow)]
    assert np.sum(shares, axis=0) == pytest.approx([1, 1])


def moved(trial, stays, moves):
    """The analysis by egos, if treated alters keep and move these multiples of their business."""
    later = trial.log.later
    elsewhere = replace(later, egos=np.random.default_rng(0).permutation(later.egos))
    rows = later.scaled(np.where(trial.is_treated, stays, 1)).plus(elsewhere.scaled(moves * trial.is_treated))
    return trial.analyze(trial.as_outcomes(trial.observations(rows, {AMOUNT: rows.micros})), [BY_EGO])


def test_business_that_only_moves_is_not_read_as_harm(drawn):
    for trial in drawn[:4]:
        results = moved(trial, 0.5, 0.5)
        headline, [test] = results.headline(AMOUNT), results.of(AssumptionRow)
        assert test.check_name == "new_pairs" and test.p_adjusted < 0.001
        assert headline.effect.relative_lift < -0.3 < 0 < headline.effect.relative_ci_high
        assert (headline.finding.finding, headline.effect.note) == ("unclear", new_pairs.TWO_READINGS)


def test_a_gain_that_the_forecast_cannot_see_withholds_the_lift(drawn):
    effect = moved(drawn[0], 1, 0.8).headline(AMOUNT).effect
    assert (effect.relative_lift, effect.p_value, effect.note) == (None, None, new_pairs.CANNOT_BE_SIZED)


def test_an_even_lift_is_left_as_it_is(drawn):
    effect = moved(drawn[0], 1.5, 0).headline(AMOUNT).effect
    assert effect.note is None
    assert effect.relative_lift == pytest.approx(effect_of(measured(drawn[0], 0.5)).relative_lift)
