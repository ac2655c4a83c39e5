"""Changes that are planted on a log's real later interactions. Each says what would have happened in one draw."""

import numpy as np
from numpy.typing import ArrayLike

from egocluster.analysis.arrays import Floats, divide
from egocluster.analysis.data import Observations
from validation.logs import AMOUNT, ORDERS
from validation.trials import Trial

LIFT = 0.2

UNTOUCHED = "untouched"
"""The key of a measure that no change reaches: the weight that each row would have had with nobody treated."""


def observed(trial: Trial, factors: ArrayLike, *, moves_interactions: bool = True) -> Observations:
    """The observations if each later row's amount were multiplied by its factor."""
    before = trial.log.later
    after = before.scaled(factors)
    measures = {AMOUNT: after.micros, UNTOUCHED: before.micros, ORDERS: np.full(len(before.egos), 10**6)}
    return trial.observations(after if moves_interactions else before, measures)


def larger(trial: Trial, lift: ArrayLike = LIFT) -> Observations:
    """Treated alters' interactions grow."""
    return observed(trial, 1 + np.asarray(lift) * trial.is_treated)


def response(trial: Trial) -> Observations:
    """An ego does better with all its alters as its exposure rises, and its interactions stay as they were."""
    return observed(trial, 1 + LIFT * exposure(trial), moves_interactions=False)


def exposure(trial: Trial) -> Floats:
    """For each later row, the treated share of its ego's weight."""
    rows = trial.log.later
    treated, everyone = (np.bincount(rows.egos, rows.micros * part) for part in (trial.is_treated, 1))
    return divide(treated, everyone, 0.0)[rows.egos]
