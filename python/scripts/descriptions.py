"""The YAML of the models whose columns are another's: the iterations, and the ledger's copies."""

import json
import re
from collections.abc import Iterator
from typing import Any

import yaml

from egocluster.runner.package import PROJECT

Columns = dict[str, str]

_CLOSED = ["effects", "segment_effects", "site_wide_impact", "alter_effects"]


def _ledger_columns(after: str, before: str) -> list[str]:
    """The columns that the ledger's format declares between these two pieces of its text."""
    declared = (PROJECT / "macros/ledger/format.sql").read_text(encoding="utf-8")
    return re.findall(r'"(\w+)":', declared.partition(after)[2].partition(before)[0])


def _models() -> Iterator[tuple[str, str, Columns]]:
    files = (PROJECT / "models" / "_internals.yml", *sorted(PROJECT.glob("models/marts/egocluster__*.yml")))
    written: dict[str, Any] = {
        model["name"]: model for file in files for model in yaml.safe_load(file.read_bytes())["models"]
    }

    def columns(model: str, *only: str) -> Columns:
        return {
            column["name"]: column["description"]
            for column in written[model]["columns"]
            if column["name"] in only or not only
        }

    carried = {
        name: text for name, text in columns("int_egocluster__iterations").items() if name != "iteration"
    }
    yield "egocluster_iteration_00", "All drawn egos and their loss. This is EgoCluster V2.", carried
    for number in range(1, 21):
        yield (
            f"egocluster_iteration_{number:02}",
            f"The egos left after round {number} of pruning, and their loss.",
            carried,
        )

    for name, model in written.items():
        if found := re.fullmatch("The draft's part that holds (.*)", model["description"]):
            part = name.removeprefix("int_egocluster__draft_")
            frozen = columns("int_egocluster__launch") | columns(name, *_ledger_columns(f'"{part}": {{', "}"))
            yield f"egocluster_ledger_{part}", f"Frozen at launch: {found[1]}", frozen

    closed = {
        name: text for mart in reversed(_CLOSED) for name, text in columns(f"egocluster__{mart}").items()
    }
    closed |= {
        "mart": "The mart that the row is from.",
        "draft_id": "Names one attempt to close. Only rows of the one in egocluster_ledger_closings count.",
    }
    names = ["experiment_id", "draft_id", *_ledger_columns("macro closed_columns", "endmacro")]
    yield (
        "egocluster_ledger_results",
        "Frozen at closing: the rows of the marts of effects.",
        {name: closed[name] for name in names},
    )


def derived_yaml() -> str:
    lines = [
        "# Written by `make reference`. Edit _internals.yml, or the YAML of the marts.",
        "version: 2",
        "",
        "models:",
    ]
    anchors: dict[tuple[str, str], str] = {}
    for name, description, columns in _models():
        lines += [f"  - name: {name}", f"    description: {json.dumps(description)}"]
        if all(column in anchors for column in columns.items()):
            lines.append(f"    columns: [{', '.join('*' + anchors[column] for column in columns.items())}]")
            continue
        lines.append("    columns:")
        for column, text in columns.items():
            if (column, text) in anchors:
                lines.append(f"      - *{anchors[column, text]}")
            else:
                anchor = anchors[column, text] = column + "_" * sum(known == column for known, _ in anchors)
                lines.append(f"      - &{anchor} {{name: {column}, description: {json.dumps(text)}}}")
    return "\n".join(lines) + "\n"
