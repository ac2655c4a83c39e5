"""Eligible alters, layers and a holdout in one ledger, and a closed experiment that is analysed again."""

import numpy as np
import pytest

from support import shop
from support.project import Warehouse

pytestmark = [pytest.mark.dbt, pytest.mark.commands]

USUAL = {
    **{"as_of": "2026-04-01", "ends_at": "2026-04-15", "starts_at": "2026-04-01", "lookback_days": 14},
    **{
        "horizon_days": 7,
        "weight_column": "amount",
        "iterations": 1,
        "replays": 199,
        "metrics": [shop.REVENUE],
    },
    "analyze": False,
}
LAUNCHING = "run --select +egocluster_ledger_experiments"
IS_ELIGIBLE = "hash(alter_id) % 2 = 0"


def shop_in(folder):
    return Warehouse(folder).load(interactions=shop.orders(0), events=shop.orders(0))


def ids(warehouse, query):
    return {row["alter_id"] for row in warehouse.sql(query)}


def enrolled(warehouse, experiment_id, where="true"):
    return ids(
        warehouse,
        " union ".join(
            f"select alter_id from egocluster_ledger_{table} where experiment_id = '{experiment_id}' and {where}"
            for table in ("alters", "newcomers")
        ),
    )


@pytest.fixture(scope="module")
def halved(tmp_path_factory):
    """Half of the buyers are eligible, and those who are treated spend 30% more. It is closed."""
    warehouse = shop_in(tmp_path_factory.mktemp("eligible"))
    warehouse.load(alters=shop.query(f"select alter_id, {IS_ELIGIBLE} as eligible from buyers"))
    settings = warehouse.settings = USUAL | {"backtest": True, "monitor": True, "newcomers": "coin"}
    warehouse.run(**settings | {"monitor": False}, launch="test")
    is_treated = np.zeros(len(shop.orders()), np.bool_)
    is_treated[[int(name[1:]) for name in enrolled(warehouse, "test", "variant = 'treatment'")]] = True
    warehouse.load(interactions=shop.orders(is_treated=is_treated), events=shop.orders(is_treated=is_treated))
    closing = {"analyze": True, "close": "test", "decision": "ship", "effective_at": "2026-04-14T23:00:00"}
    warehouse.run("run --exclude egocluster.design", **settings | closing)
    return warehouse


def test_an_ineligible_alter_is_never_assigned_nor_added(halved):
    ineligible = ids(halved, "from files.alters where not eligible")
    assert ids(halved, "from egocluster_ledger_newcomers")
    assert not enrolled(halved, "test") & ineligible


def test_a_launch_means_the_eligible_alters_and_the_others_stay_in_the_total(halved):
    [plain] = shop.query(
        f"select sum(amount) as total, sum(amount) filter ({IS_ELIGIBLE}) as eligible from orders "
        "where occurred_at >= '2026-04-01'",
        orders=shop.orders(0),
    ).to_pylist()
    truth, [card] = shop.LIFT * plain["eligible"] / plain["total"], halved.mart("scorecard")
    assert card["relative_ci_low"] < truth < card["relative_ci_high"]
    assert card["direct_lift"] == pytest.approx(truth, abs=0.05)
    assert card["relative_lift"] == pytest.approx(
        sum(card[f"{part}_lift"] for part in ("direct", "spillover", "rivalry"))
    )
    assert card["control_level"] * card["units"] == pytest.approx(plain["total"], rel=0.03)
    assert shop.warnings(halved) == {}


def test_a_closed_experiment_is_analysed_again_beside_its_frozen_results(halved, tmp_path):
    warehouse = halved.copy(tmp_path)
    frozen = (
        "effects",
        "effects_by_day",
        "site_wide_impact",
        "scorecard",
        "decisions",
        "checks",
        "power",
        "monitoring",
    )
    before = {name: warehouse.mart(name) for name in frozen}
    metrics = [shop.REVENUE, shop.RETURNS | {"role": "secondary"}]
    again = {"analyze": True, "reanalyze": True, "metrics": metrics, "ends_at": "2026-04-05"}
    warehouse.run("run --exclude egocluster.design", **halved.settings | again)

    assert {name: warehouse.mart(name) for name in frozen} == before
    returns, revenue = warehouse.mart("reanalyses")
    assert revenue["relative_lift"] == pytest.approx(before["scorecard"][0]["relative_lift"])
    assert (returns["metric"], returns["days"], returns["relative_ci_low"] > 0) == ("returns", 14, True)
    assert revenue["closed_at"] < revenue["computed_at"]


