"""Simulates a switchback, in which the whole site is switched on and off by period, on the daily history."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from egocluster.analysis.metrics import Values
from egocluster.analysis.paper.power import Power, Structure, detectable
from egocluster.compare.candidates import Candidate, ComparisonSetup
from egocluster.graph.arrays import Bools, Floats

FEWEST_PERIODS = 4


@dataclass(frozen=True, eq=False)
class Switchback:
    """Holds the plan of a switchback, and the history that it is simulated on."""

    history: Floats
    """The population's weight on each day, oldest first; empty if the data have no times."""
    horizon_days: int
    """The experiment's length; 0 for the whole history."""
    period_days: int
    carryover: float
    """The share of a period's effect that arrives in the next one."""
    levels: Mapping[str, float | None]
    """Each metric's `level_of`."""


def row(setup: ComparisonSetup, plan: Switchback) -> Candidate:
    """Simulates the switchback. Each draw takes a stretch of the history, and treats a random half of its periods."""
    parameter = f"{plan.period_days}-day periods, carry-over {plan.carryover:g}"
    days = min(plan.horizon_days or len(plan.history), len(plan.history))
    periods = days // plan.period_days
    if periods < FEWEST_PERIODS:
        note = (
            f"It needs at least {FEWEST_PERIODS} periods, and {days} days give {periods}. Lower "
            "switchback_period_days or raise horizon_days."
        )
        if len(plan.history) == 0:
            note = "It is simulated on the daily history, and the interactions have no times."
        return Candidate("switchback", parameter, note, bias=None)

    generator = np.random.default_rng([setup.seed, 2])
    length = periods * plan.period_days
    firsts = generator.integers(len(plan.history) - length + 1, size=setup.draws)
    relative = plan.history / plan.history.mean() - 1
    outcomes = relative[firsts[:, None] + np.arange(length)].reshape(setup.draws, periods, -1).mean(axis=2)
    treated = generator.permuted(np.tile(np.arange(periods) % 2, (setup.draws, 1)), axis=1)
    exposure = (1 - plan.carryover) * treated
    exposure[:, 1:] += plan.carryover * treated[:, :-1]

    variants = np.stack([1 - treated, treated], axis=1)
    sums = np.einsum("dvp,cdp->dvc", variants, np.stack([np.ones_like(outcomes), outcomes, outcomes**2]))
    exposed = np.einsum("dvp,dp->dv", variants, exposure) / sums[..., 0]
    contrast = float((exposed[:, 1] - exposed[:, 0]).mean())
    in_shares = detectable(sums, np.full(setup.draws, contrast), 1.0, alpha=setup.alpha, power=setup.power)
    return Candidate(
        "switchback",
        parameter,
        f"For comparison only: {periods} periods. The baseline has no days, so each metric is assumed to "
        "rise and fall in proportion to the site's daily weight. The carry-over is assumed, not measured.",
        Structure(1.0, 1.0, float(np.abs(exposure - treated).mean()), contrast),
        {name: _in_units(in_shares, level) for name, level in plan.levels.items()},
        bias=contrast - 1,
    )


def _in_units(in_shares: Power, level: float | None) -> Power:
    """Turns shares of the daily weight into the units of a metric with this mean."""
    if level is None:
        return Power(note="That cannot hold for a ratio, or for a metric that is all zero or ever negative.")
    naive, mde = (None if share is None else share * level for share in (in_shares.mde_naive, in_shares.mde))
    note = in_shares.note and "The daily weight does not vary, or the carry-over leaves no contrast."
    return Power(naive, mde, in_shares.mde, in_shares.t_test_false_positive_rate, note)


def level_of(values: Values, drawn: Bools) -> float | None:
    """Gives the metric's mean, if it is an amount that could rise and fall with the daily weight."""
    amounts = values.centre + values.centred[drawn]
    return None if values.is_ratio or amounts.min() < 0 or not amounts.any() else float(amounts.mean())
