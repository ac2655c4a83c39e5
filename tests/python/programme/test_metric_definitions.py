"""Filters, distinct counts and windows of days in dbt. Each is held to the column that a user would add in SQL."""

import pytest

from support import shop
from support.project import Warehouse

pytestmark = [pytest.mark.dbt, pytest.mark.commands]

AWKWARD = 'O\'Neil "{{ 1 + 1 }}" {% raw %} \\ --'
DAY = "occurred_at::date - date '2026-03-31'"
PAIRS = {
    "text": ({"column": "amount", "where": {"Channel": AWKWARD}}, "if(channel = $awkward, amount, 0)"),
    "list and range": (
        {
            "aggregate": "count",
            "where": {"channel": ["web", None], "items": {"min": 2, "max": "4", "not": 3}},
        },
        "(coalesce(channel, 'web') = 'web' and items in (2, 4))::integer",
    ),
    "flags": (
        {"column": "amount", "where": {"is_returned": False, "is_gift": True, "channel": {"not": "web"}}},
        "if(not is_returned and is_gift = 'Y' and channel is distinct from 'web', amount, 0)",
    ),
    "range on text": (
        {"column": "amount", "where": {"size": {"min": "9"}, "placed": {"max": "2026-04-03"}}},
        "if(items >= 2 and occurred_at <= '2026-04-03', amount, 0)",
    ),
    "later days": ({"column": "amount", "from_day": 4}, f"if({DAY} >= 4, amount, 0)"),
    "buyers": (
        {"aggregate": "distinct", "column": "alter_id"},
        "(row_number() over "
        "(partition by ego_id, alter_id, occurred_at >= '2026-04-01' order by occurred_at) = 1)::integer",
    ),
    "products": (
        {"aggregate": "distinct", "column": "items", "where": {"channel": "web"}},
        "(channel = 'web' and row_number() over "
        "(partition by ego_id, items, channel, occurred_at >= '2026-04-01' order by occurred_at) = 1)::integer",
    ),
}
OTHERS = [
    {"name": "revenue", "column": "amount", "role": "primary"},
    {"name": "day 3", "column": "amount", "from_day": 3, "to_day": 3},
    {"name": "first days", "column": "amount", "to_day": 3},
    {"name": "misspelt", "column": "amount", "where": {"channel": "Web"}},
    {"name": "sellers", "aggregate": "distinct", "column": "ego_id", "side": "alter"},
]


@pytest.fixture(scope="module")
def analysed(tmp_path_factory):
    """Treated buyers spend 30% more for three days, and then as before."""
    literal = "'" + AWKWARD.replace("'", "''") + "'"
    orders = shop.query(
        f"""
        select
            orders.* replace (if({DAY} > 3, plain.amount, orders.amount) as amount),
            ['web', {literal}, 'app', null][1 + (hash(occurred_at) % 4)::integer] as channel,
            (hash(occurred_at, 1) % 6)::integer as items,
            (items + 7)::varchar as size,
            epoch(occurred_at)::bigint::varchar as placed,
            if(hash(occurred_at, 2) % 2 = 0, 'Y', 'n') as is_gift
        from orders positional join (select amount from plain) as plain
        """,
        plain=shop.orders(0),
    )
    by_hand = ", ".join(f'{sql} as "{name} by hand"' for name, (_, sql) in PAIRS.items())
    events = shop.query(f"select *, {by_hand.replace('$awkward', literal)} from orders", orders=orders)
    metrics = [{"name": name, **metric} for name, (metric, _) in PAIRS.items()]
    metrics += [{"name": f"{name} by hand", "column": f"{name} by hand"} for name in PAIRS]
    warehouse = Warehouse(tmp_path_factory.mktemp("definitions"))
    warehouse.load(interactions=orders, events=events, alter_assignments=shop.buyers())
    warehouse.run(**shop.ADOPTED | {"metrics": metrics + OTHERS, "ends_at": "2026-04-07"})
    return warehouse


