"""The model `int_egocluster__alter_effects`."""

from collections.abc import Iterator
from dataclasses import asdict

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from egocluster.dbt_models import inputs
from egocluster.dbt_models.current import Current, for_each_experiment
from egocluster.dbt_models.observed import read_replays, whole
from egocluster.dbt_models.period import Period
from egocluster.dbt_models.result_columns import EFFECT
from egocluster.dbt_models.served import Served
from egocluster.dbt_models.tables import COUNT, Row, schema_of, table_of
from egocluster.engines import Relation, Session
from egocluster.graph.draws import seed_of
from egocluster.graph.replay import Replayer
from egocluster.graph.sorting import positions
from egocluster.rollout.alter_side import own_edges, regression_on_graphs
from egocluster.rollout.look import ROLLOUT
from egocluster.rollout.measurement import Exposure, Measurement
from egocluster.rollout.outcome import Outcome
from egocluster.stats.arrays import Ints
from egocluster.stats.metrics import Columns, Metric, parse_metrics, population_parts, why_cap_erases
from egocluster.stats.multiplicity import with_holm_column

SCHEMA = schema_of(**EFFECT, control_alters=COUNT, treatment_alters=COUNT)


def alter_effects(session: Session, *, experiment: Relation, **tables: Relation) -> Relation:
    def work(current: Current) -> pa.Table | None:
        metrics = parse_metrics(current.settings["metrics"], {})
        if all(it.side == "ego" for it in metrics) or not current.read(tables["replays"], "replay").num_rows:
            return None
        rows = list(_rows(current, metrics, **tables))
        with_holm_column(rows)
        return table_of(SCHEMA, rows)

    return for_each_experiment(session, experiment, SCHEMA, work)


def _rows(
    current: Current,
    metrics: list[Metric],
    *,
    egos: Relation,
    edges: Relation,
    backtest_edges: Relation,
    alters: Relation,
    later_counts: Relation,
    later_edges: Relation,
    alter_outcomes: Relation,
    replays: Relation,
) -> Iterator[Row]:
    settings, kept, period = (
        current.settings,
        read_replays(current, replays).kept,
        Period.of(current, later_counts),
    )
    population, variants = inputs.population(current.read(egos)), inputs.variants_of(settings)
    design = inputs.current_design(settings, population, current.read(edges))
    replayer = Replayer(design, seed_of(settings["experiment_id"]))
    served = Served(settings, replayer, kept, population, current.read(alters))
    keys, mix = served.keys, list(served.ramp.mix(period.length))
    instrument, everyone = served.instrument(own_edges(len(keys))), np.ones(len(keys), np.bool_)
    shares = served.shares if period.is_cut_short else served.shares_of_weight(current.read(later_edges))
    exposure = Exposure(
        served.draws.real, shares, np.ones(len(keys)), instrument.pulls(instrument.forecast, mix), mix
    )
    recent = inputs.second_graph(design, current.read(backtest_edges), "held_out_micros")
    regression = regression_on_graphs(keys, [design.graph, recent])

    own = [metric for metric in metrics if metric.side == "alter"]
    columns = _columns(current.read(alter_outcomes), keys, own)
    parts = (population_parts(it, columns, drawn=everyone, missing_is_zero=True) or [] for it in own)
    questions = (
        Measurement(Outcome.of(some, it.scale), exposure, regression)
        for it, some in zip(own, parts, strict=True)
    )
    for metric, looks in zip(own, instrument.answers(questions), strict=True):
        problem = served.why_replays_do_not_apply or why_cap_erases(metric, columns, everyone, True)
        for variant, look, assigned in zip(variants, looks, served.at_launch, strict=True):
            row = period.headline(metric, metrics, len(variants), look)
            if problem:
                row = asdict(ROLLOUT.blank(problem)) | {"finding": "unclear"}
            counts = {
                "control_alters": int(len(keys) - served.at_launch.sum()),
                "treatment_alters": int(assigned.sum()),
            }
            yield period.described(metric, variant) | row | counts | {"is_headline": True}


def _columns(rows: pa.Table, keys: Ints, metrics: list[Metric]) -> Columns:
    """Each measure by alter, with zero for one that did nothing."""
    columns = {}
    for name in {name for metric in metrics for name in metric.columns}:
        own, values = rows.filter(pc.equal(rows["column_name"], name)), np.zeros(len(keys) + 1)
        values[positions(keys, whole(own, "alter_key"))] = own["value"].to_numpy()
        columns[name] = values[:-1]
    return columns
