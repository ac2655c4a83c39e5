"""What a design could detect, found by replaying it on the days before the start."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any, ClassVar

import numpy as np

from egocluster.analysis.arrays import Floats, finite
from egocluster.analysis.data import Population
from egocluster.analysis.metrics import Values, baseline_values
from egocluster.analysis.paper.power import Power, Structure, assess, ratio_weights
from egocluster.analysis.replays import Spread, in_this_process
from egocluster.analysis.results import Results, Row
from egocluster.analysis.rollout.backtest import WEIGHT, Backtest, detectable_after
from egocluster.analysis.rollout.pairs.power import PairBacktest
from egocluster.analysis.settings import Settings
from egocluster.graph.replay import BATCH, Replayer
from egocluster.graph.results import Replays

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
NO_BASELINE = "The baseline has no values for this metric."

_LIFTS = ("mde_rollout", "mde_given_edges", "mde_direct", "mde_rivalry")

Assessment = tuple[Structure, dict[str | None, Power]]
"""What one iteration does to the graph, and its power by metric. The name None stands for the egos' weight."""


@dataclass(frozen=True)
class Conditions:
    """What the figures were worked out with."""

    graph: str
    replays: int
    alpha: float
    power: float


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


@dataclass(frozen=True)
class PowerByDaysRow:
    table: ClassVar[str] = "power_by_days"

    metric: str
    days: int
    figures: Power
    lasting_noise: float | None
    conditions: Conditions