def baseline(warehouse, metric):
    return warehouse.sql(f"""
        select ego_id, value from int_egocluster__draft_baseline
        where column_name = '{metric}' and period = 'baseline' and value <> 0 order by all
    """)


@pytest.mark.parametrize("name", ["text", "list and range", "flags", "range on text"])
def test_a_filter_gives_what_its_column_would(analysed, name):
    ours, by_hand = (shop.headline(analysed, metric) for metric in (name, f"{name} by hand"))
    assert baseline(analysed, name) == baseline(analysed, f"{name} by hand") != []
    for figure in ("relative_lift", "relative_ci_low", "control_level", "direct_lift"):
        assert ours[figure] == pytest.approx(by_hand[figure], rel=1e-6)


@pytest.mark.parametrize(
    ("name", "basis"), [("buyers", "pairs"), ("products", "egos"), ("later days", "pairs")]
)
def test_distinct_counts_and_windows_measure_what_their_columns_would(analysed, name, basis):
    ours, by_hand = (shop.headline(analysed, metric) for metric in (name, f"{name} by hand"))
    assert ours["basis"] == basis
    assert ours["control_level"] == pytest.approx(by_hand["control_level"], rel=0.1)
    assert ours["relative_ci_low"] < 0 < ours["relative_ci_high"]


def test_the_baseline_of_a_distinct_count_is_that_count(analysed):
    assert baseline(analysed, "buyers") == analysed.sql("""
        select ego_id, count(distinct alter_id)::double as value from files.events
        where occurred_at >= '2026-03-18' and occurred_at < '2026-04-01' group by all order by all
    """)


def test_both_sides_count_the_same_pairs(analysed):
    totals = {
        row["metric"]: row["control_level"] * row["units"]
        for row in analysed.mart("scorecard")
        if row["control_level"]
    }
    [pairs] = analysed.sql(
        f"select count(distinct (ego_id, alter_id)) as n from files.events where {DAY} between 1 and 6"
    )
    assert [totals["buyers"], totals["sellers"]] == pytest.approx([pairs["n"]] * 2, rel=0.05)


def test_each_day_alone_shows_that_the_effect_was_novelty(analysed):
    days = analysed.sql("from egocluster__effects_by_day where metric = 'revenue' order by day")
    for row, truth in zip(days, [shop.LIFT] * 3 + [0] * 3, strict=True):
        assert (row["daily_ci_low"] or -1) < truth < (row["daily_ci_high"] or 100)
    tested = [row["daily_alter_test_lift"] for row in days]
    assert [sum(tested[:3]) / 3, sum(tested[3:]) / 3] == pytest.approx([shop.LIFT, 0], abs=0.1)
    assert shop.headline(analysed, "first days")["relative_lift"] == pytest.approx(
        days[2]["relative_lift"], abs=0.05
    )
    assert shop.headline(analysed, "day 3")["relative_lift"] == pytest.approx(days[2]["daily_lift"], abs=0.1)
    in_series = analysed.sql(
        "select day from egocluster__effects_by_day where metric = 'later days' order by day"
    )
    assert [row["day"] for row in in_series] == list(range(4, 7))


def test_a_filter_that_no_row_meets_is_no_data_and_not_a_lift_of_zero(analysed):
    assert shop.headline(analysed, "misspelt")["relative_lift"] is None
    assert "misspelt" in shop.warnings(analysed)["metric_data"]


@pytest.mark.parametrize(
    ("where", "cause"),
    [
        ({"chanel": "web"}, "no column 'chanel'"),
        ({"items": "many"}, "the column 'items', which holds numbers, with 'many'"),
        ({"channel": False}, "cannot be compared with false in the where of the metric 'web'"),
    ],
)
def test_a_filter_that_cannot_apply_is_refused_with_its_cause(analysed, tmp_path, where, cause):
    settings = shop.ADOPTED | {"metrics": [{"name": "web", "column": "amount", "where": where}]}
    assert cause in analysed.copy(tmp_path).refusal("run --select stg_egocluster__baseline", **settings)
