"""Compares the designs, by trying every one of them on one population's graph and baseline."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, Literal

import numpy as np

from egocluster import progress
from egocluster.analysis.arrays import Floats
from egocluster.analysis.assessment import stand_in_outcomes
from egocluster.analysis.data import Population
from egocluster.analysis.metrics import covariate_values
from egocluster.analysis.paper.power import Power, Structure
from egocluster.analysis.planning import Plan, Planner
from egocluster.analysis.results import Results
from egocluster.analysis.rollout.backtest import Backtest
from egocluster.analysis.rollout.history import Days
from egocluster.analysis.settings import Settings
from egocluster.compare import bernoulli, erl, launchable, switchback, v1, v2_cap
from egocluster.compare.advice import Advice, advise
from egocluster.compare.candidates import Candidate, ComparisonSetup
from egocluster.graph.arrays import Codes
from egocluster.graph.design import Design, Grouping, single_units

GROUPINGS: Sequence[Literal["none", "multi_ego", "overlap"]] = ("none", "multi_ego", "overlap")


@dataclass(frozen=True)
class ComparisonRow:
    table: ClassVar[str] = "design_comparison"

    row_order: int
    metric: str | None
    design: str
    parameter: str
    iteration: int | None
    loss_cap: float | None
    structure: Structure
    figures: Power
    bias: float | None
    is_launchable: bool
    is_recommended: bool
    settings: str | None
    is_current: bool
    planned_days: int
    plan: Plan
    days_to_match: int | None


def compare(
    population: Population,
    settings: Settings,
    selected_iteration: int | None = None,
    planned_days: int | None = None,
) -> Results:
    """Tries every design, recommends one for each ego-side metric, and says how many days each needs.

    The designs are tried on the backtest's graph, or on the population's own if no days were held out. They are set
    against what the population's design detects at its `selected_iteration`, by default the last, in `planned_days`,
    by default `horizon_days`.
    """
    backtest = Backtest.of(population, settings)
    held_out = population.held_out if backtest else None
    design, baseline = (
        (held_out.design(), held_out.baseline) if held_out else (population.design, population.baseline)
    )
    outcomes, levels, drawn = stand_in_outcomes(population, settings), {}, ~design.too_large
    for metric in settings.metrics_of("ego"):
        if values := covariate_values(
            metric, baseline.latest, drawn=drawn, missing_is_zero=settings.missing_is_zero
        ):
            levels[metric.name] = switchback.level_of(values, drawn)

    setup = ComparisonSetup(
        replace(design, leaders=single_units(design.too_large)),
        held_out.later if held_out else None,
        outcomes,
        draws=settings.compare_draws,
        seed=population.seed(),
        alpha=settings.alpha,
        power=settings.power,
        backtest=backtest,
        definitions=settings.metrics,
        own_grouping=population.grouping.tie,
        own_iteration=design.rules.iterations if selected_iteration is None else selected_iteration,
    )
    periods = switchback.Switchback(
        _weight_by_day(population.daily_weights),
        population.horizon_days,
        settings.switchback_period_days,
        settings.switchback_carryover,
        levels,
    )
    # The lifts are in the eligible alters' business, and the headline is in the egos' whole.
    candidates = [
        replace(row, powers={name: own.scaled(population.eligible_share) for name, own in row.powers.items()})
        for row in all_candidates(setup, _groupings(population, design), periods)
    ]

    lasting = backtest.lasting_noise(population.daily_weights, population.horizon_days) if backtest else None
    planners = {
        metric.name: Planner(metric, population, settings, lasting) for metric in settings.metrics_of("ego")
    }
    days = population.horizon_days if planned_days is None else planned_days
    rows: list[ComparisonRow] = []
    for name, planner in planners.items() or [(None, None)]:
        advised = advise(
            candidates,
            name,
            min_ego_coverage=population.design.rules.min_ego_coverage,
            is_backtest=held_out is not None,
            edges=settings.edges,
        )
        rows += _rows(advised, planner, days)
    return Results(rows)


def _rows(advised: Sequence[Advice], planner: Planner | None, planned_days: int) -> Iterator[ComparisonRow]:
    """Gives one metric's rows, with the days that each design needs. Without a metric there is no `planner`."""
    [current] = (advice.power for advice in advised if advice.row.is_current)
    to_match = planner.detects(current, planned_days) if planner else None
    for order, advice in enumerate(advised):
        tried = advice.row
        plan, note = planner.plan(advice.power) if planner else (Plan(), None)
        figures = replace(advice.power, note=advice.note)
        yield ComparisonRow(
            order,
            planner.metric.name if planner else None,
            tried.design,
            tried.parameter,
            tried.iteration,
            tried.loss_cap,
            tried.structure,
            figures.with_note(note) if note else figures,
            tried.bias,
            is_launchable=tried.settings is not None,
            is_recommended=advice.is_recommended,
            settings=tried.settings,
            is_current=tried.is_current,
            planned_days=planned_days,
            plan=plan,
            days_to_match=planner.days_for(advice.power, to_match) if planner and to_match else None,
        )


def _groupings(population: Population, design: Design) -> dict[str, Codes]:
    """Finds the units' leaders under each value of the setting `grouping`, and with larger groups."""
    groupings: dict[str, Grouping] = {}
    for tie in GROUPINGS:
        groupings[tie] = replace(population.grouping, tie=tie)
    if population.grouping.max_size < launchable.LARGE_GROUP_SIZE:
        groupings[launchable.LARGE_GROUPS] = replace(
            groupings["overlap"], max_size=launchable.LARGE_GROUP_SIZE
        )
    leaders, tell = {}, progress.counter()
    for name, grouping in groupings.items():
        is_own = grouping == population.grouping
        leaders[name] = (
            design.leaders
            if is_own
            else grouping.form(design.graph, design.too_large, population.seed("group")).leaders
        )
        tell("Groupings", len(leaders), len(groupings))
    return leaders


def _weight_by_day(days: Days) -> Floats:
    """Sums the population's weight on each day, from its first to the window's last."""
    return np.bincount(days.days, days.micros / 1e6, days.window)[::-1].astype(np.float64)


def all_candidates(
    setup: ComparisonSetup, groupings: Mapping[str, Codes], periods: switchback.Switchback
) -> list[Candidate]:
    """Tries each family of designs in turn, and reports its progress."""
    by_alters = launchable.by_alters(setup)
    families: list[Iterable[Candidate]] = [[by_alters]]
    if setup.design.rules.is_even_split:  # The rivals are defined for no other.
        families += [
            bernoulli.rows(setup, by_alters),
            erl.rows_on_share_votes(setup),
            [switchback.row(setup, periods)],
            v1.rows(setup),
            v2_cap.rows(setup),
        ]
    families += launchable.rows_by_design(setup, groupings)
    rows, tell = list[Candidate](), progress.counter()
    for done, family in enumerate(families, 1):
        rows += family
        tell("Designs", done, len(families))
    return rows
