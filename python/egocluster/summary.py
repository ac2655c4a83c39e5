"""What a command found, in tables of text."""

import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from egocluster.checks import has_departed
from egocluster.folder.change import Change
from egocluster.folder.database import Row
from egocluster.folder.flag_files import FLAG_FILE, own_flag_file
from egocluster.lifecycle import STATUSES
from egocluster.progress import printable


@dataclass(frozen=True, repr=False)
class Summary:
    """What a command returns. Printed, or last in a notebook's cell, it shows what the command line prints."""

    experiment_id: str
    state: str
    """draft, launched or ended."""
    status: str
    """draft, adopted, scheduled, running, paused, ended or closed."""
    design_hash: str
    verdict: str | None
    """As in the mart `decisions`."""
    is_closed: bool
    warnings: tuple[str, ...]
    """Each check that fails or warns, and anything about the flag file."""
    notes: tuple[str, ...]
    """How the inputs were read, and what was remembered or removed."""
    text: str

    def __repr__(self) -> str:
        return self.text

    @classmethod
    def of(cls, change: Change, blocks: Iterable[str]) -> "Summary":
        # The checks of a closed experiment are frozen, and say nothing of a later analysis.
        found = [] if change.is_reanalysis else change.marts["checks"]
        checks = sorted((row for row in found if row["status"] != "pass"), key=lambda row: row["status"])
        warnings = (
            *(f"{row['status'].upper()} {row['check_name']}: {row['message']}" for row in checks),
            *(f"WARN {warning}" for warning in change.warnings),
        )
        [own] = change.marts["experiments"]
        decided = change.marts["decisions"]
        verdicts = (f"Verdict: {row['verdict'].replace('_', ' ')}. {row['reason']}" for row in decided)
        closing = (*warnings, *verdicts, *(f"Next: {row['next_step']}" for row in decided))
        text = "\n\n".join(filter(None, (*blocks, *_new_phases(change), *map(paragraph, closing))))
        return cls(
            change.experiment_id,
            own["state"],
            own["status"],
            own["design_hash"],
            decided[0]["verdict"] if decided else None,
            any(row["closed_at"] for row in decided),
            warnings,
            tuple(change.progress.notes),
            text,
        )


def _new_phases(change: Change) -> Iterator[str]:
    """Whichever command changed the traffic says so."""
    for before, now in pairwise(change.marts["phases"][max(len(change.earlier_phases) - 1, 0) :]):
        verb = "Stopped" if not now["traffic"] else "Changed" if before["traffic"] else "Resumed"
        yield f"{verb} '{change.experiment_id}': its traffic went from {before['traffic']:g} to {now['traffic']:g}."


def launch(change: Change) -> Iterator[str]:
    done = "Launched" if change.was_draft else "Already launched:"
    yield f"{done} '{change.experiment_id}', design_hash {change.marts['experiments'][0]['design_hash']}."
    phases = change.marts["phases"]
    if any(row["traffic"] < 1 for row in phases):
        yield table(
            ("phase", "traffic", "from (UTC)"),
            (
                (row["phase"], percent(row["traffic"]), f"{row['starts_at'] or 'the start'}"[:19])
                for row in phases
            ),
        )
    file = change.shown(
        FLAG_FILE if change.state.served == change.experiment_id else own_flag_file(change.experiment_id)
    )
    if change.status == "running":
        yield f"Serve {file}; every other alter gets control."
    else:
        yield paragraph(
            f"It {STATUSES[str(change.status)].meaning}, so {file} lists nobody, and every alter gets control."
        )


def design(change: Change) -> Iterator[str]:
    summary = change.marts["iteration_summary"]
    if any(row["loss_rate"] is not None for row in summary):
        yield _iterations(summary)
    else:
        yield table(("variant", "alters"), ((row["variant"], f"{row['alters']:,}") for row in summary))
    yield from (
        paragraph(row["message"]) for row in change.marts["checks"] if row["check_name"] == "audience"
    )
    yield from _power(change)


