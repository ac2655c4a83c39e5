"""What a program can rely on: the names that the user docs show, and the results on seeded inputs.

To record a release, check it out and run `python -m released.face` with `python` and `tests/python` on the
path. A recording is never made again: `test_face.py` holds every later commit to each of them.
"""

import contextlib
import dataclasses
import functools
import hashlib
import importlib
import inspect
import io
import json
import random
import re
import tempfile
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
import yaml

import egocluster
from egocluster.checks import CHECKS
from egocluster.cli.main import main
from egocluster.folder.directory import open_folder
from egocluster.settings import SETTINGS
from egocluster.verdicts import REASONS
from support.awkward import awkward_graph
from support.project import ROOT, Warehouse

CASES = {
    "defaults": {},
    "groups": {
        "as_of": "2026-04-01",
        "features": ["group", "sign-up date"],
        "grouping": "multi_ego",
        "votes": "share",
        "pruning": "expected",
        "shared_ids": True,
        "iterations": 2,
    },
    "later edges": {
        "as_of": "2026-04-01",
        "ends_at": "2026-04-15",
        "exposure_graph": "since_start",
        "prune_by": "loss_rate",
        "target_loss_rate": 0.25,
        "step": 0.2,
        "iterations": 2,
    },
}
"""Analysed from an `outcomes` table."""
EVENT_CASES = {
    "events": {"features": ["group"], "segments": ["group"], "iterations": 2, "launch": "test"},
    "three variants on a ramp": {
        "variants": {"control": 0.4, "b": 0.3, "c": 0.3},
        "traffic": 0.7,
        "iterations": 1,
        "launch": "test",
    },
    "a coin for each alter": {"randomise": "alters", "edges": "fixed", "launch": "test"},
    "adopted": {"starts_at": "2026-04-01"},
}
"""Analysed from `events`, with monitoring and the backtest."""
EVENT_METRICS = [
    {"name": "revenue", "column": "weight", "role": "primary"},
    {"name": "orders", "aggregate": "count", "cap_quantile": 0.99},
    {"name": "days", "aggregate": "days_active"},
    {"name": "basket", "numerator": "weight", "denominator": "orders", "role": "guardrail"},
    {"name": "visits", "aggregate": "days_active", "side": "alter"},
]
METRICS = [
    {"name": "y", "column": "y", "cap_quantile": 0.99},
    {"name": "rate", "numerator": "y", "denominator": "n"},
]


def settings():
    return {
        name: {
            key: value
            for key, value in dataclasses.asdict(setting).items()
            if key in ("kind", "default", "min", "above", "max", "below") and value is not None
        }
        | {"choices": dict.fromkeys(setting.choices or (), True)}
        for name, setting in SETTINGS.items()
    }


def _run(*arguments):
    printed = io.StringIO()
    with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(printed):
        try:
            code = main(list(map(str, arguments)))
        except SystemExit as stop:
            code = stop.code
    return code, printed.getvalue()


def commands():
    """Each command's flags, and its other arguments in order."""
    found = {}
    for command in re.findall(r"^    ([\w-]+)\s", _run("--help")[1], re.MULTILINE):
        text = _run(command, "--help")[1]
        places = re.findall(r"^  ([A-Z]+) ", text.partition("options:")[0], re.MULTILINE)
        flags = re.findall(r"^  (--[\w-]+) (\S+)", text, re.MULTILINE)
        found[command] = {"flags": dict(flags), "places": {str(n): name for n, name in enumerate(places)}}
    return found


def exit_codes(scratch):
    with open_folder(scratch / "busy", create=True):
        busy = _run("launch", scratch / "busy")[0]
    return {
        "version": _run("--version")[0],
        "unknown flag": _run("launch", "--nothing")[0],
        "unknown setting": _run("launch", scratch, "--set", "nothing=1")[0],
        "no design": _run("launch", scratch)[0],
        "missing file": _run("design", scratch / "absent.csv", "--out", scratch / "out")[0],
        "busy folder": busy,
    }


def marts():
    files = (ROOT / "models").rglob("*.yml")
    models = (model for file in files for model in yaml.safe_load(file.read_text()).get("models", ()))
    return {
        model["name"]: {column["name"]: column["data_type"] for column in model["columns"]}
        for model in models
        if model["name"].startswith("egocluster__")
    }


def _manual():
    """The text of the user docs. The architecture is for contributors, and its names are free to change."""
    pages = [*ROOT.glob("*.md"), *(ROOT / "docs").rglob("*.md"), *(ROOT / "analyses").glob("*.sql")]
    return "\n".join(page.read_text(encoding="utf-8") for page in pages if page.name != "architecture.md")


def checks():
    return dict.fromkeys(CHECKS, True)


def verdicts():
    return {reason.verdict: True for reason in REASONS.values()}


def macros():
    """Each macro's parameters, with the default of those that have one."""
    source = "".join(file.read_text(encoding="utf-8") for file in (ROOT / "macros").rglob("*.sql"))
    return {
        name: [[*part.strip().partition("=")[::2]] for part in parameters.split(",") if part.strip()]
        for name, parameters in re.findall(r"\{%-? (?:macro|test) (\w+)\((.*?)\) -?%\}", source)
    }


def named_macros():
    """Those that the manual tells users to run, or that its queries call."""
    named = set(re.findall(r"egocluster\.(\w+)", _manual()))
    return {name: parameters for name, parameters in macros().items() if name in named}


def models():
    return {file.stem: True for file in (ROOT / "models").rglob("*") if file.suffix in (".sql", ".py")}


def named_models():
    """Those of the ledger, the iterations, and any that the manual names."""
    named = set(re.findall(r"`(\w+)`", _manual()))
    return {name: True for name in models() if name in named or re.search(r"_ledger_|_iteration_\d", name)}


