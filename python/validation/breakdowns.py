"""Whether daily looks, segments and the alters' side keep their error rates."""

from dataclasses import replace

import numpy as np

from egocluster.graph.design import Rules
from egocluster.graph.exposure import EdgesByEgo
from egocluster.analysis.rollout.alters import own_edges, regression_on_graphs, sums_by_alter
from egocluster.analysis.inference.daily_looks import daily_effects
from egocluster.analysis.rollout.breakdowns.by_segment import BySegment, heterogeneity_p_value
from egocluster.analysis.rollout.measurement import Exposure, Measurement
from egocluster.analysis.metrics import Outcome
from egocluster.analysis.arrays import Floats
from validation.claims import Figure, rate
from validation.lifts import covers
from validation.markets import Market
from validation.trials import ALPHA, LIFT, Trial, pools

LOOKS = 28


def daily_looks(market: Market, draws: int) -> dict[str, Figure]:
    """With no effect. A market of fewer days has a look on each."""
    days = min(LOOKS, market.horizon)
    graphs = [market.graph_of(market.within(0, day), market.graph) for day in range(1, days + 1)]
    so_far = [(EdgesByEgo.of(it, market.graph), Outcome.of([it.totals / 1e6])) for it in graphs]

    def measurements(trial: Trial) -> list[Measurement]:
        return [
            Measurement(
                outcome,
                Exposure(trial.forecast, edges.shares(trial.alters[0], 1).T, edges.is_active, trial.pulls),
                market.regression,
            )
            for edges, outcome in so_far
        ]

    corrected, plain, widths = [], [], []
    for instrument, trials in pools(market, market.design(market.graph, Rules()), draws):
        answers = instrument.answers(it for trial in trials for it in measurements(trial))
        for _ in trials:
            looks = [next(answers)[0] for _ in range(days)]
            effects, last = daily_effects(looks, days, ALPHA), looks[-1].effect(ALPHA)
            corrected.append(
                any((it.relative_ci_low or 0) > 0 or (it.relative_ci_high or 0) < 0 for it in effects)
            )
            plain.append(
                any(np.mean(np.abs(it.outcome.noise) >= abs(it.outcome.observed)) <= ALPHA for it in looks)
            )
            ends = [
                getattr(it, name)
                for it in (effects[-1], last)
                for name in ("relative_ci_high", "relative_ci_low")
            ]
            if None not in ends:
                widths.append((ends[0] - ends[1]) / (ends[2] - ends[3]))
    return {
        "looks": Figure(days, form="d"),
        "ever shows an effect": rate(corrected, high=ALPHA),
        "without the correction": rate(plain),
        "width on the last day, over a single look's": Figure(
            float(np.median(widths)) if widths else "unbounded"
        ),
    }


def sides_and_segments(market: Market, draws: int) -> dict[str, Figure]:
    """Treated alters' interactions grow by the same lift everywhere. The segments are the quartiles of network size."""
    graph, later = market.graph, market.later
    segments = np.unique(
        np.searchsorted(np.quantile(graph.sizes, [0.25, 0.5, 0.75]), graph.sizes), return_inverse=True
    )[1]
    spend = sums_by_alter(graph.alter_keys, later, later.micros / 1e6)
    regression, ones = (
        regression_on_graphs(graph.alter_keys, [market.history.recent or graph, graph]),
        np.ones(graph.n_alters),
    )

    def of_alters(treated: Floats) -> Measurement:
        return Measurement(
            Outcome.of([spend * (1 + LIFT * treated[0])]),
            Exposure(treated, treated, ones, ones[None]),
            regression,
        )

    by_segment, alters = [], []
    for instrument, trials in pools(market, market.design(graph, Rules()), draws):
        by_segment += [
            it[0] for it in instrument.answers(BySegment(trial.larger(), segments) for trial in trials)
        ]
        questions = (of_alters(trial.alters.astype(np.float64)) for trial in trials)
        alters += [it[0] for it in replace(instrument, forecast=own_edges(graph.n_alters)).answers(questions)]
    return {
        "alters' lift covered": rate([covers(it.effect(ALPHA), LIFT) for it in alters], 0.93, 0.97),
        "a segment's lift covered": rate(
            [covers(it.effect(ALPHA), LIFT) for looks in by_segment for it in looks], 0.93, 0.97
        ),
        "segments said to differ": rate(
            [(heterogeneity_p_value(looks) or 1) <= ALPHA for looks in by_segment], ALPHA, ALPHA
        ),
    }
