"""What DuckDB does its own way changes no result."""

import duckdb
import pyarrow as pa
import pytest

from egocluster.folder.database import options
from support.agreement import assert_same_design, plain_design
from support.awkward import awkward_graph, edges
from support.project import DESIGN, DbtFailed


@pytest.mark.parametrize(("collide", "alters"), [(False, 300), (True, 300), (True, 20), (False, 20)])
def test_pairs_are_summed_alike_by_hash_or_text_and_by_sort_or_table(warehouse, collide, alters):
    tables = awkward_graph(21, alters=alters)
    warehouse.load(**tables)
    if collide:
        with duckdb.connect(warehouse.database) as connection:
            connection.execute("create macro hash(id) as length(id)")
    sql = warehouse.run(DESIGN, iterations=1)["int_egocluster__draft_edges"].node.compiled_code

    assert ("hash(interactions." in sql) != collide
    assert ("is_repeated" in sql) == (alters == 300)
    assert_same_design(warehouse, plain_design(warehouse, tables, {"iterations": 1}))


def test_an_alter_that_arrives_after_the_keys_were_given_is_left_out(warehouse):
    warehouse.load(interactions=edges(("A", "x", 1), ("B", "y", 2)))
    warehouse.run("run --select +int_egocluster__known_alters", iterations=0)
    with duckdb.connect(warehouse.database) as connection:
        connection.execute("insert into files.interactions values ('A', 'late', 5)")
    warehouse.run("run --select int_egocluster__draft_edges", iterations=0)
    assert warehouse.sql("select ego_key, micros from int_egocluster__draft_edges order by all") == [
        {"ego_key": 1, "micros": 1_000_000},
        {"ego_key": 2, "micros": 2_000_000},
    ]


def test_two_alters_with_one_key_stop_the_run(warehouse):
    warehouse.load(interactions=edges(("A", "x", 1), ("B", "y", 2)))
    warehouse.run("run --select +int_egocluster__known_alters", iterations=0)
    with duckdb.connect(warehouse.database) as connection:
        connection.execute("update int_egocluster__known_alters set alter_key = 7")
    with pytest.raises(DbtFailed, match="two alters share a 64-bit hash"):
        warehouse.run("run --select int_egocluster__draft_edges", iterations=0)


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
