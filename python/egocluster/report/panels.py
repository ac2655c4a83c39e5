"""Which rows of the marts go into which chart."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from markupsafe import Markup

from egocluster.report import charts, figures
from egocluster.report.charts import MUTED, OTHER, PLAIN, STRONG, Line, Mark
from egocluster.report.marts import Marts, Row
from egocluster.report.vocabulary import PATHS, design_name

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


def _groups(marts: Marts, mart: str, *columns: str) -> Iterator[tuple[str, list[Row]]]:
    """The rows that have a bounded lift, under a title for each metric, variant and value of the columns."""
    has_variants = len({row["variant"] for row in marts.rows(mart)}) > 1
    for metric in marts.metrics(mart):
        groups: dict[str, list[Row]] = {}
        for row in marts.rows(mart, metric=metric):
            if None not in (row["relative_lift"], row["relative_ci_low"], row["relative_ci_high"]):
                title = ", ".join(
                    [metric, *[row["variant"]] * has_variants, *(f"by {row[column]}" for column in columns)]
                )
                groups.setdefault(title, []).append(row)
        yield from groups.items()


def by_day(marts: Marts) -> Iterator[Panel]:
    for title, rows in _groups(marts, "effects_by_day"):
        days = [
            (row["day"], row["relative_lift"], row["relative_ci_low"], row["relative_ci_high"])
            for row in rows
        ]
        yield Panel(
            title, charts.band(days), "; ".join(f"day {day}: {figures.lift(lift)}" for day, lift, *_ in days)
        )


def _lifts(
    rows: list[Row], label: Callable[[Row], str], write: Callable[[float], str] = figures.lift
) -> list[Mark]:
    return [
        Mark(
            label(row),
            row["relative_lift"],
            write(row["relative_lift"]),
            STRONG,
            row["relative_ci_low"],
            row["relative_ci_high"],
        )
        for row in rows
    ]


def by_segment(marts: Marts) -> Iterator[Panel]:
    for title, rows in _groups(marts, "segment_effects", "feature"):
        marks = _lifts(rows, lambda row: row["segment"])
        do_differ = (rows[0]["heterogeneity_p_adjusted"] or 1) <= rows[0]["alpha"]
        yield _panel(
            f"{title}: {'they differ' if do_differ else 'no clear difference'}",
            charts.intervals(marks),
            marks,
        )


def by_exposure(marts: Marts) -> Iterator[Panel]:
    for title, rows in _groups(marts, "exposure_response"):
        marks = _lifts(rows, lambda row: f"{row['exposure_to']:.0%} exposed")
        yield _panel(title, charts.intervals(marks), marks)


def by_path(marts: Marts) -> Iterator[Panel]:
    for title, rows in _groups(marts, "second_hop_effects"):
        marks = _lifts(rows, lambda row: PATHS[row["path"]], figures.part)
        yield _panel(title, charts.intervals(marks), marks)


def pruning(marts: Marts) -> list[Panel]:
    """Loss and sample size by iteration, beside V2 with caps."""
    caps = {row["parameter"]: row for row in marts.rows("design_comparison", design="v2_cap")}
    rows = [(f"V2, {parameter}", row, MUTED) for parameter, row in caps.items()]
    rows += [
        (f"Iteration {row['iteration']}", row, STRONG if row["is_selected"] else PLAIN)
        for row in marts.rows("iteration_summary", variant="all")
    ]
    panels = []
    for title, column in (("Loss rate", "loss_rate"), ("Share of egos kept", "ego_coverage")):
        marks = [
            Mark(label, row[column], figures.percent(row[column]), colour)
            for label, row, colour in rows
            if row[column] is not None
        ]
        if marks and marts.is_clustered:
            panels.append(_panel(title, charts.bars(marks, "~%"), marks))
    return panels


def drift(marts: Marts) -> list[Panel]:
    """Loss and coverage by day."""
    panels = []
    for title, column in (("Loss rate", "loss_rate"), ("Alter coverage", "alter_coverage")):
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


def measure(marts: Marts, mart: str) -> str:
    """The column of detectable lifts. With no held-out days there is only that of a difference."""
    lifts = ["mde_given_edges"] * marts.are_edges_fixed + ["mde_rollout"]
    return next(
        (measure for measure in lifts if any(row[measure] for row in marts.rows(mart))), "mde_relative"
    )


def detectable_by_iteration(marts: Marts) -> list[Panel]:
    panels, chosen = [], (marts.selected or {}).get("iteration")
    for metric in marts.metrics("power"):
        column, write = measure(marts, "power"), figures.percent
        rows = [row for row in marts.rows("power", metric=metric) if row[column] is not None]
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
            panels.append(_panel(metric, charts.bars(marks, "~%"), marks))
    return panels


def best_of_each_design(marts: Marts, metric: str | None) -> list[Row]:
    """Each design at its best parameter among those that keep `min_ego_coverage`, if any does."""
    least, column = marts.settings.get("min_ego_coverage") or 0, measure(marts, "design_comparison")

    def size(row: Row) -> tuple[bool, float, float]:
        return row[column] is None, row[column] or 0, 1 if row["loss_rate"] is None else row["loss_rate"]

    def rank(row: Row) -> tuple[object, ...]:
        return not row["is_recommended"], (row["ego_coverage"] or 0) < least, size(row)

    best: dict[str, Row] = {}
    for row in sorted(marts.rows("design_comparison", metric=metric), key=rank):
        best.setdefault(row["design"], row)
    return sorted(best.values(), key=size)


def detectable_by_design(marts: Marts) -> list[Panel]:
    panels, column = [], measure(marts, "design_comparison")
    for metric in marts.metrics("design_comparison"):
        marks = [
            Mark(
                design_name(row["design"]),
                row[column],
                figures.percent(row[column]),
                STRONG if row["is_recommended"] else PLAIN if row["settings"] else MUTED,
            )
            for row in best_of_each_design(marts, metric)
            if row[column]
        ]
        if marks:
            panels.append(_panel(metric, charts.dots(marks, "~%"), marks))
    return panels
