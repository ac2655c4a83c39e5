"""The commands for a dbt project, where no warehouse is needed, and on DuckDB."""

import json
import shutil
from types import SimpleNamespace

import duckdb
import pytest

from egocluster import InputError, Project
from egocluster.cli.main import main
from egocluster.in_project import self_test
from warehouses.hosted import Hosted


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("report", "either an output folder"),
        ("report out --project-dir . --out a.html", "either an output folder"),
        ("report --project-dir .", "either an output folder"),
        ("report --project-dir . --out a.html --set alpha=0.1", "either an output folder"),
        ("run --vars [1]", "--vars takes a mapping"),
        ("run --vars {a", "--vars is not YAML"),
        ("run", "has no dbt_project.yml"),
        ("self-test", "has no dbt_project.yml"),
    ],
)
def test_bad_arguments_name_their_cause(arguments, cause, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(arguments.split()) == 2
    assert cause in capsys.readouterr().err


def test_the_self_test_tells_a_difference_from_rounding():
    known = {"hash": "a", "estimate": 2.0, "error": 1.0, "lost": 1.0}
    found = {"hash": "b", "estimate": 2.0001, "error": 1 + 1e-12, "added": 0.0}
    differing = [it.split()[0] for it in self_test.differences_from(known, found)]
    assert differing == ["hash", "estimate", "lost", "added"]


@pytest.mark.parametrize(("name", "cause"), [("serving", "too large"), ("scores", "scorecard")])
def test_a_mart_that_cannot_be_fetched_is_refused(name, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        Project(tmp_path).mart(name)


@pytest.fixture
def host(tmp_path):
    output = {"type": "duckdb", "path": str(tmp_path / "shop.duckdb")}
    return Hosted(tmp_path / "host", SimpleNamespace(output=output))


@pytest.mark.commands
def test_a_project_without_the_package_is_told_so(host):
    shutil.rmtree(host.folder / "dbt_packages")
    with pytest.raises(InputError, match="this project lacks the package"):
        Project(host.folder, quiet=True).run()


@pytest.mark.long
def test_the_known_results_are_duckdbs(host, tmp_path):
    known = json.loads((self_test.CASE / "known.json").read_text("utf-8"))
    assert f"{len(known) - 1} other results" in Project(host.folder).self_test()
    with duckdb.connect(tmp_path / "shop.duckdb") as connection:
        assert connection.sql("from information_schema.tables").fetchall() == []
