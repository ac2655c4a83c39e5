"""A run writes only to its own target. On Postgres, which writes through the views that `dbt clone` makes."""

import pytest

from support.awkward import awkward_graph
from support.project import DbtFailed
from warehouses.postgres import Postgres, server
from warehouses.targets import Targets

pytestmark = pytest.mark.warehouses


@pytest.fixture(scope="module")
def launched(tmp_path_factory):
    with server() as socket:
        engine = Postgres(tmp_path_factory.mktemp("targets"), socket).load(**awkward_graph(1))
        targets = Targets(engine, iterations=0)
        targets.run("prod", launch="a")
        yield targets, targets.stored("prod")


@pytest.fixture
def targets(launched):
    targets, before = launched
    targets.execute("drop schema if exists dev cascade")
    yield targets
    assert targets.stored("prod") == before


@pytest.mark.long
def test_a_clone_of_the_ledger_is_refused_until_its_views_are_dropped(targets):
    targets.run("dev", "clone --resource-type model")
    for command in ("run", "run --select egocluster__alter_assignments egocluster_ledger_schedule"):
        with pytest.raises(DbtFailed, match="is a view, as `dbt clone` makes"):
            targets.run("dev", command, experiment_id="b", launch="b")

    targets.run("dev", "run-operation egocluster.drop_ledger_views")
    targets.run("dev", experiment_id="b", launch="b")
    assert [row["experiment_id"] for row in targets.rows("dev", "egocluster__experiments")] == ["b"]

    with pytest.raises(DbtFailed, match="which a clone would replace"):
        targets.run("prod", "clone --full-refresh --select egocluster.ledger egocluster.marts")


@pytest.mark.long
def test_our_own_models_are_never_deferred(targets):
    with pytest.raises(DbtFailed, match="--defer would read"):
        targets.run("dev", "run --defer --select egocluster.marts")
    assert not any(rows for _, rows in targets.stored("dev").values())

    targets.run("dev", "run --defer --select package:egocluster")
    served = [targets.rows(name, "egocluster__alter_assignments") for name in ("dev", "prod")]
    assert served[0] == served[1] != []


@pytest.mark.long
def test_retry_finishes_a_launch_and_keeps_empty_empty(targets):
    for command, states in (("run --empty", []), ("run", ["launched"])):
        targets.execute("create schema if not exists dev")
        targets.execute("drop table if exists dev.egocluster_ledger_edges cascade")
        targets.execute("create view dev.egocluster_ledger_edges as select 1 as one")
        with pytest.raises(DbtFailed):
            targets.run("dev", command, launch="a")
        targets.execute("drop view dev.egocluster_ledger_edges")
        targets.run("dev", "retry")
        assert [row["state"] for row in targets.rows("dev", "egocluster__experiments")] == states
