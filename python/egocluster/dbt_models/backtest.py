"""The model `int_egocluster__backtest`: power, and whether exposure lasts, at every iteration."""

from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa

from egocluster.dbt_models import inputs
from egocluster.dbt_models.current import Current, for_each_experiment
from egocluster.dbt_models.history import DAY_COLUMNS, HELD_OUT_COLUMNS, backtest_of, days_of
from egocluster.dbt_models.replaying import run_replays
from egocluster.dbt_models.tables import (
    FLAG,
    NUMBER,
    TEXT,
    WHOLE,
    Row,
    earlier_rows,
    key_of,
    schema_of,
    table_of,
)
from egocluster.engines import Relation, Session
from egocluster.graph.draws import seed_of
from egocluster.graph.replay import BATCH, Replayer
from egocluster.graph.results import Replays
from egocluster.rollout.backtest import Backtest, detectable_after
from egocluster.rollout.history import Days
from egocluster.settings import Settings
from egocluster.stats.assessment import assess, ratio_weights
from egocluster.stats.metrics import Values, baseline_columns, baseline_values, ego_metrics
from egocluster.stats.power import Power

SCHEMA = schema_of(
    **dict.fromkeys(("input_key", "part", "metric"), TEXT),
    **dict.fromkeys(("iteration", "days"), WHOLE),
    is_selected=FLAG,
    **dict.fromkeys(("mde_rollout", "mde_naive", "mde", "mde_relative", "exposure_persistence"), NUMBER),
    **dict.fromkeys(("mde_given_edges", "active_persistence", "quiet_share", "lasting_noise"), NUMBER),
    **dict.fromkeys(("t_test_false_positive_rate", "ego_coverage", "loss_rate", "alpha", "power"), NUMBER),
    graph=TEXT,
    replays=WHOLE,
    note=TEXT,
)

QUICK_REPLAYS = 128
"""With no baseline there is no `mde` to measure, and this many tell the checks well enough."""

LARGE_GRAPH = 1_000_000
"""With more edges the backtest stops after one batch of replays, which tells each figure to about 5%."""

DAYS = (7, 14, 21, 28, 42, 56, 84)

NO_HELD_OUT = (
    "No days are held out, so mde_rollout and persistence are unknown, "
    "and the baseline may overlap the graph's window."
)
NO_ROLLOUT = "There is no mde_rollout: on the held-out days the draw moved no exposure, or the level is zero."
NO_EGOS = "No interaction is left before the held-out days. Lower `horizon_days`, or supply a longer history."
NO_LENGTHS = "Other lengths are unknown: that takes at least two held-out days, with interactions that vary."


def backtest(session: Session, this: object, *, experiment: Relation, **tables: Relation) -> Relation:
    return for_each_experiment(session, experiment, SCHEMA, lambda it: _backtest(session, this, it, **tables))


def _backtest(
    session: Session,
    this: object,
    current: Current,
    *,
    egos: Relation,
    edges: Relation,
    backtest_egos: Relation,
    backtest_edges: Relation,
    baseline: Relation,
    daily_weights: Relation | None = None,
) -> pa.Table | None:
    settings = current.settings
    if not settings.get("backtest", True):
        return None
    holds_out = bool(current.row["has_backtest"])
    population = inputs.population(current.read(backtest_egos if holds_out else egos))
    before = current.read(baseline)
    columns = baseline_columns(before, population["ego_id"], settings["metrics"])
    metrics = ego_metrics(settings["metrics"], columns)
    zero, drawn = settings["missing_outcome"] == "zero", inputs.is_drawn(population)
    values = {it.name: baseline_values(it, columns, drawn=drawn, missing_is_zero=zero) for it in metrics}
    known = [it for it in values.values() if it is not None]
    is_large = np.asarray(population["network_size"]).sum() > LARGE_GRAPH
    count = int(settings["replays"])
    count = min(count, QUICK_REPLAYS if not known else BATCH if is_large else count)

    def held_out() -> pa.Table | None:
        return current.read(backtest_edges, *HELD_OUT_COLUMNS) if holds_out else None

    def daily() -> pa.Table | None:
        return None if daily_weights is None else current.read(daily_weights, *DAY_COLUMNS)

    key = key_of(
        [settings[name] for name in ("experiment_id", "alpha", "power", "metrics", "horizon_days")],
        current.row["design_hash"],
        repr(inputs.rules_of(settings)),
        population.select(["ego_key", "total_micros", "aside_micros"]),
        inputs.strata_of(population),
        current.digests("backtest_edges", "daily_weights") or [held_out(), daily()],
        *(zero, list(columns.items()), count),
    )
    table = earlier_rows(session, this, SCHEMA, key)
    if table is not None:
        return table

    found = _Found(settings, current.row.get("selected_iteration"), values)
    if not population.num_rows:
        rows = found.without_egos()
    else:
        days, trial, second = Days.none() if daily_weights is None else days_of(daily()), None, None
        if not holds_out:
            design = inputs.current_design(settings, population, current.read(edges))
        else:
            design, second = inputs.backtest_design(settings, population, inputs.sorted_edges(held_out()))
            trial = backtest_of(settings, population, (design.graph, second), days, before, metrics)
        replayer = Replayer(
            design,
            seed_of(settings["experiment_id"]),
            second=second,
            weights=ratio_weights(known),
            probe=trial,
        )
        weight = Values.of(np.log1p((second or design.graph).totals / 1e6))
        rows = found.rows(
            weight, run_replays(session, Replayer.run, replayer, count, "Backtest"), trial, days
        )
    shared = {
        "input_key": key,
        "graph": "backtest" if holds_out else "design",
        "replays": count if population.num_rows else 0,
        **{name: float(settings[name]) for name in ("alpha", "power")},
    }
    return table_of(SCHEMA, (shared | row for row in rows))


