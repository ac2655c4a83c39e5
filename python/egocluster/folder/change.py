"""What every command does around its `dbt run`: recall, read files, run, export, commit."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import duckdb

from egocluster.errors import InputError
from egocluster.files.sql import literal, read_parquet
from egocluster.folder import database, flag_files, inputs
from egocluster.folder.directory import DATABASE, REPORT, Folder, open_folder
from egocluster.folder.flag_files import FLAG_FILE
from egocluster.folder.misfits import Survey
from egocluster.folder.state import Remembered, State
from egocluster.folder.upgrade import upgrade
from egocluster.progress import Progress
from egocluster.runner.in_folder import FolderRunner, dbt_on
from egocluster.settings import SETTINGS, Settings

_ONE_RUN_ONLY = (
    "launch",
    "approved_hash",
    "force_launch",
    "compare",
    "close",
    "decision",
    "decision_note",
    "effective_at",
    "reanalyze",
)
_DATES = ("starts_at", "ends_at")
_MONITORING = (f"{database.MART}monitoring", "int_egocluster__progress")
_SHOWN = (
    *(
        "experiments",
        "iteration_summary",
        "checks",
        "monitoring",
        "power",
        "power_by_days",
        "design_comparison",
    ),
    *("effects", "alter_effects", "site_wide_impact", "decisions", "phases", "reanalyses"),
)


def _successor(state: State) -> Remembered:
    """A new experiment starts from the last one's settings and files, but not its dates, traffic or adopted list."""
    last = state.experiments.get(state.current or "", Remembered())
    settings = {
        name: value
        for name, value in last.settings.items()
        if name not in ("starts_at", "ends_at", "traffic", "analyze", "accepted_days")
    }
    return Remembered(
        settings, {kind: source for kind, source in last.inputs.items() if kind != "alter_assignments"}
    )


def _escapes(settings: Settings) -> bool:
    return bool(settings.get("formula_ids", SETTINGS["formula_ids"].default) == "escape")


