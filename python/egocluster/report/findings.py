"""What the results say about each metric and variant."""

from dataclasses import dataclass

from egocluster.checks import has_departed
from egocluster.report import figures
from egocluster.report.marts import Marts, Row

WORDS = {"worse": "▼ Harm", "better": "▲ Gain", "safe": "✓ No harm", "unclear": "○ Unclear"}
"""In the order of the table."""

MOST_LEFT_OUT = 0.5
"""A total that omits more of its metric is not shown."""


@dataclass(frozen=True)
class Finding:
    effect: Row
    site: Row | None
    is_of_alters: bool
    with_neighbours: Row | None = None
    """A second total, for results that were frozen when the headline left rivalry out."""

    @property
    def is_by_pairs(self) -> bool:
        return bool(self.effect["basis"] == "pairs")

    @property
    def has_parts(self) -> bool:
        """The test of the alters is known even where the lift is not."""
        return self.effect["direct_lift"] is not None or self.effect["alter_test_lift"] is not None

    @property
    def never_treated(self) -> str | None:
        """The share of the level to which the lift is extrapolated, unless it is negligible."""
        share = self.effect["never_treated_share"] or 0
        return figures.percent(share) if share >= 0.005 else None

    @property
    def kind(self) -> str:
        return str(self.effect["finding"] or "unclear")

    @property
    def word(self) -> str:
        return (
            "○ Harm not ruled out"
            if (self.kind, self.effect["role"]) == ("unclear", "guardrail")
            else WORDS[self.kind]
        )

    @property
    def about(self) -> str:
        effect, cap = self.effect, self.effect["cap_quantile"]
        capped = f"the top {figures.percent(1 - cap)} of values are capped" if cap and cap < 1 else None
        return ", ".join(
            filter(None, (effect["role"], "of the alters" if self.is_of_alters else None, capped))
        )

    @property
    def lift(self) -> str:
        effect = self.effect
        if effect["relative_lift"] is not None:
            return figures.lift(effect["relative_lift"])
        return "Size unknown" if effect["estimate"] is None else figures.signed(effect["estimate"])

    @property
    def interval(self) -> str:
        """The one behind the finding, where there is one."""
        for prefix, write in (("verdict_", figures.lift), ("relative_", figures.lift), ("", figures.signed)):
            low, high = (self.effect[f"{prefix}ci_{end}"] for end in ("low", "high"))
            if (
                low is not None
                or high is not None
                or (prefix == "verdict_" and self.effect["is_final"] is False)
            ):
                return figures.interval(low, high, write)
        return ""

    @property
    def levels(self) -> str:
        """Without and with the change."""
        level, estimate = self.effect["control_level"], self.effect["estimate"]
        if level is None or estimate is None:
            return ""
        is_rate = (
            self.effect["is_ratio"] and 0 <= min(level, level + estimate) <= max(level, level + estimate) <= 1
        )
        write = figures.percent if is_rate else figures.number
        return f"{write(level)} → {write(level + estimate)}"

    @property
    def total(self) -> str | None:
        """Only one that means something: of real values, surely not zero, and for most of the metric."""
        site = self.site
        if not site or self.effect["cap_quantile"] or self.kind not in ("better", "worse"):
            return None
        low, high, left_out = (
            site["total_ci_low"],
            site["total_ci_high"],
            site["unsupported_weight_share"] or 0,
        )
        if low is None or high is None or low <= 0 <= high or left_out > MOST_LEFT_OUT:
            return None
        text = f"{figures.signed(site['total'])} over a period of the same length ({figures.interval(low, high)})."
        if left_out >= 0.005:
            text += f" That leaves out newcomers, who hold {figures.percent(left_out)} of it."
        if self.never_treated:
            text += f" {self.never_treated} of it is extrapolated to alters who could never be treated."
        if not self.is_by_pairs and (site["extrapolated_share"] or 0) >= 0.005:
            text += f" {figures.percent(site['extrapolated_share'])} of it rests on egos of other sizes."
        if (wider := self.with_neighbours) and wider["total"] is not None:
            ends = figures.interval(wider["total_ci_low"], wider["total_ci_high"])
            text += f" With what passes between egos, it is {figures.signed(wider['total'])} ({ends})."
        return text


def findings_of(marts: Marts) -> list[Finding]:
    """Harm comes first, and then what decides."""
    found, has_second_hop = [], has_departed(marts.rows("checks"), "second_hop")
    for mart in ("effects", "alter_effects"):
        for metric in marts.metrics(mart):
            headlines = marts.rows(mart, metric=metric, is_headline=True) or _released_headline(marts, metric)
            for effect in sorted(headlines, key=lambda row: row["variant"] or ""):
                site, wider = (
                    marts.row("site_wide_impact", metric=metric, variant=effect["variant"], method=method)
                    for method in (effect["estimator"], "second_hop")
                )
                is_wider = has_second_hop and effect["basis"] is None
                found.append(Finding(effect, site, mart == "alter_effects", wider if is_wider else None))
    return sorted(
        found,
        key=lambda finding: (
            finding.kind != "worse",
            finding.effect["role"] == "secondary",
            finding.effect["role"] != "primary",
        ),
    )


def _released_headline(marts: Marts, metric: str) -> list[Row]:
    """Results that 0.1 made have no `rollout`."""
    return sorted(
        marts.rows("effects", metric=metric, estimator="full_exposure"), key=lambda row: row["adjustment"]
    )[:1]