@dataclass(frozen=True)
class _Found:
    """The rows. Those with no metric are for the egos' weight, and feed the checks."""

    settings: Settings
    selected: int | None
    metrics: dict[Any, Values | None]

    def without_egos(self) -> Iterator[Row]:
        for metric in (None, *self.metrics):
            for iteration in range(int(self.settings["iterations"]) + 1):
                yield from self._with_days({"metric": metric, "iteration": iteration, "note": NO_EGOS}, None)

    def rows(
        self, weight: Values, batches: Iterable[Replays], trial: Backtest | None, days: Days
    ) -> Iterator[Row]:
        alpha, power = (float(self.settings[name]) for name in ("alpha", "power"))
        known = {name: it for name, it in {None: weight, **self.metrics}.items() if it is not None}
        first, rules = next(batches := iter(batches)), inputs.rules_of(self.settings)
        lasting = trial.lasting_noise(days, int(self.settings["horizon_days"])) if trial else None
        assessed = assess(chain([first], batches), known, alpha=alpha, power=power)
        for iteration, (structure, powers) in enumerate(assessed):
            mdes, given = (
                trial.detectable(first.probed[:, iteration], alpha, power, rules.shares, given_edges=it)
                if trial and first.probed is not None
                else {}
                for it in (False, True)
            )
            if rules.randomise == "alters":
                structure, powers = (
                    structure.without_clusters(),
                    {it: Power(note=known[it].problem) for it in powers},
                )
            for name in (None, *self.metrics):
                found = powers.get(name, Power(note="The baseline has no values for this metric."))
                if name is None:
                    found = Power(t_test_false_positive_rate=found.t_test_false_positive_rate)
                why = NO_HELD_OUT if trial is None else None if mdes.get(name) or found.note else NO_ROLLOUT
                row = {
                    **asdict(found) | asdict(structure),
                    "metric": name,
                    "iteration": iteration,
                    "mde_rollout": mdes.get(name),
                    "mde_given_edges": given.get(name),
                    "quiet_share": trial and float(np.mean(trial.held_out.totals == 0)),
                    "note": " ".join(filter(None, (found.note, why))) or None,
                }
                yield from self._with_days(row, lasting)

    def _with_days(self, row: Row, lasting: float | None) -> Iterator[Row]:
        """The row of `power`, and for the selected iteration those of `power_by_days`."""
        yield row | {"part": "power", "is_selected": row["iteration"] == self.selected}
        horizon = int(self.settings["horizon_days"])
        mdes = {it: row[it] for it in ("mde_rollout", "mde_given_edges") if row.get(it) is not None}
        for days in sorted({*DAYS, horizon} - {0}) if row["iteration"] == self.selected else ():
            own = {"part": "days", "metric": row["metric"], "days": days, "lasting_noise": lasting}
            if not mdes or (lasting is None and days != horizon):
                yield own | {"note": NO_LENGTHS if mdes else row["note"]}
            else:
                own["note"] = None if "mde_rollout" in mdes else row["note"]
                yield own | {
                    it: detectable_after(days, mde, horizon, lasting or 0) for it, mde in mdes.items()
                }
