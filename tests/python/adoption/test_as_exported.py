"""Another tool's tables in a warehouse, as they are. Each dbt run holds many cases."""

import json

import numpy as np
import pyarrow as pa
import pytest

from support.command import egocluster, mart
from support.exports import EXPORTS, ORDER_COLUMNS, ORDERS, START_MS, settings_for
from support.project import Warehouse
from support.splits import SPLITS
from validation.logs import generated_log

pytestmark = pytest.mark.commands

DAY_MS = 86_400_000
MARKET = generated_log(3000).rows
ORDERED_MS = (
    START_MS + MARKET.days * DAY_MS + np.random.default_rng(0).integers(DAY_MS, size=len(MARKET.days))
)
BUYERS = np.unique(MARKET.alters[MARKET.days >= 0])
ENTERED_MS = np.full(MARKET.alters.max() + 1, 2**62)
np.minimum.at(ENTERED_MS, MARKET.alters[MARKET.days >= 0], ORDERED_MS[MARKET.days >= 0])

# A tenth are treated for three days, and then half. One buyer in seven is in a third arm, which triples its orders.
_CHANCES = np.where(ENTERED_MS < START_MS + 3 * DAY_MS, 0.1, 0.5)
LABELS = np.where(np.random.default_rng(1).random(len(_CHANCES)) < _CHANCES, "On", "off").astype(object)
LABELS[::7] = "other"
LIFTS = np.select([LABELS == "On", LABELS == "other"], [0.3, 2], 0)
DRAWN = BUYERS[LABELS[BUYERS] != "other"]
TESTERS = DRAWN[LABELS[DRAWN] == "off"][:5]

THEIR_ORDERS = pa.table(
    {
        "shop": MARKET.egos + 10**6,
        "ego_id": MARKET.alters,
        "total": MARKET.micros / 1e6 * (1 + LIFTS[MARKET.alters] * (MARKET.days >= 0)),
        "placed": ORDERED_MS,
    }
)
THEIR_NAMES = {"ego_id": "shop", "alter_id": "ego_id", "occurred_at": "placed"}
THEIR_LIST = pa.table(
    {
        "user": [*BUYERS, *DRAWN[:3]],
        "variation": [*LABELS[BUYERS], None, None, None],
        "country": [*BUYERS % 3 * 0.5, 9, 9, 9],
    }
)
THEIR_LOG = pa.table(
    {
        "user": [*BUYERS, *TESTERS],
        "variant": [*LABELS[BUYERS], *["yes"] * 5],
        "nanos": [*ENTERED_MS[BUYERS] * 10**6, *[(START_MS - 3 * DAY_MS) * 10**6] * 5],
    }
)
SETTINGS = {
    "starts_at": "2026-04-01",
    "lookback_days": 28,
    "replays": 199,
    "ego_column": "not_this",
    "variant_names": {False: "control", True: "treatment", 2: "treatment", "b": "Treatment"},
    "columns": {
        "interactions": THEIR_NAMES | {"weight": "total"},
        "events": THEIR_NAMES,
        "alter_assignments": {"alter_id": "user", "variant": "variation", "stratum": "country"},
        "served": {"alter_id": "user", "served_at": "nanos"},
    },
}


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    """A ramp whose times are only in the log, with strata, a third arm, rows with no label and testers' rows."""
    warehouse = Warehouse(tmp_path_factory.mktemp("exported"))
    warehouse.load(
        interactions=THEIR_ORDERS, events=THEIR_ORDERS, alter_assignments=THEIR_LIST, served=THEIR_LOG
    )
    warehouse.run(**SETTINGS, ends_at="2026-04-15")
    return warehouse


def test_the_draw_has_the_alters_of_our_variants_with_their_times_and_strata(exported):
    rows = exported.sql("select alter_id, variant, listed_at_us, stratum from int_egocluster__draft_alters")
    assert {tuple(row.values()) for row in rows} == {
        (
            str(it),
            {"On": "treatment", "off": "control"}[LABELS[it]],
            ENTERED_MS[it] * 1000,
            ["0", "0.5", "1"][it % 3],
        )
        for it in DRAWN
    }


def test_neither_the_ramp_nor_the_third_arm_is_taken_for_the_effect(exported):
    [row] = [it for it in exported.mart("effects") if it["is_headline"]]
    assert row["metric"] == "total", "ids and Unix times are no metrics"
    assert row["relative_ci_low"] < 0.3 < row["relative_ci_high"]
    assert row["alter_test_lift"] == pytest.approx(0.3, abs=0.06)
    assert [name for name, check in exported.checks().items() if check["status"] == "fail"] == []


def test_rows_that_are_left_out_are_counted(exported):
    checks, others = exported.checks(), f"{len(BUYERS) - len(DRAWN)} row(s) with a label that is no variant"
    assert "the last phase is split" in checks["sample_ratio"]["message"]
    assert others in checks["adopted_list"]["message"]
    assert "3 row(s) with no label" in checks["adopted_list"]["message"]
    served = checks["served_as_assigned"]
    assert (served["value"], others in served["message"]) == (0, True)
    assert "5 row(s) from before the start" in served["message"]


@pytest.mark.parametrize(
    "tool", [it if it == "LaunchDarkly" else pytest.param(it, marks=pytest.mark.long) for it in EXPORTS]
)
def test_one_error_has_all_the_vars_that_an_export_needs(warehouse, tool):
    warehouse.load(interactions=ORDERS, events=ORDERS, alter_assignments=EXPORTS[tool].table)
    message = warehouse.refusal("run --select stg_egocluster__interactions stg_egocluster__alter_assignments")
    pasted = json.JSONDecoder().raw_decode(message[message.index('{"') :])[0]
    assert pasted == {f"egocluster_{name}": value for name, value in settings_for(EXPORTS[tool]).items()}


