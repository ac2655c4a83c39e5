"""The opening of the page: the verdict of the mart `decisions`, and what the results cover."""

from dataclasses import dataclass
from datetime import timedelta
from typing import Literal

from egocluster.report import figures
from egocluster.report.findings import Finding
from egocluster.report.marts import Marts
from egocluster.verdicts import REASONS

Tone = Literal["go", "neutral", "caution", "stop"]

_VERDICTS: dict[str, tuple[Tone, str]] = {
    "launch": ("go", "Ready to launch"),
    "do_not_launch": ("stop", "Do not launch"),
    "analyze": ("neutral", "Ready to analyse"),
    "scheduled": ("neutral", "Scheduled"),
    "paused": ("caution", "Paused"),
    "not_monitored": ("caution", "Running, but never monitored"),
    "healthy": ("neutral", "Running, and healthy"),
    "unhealthy": ("stop", "Running, but broken"),
    "ship": ("go", "Ship it"),
    "do_not_ship": ("stop", "Do not ship"),
    "inconclusive": ("caution", "Inconclusive"),
}
_BY_NEXT_STEP: dict[str, tuple[Tone, str]] = {
    REASONS["degraded"].next_step: ("caution", "Running, but degraded"),
    REASONS["ended"].next_step: ("neutral", "Ended, and waiting for results"),
    REASONS["ended_short"].next_step: ("caution", "Ended, with data missing"),
    REASONS["not_launched"].next_step: ("caution", "Not launched"),
    REASONS["nothing_learned"].next_step: ("caution", "Nothing could be learned"),
}
"""Headlines for the reasons that their verdict's own would not fit."""


@dataclass(frozen=True)
class Decision:
    tone: Tone
    headline: str
    reason: str
    next_step: str
    scope: list[str]
    """The period, and whom the figures speak for."""


def decide(marts: Marts, findings: list[Finding]) -> Decision:
    [row], status = marts.rows("decisions"), marts.experiment["status"]
    tone, headline = _BY_NEXT_STEP.get(row["next_step"]) or _VERDICTS[row["verdict"]]
    if status in ("scheduled", "paused"):
        headline = headline.replace("Running", status.capitalize())
    scope = _of_results(marts, findings) if findings else _of_design(marts)
    if closed_at := row.get("closed_at"):
        decided = f", with the decision to {row['decision']}" if row["decision"] else ""
        scope.insert(0, f"Closed on {figures.day(closed_at)}{decided}. {row['decision_note'] or ''}".strip())
    return Decision(tone, headline, str(row["reason"]), str(row["next_step"]), scope)


def _of_results(marts: Marts, findings: list[Finding]) -> list[str]:
    experiment, first = marts.experiment, findings[0].effect
    start, through = experiment["starts_at"], first["data_through"] or experiment["ends_at"]
    scope = []
    if start and through:
        scope.append(
            f"From {figures.day(start)} to {figures.day(through)}"
            + (f", {first['days']} days." if first["days"] else ".")
        )
    if experiment["status"] == "draft":
        scope.append(
            "This design was never launched, so the results hold only if these very variants were served."
        )
    if first["is_final"] is False:
        scope.append("These are interim results, with intervals that hold however often one looks.")
    scope.append(
        f"Each lift compares giving the change to all alters with giving it to none, {_whom(findings)}."
    )
    if replanning := marts.row("checks", check_name="plan_changed", status="pass"):
        scope.append(replanning["message"])
    if first["estimator"] == "given_edges":
        scope.append("They hold if the change leaves who meets whom as it is.")
    return scope


def _whom(findings: list[Finding]) -> str:
    """A sum over pairs speaks for the whole market, and any other metric for the egos that have a history."""
    others = [finding for finding in findings if not finding.is_by_pairs and not finding.is_of_alters]
    site = next((finding.site for finding in others if finding.site), None)
    egos = f"the {figures.count(site['supported_egos'])} egos" if site else "the egos"
    known = f"for {egos} who were active before the start"
    if not any(finding.is_by_pairs for finding in findings):
        return known
    whole = "for the whole market, new egos included"
    return f"{whole}. A metric that is known only by ego is {known}" if others else whole


def _of_design(marts: Marts) -> list[str]:
    experiment, scope = marts.experiment, []
    if experiment["state"] != "draft" and (start := experiment["starts_at"]):
        last = max((row["day"] for row in marts.rows("monitoring")), default=0)
        verb = "Starts" if experiment["status"] == "scheduled" else "Started"
        scope.append(
            f"{verb} on {figures.day(start)}"
            + (f", and last measured as of {figures.day(start + timedelta(last))}." if last else ".")
        )
    if selected := marts.selected:
        scope.append(
            f"The {'test lists' if marts.settings.get('alter_assignments') else 'design assigns'} "
            f"{figures.count(selected['alters'])} alters. All others get control."
        )
    detectable = marts.row("checks", check_name="detectable_effect", status="pass")
    if detectable:
        scope.append(detectable["message"])
    elif experiment["state"] == "draft" and not marts.row("checks", check_name="detectable_effect"):
        scope.append(
            "How small an effect it can detect is unknown: that takes a history of dated interactions."
        )
    return scope
