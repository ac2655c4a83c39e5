"""Whether the headline keeps its error rates and recovers a planted lift, for each kind of metric and design."""

from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from egocluster.analysis.metrics import quantile
from egocluster.analysis.results import Results
from egocluster.analysis.settings import Metric
from egocluster.graph.design import Rules
from validation import changes
from validation.changes import LIFT, UNTOUCHED
from validation.claims import Figures, covered, false_positives, recovered
from validation.logs import AMOUNT, ORDERS, Log
from validation.trials import Trial, summed, trials

SUMS = (summed(AMOUNT), summed(UNTOUCHED))
OUTCOMES = tuple(Metric(name=key, numerator=key) for key in (AMOUNT, UNTOUCHED))


def error_rates(analyses: Iterable[Results], lift: float = LIFT, name: str = AMOUNT) -> Figures:
    """From analyses of one metric that has the lift, and of the same metric as it would have been without."""
    pairs = [(results.headline(name).effect, results.headline(UNTOUCHED).effect) for results in analyses]
    planted, untouched = zip(*pairs, strict=True)
    return {
        "false positives": false_positives(untouched),
        "recovered": recovered(planted, untouched, lift),
        "covered": covered(planted, lift),
    }


def _of_larger(drawn: Iterable[Trial], metrics: tuple[Metric, ...] = SUMS, lift: float = LIFT) -> Figures:
    return error_rates((trial.analyze(changes.larger(trial), metrics) for trial in drawn), lift)


def ratio(log: Log, draws: int) -> Figures:
    """The metric is the weight of an interaction."""
    metrics = tuple(summed(key, denominator=ORDERS) for key in (AMOUNT, UNTOUCHED))
    return _of_larger(trials(log, log.population(), draws), metrics)


def capped(log: Log, draws: int) -> Figures:
    """Each ego's weight is capped at the 99th percentile, so the egos above the cap gain less, or nothing."""
    totals = log.later.graph(log.graph).totals.astype(np.float64)
    cap = quantile(totals * (1 + LIFT / 2), 0.99)
    truth = np.minimum(totals * (1 + LIFT), cap).sum() / np.minimum(totals, cap).sum() - 1
    metrics = tuple(summed(key, cap_quantile=0.99) for key in (AMOUNT, UNTOUCHED))
    return _of_larger(trials(log, log.population(), draws), metrics, truth)


def alter_side(log: Log, draws: int) -> Figures:
    metrics = tuple(summed(key, side="alter") for key in (AMOUNT, UNTOUCHED))
    return _of_larger(trials(log, log.population(), draws), metrics)


def by_egos(log: Log, draws: int) -> Figures:
    """The metric is given as a table of outcomes. Egos respond to their exposure, and their interactions stay."""
    analyses = (
        trial.analyze(trial.as_outcomes(changes.response(trial)), OUTCOMES)
        for trial in trials(log, log.population(), draws)
    )
    return error_rates(analyses)


def by_forecast(log: Log, draws: int) -> Figures:
    """Only a table of outcomes is given, so exposure is the backtest's forecast.

    Only the p-value is claimed to hold.
    """

    def analysed(trial: Trial) -> Results:
        seen = trial.as_outcomes(changes.larger(trial))
        without = replace(seen, pairs=seen.pairs.only(seen.pairs.egos < 0))
        return trial.analyze(without, OUTCOMES)

    row = error_rates(map(analysed, trials(log, log.population(), draws)))
    return row | {name: row[name].unclaimed() for name in ("recovered", "covered")}


def uneven(log: Log, draws: int) -> Figures:
    return _of_larger(trials(log, log.population(Rules(shares=(0.9, 0.1))), draws))


def three_arms(log: Log, draws: int) -> Figures:
    """The false positives are those of an arm with no effect, beside the one that has the lift."""
    population = log.population(Rules(shares=(0.4, 0.3, 0.3)))
    analyses = [trial.analyze(changes.larger(trial), SUMS) for trial in trials(log, population, draws)]
    idle = [results.headline(AMOUNT, population.variants[1]).effect for results in analyses]
    return error_rates(analyses) | {"false positives": false_positives(idle)}


def ramped(log: Log, draws: int) -> Figures:
    quarter = log.horizon // 4
    return _of_larger(trials(log, log.population(), draws, [(0, 0.05), (quarter, 0.2), (2 * quarter, 1)]))


def with_newcomers(rule: str) -> Callable[[Log, int], Figures]:
    return lambda log, draws: _of_larger(trials(log, log.population(newcomers=rule), draws))


def adopted(log: Log, draws: int) -> Figures:
    """Another tool flipped a coin for each alter who showed up."""
    return _of_larger(adopted_trials(log, draws))


def given_edges(log: Log, draws: int) -> Figures:
    """The edges stay as they were.

    The metric is tips, which a third of the interactions have, and treated ones grow.
    """
    rows, random = log.later, np.random.default_rng(0)
    generosity = random.lognormal(0, 0.3, log.n_egos)[rows.egos] * random.lognormal(0, 0.5, len(rows.egos))
    tips = rows.micros * generosity * (random.random(len(rows.egos)) < 1 / 3)
    analyses = (
        trial.analyze(
            trial.observations(rows, {"tips": tips * (1 + LIFT * trial.is_treated), UNTOUCHED: tips}),
            edges="fixed",
        )
        for trial in adopted_trials(log, draws)
    )
    return error_rates(analyses, name="tips")


def adopted_trials(log: Log, draws: int) -> Iterable[Trial]:
    return trials(log, log.population(Rules(0, randomise="alters"), is_adopted=True), draws)
