"""The model `egocluster_replays`: the one set of replays that serves every metric."""

from functools import partial
from itertools import chain

import numpy as np
import pyarrow as pa

from egocluster import engines
from egocluster.dbt_models import inputs, replay_table
from egocluster.dbt_models.current import Current, for_each_experiment
from egocluster.dbt_models.replaying import run_replays
from egocluster.dbt_models.stratification import read_stratification
from egocluster.dbt_models.tables import earlier_rows, key_of
from egocluster.engines import Relation, Session
from egocluster.errors import InputError
from egocluster.graph.draws import seed_of
from egocluster.graph.replay import Replayer
from egocluster.stats.multiplicity import enough_replays

EDGE_COLUMNS = ("ego_key", "alter_key", "micros")


def replays(
    session: Session,
    this: object,
    *,
    experiment: Relation,
    egos: Relation,
    edges: Relation,
    features: Relation,
    later_edges: Relation,
    outcomes: Relation | None = None,
    outcome_checks: Relation | None = None,
) -> Relation:
    def work(current: Current) -> pa.Table | None:
        for check in [] if outcome_checks is None else current.read(outcome_checks).to_pylist():
            if check["status"] == "fail":
                raise InputError(f"{check['check_name']}: {check['message']}")
        if outcomes is None:
            columns = int(current.settings["outcomes"] is not None)
        else:
            columns = engines.read(current.own(outcomes).select("column_position").distinct()).num_rows
        return (
            _replays(session, this, current, columns, egos, edges, features, later_edges) if columns else None
        )

    return for_each_experiment(session, experiment, replay_table.SCHEMA, work)


def _replays(
    session: Session,
    this: object,
    current: Current,
    columns: int,
    egos: Relation,
    edges: Relation,
    features: Relation,
    later_edges: Relation,
) -> pa.Table:
    settings = current.settings
    population = inputs.population(current.read(egos))
    cells = read_stratification(settings, population, current.read(features)).cells
    later = current.read(later_edges, *EDGE_COLUMNS) if settings["exposure_graph"] == "since_start" else None
    if later is not None and not later.num_rows:
        raise InputError(
            "exposure_graph is since_start, which needs starts_at (or as_of) and interactions of these egos with "
            "times from then on. Give the later interactions, or set exposure_graph to design."
        )
    tests = (len(settings["metrics"] or ()) or columns) * len(inputs.variants_of(settings))
    count = enough_replays(int(settings["replays"]), tests, float(settings["alpha"]))
    key = key_of(
        settings["experiment_id"],
        current.row["design_hash"],
        population.select(["ego_key", "unit_key", "total_micros", "aside_micros", "treated_micros"]),
        repr(inputs.rules_of(settings)),
        count,
    )
    cells_key = key_of(cells, later)
    table = earlier_rows(session, this, replay_table.SCHEMA, key)
    if table is not None and table["cells_key"][0].as_py() == cells_key:
        return table

    design = inputs.current_design(settings, population, current.read(edges, *EDGE_COLUMNS))
    replayer = Replayer(
        design,
        seed_of(settings["experiment_id"]),
        second=None if later is None else inputs.second_graph(design, later),
        cells=cells.astype(np.int32),
        cells_on_second=later is not None,
    )
    work = partial(Replayer.stored, earlier=None if table is None else replay_table.unpack(table))
    blocks = chain.from_iterable(run_replays(session, work, replayer, count, "Analysis"))
    return replay_table.pack(blocks, key, cells_key)
