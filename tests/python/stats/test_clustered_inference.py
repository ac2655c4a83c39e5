"""The analytic paths, against statsmodels and against their own promises."""

from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm
from statsmodels.stats.multitest import multipletests
from statsmodels.stats.weightstats import ttest_ind

from egocluster.analysis.inference import t_test
from egocluster.analysis.inference.clustered import ClusteredInference
from egocluster.analysis.inference.multiplicity import holm
from egocluster.analysis.metrics import Values
from support.analysed import coin_flips


def fitted(experiment, outcome, covariate=None, weight=None):
    weight = np.ones(len(outcome)) if weight is None else weight
    inference = ClusteredInference(experiment, weight)
    columns = [outcome, experiment.share, *([] if covariate is None else [covariate])]
    y, e, *x = inference.contrasts([(weight * column, weight) for column in columns])
    return inference.fit(y, e, x[0] if x else None, 0.05)


def regression(experiment, outcome, weight=1.0):
    model = sm.WLS(outcome, sm.add_constant(experiment.treated.astype(float)), weights=weight)
    return model.fit(cov_type="cluster", cov_kwds={"groups": experiment.units}, use_t=True)


@pytest.mark.parametrize("is_ratio", [False, True])
@pytest.mark.parametrize("grouped", [False, True])
def test_fieller_agrees_with_statsmodels(grouped, is_ratio):
    generator = np.random.default_rng(1)
    units = (
        np.unique(generator.integers(300, size=900), return_inverse=True)[1] if grouped else np.arange(900)
    )
    experiment, _ = coin_flips(900, 2, units)
    experiment = replace(experiment, share=0.4 * experiment.share + 0.6 * generator.random(900))
    outcome = 0.5 * experiment.share + generator.normal(size=900) + generator.normal(size=900)[units]
    weight = generator.uniform(1, 3, 900) if is_ratio else np.ones(900)
    fit = fitted(experiment, outcome, weight=weight)

    plain, first_stage = (regression(experiment, v, weight) for v in (outcome, experiment.share))
    assert fit.estimate == pytest.approx(plain.params[1] / first_stage.params[1], rel=1e-9)
    assert fit.p_value == pytest.approx(plain.pvalues[1], rel=1e-9)
    residual = regression(experiment, outcome - fit.estimate * experiment.share, weight)
    assert fit.std_error == pytest.approx(residual.bse[1] / first_stage.params[1], rel=1e-9)
    for end in (fit.low, fit.high):
        assert regression(experiment, outcome - end * experiment.share, weight).pvalues[1] == pytest.approx(
            0.05
        )


def test_cuped_agrees_with_statsmodels_on_the_adjusted_outcome():
    generator = np.random.default_rng(3)
    experiment, _ = coin_flips(500, 4)
    before = generator.normal(size=500)
    outcome = before + 0.2 * experiment.share + generator.normal(size=500)
    z = experiment.treated.astype(float)
    weights = 1 / np.where(z, z.sum(), 500 - z.sum()) ** 2
    slope = sm.WLS(outcome, np.column_stack([np.ones(500), z, before]), weights=weights).fit().params[2]
    fit, reference = fitted(experiment, outcome, before), regression(experiment, outcome - slope * before)
    assert (fit.estimate, fit.std_error) == pytest.approx((reference.params[1], reference.bse[1]), rel=1e-9)
    assert [fit.low, fit.high] == pytest.approx(reference.conf_int()[1], rel=1e-9)


def test_few_single_egos_get_welchs_error():
    experiment, _ = coin_flips(14, 5)
    outcome = np.random.default_rng(6).normal(size=14)
    reference = sm.OLS(outcome, sm.add_constant(experiment.share)).fit(cov_type="HC2")
    fit = fitted(experiment, outcome)
    assert fit.std_error == pytest.approx(reference.bse[1], rel=1e-9)
    assert "jackknife" in fit.notes[-1]


@pytest.mark.parametrize("sizes", [[5] * 10, [150, 80, 40] + [2] * 30], ids=["few", "unequal"])
@pytest.mark.parametrize("cuped", [False, True])
def test_few_or_unequal_units_do_not_reject_too_often(sizes, cuped):
    generator = np.random.default_rng(7)
    units, rejected = np.repeat(np.arange(len(sizes)), sizes), []
    for seed in range(600):
        experiment, _ = coin_flips(len(units), seed, units, replays=1)
        outcome, before = generator.normal(size=(2, len(sizes)))[:, units] + generator.normal(
            size=(2, len(units))
        )
        rejected.append(fitted(experiment, outcome, before if cuped else None).p_value <= 0.05)
    assert 0.005 < np.mean(rejected) < 0.07


def test_a_weak_contrast_never_sets_the_interval_against_the_p_value():
    generator, shapes = np.random.default_rng(8), set()
    for seed in range(300):
        experiment, _ = coin_flips(120, seed, replays=1)
        outcome = 0.35 * experiment.share + generator.normal(size=120)
        fit = fitted(replace(experiment, share=0.08 * experiment.share + generator.random(120)), outcome)
        assert (fit.p_value <= 0.05) == (fit.low > 0 or fit.high < 0)
        shapes.add(int(np.isinf([fit.low, fit.high]).sum()))
    assert shapes == {0, 1, 2}


def test_a_perfect_split_of_four_egos_proves_nothing():
    experiment, _ = coin_flips(4, 0)
    treated = np.array([True, True, False, False])
    fit = fitted(replace(experiment, treated=treated, share=treated * 1.0), treated * 1.0)
    assert (fit.estimate, fit.p_value, fit.low, fit.high) == (1, 0.125, -np.inf, np.inf)


def test_the_t_test_is_welchs():
    generator = np.random.default_rng(9)
    control, treatment = generator.normal(size=12), generator.normal(1, 3, size=30)
    moments = t_test.moments(Values.of(np.concatenate([control, treatment])))
    sums = np.stack([moments[:12].sum(axis=0), moments[12:].sum(axis=0)])
    assert t_test.p_values(sums) == pytest.approx(
        ttest_ind(treatment, control, usevar="unequal")[1], rel=1e-9
    )


def test_holm_agrees_with_statsmodels():
    p_values = [0.01, 0.04, 0.03, 0.005, 0.6, 0.03, 0.9]
    adjusted = holm(dict(zip("abcdefg", p_values, strict=True)))
    assert [adjusted[name] for name in "abcdefg"] == pytest.approx(multipletests(p_values, method="holm")[1])
