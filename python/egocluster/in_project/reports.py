"""Reports from a warehouse's marts."""

import json
import tempfile
from pathlib import Path

import pyarrow.parquet

from egocluster import report
from egocluster.errors import InputError
from egocluster.files.names import file_stem
from egocluster.in_project.marts import read
from egocluster.report.marts import MARTS
from egocluster.runner.in_project import UserProject
from egocluster.settings import SETTINGS

_ANALYSIS_DEFAULTS = {
    name: setting.default for name, setting in SETTINGS.items() if setting.group == "analysis"
}
"""A run stores only the settings that are not at their defaults. Without these, one that was unset after launch
would show as it was launched."""


def write_report(dbt: UserProject, out: Path, experiment_id: str | None) -> None:
    """With no `experiment_id`, `out` is an index, and the experiments' pages are in a folder beside it."""
    tables = read(dbt, MARTS, experiment_id)
    ids = tables["experiments"]["experiment_id"].to_pylist() if "experiments" in tables else []
    if not ids:
        which = "" if experiment_id is None else f" {experiment_id!r}"
        raise InputError(f"the marts hold no experiment{which}. Check the target, or run `egocluster run`.")
    rows = tables.pop("settings").to_pylist() if "settings" in tables else []
    settings = {
        row["experiment_id"]: _ANALYSIS_DEFAULTS | json.loads(row["settings"])
        for row in rows
        if row["settings"]
    }
    with tempfile.TemporaryDirectory(prefix="egocluster-") as scratch:
        marts = Path(scratch)
        for name, table in tables.items():
            pyarrow.parquet.write_table(table, marts / f"{name}.parquet")
        links = {it: out.name if experiment_id else f"{out.stem}_files/{file_stem(it)}.html" for it in ids}
        pages = {link: report.render(marts, it, settings.get(it)) for it, link in links.items()}
        if experiment_id is None:
            pages[out.name] = report.render_index(marts, links, settings)
    for link, page in pages.items():
        (out.parent / link).parent.mkdir(parents=True, exist_ok=True)
        (out.parent / link).write_text(page, "utf-8")
