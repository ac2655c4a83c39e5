"""On crucible, which accepts invalid SQL, and then through the strict analyser."""

import json
import os
import subprocess
from pathlib import Path

import pytest

from warehouses.stand_ins import BigQuery, program
from warehouses.suite import TRAPS, EveryEngine

pytestmark = pytest.mark.stand_ins


@pytest.fixture(scope="module")
def engine(tmp_path_factory):
    with BigQuery().serving(tmp_path_factory.mktemp("crucible")) as served:
        yield served


class TestBigQuery(EveryEngine):
    beyond_it = ("fine_fraction", "wide_square")
    # This emulator is slow, and the self-test launches and monitors too.
    long_on_it = ("test_plain_dbt_launches_and_monitors_and_says_what_waits",)

    @pytest.mark.parametrize("tier", ["short", pytest.param("long", marks=pytest.mark.long)])
    def test_all_that_was_sent_passes_the_strict_analyser(self, engine, traps, tier):
        wrong = ["select 1 as one where true", "select count(t) from (select 1 as t) as t"]
        done = subprocess.run(
            [program("zetasql", "python"), "-P", Path(__file__).with_name("strict_bigquery.py")],
            input=json.dumps({"statements": [*engine.statements, *wrong], "query": traps[1]}),
            env=os.environ | {"PYTHONPATH": ""},
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stderr
        found = json.loads(done.stdout)
        assert [it.rpartition(" in: ")[2] for it in found["errors"]] == wrong, found["errors"][:3]
        right = {name: value for name, (_, value) in TRAPS.items()}
        assert found["row"] == right | {"hash_key": str(right["hash_key"])}  # JSON quotes what is past 2^53.
