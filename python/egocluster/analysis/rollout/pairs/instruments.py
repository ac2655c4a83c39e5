"""The three instruments. Each has mean zero over the design's draws, so it is uncorrelated with any untreated outcome.

With c for an alter's variant less its mean over the draws, they are:

1. c over its variance, on the alter's total. This is an ordinary test of the alters.
2. The ego's forecast share of c, on each pair, less the part that the pair's own alter accounts for. So no direct
   effect can pass for spillover, whatever its shape.
3. The alter's forecast mean of those shares over its egos, on the alter's total, likewise less its own part. That total
   counts what the alter moved between egos, so it shows the spillover that is left after rivalry.

Each is linear in c. So its sum with an outcome is worked out as one value for each alter, which `AlterDraws` then adds
up in every draw, and no table of pairs by replays is ever held.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from egocluster.analysis.arrays import Flags, Floats, divide
from egocluster.analysis.rollout.draws import AlterDraws
from egocluster.analysis.rollout.pairs.terms import DENOMINATOR, PairCodes, Terms
from egocluster.analysis.rollout.regression import Regression
from egocluster.graph.arrays import Codes
from egocluster.graph.compiled import compiled_with_fast_sums
from egocluster.graph.draws import in_blocks, unpack
from egocluster.graph.exposure import EdgesByEgo

SLOPE_REPLAYS = 256
"""The slopes and variances are fitted on this many replays. Their error adds under 1% to an estimate's variance."""

LEAST_VARIANCE = 0.25
"""An alter that is seldom treated counts as if its variance were this share of the usual one, which bounds its weight.
"""


@dataclass(frozen=True, eq=False)
class Instruments:
    """What the instruments of one arm need to know of the design. Nothing here depends on the real draw."""

    loadings: Floats
    """(Level of traffic, arm) x alter: c is the sum of the alter's bits times these, less its mean."""
    variances: Floats
    shares: sparse.csr_array
    """Ego x alter: each ego's forecast shares of its alters."""
    ego_weights: Floats
    """Each ego's forecast weight."""
    edge_slopes: Floats
    """For each entry of `shares`, the slope over the draws of the ego's share of c on that alter's own c."""
    row_slopes: Floats
    """The same for each row of the observations."""
    covariates: Sequence[Floats]
    """What predicts an alter's total."""

    @classmethod
    def fit(
        cls,
        draws: AlterDraws,
        arm: int,
        mix: Sequence[float],
        forecast: EdgesByEgo,
        codes: PairCodes,
        covariates: Sequence[Floats],
    ) -> "Instruments":
        """Fits the slopes on the first replays. `mix` is the share of the period that each level of traffic had."""
        blocks = in_blocks(range(min(draws.count, SLOPE_REPLAYS)))
        count, shares = blocks[-1].stop, forecast.matrix(len(draws.keys))
        masks = [np.uint64((1 << len(numbers)) - 1) for numbers in blocks]
        bits = (
            draws.replayed(numbers).view(np.uint64) & mask
            for numbers, mask in zip(blocks, masks, strict=True)
        )
        chances = np.sum([np.bitwise_count(words) for words in bits], axis=0, dtype=np.float64) / count
        loadings = _against_control(chances.reshape(len(mix), -1, len(draws.keys)), arm, mix)
        means, single = np.sum(loadings * chances, axis=0), shares.astype(np.float32)

        edge_egos = np.repeat(np.arange(shares.shape[0], dtype=np.int32), np.diff(shares.indptr))
        variances, on_edges, on_rows = (
            np.zeros(len(draws.keys)),
            np.zeros(shares.nnz),
            np.zeros(len(codes.egos)),
        )
        for numbers in blocks:
            own = np.repeat(-means.astype(np.float32)[:, None], len(numbers), axis=1)
            for loading, words in zip(loadings.astype(np.float32), draws.replayed(numbers), strict=True):
                own += loading[:, None] * unpack(words, len(numbers))
            of_egos = single @ own
            variances += np.einsum("al,al->a", own, own)
            _add_products(of_egos, own, edge_egos, forecast.alters, on_edges)
            _add_products(of_egos, own, codes.egos, codes.alters, on_rows)
        variances[variances < 1e-9] = 0
        by_row = np.append(variances, np.zeros(codes.n_alters - len(variances)))[codes.alters]
        slopes = divide(on_edges, variances[forecast.alters], 0.0), divide(on_rows, by_row, 0.0)
        return cls(loadings, variances / count, shares, forecast.denominators, *slopes, covariates)

    def for_metric(self, by_ego: Regression, codes: PairCodes) -> "MetricInstruments":
        """Adds a metric's weights and covariates by ego."""
        expected = self._by_alter(self.edge_slopes, by_ego.weights * self.ego_weights)
        by_row = np.append(by_ego.weights, np.zeros(codes.n_egos - len(by_ego.weights)))[codes.egos]
        return MetricInstruments(
            self, by_ego, Regression(np.ones(len(expected)), [expected]), by_row * self.row_slopes
        )

    @cached_property
    def alter_regression(self) -> Regression:
        """Adjusts the alters' totals. Large alters count no less, so the estimate speaks for the market's total."""
        is_drawn = self.variances > 0
        least = LEAST_VARIANCE * np.median(self.variances[is_drawn]) if is_drawn.any() else 1
        return Regression(is_drawn / np.maximum(self.variances, least), self.covariates)

    def regression_within(self, egos: Flags) -> Regression:
        """Adjusts the alters' totals with some of the egos."""
        forecast = self.shares.T @ (egos * self.ego_weights)
        return Regression(self.alter_regression.weights, [forecast, np.sqrt(forecast), *self.covariates[:1]])

    def through_egos(self, by_alter: Floats) -> Floats:
        """Gives the values by alter whose sum with c is that of the third instrument with `by_alter`."""
        by_ego = self.ego_weights[:, None] * (self.shares @ (by_alter * self.inverse_weights[:, None]))
        return np.asarray(self.shares.T @ by_ego - self.own_slopes[:, None] * by_alter)

    @cached_property
    def shares_by_alter(self) -> sparse.csr_array:
        return self.shares.T.tocsr()

    @cached_property
    def inverse_weights(self) -> Floats:
        """One over each alter's forecast weight."""
        return divide(1, self.shares.T @ self.ego_weights, 0.0)

    @cached_property
    def own_slopes(self) -> Floats:
        """For each alter, the slope over the draws of its mean of its egos' shares on its own c."""
        return self._by_alter(self.edge_slopes, self.ego_weights) * self.inverse_weights

    def _by_alter(self, by_edge: Floats, by_ego: Floats) -> Floats:
        shares = self.shares
        return np.asarray(
            sparse.csr_array((shares.data * by_edge, shares.indices, shares.indptr), shares.shape).T @ by_ego
        )


