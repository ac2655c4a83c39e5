"""The simulated market keeps its own rules, and its cases interfere where they are meant to."""

from functools import cache

import numpy as np
import pytest

from validation.logs import Rows
from validation.market import ADVERSE_CASES, CASES, RESTOCK_DAYS, Flags, Market

N_SELLERS, N_BUYERS = 900, 3000
HARMFUL = ("exploring", "small sellers")
WITHOUT_INTERFERENCE = ("checkout", "exploring", "small sellers", "no change", "no change, with stock")
COINS = np.random.default_rng(1).random(N_BUYERS) < 0.5


@cache
def small_market(name: str) -> Market:
    return Market(CASES[name], N_SELLERS, N_BUYERS)


def everyone(market: Market) -> Flags:
    return np.ones(len(market.visits.days), np.bool_)


def are_equal(first: Rows, second: Rows) -> bool:
    return all(map(np.array_equal, vars(first).values(), vars(second).values()))


@pytest.mark.parametrize("name", CASES)
def test_a_run_with_nobody_treated_is_the_log_whatever_ran_before(name: str) -> None:
    market = small_market(name)
    market.run(everyone(market))
    assert are_equal(market.run(~everyone(market)), market.log.later)


@pytest.mark.parametrize("name", CASES)
def test_the_truth_has_the_expected_sign(name: str) -> None:
    expected = 0 if name.startswith("no change") else -1 if name.startswith(HARMFUL) else 1
    assert np.sign(small_market(name).truth) == expected


@pytest.mark.parametrize("name", CASES)
def test_control_buyers_feel_the_treatment_of_others_only_through_stock_or_reactions(name: str) -> None:
    market = small_market(name)
    mixed, untreated = market.run(COINS[market.visits.alters]), market.log.later
    is_unmoved = are_equal(mixed.only(~COINS[mixed.alters]), untreated.only(~COINS[untreated.alters]))
    assert is_unmoved == (name in WITHOUT_INTERFERENCE)


@pytest.mark.parametrize("name", [name for name, case in CASES.items() if case.has_stock])
def test_sellers_sell_out_and_never_exceed_their_stock(name: str) -> None:
    market = small_market(name)
    rows = market.log.rows.within(-42, 0).plus(market.run(everyone(market)))
    for first in range(-42, 14, RESTOCK_DAYS):
        sold = np.bincount(rows.within(first, first + RESTOCK_DAYS).egos, minlength=N_SELLERS)
        assert (sold <= market.stock).all()
        assert 0.1 < (sold == market.stock).mean() < 0.9


def test_logs_have_the_same_name_exactly_when_they_have_the_same_rows() -> None:
    logs = [small_market(name).log for name in CASES]
    logs.append(Market(CASES["checkout"], N_SELLERS, N_BUYERS, seed=1).log)
    for first in logs:
        for second in logs:
            assert (first.name == second.name) == are_equal(first.rows, second.rows)


def test_the_log_spans_its_days_and_counts_everyone() -> None:
    log = small_market("no change").log
    assert (log.rows.days.min(), log.rows.days.max(), log.lookback, log.horizon) == (-42, 13, 28, 14)
    assert (log.n_egos, log.n_alters) == (N_SELLERS, N_BUYERS)


def test_many_later_orders_repeat_a_pair_and_many_do_not() -> None:
    log = small_market("no change").log
    known, later = (rows.egos * N_BUYERS + rows.alters for rows in (log.rows.within(-28, 0), log.later))
    assert 0.3 < np.isin(later, known).mean() < 0.8


@pytest.mark.parametrize("name", ADVERSE_CASES)
def test_a_buyer_test_misses_the_truth_of_an_adverse_case(name: str) -> None:
    market = small_market(name)
    # Each buyer is treated in one run and is a control in the other, which cancels the luck of the coins.
    spend = np.zeros(2)
    for coins in (COINS, ~COINS):
        orders = market.run(coins[market.visits.alters])
        spend += np.bincount(coins[orders.alters], orders.micros)
    assert abs(spend[1] / spend[0] - 1 - market.truth) > 0.03


def test_a_flag_for_each_buyer_is_refused() -> None:
    with pytest.raises(ValueError, match="a flag for each of"):
        small_market("checkout").run(COINS)
