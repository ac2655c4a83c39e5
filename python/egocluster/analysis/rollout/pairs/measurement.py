"""Estimates the effect on one metric from its pairs: on the whole market, and for groups of egos."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from egocluster.analysis.arrays import Flags, Floats, Ints, divide, finite
from egocluster.analysis.rollout.draws import AlterDraws
from egocluster.analysis.rollout.estimate import Totals
from egocluster.analysis.rollout.pairs.estimate import PairEstimate, estimates_of_arms
from egocluster.analysis.rollout.pairs.instruments import MetricInstruments
from egocluster.analysis.rollout.pairs.readings import Readings, borrowing
from egocluster.analysis.rollout.pairs.terms import (
    DENOMINATOR,
    OUTCOME,
    SPILLOVER,
    Amounts,
    PairCodes,
    PairExposure,
    Terms,
)

ROUGH_REPLAYS = 256
"""This many replays fix a standard error to about 4%. That serves the days and the sizes, which need no p-values."""

STRONG = 4
"""A group has a spillover of its own if the draw moves its exposure by this many standard errors."""

BORROWED = "The draw cannot show this group's own spillover, so it is taken to be that of the whole market."


@dataclass(frozen=True, eq=False)
class PairMeasurement:
    """One metric in one real draw. Its lists have an entry for each arm other than control."""

    codes: PairCodes
    draws: AlterDraws
    instruments: Sequence[MetricInstruments]
    exposures: Sequence[PairExposure]
    weights: Floats
    """Each row's weight in the exposures."""
    rows: Ints
    """The rows that count towards the metric."""
    amounts: Amounts
    owners: int
    """How many egos or alters a sum is averaged over."""
    sign: int = 1
    """It is -1 if the amounts were negated because their total is negative."""

    @cached_property
    def estimates(self) -> list[PairEstimate]:
        """The effect on the whole market."""
        estimates = self._estimates(self._sums, self._terms, self.owners, slice(None))
        foreseen = self._terms_of(self.rows[self.codes.is_foreseen[self.rows]])
        found = []
        for arm, estimate in enumerate(estimates):
            estimate = estimate.allowing_for(self.instruments[arm].alter_sums(self.draws, foreseen[arm]))
            found.append(replace(estimate, never_treated_share=self._never_treated_share(estimate, arm)))
        return found

    @cached_property
    def base(self) -> Floats:
        """By row: what an effect multiplies."""
        return self.amounts.base(self.codes, self.weights, self.exposures[0])

    def with_fewer_replays(self) -> "PairMeasurement":
        return replace(self, draws=replace(self.draws, count=min(self.draws.count, ROUGH_REPLAYS)))

    def by_group(self, groups: Ints) -> list[tuple[list[PairEstimate], bool]]:
        """Estimates the effect on each group of egos, and says whether it had to borrow the market's spillover.

        `groups` has each ego's, from 0, for the population and then for the egos without a history.
        """
        n_egos, of_rows = self.codes.forecast.n_egos, groups[self.codes.egos[self.rows]]
        found = []
        for group, egos in enumerate(np.bincount(groups)):
            is_member = groups[:n_egos] == group
            terms = self._terms_of(self.rows[of_rows == group])
            sums = [
                instruments.sums(self.draws, own, whole, is_member)
                for instruments, own, whole in zip(self.instruments, terms, self._terms, strict=True)
            ]
            borrows = not all(own[0, 1, SPILLOVER] > STRONG * own[1:, 1, SPILLOVER].std() for own in sums)
            if borrows:
                sums = list(map(borrowing, sums, self._sums))
            found.append((self._estimates(sums, terms, int(egos), is_member), borrows))
        return found

    def _estimates(
        self, sums: Sequence[Floats], terms: Sequence[Terms], owners: int, egos: Flags | slice
    ) -> list[PairEstimate]:
        is_relative, by_ego = self.amounts.is_relative, terms[0].by_ego
        numerator = float(by_ego[:, OUTCOME].sum())
        denominator = owners if self.amounts.denominator is None else float(by_ego[:, DENOMINATOR].sum())
        totals = [
            Totals(is_relative, numerator, denominator, own.exposed, own.reachable, self.sign)
            for own in terms
        ]
        weights = self.instruments[0].ego_regression.weights
        influence = (weights * np.abs(by_ego[: len(weights), OUTCOME]))[egos]
        effective_egos = finite(divide(influence.sum() ** 2, influence @ influence))
        return estimates_of_arms([Readings.fit(own, is_relative) for own in sums], totals, effective_egos)

    def _never_treated_share(self, estimate: PairEstimate, arm: int) -> float:
        """Gives the share of the eligible alters' level that comes from those whom no draw could treat."""
        variances, totals = self.instruments[arm].design.variances, estimate.totals
        sizes = np.abs(self._terms[arm].by_alter[:, OUTCOME])
        if (launch := self.exposures[arm].at_launch) is not None:
            sizes[self.codes.alters[~launch.is_treated]] = 0
        share = divide(sizes.sum() - sizes[: len(variances)] @ (variances > 0), sizes.sum(), 0.0)
        ineligible = totals.numerator - totals.reachable
        growth = (
            divide(totals.reachable, totals.level(estimate.coefficient) - ineligible, 1.0)
            if totals.is_relative
            else 1
        )
        return float(np.clip(share * growth, 0, 1))

    @cached_property
    def _terms(self) -> list[Terms]:
        return self._terms_of(self.rows)

    @cached_property
    def _sums(self) -> list[Floats]:
        return [own.sums(self.draws, terms) for own, terms in zip(self.instruments, self._terms, strict=True)]

    def _terms_of(self, rows: Ints) -> list[Terms]:
        return [
            Terms.of(
                self.codes,
                rows,
                self.amounts,
                self.base,
                self.exposures[arm],
                self.instruments[arm].weighted_slopes,
            )
            for arm in range(len(self.exposures))
        ]
