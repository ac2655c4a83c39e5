"""A small awkward experiment on the user's warehouse, held to the results that DuckDB gives."""

import json
import math
import os
import secrets
import shutil
import tempfile
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import yaml

from egocluster.errors import RunError
from egocluster.in_project.marts import export_command, exported
from egocluster.runner.in_project import UserProject
from egocluster.runner.package import PROJECT

CASE = Path(__file__).parent / "self_test_project"

_COMPARED = {
    "experiments": ((), ("design_hash",)),
    "effects": (("metric", "estimator", "adjustment"), ("estimate", "std_error", "p_value")),
    "site_wide_impact": (("metric", "method"), ("total",)),
    "checks": (("check_name",), ("status", "value")),
}
"""For each mart, the columns that name a row, and those that must agree."""

Results = dict[str, Any]


def run(dbt: UserProject) -> str:
    known = json.loads((CASE / "known.json").read_text("utf-8"))
    if differences := list(differences_from(known, results_on(dbt))):
        raise RunError(
            f"the self-test failed, so do not trust egocluster on this warehouse. {len(differences)} of {len(known)} "
            "results differ from the known ones:\n" + "\n".join(differences[:10])
        )
    return f"The self-test passed: the design_hash and {len(known) - 1} other results are the known ones."


def differences_from(known: Mapping[str, Any], found: Mapping[str, Any]) -> Iterator[str]:
    for name in {**known, **found}:
        ours: Any = known.get(name)
        theirs: Any = found.get(name)
        are_numbers = isinstance(ours, float) and isinstance(theirs, float)
        if not (math.isclose(ours, theirs, rel_tol=1e-6, abs_tol=1e-9) if are_numbers else ours == theirs):
            yield f"  {name} is {theirs}, not {ours}"


def results_on(dbt: UserProject) -> Results:
    """It takes nothing from the user's project but the profile."""
    with tempfile.TemporaryDirectory(prefix="egocluster-") as scratch:
        folder = Path(shutil.copytree(CASE, Path(scratch, "project")))
        for name in ("macros", "models"):
            shutil.copytree(PROJECT / name, folder / "dbt_packages/egocluster" / name)
        shutil.copy(PROJECT / "dbt_project.yml", folder / "dbt_packages/egocluster")
        schema = f"egocluster_self_test_{secrets.token_hex(4)}"
        own = {"profile": dbt.project_file().get("profile"), "models": {"+schema": schema}}
        with (folder / "dbt_project.yml").open("a", encoding="utf-8") as file:
            yaml.safe_dump(own, file)
        has_profiles = (dbt.project_dir / "profiles.yml").exists() and "DBT_PROFILES_DIR" not in os.environ
        profiles = dbt.profiles_dir or (dbt.project_dir if has_profiles else None)
        inside = replace(dbt, project_dir=folder, profiles_dir=profiles, variables={})
        cleanup = ["run-operation", "drop_scratch_schema"]
        tables = exported(inside.invoke(["run"], export_command(_COMPARED), cleanup=cleanup))
    return {
        " ".join([mart, *(str(row[it]) for it in keys), column]): row[column]
        for mart, (keys, columns) in _COMPARED.items()
        for row in tables[mart].to_pylist()
        for column in columns
    }
