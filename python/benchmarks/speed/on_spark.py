"""Run the dbt project on Spark on this machine: by default a cluster of two workers, and for timing one process.

`python -m benchmarks.speed.on_spark FILE OUT_DIR` designs over a Parquet file of interactions. Its last line is
the loss rate of each iteration, as a JSON list.
"""

import argparse
import json
import os
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import yaml

from egocluster.errors import RunError
from egocluster.runner.package import PROJECT

SCHEMA = "experiments"

SESSION = {
    "spark.master": "local[*]",
    "spark.driver.memory": "12g",
    "spark.driver.host": "127.0.0.1",
    "spark.driver.bindAddress": "127.0.0.1",
    "spark.sql.shuffle.partitions": "8",
    "spark.ui.enabled": "false",
}
"""One process, in which both the project and the plain script are timed."""

SETTINGS = {
    "spark.master": "local-cluster[2,1,2048]",
    "spark.executor.memory": "2048m",
    "spark.driver.memory": "3g",
    "spark.driver.host": "127.0.0.1",
    "spark.driver.bindAddress": "127.0.0.1",
    "spark.ui.enabled": "false",
    "spark.ui.showConsoleProgress": "false",
    "spark.log.level": "ERROR",
    # A partition of ten million edges then fits an executor; Spark merges them for smaller tables.
    "spark.sql.shuffle.partitions": "8",
    "spark.sql.codegen.cache.maxEntries": "2000",
    "spark.locality.wait": "0",
    "spark.executor.extraJavaOptions": "-XX:+UseSerialGC",
}

# The driver only plans, and Java's optimising compiler would take cores from the executors.
_DRIVER_JAVA = "-XX:+UseSerialGC -XX:TieredStopAtLevel=1 -XX:ReservedCodeCacheSize=256m"

SMALL_DATA = {
    "spark.sql.shuffle.partitions": "2",
    "spark.sql.codegen.wholeStage": "false",
    "spark.executor.extraJavaOptions": "-XX:+UseSerialGC -XX:TieredStopAtLevel=1",
}
"""Settings for tests, where compiling a query takes longer than running it."""


@contextmanager
def local_cluster(folder: Path, settings: Mapping[str, str] | None = None) -> Iterator[Any]:
    """A session whose tables and catalog are in `folder`. A process can start only one."""
    import pyspark
    from pyspark.sql import SparkSession

    folder.mkdir(parents=True, exist_ok=True)
    folder = folder.resolve()
    os.environ.update(
        SPARK_HOME=str(Path(pyspark.__file__).parent),
        SPARK_LOCAL_IP="127.0.0.1",
        PYSPARK_PYTHON=sys.executable,
    )
    places = {
        "spark.sql.warehouse.dir": str(folder / "warehouse"),
        "spark.local.dir": str(folder / "scratch"),
        "spark.hadoop.javax.jdo.option.ConnectionURL": f"jdbc:derby:{folder / 'catalog'};create=true",
    }
    chosen = {**SETTINGS, **places, **(settings or {})}
    java = _DRIVER_JAVA if chosen["spark.master"] == SETTINGS["spark.master"] else ""
    chosen["spark.driver.extraJavaOptions"] = f'{java} "-Dderby.system.home={folder}"'
    builder = SparkSession.builder.enableHiveSupport().config(map={**chosen})
    spark = builder.getOrCreate()
    try:
        yield spark
    finally:
        spark.stop()


def add_input(spark: Any, name: str, file: Path) -> list[str]:
    """Make a Parquet file a table, and return the value of the setting that points at it."""
    spark.sql("create schema if not exists files")
    spark.sql(f"drop table if exists files.{name}")
    spark.catalog.createTable(f"files.{name}", path=str(file.resolve()), source="parquet")
    return ["egocluster_files", name]


def run_dbt(
    folder: Path, settings: Mapping[str, object], *command: str, project: Path = PROJECT
) -> dict[str, Any]:
    """Run a dbt command in the running session, and return each node's result by name."""
    from dbt.cli.main import dbtRunner

    output = {"type": "egocluster_spark", "schema": SCHEMA, "threads": 2}
    profile = {"egocluster": {"target": "spark", "outputs": {"spark": output}}}
    (folder / "profiles.yml").write_text(yaml.safe_dump(profile))
    variables = {f"egocluster_{name}": value for name, value in {"demo": False, **settings}.items()}
    outcome: Any = dbtRunner().invoke(
        [
            *command,
            *("--project-dir", str(project), "--profiles-dir", str(folder), "--profile", "egocluster"),
            *("--target-path", str(folder / "target"), "--log-path", str(folder)),
            *("--vars", yaml.safe_dump(variables), "--no-write-json", "--no-send-anonymous-usage-stats"),
        ]
    )
    if not outcome.success:
        failures = [
            f"{result.node.name}: {result.message}"
            for result in outcome.result or []
            if result.status == "error"
        ]
        raise RunError("\n".join(failures) or str(outcome.exception or "A dbt test failed."))
    return {result.node.name: result for result in outcome.result}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    parser.add_argument("out", type=Path)
    parser.add_argument("--set", action="append", default=[], metavar="SETTING=VALUE")
    arguments = parser.parse_args()
    folder = arguments.out.resolve()
    given = {name: yaml.safe_load(value) for name, value in (pair.split("=", 1) for pair in arguments.set)}
    settings = {"experiment_id": folder.name, "monitor": False, **given}

    with local_cluster(folder, SESSION) as spark:
        run_dbt(folder, {**settings, "interactions": add_input(spark, "interactions", arguments.file)}, "run")
        summary = spark.table(f"{SCHEMA}.egocluster__iteration_summary")
        own = summary.where((summary.experiment_id == settings["experiment_id"]) & (summary.variant == "all"))
        rates = [row.loss_rate for row in own.orderBy("iteration").collect()]
    print(json.dumps(rates))


if __name__ == "__main__":
    main()
