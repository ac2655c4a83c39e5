"""The model `int_egocluster__comparison`: every design, tried on the user's graph and baseline."""

from collections.abc import Iterator
from dataclasses import asdict, replace
from typing import Any

import numpy as np
import pyarrow as pa

from egocluster import progress
from egocluster.compare.advice import advise
from egocluster.compare.comparison_setup import ComparisonSetup
from egocluster.compare.run import all_rows
from egocluster.compare.switchback import Switchback, level_of
from egocluster.dbt_models import inputs
from egocluster.dbt_models.current import Current, for_each_experiment
from egocluster.dbt_models.history import DAY_COLUMNS, backtest_of, days_of
from egocluster.dbt_models.tables import FLAG, NUMBER, TEXT, WHOLE, schema_of, table_of
from egocluster.engines import Relation, Session
from egocluster.graph.arrays import Codes, Floats
from egocluster.graph.design import Design, single_units
from egocluster.graph.draws import seed_of
from egocluster.graph.graph import Graph
from egocluster.rollout.history import Days
from egocluster.settings import Settings
from egocluster.stats.metrics import baseline_columns, baseline_values, covariate_values, ego_metrics

SCHEMA = schema_of(
    row_order=WHOLE,
    design=TEXT,
    parameter=TEXT,
    metric=TEXT,
    iteration=WHOLE,
    loss_cap=NUMBER,
    ego_coverage=NUMBER,
    alter_coverage=NUMBER,
    loss_rate=NUMBER,
    exposure_contrast=NUMBER,
    exposure_persistence=NUMBER,
    mde_rollout=NUMBER,
    mde_given_edges=NUMBER,
    mde_naive=NUMBER,
    mde=NUMBER,
    mde_relative=NUMBER,
    bias=NUMBER,
    t_test_false_positive_rate=NUMBER,
    is_launchable=FLAG,
    is_recommended=FLAG,
    settings=TEXT,
    note=TEXT,
)


def comparison(session: Session, *, experiment: Relation, **tables: Relation) -> Relation:
    return for_each_experiment(session, experiment, SCHEMA, lambda it: _comparison(it, **tables))


def _comparison(
    current: Current,
    *,
    egos: Relation,
    edges: Relation,
    backtest_egos: Relation,
    backtest_edges: Relation,
    baseline: Relation,
    daily_weights: Relation,
) -> pa.Table | None:
    settings = current.settings
    if not settings.get("compare", True):
        return None
    population, held_out = inputs.population(current.read(backtest_egos)), None
    if population.num_rows:
        design, held_out = inputs.backtest_design(
            settings, population, inputs.sorted_edges(current.read(backtest_edges))
        )
    else:
        population = inputs.population(current.read(egos))
        design = inputs.current_design(settings, population, current.read(edges))
    days = days_of(current.read(daily_weights, *DAY_COLUMNS))
    rows = _rows(settings, population, design, held_out, current.read(baseline), days)
    return table_of(SCHEMA, rows if population.num_rows else [])


def _rows(
    settings: Settings,
    population: pa.Table,
    design: Design,
    held_out: Graph | None,
    baseline: pa.Table,
    days: Days,
) -> Iterator[dict[str, Any]]:
    columns = baseline_columns(baseline, population["ego_id"], settings["metrics"])
    metrics = ego_metrics(settings["metrics"], columns)
    drawn, zero = ~design.too_large, settings["missing_outcome"] == "zero"
    outcomes, levels = {}, {}
    for metric in metrics:
        outcome = baseline_values(metric, columns, drawn=drawn, missing_is_zero=zero)
        as_given = covariate_values(metric, columns, drawn=drawn, missing_is_zero=zero)
        if outcome is not None and as_given is not None:
            outcomes[metric.name], levels[metric.name] = outcome, level_of(as_given, drawn)

    alone = single_units(design.too_large)
    setup = ComparisonSetup(
        replace(design, leaders=alone, drop_order=inputs.drop_order(settings, population)),
        held_out,
        outcomes,
        draws=int(settings["compare_draws"]),
        seed=seed_of(settings["experiment_id"]),
        alpha=float(settings["alpha"]),
        power=float(settings["power"]),
        backtest=None
        if held_out is None
        else backtest_of(settings, population, (design.graph, held_out), days, baseline, metrics),
    )
    periods = Switchback(
        _history(days),
        int(settings["horizon_days"]),
        int(settings["switchback_period_days"]),
        float(settings["switchback_carryover"]),
        levels,
    )
    groupings, tell = {}, progress.counter()
    for grouping in inputs.GROUPINGS:
        groupings[grouping] = _leaders(settings, design, grouping)
        tell("Groupings", len(groupings), len(inputs.GROUPINGS))
    rows = all_rows(setup, groupings, periods)

    names: list[str | None] = [metric.name for metric in metrics]
    for name in names or [None]:
        found = advise(
            rows,
            name,
            min_ego_coverage=settings["min_ego_coverage"],
            is_backtest=held_out is not None,
            edges=settings.get("edges", "responsive"),
        )
        for order, advice in enumerate(found):
            yield {
                **vars(advice.row),
                **asdict(advice.row.structure),
                **asdict(advice.power),
                "row_order": order,
                "metric": name,
                "is_launchable": advice.row.settings is not None,
                "is_recommended": advice.is_recommended,
                "note": advice.note,
            }


def _leaders(settings: Settings, design: Design, grouping: str) -> Codes:
    if grouping == settings["grouping"]:
        return design.leaders
    return inputs.form_units({**settings, "grouping": grouping}, design.graph, design.too_large).leaders


def _history(days: Days) -> Floats:
    """The population's weight on each day from its first to the window's last."""
    micros = np.zeros(days.window, np.int64)
    np.add.at(micros, days.days, days.micros)
    return micros[::-1] / 1e6
