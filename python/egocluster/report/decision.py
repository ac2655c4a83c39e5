"""The opening of the page: what to conclude, in plain words, and what limits it."""

from dataclasses import dataclass
from typing import Literal

from egocluster.report import figures
from egocluster.report.findings import Finding, Verdict
from egocluster.report.marts import Marts, Row
from egocluster.report.vocabulary import check_title

_MOST_NAMED = 3
_SITE_WIDE_ONLY = "unsupported_population"


@dataclass(frozen=True)
class Decision:
    tone: Literal["go", "neutral", "caution", "stop"]
    headline: str
    reasons: list[str]
    cautions: list[str]


def decide(marts: Marts, findings: list[Finding]) -> Decision:
    if findings:
        return _on_results(marts, findings)
    return _on_draft(marts) if marts.experiment["state"] == "draft" else _while_running(marts)


def _on_draft(marts: Marts) -> Decision:
    failed, fading = marts.rows("checks", status="fail"), _fading(marts)
    cautions = _warnings(marts)
    if failed:
        return Decision("stop", "Not ready to launch", _messages(failed), [*fading, *cautions])
    if not marts.rows("checks") or marts.selected is None:
        return Decision("caution", "Not ready to launch", ["The design has not been checked."], cautions)
    if fading:
        return Decision("caution", "Think twice before launching", [*fading, *_design(marts)], cautions)
    persistence = marts.row("checks", check_name="exposure_persistence")
    if persistence is None or persistence["value"] is None:
        cautions.append(
            "It is not known whether these relationships repeat, and the design only works if they do. "
            "A history of dated interactions lets the backtest find out."
        )
    if cautions:
        return Decision("caution", "Ready to launch, with cautions", _design(marts), cautions)
    return Decision("go", "Ready to launch", _design(marts), [])


def _while_running(marts: Marts) -> Decision:
    failed, cautions = marts.rows("checks", status="fail"), [*_fading(marts), *_warnings(marts)]
    stage = "Ended" if marts.experiment["state"] == "ended" else "Launched"
    reasons = [*_messages(failed), *_drift(marts), "There are no results until outcomes are analysed."]
    if failed:
        return Decision("stop", f"{stage}, but a check fails", reasons, cautions)
    return Decision("caution" if cautions else "neutral", f"{stage}, with no results yet", reasons, cautions)


def _on_results(marts: Marts, findings: list[Finding]) -> Decision:
    failed = [row for row in marts.rows("checks", status="fail") if row["check_name"] != _SITE_WIDE_ONLY]
    fading, state = _fading(marts), marts.experiment["state"]
    cautions = _messages(marts.rows("checks", status="fail", check_name=_SITE_WIDE_ONLY)) + _warnings(marts)
    if failed:
        return Decision("stop", "Do not rely on these results", _messages(failed) + fading, cautions)
    if state == "launched":
        cautions.append(
            "The experiment is not marked as ended. The intervals hold for one look at the planned end, "
            "not for checking until something shows."
        )

    reasons, is_doubtful = [*fading, *_scope(marts)], bool(fading)
    if moved := _moved(findings):
        headline = f"The change {moved}"
    elif all(finding.verdict is Verdict.UNSIZED for finding in findings):
        headline, is_doubtful = "This experiment cannot measure the effect", True
    elif fading:
        headline = "Inconclusive: an effect could have been missed"
    else:
        headline = "No clear effect was found"
        reasons.insert(0, "That is not proof of no effect: any size within the intervals is still possible.")
    if state == "draft":
        unlaunched = (
            "This design was never launched. The results hold only if these very variants were served."
        )
        return Decision("caution", f"{headline} (provisional)", [unlaunched, *reasons], cautions)
    return Decision("caution" if is_doubtful else "neutral", headline, reasons, cautions)


def _scope(marts: Marts) -> list[str]:
    selected = marts.selected
    if selected is None:
        return []
    return [
        "Each effect compares treating all of an ego's alters with treating none. It was measured on "
        f"{figures.count(selected['egos'])} egos: {figures.percent(selected['ego_coverage'])} of them all, "
        f"with {figures.percent(selected['weight_coverage'])} of the activity."
    ]


def _moved(findings: list[Finding]) -> str:
    clauses = []
    for verdict in (Verdict.RAISED, Verdict.LOWERED):
        names = [finding.metric for finding in findings if finding.verdict is verdict]
        if len(names) > _MOST_NAMED:
            clauses.append(f"{verdict.value} {len(names)} metrics")
        elif names:
            clauses.append(
                f"{verdict.value} {' and '.join(filter(None, (', '.join(names[:-1]), names[-1])))}"
            )
    return ", and ".join(clauses)


def _design(marts: Marts) -> list[str]:
    selected = marts.selected
    if selected is None:
        return []
    reasons = [
        f"The design measures {figures.count(selected['egos'])} egos "
        f"({figures.percent(selected['ego_coverage'])} of all, with "
        f"{figures.percent(selected['weight_coverage'])} of the activity) and assigns "
        f"{figures.count(selected['alters'])} alters. {figures.percent(selected['loss_rate'])} of those "
        "egos' activity spills over to the other variant."
    ]
    powers = [
        row
        for metric in marts.metrics("power")
        for row in marts.rows("power", metric=metric, iteration=selected["iteration"])
        if row["mde"] is not None
    ]
    if not powers:
        why = (
            "the baseline gives no figure" if marts.rows("power") else "that takes a baseline of the metrics"
        )
        return [*reasons, f"How small an effect it can detect is unknown: {why}."]
    sizes = ", or ".join(
        f"{figures.percent(row['mde_relative']) if row['mde_relative'] else figures.number(row['mde'])} "
        f"in {row['metric']}"
        for row in powers[:_MOST_NAMED]
    )
    chance = figures.percent(powers[0]["power"])
    return [
        *reasons,
        f"It would detect a change of {sizes}, {chance} of the time. A smaller one may well be missed.",
    ]


def _drift(marts: Marts) -> list[str]:
    days = marts.rows("monitoring", graph="rolling", scenario="network_alters")
    days = [row for row in days if row["loss_rate"] is not None]
    if len(days) < 2:
        return []
    return [
        f"Spillover has gone from {figures.percent(days[0]['loss_rate'])} on day {days[0]['day']} to "
        f"{figures.percent(days[-1]['loss_rate'])} on day {days[-1]['day']}."
    ]


def _is_fading(check: Row) -> bool:
    return check["check_name"] == "exposure_persistence" and check["value"] is not None


def _fading(marts: Marts) -> list[str]:
    return [
        f"Only {figures.percent(max(check['value'], 0))} of the designed difference between the variants "
        "carries over to later interactions. These relationships do not repeat enough, so a change that acts "
        "through new interactions can look smaller than it is, or be missed."
        for check in marts.rows("checks", status="warn")
        if _is_fading(check)
    ]


def _warnings(marts: Marts) -> list[str]:
    titles = [
        check_title(row["check_name"]) for row in marts.rows("checks", status="warn") if not _is_fading(row)
    ]
    if not titles:
        return []
    return [f"Read the {'warning' if len(titles) == 1 else 'warnings'} under Checks: {', '.join(titles)}."]


def _messages(checks: list[Row]) -> list[str]:
    return [f"The check “{check_title(row['check_name'])}” fails. {row['message']}" for row in checks]
