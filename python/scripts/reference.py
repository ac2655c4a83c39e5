"""Writes the files that come from declarations: three pages of docs/, two macros, and YAML."""

import json
from collections.abc import Iterable, Sequence

import yaml

from egocluster.checks import CHECKS, Check
from egocluster.runner.package import PROJECT
from egocluster.settings import SETTINGS
from scripts.descriptions import derived_yaml
from scripts.macros import checks_macro, lifecycle_macros, settings_macros, verdicts_macro, vocabulary_macros

_NOTICE = "<!-- Written by `make reference`. Edit {}. -->"

_SETTINGS = """# Settings

In dbt each setting is a var named `egocluster_<setting>`. The command line takes `--set setting=value` or
`--config FILE.yml`, Python takes keyword arguments, and the folder remembers them. `null` or empty text unsets one.
An unknown or out-of-range setting stops the run before any model is built. Times are UTC unless they have an offset.
"""

_GROUPS = {
    "experiment": "## The experiment",
    "input": "## Inputs\n\nOn the command line, each is a file. [Inputs](inputs.md) gives their columns.",
    "design": "## Design\n\nLaunch freezes these. Afterwards, leave them out or keep them as they were.",
    "launch": "## Launch and monitoring",
    "analysis": "## Power and analysis\n\nThese stay free to change after launch, but for `horizon_days`.",
    "command": "## Command line only\n\n[Files](files.md) explains those that settle how a file is read.",
}

_MARTS = """# Marts

Each mart is the table `egocluster__<mart>`, and on the command line also the file `marts/<mart>.parquet`. Their
columns are under enforced contracts. Shares and rates are fractions, and row order is not promised.

Every mart exists once an `experiment_id` is set, and is empty until there is something to put in it. No run drops one,
not even under `--full-refresh` or `--empty`. `ego_assignments`, `alter_assignments` and `experiments` always hold every
launched experiment and the current draft. In the others a run replaces only its own experiments' rows.
[analyses/](../analyses) has queries to start from.

A result's `made_from` holds the `design_hash`, the digests of the baseline and the backtest, and the settings behind
it. A run that does not make a result, as when `outcomes` is unset, keeps its rows unless the design,
the dates that they used, or a setting that the run gives has changed. Then it removes them. A closed
experiment's rows are never touched.
"""

_CHECKS = """# Checks

The mart `checks` has a row for each check that applies, with a message. A warning or a failure \
asks you to act, and says
how, so a sound experiment has none. What needs no action passes, and its message is still worth reading.

The checks of the design are frozen with it, and those of an analysis stay as long as its results. \
A failing check of the
design stops a launch. Once it is launched, nothing can be done about the design, \
so its warnings pass, but for those about ids.

dbt prints each warning and failure whole, as a warning of its own, so `--warn-error` makes it an error. Under
`dbt build` and `dbt test`, the test `egocluster_no_check_warns` warns and `egocluster_no_check_fails` fails. Two
failures only warn there: one that a launch was forced past, and `unsupported_population`, which gives a null and no
wrong number. The test `egocluster_no_verdict_alarms` warns of each open experiment that does harm or is unhealthy.

{table}

`dbt test` also holds the ledger to its digests and the marts to their grain, nulls and ranges, and tests four
invariants on your data: a variant never changes between iterations, each alter has one variant, each known ego has one
status, and the loss under weight votes is the least possible, as the paper's theorem says. A test of several models
does nothing when a build leaves one of them out.
"""


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = (header, ["---"] * len(header), *rows)
    return "\n".join("| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |" for line in lines)


def settings_page() -> str:
    parts = [_NOTICE.format("python/egocluster/settings/declarations.py"), _SETTINGS.strip()]
    for group, heading in _GROUPS.items():
        rows = (
            (
                f"`{name}`",
                "unset" if setting.default is None else f"`{json.dumps(setting.default).strip(chr(34))}`",
                setting.takes.replace("'", "`") if setting.kind == "choice" else setting.takes,
                setting.meaning,
            )
            for name, setting in SETTINGS.items()
            if setting.group == group
        )
        parts += [heading, _table(("setting", "default", "takes", "meaning"), rows)]
    return "\n\n".join(parts) + "\n"


def marts_page() -> str:
    parts = [_NOTICE.format("the YAML in models/marts"), _MARTS.strip()]
    for file in sorted((PROJECT / "models" / "marts").glob("egocluster__*.yml")):
        [mart] = yaml.safe_load(file.read_text(encoding="utf-8"))["models"]
        rows = (
            (f"`{column['name']}`", column["data_type"], column["description"]) for column in mart["columns"]
        )
        parts += [f"## {mart['name'].removeprefix('egocluster__')}", mart["description"]]
        parts.append(_table(("column", "type", "meaning"), rows))
    return "\n\n".join(parts) + "\n"


def checks_page() -> str:
    def when(check: Check, status: str) -> str:
        found = (
            finding.when for finding in check.findings.values() if finding.status == status and finding.when
        )
        return "; ".join(found).format(**check.limits)

    rows = (
        (f"`{name}`", check.value, when(check, "warn"), when(check, "fail")) for name, check in CHECKS.items()
    )
    table = _table(("check", "value", "warns", "fails"), rows)
    return _NOTICE.format("python/egocluster/checks.py") + "\n\n" + _CHECKS.format(table=table)


GENERATED = {
    "docs/settings.md": settings_page,
    "docs/marts.md": marts_page,
    "docs/checks.md": checks_page,
    "macros/checks/catalogue.sql": checks_macro,
    "macros/checks/verdicts.sql": verdicts_macro,
    "macros/settings/declarations.sql": settings_macros,
    "macros/lifecycle/statuses.sql": lifecycle_macros,
    "macros/inputs/vocabulary.sql": vocabulary_macros,
    "models/_derived.yml": derived_yaml,
}

if __name__ == "__main__":
    for path, write in GENERATED.items():
        (PROJECT / path).write_text(write(), encoding="utf-8")