@pytest.fixture(scope="module")
def layered(tmp_path_factory):
    """A holdout, and two experiments that share a layer. The first is ramped. All three have added newcomers twice."""
    warehouse = shop_in(tmp_path_factory.mktemp("layer"))
    warehouse.settings = USUAL | {"newcomers": "coin", "holdout": "held", "monitor": True, "monitor_days": []}
    warehouse.entries = {
        "held": {"variants": {"control": 0.2, "treatment": 0.8}, "iterations": 0, "lookback_days": 28},
        "first": {"layer": "search", "layer_share": 0.4, "traffic": 0.5},
        "second": {"layer": "Search", "layer_share": 0.6, "lookback_days": 7},
    }
    for name, own in warehouse.entries.items():
        warehouse.run(LAUNCHING, **warehouse.settings | own, experiment_id=name, launch=name)
    for night in ("2026-04-07", "2026-04-14"):
        registry = {"experiments": warehouse.entries, "experiment_id": None, "effective_at": night}
        warehouse.run(
            "run --select +egocluster_ledger_newcomers --exclude egocluster.design",
            **warehouse.settings | registry,
        )
    return warehouse


def test_experiments_in_a_layer_never_share_an_alter_and_get_their_shares(layered):
    first, second = (enrolled(layered, name) for name in ("first", "second"))
    assert not first & second
    for name in ("first", "second"):
        assert ids(layered, f"from egocluster_ledger_newcomers where experiment_id = '{name}'")
    shares = layered.sql("""
        select count(*) filter (is_reserved) / count(*) filter (is_eligible) as share
        from egocluster_ledger_audience group by experiment_id order by experiment_id
    """)
    assert [row["share"] for row in shares] == pytest.approx([0.4, 0.6], abs=0.04)


def test_a_share_of_a_layer_is_reserved_in_whole_clusters(layered):
    clusters = layered.sql("""
        with pairs as (
            select ego_id, alter_id, sum(round(amount * 1e6)) as micros from files.interactions
            where occurred_at >= '2026-03-11' and occurred_at < '2026-04-01' group by all
        )
        select count(distinct is_reserved) as kinds
        from (select alter_id, first(ego_id order by micros desc, ego_id) as home from pairs group by all)
        inner join egocluster_ledger_audience using (alter_id)
        where experiment_id = 'first' and is_eligible group by home
    """)
    assert {row["kinds"] for row in clusters} == {1}


def test_later_experiments_take_only_the_treated_alters_of_their_holdout(layered):
    assert enrolled(layered, "held", "variant = 'control'")
    assert enrolled(layered, "first") | enrolled(layered, "second") <= enrolled(
        layered, "held", "variant = 'treatment'"
    )


def test_a_full_layer_is_refused_until_an_experiment_is_closed(layered, tmp_path):
    warehouse, third = (
        layered.copy(tmp_path),
        layered.settings | {"experiment_id": "third", "layer": "search"},
    )
    ledger = warehouse.sql("from egocluster_ledger_experiments order by all")
    message = warehouse.refusal(LAUNCHING, **third, launch="third")
    assert "the layer 'search' is full" in message
    assert "'first', 'second'" in message
    assert warehouse.sql("from egocluster_ledger_experiments order by all") == ledger

    first = layered.settings | layered.entries["first"] | {"experiment_id": "first", "monitor": False}
    warehouse.run(**first, close="first", decision="abort")
    warehouse.run(LAUNCHING, **third, launch="third")
    assert enrolled(warehouse, "third") & enrolled(warehouse, "first")
    assert not enrolled(warehouse, "third") & enrolled(warehouse, "second")


def test_of_two_drafts_that_want_the_same_alters_only_one_launches(tmp_path):
    """One is drafted in a copy of the target, which then learns of the other's launch."""
    settings = USUAL | {"layer": "search", "layer_share": 0.5, "iterations": 0}
    slow, quick = shop_in(tmp_path / "slow"), shop_in(tmp_path / "quick")
    slow.run(LAUNCHING, **settings, experiment_id="slow")
    quick.run(LAUNCHING, **settings, experiment_id="quick", launch="quick")
    tables = [
        row["name"]
        for row in quick.sql("select name from (show tables) where name like 'egocluster_ledger%'")
    ]
    copies = "; ".join(f"insert into {table} from other.{table}" for table in tables)
    slow.execute(f"attach '{quick.database}' as other (read_only); {copies}")
    message = slow.refusal("run --select egocluster.ledger", **settings, experiment_id="slow", launch="slow")
    assert "'quick' was launched in the layer 'search' after this draft was made" in message
