"""Which alters are treated, in the real draw and in each replay."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import chdtri

from egocluster.analysis.arrays import Floats, Ints, divide
from egocluster.graph.draws import seeded_arms
from egocluster.graph.replay import Replayer
from egocluster.graph.results import KeptReplays

FEWEST_IN_PHASE = 30
CHANGE_P_VALUE = 1e-4
"""This is for one cut. Over all the cuts that are tried, about one test in 200 finds a change that never was."""


@dataclass(frozen=True)
class Ramp:
    phases: Sequence[Sequence[float]] = ((0, 1),)
    """For each, the day on which it began, from 0, and its traffic."""

    @property
    def is_full(self) -> bool:
        return all(traffic == 1 for _, traffic in self.phases)

    @cached_property
    def levels(self) -> list[float]:
        return sorted({traffic for _, traffic in self.phases} - {0}) or [1]

    def mix(self, days: float) -> Floats:
        """The share of the first `days` that each level had. With nobody on there is no exposure, and any will do."""
        starts, traffic = np.transpose(self.phases)
        lengths = np.diff(np.minimum([*starts, np.inf], days))
        at_level = np.equal.outer(self.levels, traffic) @ lengths
        return np.asarray(at_level / days if at_level.any() else np.ones(len(self.levels)))

    def alters(
        self, replayer: Replayer, gates: Floats, kept: KeptReplays | None = None
    ) -> Callable[[range], Ints]:
        """`Instrument.alters`, from the units' gates."""
        if self.levels == [1]:
            return lambda numbers: replayer.alters(numbers, kept)
        return lambda numbers: replayer.switched_on(numbers, gates, self.levels, kept)

    def assigned(self, arms: Floats, gates: Floats) -> Floats:
        """The same for the real draw, from arm x alter and the alters' own gates."""
        return np.vstack([arms * (gates < level) for level in self.levels])


@dataclass(frozen=True, eq=False)
class AlterDraws:
    keys: Ints
    """Sorted. Any other alter is never treated."""
    real: Floats
    """(Level of traffic, arm) x alter."""
    replayed: Callable[[range], Ints]
    """The same as words, for one block of replays."""

    @classmethod
    def by_coin(
        cls,
        keys: Ints,
        arms: Floats,
        gates: Floats,
        ramp: Ramp,
        seed: int,
        shares: Sequence[float],
        strata: Ints | None = None,
    ) -> "AlterDraws":
        """Alters that each had a coin. `arms` is arm x alter, as they really fell.

        With `strata`, the coins of each stratum had the shares that it shows, in place of `shares`.
        """
        is_on = [-(gates < level).astype(np.int64) for level in ramp.levels]
        groups: list[tuple[slice | Ints, Sequence[float]]] = [(slice(None), shares)]
        if strata is not None and strata.any():
            members = np.split(np.argsort(strata, kind="stable"), np.cumsum(np.bincount(strata))[:-1])
            groups = [(own, _shares_shown(arms[:, own])) for own in members]

        def replayed(numbers: range) -> Ints:
            coins = np.zeros(arms.shape, np.int64)
            for stratum, (own, own_shares) in enumerate(groups):
                coins[:, own] = seeded_arms(seed + stratum, numbers, len(keys[own]), own_shares)
            return np.vstack([coins & switched_on for switched_on in is_on])

        return cls(keys, ramp.assigned(arms, gates), replayed)

    def joined(self, other: "AlterDraws") -> "AlterDraws":
        """With other alters, whose draws are independent of these."""
        if not len(other.keys):
            return self
        order = np.argsort(keys := np.concatenate([self.keys, other.keys]))
        return AlterDraws(
            keys[order],
            np.hstack([self.real, other.real]).take(order, axis=1),
            lambda numbers: np.hstack([self.replayed(numbers), other.replayed(numbers)]).take(order, axis=1),
        )


def _shares_shown(arms: Floats) -> tuple[float, ...]:
    treated = arms.mean(axis=1) * (1 - 1e-7)  # A coin cannot be certain.
    return (1 - float(treated.sum()), *treated.tolist())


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
