"""dbt-spark with Python models on open-source Spark: they run in dbt's own Spark session."""

from dbt.adapters.base.plugin import AdapterPlugin
from dbt.adapters.egocluster_spark.adapter import SparkAdapter
from dbt.adapters.egocluster_spark.connections import SessionCredentials
from dbt.include.egocluster_spark import PACKAGE_PATH

Plugin = AdapterPlugin(
    adapter=SparkAdapter,  # type: ignore[arg-type]
    credentials=SessionCredentials,
    include_path=PACKAGE_PATH,
    dependencies=["spark"],
)
