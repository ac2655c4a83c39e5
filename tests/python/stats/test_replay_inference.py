"""The exact inversion, against the test itself tried at many effects."""

import math

import numpy as np
import pytest

from egocluster.analysis.inference.assignment import Redraws
from egocluster.analysis.inference.contrasts import Contrast, one_interval
from egocluster.analysis.inference.replay import RandomisationInference, accepted, invert, replays_needed
from support.analysed import coin_flips, treated_in


def p_at(effect, outcome, exposure):
    real = abs(outcome.observed - effect * exposure.observed)
    return (1 + np.sum(np.abs(outcome.noise - effect * exposure.noise) >= real)) / (1 + len(outcome.noise))


def random_contrasts(seed):
    """Weak and strong contrasts of either sign; every other case is in whole numbers, and full of ties."""
    generator = np.random.default_rng(seed)
    spread = generator.choice([0.3, 2, 5])
    outcome, exposure = generator.normal(size=(2, 40)) * [[3], [spread]]
    outcome[0] *= 2
    exposure[0] = generator.choice([-4, -1, 1, 4])
    if seed % 2:
        outcome, exposure = np.rint(outcome), np.rint(exposure)
    return Contrast(outcome[0], outcome[1:]), Contrast(exposure[0], exposure[1:])


def test_the_accepted_set_is_what_the_test_accepts():
    shapes = set()
    for seed in range(200):
        outcome, exposure = random_contrasts(seed)
        spans = accepted(outcome, exposure, replays_needed(39, 0.1))
        shapes.add((min(len(spans), 2), math.isinf(spans[0][0])))
        for effect in (0.0, -1e7, 1e7, *np.linspace(-20, 20, 41) + math.pi / 100):
            assert any(low <= effect <= high for low, high in spans) == (
                p_at(effect, outcome, exposure) > 0.1
            )
    assert shapes >= {(1, False), (1, True), (2, True)}


def test_the_interval_and_the_p_value_agree_whatever_the_shape():
    rays = 0
    for seed in range(1500):
        outcome, exposure = random_contrasts(seed)
        fit = invert(outcome, exposure, 0.1)
        assert fit.p_value == p_at(0, outcome, exposure)
        assert (fit.p_value <= 0.1) == (fit.low > 0 or fit.high < 0)
        assert fit.low <= fit.estimate <= fit.high
        rays += math.isinf(fit.low) != math.isinf(fit.high)
    assert rays > 50


def test_of_two_rays_around_a_rejected_zero_the_estimates_is_reported():
    span, notes = one_interval([(-math.inf, -3), (2, math.inf)], 5, rejects_zero=True)
    assert span == (2, math.inf)
    assert "opposite sign" in " ".join(notes)
    assert one_interval([(-math.inf, 1), (2, math.inf)], 5, rejects_zero=False)[0] == (-math.inf, math.inf)


def test_ties_count_despite_rounding():
    outcome = Contrast(0.1 + 0.2, np.array([0.3, -0.3, 0.1] * 10))
    assert invert(outcome, Contrast(1.0, np.zeros(30)), 0.05).p_value == 21 / 31


def test_too_few_replays_give_an_unbounded_interval():
    fit = invert(Contrast(9.0, np.linspace(-1, 1, 19)), Contrast(1.0, np.zeros(19)), 0.01)
    assert (fit.low, fit.high, fit.p_value) == (-math.inf, math.inf, 0.05)
    assert "replays" in fit.notes[-1]


def test_cuped_takes_its_coefficients_from_the_replays():
    experiment, redraws = coin_flips(80, 1)
    generator = np.random.default_rng(2)
    before = generator.normal(size=80)
    exposure = 0.6 * experiment.share + 0.1 * before
    outcome = 2 * before + exposure + generator.normal(size=80)
    inference = RandomisationInference(experiment, redraws)
    fit = inference.fit(*inference.contrasts([(v, np.ones(80)) for v in (outcome, exposure, before)]), 0.05)

    draws = np.vstack([experiment.treated, treated_in(redraws)])
    y, e, x = (np.array([v[z].mean() - v[~z].mean() for z in draws]) for v in (outcome, exposure, before))
    y, e = (v - np.polyfit(x[1:], v[1:], 1)[0] * x for v in (y, e))
    assert fit.estimate == pytest.approx(y[0] / e[0])
    assert fit.std_error == pytest.approx(np.std(y[1:] - fit.estimate * e[1:], ddof=1) / e[0])


def test_sums_by_cell_are_those_of_each_replay_s_variants():
    generator = np.random.default_rng(3)
    sides = generator.integers(-1, 2, size=(70, 9000))
    values, cells = generator.normal(size=(9000, 3)), generator.integers(4, size=9000)
    sums = Redraws.of(sides).sums_by_cell(values, cells, 4)
    for cell, variant in np.ndindex(4, 2):
        np.testing.assert_allclose(
            sums[:, cell, variant], ((sides == 2 * variant - 1) & (cells == cell)) @ values, atol=1e-10
        )
