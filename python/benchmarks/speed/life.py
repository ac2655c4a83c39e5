"""An experiment's whole life on an event log: design, launch, monitor and analyze, and then one more night."""

import json
from pathlib import Path

import duckdb

from benchmarks.speed.bench import MILLION, Bench
from benchmarks.speed.graphs import AS_OF, LATER_DAYS, write_log
from benchmarks.speed.timing import Run, median, timed
from egocluster.files import read_parquet
from egocluster.files.sql import literal


def life(bench: Bench, millions: int) -> None:
    label = f"{millions}M events"
    *commands, night = lived(bench, label, millions * MILLION)
    floor = bench.floor(label, bench.scratch / "log" / "days.parquet")
    bench.record(
        f"{label}: all four commands over the floor", sum(run.seconds for run in commands) / floor.seconds
    )
    bench.record(f"{label}: one more night over the floor", night.seconds / floor.seconds)


def comparison(bench: Bench, millions: int) -> None:
    label = f"{millions}M events"
    design = _designed(bench, label, millions * MILLION)
    bench.record(
        f"{label}: compare over the design", bench.command(label, "compare").seconds / design.seconds
    )


def overhead(bench: Bench) -> None:
    project = bench.scratch / "one_model"
    (project / "models").mkdir(parents=True)
    (project / "models" / "one.sql").write_text("select 1 as one")
    output = {"type": "duckdb", "path": str(project / "one.duckdb")}
    for name, content in {
        "dbt_project.yml": {"name": "one", "profile": "one", "flags": {"send_anonymous_usage_stats": False}},
        "profiles.yml": {"one": {"target": "t", "outputs": {"t": output}}},
    }.items():
        (project / name).write_text(json.dumps(content))
    dbt = (
        "-c",
        "from dbt.cli.main import cli; cli()",
        "run",
        "--project-dir",
        project,
        "--profiles-dir",
        project,
    )
    one = median([timed("a one-model dbt run", *dbt) for _ in range(4)][1:])  # The first parses.
    runs = lived(bench, "100,000 events", 100_000)
    for name, run in zip(("design", "launch", "monitor", "analyze"), runs, strict=False):
        bench.record(f"100,000 events: {name} over a one-model dbt run", run.seconds / one.seconds)


def lived(bench: Bench, label: str, events: int) -> list[Run]:
    """The four commands, and the night."""
    log, outcomes = bench.scratch / "log", bench.scratch / "outcomes.parquet"
    runs = [_designed(bench, label, events)]
    _write_weights(log, outcomes, 0, LATER_DAYS)
    runs += [
        bench.command(label, "launch"),
        bench.command(label, "monitor", log / "days.parquet"),
        bench.command(label, "analyze", outcomes),
    ]
    _write_weights(log, outcomes, 0, LATER_DAYS + 1)
    return [*runs, bench.command(f"{label}, one more night", "analyze", outcomes, "--interactions", log)]


def _designed(bench: Bench, label: str, events: int) -> Run:
    log, baseline = bench.scratch / "log", bench.scratch / "baseline.parquet"
    log.mkdir(exist_ok=True)
    write_log(log / "days.parquet", log / "next_day.parquet", events)
    _write_weights(log, baseline, -LATER_DAYS, 0)
    settings = (f"as_of={AS_OF}", f"baseline={baseline}", "missing_outcome=zero")
    return bench.design(label, log / "days.parquet", *settings)


def _write_weights(log: Path, path: Path, first_day: int, end_day: int) -> None:
    with duckdb.connect() as connection:
        connection.execute(f"""
            copy (
                select ego_id, sum(weight) as y from {read_parquet(sorted(log.iterdir()))}
                where occurred_at >= date '{AS_OF}' + {first_day} and occurred_at < date '{AS_OF}' + {end_day}
                group by ego_id
            ) to {literal(str(path))}
        """)