def parameters_of(path):
    """[name, default, kind] for each parameter of a name such as `egocluster:Experiment.design`."""
    module, _, name = path.partition(":")
    found = functools.reduce(getattr, name.split("."), importlib.import_module(module))
    if not callable(found) or (isinstance(found, type) and issubclass(found, Exception)):
        return None
    return [
        [it.name, "" if it.default is it.empty else repr(it.default), it.kind.name]
        for it in inspect.signature(found).parameters.values()
    ]


def python_names():
    """The two classes with their methods, and the errors."""
    paths = [f"egocluster:{name}" for name in ("Experiment", "Project", "InputError", "RunError")]
    for kind in (egocluster.Experiment, egocluster.Project):
        paths += [f"egocluster:{kind.__name__}.{name}" for name in vars(kind) if not name.startswith("_")]
    return {path: parameters_of(path) for path in paths}


def summary_fields():
    return {name: True for name in (*vars(egocluster.Summary), *egocluster.Summary.__annotations__)}


def named_summary_fields():
    return {name: True for name in summary_fields() if f"`{name}`" in (ROOT / "docs/python.md").read_text()}


def _tables(case):
    seed = list(CASES).index(case)
    tables, rng = (
        awkward_graph(40 + seed, egos=200, alters=900, rows=2000, later_days=14),
        random.Random(seed),
    )
    ids = sorted({ego.strip() for ego in tables["interactions"]["ego_id"].drop_null().to_pylist()})
    for name in ("baseline", "outcomes"):
        columns = {
            "y": [n % 7 + rng.random() for n in range(len(ids))],
            "n": [rng.randint(1, 8) for _ in ids],
        }
        tables[name] = pa.table({"ego_id": ids, **columns})
    return tables


def _event_tables(case):
    seed = list(EVENT_CASES).index(case)
    tables = awkward_graph(50 + seed, egos=200, alters=900, rows=6000, later_days=14)
    tables["events"] = tables["interactions"].filter(
        pc.field("occurred_at").is_valid() & (pc.field("weight") > 0)
    )
    if case == "adopted":
        ids, rng = sorted(set(tables["events"]["alter_id"].to_pylist()) - {" "}), random.Random(seed)
        variants = [rng.choice(["control", "treatment"]) for _ in ids]
        tables["alter_assignments"] = pa.table({"alter_id": ids, "variant": variants})
    return tables


def results(case, scratch):
    """The assignment, the hash and the figures of one seeded case."""
    if case in CASES:
        warehouse = Warehouse(scratch).load(**_tables(case))
        warehouse.run(**CASES[case], launch="test", metrics=METRICS, replays=99)
    else:
        warehouse = Warehouse(scratch).load(**_event_tables(case))
        dates = {"as_of": "2026-04-01", "ends_at": "2026-04-15"}
        warehouse.run(
            **dates | EVENT_CASES[case], metrics=EVENT_METRICS, replays=199, monitor=True, backtest=True
        )

    def digest(query):
        return hashlib.sha256(json.dumps(warehouse.sql(f"{query} order by all")).encode()).hexdigest()

    def figures(mart, keys, columns):
        return {
            " ".join(str(row[key]) for key in keys): {name: row[name] for name in columns}
            for row in warehouse.mart(mart)
        }

    effect = ("estimate", "std_error", "ci_low", "ci_high", "p_value", "p_adjusted", "relative_lift")
    variant = ["variant"] if "variants" in EVENT_CASES.get(case, ()) else []
    return {
        "design_hash": warehouse.mart("experiments")[0]["design_hash"],
        "egos": digest("select ego_id, unit_id, variant, status, stratum from egocluster__ego_assignments"),
        "alters": digest("select alter_id, variant, unit_id, ego_id from egocluster__alter_assignments"),
        "effects": figures("effects", ["metric", "estimator", "adjustment", *variant], effect),
        "alter_effects": figures("alter_effects", ["metric", *variant], effect),
        "site_wide_impact": figures("site_wide_impact", ["metric", "method", *variant], ["total"]),
        "power": figures("power", ["metric", "iteration"], ["mde", "mde_rollout"]),
        "monitoring": figures(
            "monitoring",
            ["day", "graph", "scenario", "variant"],
            ["loss_rate", "stability", "alter_coverage"],
        ),
    }


def flag_file(scratch):
    """What `design` writes for the flag system, and its exit code."""
    pq.write_table(awkward_graph(40)["interactions"].drop_columns("occurred_at"), scratch / "in.parquet")
    code = _run("design", scratch / "in.parquet", "--out", scratch / "shop", "--set", "iterations=1")[0]
    written = (scratch / "shop" / "alter_assignments.csv").read_bytes()
    return {"exit code": code, "sha256": hashlib.sha256(written).hexdigest()}


def record(scratch):
    return {
        "settings": settings(),
        "commands": commands(),
        "exit_codes": exit_codes(scratch),
        "marts": marts(),
        "models": named_models(),
        "macros": named_macros(),
        "checks": checks(),
        "verdicts": verdicts(),
        "python": python_names(),
        "summary_fields": named_summary_fields(),
        "flag_file": flag_file(scratch),
        "results": {case: results(case, scratch / case) for case in (*CASES, *EVENT_CASES)},
    }


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        recorded = json.dumps(record(Path(folder)), indent=1, sort_keys=True)
    with Path(__file__).with_name(f"{egocluster.__version__}.json").open("x") as file:
        # The innermost lists and mappings take a line each.
        file.write(re.sub(r"[\[{][^\[\]{}]*[\]}]", lambda it: re.sub(r"\n *", " ", it[0]), recorded) + "\n")
