"""How small a lift each estimator and design detects on the real later interactions, to first order."""

from dataclasses import replace
from itertools import chain
from statistics import NormalDist

import numpy as np
import yaml

from egocluster.compare import launchable
from egocluster.compare.comparison_setup import ComparisonSetup
from egocluster.dbt_models.inputs import GROUPINGS
from egocluster.graph.design import Design, Rules
from egocluster.graph.draws import in_blocks
from egocluster.graph.exposure import EdgesByEgo
from egocluster.graph.replay import Replayer
from egocluster.analysis.rollout.backtest import WEIGHT
from egocluster.analysis.inference import t_test
from egocluster.analysis.metrics import Values
from validation.claims import Figure
from validation.markets import Market
from validation.trials import ALPHA, POWER

Z = NormalDist().inv_cdf(1 - ALPHA / 2) + NormalDist().inv_cdf(POWER)


def detected(market: Market, draws: int) -> dict[str, Figure]:
    plain, cuped, t_test_rate = _by_difference(market, draws)
    on_v3, name, chosen = (
        _by_rollout(market, market.design(market.graph, Rules()), draws),
        *_recommended(market),
    )
    return {
        "V3's difference": Figure(plain),
        "with CUPED": Figure(cuped),
        "`rollout` on V3": Figure(on_v3, high=cuped, error=cuped / draws**0.5),
        "`rollout` on the recommended design": Figure(_by_rollout(market, chosen, draws)),
        "that design": Figure(name),
        "a t-test's false positives on V3": Figure(t_test_rate, form=".0%"),
    }


def over_all(rows: list[dict[str, Figure]]) -> dict[str, Figure]:
    """Each column's geometric mean, over that of V3's difference."""
    names = ("V3's difference", "with CUPED", "`rollout` on V3", "`rollout` on the recommended design")
    means = np.exp(np.log([[float(row[name].value) for name in names] for row in rows]).mean(axis=0))
    return {
        name: Figure(float(mean / means[0]), high=most)
        for name, mean, most in zip(names, means, (np.inf, np.inf, 0.5, 0.4), strict=True)
    }


def _recommended(market: Market) -> tuple[str, Design]:
    """What `compare` ranks first, from the days before the start alone."""
    backtest = market.backtest
    earlier = backtest.history.graph
    setup = ComparisonSetup(market.design(earlier, Rules()), backtest.held_out, {}, 200, 0, backtest=backtest)
    groupings = {name: market.design(earlier, Rules(), name).leaders for name in GROUPINGS}
    rows = chain.from_iterable(launchable.rows_by_design(setup, groupings))
    best = min(
        (row for row in rows if row.settings), key=lambda row: row.powers[WEIGHT].mde_rollout or np.inf
    )
    settings = yaml.safe_load(best.settings or "")
    grouping = settings.pop("grouping")
    return f"{best.design}, {best.parameter}", market.design(
        market.graph, replace(Rules(), **settings), grouping
    )


def _by_rollout(market: Market, design: Design, draws: int) -> float:
    """The spread of the sum with no effect, over the mean of what a lift of 1 would add to it."""
    replayer, forecast = Replayer(design, 1), market.history.forecast_edges
    later, outcome = EdgesByEgo.of(market.later, market.graph), market.later.totals[:, None] / 1e6
    blocks = [(replayer.alters(numbers)[0], len(numbers)) for numbers in in_blocks(range(draws))]
    mean = sum(forecast.shares(*block).sum(axis=1, keepdims=True) for block in blocks) / draws
    noise, response = [], 0.0
    for block in blocks:
        instrument = forecast.shares(*block) - mean
        noise.append(instrument.T @ market.regression.residuals(outcome))
        response += float(np.sum(instrument * market.regression.residuals(outcome * later.shares(*block))))
    return float(Z * np.std(np.concatenate(noise)) / (response / draws))


def _by_difference(market: Market, draws: int) -> tuple[float, float, float]:
    """The same for V3's difference in means, plain and with CUPED, and how often a t-test errs on its logarithm."""
    replayer = Replayer(market.design(market.graph, Rules()), 1, second=market.later)
    replays, outcome = replayer.run(range(draws)), market.later.totals / 1e6
    sides = replays.sides()
    weights = sum((sides == side) * side / (sides == side).sum(axis=1, keepdims=True) for side in (-1, 1))
    response = np.mean((weights * replayer.exposures(range(draws), on_second=True).shares) @ outcome)
    plain, baseline = weights @ outcome, weights @ market.baseline
    adjusted = plain - np.polyfit(baseline, plain, 1)[0] * baseline
    moments = replays.at_selected(replays.sums(t_test.moments(Values.of(np.log1p(outcome)))))
    return (
        Z * plain.std() / response,
        Z * adjusted.std() / response,
        float(t_test.false_positive_rate(moments, ALPHA)),
    )
