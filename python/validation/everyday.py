"""Whether filters, distinct counts, eligible alters and layers keep the headline's error rates."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from egocluster.analysis.arrays import Flags, Floats, Ints
from egocluster.analysis.data import Measure
from egocluster.analysis.results import Effect
from validation.claims import Figure, Figures, covered, false_positives
from validation.logs import AMOUNT, Log, Rows
from validation.market import CASES, Market
from validation.trials import Trial, trials

Values = Callable[[Rows], Floats | Ints]
"""Gives each row's entry for a measure, as `Pairs.amounts` holds it."""


@dataclass(frozen=True, eq=False)
class World:
    """A log, and a change whose result can be worked out for any set of treated alters."""

    log: Log
    run: Callable[[Flags], Rows]

    @classmethod
    def simulated(cls) -> "World":
        """An easier checkout in the market with stock, where a plain test of the buyers overstates the lift."""
        market = Market(CASES["checkout, with stock"])
        return cls(market.log, lambda is_treated: market.run(is_treated[market.visits.alters]))

    @classmethod
    def planted_on(cls, log: Log) -> "World":
        """One in six of the real interactions happens only if its alter is treated."""
        is_extra = np.random.default_rng(0).random(len(log.later.egos)) < 1 / 6
        return cls(log, lambda is_treated: log.later.only(~is_extra | is_treated[log.later.alters]))

    @property
    def nobody(self) -> Flags:
        return np.zeros(self.log.n_alters, np.bool_)


def filtered(world: World, draws: int) -> Figures:
    """The metric adds up only the interactions that are above the median."""
    least = np.median(world.log.later.micros)
    return _error_rates(world, draws, values=lambda rows: rows.micros * (rows.micros > least))


def distinct_alters(world: World, draws: int) -> Figures:
    """The metric is the number of different alters that each ego met."""
    return _error_rates(world, draws, values=lambda rows: rows.alters + 1, aggregate="distinct")


def half_eligible(world: World, draws: int) -> Figures:
    """Half of the alters are eligible, and the busy ones are likelier to be."""
    past = world.log.rows.within(-world.log.lookback, 0)
    scores = np.log1p(np.bincount(past.alters, minlength=world.log.n_alters))
    scores += np.random.default_rng(1).normal(0, 2 * scores.std(), len(scores))
    is_eligible = scores > np.median(scores)
    return _error_rates(
        replace(world, log=replace(world.log, is_reserved=is_eligible)), draws, is_eligible=is_eligible
    )


def in_a_layer(world: World, draws: int) -> Figures:
    """Two experiments have half of the clusters each. The other has the change even when this one has none."""
    log, graph = world.log, world.log.graph
    order = np.lexsort((-graph.micros, graph.alters))
    alters, firsts = np.unique(graph.alters[order], return_index=True)
    is_first_half = np.random.default_rng(2).random(graph.n_egos) < 0.5
    ours, theirs = world.nobody, world.nobody
    ours[graph.alter_keys[alters]] = is_first_half[graph.egos[order][firsts]]
    theirs[graph.alter_keys] = ~ours[graph.alter_keys]
    other = replace(log, name=f"beside {log.name}", is_reserved=theirs)
    beside = map(_treated, trials(other, other.population(), draws))
    return _error_rates(
        replace(world, log=replace(log, is_reserved=ours)), draws, also_treated=lambda: next(beside)
    )


def _error_rates(
    world: World,
    draws: int,
    *,
    values: Values = lambda rows: rows.micros,
    aggregate: str = "sum",
    is_eligible: Flags | None = None,
    also_treated: Callable[[], Flags] | None = None,
) -> Figures:
    """Analyses each draw twice: with the change, and with a treatment that does nothing."""

    def total(rows: Rows) -> float:
        return (
            len(np.unique(rows.egos << 32 | rows.alters))
            if aggregate == "distinct"
            else float(values(rows).sum())
        )

    def effect(trial: Trial, rows: Rows) -> Effect:
        seen = trial.observations(rows, {AMOUNT: values(rows)})
        pairs = replace(seen.pairs, is_eligible=None if is_eligible is None else is_eligible[rows.alters])
        seen = replace(seen, pairs=pairs, measures={AMOUNT: Measure(aggregate, seen.reach)})
        return trial.analyze(seen).headline(AMOUNT).effect

    untreated = world.run(world.nobody)
    truth = total(world.run(~world.nobody if is_eligible is None else is_eligible)) / total(untreated) - 1
    changed, unchanged = [], []
    for trial in trials(world.log, world.log.population(), draws):
        others = also_treated() if also_treated else world.nobody
        changed.append(effect(trial, world.run(_treated(trial) | others)))
        unchanged.append(effect(trial, world.run(others) if also_treated else untreated))
    lifts = np.array([found.relative_lift for found in changed], np.float64)
    return {
        "false positives": false_positives(unchanged),
        "covered": covered(changed, truth),
        "truth": Figure(truth, form="+.1%"),
        "median estimate": Figure(float(np.nanmedian(lifts)), form="+.1%"),
    }


def _treated(trial: Trial) -> Flags:
    is_treated = np.zeros(trial.log.n_alters, np.bool_)
    is_treated[trial.launch.alter_keys] = trial.launch.alter_arms == 1
    return is_treated
