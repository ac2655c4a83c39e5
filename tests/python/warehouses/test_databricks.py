"""What can be tried of Databricks here: compiling with its adapter, and the Python models on Spark Connect."""

import os
import runpy
import subprocess
import sys
from types import SimpleNamespace

import duckdb
import pyarrow.compute as pc
import pytest

from egocluster import engines
from support.awkward import awkward_graph, with_metrics
from support.project import ROOT, DbtFailed
from warehouses.hosted import Hosted
from warehouses.marts import assert_same
from warehouses.stand_ins import LOOPBACK, program
from warehouses.suite import LAUNCH

pytestmark = pytest.mark.stand_ins

SETTINGS = LAUNCH | {"grouping": "multi_ego"}

AN_EMPTY_CATALOG = """
{% macro get_uc_tables(relation) %}{{ return([]) }}{% endmacro %}
"""
STATEMENTS = """
{{ config(location_root="/mnt/experiments") }}
{{ egocluster.create_stored_table(this, {"experiment_id": "string", "at": "timestamp"}, true) }}
"""


def test_every_model_compiles_with_dbt_databricks(tmp_path):
    output = {
        "type": "databricks",
        "host": f"{LOOPBACK}:9",
        "http_path": "/none",
        "token": "made-up",
        "catalog": "shop",
    }
    host = Hosted(tmp_path, SimpleNamespace(output=output | {"connect_retries": 0}))
    host.inputs = {"interactions", "egos", "baseline", "outcomes"}
    (tmp_path / "macros").mkdir()
    (tmp_path / "macros/catalog.sql").write_text(AN_EMPTY_CATALOG)
    (tmp_path / "models/statements.sql").write_text(STATEMENTS)
    done = subprocess.run(
        [
            program("databricks", "dbt"),
            "compile",
            "--no-introspect",
            "--no-populate-cache",
            "--vars",
            host.variables(SETTINGS),
        ],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": ""},
        capture_output=True,
        text=True,
        timeout=600,
    )
    assert done.returncode == 0, done.stdout[-3000:]
    compiled = {
        file.stem: " ".join(file.read_text().split())
        for file in tmp_path.glob("target/compiled/**/models/**/*.*")
        if file.is_file()
    }
    assert compiled["statements"].endswith(
        "at timestamp_ntz, experiment_md5 string ) using delta "
        "partitioned by (experiment_md5) location '/mnt/experiments/statements'"
    )
    assert "conv(substr(md5(" in compiled["int_egocluster__known_alters"]
    assert {"int_egocluster__groups", "int_egocluster__results", "egocluster__effects"} <= compiled.keys()


@pytest.mark.long
def test_the_python_models_run_on_spark_connect(warehouse, monkeypatch):
    from pyspark.sql import SparkSession

    built = warehouse.load(**with_metrics(awkward_graph(3, later_days=22), LAUNCH["as_of"])).run(**SETTINGS)
    models = [
        it.node
        for it in built.values()
        if it.node.language == "python" and it.node.name != "egocluster_python"
    ]
    assert len(models) == 5
    monkeypatch.setenv("SPARK_LOCAL_IP", LOOPBACK)
    monkeypatch.setenv("PYSPARK_PYTHON", sys.executable)
    monkeypatch.chdir(warehouse.folder)
    options = {
        "spark.ui.enabled": "false",
        "spark.sql.shuffle.partitions": "1",
        "spark.connect.grpc.binding.address": LOOPBACK,
    }
    session = SparkSession.builder.remote("local[1]").config(map=options).getOrCreate()
    try:
        with pytest.raises(Exception, match="sparkContext"):
            session.sparkContext.broadcast(1)
        with duckdb.connect(warehouse.database) as tables:
            for (name,) in tables.sql("show tables").fetchall():
                rows = tables.table(name).to_arrow_table()
                if name == "int_egocluster__experiments":  # It names the other tables as DuckDB does.
                    names = pc.replace_substring_regex(
                        rows["tables"], r'\\"egocluster\\".\\"main\\".|\\"', ""
                    )
                    rows = rows.drop_columns("tables").append_column("tables", names)
                engines.write(session, rows).createOrReplaceTempView(name)
            dbt = SimpleNamespace(this="none", ref=session.table)
            for node in models:
                found = runpy.run_path(str(ROOT / node.original_file_path))["model"](dbt, session)
                both = (found.toArrow(), tables.table(node.name).to_arrow_table())
                assert_same(
                    *(SimpleNamespace(mart=lambda _, it=it: it.to_pylist()) for it in both), [node.name], 1e-9
                )
    finally:
        session.stop()


def test_redshift_is_refused_though_it_inherits_from_postgres(tmp_path):
    output = {
        "type": "redshift",
        "host": LOOPBACK,
        "port": 9,
        "user": "tester",
        "password": "made-up",
        "dbname": "shop",
    }
    with pytest.raises(DbtFailed, match="egocluster: the redshift adapter is not supported"):
        Hosted(tmp_path, SimpleNamespace(output=output)).dbt(
            "parse", interactions=["egocluster_files", "interactions"]
        )
