"""What Python models need from the engine: tables in, a table out, and work spread over it."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import Any, TypeVar

import pyarrow as pa

import egocluster
from egocluster.errors import InputError
from egocluster.sql_engine import SqlRelation, SqlSession

Relation = Any
"""What `dbt.ref` returns: a DuckDB relation, a Spark DataFrame or an `SqlRelation`."""

Session = Any
"""What dbt passes as `session`: a DuckDB connection, a SparkSession or an `SqlSession`."""

_SPARE_BYTES = 2**28
"""What DuckDB may keep while a Python model works."""

Shared = TypeVar("Shared")
Task = TypeVar("Task")
Result = TypeVar("Result")


def _is_spark(handle: object) -> bool:
    return type(handle).__module__.startswith("pyspark")


def read(relation: Relation, *columns: str) -> pa.Table:
    """Bring the named columns (all, if none is named) to this process, in no particular order."""
    chosen = relation.select(*columns) if columns else relation
    return chosen.toArrow() if _is_spark(relation) else chosen.to_arrow_table()


def where_equal(relation: Relation, column: str, value: str) -> Relation:
    if _is_spark(relation):
        return relation.filter(relation[column] == value)
    if isinstance(relation, SqlRelation):
        return relation.where_equal(column, value)
    from duckdb import ColumnExpression, ConstantExpression

    return relation.filter(ColumnExpression(column) == ConstantExpression(value))


def release_memory(session: Session) -> None:
    """Has DuckDB and Arrow give back the memory that they hold in case it is needed again.

    DuckDB runs in this process, and keeps the tables that it last read until it reaches its limit. It lets go of
    them if that is lowered for a moment. All of dbt's threads share the limit, so it stays as it is while another
    query is at work.
    """
    pa.default_memory_pool().release_unused()
    if _is_spark(session) or isinstance(session, SqlSession):
        return
    import duckdb

    query = """
        select
            current_setting('memory_limit'),
            sum(memory_usage_bytes) filter (tag = 'BASE_TABLE'),
            sum(memory_usage_bytes) filter (tag <> 'BASE_TABLE')
        from duckdb_memory()
    """
    with session.cursor() as own, suppress(duckdb.Error):  # The profile may lock the setting.
        [(limit, for_tables, for_queries)] = own.execute(query).fetchall()
        if for_tables > _SPARE_BYTES and for_queries < _SPARE_BYTES / 10:
            size, unit = limit.split()  # It was rounded down to a tenth.
            own.execute(f"set memory_limit = '{_SPARE_BYTES}B'")
            own.execute(f"set memory_limit = '{float(size) + 0.05:.2f} {unit}'")


def write(session: Session, table: pa.Table) -> Relation:
    """Turn a typed table into what a Python model returns on this engine."""
    if not _is_spark(session):
        return table
    from pyspark.sql.pandas.types import from_arrow_schema

    return session.createDataFrame(
        table, from_arrow_schema(table.schema)
    )  # No types can be inferred from no rows.


def own_table(session: Session, this: object) -> Relation:
    """The model's own last result. A model that returns it leaves its table as it is."""
    return session.sql(f"select * from {this}")


def keeps_earlier_rows(session: Session) -> bool:
    """Whether a model can read its own last result. On Spark, dbt drops that before the model runs."""
    return not _is_spark(session)


def spread(
    session: Session, work: Callable[[Shared, Task], Result], shared: Shared, tasks: Sequence[Task]
) -> Iterator[Result]:
    """Yield `work(shared, task)` in the order of `tasks`: on Spark's executors, or else here."""
    if not _is_spark(session):
        for task in tasks:
            yield work(shared, task)
        return
    context, version = session.sparkContext, egocluster.__version__

    def on_executor(task: Task) -> Result:
        if egocluster.__version__ != version:
            raise InputError(
                f"Spark's executors have egocluster {egocluster.__version__} and its driver has {version}. "
                "Install the same version on both."
            )
        return work(sent.value, task)

    sent = context.broadcast(shared)
    wave = max(2, context.defaultParallelism)
    try:
        for start in range(0, len(tasks), wave):
            some = tasks[start : start + wave]
            yield from context.parallelize(some, len(some)).map(on_executor).collect()
    finally:
        sent.destroy()
