"""The model `egocluster_backtest`: power, and whether exposure lasts, at every iteration."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import asdict
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa

from egocluster import engines
from egocluster.engines import Relation, Session
from egocluster.graph.draws import seed_of
from egocluster.graph.results import Replays
from egocluster.stats import t_test
from egocluster.stats.arrays import Floats, divide, finite
from egocluster.stats.contrasts import difference
from egocluster.stats.metrics import Values, baseline_values, columns_by_ego, parse_metrics
from egocluster.stats.power import Power, detectable, persistence
from egocluster.steps import inputs, replay_table
from egocluster.steps.replaying import run_replays
from egocluster.steps.tables import NUMBER, TEXT, WHOLE, earlier_rows, key_of, schema_of, table_of

if TYPE_CHECKING:
    from egocluster.graph.replay import Replayer

SCHEMA = schema_of(
    input_key=TEXT,
    metric=TEXT,
    iteration=WHOLE,
    mde_naive=NUMBER,
    mde=NUMBER,
    mde_relative=NUMBER,
    exposure_persistence=NUMBER,
    t_test_false_positive_rate=NUMBER,
    ego_coverage=NUMBER,
    loss_rate=NUMBER,
    alpha=NUMBER,
    power=NUMBER,
    graph=TEXT,
    replays=WHOLE,
    note=TEXT,
)

HELD_OUT_COLUMNS = ("ego_key", "alter_key", "micros", "held_out_micros")

QUICK_REPLAYS = 128
"""With no baseline there is no `mde` to measure, and this many tell the two checks well enough."""

NO_HELD_OUT = (
    "No days are held out, so persistence is unknown and the baseline may overlap the graph's window."
)


def backtest(
    session: Session,
    this: object,
    *,
    experiment: Relation,
    egos: Relation,
    edges: Relation,
    backtest_egos: Relation,
    backtest_edges: Relation,
    baseline: Relation,
    replays: Relation,
) -> Relation:
    current = engines.read(experiment)
    if not current.num_rows:
        return engines.write(session, SCHEMA.empty_table())
    settings = inputs.read_settings(current)
    holds_out = bool(current["has_backtest"][0].as_py())
    population = inputs.population(engines.read(backtest_egos if holds_out else egos))
    held_out = engines.read(backtest_edges, *HELD_OUT_COLUMNS) if holds_out else None
    metrics = _baseline_metrics(settings, population, engines.read(baseline))
    known = [values for values in metrics.values() if values is not None]
    count = int(settings["replays"]) if known else min(QUICK_REPLAYS, int(settings["replays"]))
    key = key_of(
        [settings[name] for name in ("experiment_id", "alpha", "power")],
        current["design_hash"][0].as_py(),
        repr(inputs.rules_of(settings)),
        population.select(["ego_key", "total_micros", "aside_micros"]),
        population["stratum"].to_pylist(),
        held_out,
        [(name, values and asdict(values)) for name, values in metrics.items()],
        count,
    )

    @cache
    def replayer() -> "Replayer":
        from egocluster.graph.replay import Replayer

        seed = seed_of(settings["experiment_id"])
        if held_out is None:
            return Replayer(inputs.current_design(settings, population, engines.read(edges)), seed)
        design, second = inputs.backtest_design(settings, population, held_out)
        return Replayer(design, seed, second=second)

    table = earlier_rows(session, this, SCHEMA, key)
    if table is None:
        if not population.num_rows:
            rows = _without_egos(settings, metrics)
        else:
            stored = None if holds_out else engines.read(replays)
            batches = (
                [replay_table.unpack(stored)[:count]]
                if stored
                else run_replays(session, replayer(), count, "Backtest")
            )
            second = replayer().second if holds_out else None
            weight = population["total_micros"].to_numpy() if second is None else second.totals
            stand_in = Values.of(np.log1p(weight / 1e6))
            rows = _rows(settings, {None: stand_in, **metrics}, batches, replayer, holds_out)
        shared: dict[str, Any] = {"input_key": key, "graph": "backtest" if holds_out else "design"}
        shared |= {name: float(settings[name]) for name in ("alpha", "power")}
        table = table_of(SCHEMA, (shared | row for row in rows))
    return engines.write(session, table)


def _baseline_metrics(
    settings: inputs.Settings, egos: pa.Table, baseline: pa.Table
) -> dict[Any, Values | None]:
    """Each metric's stand-in outcome; None where the baseline lacks it."""
    if not baseline.num_rows:
        return {}
    columns = columns_by_ego(baseline, egos["ego_id"])
    is_drawn = ~np.asarray(
        egos["is_too_large"] if "is_too_large" in egos.column_names else egos["unit_key"].is_null()
    )
    zero = settings["missing_outcome"] == "zero"
    return {
        metric.name: baseline_values(metric, columns, drawn=is_drawn, missing_is_zero=zero)
        for metric in parse_metrics(settings["metrics"], columns)
    }


