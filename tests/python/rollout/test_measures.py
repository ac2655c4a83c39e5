"""Distinct counts, windows of days and eligible alters, against plain counts and planted lifts."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from egocluster.analysis.data import Measure, Reach
from egocluster.analysis.measures import Window, adds_up_over_pairs, row_amounts
from egocluster.analysis.results import MetricRow
from egocluster.analysis.settings import Metric
from egocluster.graph.design import Rules
from support.estimated import rollout_of
from validation import changes, everyday
from validation.logs import AMOUNT, ORDERS, generated_log
from validation.trials import summed, trials

FINAL = Reach(14, is_final=True)


@pytest.fixture(scope="module")
def products(drawn):
    """Pairs whose one measure is one of five products, or none."""
    rows = drawn[0].log.later
    return (
        drawn[0]
        .observations(rows, {"product": np.random.default_rng(0).integers(6, size=len(rows.egos))})
        .pairs
    )


@pytest.mark.parametrize("side", ["ego", "alter"])
@pytest.mark.parametrize(
    ("aggregate", "counted"), [("distinct", "product"), ("days_active", "day"), ("any", "owner")]
)
@pytest.mark.parametrize("each_day_anew", [False, True])
def test_the_rows_add_up_to_a_plain_count_on_every_day(products, side, aggregate, counted, each_day_anew):
    owners = products.egos if side == "ego" else products.alter_keys
    amounts = row_amounts(
        products, "product", Measure(aggregate, FINAL, 3, 9), side, each_day_anew=each_day_anew
    )
    table = pd.DataFrame(
        {"owner": owners, "day": products.days, "product": products.amounts["product"], "added": amounts}
    )
    for day in (2, 5, 14):
        so_far = table[table.day.between(day if each_day_anew else 1, day)]
        plain = so_far[so_far.day.between(3, 9) & (so_far["product"] > 0)].groupby("owner")[counted].nunique()
        ours = so_far.groupby("owner").added.sum()
        assert ours.to_numpy() == pytest.approx(plain.reindex(ours.index, fill_value=0).to_numpy())


def test_only_values_that_belong_to_one_pair_are_measured_by_pairs(products):
    def is_by_pairs(values, side):
        return adds_up_over_pairs(
            replace(products, amounts={"key": values * 1.0}), "key", Measure("distinct", FINAL), side
        )

    assert is_by_pairs(products.alter_keys + 1, "ego")
    assert is_by_pairs(products.egos + 1, "alter")
    assert is_by_pairs(np.arange(len(products.egos)) + 1, "ego")
    assert not is_by_pairs(products.amounts["product"], "ego")


@pytest.mark.parametrize("study", [everyday.distinct_alters, everyday.half_eligible, everyday.in_a_layer])
def test_the_lift_is_that_of_a_launch(study):
    row = study(everyday.World.planted_on(generated_log(2500)), 24)
    assert row["median estimate"].value == pytest.approx(row["truth"].value, abs=0.05)
    assert row["covered"].value > 0.9


def test_a_window_in_a_ramp_is_sized_by_its_own_traffic():
    log, gains = generated_log(2500), []
    for trial in trials(log, log.population(), 8, [(0, 0.1), (7, 1)]):
        seen = changes.larger(trial, 0.4 * (log.later.days >= 7))
        seen = replace(seen, measures={key: Measure("sum", FINAL, from_day=8) for key in seen.measures})
        results = trial.analyze(seen, [summed(AMOUNT), summed(changes.UNTOUCHED)])
        planted, plain = (results.headline(name).effect.relative_lift for name in (AMOUNT, changes.UNTOUCHED))
        gains.append((1 + planted) / (1 + plain) - 1)
    assert np.median(gains) == pytest.approx(0.4, abs=0.03)


def test_a_metric_waits_for_its_first_day_and_is_final_after_its_last(drawn):
    seen, so_far = changes.larger(drawn[0]), Reach(5, is_final=False)
    measures = {
        AMOUNT: Measure("sum", so_far, from_day=8),
        changes.UNTOUCHED: Measure("sum", so_far, to_day=3),
    }
    results = drawn[0].analyze(replace(seen, reach=so_far, measures=measures))
    waiting, over = results.headline(AMOUNT), results.headline(changes.UNTOUCHED)
    assert (waiting.effect.relative_lift, waiting.effect.note) == (
        None,
        "The data do not reach the metric's from_day yet.",
    )
    assert all(row.has_data for row in results.of(MetricRow))
    assert (over.subject.days, over.subject.is_final) == (3, True)


def test_by_egos_a_response_to_exposure_is_not_overstated_where_exposure_is_low():
    """Each ego's outcome is its baseline times 1 + 0.4 x exposure, so there is next to no noise."""
    log = generated_log(2500)
    log = replace(log, is_reserved=np.arange(log.n_alters) % 2 == 0)
    [trial] = trials(log, population := log.population(), 1)
    seen, n_egos = changes.larger(trial, 0), population.graph.n_egos
    treated, everyone = (
        np.bincount(seen.pairs.egos, seen.pairs.micros * part)[:n_egos] for part in (seen.pairs.arms, 1)
    )
    outcome = population.baseline.latest[AMOUNT] * (1 + 0.4 * treated / np.maximum(everyone, 1))
    results = trial.analyze(
        replace(seen, measures={}, outcomes={AMOUNT: outcome}), [Metric(name=AMOUNT, numerator=AMOUNT)]
    )
    reached = population.baseline.latest[AMOUNT] @ (everyone > 0) / population.baseline.latest[AMOUNT].sum()
    assert results.headline(AMOUNT).effect.relative_lift == pytest.approx(0.4 * reached, abs=0.02)


@pytest.mark.parametrize("shares", [(0.5, 0.5), (0.4, 0.3, 0.3)])
@pytest.mark.parametrize(
    "fields", [{}, {"denominator": ORDERS}, {"cap_quantile": 0.9}, {"scale": "absolute"}]
)
def test_the_days_add_up_to_the_headline(shares, fields):
    """The series has a pass of its own over the rows, so this holds the two ways of summing to each other."""
    log, metric = generated_log(600), summed(AMOUNT, **fields)
    [trial] = trials(log, log.population(Rules(shares=shares), newcomers="coin"), 1)
    rollout = rollout_of(trial, changes.larger(trial), metric)
    whole = rollout.measurement(metric)
    series = rollout.by_day(metric, whole)
    tolerance = 0.1 if metric.denominator else 1e-3
    for last, overall in zip(series.so_far[-1], whole.estimates, strict=True):
        assert last.coefficient == pytest.approx(overall.coefficient, rel=tolerance)
        assert last.errors == pytest.approx(overall.errors, abs=tolerance * overall.errors.std())
        assert vars(last.totals) == pytest.approx(vars(overall.totals), rel=tolerance)
    if not fields:
        third = rollout.pairs.measurement(metric, Window(3, 3)).estimates[0].of_alters
        assert series.alone[2][0].of_alters.coefficient == pytest.approx(third.coefficient, rel=tolerance)
