"""The commands. Each chooses which models to run, and returns the change that it made."""

import json
from pathlib import Path

from egocluster import flags
from egocluster.errors import InputError
from egocluster.folder import inputs
from egocluster.folder.change import Change, changing
from egocluster.folder.directory import REPORT, open_folder
from egocluster.folder.export import own_flag_file, served_alters
from egocluster.progress import Progress
from egocluster.settings import SETTINGS, Settings

_DRAFTING = (
    "egocluster.design",
    *(
        f"stg_egocluster__{kind}"
        for kind in ("interactions", "egos", "assignments", "alter_assignments", "baseline")
    ),
)
_FREEZING = ("egocluster.ledger",)
_LAUNCHING = ("int_egocluster__launch", "tag:egocluster_frozen_parts", "egocluster_ledger_experiments")
_ADDING = "egocluster_ledger_newcomers"
_FIXED_BY_THE_DESIGN = (
    *("egocluster__ego_assignments", "egocluster__alter_assignments", "egocluster__ego_groups"),
    *("int_egocluster__experiment_ego_iterations+", "int_egocluster__experiment_iteration_summary+"),
)
_MONITORING = ("int_egocluster__monitored_sums", "int_egocluster__monitoring", "egocluster__monitoring")
_FROM_THE_LATER_LOG = (
    "stg_egocluster__later_interactions",
    "int_egocluster__later_input_checks",
    "int_egocluster__later_edges",
)


def design(out: Path, given: Settings, progress: Progress) -> Change:
    with changing(out, given, progress, create=True) as change:
        if change.stage in ("launched", "ended"):
            change.sources.clear()
            _run_on_design(change)
            progress.note(
                f"'{change.experiment_id}' is launched, so its design is frozen and the files were not read."
            )
        else:
            _draft(change)
    return change


def _draft(change: Change) -> None:
    for kind in ("outcomes", "served"):
        change.inputs.pop(kind, None)
    files = {kind: known for kind, known in change.inputs.items() if kind not in change.sources}
    change.sources |= {kind: known.source for kind, known in files.items() if inputs.still_exists(known)}
    if remembered := change.remembered | {kind: known.source or "a table" for kind, known in files.items()}:
        change.progress.note(
            "Remembered: " + ", ".join(f"{name}={value}" for name, value in remembered.items())
        )
    change.read_files()
    if "interactions" not in change.inputs:
        raise InputError("a design needs interactions.")
    change.settings |= {"monitor": False, "analyze": "outcomes" in change.inputs}
    change.forget_results("egocluster__monitoring")
    # With neither times nor a baseline there is nothing to hold out or to measure.
    can_backtest = change.inputs["interactions"].has_times or bool(
        {"baseline", "events"} & change.inputs.keys()
    )
    change.run(
        {"backtest": change.settings.get("backtest", can_backtest)}, exclude=_FREEZING, reads=inputs.KINDS
    )


def compare(out: Path, given: Settings, progress: Progress) -> Change:
    with changing(out, given, progress) as change:
        change.settings["compare"] = True
        _run_on_design(change)
    return change


def launch(out: Path, given: Settings, progress: Progress) -> Change:
    with changing(out, given, progress) as change:
        _run_on_design(change, launches=True)
    return change


def monitor(out: Path, given: Settings, progress: Progress) -> Change:
    with changing(out, given, progress) as change:
        if not change.settings.get("starts_at") and change.marts["experiments"][0]["starts_at"] is None:
            raise InputError(
                "monitoring needs the start, and the design has no as_of. Add --set starts_at=DATE."
            )
        change.settings["monitor"] = True
        _run_on_design(change, adds_newcomers=True)
    return change


def analyze(out: Path, given: Settings, progress: Progress) -> Change:
    with changing(out, given, progress) as change:
        if not any(
            change.sources.get(it, change.inputs.get(it)) is not None for it in ("outcomes", "events")
        ):
            raise InputError("an analysis needs outcomes, or events to cut them from.")
        if (
            change.stage == "draft"
            and not {"outcomes", "alter_assignments"} & {*change.sources, *change.inputs}
            and "ends_at" not in change.settings
        ):
            raise InputError(
                "a draft's events hold no effect. Launch it or, if it was served all the same, set ends_at."
            )
        change.settings["analyze"] = True
        _run_on_design(change)
    return change


