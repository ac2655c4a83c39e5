"""What a design could detect, and in how many days."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from egocluster.analysis.assessment import assess_own_design
from egocluster.analysis.data import Population
from egocluster.analysis.paper.power import Power, Structure
from egocluster.analysis.planning import NO_LENGTHS, Plan, Planner
from egocluster.analysis.replays import Spread, in_this_process
from egocluster.analysis.results import Results, Row
from egocluster.analysis.rollout.backtest import WEIGHT
from egocluster.analysis.settings import Settings

DAYS = (7, 14, 21, 28, 42, 56, 84)


@dataclass(frozen=True)
class Conditions:
    """What the figures were worked out with."""

    graph: str
    replays: int
    alpha: float
    power: float
    horizon_days: int


@dataclass(frozen=True)
class PowerRow:
    table: ClassVar[str] = "power"

    metric: str
    iteration: int
    is_selected: bool
    structure: Structure
    figures: Power
    quiet_share: float | None
    conditions: Conditions
    plan: Plan


@dataclass(frozen=True)
class PowerByDaysRow:
    table: ClassVar[str] = "power_by_days"

    metric: str
    days: int
    figures: Power
    lasting_noise: float | None
    conditions: Conditions
    mde_verdict: float | None


@dataclass(frozen=True)
class PowerSummary:
    """What the checks need of the selected iteration. It feeds no mart.

    The figures are those of the best ego-side metric, or else of the weight.
    """

    table: ClassVar[str] = "summary"

    persistence: float | None
    quiet_share: float | None
    mde_rollout: float | None
    mde_given_edges: float | None
    has_metric: bool
    t_test_rate: float | None


def power(
    population: Population, settings: Settings, selected_iteration: int, spread: Spread = in_this_process
) -> Results:
    """Finds the smallest effect on each metric that each iteration of the design would detect, and the days needed."""
    assessed, backtest, count = assess_own_design(population, settings, selected_iteration, spread)
    horizon, quiet_share, lasting = population.horizon_days, None, None
    if backtest is not None:
        quiet_share = float(np.mean(backtest.held_out.totals == 0))
        lasting = backtest.lasting_noise(population.daily_weights, horizon)
    graph = "backtest" if population.held_out else "design"
    conditions = Conditions(graph, count, settings.alpha, settings.power, horizon)
    planners = {metric.name: Planner(metric, population, settings, lasting) for metric in settings.metrics}

    rows: list[Row] = []
    for iteration, (structure, powers) in enumerate(assessed):
        for name, planner in planners.items():
            plan, note = planner.plan(powers[name])
            is_selected, figures = iteration == selected_iteration, powers[name].with_note(note)
            rows.append(
                PowerRow(name, iteration, is_selected, structure, figures, quiet_share, conditions, plan)
            )
    structure, powers = assessed[selected_iteration]
    for name, planner in planners.items():
        rows += [
            PowerByDaysRow(name, days, figures, lasting, conditions, planner.detects(powers[name], days))
            for days, figures in _by_days(powers[name], planner)
        ]
    of_egos = {
        name: powers[name] for name in (WEIGHT, *(metric.name for metric in settings.metrics_of("ego")))
    }
    return Results([*rows, _summary(structure, of_egos, quiet_share)])


def _by_days(planned: Power, planner: Planner) -> Iterator[tuple[int, Power]]:
    """Gives the detectable lifts for experiments of other lengths than the planned one."""
    horizon, lasting, side = planner.population.horizon_days, planner.lasting, planner.metric.side
    # An ego-side metric's note is about the paper's figures, unless it says why the lifts are missing.
    note = None if planned.mde_rollout and side == "ego" else planned.note
    lifts = Power(note=note, **planned.lifts())
    for days in sorted({*DAYS, horizon} - {0}):
        if planned.lifts() and lasting is None and days != horizon:
            yield days, Power(note=NO_LENGTHS)
        elif planner.metric.days_counted(days):
            yield days, lifts.scaled(planner.noise_after(days))
        else:
            yield days, Power(note="The metric counts only later days.")


def _summary(
    structure: Structure, powers: Mapping[str | None, Power], quiet_share: float | None
) -> PowerSummary:
    def known(figure: str, *, of_metrics: bool) -> list[float]:
        values = (
            getattr(found, figure) for name, found in powers.items() if (name is not WEIGHT) == of_metrics
        )
        return [value for value in values if value is not None]

    def figures(figure: str) -> list[float]:
        return known(figure, of_metrics=True) or known(figure, of_metrics=False)

    return PowerSummary(
        persistence=structure.active_persistence,
        quiet_share=quiet_share,
        mde_rollout=min(figures("mde_rollout"), default=None),
        mde_given_edges=min(figures("mde_given_edges"), default=None),
        has_metric=bool(known("mde_rollout", of_metrics=True) or known("mde_given_edges", of_metrics=True)),
        t_test_rate=max(figures("t_test_false_positive_rate"), default=None),
    )
