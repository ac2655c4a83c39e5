"""Whether the lift that `power` promises is found, and how often other estimators find the same lift."""

from collections import defaultdict
from statistics import NormalDist

import numpy as np

from egocluster.analysis.power import PowerRow, power
from egocluster.analysis.results import EffectRow
from egocluster.analysis.rollout.backtest import ROUGH
from egocluster.analysis.settings import Metric, Settings
from validation import changes
from validation.claims import ALPHA, Figure, Figures, rate, rejects
from validation.logs import AMOUNT, Log
from validation.trials import summed, trials

POWER = 0.8

PROMISE = 1.5
"""`mde_rollout` is claimed to be within this factor of the lift that is really detected, up to ROUGH."""

COLUMNS = {
    ("pairs", "rollout", "regression"): "found by pairs",
    ("egos", "rollout", "regression"): "by egos",
    ("egos", "naive", "cuped"): "by the paper's difference, with CUPED",
    ("egos", "naive", "none"): "without",
}


def detection(log: Log, draws: int) -> Figures:
    """Treated alters' interactions grow by `mde_rollout`, which knows only the days before the start.

    The same amounts are analysed as a sum over pairs, and as a table of outcomes by ego. That is slow, so
    half of the draws are used.
    """
    population, metrics = log.population(), (summed(AMOUNT), Metric(name="by ego", numerator=AMOUNT))
    planned = power(
        population, Settings(metrics=metrics[:1], replays=256), population.design.rules.iterations
    )
    [lift] = (row.figures.mde_rollout or np.inf for row in planned.of(PowerRow) if row.is_selected)
    found = defaultdict(list)
    for trial in trials(log, population, draws // 2):
        seen = changes.larger(trial, lift)
        by_pairs = trial.analyze(seen, metrics[:1])
        by_egos = trial.analyze(trial.as_outcomes(seen), metrics[1:], ["differences"])
        for row in (*by_pairs.of(EffectRow), *by_egos.of(EffectRow)):
            if row.effect.inference == "replay":
                found[row.subject.basis, row.effect.estimator, row.effect.adjustment].append(
                    rejects(row.effect.p_value)
                )

    rates = {column: rate(found[key]) for key, column in COLUMNS.items()}
    by_pairs_lift, by_egos_lift = (
        _detected(lift, float(figure.value)) for figure in list(rates.values())[:2]
    )
    promised = Figure(
        lift, by_pairs_lift / PROMISE, by_pairs_lift * PROMISE, lift / (draws // 2) ** 0.5, ".1%"
    )
    return {
        "`mde_rollout`": promised if lift <= ROUGH else promised.unclaimed(),
        **rates,
        "lift detected by pairs": Figure(by_pairs_lift, form=".1%"),
        "lift detected by egos": Figure(by_egos_lift, form=".1%"),
    }


def _detected(lift: float, found: float) -> float:
    """Gives the lift that would be found with the chance POWER, from how often another was, by the normal curve."""
    quantile = NormalDist().inv_cdf
    needed = quantile(1 - ALPHA / 2)
    return lift * (needed + quantile(POWER)) / (needed + quantile(float(np.clip(found, ALPHA, 0.995))))
