"""The Python package, installed in a clean environment outside the checkout."""

import os
import re
import subprocess
import sys
import tomllib
import venv
import zipfile
from pathlib import Path

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from support.awkward import awkward_graph
from support.project import ROOT
from warehouses.checkout import git_copy

pytestmark = pytest.mark.package

QUICK = ["--set", "replays=39", "--set", "compare_draws=20", "--set", "iterations=1"]


class Installation:
    def __init__(self, folder):
        venv.create(folder, with_pip=True)
        self.folder = folder

    def install(self, *what, locked=True):
        lock = ["--constraint", ROOT / "python/locks/dev.txt"] if locked else []
        pip = [self.folder / "bin/python", "-m", "pip", "install", "--quiet", "--no-compile"]
        clean = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        subprocess.run([*pip, *lock, *what], check=True, cwd=self.folder, env=clean)
        [self.package] = self.folder.glob("lib/*/site-packages/egocluster")

    def files(self):
        found = (
            file for file in self.folder.rglob("*") if "__pycache__" not in file.parts and file.is_file()
        )
        return {file: file.stat().st_mtime_ns for file in found}

    def run(self, *arguments, place, home):
        """Run egocluster in `place`, with its temporary files there too. No installed file may change."""
        before = self.files()
        done = subprocess.run(
            [self.folder / "bin/egocluster", *arguments],
            cwd=place,
            env={"PATH": os.defpath, "HOME": str(home), "TMPDIR": str(place)},
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stderr
        assert self.files() == before
        return done.stdout


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder], cwd=ROOT, check=True
    )
    [built] = folder.glob("*.whl")
    return built


@pytest.fixture(scope="module")
def installation(tmp_path_factory, wheel):
    made = Installation(tmp_path_factory.mktemp("installed") / "an environment")
    made.install(wheel)
    return made


@pytest.fixture
def place(tmp_path):
    (tmp_path / "my experiments").mkdir()
    return tmp_path / "my experiments"


def test_the_wheel_carries_the_code_the_adapter_and_the_project(wheel):
    def files(folder, prefix):
        found = (
            file for file in (ROOT / folder).rglob("*") if file.is_file() and "__pycache__" not in file.parts
        )
        return {f"{prefix}/{file.relative_to(ROOT / folder).as_posix()}" for file in found}

    with zipfile.ZipFile(wheel) as archive:
        carried = {name for name in archive.namelist() if ".dist-info/" not in name}
    assert carried == {
        *files("python/egocluster", "egocluster"),
        *files("python/dbt", "dbt"),
        *files("macros", "egocluster/project/macros"),
        *files("models", "egocluster/project/models"),
        "egocluster/project/dbt_project.yml",
        "egocluster/project/profiles.yml",
    }
    assert not {"dbt/__init__.py", "dbt/adapters/__init__.py", "dbt/include/__init__.py"} & carried


@pytest.mark.long
def test_the_demo_runs_from_the_wheel_and_writes_only_to_its_folder_and_the_cache(
    installation, place, tmp_path
):
    printed = installation.run("demo", "--out", "the demo", *QUICK, place=place, home=tmp_path)
    assert list(tmp_path.glob(".cache/egocluster/parses/*/partial_parse.msgpack"))

    assert [path.name for path in place.iterdir()] == ["the demo"]
    buyers, sellers, ours, [truth] = (
        [float(figure) for figure in re.findall(r"(-?[\d.]+)%", line)] for line in printed.splitlines()[-4:]
    )
    assert [low <= truth <= high for _, low, high in (buyers, sellers, ours)] == [False, False, True]
    assert "Verdict: ship." in printed
    assert "<svg" in (place / "the demo/report.html").read_text(encoding="utf-8")
    assert pq.read_table(place / "the demo/marts/effects.parquet").num_rows > 0


@pytest.mark.long
def test_design_runs_from_a_git_url_where_no_cache_can_be_written(installation, place, tmp_path, warehouse):
    installation.install("--no-deps", "--force-reinstall", f"git+{git_copy(tmp_path / 'source')}@main")
    [origin] = installation.package.parent.glob("egocluster-*.dist-info/direct_url.json")
    assert "vcs_info" in origin.read_text()

    # Permissions do not stop root, but a file where a cache's folder should go stops everyone.
    for number, cache in enumerate(list(installation.package.rglob("__pycache__"))):
        cache.rename(tmp_path / f"cache {number}")
        cache.touch()
    interactions = awkward_graph(1)["interactions"]
    pq.write_table(interactions, place / "all orders.parquet")
    arguments = ["design", "all orders.parquet", "--out", "first try", "--set", "iterations=1"]
    installation.run(*arguments, "--set", "grouping=multi_ego", place=place, home=Path(os.devnull))

    assert {path.name for path in place.iterdir()} == {"all orders.parquet", "first try"}
    warehouse.load(interactions=interactions).run(
        experiment_id="first try", iterations=1, grouping="multi_ego"
    )
    [made] = pq.read_table(place / "first try/marts/experiments.parquet").to_pylist()
    assert made["design_hash"] == warehouse.mart("experiments")[0]["design_hash"]


@pytest.mark.long
def test_the_lowest_versions_allowed_give_the_same_results(wheel, place, tmp_path, warehouse):
    allowed = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    lowest = Installation(tmp_path / "lowest")
    lowest.install(wheel, *(it.split(",")[0].replace(">=", "==") for it in allowed), locked=False)

    assert "the truth" in lowest.run("demo", "--out", "demo", *QUICK, place=place, home=place)

    book = openpyxl.Workbook()
    rows = [("ego_id", "alter_id"), *((f"é{number % 17}", f"a{number % 40}") for number in range(200))]
    for row in rows:
        book.active.append(row)
    book.save(place / "orders.xlsx")
    (place / "orders.csv").write_text("\n".join(map(";".join, rows)), encoding="utf-16")
    warehouse.load(
        interactions=pa.Table.from_pylist([dict(zip(rows[0], row, strict=True)) for row in rows[1:]])
    )
    warehouse.run()
    for file in ("orders.xlsx", "orders.csv"):
        lowest.run("design", file, "--out", "test", place=place, home=place)
        [made] = pq.read_table(place / "test/marts/experiments.parquet").to_pylist()
        assert made["design_hash"] == warehouse.mart("experiments")[0]["design_hash"]
