"""The whole life of an experiment on the generated marketplace, through the ordinary commands."""

from pathlib import Path

import duckdb

from egocluster.cli import commands, database, summary
from egocluster.cli.folder import DATABASE, open_folder
from egocluster.cli.project import macros
from egocluster.cli.runner import run_dbt
from egocluster.cli.settings import Settings
from egocluster.errors import InputError
from egocluster.files.sql import literal

_FILES = ("interactions", "egos", "baseline", "outcomes")
_ENDS_AT = "2026-04-22"


def demo(out: Path, given: Settings) -> None:
    files = {kind: str(out / "inputs" / f"{kind}.parquet") for kind in _FILES}
    settings = {
        name: value for name, value in (macros().demo_settings() | given).items() if name not in _FILES
    }

    _heading("A generated marketplace")
    _generate(
        out,
        settings,
        ("interactions", "egos", "baseline"),
        "+egocluster_demo_baseline",
        "egocluster_demo_egos",
    )
    _heading("design")
    commands.design(out, settings | {kind: files[kind] for kind in ("interactions", "egos", "baseline")})
    _heading("compare")
    commands.compare(out, {})
    _heading("launch")
    commands.launch(out, settings)
    _heading("monitor")
    commands.monitor(out, {"interactions": files["interactions"]})
    _heading("Three weeks pass, and treated buyers raise their sellers' revenue")
    _generate(out, settings, ("outcomes",), "egocluster_demo_outcomes")
    _heading("analyze")
    commands.analyze(out, {"outcomes": files["outcomes"], "ends_at": given.get("ends_at", _ENDS_AT)})
    _heading("report")
    commands.report(out, {})
    _heading("The effect on a seller's revenue, with all buyers treated against none")
    _reveal(out, settings["experiment_id"])


def _heading(text: str) -> None:
    print(f"\n== {text}", flush=True)


def _generate(out: Path, settings: Settings, kinds: tuple[str, ...], *select: str) -> None:
    """Run some of the demo's models, and save them as the files that a user would bring."""
    with open_folder(out, create=True) as folder:
        state = folder.state()
        folder.begin()
        with duckdb.connect(folder.work / DATABASE) as connection:
            is_own = connection.sql(
                "from duckdb_tables() where table_name = 'egocluster_demo_sellers'"
            ).fetchall()
        if not is_own and (state.experiments or (folder.path / "inputs").exists()):
            raise InputError(f"{out} holds other work. Give the demo a folder of its own with --out.")

        run_dbt(folder, settings | {"demo": True}, select=select)
        (folder.work / "inputs").mkdir()
        with duckdb.connect(folder.work / DATABASE) as connection:
            for kind in kinds:
                file = literal(str(folder.work / "inputs" / f"{kind}.parquet"))
                connection.execute(f"copy egocluster_demo_{kind} to {file}")
        folder.commit(state)


def _reveal(out: Path, experiment_id: str) -> None:
    with duckdb.connect(out / DATABASE, read_only=True) as connection:
        [(planted,)] = connection.execute(
            "select avg(planted_effect) from egocluster_demo_sellers join egocluster__ego_assignments using (ego_id) "
            f"where status = 'in_experiment' and experiment_id = {literal(experiment_id)}"
        ).fetchall()
        effects = database.rows(connection, "effects", experiment_id)
    estimates = [
        (label, summary.number(row["estimate"]), summary.interval(row["ci_low"], row["ci_high"]))
        for estimator, label in (("naive", "naive"), ("full_exposure", "corrected (full_exposure)"))
        for row in effects
        if (row["metric"], row["estimator"], row["adjustment"]) == ("revenue", estimator, "cuped")
    ]
    summary.table(("", "effect", "interval"), [("planted", summary.number(planted), ""), *estimates])
