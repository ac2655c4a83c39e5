"""The tests of the assumptions, against planted violations."""

import numpy as np
import pytest

from egocluster.analysis.rollout.departure import AssumptionRow
from validation import assumptions, changes
from validation.logs import AMOUNT, generated_log
from validation.trials import summed, trials


@pytest.fixture(scope="module")
def log():
    return generated_log(5000)


@pytest.mark.parametrize(("study", "size"), [(assumptions.edges_respond, 0.5), (assumptions.linearity, 8)])
def test_a_check_is_quiet_on_an_honest_effect_and_finds_a_gross_violation(log, study, size):
    row = study(log, 32, size)
    assert row["false alarms"].value < 0.2
    assert row["found"].value > 0.6


def test_rivalry_is_found_when_exposed_egos_take_a_fixed_spending_from_the_others(log):
    rows, found = log.later, []
    for trial in trials(log, log.population(), 6):
        drawn = rows.micros * (1 + 8 * changes.exposure(trial))
        factors = (
            drawn
            / rows.micros
            * np.bincount(rows.alters, rows.micros)[rows.alters]
            / np.bincount(rows.alters, drawn)[rows.alters]
        )
        results = trial.analyze(changes.observed(trial, factors), [summed(AMOUNT)], ["second_hop"])
        headline, [test] = results.headline(AMOUNT), results.of(AssumptionRow)
        found.append([test.departure.p_value, headline.effect.relative_lift, headline.parts.spillover_lift])
    p_value, lift, spillover = np.median(found, axis=0)
    assert p_value < 0.05 and spillover > 0.8 and abs(lift) < spillover / 5
