"""Which rows of the marts go into which chart."""

from dataclasses import dataclass

from markupsafe import Markup

from egocluster.report import charts, figures
from egocluster.report.charts import MUTED, OTHER, PLAIN, STRONG, Line, Mark
from egocluster.report.findings import Finding
from egocluster.report.marts import Marts, Row
from egocluster.report.vocabulary import design_name

MOST_CHARTED = 6
"""Metrics past this many appear in the tables only."""

DRIFT_LINES = (
    ("rolling", "cluster_alters", "Assigned alters, rolling window", STRONG, False),
    ("rolling", "network_alters", "All alters, rolling window", OTHER, False),
    ("since_start", "cluster_alters", "Assigned alters, since the start", STRONG, True),
    ("since_start", "network_alters", "All alters, since the start", OTHER, True),
)


@dataclass(frozen=True)
class Panel:
    title: str
    svg: Markup
    description: str
    """The chart in words, for a screen reader."""


def _panel(title: str, svg: Markup, marks: list[Mark]) -> Panel:
    return Panel(title, svg, "; ".join(f"{mark.label}: {mark.text}" for mark in marks))


def effect(finding: Finding) -> Panel | None:
    rows = (
        ("Uncorrected", finding.naive, MUTED),
        ("Corrected", finding.effect, STRONG),
        ("Site-wide", finding.site, PLAIN),
    )
    marks = [
        Mark(label, row["estimate"], figures.signed(row["estimate"]), colour, row["ci_low"], row["ci_high"])
        for label, row, colour in rows
        if row and None not in (row["estimate"], row["ci_low"], row["ci_high"])
    ]
    title = f"Effect in the metric's units, with {finding.level} intervals"
    return _panel(title, charts.intervals(marks), marks) if marks else None


def pruning(marts: Marts) -> list[Panel]:
    """Loss and sample size by iteration, beside V2 with caps."""
    caps = {row["parameter"]: row for row in marts.rows("design_comparison", design="v2_cap")}
    rows = [(f"V2, {parameter}", row, MUTED) for parameter, row in caps.items()]
    rows += [
        (f"Iteration {row['iteration']}", row, STRONG if row["is_selected"] else PLAIN)
        for row in marts.rows("iteration_summary", variant="all")
    ]
    panels = []
    for title, column in (("Spillover (loss rate)", "loss_rate"), ("Share of egos kept", "ego_coverage")):
        marks = [
            Mark(label, row[column], figures.percent(row[column]), colour)
            for label, row, colour in rows
            if row[column] is not None
        ]
        if marks:
            panels.append(_panel(title, charts.bars(marks, "~%"), marks))
    return panels


def drift(marts: Marts) -> list[Panel]:
    """Loss and coverage by day."""
    panels = []
    for title, column in (("Spillover (loss rate)", "loss_rate"), ("Alter coverage", "alter_coverage")):
        series = []
        for graph, scenario, label, colour, is_dashed in DRIFT_LINES:
            if column == "alter_coverage" and scenario == "cluster_alters":
                continue  # coverage is the same in both scenarios
            rows = marts.rows("monitoring", graph=graph, scenario=scenario)
            if points := [(row["day"], row[column]) for row in rows if row[column] is not None]:
                series.append(Line(label, colour, is_dashed, points))
        words = "; ".join(
            f"{line.label}: " + ", ".join(f"day {day} {figures.percent(share)}" for day, share in line.points)
            for line in series
        )
        if series:
            panels.append(Panel(title, charts.lines(series), words))
    return panels


def detectable_by_iteration(marts: Marts) -> list[Panel]:
    panels, chosen = [], (marts.selected or {}).get("iteration")
    for metric in marts.metrics("power")[:MOST_CHARTED]:
        rows = [row for row in marts.rows("power", metric=metric) if row["mde"] is not None]
        is_relative = all(row["mde_relative"] is not None for row in rows)
        column, write = ("mde_relative", figures.percent) if is_relative else ("mde", figures.number)
        marks = [
            Mark(
                f"Iteration {row['iteration']}",
                row[column],
                write(row[column]),
                STRONG if row["iteration"] == chosen else PLAIN,
            )
            for row in rows
        ]
        if marks:
            panels.append(_panel(metric, charts.bars(marks, "~%" if is_relative else "~g"), marks))
    return panels


def best_of_each_design(marts: Marts, metric: str | None) -> list[Row]:
    """Each design at its best parameter among those that keep `min_ego_coverage`, if any does."""
    least = marts.settings.get("min_ego_coverage") or 0

    def size(row: Row) -> tuple[bool, float, float]:
        return row["mde"] is None, row["mde"] or 0, 1 if row["loss_rate"] is None else row["loss_rate"]

    def rank(row: Row) -> tuple[object, ...]:
        return not row["is_recommended"], (row["ego_coverage"] or 0) < least, size(row)

    best: dict[str, Row] = {}
    for row in sorted(marts.rows("design_comparison", metric=metric), key=rank):
        best.setdefault(row["design"], row)
    return sorted(best.values(), key=size)


def detectable_by_design(marts: Marts) -> list[Panel]:
    panels = []
    for metric in marts.metrics("design_comparison")[:MOST_CHARTED]:
        marks = [
            Mark(
                f"{design_name(row['design'])} ({figures.percent(row['ego_coverage'])})",
                row["mde"],
                figures.number(row["mde"]),
                STRONG if row["is_recommended"] else PLAIN if row["settings"] else MUTED,
            )
            for row in best_of_each_design(marts, metric)
            if row["mde"]
        ]
        if marks:
            panels.append(_panel(metric, charts.dots(marks, "~g"), marks))
    return panels
