"""What the commands print."""

from collections import defaultdict
from types import SimpleNamespace

from egocluster import summary
from support.marts import by_pairs, check, effect, finished


def test_the_interval_beside_a_finding_is_the_one_behind_it():
    row = effect("revenue", 1.0, 0.2, 1.8, finding="unclear", verdict_ci_low=-0.005, verdict_ci_high=0.105)
    printed = next(summary.analysis(SimpleNamespace(marts={"effects": [row], "alter_effects": []})))
    assert "[-0.5%, 10.5%]" in printed


def printed(describe, tables):
    """The lines of a summary, with single spaces."""
    change = SimpleNamespace(marts=defaultdict(list), settings={}, shown=str)
    change.marts |= {name: [defaultdict(lambda: None, row) for row in rows] for name, rows in tables.items()}
    return [" ".join(line.split()) for block in describe(change) for line in block.splitlines()]


def test_a_lift_by_pairs_has_its_three_parts_and_one_total():
    tables = by_pairs() | {"checks": [check("second_hop", "warn", 0.001)]}
    lines = printed(summary.analysis, tables)
    assert lines[2:4] == [
        "parts of the lift variant direct spillover rivalry",
        "revenue treatment 4.0% [3.0%, 6.0%] 9.0% [8.0%, 11.0%] -3.0% [-4.0%, -1.0%]",
    ]
    assert sum("4500" in line for line in lines) == 1
    assert not any("parts" in line for line in printed(summary.analysis, finished()))


def test_the_direct_effect_is_beside_each_detectable_lift():
    whole = "revenue 14.3% 7.1% 3.6%"
    assert printed(summary.design, by_pairs())[-2:] == [whole, "revenue, direct effect 3.6% 1.8% 0.9%"]
    assert printed(summary.design, finished())[-1] == whole
    compared = "\n".join(printed(summary.comparison, by_pairs()))
    assert "mde_rollout of revenue mde_direct" in compared
    assert "150.0% 37.5% recommended" in compared
    assert "mde_direct" not in "\n".join(printed(summary.comparison, finished()))
