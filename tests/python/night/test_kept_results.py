"""A result that is built on what earlier nights kept equals one that is worked out afresh."""

import os
import time
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pytest

from egocluster.analysis.analyze import EVERYTHING
from egocluster.analysis.keeping import Array
from egocluster.analysis.results import cells_of
from egocluster.dbt_models.cache import UNUSED_SECONDS, LaunchCache, delete_unused
from egocluster.user_cache import CACHE_VARIABLE
from support import shop
from support.night import FIRST_DAYS, ORDERS, night
from validation import changes
from validation.logs import AMOUNT, generated_log
from validation.logs import ORDERS as COUNT
from validation.trials import summed, trials
from warehouses.marts import assert_same

RESULTS = (
    "effects",
    "effects_by_day",
    "effects_by_size",
    "segment_effects",
    "site_wide_impact",
    "monitoring",
    "power",
)


def assert_as_fresh(warehouse, monkeypatch, **settings):
    fresh = warehouse.copy(warehouse.folder.parent / "fresh")
    night(warehouse, **settings)
    monkeypatch.setenv("EGOCLUSTER_LAUNCH_CACHE", str(fresh.folder / "cache"))
    fresh.execute(
        "drop table egocluster_replays; drop table int_egocluster__backtest; drop table int_egocluster__later_graphs"
    )
    night(fresh, **settings)
    assert_same(warehouse, fresh, RESULTS, 1e-9)


ROWS = {
    "corrected": f"select * replace (if(occurred_at::date = '2026-03-20', 'b1', alter_id) as alter_id) {FIRST_DAYS}",
    "late": f"{FIRST_DAYS} union all from orders where occurred_at::date = '2026-04-03' and ego_id like '%7'",
    "reweighed": f"select * replace (amount * if(occurred_at::date = '2026-04-02', 1.5, 1) as amount) {FIRST_DAYS}",
    "deleted": f"{FIRST_DAYS} and not (occurred_at::date = '2026-04-05' and ego_id like '%7')",
}


@pytest.mark.dbt
@pytest.mark.parametrize(
    "case", [pytest.param(case, marks=[] if case == "corrected" else pytest.mark.long) for case in ROWS]
)
def test_changed_rows_of_a_finished_day_count(launched, monkeypatch, case):
    before = launched.mart("monitoring")
    assert_as_fresh(launched.load(interactions=shop.query(ROWS[case])), monkeypatch)
    assert launched.mart("monitoring") != before


CHANGES = [
    {"metrics": [shop.REVENUE | {"cap_quantile": 0.9}, ORDERS]},
    {
        "metrics": [
            ORDERS | {"name": "revenue"},
            {"name": "basket", "numerator": "amount", "denominator": "revenue"},
        ]
    },
    {"metrics": [shop.REVENUE | {"scale": "absolute"}, {"name": "active", "aggregate": "any"}]},
    *({"alpha": 0.2}, {"power": 0.5}, {"replays": 299}, {"missing_outcome": "zero"}, {"edges": "fixed"}),
    *({"exposure_graph": "since_start"}, {"min_stratum_egos": 50}, {"segments": ["total_weight"]}),
    *({"monitor_days": [3, 7]}, {"starts_at": "2026-04-02T06:00"}, {"ends_at": "2026-04-06"}),
    {"traffic": 0.5, "effective_at": "2026-04-04"},
]


@pytest.mark.long
@pytest.mark.parametrize("change", CHANGES, ids=lambda change: next(iter(change)))
def test_each_setting_that_is_changed_counts(launched, monkeypatch, change):
    assert_as_fresh(launched, monkeypatch, **change)


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv(CACHE_VARIABLE, str(tmp_path))
    return lambda: LaunchCache.of("a launch")


def assert_analysis_as_fresh(trial, observations, metrics, cache):
    def rows(**keeping):
        population = replace(trial.log.population(newcomers=trial.population.newcomers), **keeping)
        analysed = replace(trial, launch=replace(trial.launch, population=population))
        return [list(cells_of(row)) for row in analysed.analyze(observations, metrics, EVERYTHING).rows]

    assert rows(keeper=cache()) == rows()


