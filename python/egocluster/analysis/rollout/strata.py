"""Finds the groups of alters whose coins had the same shares, in a test that another tool ran.

They are the strata that its list names, and the phases of a ramp, which show in the times at which alters entered.
"""

import numpy as np
from scipy.special import chdtri

from egocluster.analysis.arrays import Floats, Ints, divide
from egocluster.analysis.data import Launch, Observations
from egocluster.checks import CHECKS
from egocluster.graph.sorting import positions

FEWEST_IN_PHASE = int(CHECKS["sample_ratio"].limits["fewest_in_phase"])
CHANGE_P_VALUE = 1e-4
"""This is for one cut. Over all the cuts that are tried, about one test in 200 finds a change that never was."""


def entry_times(launch: Launch, observations: Observations) -> Floats:
    """Gives the time at which each of the launch's alters entered the test, or NaN where that is not known."""
    times, served = np.full(len(launch.alter_keys) + 1, np.nan), observations.served
    if served is not None:
        times[positions(launch.alter_keys, served.keys)] = served.first_served_us
    return times[:-1]


def named_strata(launch: Launch) -> Ints:
    """Numbers the list's strata from 0. The alters that have none form one together."""
    if launch.alter_strata is None:
        return np.zeros(len(launch.alter_keys), np.int64)
    return _numbered(launch.alter_strata)


def coin_strata(launch: Launch, observations: Observations) -> Ints | None:
    """Numbers each alter's group from 0, or gives None if all alters had the same coins.

    A ramp usually holds for all strata, and a small stratum could not show it. So the phases of the whole list are
    crossed with the strata first, and each of those cells is then searched for a ramp of its own.
    """
    if not launch.population.is_adopted:
        return None
    arms, times, groups = launch.alter_arms, entry_times(launch, observations), named_strata(launch)
    # A log that has only the treated alters does not say when alters entered.
    if not np.isnan(times[arms == 0]).all():
        cells = _numbered(groups * len(arms) + phases_of_entry(times, arms))
        groups = cells * len(arms)
        for members in np.split(np.argsort(cells, kind="stable"), np.cumsum(np.bincount(cells))[:-1]):
            if len(members) >= 2 * FEWEST_IN_PHASE:
                groups[members] += phases_of_entry(times[members], arms[members])
    return _numbered(groups) if groups.any() else None


def _numbered(labels: Ints) -> Ints:
    return np.unique(labels, return_inverse=True)[1].astype(np.int64)


def phases_of_entry(times: Floats, arms: Ints) -> Ints:
    """Finds where the variants' shares changed as alters entered a test, and numbers each alter's phase from 0.

    In a test that was ramped, the early alters are the busy ones and mostly in control, so coins must be compared
    within a phase. The list is cut where a chi-squared test tells its two sides apart best, and each side is tried
    again.
    """
    order = np.argsort(times, kind="stable")
    times, is_in_arm = np.nan_to_num(times[order], nan=np.inf), np.eye(arms.max(initial=0) + 1)[arms[order]]
    cuts, spans = [], [(0, len(times))]
    while spans:
        first, end = spans.pop()
        before = np.arange(FEWEST_IN_PHASE, end - first - FEWEST_IN_PHASE + 1)
        before = before[times[first + before] > times[first + before - 1]]
        if not len(before):
            continue
        counts = np.cumsum(is_in_arm[first:end], axis=0)
        shares = counts[-1] / (end - first)
        gaps = counts[before - 1] - before[:, None] * shares
        chi_squared = divide(gaps**2, shares, 0.0).sum(axis=1) / (before * (1 - before / (end - first)))
        if chi_squared.max() > chdtri(max(np.count_nonzero(shares) - 1, 1), CHANGE_P_VALUE):
            cuts.append(cut := first + int(before[chi_squared.argmax()]))
            spans += [(first, cut), (cut, end)]
    phases = np.empty(len(times), np.int64)
    phases[order] = np.searchsorted(sorted(cuts), np.arange(len(times)), "right")
    return phases
