"""What every command does around its `dbt run`: recall, read files, run, export, commit."""

from collections.abc import Sequence
from pathlib import Path

import duckdb

from egocluster.cli import database, export, inputs
from egocluster.cli.folder import DATABASE, Folder
from egocluster.cli.project import declarations
from egocluster.cli.runner import run_dbt
from egocluster.cli.settings import Settings
from egocluster.cli.state import Experiment, State
from egocluster.errors import InputError
from egocluster.files.sql import literal

_ONE_RUN_ONLY = ("launch", "approved_hash", "force_launch", "compare")
_EVERY_EXPERIMENT = ("ego_assignments", "alter_assignments", "experiments")
_SHOWN = (
    *("experiments", "iteration_summary", "checks", "monitoring"),
    *("power", "effects", "site_wide_impact", "design_comparison"),
)


def _successor(state: State) -> Experiment:
    """A new experiment starts from the last one's settings and files, but not from its dates of service."""
    last = state.experiments.get(state.current or "", Experiment())
    settings = {name: value for name, value in last.settings.items() if name not in ("starts_at", "ends_at")}
    return Experiment(settings, last.inputs)


class Job:
    """One command's work on one experiment of a folder."""

    def __init__(self, folder: Folder, given: Settings) -> None:
        self.folder = folder
        self.state = folder.state()
        self.experiment_id: str = given.get("experiment_id") or self.state.current or folder.path.name
        self.sources: dict[str, str | None] = {kind: given[kind] for kind in inputs.KINDS if kind in given}
        known = self.state.experiments.get(self.experiment_id) or _successor(self.state)
        merged = {**known.settings, **given, "experiment_id": self.experiment_id}
        self.settings = {k: v for k, v in merged.items() if v is not None and k not in inputs.KINDS}
        self.inputs = dict(known.inputs)
        self.has_changes = self.experiment_id != self.state.current or self._kept_settings() != known.settings
        self.remembered = {
            k: v for k, v in known.settings.items() if k not in (*given, "experiment_id", "monitor")
        }
        self.warnings: list[str] = []

        folder.begin()
        with self.connect() as connection:
            self.marts = {"experiments": database.rows(connection, "experiments", self.experiment_id)}

    @property
    def stage(self) -> str | None:
        """draft, launched or ended; None before the first design."""
        return self.marts["experiments"][0]["state"] if self.marts["experiments"] else None

    def connect(self) -> duckdb.DuckDBPyConnection:
        return duckdb.connect(self.folder.work / DATABASE, config=database.options(self.settings))

    def require_design(self) -> None:
        if self.stage is None:
            raise InputError(
                f"{self.folder.shown} holds no design named '{self.experiment_id}'. Run `egocluster design` first."
            )
        for kind in ("assignments", "baseline"):
            if self.sources.get(kind):
                raise InputError(f"the {kind} input belongs to the design. Give it to `egocluster design`.")

    def read_files(self) -> None:
        for kind, source in self.sources.items():
            self.inputs.pop(kind, None)
            if source is not None:
                self.inputs[kind] = inputs.take_in(self.folder, kind, source, self.settings)

    def forget_results(self) -> None:
        """Drop what was worked out for this experiment's earlier draft."""
        with self.connect() as connection:
            for mart in set(database.marts(connection)) - set(_EVERY_EXPERIMENT):
                own = literal(self.experiment_id)
                connection.execute(f"delete from {database.MART}{mart} where experiment_id = {own}")
        self.folder.remove_on_commit("report.html")

    def run(self, extra: Settings, *, exclude: Sequence[str], reads: Sequence[str], renews_all: bool) -> None:
        """Build the models that the settings enable, but for `exclude`, and publish the result.

        `reads` names the inputs that the run opens. With `renews_all` every mart is exported, not only
        those that were built.
        """
        with self.connect() as connection:
            inputs.expose(connection, self.folder, {k: v for k, v in self.inputs.items() if k in reads})
        pointers = {
            kind: ["egocluster_files", kind]
            for kind in self.inputs
            if kind in reads or kind != "interactions"
        }
        settings = {**self.settings, **pointers, **extra, "demo": False}
        built = run_dbt(self.folder, settings, exclude=exclude)

        with self.connect() as connection:
            marts = database.marts(connection)
            export.export_marts(
                connection, self.folder, (m for m in marts if renews_all or database.MART + m in built)
            )
            if renews_all or self.has_changes:
                escape = (
                    self.settings.get("formula_ids", declarations()["formula_ids"]["default"]) == "escape"
                )
                self.warnings = export.export_flag_file(
                    connection, self.folder, self.experiment_id, escape=escape
                )
            self.marts = {mart: database.rows(connection, mart, self.experiment_id) for mart in _SHOWN}
        self.state.current = self.experiment_id
        self.state.experiments[self.experiment_id] = Experiment(self._kept_settings(), self.inputs)
        self.folder.commit(self.state)

    def shown(self, name: str) -> Path:
        return self.folder.shown / name

    def _kept_settings(self) -> Settings:
        return {name: value for name, value in self.settings.items() if name not in _ONE_RUN_ONLY}
