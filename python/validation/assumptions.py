"""How often the checks of the assumptions raise a false alarm, and how often they find a planted violation."""

from collections.abc import Callable
from typing import Any

import numpy as np

from egocluster.analysis.data import Observations
from egocluster.analysis.rollout.departure import AssumptionRow
from validation import changes
from validation.changes import LIFT
from validation.claims import ALPHA, Figures, rate, rejects
from validation.logs import AMOUNT, Log
from validation.trials import Trial, summed, trials

Change = Callable[[Trial], Observations]


def edges_respond(log: Log, draws: int, size: float = 0.05) -> Figures:
    """Each interaction of a treated alter is twice as heavy, with the chance `size`."""

    def violation(trial: Trial) -> Observations:
        return changes.larger(trial, 1.0 * (trial.random.random(len(trial.is_treated)) < size))

    return _tested(log, draws, "edges_respond", changes.response, violation, edges="fixed")


def linearity(log: Log, draws: int, size: float = LIFT) -> Figures:
    """An ego's whole lift of `size` comes with the first third of its exposure."""

    def violation(trial: Trial) -> Observations:
        factors = 1 + size * np.minimum(3 * changes.exposure(trial), 1)
        return changes.observed(trial, factors, moves_interactions=False)

    return _tested(log, draws, "linearity", changes.larger, violation, extras=["exposure"])


def _tested(log: Log, draws: int, check: str, honest: Change, violation: Change, **options: Any) -> Figures:
    """These analyses are slow, so the honest change gets half of the draws, and the violation an eighth."""

    def alarms(change: Change, count: int) -> list[bool]:
        analyses = (
            trial.analyze(change(trial), [summed(AMOUNT)], **options)
            for trial in trials(log, log.population(), count)
        )
        return [
            rejects(row.departure.p_value)
            for results in analyses
            for row in results.of(AssumptionRow)
            if row.check_name == check
        ]

    return {
        "false alarms": rate(alarms(honest, draws // 2), high=ALPHA),
        "found": rate(alarms(violation, draws // 8)),
    }
