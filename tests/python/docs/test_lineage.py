"""The rules that keep the lineage readable, on the demo with every result turned on."""

import re
from functools import cache

import pytest

from scripts.lineage import LAYERS, demo_models, layer_of, parents
from support.project import ROOT

pytestmark = pytest.mark.dbt

KEPT = r"egocluster_(ledger_\w+|iteration_\d\d|python|replays)"


@pytest.fixture(scope="module")
def models():
    return demo_models()


def test_names_and_access_show_the_layer(models):
    names = {"demo": r"egocluster_demo_\w+", "staging": r"stg_egocluster__\w+", "marts": r"egocluster__\w+"}
    for name, model in models.items():
        assert re.fullmatch(names.get(model.fqn[1], r"int_egocluster__\w+") + f"|{KEPT}", name)
        access = (
            "public" if model.fqn[1] == "marts" else "protected" if re.fullmatch(KEPT, name) else "private"
        )
        assert (model.access, bool(model.docs.node_color), bool(model.description)) == (access, True, True), (
            name
        )


def test_the_lineage_reads_from_left_to_right(models):
    """The demo's events stand for the world, which answers the assignment. Two checks read their own mart."""
    place = {name: list(LAYERS).index(layer_of(model)) for name, model in models.items()}
    backward = {
        (name, parent)
        for name, model in models.items()
        for parent in parents(model)
        if place[parent] > place[name]
    }
    assert {pair for pair in backward if pair[0] != "egocluster_demo_events"} == {
        ("int_egocluster__design_checks", "egocluster__balance"),
        ("int_egocluster__exposure_checks", "egocluster__monitoring"),
    }


def test_dbt_docs_has_at_most_a_million_paths_to_walk():
    """Its graph walks every path that leads to or from the selected node, at some two million a second."""
    models = demo_models(iterations=20, grouping="overlap", shared_ids=True)
    above = {name: parents(model) for name, model in models.items()}
    below = {name: {child for child in above if name in above[child]} for name in above}
    for neighbours in (above, below):
        paths = cache(lambda name: sum(1 + paths(other) for other in neighbours[name]))  # noqa: B023
        assert max(map(paths, models)) <= 1_000_000


def test_a_model_that_is_read_without_a_ref_is_upstream_all_the_same(models):
    ancestors = cache(lambda name: parents(models[name]).union(*map(ancestors, parents(models[name]))))
    for name, model in models.items():
        read = set(re.findall(r'upstream\("(\w+)"\)', model.raw_code))
        if "egocluster.part(" in model.raw_code:
            read.add("int_egocluster__experiments")
        assert read - ancestors(name) == set(), name


def test_the_picture_has_every_model_and_no_other(models):
    assert set(
        re.findall(r"<title>(\w*egocluster_\w+)</title>", (ROOT / "docs/lineage.svg").read_text())
    ) == set(models)