@dataclass(frozen=True, eq=False)
class MetricInstruments:
    """The instruments, with one metric's regression adjustments."""

    design: Instruments
    ego_regression: Regression
    own_regression: Regression
    """Adjusts the part of the second instrument that takes out the alter's own variant."""
    weighted_slopes: Floats
    """Each row's slope, times the weight of its ego."""

    def alter_sums(self, draws: AlterDraws, terms: Terms) -> Floats:
        """Sums the first instrument alone with each term, as draw x term."""
        return draws.sums(self._alter_totals(terms, self.design.alter_regression), self.design.loadings)

    def sums(
        self, draws: AlterDraws, terms: Terms, whole: Terms | None = None, egos: Flags | None = None
    ) -> Floats:
        """Sums each instrument with each term, as draw x instrument x term. The real draw is the first.

        If `terms` are those of some `egos` alone, `whole` has the terms of all egos, on which the adjustment is fitted.
        """
        design, weights = self.design, self.ego_regression.weights
        n_egos, n_alters = design.shares.shape
        regression = design.alter_regression if egos is None else design.regression_within(egos)
        totals = self._alter_totals(terms, regression)

        weighted = weights @ terms.by_ego[:n_egos]
        by_ego = self.ego_regression.residuals(
            _without_denominator((whole or terms).by_ego[:n_egos], weighted)
        )
        if egos is not None:
            by_ego = by_ego * egos[:, None]
            by_ego -= np.outer(weights * egos, divide(by_ego.sum(axis=0), weights @ egos, 0.0))
        own = self.own_regression.residuals(
            _without_denominator(terms.by_alter_with_slopes[:n_alters], weighted)
        )

        values = np.hstack([totals, design.shares.T @ by_ego - own, design.through_egos(totals)])
        return draws.sums(values, design.loadings).reshape(-1, 3, DENOMINATOR)

    def _alter_totals(self, terms: Terms, regression: Regression) -> Floats:
        totals = terms.by_alter[: len(regression.weights)]
        return regression.residuals(_without_denominator(totals, totals.sum(axis=0)))


def _without_denominator(terms: Floats, totals: Floats) -> Floats:
    """For a ratio, takes out of each term the multiple of the denominator that makes its total zero."""
    if terms.shape[1] == DENOMINATOR:
        return terms
    terms, denominators = terms[:, :DENOMINATOR], terms[:, DENOMINATOR]
    left = terms - np.outer(denominators, divide(totals[:DENOMINATOR], totals[DENOMINATOR], 0.0))
    return np.where((np.abs(left) <= 1e-12 * np.abs(terms)).all(axis=0), 0.0, left)


def _against_control(chances: Floats, arm: int, mix: Sequence[float]) -> Floats:
    """Gives the loadings of c, from each level's and arm's chances.

    An alter in another arm counts as this arm's chance against control. Its c is then zero, which keeps the other arms'
    effects out of the estimate.
    """
    others = chances.sum(axis=1) - chances[:, arm]
    loadings = np.repeat(divide(chances[:, arm], 1 - others, 0.0)[:, None], chances.shape[1], axis=1)
    loadings[:, arm] = 1
    return np.asarray(loadings * np.reshape(mix, (-1, 1, 1))).reshape(-1, chances.shape[2])


@compiled_with_fast_sums
def _add_products(
    of_egos: NDArray[np.float32], of_alters: NDArray[np.float32], egos: Codes, alters: Codes, sums: Floats
) -> None:
    """Adds to each pair's sum the product of its ego's draws and its alter's, if it has both."""
    for pair in range(len(egos)):
        if egos[pair] < len(of_egos) and alters[pair] < len(of_alters):
            first, second, total = of_egos[egos[pair]], of_alters[alters[pair]], np.float32(0)
            for lane in range(len(first)):
                total += first[lane] * second[lane]
            sums[pair] += total
