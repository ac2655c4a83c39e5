"""Whether the headline keeps its error rates on another tool's test, whose coins did not all have the same shares.

In both studies the busy alters are mostly in control, so an analysis that pooled them would find harm. The declared
shares stay at a half each.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from egocluster.analysis.arrays import Floats, Ints
from egocluster.analysis.data import ServedAlters
from egocluster.analysis.results import Results
from validation import changes
from validation.claims import Figures
from validation.headline import SUMS, adopted_trials, error_rates
from validation.logs import Log
from validation.trials import Trial

STRATUM_SHARES = (0.7, 0.5, 0.35, 0.2)
"""The treated share in each quarter of the alters, from the smallest to the largest."""

SMALL_STRATA = 50
"""Each quarter is cut into this many strata, so that many of them are small."""

RAMP_SHARES = (0.1, 0.25, 0.5)
"""The treated share among the first quarter of the alters to enter, the second quarter, and the rest."""

DAY_US = 86_400e6


def stratified(log: Log, draws: int) -> Figures:
    """The list has 200 strata, whose shares fall as their alters' weight rises."""
    keys = np.unique(log.later.alters)
    weights = np.bincount(log.rows.alters, log.rows.micros, log.n_alters)[keys]
    quarters = _quarters(weights)
    strata = quarters * SMALL_STRATA + np.random.default_rng(0).integers(SMALL_STRATA, size=len(keys))
    drawn = _redrawn(log, draws, np.take(STRATUM_SHARES, quarters), strata)
    return _claims(trial.analyze(changes.larger(trial), SUMS) for trial in drawn)


def ramped_list(log: Log, draws: int) -> Figures:
    """Each alter enters at its first interaction, and the list says only when. The analysis must find the phases."""
    rows, first_days = log.later, np.full(log.n_alters, np.inf)
    np.minimum.at(first_days, rows.alters, rows.days + np.random.default_rng(0).random(len(rows.days)))
    times = first_days[np.unique(rows.alters)] * DAY_US

    def analysed(trial: Trial) -> Results:
        keys, arms, ones = trial.launch.alter_keys, trial.launch.alter_arms, np.ones(len(times))
        served = ServedAlters(
            keys, arms, arms, ones, ones, ones == 0, 0 * ones, times, np.full(len(keys), -1)
        )
        return trial.analyze(replace(changes.larger(trial), served=served), SUMS)

    chances = np.take(RAMP_SHARES, _quarters(times), mode="clip")
    return _claims(map(analysed, _redrawn(log, draws, chances)))


def _claims(analyses: Iterable[Results]) -> Figures:
    """The estimate is only shown. Few busy alters are treated, so where spillover is hard to measure it falls short."""
    figures = error_rates(analyses)
    return figures | {"recovered": figures["recovered"].unclaimed()}


def _quarters(values: Floats | Ints) -> Ints:
    return np.argsort(np.argsort(values, kind="stable")) * 4 // len(values)


def _redrawn(log: Log, draws: int, chances: Floats, strata: Ints | None = None) -> Iterable[Trial]:
    """Gives trials in which each alter who showed up is treated with its own chance."""
    for trial in adopted_trials(log, draws):
        arms = (trial.random.random(len(chances)) < chances).astype(np.int64)
        yield replace(trial, launch=replace(trial.launch, alter_arms=arms, alter_strata=strata))
