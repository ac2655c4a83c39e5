"""Writes the two pages of docs/ that come from declarations: the settings and the marts."""

import json
from collections.abc import Iterable, Sequence

import yaml

from egocluster.cli.project import PROJECT, declarations, macros

_NOTICE = "<!-- Written by `make reference`. Edit {}. -->"

_SETTINGS = """# Settings

In dbt each setting is a var named `egocluster_<setting>`. The command line takes `--set setting=value` or
`--config FILE.yml`, and its folder remembers them; `null` unsets one. An unknown or out-of-range setting stops the
run before any model is built. Times are UTC unless they have an offset.

`grouping`, `backtest` and `compare` switch Python models on while dbt parses, so give them as literal values or
through `--vars`, not as `env_var()` in `dbt_project.yml`.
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

`ego_assignments`, `alter_assignments` and `experiments` always hold every launched experiment and the current draft.
In the others a run replaces only its own experiment's rows, and leaves alone a mart whose input is unset. No run
drops a mart, not even under `--full-refresh` or `--empty`. [analyses/](../analyses) has queries to start from.
"""


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = (header, ["---"] * len(header), *rows)
    return "\n".join("| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |" for line in lines)


def settings_page() -> str:
    parts = [_NOTICE.format("macros/settings/declarations.sql"), _SETTINGS.strip()]
    for group, heading in _GROUPS.items():
        rows = (
            (
                f"`{name}`",
                "unset" if it["default"] is None else f"`{json.dumps(it['default']).strip(chr(34))}`",
                macros().expectation(it).replace("'", "`")
                if it["kind"] == "choice"
                else macros().expectation(it),
                it["meaning"],
            )
            for name, it in declarations().items()
            if it["group"] == group
        )
        parts += [heading, _table(("setting", "default", "takes", "meaning"), rows)]
    return "\n\n".join(parts) + "\n"


def marts_page() -> str:
    parts = [_NOTICE.format("the YAML in models/marts"), _MARTS.strip()]
    for file in sorted((PROJECT / "models" / "marts").glob("egocluster__*.yml")):
        [mart] = yaml.safe_load(file.read_text(encoding="utf-8"))["models"]
        rows = ((f"`{it['name']}`", it["data_type"], it["description"]) for it in mart["columns"])
        parts += [f"## {mart['name'].removeprefix('egocluster__')}", mart["description"]]
        parts.append(_table(("column", "type", "meaning"), rows))
    return "\n\n".join(parts) + "\n"


PAGES = {"settings.md": settings_page, "marts.md": marts_page}

if __name__ == "__main__":
    for page, write in PAGES.items():
        (PROJECT / "docs" / page).write_text(write(), encoding="utf-8")