def _without_egos(settings: inputs.Settings, metrics: Iterable[str]) -> Iterator[dict[str, Any]]:
    note = (
        "No interaction is left before the held-out days. Lower `horizon_days`, or supply a longer history."
    )
    for metric in (None, *metrics):
        for iteration in range(int(settings["iterations"]) + 1):
            yield {"metric": metric, "iteration": iteration, "replays": 0, "note": note}


def _rows(
    settings: inputs.Settings,
    metrics: dict[str | None, Values | None],
    batches: Iterable[Replays],
    replayer: Callable[[], "Replayer"],
    holds_out: bool,
) -> Iterator[dict[str, Any]]:
    known = {name: values for name, values in metrics.items() if values is not None}
    parts: dict[str | None, list[Floats]] = {name: [] for name in known}
    measures = []
    for batch in batches:
        for name, values in known.items():
            parts[name].append(batch.sums(t_test.moments(values)))
        measures.append(
            np.stack([batch.contrast, batch.second_contrast, batch.ego_coverage, batch.loss_rate])
        )
    sums = {name: np.concatenate(some) for name, some in parts.items()}
    ratios = {name: values for name, values in known.items() if values.is_ratio}

    for iteration, by_replay in enumerate(np.moveaxis(np.concatenate(measures, axis=1), -1, 0)):
        contrast, second_contrast, coverage, loss_rate = by_replay
        tilts = _tilts(replayer(), ratios, iteration) if ratios else {}
        for name, maybe in metrics.items():
            found = Power(note="The baseline has no values for this metric.")
            if maybe is not None:
                alpha, power = float(settings["alpha"]), float(settings["power"])
                own = contrast * tilts.get(name, 1.0)
                found = detectable(sums[name][:, iteration], own, maybe.centre, alpha=alpha, power=power)
            if name is None:
                found = Power(t_test_false_positive_rate=found.t_test_false_positive_rate)
            yield {
                "metric": name,
                "iteration": iteration,
                **asdict(found),
                "exposure_persistence": persistence(second_contrast, contrast) if holds_out else None,
                "ego_coverage": finite(coverage.mean()),
                "loss_rate": finite(loss_rate.mean()),
                "replays": len(contrast),
                "note": " ".join(filter(None, (found.note, None if holds_out else NO_HELD_OUT))) or None,
            }


def _tilts(replayer: "Replayer", ratios: dict[str | None, Values], iteration: int) -> dict[str | None, float]:
    """For each ratio, the contrast in exposure with egos counted by its denominator, over the plain contrast.

    That needs every ego's exposure, so it is taken on a few replays: fewer as the egos get more.
    """
    few = range(min(64, max(8, 2**24 // replayer.design.graph.n_egos)))
    shares, sides = replayer.exposures(few, iteration=iteration).shares, replayer.run(few).sides(iteration)

    def contrast(weight: Floats) -> float:
        sums, weights = (
            np.stack([np.sum((sides == side) * column, axis=1) for side in (-1, 1)], axis=1)
            for column in (shares * weight, weight)
        )
        contrasts = difference(sums, weights)
        return float(divide(np.nansum(contrasts), np.sum(~np.isnan(contrasts))))

    plain = contrast(np.ones(shares.shape[1]))
    return {name: float(divide(contrast(values.weight), plain)) for name, values in ratios.items()}
