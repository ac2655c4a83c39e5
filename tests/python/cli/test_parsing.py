"""The kept parse of the project: it suits every experiment that it is used for, and holds nothing of theirs."""

import shutil
from unittest.mock import patch

import pyarrow.parquet as pq
import pytest

from egocluster.cli import cache, parsing
from egocluster.cli.project import declarations
from support.awkward import awkward_graph
from support.command import egocluster, mart
from support.project import ROOT

SAMPLES = {
    "text": "other",
    "time": "2026-04-01",
    "columns": ["network_size"],
    "integers": [3],
    "metrics": [{"name": "y", "column": "y"}],
}


def unusual(name, declared):
    if declared["kind"] == "boolean":
        return not declared["default"]
    if declared["kind"] == "choice":
        return declared["choices"][-1]
    if declared["kind"] in ("integer", "number"):
        return 0.5 if declared["kind"] == "number" else declared["min"]
    return SAMPLES.get(declared["kind"], name)


def models(manifest):
    return {
        key: (sorted(node.depends_on.nodes), node.config.to_dict(), node.relation_name)
        for key, node in manifest.nodes.items()
        if node.resource_type == "model"
    }


@pytest.mark.parametrize("everything", [False, True])
def test_only_the_settings_that_say_so_decide_the_models(warehouse, everything):
    declared = {name: it for name, it in declarations().items() if it["group"] != "command"}
    inputs = [name for name, it in declared.items() if it["kind"] == "input"]
    settings = {name: unusual(name, it) for name, it in declared.items() if not it.get("decides_models")}
    settings |= {name: ["egocluster_files", name] for name in (inputs if everything else inputs[:1])}
    if everything:
        settings |= {"grouping": "overlap", "monitor": True, "backtest": True, "compare": True}

    assert models(warehouse.parse(settings)) == models(warehouse.parse(parsing.shape(settings)))


def test_a_parse_serves_other_folders_until_the_project_changes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv(cache.VARIABLE, "cache")
    pq.write_table(awkward_graph(2)["interactions"].drop_columns("occurred_at"), tmp_path / "in.parquet")
    for name, step in {"first-secret": 0.1, "second }} secret": 0.5}.items():
        egocluster("design", tmp_path / "in.parquet", "--out", tmp_path / name, iterations=1, step=step)
        start, pruned = (
            r["egos"] for r in mart(tmp_path / name, "iteration_summary") if r["variant"] == "all"
        )
        assert pruned == pytest.approx(start * (1 - step), abs=1)
        assert mart(tmp_path / name, "experiments")[0]["experiment_id"] == name

    kept = {file.parent.name: file for file in (tmp_path / "cache").glob("*/*")}
    assert kept.keys() == {"egocluster-manifests", "egocluster-templates"}
    assert list(kept["egocluster-manifests"].parent.iterdir()) == [kept["egocluster-manifests"]]
    assert not [file for file in (tmp_path / "cache").glob("*/*") if b"secret" in file.read_bytes()]

    def refuse(settings):
        raise LookupError

    settings = {"interactions": ["egocluster_files", "interactions"], "iterations": 1}
    settings |= {"monitor": False, "backtest": False, "demo": False}
    manifest = parsing.manifest_for(settings, refuse, tmp_path)
    with pytest.raises(LookupError):
        parsing.manifest_for(settings | {"iterations": 2}, refuse, tmp_path)
    with patch.object(parsing, "_PACKING", "another release's"), pytest.raises(LookupError):
        parsing.manifest_for(settings, refuse, tmp_path)

    for folder in ("macros", "models"):
        shutil.copytree(ROOT / folder, tmp_path / "project" / folder)
    shutil.copy(ROOT / "dbt_project.yml", tmp_path / "project")
    monkeypatch.setattr(parsing, "PROJECT", tmp_path / "project")
    parsing.manifest_for(settings, lambda _: manifest, tmp_path)
    assert parsing.manifest_for(settings, refuse, tmp_path).nodes.keys() == manifest.nodes.keys()
    with (tmp_path / "project/macros/design/iteration.sql").open("a") as file:
        file.write("\n")
    with pytest.raises(LookupError):
        parsing.manifest_for(settings, refuse, tmp_path)


def test_the_cache_drops_damaged_and_old_entries(tmp_path, monkeypatch):
    monkeypatch.setenv(cache.VARIABLE, str(tmp_path))
    kept = cache.Cache("things", tmp_path / "unused", most_kept=3)
    kept.put("a", b"content")
    assert (kept.get("a"), kept.get("b")) == (b"content", None)

    [file] = tmp_path.glob("*/*")
    for damaged in (file.read_bytes()[:-1], file.read_bytes().replace(b"content", b"contest"), b""):
        file.write_bytes(damaged)
        assert kept.get("a") is None
    for key in "bcdef":
        kept.put(key, key.encode())
    assert len(list(tmp_path.glob("*/*"))) == 3


def test_the_cache_falls_back_where_it_cannot_write(tmp_path, monkeypatch):
    (tmp_path / "a file").touch()
    monkeypatch.setenv(cache.VARIABLE, str(tmp_path / "a file"))
    cache.Cache("things", tmp_path, most_kept=3).put("a", b"content")
    assert cache.Cache("things", tmp_path, most_kept=3).get("a") == b"content"

    nowhere = cache.Cache("things", tmp_path / "a file", most_kept=3)
    nowhere.put("a", b"content")
    assert nowhere.get("a") is None
