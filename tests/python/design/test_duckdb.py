"""What DuckDB does its own way changes no result."""

import duckdb
import pyarrow as pa
import pytest

from egocluster.cli.database import options
from support.agreement import assert_same_design, plain_design
from support.awkward import awkward_graph
from support.project import DESIGN


@pytest.mark.parametrize("collide", [False, True])
def test_ids_are_joined_by_hash_only_if_no_two_share_one(warehouse, collide):
    tables = awkward_graph(21)
    warehouse.load(**tables)
    if collide:
        with duckdb.connect(warehouse.database) as connection:
            connection.execute("create macro hash(id) as length(id)")
    sql = warehouse.run(DESIGN, iterations=1)["egocluster_draft_edges"].node.compiled_code

    assert ("hash(" in sql) != collide
    assert_same_design(warehouse, plain_design(warehouse, tables, {"iterations": 1}))


@pytest.mark.parametrize("tidy", [False, True])
def test_ids_keep_their_case_in_a_column_that_ignores_it(warehouse, tidy):
    """Tidy ids are not trimmed, and so take another path."""
    tables = awkward_graph(22)
    if tidy:
        rows = [
            {"ego_id": "aAbBcC"[n % 6] + str(n % 5), "alter_id": "xXyY"[n % 4] + str(n % 13), "weight": n}
            for n in range(1, 200)
        ]
        tables = {"interactions": pa.Table.from_pylist(rows), "egos": pa.table({"ego_id": ["a1", "A1"]})}
    warehouse.load(**tables)
    with duckdb.connect(warehouse.database) as connection:
        for table, column in [("interactions", "ego_id"), ("interactions", "alter_id"), ("egos", "ego_id")]:
            connection.execute(f"alter table files.{table} alter {column} type text collate nocase")
    warehouse.run(DESIGN, iterations=1)
    assert_same_design(warehouse, plain_design(warehouse, tables, {"iterations": 1}))


@pytest.mark.parametrize(
    ("memory_gb", "threads", "bits"), [(10, 2, 21), (4, 2, 20), (10, 64, 17), (0.25, 1024, 12)]
)
def test_arrays_that_cannot_spill_shrink_with_the_memory_of_a_thread(memory_gb, threads, bits):
    with duckdb.connect(
        config=options({"memory_gb": memory_gb, "threads": threads}) | {"threads": 1}
    ) as connection:
        assert connection.sql("select current_setting('perfect_ht_threshold')").fetchall() == [(bits,)]
