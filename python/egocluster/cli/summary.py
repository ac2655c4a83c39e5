"""What the commands print when they finish."""

import textwrap
from collections.abc import Iterable, Sequence

from egocluster.cli.job import Job


def design(job: Job) -> None:
    table(
        ("iteration", "egos", "alters", "loss rate", "egos kept", "alters kept", "weight kept", ""),
        (
            (
                *(row["iteration"], f"{row['egos']:,}", f"{row['alters']:,}"),
                *(
                    percent(row[c])
                    for c in ("loss_rate", "ego_coverage", "alter_coverage", "weight_coverage")
                ),
                "selected" if row["is_selected"] else "",
            )
            for row in job.marts["iteration_summary"]
            if row["variant"] == "all"
        ),
    )
    table(
        ("metric", "detectable effect", "relative"),
        (
            (row["metric"], number(row["mde"]), percent(row["mde_relative"]))
            for row in job.marts["power"]
            if row["is_selected"]
        ),
    )
    warnings(job)


def comparison(job: Job) -> None:
    rows = job.marts["design_comparison"]
    for note in dict.fromkeys(row["note"] for row in rows if row["is_recommended"] and row["note"]):
        paragraph(note)
    for metric in dict.fromkeys(row["metric"] for row in rows):
        own = [row for row in rows if row["metric"] == metric]
        own.sort(key=lambda row: (row["mde"] is None, row["mde"] or 0, row["loss_rate"] or 0))
        table(
            (
                "design",
                "parameter",
                "egos kept",
                "loss rate",
                "persistence",
                f"mde of {metric or '(no baseline)'}",
                "",
            ),
            (
                (
                    *(row["design"], row["parameter"] or ""),
                    *(percent(row[c]) for c in ("ego_coverage", "loss_rate", "exposure_persistence")),
                    *(number(row["mde"]), "recommended" if row["is_recommended"] else ""),
                )
                for place, row in enumerate(own)
                if place < 8 or row["is_recommended"]
            ),
        )
        for row in own:
            if row["is_recommended"]:
                print(f"Settings for it: {row['settings']}")
    print(f"\nAll {len(rows)} rows are in {job.shown('marts/design_comparison.parquet')}.")


def monitoring(job: Job) -> None:
    rows = [row for row in job.marts["monitoring"] if row["variant"] == "all"]
    table(
        ("day", "graph", "scenario", "loss rate", "stability", "alter coverage"),
        (
            (
                row["day"],
                row["graph"],
                row["scenario"],
                *(percent(row[c]) for c in ("loss_rate", "stability", "alter_coverage")),
            )
            for row in rows
        ),
    )
    if not any(row["day"] for row in rows):
        print("\nThe interactions reach none of monitor_days yet.")
    warnings(job)


def analysis(job: Job) -> None:
    table(
        ("metric", "estimator", "adjustment", "estimate", "interval", "p", "lift"),
        (
            (
                *(row["metric"], row["estimator"], row["adjustment"], number(row["estimate"])),
                *(
                    interval(row["ci_low"], row["ci_high"]),
                    number(row["p_value"]),
                    percent(row["relative_lift"]),
                ),
            )
            for row in job.marts["effects"]
            if row["estimator"] in ("naive", "full_exposure")
        ),
    )
    table(
        ("metric", "site-wide, per ego", "interval", "egos it cannot speak for"),
        (
            (
                row["metric"],
                number(row["estimate"]),
                interval(row["ci_low"], row["ci_high"]),
                percent(row["unsupported_share"]),
            )
            for row in job.marts["site_wide_impact"]
            if row["method"] == "corrected"
        ),
    )
    headline = (row for row in job.marts["effects"] if row["estimator"] == "full_exposure")
    for note in dict.fromkeys(f"{row['metric']}: {row['note']}" for row in headline if row["note"]):
        paragraph(note)
    warnings(job)


def warnings(job: Job) -> None:
    for status in ("fail", "warn"):
        for row in job.marts["checks"]:
            if row["status"] == status:
                paragraph(f"{status.upper()} {row['check_name']}: {row['message']}")
    for warning in job.warnings:
        paragraph(f"WARN {warning}")


def paragraph(text: str) -> None:
    print("\n" + textwrap.fill(printable(text), 100, subsequent_indent="  ", break_on_hyphens=False))


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print nothing if there are no rows."""
    lines = [[printable(str(cell)) for cell in row] for row in (header, *rows)]
    if len(lines) > 1:
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        print()
        for line in lines:
            print("  ".join(cell.rjust(width) for cell, width in zip(line, widths, strict=True)).rstrip())


def printable(text: str) -> str:
    """Users' text must not drive the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)


def percent(value: float | None) -> str:
    return "-" if value is None else f"{value:.1%}"


def number(value: float | None) -> str:
    return "-" if value is None else f"{value:.4g}"


def interval(low: float | None, high: float | None) -> str:
    return "-" if low is None and high is None else f"[{number(low)}, {number(high)}]"
