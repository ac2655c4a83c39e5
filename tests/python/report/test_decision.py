"""The words that open the page."""

import re
from datetime import datetime

import pytest

from egocluster.report import render
from egocluster.report.decision import decide
from egocluster.report.findings import findings_of
from egocluster.report.marts import load
from egocluster.verdicts import REASONS
from support import marts
from support.marts import effect, verdict

RISE = effect("revenue", 2.0, 1.0, 3.0)


def read(folder, tables):
    found = load(marts.write(folder, tables), "spring")
    findings = findings_of(found)
    return decide(found, findings), findings


def test_every_verdict_has_a_headline_of_its_own(tmp_path):
    names = {it.verdict for it in REASONS.values()}
    decisions = {
        it: read(tmp_path, marts.designed("launched") | {"decisions": [verdict(it)]})[0] for it in names
    }
    assert len({it.headline for it in decisions.values()}) == len(names)
    assert {name for name, it in decisions.items() if it.tone == "go"} == {"launch", "ship"}


def test_harm_comes_first_and_is_called_harm(tmp_path):
    effects = [
        RISE | {"metric": "clicks", "role": "secondary"},
        RISE,
        effect("risk", 0.1, -3, 3, role="guardrail", finding="unclear"),
        effect("cancellations", 7.6, 5, 9, role="guardrail", direction="down", finding="worse"),
    ]
    _, findings = read(tmp_path, marts.designed("ended") | {"effects": effects})
    assert [(it.effect["metric"], it.word, it.lift) for it in findings] == [
        ("cancellations", "▼ Harm", "+38%"),
        ("revenue", "▲ Gain", "+10%"),
        ("risk", "○ Harm not ruled out", "+0.5%"),
        ("clicks", "▲ Gain", "+10%"),
    ]


def test_a_result_says_its_period_and_whom_it_speaks_for(tmp_path):
    decision, [finding] = read(tmp_path, marts.finished())
    assert decision.scope[0] == "From 1 Apr 2026 to 14 Apr 2026, 14 days."
    assert "the 1,800 egos" in decision.scope[1]
    assert (finding.interval, finding.levels) == ("+5% to +15%", "20.0 → 22.0")
    assert re.match(r"\+4,500 .*\(\+1,800 to \+7,200\).* 45% of it", finding.total)


@pytest.mark.parametrize(
    ("mart", "change"),
    [
        ("site_wide_impact", {"total_ci_low": -5.0}),
        ("site_wide_impact", {"unsupported_weight_share": 0.75}),
        ("effects", {"cap_quantile": 0.99}),
        ("effects", {"finding": "unclear"}),
    ],
)
def test_no_total_is_given_that_means_nothing(tmp_path, mart, change):
    tables = marts.finished()
    tables[mart][0] |= change
    assert read(tmp_path, tables)[1][0].total is None


def test_a_rate_shows_its_levels_and_a_cap_is_named(tmp_path):
    rate = effect("rate", -0.014, -0.02, -0.01, is_ratio=True, control_level=0.101, cap_quantile=0.99)
    _, [finding] = read(tmp_path, marts.designed("ended") | {"effects": [rate]})
    assert (finding.levels, finding.about) == ("10.1% → 8.7%", "primary, the top 1% of values are capped")


def test_an_interim_result_shows_only_the_interval_that_holds(tmp_path):
    effects = [
        RISE | {"is_final": False},
        RISE | {"metric": "b", "is_final": False, "verdict_ci_low": -0.1, "verdict_ci_high": 0.3},
    ]
    _, findings = read(tmp_path, marts.designed("launched") | {"effects": effects})
    assert [it.interval for it in findings] == ["−10% to +30%", "unbounded"]


def test_a_running_experiment_says_as_of_when_and_a_closed_one_what_was_decided(tmp_path):
    running = marts.designed("launched") | {"monitoring": marts.finished()["monitoring"]}
    assert (
        read(tmp_path, running)[0].scope[0] == "Started on 1 Apr 2026, and last measured as of 22 Apr 2026."
    )
    closed = [verdict("ship", closed_at=datetime(2026, 5, 2), decision="drop", decision_note="Too costly.")]
    assert read(tmp_path, marts.finished() | {"decisions": closed})[0].scope[0] == (
        "Closed on 2 May 2026, with the decision to drop. Too costly."
    )


def test_the_first_part_uses_the_user_s_names(tmp_path):
    tables = marts.finished() | {"decisions": [verdict("ship")]}
    page = render(marts.write(tmp_path, tables), "spring", {"ego_name": "<sellers>", "alter_name": "buyers"})
    first = page.partition("<body>")[2].partition("For analysts")[0]
    assert "Few &lt;sellers&gt; met 3 buyers." in first
    assert not re.search(r"\b(ego|alter)s?\b", first)


def test_other_experiments_do_not_count(tmp_path):
    tables = marts.designed()
    for name, rows in marts.finished().items():
        tables[name] = [row | {"experiment_id": "autumn"} for row in rows] + tables.get(name, [])
    assert read(tmp_path, tables)[0].headline == "Ready to launch"


def test_the_ramp_is_shown_only_if_there_was_one(tmp_path):
    def page(*traffic):
        phases = [
            {
                "experiment_id": "spring",
                "phase": n,
                "traffic": it,
                "starts_at": datetime(2026, 4, 1 + n),
                "newcomers": 0,
            }
            for n, it in enumerate(traffic, 1)
        ]
        return render(marts.write(tmp_path, marts.finished() | {"phases": phases}), "spring")

    assert "The ramp" not in page(1.0)
    assert re.search("The ramp.*2 Apr 2026.*>5(.0)?%.*3 Apr 2026.*>100", page(0.05, 1.0), re.DOTALL)