def test_an_analysis_finds_nothing_that_was_kept_for_other_observations_or_settings(cache):
    log = generated_log(300)
    [trial] = trials(log, log.population(), 1)
    seen, amount = changes.larger(trial), summed(AMOUNT)
    cases = [
        (seen, [amount]),
        (replace(seen, pairs=seen.pairs.only(seen.pairs.days < 9)), [amount]),
        (replace(seen, phases=[(0, 0.5), (3, 1)]), [amount]),
        (replace(seen, phases=[(0, 0.5), (6, 1)]), [amount]),
        (seen, [summed(COUNT, name=AMOUNT)]),
        (seen, [summed(AMOUNT, scale="absolute")]),
    ]
    fits = []
    for observations, metrics in cases:
        assert_analysis_as_fresh(trial, observations, metrics, cache)
        fits.append(len(list(cache().folder.glob("replay fit.*"))))
    # A ramp has a fit for each of its two levels, and one for their mix over the whole period.
    assert fits == [1, 1, 4, 5, 5, 5]


@pytest.mark.parametrize("rule", ["coin", "follow"])
def test_an_analysis_finds_nothing_that_was_kept_for_other_newcomers(cache, rule):
    log = generated_log(300)
    [trial] = trials(log, log.population(newcomers=rule), 1)
    fields = ("newcomer_keys", "newcomer_arms", "newcomer_days", "followed_egos")
    earlier = replace(trial, **{name: getattr(trial, name)[trial.newcomer_days < 7] for name in fields})
    delayed = replace(trial, newcomer_days=trial.newcomer_days + 2)
    assert 0 < len(earlier.newcomer_keys) < len(trial.newcomer_keys)
    for enrolled in (earlier, trial, delayed):
        assert_analysis_as_fresh(enrolled, changes.larger(enrolled), [summed(AMOUNT)], cache)


def numbers(cache, key, count):
    return list(cache.keep("numbers", key, Array, lambda: Array(np.arange(count))).values)


DAMAGES = {
    "deleted": os.unlink,
    "emptied": lambda file: os.truncate(file, 0),
    "cut short": lambda file: os.truncate(file, file.stat().st_size - 2),
    "changed": lambda file: file.write_bytes(file.read_bytes()[:-2] + b"11"),
}


@pytest.mark.parametrize("damage", DAMAGES)
@pytest.mark.parametrize("name", ["values.npy", "checksums.json"])
def test_a_damaged_value_is_worked_out_again(cache, name, damage):
    assert numbers(cache(), "a", 3) == numbers(cache(), "a", 4) == [0, 1, 2]
    DAMAGES[damage](*cache().folder.glob(f"*/{name}"))
    assert numbers(cache(), "a", 2) == numbers(cache(), "a", 4) == [0, 1]


def test_a_table_with_a_changed_number_is_worked_out_again(cache):
    def kept(number):
        return cache().keep_table("table", (), lambda: pa.table({"n": [number]}))["n"].to_pylist()

    assert kept(123456789) == kept(1) == [123456789]
    [file] = cache().folder.glob("*/table.arrow")
    file.write_bytes(file.read_bytes().replace((123456789).to_bytes(8, "little"), bytes(8)))
    assert kept(1) == [1]


def test_what_is_no_longer_used_is_deleted_and_the_rest_is_private(cache):
    numbers(cache(), "a", 1)
    numbers(tonight := cache(), "b", 2)
    tonight.tidy()
    assert (numbers(cache(), "a", 3), numbers(cache(), "b", 3)) == ([0, 1, 2], [0, 1])
    delete_unused()
    assert tonight.folder.stat().st_mode & 0o077 == 0
    os.utime(tonight.folder, (time.time() - UNUSED_SECONDS - 1,) * 2)
    delete_unused()
    assert not tonight.folder.exists()


def test_a_cache_that_cannot_be_written_keeps_nothing(cache, tmp_path):
    (tmp_path / "launches").touch()
    assert (numbers(cache(), "a", 1), numbers(cache(), "a", 2)) == ([0], [0, 1])
