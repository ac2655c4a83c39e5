"""What the results say about each metric."""

from dataclasses import dataclass
from enum import Enum

from egocluster.report import figures
from egocluster.report.marts import Marts, Row


class Verdict(Enum):
    RAISED = "raised"
    LOWERED = "lowered"
    UNCLEAR = "unclear"
    """Measured, and no effect is among the values that fit."""
    UNSIZED = "unsized"
    """No estimate, or an interval with an open end."""


@dataclass(frozen=True)
class Finding:
    metric: str
    effect: Row
    naive: Row | None
    site: Row | None

    @property
    def verdict(self) -> Verdict:
        effect = self.effect
        if None in (effect["estimate"], effect["ci_low"], effect["ci_high"]) or effect["is_unbounded"]:
            return Verdict.UNSIZED
        if not self._is_significant or self._may_be_zero:
            return Verdict.UNCLEAR
        return Verdict.RAISED if effect["estimate"] > 0 else Verdict.LOWERED

    @property
    def _is_significant(self) -> bool:
        return self.effect["p_adjusted"] is not None and bool(
            self.effect["p_adjusted"] <= self.effect["alpha"]
        )

    @property
    def _may_be_zero(self) -> bool:
        return bool(self.effect["ci_low"] <= 0 <= self.effect["ci_high"])

    @property
    def level(self) -> str:
        return figures.percent(1 - self.effect["alpha"])

    @property
    def has_lift(self) -> bool:
        """A percentage of a level that may be zero would mislead."""
        return None not in (self.effect[f"relative_{name}"] for name in ("lift", "ci_low", "ci_high"))

    @property
    def figure(self) -> str:
        if self.verdict is Verdict.UNSIZED:
            return "Size unknown"
        effect = self.effect
        return figures.lift(effect["relative_lift"]) if self.has_lift else figures.signed(effect["estimate"])

    @property
    def in_experiment(self) -> str:
        effect = self.effect
        if effect["estimate"] is None:
            return f"No effect could be estimated. {effect['note'] or ''}".strip()
        if self.verdict is Verdict.UNSIZED:
            sign = " The variants do differ by more than chance." if self._is_significant else ""
            return f"The data cannot put limits on the effect, so no figure should be quoted.{sign}"
        size = (
            f"{figures.signed(effect['estimate'])} ({figures.interval(effect['ci_low'], effect['ci_high'])})"
        )
        if self.has_lift:
            lifts = figures.interval(effect["relative_ci_low"], effect["relative_ci_high"], figures.lift)
            text = f"The {self.level} interval is {lifts}. In the metric's own units that is {size}."
        else:
            text = f"In the metric's own units the effect, with its {self.level} interval, is {size}."
        if self.verdict is not Verdict.UNCLEAR:
            return text
        if self._may_be_zero:
            return f"{text} So the true effect could be zero."
        return f"{text} With this many metrics tested, that could still be chance."

    @property
    def site_wide(self) -> str | None:
        site = self.site
        if site is None:
            return None
        if site["estimate"] is None:
            return "There is no site-wide figure: too few kinds of ego were measured well in both variants."
        if site["ci_low"] is None or site["ci_high"] is None:
            return "The site-wide effect has no bounded interval, so no figure should be quoted."
        if site["total"] is None:
            size = f"{figures.signed(site['estimate'])} ({figures.interval(site['ci_low'], site['ci_high'])})"
        else:
            bounds = figures.interval(site["total_ci_low"], site["total_ci_high"])
            size = f"{figures.signed(site['total'])} in total over a period of the same length ({bounds})"
        text = f"Rolled out to everyone, the estimate is {size}"
        text += ", so it could be zero." if site["ci_low"] <= 0 <= site["ci_high"] else "."
        if not site["unsupported_share"]:
            return f"{text} This covers all {figures.count(site['supported_egos'])} egos."
        return (
            f"{text} This leaves out {figures.percent(site['unsupported_share'])} of egos, who have "
            f"{figures.percent(site['unsupported_weight_share'])} of the activity: too few like them were "
            "measured well."
        )


def findings_of(marts: Marts) -> list[Finding]:
    """The headline is fixed in advance, never picked by its p-value: with the baseline if there is one."""
    found = []
    for metric in marts.metrics("effects"):
        rows = marts.rows("effects", metric=metric, estimator="full_exposure")
        effect = max(rows, key=lambda row: (row["estimate"] is not None, row["adjustment"] == "cuped"))
        naive = marts.row("effects", metric=metric, estimator="naive", adjustment=effect["adjustment"])
        site = marts.row("site_wide_impact", metric=metric, method="corrected")
        found.append(Finding(metric, effect, naive, site))
    return sorted(found, key=lambda finding: finding.verdict not in (Verdict.RAISED, Verdict.LOWERED))
