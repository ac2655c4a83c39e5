"""The words that open the page."""

from pathlib import Path

import pytest

from egocluster.report.decision import Decision, decide
from egocluster.report.findings import Finding, findings_of
from egocluster.report.marts import load
from support import marts
from support.marts import Row, Tables, check, effect

FADING = check("exposure_persistence", "warn", 0.03)
UNFAIR = check("sample_ratio", "fail", 0.0, "200 against 0.")
LASTING = check("exposure_persistence", "pass", 0.8)
NOTHING = effect("clicks", 0.5, -1.0, 2.0, p_adjusted=0.5)
RISE = effect("revenue", 2.0, 1.0, 3.0)


def read(folder: Path, tables: Tables) -> tuple[Decision, list[Finding]]:
    found = load(marts.write(folder, tables), "spring")
    findings = findings_of(found)
    return decide(found, findings), findings


@pytest.mark.parametrize(
    ("state", "checks", "effects", "headline", "words"),
    [
        ("draft", [LASTING], [], "Ready to launch", "1,600 egos (80% of all, with 70% of the activity)"),
        ("draft", [LASTING, check("balance", "warn")], [], "Ready to launch, with cautions", "Balance"),
        ("draft", [check("sample_ratio", "pass")], [], "Ready to launch, with cautions", "not known whether"),
        ("draft", [check("exposure_persistence", "warn")], [], "Ready to launch, with cautions", "not known"),
        ("draft", [FADING], [], "Think twice before launching", "Only 3% of"),
        ("draft", [FADING, UNFAIR], [], "Not ready to launch", "200 against 0."),
        ("draft", [], [], "Not ready to launch", "not been checked"),
        ("launched", [FADING], [], "Launched, with no results yet", "Only 3% of"),
        ("ended", [UNFAIR], [], "Ended, but a check fails", "200 against 0."),
        ("ended", [], [RISE, NOTHING], "The change raised revenue", "1,600 egos"),
        (
            "ended",
            [],
            [RISE, effect("returns", -2, -3, -1)],
            "The change raised revenue, and lowered returns",
            "",
        ),
        ("ended", [], [RISE | {"metric": name} for name in "abc"], "The change raised a, b and c", ""),
        ("ended", [], [RISE | {"metric": name} for name in "abcd"], "The change raised 4 metrics", ""),
        ("launched", [], [RISE], "The change raised revenue", "not marked as ended"),
        ("ended", [FADING], [RISE], "The change raised revenue", "smaller than it is"),
        (
            "ended",
            [check("unsupported_population", "fail")],
            [RISE],
            "The change raised revenue",
            "Site-wide",
        ),
        ("draft", [], [RISE], "The change raised revenue (provisional)", "never launched"),
        ("ended", [UNFAIR], [RISE], "Do not rely on these results", "200 against 0."),
        ("ended", [], [NOTHING], "No clear effect was found", "not proof"),
        ("ended", [], [RISE | {"p_adjusted": 0.2}], "No clear effect was found", "not proof"),
        ("ended", [FADING], [NOTHING], "Inconclusive: an effect could have been missed", "Only 3% of"),
        ("ended", [], [effect("a", 9.0, None, None)], "This experiment cannot measure the effect", ""),
        ("ended", [], [effect("a", 9.0, 1.0, float("inf"))], "This experiment cannot measure the effect", ""),
        ("ended", [], [effect("a", None, None, None)], "This experiment cannot measure the effect", ""),
    ],
)
def test_headline(
    tmp_path: Path, state: str, checks: list[Row], effects: list[Row], headline: str, words: str
) -> None:
    decision, _ = read(tmp_path, marts.designed(state) | {"checks": checks, "effects": effects})
    assert decision.headline == headline
    assert words in " ".join(decision.reasons + decision.cautions)
    assert (decision.tone == "go") == (headline == "Ready to launch")


def test_a_draft_quotes_the_detectable_effect_of_the_selected_iteration(tmp_path: Path) -> None:
    decision, _ = read(tmp_path, marts.designed() | {"power": marts.finished()["power"]})
    assert "10% in revenue" in decision.reasons[-1]


def test_a_finding_has_its_interval_and_what_the_site_wide_figure_leaves_out(tmp_path: Path) -> None:
    _, [finding] = read(tmp_path, marts.finished())
    assert finding.figure == "+10%"
    assert "95% interval is +5% to +15%" in finding.in_experiment
    for words in ("+4,500 in total", "+1,800 to +7,200", "leaves out 10% of egos, who have 45%"):
        assert words in str(finding.site_wide)


def test_the_baseline_adjusted_row_is_the_headline_even_when_it_finds_less(tmp_path: Path) -> None:
    effects = [RISE, NOTHING | {"metric": "revenue", "adjustment": "cuped"}]
    decision, _ = read(tmp_path, marts.designed("ended") | {"effects": effects})
    assert decision.headline == "No clear effect was found"


def test_the_analysis_own_alpha_sets_the_level_and_the_verdict(tmp_path: Path) -> None:
    effects = [RISE | {"alpha": 0.1, "p_adjusted": 0.08}]
    decision, [finding] = read(tmp_path, marts.designed("ended") | {"effects": effects})
    assert (decision.headline, finding.level) == ("The change raised revenue", "90%")


def test_no_percentage_is_quoted_when_its_interval_is_open(tmp_path: Path) -> None:
    _, [finding] = read(tmp_path, marts.designed("ended") | {"effects": [RISE | {"relative_ci_high": None}]})
    assert finding.figure == "+2.00"


def test_other_experiments_do_not_count(tmp_path: Path) -> None:
    tables = marts.designed()
    for name, rows in (marts.finished() | {"checks": [UNFAIR]}).items():
        tables[name] = [row | {"experiment_id": "autumn"} for row in rows] + tables.get(name, [])
    assert read(tmp_path, tables)[0].headline == "Ready to launch"