def _iterations(summary: Sequence[Row]) -> str:
    return table(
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
            for row in summary
            if row["variant"] == "all"
        ),
    )


def _power(change: Change) -> Iterator[str]:
    column = "mde_given_edges" if change.settings.get("edges") == "fixed" else "mde_rollout"
    rows = {(row["metric"], row["days"]): row for row in change.marts["power_by_days"]}
    lengths = sorted({days for _, days in rows})
    yield table(
        ("detectable lift in", *(f"{days} days" for days in lengths)),
        (
            (f"{metric}{label}", *(percent(rows[metric, days][figure]) for days in lengths))
            for metric in dict.fromkeys(row["metric"] for row in rows.values() if row[column] is not None)
            for label, figure in (("", column), (", direct effect", "mde_direct"))
            if any(rows[metric, days].get(figure) is not None for days in lengths)
        ),
    )
    selected = [row for row in change.marts["power"] if row["is_selected"]]
    yield from _detected(selected, column, change.marts["checks"])
    yield _days_needed(selected)
    without = (row for row in selected if row["mde"] and not row[column])
    yield table(
        ("metric", "detectable along the design's edges", "relative"),
        ((row["metric"], number(row["mde"]), percent(row["mde_relative"])) for row in without),
    )


def _detected(selected: Sequence[Row], column: str, checks: Sequence[Row]) -> Iterator[str]:
    """Says what the design detects in the primary metrics. With no such figure, the check speaks for the design."""
    primary = [row for row in selected if row.get("role") == "primary" and row[column]]
    if primary:
        lifts = ", and ".join(f"{percent(row[column])} in {row['metric']}" for row in primary)
        caveat = " That holds if the change leaves who meets whom as it is." * (column == "mde_given_edges")
        yield paragraph(
            f"In {primary[0]['horizon_days']} days the design would detect a lift of {lifts}.{caveat}"
        )
        return
    for check in checks:
        if (check["check_name"], check["status"]) == ("detectable_effect", "pass"):
            yield paragraph(check["message"])


def _days_needed(selected: Sequence[Row]) -> str:
    """Lists the days that each expected lift and each guardrail's tolerance need."""
    aims = (
        ("detect a lift of", "expected_lift", "days_needed"),
        ("rule out harm of", "tolerance", "days_to_rule_out"),
    )
    listed = table(
        ("metric", "role", "to", "days needed"),
        (
            (
                row["metric"],
                row["role"],
                f"{aim} {100 * row[lift]:g}%",
                _days(row[days], bool(row["mde_floor"])),
            )
            for aim, lift, days in aims
            for row in selected
            if row.get(lift)
        ),
    )
    return (
        listed
        and f"{listed}\nThese allow for the verdict's stricter test, which shares alpha among metrics and looks."
    )


def _days(days: int | None, is_known: bool) -> str:
    """Writes a number of days. If there is none though the design's power `is_known`, no length is enough."""
    return f"{days:,}" if days else "never" if is_known else "-"


def comparison(change: Change) -> Iterator[str]:
    rows = change.marts["design_comparison"]
    for metric in dict.fromkeys(row["metric"] for row in rows):
        own = [row for row in rows if row["metric"] == metric]
        yield from _designs(own, has_fixed_edges=change.settings.get("edges") == "fixed")
        for row in own:
            if row["is_recommended"]:
                name = row["design"] + ("" if row["parameter"] == "none" else f" ({row['parameter']})")
                yield paragraph(f"For {metric}, use {name}. {row['note'] or ''}")
                yield f"Settings for {printable(metric)}: {row['settings']}"
    yield f"All {len(rows)} rows are in {change.shown('marts/design_comparison.parquet')}."


