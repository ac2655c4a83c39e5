"""Draws the models and their layers from dbt's manifest of the demo, and writes the overview pages.

It needs Graphviz.
"""

import base64
import json
import re
import subprocess
import tempfile
from functools import cache
from typing import Any

from dbt.cli.main import dbtRunner

from egocluster.runner.package import PROJECT

LAYERS = {
    "inputs": "your tables,\ntyped and checked",
    "design": "the graph, the draw\nand the draft",
    "ledger": "each launch,\nfrozen",
    "experiments": "what has happened\nsince each start",
    "analysis": "power and\neffects",
    "checks": "what could make\nthem wrong",
    "marts": "the tables\nto query",
    "closing": "final results,\nfrozen",
}
"""Each layer, in order, with what it holds."""


def demo_models(**settings: object) -> dict[str, Any]:
    variables = json.dumps(
        {f"egocluster_{name}": value for name, value in {"compare": True, **settings}.items()}
    )
    with tempfile.TemporaryDirectory() as scratch:
        places = ["--project-dir", str(PROJECT), "--profiles-dir", str(PROJECT), "--target-path", scratch]
        quiet = ["--log-path", scratch, "--log-level", "none"]
        manifest: Any = dbtRunner().invoke(["parse", *places, *quiet, "--vars", variables]).result
    return {node.name: node for node in manifest.nodes.values() if node.resource_type == "model"}


def layer_of(model: Any) -> str:
    [layer] = (layer for layer in LAYERS if f"egocluster_{layer}" in model.tags)
    return layer


def parents(model: Any) -> set[str]:
    return {node.split(".")[-1] for node in model.depends_on.nodes}


def drawing(models: dict[str, Any]) -> str:
    """An edge that a longer path implies is left out, and so is the one from the assignment to the demo's events."""

    def direct(name: str) -> set[str]:
        return {
            parent
            for parent in parents(models[name])
            if layer_of(models[name]) != "inputs" or layer_of(models[parent]) == "inputs"
        }

    @cache
    def ancestors(name: str) -> frozenset[str]:
        return frozenset(direct(name).union(*map(ancestors, direct(name))))

    lines = [
        "digraph lineage { rankdir=LR; nodesep=0.08; ranksep=0.14; fontname=Helvetica; fontsize=20; color=none",
        'node [shape=box, style="filled,rounded", penwidth=0, fontcolor=white, fontname=Helvetica, fontsize=12]',
        'node [height=0.2, width=0.2, margin="0.05,0.03"] edge [color="#999999", arrowsize=0.4]',
    ]
    for layer in LAYERS:
        lines.append(f'subgraph cluster_{layer} {{ label={layer}; bgcolor="#f3f3f3"')
        for name in sorted(name for name, model in models.items() if layer_of(model) == layer):
            label = re.sub(
                r"^(\w+_)?egocluster_+(ledger_|experiment_)?(?:iteration_(?=\d))?", "", name
            ).replace("_", "\n")
            lines.append(f'{name} [label={json.dumps(label)}, fillcolor="{models[name].docs.node_color}"]')
        lines.append("}")
    for name in sorted(models):
        implied = frozenset().union(*map(ancestors, direct(name)))
        lines += [f"{parent} -> {name}" for parent in sorted(direct(name) - implied)]
    return "\n".join([*lines, "}"])


def layers_drawing(models: dict[str, Any]) -> str:
    """Draws a box for each layer, in the colour that its models have in the lineage."""
    colours = {layer_of(model): model.docs.node_color for _, model in sorted(models.items())}
    lines = [
        'digraph layers { rankdir=LR; ranksep=0.2; edge [color="#999999", arrowsize=0.6]',
        "node [shape=box, style=filled, penwidth=0, fontcolor=white, fontname=Helvetica, fontsize=12]",
    ]
    for layer, job in LAYERS.items():
        label = json.dumps(f"{layer.upper()}\n{job}")
        lines.append(f'{layer} [label={label}, fillcolor="{colours[layer]}"]')
    return "\n".join([*lines, " -> ".join(LAYERS), "}"])


def overview_pages() -> dict[str, str]:
    """The overview of this project's own site, and the package's page in a host's, which has no demo.

    Each holds the picture itself, as a static site is one file and dbt copies no package's assets.
    """
    text = (PROJECT / "docs/site/overview.md").read_text(encoding="utf-8").partition("[lineage]: ")[0]
    picture = re.sub(
        rb"<!--.*?-->|<title>.*?</title>|\n", b" ", (PROJECT / "docs/site/layers.svg").read_bytes()
    )
    ending = f"[lineage]: data:image/svg+xml;base64,{base64.b64encode(picture).decode()}\n{{% enddocs %}}\n"
    hosted = text.partition("## The demo")[0].replace("__overview__", "__egocluster__")
    notice = "{# Written by `make lineage`. Edit docs/site/overview.md. #}\n"
    return {"docs/site/overview.md": text + ending, "docs/package/overview.md": notice + hosted + ending}


if __name__ == "__main__":
    found = demo_models()
    for path, source in {
        "docs/lineage.svg": drawing(found),
        "docs/site/layers.svg": layers_drawing(found),
    }.items():
        subprocess.run(["dot", "-Tsvg", "-o", PROJECT / path], input=source, text=True, check=True)
    for path, page in overview_pages().items():
        (PROJECT / path).write_text(page, encoding="utf-8")
