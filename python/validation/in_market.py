"""Whether the headline is right in the simulated market, which knows nothing of the estimator."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from egocluster.analysis.results import EffectRow
from egocluster.analysis.settings import Metric
from egocluster.graph.sorting import positions
from validation.claims import Figure, Figures, covers, judged, rate
from validation.logs import AMOUNT, Rows
from validation.market import ADVERSE_CASES, CASES, Market
from validation.trials import DRAWS_PER_POOL, summed, trials


def in_market(case: str, draws: int) -> Figures:
    """Nothing is claimed for the cases that were made to break the method. They are only shown."""
    market = Market(CASES[case])
    rows, truth = list(headlines(market, summed(AMOUNT), draws)), market.truth
    lifts = np.array([row.effect.relative_lift for row in rows], np.float64)
    near = max(0.03, abs(truth) / 5)
    figures = judged(rows, truth) | {
        "estimate": Figure(
            float(np.nanmean(lifts)), truth - near, truth + near, float(np.nanstd(lifts) / draws**0.5), "+.1%"
        ),
        "buyer test": Figure(float(np.mean([row.parts.alter_test_lift or 0 for row in rows])), form="+.1%"),
    }
    return (
        {name: figure.unclaimed() for name, figure in figures.items()} if case in ADVERSE_CASES else figures
    )


def by_egos(case: str, draws: int) -> Figures:
    """The metric is each seller's total, given as a table of outcomes, so the analysis cannot see its pairs.

    The lift may then be withheld, and the truth is that of the sellers who had a history.
    """
    market = Market(CASES[case])
    known = market.log.graph
    nobody, everyone = (
        market.run(np.full(len(market.visits.alters), is_treated)).graph(known).totals.sum()
        for is_treated in (False, True)
    )
    rows, truth = list(headlines(market, Metric(name=AMOUNT, numerator=AMOUNT), draws)), everyone / nobody - 1
    is_withheld = [row.effect.relative_lift is None for row in rows]
    is_right = [
        covers(row.effect, truth) or withheld for row, withheld in zip(rows, is_withheld, strict=True)
    ]
    figures = judged(rows, float(truth))
    return {
        "truth": figures["truth"],
        "withheld": rate(is_withheld),
        "covered or withheld": rate(is_right),
        "ship": figures["ship"].unclaimed(),
    }


def headlines(market: Market, metric: Metric, draws: int) -> Iterator[EffectRow]:
    """The draws of a pool are all given the same pairs, with zeros, so that the analysis can reuse its work on them."""
    drawn = trials(market.log, market.log.population(), draws)
    while pool := list(islice(drawn, DRAWS_PER_POOL)):
        runs = [market.run(trial.arms_served(market.visits) == 1) for trial in pool]
        has_met = np.zeros(0, np.int64)
        for orders in runs:
            keys = orders.alters << 32 | orders.egos
            has_met = np.sort(np.append(has_met, np.unique(keys[positions(has_met, keys) < 0])))
        for trial, orders in zip(pool, runs, strict=True):
            micros = np.bincount(
                positions(has_met, orders.alters << 32 | orders.egos), orders.micros, len(has_met)
            )
            pairs = Rows(has_met & 0xFFFFFFFF, has_met >> 32, micros.astype(np.int64), np.zeros_like(has_met))
            seen = trial.observations(pairs, {AMOUNT: micros})
            yield from trial.analyze(seen if metric.is_from_events else trial.as_outcomes(seen), [metric]).of(
                EffectRow
            )
