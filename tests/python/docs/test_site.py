"""The dbt docs site, and the SQL as it is compiled."""

import json
import re

import pytest
import sqlfluff
from sqlfluff.core import FluffConfig

from support.project import ROOT, Warehouse

pytestmark = pytest.mark.commands

DEMO = {"demo": None, "experiment_id": None, "backtest": None, "monitor": None, "compare": True}
OPTIONS = {
    "grouping": "overlap",
    "votes": "share",
    "pruning": "expected",
    "shared_ids": True,
    "iterations": 1,
}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    warehouse = Warehouse(tmp_path_factory.mktemp("site"))
    warehouse.run("run --empty", **DEMO, **OPTIONS)
    warehouse.run("docs generate", **DEMO, **OPTIONS)
    return {
        name: json.loads((warehouse.folder / "target" / f"{name}.json").read_text())
        for name in ("manifest", "catalog")
    }


def test_the_site_describes_every_model_and_column_and_the_sql_is_sound(site):
    models = {
        key: node for key, node in site["manifest"]["nodes"].items() if node["resource_type"] == "model"
    }
    assert "doc.egocluster.__overview__" in site["manifest"]["docs"]
    assert len(site["manifest"]["exposures"]) == 3

    released = json.loads((ROOT / "tests/python/released/0.1.0.json").read_text())["macros"]
    macros = site["manifest"]["macros"].values()
    assert released.keys() <= {it["name"].removeprefix("test_") for it in macros if it["description"]}
    overview = site["manifest"]["docs"]["doc.egocluster.__overview__"]["block_contents"]
    assert set() < set(re.findall(r"#!/model/([\w.]+)", overview)) <= models.keys()

    undescribed = [key for key, node in models.items() if not node["description"]]
    for key, node in models.items():
        built = {
            name for name in site["catalog"]["nodes"][key]["columns"] if not re.fullmatch(r"m_\w+|.*\d", name)
        }
        described = {name for name, column in node["columns"].items() if column["description"]}
        undescribed += [f"{key}.{name}" for name in built ^ described]
        if node["fqn"][1] == "marts":
            assert (node["access"], node["contract"]["enforced"]) == ("public", True)
    assert undescribed == []

    # sqlfluff does not see into macros, so the iterations, which are all macro, are linted as compiled.
    # AL04 is off because `is_set_aside` reuses an alias on purpose, to apply one condition at two levels.
    config = FluffConfig(
        overrides={
            "dialect": "duckdb",
            "templater": "raw",
            "rules": "ambiguous,aliasing,capitalisation,RF01,ST03",
            "exclude_rules": "AL04,AL05,AM04",
        }
    )
    for name in ("egocluster_iteration_01", "int_egocluster__population", "int_egocluster__draft_features"):
        assert sqlfluff.lint(models[f"model.egocluster.{name}"]["compiled_code"], config=config) == []