def close(out: Path, given: Settings, progress: Progress) -> Change:
    with changing(out, given, progress) as change:
        change.settings["close"] = change.experiment_id
        _run_on_design(change)
    return change


def report(out: Path, given: Settings, progress: Progress) -> Path:
    from egocluster.report import render

    is_released = (out / "marts").is_dir() and not (out / "marts" / "decisions.parquet").exists()
    if set(given) - {"experiment_id"} or is_released:
        with changing(out, given, progress) as change:
            if change.has_changes or change.sources or is_released:
                _run_on_design(change)
    with open_folder(out) as folder:
        experiment_id = given.get("experiment_id") or folder.state().current
        if experiment_id is None:
            raise InputError(f"{out} holds no design. Run `egocluster design` first.")
        known = folder.state().experiments.get(experiment_id)
        (folder.work / REPORT).write_text(
            render(folder.path / "marts", experiment_id, known.settings if known else None), "utf-8"
        )
        folder.commit()
    return out / REPORT


def export(out: Path, system: str, given: Settings, progress: Progress) -> list[Path]:
    with changing(out, given, progress) as change:
        if change.stage == "draft":
            raise InputError(f"'{change.experiment_id}' is a draft, and nothing is served before its launch.")
        if change.has_changes or "serving" not in change.stored_marts:
            _run_on_design(change)
    with changing(out, given, progress) as change:
        variants = json.loads(change.marts["experiments"][0]["settings"]).get(
            "variants", SETTINGS["variants"].default
        )
        with change.connect() as connection:
            alters = served_alters(
                connection, change.experiment_id, ["control", *sorted(variants.keys() - {"control"})]
            )
        made = flags.export(system, change.experiment_id, alters)
        names = [
            f"{own_flag_file(change.experiment_id).removesuffix('.csv')}.{system}{it}" for it in made.files
        ]
        (change.folder.work / "flags").mkdir(exist_ok=True)
        for name, text in zip(names, made.files.values(), strict=True):
            (change.folder.work / name).write_text(text, "utf-8", newline="")
        change.folder.commit()
    for note in (made.instructions, *made.warnings):
        progress.note(note)
    return [out / name for name in names]


def _run_on_design(change: Change, *, launches: bool = False, adds_newcomers: bool = False) -> None:
    """Bring all that follows from the stored design up to date, and leave the design as it is."""
    if change.is_closed:
        change.sources.clear()
        change.progress.note(f"'{change.experiment_id}' is closed, so its results stay as they are.")
    change.read_files()
    if not change.is_closed and any(SETTINGS[name].group in ("input", "analysis") for name in change.unset):
        change.forget_results()  # dbt takes a setting that is left out for one that has not changed.
    is_monitored = change.settings.setdefault("monitor", False)
    is_analysed = change.settings["analyze"] = change.settings.get("analyze") or "outcomes" in change.inputs
    has_times = "interactions" in change.inputs and change.inputs["interactions"].has_times
    if not has_times and (
        is_monitored or (is_analysed and change.settings.get("exposure_graph") == "since_start")
    ):
        raise InputError(
            "monitoring and exposure_graph=since_start need interactions with times. "
            "Give such a file to `egocluster monitor`, with time_column as in the design."
        )
    reads = [
        "outcomes",
        "egos",
        "events",
        "served",
        *["interactions"] * (has_times and (is_monitored or is_analysed)),
    ]

    exclude = [*_DRAFTING, *[_ADDING] * (not adds_newcomers)]
    designed = json.loads(change.marts["experiments"][0]["settings"])
    extra: Settings = {"backtest": change.settings.get("backtest", designed["backtest"])}
    if launches:
        extra["launch"] = change.experiment_id
    else:
        exclude += [*_FIXED_BY_THE_DESIGN, *(_FREEZING if change.stage == "draft" else _LAUNCHING)]
        if change.changes_flag_file:
            exclude.remove("egocluster__alter_assignments")
    if is_monitored and not (change.has_changes or "interactions" in change.sources):
        exclude += _MONITORING
        if not (launches or adds_newcomers or "served" in change.sources or "close" in change.settings):
            exclude += _FROM_THE_LATER_LOG
    change.run(extra, exclude=exclude, reads=reads)