@dataclass(frozen=True)
class PowerSummary:
    """What the checks need of the selected iteration. It feeds no mart.

    The figures are those of the best metric, or else of the weight.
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
    """Finds the smallest effect on each metric that each iteration of the design would detect.

    The design is replayed on the graph that ends `horizon_days` before its own, and the baseline stands for an outcome
    that holds no effect. If no days could be held out, it is replayed on its own graph.
    """
    held_out, backtest = population.held_out, Backtest.of(population, settings)
    names = [metric.name for metric in settings.metrics_of("ego")]
    count, quiet_share, lasting = 0, None, None
    if held_out is not None and backtest is None:
        nothing = (Structure(), {name: Power(note=NO_EGOS) for name in (WEIGHT, *names)})
        assessed: list[Assessment] = [nothing] * (population.design.rules.iterations + 1)
    else:
        design, later = (held_out.design(), held_out.later) if held_out else (population.design, None)
        outcomes = stand_in_outcomes(population, settings)
        is_large = len(design.graph.egos) > LARGE_GRAPH
        count = min(
            settings.replays, QUICK_REPLAYS if not outcomes else BATCH if is_large else settings.replays
        )
        replayer = Replayer(
            design, population.seed(), later, weights=ratio_weights(outcomes.values()), probe=backtest
        )
        weight = Values.of(np.log1p((later or design.graph).totals / 1e6))
        stand_ins: dict[str | None, Values] = {WEIGHT: weight}
        stand_ins.update(outcomes.items())
        replays = spread(Replayer.run, replayer, count)
        assessed = assess_design(replays, stand_ins, backtest, design.rules.shares, settings)
        if backtest is not None:
            tried = [selected_iteration] if is_large else range(len(assessed))
            assessed = with_pairs(assessed, PairBacktest(backtest), replayer, tried, settings)
        problems: dict[str | None, str | None] = {name: values.problem for name, values in outcomes.items()}
        assessed = [
            _explained(own, problems, names, population, has_backtest=backtest is not None)
            for own in assessed
        ]
    if backtest is not None:
        quiet_share = float(np.mean(backtest.held_out.totals == 0))
        lasting = backtest.lasting_noise(population.daily_weights, population.horizon_days)

    conditions = Conditions("backtest" if held_out else "design", count, settings.alpha, settings.power)
    rows: list[Row] = [
        PowerRow(
            name, iteration, iteration == selected_iteration, structure, powers[name], quiet_share, conditions
        )
        for iteration, (structure, powers) in enumerate(assessed)
        for name in names
    ]
    structure, powers = assessed[selected_iteration]
    for name in names:
        rows += [
            PowerByDaysRow(name, days, figures, lasting, conditions)
            for days, figures in _by_days(powers[name], population.horizon_days, lasting)
        ]
    return Results([*rows, _summary(structure, powers, quiet_share)])


def stand_in_outcomes(population: Population, settings: Settings) -> dict[str, Values]:
    """Gives the baseline of each metric that has one, for the egos of the graph that is replayed."""
    held_out = population.held_out if population.held_out and population.held_out.graph.n_egos else None
    baseline, drawn = (
        (held_out.baseline, ~held_out.too_large) if held_out else (population.baseline, population.is_drawn)
    )
    found = {
        metric.name: baseline_values(
            metric, baseline.latest, drawn=drawn, missing_is_zero=settings.missing_is_zero
        )
        for metric in settings.metrics_of("ego")
    }
    return {name: values for name, values in found.items() if values is not None}


def assess_design(
    replays: Iterable[Replays],
    outcomes: Mapping[str | None, Values],
    backtest: Backtest | None,
    shares: tuple[float, ...],
    settings: Settings,
) -> list[Assessment]:
    """Assesses each iteration of a design from batches of its replays.

    `compare` calls this for every design that it tries.
    """
    first = next(replays := iter(replays))
    assessed = assess(chain([first], replays), outcomes, alpha=settings.alpha, power=settings.power)
    if backtest is not None and first.probed is not None:
        for iteration, (_, powers) in enumerate(assessed):
            of_rollout, of_given_edges = (
                backtest.detectable(
                    first.probed[:, iteration], settings.alpha, settings.power, shares, given_edges=is_given
                )
                for is_given in (False, True)
            )
            for name, lift in of_rollout.items():
                powers[name] = replace(
                    powers.get(name, Power()), mde_rollout=lift, mde_given_edges=of_given_edges[name]
                )
    return assessed


def with_pairs(
    assessed: list[Assessment],
    backtest: PairBacktest,
    replayer: Replayer,
    tried: Sequence[int],
    settings: Settings,
) -> list[Assessment]:
    """Gives the metrics that will be measured by pairs the detectable lifts of that estimator.

    Only the interactions' weight is known by pair before the start. So the estimator is tried on the weight, and a
    metric is taken to be as much noisier than the weight as it is by egos. Iterations that are not `tried` are
    interpolated.
    """
    names = {WEIGHT, *(metric.name for metric in settings.metrics if metric.is_sum_of_events)}
    by_egos = np.array([powers.get(WEIGHT, Power()).mde_rollout for _, powers in assessed], np.float64)
    measured = (
        backtest.detectable(replayer, tried, settings.alpha, settings.power) / by_egos[list(tried), None]
    )
    factors = np.transpose([np.interp(range(len(assessed)), tried, column) for column in measured.T])

    def by_pairs(figures: Power, own: Floats) -> Power:
        rollout, direct, rivalry = (
            figures.mde_rollout and finite(figures.mde_rollout * factor) for factor in own
        )
        return replace(figures, mde_rollout=rollout, mde_direct=direct, mde_rivalry=rivalry)

    return [
        (
            structure,
            {name: by_pairs(figures, own) if name in names else figures for name, figures in powers.items()},
        )
        for (structure, powers), own in zip(assessed, factors, strict=True)
    ]


def _explained(
    assessment: Assessment,
    problems: Mapping[str | None, str | None],
    names: list[str],
    population: Population,
    *,
    has_backtest: bool,
) -> Assessment:
    """Gives every metric its figures, and a note on any that are missing.

    Figures that mean nothing without clusters are left out of a design that has none.
    """
    structure, powers = assessment
    explained = {}
    for name in (WEIGHT, *names):
        found = powers.get(name, Power(note=NO_BASELINE))
        if not population.is_clustered and name in powers:
            found = replace(
                Power(note=problems.get(name)), **{figure: getattr(found, figure) for figure in _LIFTS}
            )
        why = NO_HELD_OUT if not has_backtest else None if found.mde_rollout or found.note else NO_ROLLOUT
        explained[name] = replace(found, note=" ".join(filter(None, (found.note, why))) or None)
    return structure if population.is_clustered else structure.without_clusters(), explained


def _by_days(planned: Power, horizon: int, lasting: float | None) -> Iterator[tuple[int, Power]]:
    """Gives the detectable lifts for experiments of other lengths than the planned one."""
    lifts = {figure: lift for figure in _LIFTS if (lift := getattr(planned, figure))}
    for days in sorted({*DAYS, horizon} - {0}):
        if lifts and lasting is None and days != horizon:
            yield days, Power(note=NO_LENGTHS)
        else:
            scaled: dict[str, Any] = {
                figure: detectable_after(days, lift, horizon, lasting or 0) for figure, lift in lifts.items()
            }
            yield days, replace(Power(note=None if planned.mde_rollout else planned.note), **scaled)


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