def _designs(rows: Sequence[Row], *, has_fixed_edges: bool) -> Iterator[str]:
    """Lists the best designs for one metric, with the recommended one and the current one wherever they rank."""
    metric, lift = rows[0]["metric"], rows[0].get("expected_lift")
    lifts = ["mde_given_edges"] * has_fixed_edges + ["mde_rollout"]
    measure = next((name for name in lifts if any(row[name] for row in rows)), "mde")
    write = number if measure == "mde" else percent
    direct = ["mde_direct"] * any(row.get("mde_direct") for row in rows)
    # Where days can be projected at all, the current design matches itself.
    has_days = any(row.get("days_to_match") or row.get("days_needed") for row in rows)
    days = ["days_needed" if lift else "days_to_match"] * has_days
    marks = {"recommended": "is_recommended", "current": "is_current"}
    ranked = sorted(rows, key=lambda row: (row[measure] is None, row[measure] or 0, row["loss_rate"] or 0))
    yield table(
        (
            *("design", "parameter", "egos kept", "loss rate", "persistence"),
            f"{measure} of {metric or 'the weight'}",
            *direct,
            *(name.replace("_", " ") for name in days),
            "",
        ),
        (
            (
                *(row["design"], row["parameter"] or ""),
                *(percent(row[c]) for c in ("ego_coverage", "loss_rate", "exposure_persistence")),
                *(write(row[measure]), *(percent(row[c]) for c in direct)),
                *(_days(row[c], bool(row[measure])) for c in days),
                ", ".join(mark for mark, column in marks.items() if row.get(column)),
            )
            for place, row in enumerate(ranked)
            if place < 8 or any(map(row.get, marks.values()))
        ),
    )
    if has_days and lift:
        yield paragraph(f"Days needed: to detect a lift of {100 * lift:g}% in {metric}.")
    elif has_days:
        yield paragraph(
            f"Days to match: to detect the lift in {metric} that the current design detects in the planned "
            f"{rows[0]['planned_days']} days. Give the metric an expected_lift for the days that it needs."
        )


