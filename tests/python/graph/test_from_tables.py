"""From the SQL models' tables to groups and designs."""

import json

import duckdb
import numpy as np
import pyarrow as pa
import pytest

from egocluster.dbt_models.launches import graph_of
from egocluster.dbt_models.models import groups
from egocluster.graph.design import Design, Rules
from egocluster.graph.draws import real_draw, uniforms

SETTINGS = {"experiment_id": "x", "grouping": "multi_ego", "max_group_size": 10, "busy_alter_limit": 3}
EDGES = pa.table(
    {
        "ego_key": [30, 7, 12, 50, 41, 41, 7, 9, 7, 12, 30],
        "alter_key": [-5, -5, 8, 8, 8, -5, 99, 1, 2, 3, 4],
        "micros": [1] * 11,
    }
)


def run_groups(rows=None, **settings):
    tables = {
        "settings": pa.table({"settings": [json.dumps(SETTINGS | settings)]}),
        "population": pa.table(
            {"ego_key": [50, 41, 30, 12, 9, 7], "aside_micros": [0] * 6, "is_too_large": np.arange(6) == 1}
        ),
        "edges": EDGES,
    }
    with duckdb.connect() as session:
        return groups(session, **{name: session.from_arrow(table[:rows]) for name, table in tables.items()})


@pytest.mark.parametrize("grouping", ["multi_ego", "overlap"])
def test_groups_take_their_smallest_key_and_are_not_tied_through_large_egos(grouping):
    table = run_groups(grouping=grouping, busy_alter_limit=2)
    assert table.to_pydict() == {
        "ego_key": [7, 9, 12, 30, 50],
        "unit_key": [7, 9, 12, 7, 12],
        "busy_alters": [0] * 5,
        "is_settled": [True] * 5,
    }


def test_empty_inputs_give_the_empty_table():
    assert run_groups(rows=0) == run_groups().schema.empty_table()


def test_the_real_draw_is_that_of_each_units_smallest_id():
    egos, ids = (
        pa.table({"ego_key": [7, 9, 12, 30, 41, 50], "aside_micros": [0] * 6}),
        ["007", "1", "café", "x", "y", "z"],
    )
    leaders, order = np.array([0, 1, 2, 0, -1, 2], np.int32), uniforms("cases", "drop", ids)
    design = Design(graph_of(egos, EDGES), leaders, np.zeros(6, np.int32), Rules(pruning="expected"), order)
    draw = real_draw(design, "cases", ids)
    assert uniforms("cases", "ego", ["007", "café"]) == pytest.approx([0.55107974, 0.47845391], abs=1e-8)
    assert draw.arms[[0, 2]].tolist() == [0, 1]
    assert draw.drop_order.tolist() == design.drop_order[[0, 1, 2]].tolist()
    assert draw.alter_coins.tolist() == [1] + [0] * 6