class Change:
    """One command's work on one experiment of a folder."""

    def __init__(self, folder: Folder, given: Settings, dbt: FolderRunner, *, may_resume: bool) -> None:
        self.folder, self.progress, self._dbt = folder, dbt.progress, dbt
        self.state = folder.state()
        self.experiment_id: str = given.get("experiment_id") or self.state.current or folder.path.name
        self._known = self.state.experiments.get(self.experiment_id) or _successor(self.state)
        self.inputs = dict(self._known.inputs)
        self.warnings: list[str] = []
        self._take(given)

        folder.begin()
        with self.connect() as connection:
            self._require_every_launch(connection)
            self.was_upgraded = upgrade(connection)
            self.marts = {
                mart: database.rows(connection, mart, self.experiment_id)
                for mart in ("experiments", "decisions", "phases")
            }
            self.other_live_experiments = self._other_live_experiments(connection)
        self.earlier_status, self.earlier_phases = self.status, self.marts["phases"]
        self.was_draft = self.status in ("draft", "adopted")
        if self.status == "paused" and given.get("traffic") and not may_resume:
            # A config file that is given to every command would otherwise undo a stop.
            self._take({name: value for name, value in given.items() if name != "traffic"})
            self.progress.note(f"'{self.experiment_id}' stays paused. Only `egocluster launch` resumes it.")
        if self.status == "closed" and "traffic" not in given:
            self.settings.pop("traffic", None)

    def _take(self, given: Settings) -> None:
        """Puts the given settings and files over the remembered ones."""
        known, self._given = self._known, given
        self.sources: dict[str, Any] = {kind: given[kind] for kind in inputs.KINDS if kind in given}
        merged = {**known.settings, **given, "experiment_id": self.experiment_id}
        self.settings = {
            name: value for name, value in merged.items() if value is not None and name not in inputs.KINDS
        }
        self.remembered = {
            name: value
            for name, value in known.settings.items()
            if name not in (*given, "experiment_id", "monitor", "analyze")
        }
        self.unset = [
            name
            for name, value in given.items()
            if value is None and name in (*known.settings, *known.inputs)
        ]
        self.has_new_settings = self._kept_settings() != known.settings

    def set_aside_all_but(self, *names: str) -> Settings:
        """Leaves this change with only these of the given settings, and returns any others that are new."""
        given, known = self._given, self._known.settings
        self._take({name: value for name, value in given.items() if name in names})
        left = given.keys() - {*names, "experiment_id", "launch", "approved_hash", "force_launch"}
        return {name: given[name] for name in left if name in inputs.KINDS or given[name] != known.get(name)}

    def _other_live_experiments(self, connection: duckdb.DuckDBPyConnection) -> list[str]:
        if "experiments" not in database.marts(connection):
            return []
        query = f"select experiment_id from {database.MART}experiments where state = 'launched' order by all"
        return [name for (name,) in connection.execute(query).fetchall() if name != self.experiment_id]

    def _require_every_launch(self, connection: duckdb.DuckDBPyConnection) -> None:
        """dbt holds the ledger to the rest of the database. This holds the database to the rest of the folder."""
        known, mart = set(self.state.launched.items()), self.folder.path / "marts" / "experiments.parquet"
        with suppress(duckdb.Error):  # A folder of format 1 has only this record, and a run rewrites it.
            launched = f"select experiment_id, design_hash from {read_parquet([mart])} where state <> 'draft'"
            known.update(connection.execute(launched).fetchall())
        if lost := sorted(known - database.launches(connection).items()):
            raise InputError(
                f"ledger_integrity: '{lost[0][0]}' was launched from {self.folder.shown}, but the ledger in "
                f"{DATABASE} has lost it. Nothing was changed. Restore that file from a backup."
            )

    @property
    def status(self) -> str | None:
        """As in the mart `experiments`. It is None before the first design."""
        return self.marts["experiments"][0]["status"] if self.marts["experiments"] else None

    @property
    def is_reanalysis(self) -> bool:
        return self.earlier_status == "closed" and bool(self.settings.get("reanalyze"))

    def has_new(self, setting: str) -> bool:
        """Says whether this command was given another value for a setting than the folder remembers."""
        return self.settings.get(setting) != self._known.settings.get(setting)

    def connect(self) -> duckdb.DuckDBPyConnection:
        return duckdb.connect(self.folder.work / DATABASE, config=database.options(self.settings))

    def require_design(self) -> None:
        if self.status is None:
            raise InputError(
                f"{self.folder.shown} holds no design named '{self.experiment_id}'. Run `egocluster design` first."
            )
        for kind in ("assignments", "alter_assignments", "baseline"):
            if self.sources.get(kind) is not None:
                raise InputError(f"the {kind} input belongs to the design. Give it to `egocluster design`.")

    def read_files(self, needed: Sequence[str] | None = None) -> None:
        """Reads the files that were given, and again each remembered one that is `needed` and has changed.

        A design names none as needed. One error tells of all that is amiss in the files' columns and labels.
        """
        if "columns" in self.settings:  # A mapping that is given for one input leaves those of the others.
            self.settings["columns"] = self._known.settings.get("columns", {}) | self.settings["columns"]
        if needed is not None:
            inputs.require_same_mapping(self.folder, self.inputs, self._known.settings, self.settings)
        for kind, known in self.inputs.items():
            is_due = kind in (needed or ()) and kind not in self.sources
            if is_due and inputs.has_changed(kind, known, self.settings):
                self.sources[kind] = known.source
                self.progress.note(
                    f"Read the {kind} in {known.source} again, as the file or a setting for it has changed."
                )
        for kind in self.sources:
            self.inputs.pop(kind, None)
        given = [kind for kind in inputs.KINDS if self.sources.get(kind) is not None]
        survey, notes = Survey(self.settings, [*self.inputs, *given], is_design=needed is None), []
        for kind in given:
            if taken := inputs.take_in(self.folder, kind, self.sources[kind], self.settings, survey):
                self.inputs[kind], own_notes = taken
                notes += own_notes
        survey.finish({kind: known.has_times for kind, known in self.inputs.items()})
        for note in dict.fromkeys(notes):  # Two inputs may be the same files.
            self.progress.note(note)

    def forget_results(self, *, also_monitoring: bool = False) -> None:
        with self.connect() as connection:
            for table in database.result_tables(connection):
                if also_monitoring or table not in _MONITORING:
                    connection.execute(
                        f"delete from {table} where experiment_id = {literal(self.experiment_id)}"
                    )

    def run(
        self,
        extra: Settings,
        *,
        reads: Sequence[str],
        select: Sequence[str] = (),
        exclude: Sequence[str] = (),
    ) -> None:
        """Builds the models that the settings ask for, and publishes the result.

        `extra` has settings for this run only, and `reads` names the inputs that it opens.
        """
        with self.connect() as connection:
            inputs.expose(
                connection, self.folder, {kind: known for kind, known in self.inputs.items() if kind in reads}
            )
        pointers = {
            kind: ["egocluster_files", kind]
            for kind in self.inputs
            if kind in reads or kind not in ("interactions", "served")
        }
        if "interactions" in reads and inputs.are_one_table(self.inputs):
            pointers["events"] = pointers["interactions"]  # So one pass reads both.
        unset_dates = {
            name: None for name in _DATES if self._given.get(name, "") is None
        }  # The ledger would keep them.
        settings = {**self.settings, **unset_dates, **pointers, **extra, "demo": False}
        built = self._dbt.run(settings, database.options(settings), select=select, exclude=exclude)

        self.state.current = self.experiment_id
        kept = self._known.settings if self.is_reanalysis else self._kept_settings()
        self.state.experiments[self.experiment_id] = Remembered(kept, self.inputs)
        with self.connect() as connection:
            self.marts = {mart: database.rows(connection, mart, self.experiment_id) for mart in _SHOWN}
            if self.sources.get("outcomes") is not None and not self.marts["effects"]:
                raise InputError(
                    f"the outcomes input has no rows for the experiment '{self.experiment_id}'. "
                    "Check its experiment_id column."
                )
            marts = [mart for mart in database.marts(connection) if database.MART + mart in built]
            database.export_marts(connection, self.folder.work / "marts", marts)
            self.state.launched = database.launches(connection)
            if "alter_assignments" in marts:
                self._hand_over_flag_file(connection, is_launch="launch" in extra)
            self._publish_flag_files(connection)
        had_report = (self.folder.path / REPORT).exists()
        self.folder.remove_reports_on_commit()
        self.folder.commit(self.state)
        if had_report:
            self.progress.note(f"Removed {REPORT}, which is out of date. `egocluster report` writes it anew.")

    def _hand_over_flag_file(self, connection: duckdb.DuckDBPyConnection, *, is_launch: bool) -> None:
        """Gives alter_assignments.csv to this experiment. While another is live, only a launch does that."""
        others, served = self._other_live_experiments(connection), self.state.served
        self.state.published.pop(self.experiment_id, None)
        if others and not is_launch and served != self.experiment_id:
            own = flag_files.own_flag_file(self.experiment_id)
            live = served if served in others else others[0]
            self.warnings.append(
                f"'{live}' is live, so {FLAG_FILE} is unchanged. This experiment's file is {own}."
            )
            return
        self.state.served = self.experiment_id
        if served is not None and served in others:
            own = flag_files.own_flag_file(served)
            self.warnings.append(
                f"'{served}' is still live, and {FLAG_FILE} no longer holds it. Serve it from {own}."
            )

    def _publish_flag_files(self, connection: duckdb.DuckDBPyConnection) -> None:
        """Writes anew every flag file, of any experiment, that no longer holds what is served."""
        for experiment_id in dict.fromkeys([self.experiment_id, *self.state.launched]):
            escape = _escapes(self.state.experiments.get(experiment_id, Remembered()).settings)
            signature = f"{flag_files.serving_signature(connection, experiment_id)} {escape}"
            if self.state.published.get(experiment_id) == signature:
                continue
            self.state.published[experiment_id] = signature
            names = [
                *([FLAG_FILE] if self.state.served == experiment_id else []),
                flag_files.own_flag_file(experiment_id),
            ]
            warnings = flag_files.write_csv(connection, self.folder, experiment_id, names, escape=escape)
            if experiment_id == self.experiment_id:
                self.warnings[:0] = warnings
            for system in flag_files.exported_systems(self.folder, experiment_id):
                written, _ = flag_files.write_export(connection, self.folder, experiment_id, system)
                self.progress.note(
                    f"Wrote {', '.join(written)} anew, as what is served has changed. Load the new version."
                )

    def shown(self, name: str) -> Path:
        return self.folder.shown / name

    def _kept_settings(self) -> Settings:
        return {name: value for name, value in self.settings.items() if name not in _ONE_RUN_ONLY}


@contextmanager
def changing(
    out: Path, given: Settings, progress: Progress, *, create: bool = False, may_resume: bool = False
) -> Iterator[Change]:
    """Hold the folder for one command. Unless that may `create` a design, the folder must have one."""
    with (
        open_folder(out, create=create) as folder,
        dbt_on(folder.work / DATABASE, folder.cache, folder.log, progress) as dbt,
    ):
        change = Change(folder, given, dbt, may_resume=may_resume)
        if not create:
            change.require_design()
        yield change
