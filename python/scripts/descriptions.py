"""The YAML of the models whose columns are another's: iterations, copies of the draft's parts, and results."""

import json
import re
from collections.abc import Iterator
from importlib import import_module
from typing import Any

import yaml

from egocluster.dbt_run.project import PROJECT

Columns = dict[str, str]

_RESULTS = {
    "balance": (
        "How the variants, and the experiment and the population, differ in each feature.",
        ["balance"],
    ),
    "monitoring": ("Loss and stability in each monitored graph.", ["monitoring"]),
    "backtest": (
        "Power at each iteration and length, and rows with no metric that feed the checks.",
        ["power", "power_by_days"],
    ),
    "comparison": ("Every design, tried on the experiment's graph and baseline.", ["design_comparison"]),
    "effects": ("The effect on each metric, by the differences between the variants.", ["effects"]),
    "rollout": (
        "The effect of a full rollout: on all egos, site-wide, broken down, and with the tests of its assumptions.",
        [
            *("effects", "site_wide_impact", "effects_by_size", "segment_effects", "effects_by_day"),
            *("exposure_response", "second_hop_effects"),
        ],
    ),
    "alter_effects": ("The effect on the alters themselves.", ["alter_effects", "effects"]),
    "site_wide": (
        "Site-wide impact, its strata and its sensitivity, from one pass over the replays.",
        ["site_wide_impact", "site_wide_strata", "site_wide_sensitivity"],
    ),
}
_STAMPS = ("experiment_id", "design_hash", "made_from", "problem", "is_draft")
_CLOSED = ["effects", "segment_effects", "site_wide_impact"]


def _models() -> Iterator[tuple[str, str, Columns]]:
    files = (PROJECT / "models" / "_internals.yml", *sorted(PROJECT.glob("models/marts/egocluster__*.yml")))
    written: dict[str, Any] = {
        it["name"]: it for file in files for it in yaml.safe_load(file.read_bytes())["models"]
    }

    def columns(model: str, *only: str) -> Columns:
        return {
            it["name"]: it["description"]
            for it in written[model]["columns"]
            if it["name"] in only or not only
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
            part, keys = name.removeprefix("int_egocluster__draft_"), columns("int_egocluster__launch")
            frozen = {
                it: text for it, text in columns(name).items() if not text.endswith("It is not frozen.")
            }
            yield f"egocluster_ledger_{part}", f"Frozen at launch: {found[1]}", keys | frozen
            every = {"experiment_id": keys["experiment_id"]} | frozen
            yield f"int_egocluster__experiment_{part}", f"For every experiment: {found[1]}", every

    for name, (description, marts) in _RESULTS.items():
        known = columns("egocluster_replays", "input_key", *_STAMPS) | {
            "part": "The mart or the check that the row belongs to.",
            "subject": "What departs most from the assumption.",
            "shift": "How far the lift moves without the assumption.",
            "missable": "The departure that the test finds four times in five.",
            "data_through_us": "data_through, in microseconds since 1970.",
        }
        for mart in reversed(marts):
            known |= columns(f"egocluster__{mart}")
        if (PROJECT / f"models/analysis/int_egocluster__{name}.py").exists():
            names = [*import_module(f"egocluster.dbt_models.{name}").SCHEMA.names, *_STAMPS]
        else:
            names = [*columns(f"egocluster__{marts[0]}"), "made_from"]
        yield f"int_egocluster__{name}", description, {column: known[column] for column in names}

    closed = {
        name: text for mart in reversed(_CLOSED) for name, text in columns(f"egocluster__{mart}").items()
    }
    closed |= {
        "mart": "The mart that the row is from.",
        "draft_id": "Names one attempt to close. Only rows of the one in egocluster_ledger_closings count.",
    }
    macro = (
        (PROJECT / "macros/ledger/format.sql")
        .read_text(encoding="utf-8")
        .partition("macro closed_columns")[2]
    )
    names = ["experiment_id", "draft_id", *re.findall(r'"(\w+)":', macro)]
    yield (
        "egocluster_ledger_results",
        "Frozen at closing: the rows of the marts of effects.",
        {it: closed[it] for it in names},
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