def monitoring(change: Change) -> Iterator[str]:
    rows = [row for row in change.marts["monitoring"] if row["variant"] == "all"]
    yield table(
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
        yield "The interactions reach none of monitor_days yet, so only the start is measured."
    before, now = (
        sum(row["newcomers"] for row in phases) for phases in (change.earlier_phases, change.marts["phases"])
    )
    if now > before:
        yield f"Added {now - before:,} newcomer(s). Load {change.shown(own_flag_file(change.experiment_id))} again."


def _reanalysis(rows: Sequence[Row]) -> Iterator[str]:
    yield paragraph(
        "Analysed again after closing, into the mart reanalyses. The frozen results and the verdict stay."
    )
    yield table(
        ("metric", "variant", "lift", "interval", "p", "days"),
        (
            (
                *(row["metric"], row["variant"], percent(row["relative_lift"])),
                *(interval(row["relative_ci_low"], row["relative_ci_high"], percent), number(row["p_value"])),
                row["days"] or 0,
            )
            for row in rows
        ),
    )
    yield from (paragraph(f"{row['metric']}: {row['note']}") for row in rows if row["note"])
    yield from (paragraph(f"WARN {text}") for text in {row["warnings"] for row in rows} if text)


def analysis(change: Change) -> Iterator[str]:
    if change.is_reanalysis:
        yield from _reanalysis(change.marts["reanalyses"])
        return
    headlines = [
        row for mart in ("effects", "alter_effects") for row in change.marts[mart] if row["is_headline"]
    ]
    yield table(
        ("metric", "variant", "lift", "interval", "per ego or alter", "p", "finding"),
        (
            (
                *(row["metric"], row["variant"], percent(row["relative_lift"])),
                interval(row["verdict_ci_low"], row["verdict_ci_high"], percent),
                *(number(row["estimate"]), number(row["p_value"]), row["finding"]),
            )
            for row in headlines
        ),
    )
    if not all(row["is_final"] for row in headlines):
        days = min((row["days"] for row in headlines if row.get("days")), default=None)
        reach = f"The data reach to day {days}. " if days else ""
        yield paragraph(f"{reach}The results are not final, so these intervals allow for looking daily.")
    yield _parts(headlines)
    leading = {row["estimator"] for row in change.marts["effects"] if row["is_headline"]}
    labels = dict.fromkeys(leading, "")
    # In results that were frozen without a basis, the headline leaves the neighbours out.
    if has_departed(change.marts["checks"], "second_hop") and not any(row.get("basis") for row in headlines):
        labels["second_hop"] = ", with the neighbours"
    yield table(
        ("metric", "variant", "site-wide total", "interval", "share of the metric left out"),
        (
            (
                *(
                    row["metric"] + labels[row["method"]],
                    row["variant"],
                    number(row["total"]),
                    interval(row["total_ci_low"], row["total_ci_high"]),
                ),
                percent(row["unsupported_weight_share"]),
            )
            for row in change.marts["site_wide_impact"]
            if row["method"] in labels and row["total"] is not None
        ),
    )
    for note in dict.fromkeys(row["note"] for row in headlines if row["note"]):
        yield paragraph(
            f"{', '.join(dict.fromkeys(row['metric'] for row in headlines if row['note'] == note))}: {note}"
        )


def _parts(headlines: Sequence[Row]) -> str:
    """The three parts of each lift that was measured by pairs."""
    names = ("direct", "spillover", "rivalry")

    def part(row: Row, name: str) -> str:
        ends = interval(row[f"{name}_ci_low"], row[f"{name}_ci_high"], percent)
        return f"{percent(row[f'{name}_lift'])} {ends}"

    return table(
        ("parts of the lift", "variant", *names),
        (
            (row["metric"], row["variant"], *(part(row, name) for name in names))
            for row in headlines
            if row.get("direct_lift") is not None
        ),
    )


def closing(change: Change) -> Iterator[str]:
    [closed] = change.marts["decisions"]
    done = "Already closed:" if change.earlier_status == "closed" else "Closed"
    yield f"{done} '{change.experiment_id}'" + (
        f", with the decision {closed['decision']}." if closed["decision"] else "."
    )


def demo(truth: float, effects: Sequence[Row]) -> str:
    """The two plain answers, ours with the interval behind its verdict, and the truth."""
    revenue = [row for row in effects if row["metric"] == "revenue"]
    ours = [row for row in revenue if row["is_headline"]]
    naive = [row for row in revenue if row["estimator"] == "naive" and row["adjustment"] != "none"]
    estimates = [
        (label, percent(row[lift]), interval(row[f"{ends}_ci_low"], row[f"{ends}_ci_high"], percent))
        for label, rows, lift, ends in (
            ("a plain test of buyers", ours, "alter_test_lift", "alter_test"),
            ("a plain comparison of sellers", naive, "relative_lift", "relative"),
            ("egocluster's estimate", ours, "relative_lift", "verdict"),
        )
        for row in rows
    ]
    return "== The lift in sellers' revenue if all buyers were treated\n\n" + table(
        ("", "lift", "interval"), [*estimates, ("the truth", percent(truth), "")]
    )


def paragraph(text: str) -> str:
    return textwrap.fill(printable(text), 100, subsequent_indent="  ", break_on_hyphens=False)


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Empty if there are no rows."""
    lines = [[printable(str(cell)) for cell in row] for row in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    aligned = ("  ".join(map(str.rjust, line, widths)).rstrip() for line in lines)
    return "\n".join(aligned) if len(lines) > 1 else ""


def percent(value: float | None) -> str:
    return "-" if value is None else f"{value:z.1%}"


def number(value: float | None) -> str:
    return "-" if value is None else f"{value:,.0f}" if 1e4 <= abs(value) < 1e15 else f"{value:.4g}"


def interval(low: float | None, high: float | None, write: Callable[[float | None], str] = number) -> str:
    return "-" if low is None and high is None else f"[{write(low)}, {write(high)}]"
