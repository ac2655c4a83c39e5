"""Each finding that the checks' SQL can give has a message in the catalogue, and each message can be given."""

import json

import duckdb
import pytest

from egocluster.checks import CHECKS
from support.project import invoke

pytestmark = pytest.mark.commands

FILES = {name: ["egocluster_files", name] for name in ("interactions", "events", "egos")}
SETTINGS = [
    {"grouping": "overlap", "experiments": {"unlaunched": {}, "test": {}}},
    {"alter_assignments": ["egocluster_files", "alter_assignments"], "starts_at": "2026-04-01"},
    {"experiments": {"test": {"starts_at": "2026-04-15", "ends_at": "2026-04-08"}}},
]
"""Between them they compile every branch: a design with groups, an adopted test, and an experiment that is refused."""


def nodes(tree):
    if isinstance(tree, dict):
        yield tree
    for branch in tree.values() if isinstance(tree, dict) else tree if isinstance(tree, list) else ():
        yield from nodes(branch)


def text_of(expression):
    """The strings that are written in an expression."""
    literals = (node["literal"] for node in nodes(expression) if node.get("class") == "CONSTANT")
    return {literal["text"] for literal in literals if literal["kind"] == "STRING"}


def outcomes_of(expression):
    """The constants that an expression can come to."""
    if expression["class"] != "CASE":
        return text_of(expression)
    branches = [*(check["then_expr"] for check in expression["case_checks"]), expression["else_expr"]]
    return set().union(*map(outcomes_of, branches))


def findings_in(sql):
    """For each check in a model: its name, the findings that its measure can give, and those that get a status."""
    tree = json.loads(duckdb.execute("select json_serialize_sql(?::text)", [sql]).fetchone()[0])
    measures = {
        entry["key"]: entry["value"]
        for node in nodes(tree)
        if "cte_map" in node
        for entry in node["cte_map"]["map"]
    }

    def given_by(name):
        own = [node for node in nodes(measures[name]) if node.get("alias") == "finding"]
        read = [node["table_name"] for node in nodes(measures[name]) if node.get("table_name") in measures]
        return set().union(*(map(outcomes_of, own) if own else map(given_by, read)))

    for select in (node for node in nodes(tree) if "select_list" in node):
        columns = {column["alias"]: column for column in select["select_list"]}
        if "check_name" in columns and "case_checks" in columns.get("status", ()):
            [name] = text_of(columns["check_name"])
            handled = set().union(
                *(text_of(check["when_expr"]) for check in columns["status"]["case_checks"])
            )
            yield name, given_by(select["from_table"]["table_name"]), handled


def test_sql_gives_just_the_findings_of_the_catalogue(warehouse):
    reached = set()
    for settings in SETTINGS:
        compiled = invoke(
            warehouse.arguments("compile --select *_checks", FILES | {"as_of": "2026-04-01"} | settings)
        ).result
        for result in compiled:
            if result.node.resource_type != "model" or "check_rows(" not in result.node.raw_code:
                continue
            for name, given, handled in findings_in(result.node.compiled_code):
                assert given <= handled, (result.node.name, name)
                reached |= {(name, finding) for finding in given}
    catalogued = {(name, finding) for name, check in CHECKS.items() for finding in check.findings}
    assert (reached - catalogued, catalogued - reached) == (set(), set())