UNIX_TIMES = {
    "seconds": (pa.array([START_MS // 1000], pa.int32()), START_MS * 1000),
    "seconds with a fraction": ([START_MS / 1000 + 0.25], START_MS * 1000 + 250_000),
    "decimal": (pa.array([f"{START_MS}.5"]).cast(pa.decimal128(18, 4)), START_MS * 1000 + 500),
    "nanoseconds": ([START_MS * 10**6 + 999_999], START_MS * 1000 + 999),
    "text": ([f" {START_MS + 250}"], START_MS * 1000 + 250_000),
    "text from before 2001": (["999999999.5"], 999_999_999_500_000),
}


@pytest.mark.parametrize("name", UNIX_TIMES)
def test_unix_times_of_every_unit_and_type(warehouse, name):
    stored, micros = UNIX_TIMES[name]
    warehouse.load(served=pa.table({"alter_id": [1], "variant": ["control"], "ts": stored}))
    warehouse.run("run --select stg_egocluster__served")
    assert warehouse.sql("select served_at_us from stg_egocluster__served") == [{"served_at_us": micros}]


def listing(**days):
    """A list in which the odd alters are treated. Each keyword gives some alters a row on one day."""
    rows = [(alter, alter % 2, day) for alters, day in days.values() for alter in alters]
    alters, arms, offsets = np.transpose(rows)
    return pa.table({"alter_id": alters, "variant": arms, "served_at": START_MS + offsets * DAY_MS})


@pytest.mark.parametrize(
    ("rows", "drawn", "status", "words"),
    [
        ({"test": (range(2, 100), 1), "trial": (range(3), -5)}, 98, "pass", "3 row(s) from before the start"),
        *(
            pytest.param(*case, marks=pytest.mark.long)
            for case in [
                ({"ahead": (range(100), -5), "again": (range(50), 1)}, 100, "pass", "has one variant."),
                (
                    {"ahead": (range(50), -5), "later": (range(50, 100), 1)},
                    100,
                    "warn",
                    "If they were served it then",
                ),
                (
                    {"test": (range(100), 1), "earlier": (range(50), -5)},
                    None,
                    "fail",
                    "the change's own effect",
                ),
            ]
        ),
    ],
)
def test_rows_from_before_the_start_stop_the_run_only_if_they_could_bias_it(
    warehouse, rows, drawn, status, words
):
    warehouse.load(interactions=ORDERS, alter_assignments=listing(**rows))
    command, settings = "run --select +int_egocluster__input_checks", small_settings()
    if status == "fail":
        assert words in warehouse.refusal(command, **settings)
        return
    warehouse.run(command, **settings)
    [check] = warehouse.sql("from int_egocluster__input_checks where check_name = 'adopted_list'")
    assert (check["status"], words in check["message"]) == (status, True)
    assert warehouse.sql("select count(arm) as drawn from stg_egocluster__alter_assignments") == [
        {"drawn": drawn}
    ]


def small_settings():
    return {
        "starts_at": "2026-04-01",
        "columns": {"interactions": ORDER_COLUMNS},
        "variant_names": {0: "control", 1: "treatment"},
    }


@pytest.mark.parametrize(
    "name",
    [it if it == "steady loss in like strata" else pytest.param(it, marks=pytest.mark.long) for it in SPLITS],
)
def test_the_check_judges_a_split_as_the_analysis_does(warehouse, name):
    split = SPLITS[name]
    listed = {"alter_id": np.arange(len(split.arms)), "variant": split.arms, "served_at": split.times}
    if split.strata is not None:
        listed["stratum"] = pa.array(split.strata, mask=split.strata < 0)
    warehouse.load(interactions=ORDERS, alter_assignments=pa.table(listed))
    warehouse.run("run --select +int_egocluster__draft_checks", **small_settings())
    [check] = warehouse.sql("from int_egocluster__draft_checks where check_name = 'sample_ratio'")
    assert check["status"] == split.status, check["message"]


@pytest.mark.long
def test_a_name_that_is_no_variant_is_refused(warehouse):
    warehouse.load(interactions=ORDERS, alter_assignments=listing(test=(range(100), 1)))
    settings = small_settings() | {"variant_names": {0: "control", 1: "tretment"}}
    assert "maps '1' to 'tretment', which is no variant" in warehouse.refusal(**settings)


@pytest.mark.long
def test_files_give_what_the_warehouse_gives(exported, tmp_path):
    for name, table in {"orders": THEIR_ORDERS, "list": THEIR_LIST, "log": THEIR_LOG}.items():
        table.to_pandas().to_csv(tmp_path / f"{name}.csv", index=False)
    folder, orders = tmp_path / "test", tmp_path / "orders.csv"
    settings = SETTINGS | {"variant_names": "{off: control, on: treatment}", "served": tmp_path / "log.csv"}
    inputs = (orders, "--events", orders, "--alter-assignments", tmp_path / "list.csv")
    egocluster("design", *inputs, "--out", folder, **settings, backtest="false")
    egocluster("analyze", folder, ends_at="2026-04-15", columns={"served": SETTINGS["columns"]["served"]})
    assert mart(folder, "experiments")[0]["design_hash"] == exported.mart("experiments")[0]["design_hash"]
    [ours], [theirs] = (
        [it for it in rows if it["is_headline"]]
        for rows in (mart(folder, "effects"), exported.mart("effects"))
    )
    assert ours["relative_ci_low"] == pytest.approx(theirs["relative_ci_low"])
