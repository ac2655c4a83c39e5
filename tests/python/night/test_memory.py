"""DuckDB gives back its spare memory before a Python model works, unless a query may need it."""

import duckdb
import pytest
from dbt.adapters.duckdb.environments.local import DuckDBCursorWrapper

from egocluster import engines

SPARE = 2**23


def held(connection):
    query = "select memory_usage_bytes from duckdb_memory() where tag = 'BASE_TABLE'"
    return connection.sql(query).fetchall()[0][0]


def limit(connection):
    return connection.sql("select current_setting('memory_limit')").fetchall()


@pytest.fixture
def connection(tmp_path, monkeypatch):
    """A database that holds a table in memory, as it has just read it."""
    monkeypatch.setattr(engines, "_SPARE_BYTES", SPARE)
    with duckdb.connect(tmp_path / "large.duckdb", config={"memory_limit": "1234MB"}) as connection:
        connection.execute("create table large as select hash(n) as n from range(3000000) t(n); checkpoint")
        connection.sql("select sum(n) from large").fetchall()
        assert held(connection) > 2 * SPARE
        yield connection


def test_the_session_that_dbt_passes_lets_go_of_its_tables_and_keeps_its_limit(connection):
    before = limit(connection)
    engines.release_memory(DuckDBCursorWrapper(connection))
    assert held(connection) <= SPARE
    assert limit(connection) == before


def test_the_limit_is_left_alone_while_another_query_is_at_work(connection):
    sorting = connection.cursor().execute("select n from large order by n desc")
    assert sorting.fetchone()
    engines.release_memory(DuckDBCursorWrapper(connection))
    assert held(connection) > 2 * SPARE


def test_a_locked_limit_is_no_error(connection):
    connection.execute("set lock_configuration = true")
    engines.release_memory(DuckDBCursorWrapper(connection))
    assert held(connection) > 2 * SPARE
