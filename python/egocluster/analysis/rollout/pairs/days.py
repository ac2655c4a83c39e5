"""The daily series of a metric that is measured by pairs.

The instruments' sums are linear in the outcome. So one pass over the rows gives those of every day, and the sums so
far are their running total. `MetricInstruments.sums` would cost a pass over the whole graph for each day.
"""

from dataclasses import dataclass, replace
from operator import add
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from egocluster.analysis.arrays import Flags, Floats, Ints, divide
from egocluster.analysis.rollout.draws import AlterDraws
from egocluster.analysis.rollout.estimate import Totals
from egocluster.analysis.rollout.pairs.estimate import PairEstimate, estimates_of_arms
from egocluster.analysis.rollout.pairs.instruments import MetricInstruments
from egocluster.analysis.rollout.pairs.measurement import PairMeasurement
from egocluster.analysis.rollout.pairs.readings import Readings
from egocluster.analysis.rollout.pairs.terms import DENOMINATOR, OUTCOME, row_terms
from egocluster.graph.arrays import Codes
from egocluster.graph.compiled import compiled

Singles = NDArray[np.float32]

FORESEEN = 3
"""After the three instruments comes the first one again, on just the pairs that had met."""


@dataclass(frozen=True, eq=False)
class DaySums:
    """All that an estimate needs of one day, or of several. The first axis of each array is the arm."""

    by_draw: Floats
    """Arm x draw x instrument x term. The real draw is the first."""
    terms: Floats
    """Arm x term: their plain totals."""
    exposed: Floats
    reachable: Floats

    def __add__(self, other: "DaySums") -> "DaySums":
        return DaySums(*map(add, vars(self).values(), vars(other).values()))

    def estimates(self, whole: PairMeasurement) -> list[PairEstimate]:
        """Gives each arm's estimate. `whole` is the metric's measurement on all its days."""
        is_relative, is_ratio = whole.amounts.is_relative, whole.amounts.denominator is not None
        sums = list(map(_without_denominator, self.by_draw, self.terms) if is_ratio else self.by_draw)
        numerator, denominator = self.terms[0, OUTCOME], self.terms[0, -1] if is_ratio else whole.owners
        totals = [
            Totals(is_relative, float(numerator), float(denominator), exposed, reachable, whole.sign)
            for exposed, reachable in zip(self.exposed.tolist(), self.reachable.tolist(), strict=True)
        ]
        found = estimates_of_arms(
            [Readings.fit(own[:, :FORESEEN], is_relative) for own in sums], totals, None
        )
        return [
            replace(estimate.allowing_for(own[:, FORESEEN]), never_treated_share=overall.never_treated_share)
            for estimate, own, overall in zip(found, sums, whole.estimates, strict=True)
        ]


def sums_by_day(measurement: PairMeasurement, days_of_rows: Ints, days: range) -> list[DaySums]:
    """Splits a measurement into its days. `days_of_rows` has the day of every row of the observations."""
    codes, amounts = measurement.codes, measurement.amounts
    rows = measurement.rows[np.argsort(codes.alters[measurement.rows], kind="stable")]
    places, base, by_arm = days_of_rows[rows] - days.start, measurement.base, []

    def by_day(values: Floats) -> Floats:
        return np.bincount(places, values, len(days)).astype(np.float64)

    for instruments, exposure in zip(measurement.instruments, measurement.exposures, strict=True):
        terms = row_terms(codes, rows, amounts, base, exposure)
        layout = _Rows(
            places, len(days), codes.egos[rows], codes.alters[rows], codes.is_foreseen[rows], terms
        )
        is_reached = 1 if exposure.at_launch is None else exposure.at_launch.is_treated[rows]
        by_arm.append(
            (
                _adjusted_sums(layout, instruments, instruments.weighted_slopes[rows], measurement.draws),
                np.transpose([by_day(term) for term in terms.T]),
                by_day(base[rows] * exposure.is_treated[rows]),
                by_day(base[rows] * is_reached),
            )
        )
    parts = [np.stack(part, axis=1) for part in zip(*by_arm, strict=True)]
    return [DaySums(*day) for day in zip(*parts, strict=True)]


class _Rows(NamedTuple):
    """The rows of one measurement, in the order of their alters."""

    days: Ints
    """From 0."""
    n_days: int
    egos: Codes
    alters: Codes
    is_foreseen: Flags
    terms: Floats

    def projected(self, basis: Floats, owners: Codes, factors: Floats | Flags | None = None) -> Floats:
        """Gives day x term x covariate: each day's terms, summed with the covariates of their egos or alters."""
        weights = np.ones(len(owners)) if factors is None else factors.astype(np.float64)
        return _sum_with_table(self.days, self.n_days, self.terms, weights, owners, basis)


class _Edges(NamedTuple):
    """The forecast's edges, in the order of their alters."""

    starts: Codes
    egos: Codes
    shares: Singles
    weights: Singles


class _Weights(NamedTuple):
    """What turns c and the egos' shares of it into the weighted instruments."""

    of_alters: Floats
    inverse_forecast: Floats
    own_slopes: Floats
    of_egos: Floats
    row_slopes: Floats


def _adjusted_sums(rows: _Rows, instruments: MetricInstruments, slopes: Floats, draws: AlterDraws) -> Floats:
    """Gives day x draw x instrument x term.

    A regression's residual is the weighted outcome, less its projection on the covariates. So the outcome is summed as
    it is, and what the covariates account for is taken off afterwards.
    """
    design = instruments.design
    of_alters, of_egos, of_own = (
        own.basis for own in (design.alter_regression, instruments.ego_regression, instruments.own_regression)
    )
    through_egos, by_alter = design.through_egos(of_alters), rows.projected(of_alters, rows.alters)
    corrections = [
        (0, of_alters, by_alter),
        (1, design.shares.T @ of_egos, rows.projected(of_egos, rows.egos)),
        (1, -of_own, rows.projected(of_own, rows.alters, slopes)),
        (2, through_egos, by_alter),
        (FORESEEN, of_alters, rows.projected(of_alters, rows.alters, rows.is_foreseen)),
    ]
    sums = _plain_sums(rows, instruments, slopes, draws)
    for instrument, covariates, projected in corrections:
        sums[:, :, instrument] -= np.einsum("rc,dtc->drt", draws.sums(covariates, design.loadings), projected)
    return sums


def _plain_sums(rows: _Rows, instruments: MetricInstruments, slopes: Floats, draws: AlterDraws) -> Floats:
    design = instruments.design
    shares, loadings = design.shares_by_alter, np.ascontiguousarray(design.loadings, np.float32)
    forecast = shares.data * design.ego_weights[shares.indices]
    edges = _Edges(shares.indptr, shares.indices, shares.data.astype(np.float32), forecast.astype(np.float32))
    weights = _Weights(
        design.alter_regression.weights,
        design.inverse_weights,
        design.own_slopes,
        instruments.ego_regression.weights,
        slopes,
    )

    def block(words: Ints, lanes: int) -> Floats:
        of_egos = _ego_shares(words, loadings, lanes, edges, shares.shape[1])
        return _sum_rows(words, loadings, of_egos, edges, weights, rows)

    replayed = draws.each_block(lambda numbers: block(draws.replayed(numbers), len(numbers)))
    sums = np.concatenate([block(draws.real.astype(np.int64), 1), *replayed], axis=3).transpose(0, 3, 1, 2)
    return np.asarray(sums - sums.mean(axis=1, keepdims=True))


def _without_denominator(sums: Floats, totals: Floats) -> Floats:
    """For a ratio, takes out of each term the multiple of the denominator that makes its total zero."""
    terms = sums[..., :DENOMINATOR]
    left = terms - sums[..., DENOMINATOR:] * divide(totals[:DENOMINATOR], totals[DENOMINATOR], 0.0)
    is_rounding = np.abs(left).max(axis=(0, 1)) <= 1e-9 * np.abs(terms).max(axis=(0, 1))
    return np.where(is_rounding, 0.0, left)


@compiled
def _sum_with_table(
    days: Ints, n_days: int, terms: Floats, factors: Floats, owners: Codes, table: Floats
) -> Floats:
    sums = np.zeros((n_days, terms.shape[1], table.shape[1]))
    for row in range(len(days)):
        if owners[row] < len(table):
            for term in range(terms.shape[1]):
                for column in range(table.shape[1]):
                    sums[days[row], term, column] += (
                        factors[row] * terms[row, term] * table[owners[row], column]
                    )
    return sums


@compiled
def _fill_variants(words: Ints, loadings: Singles, alter: int, lanes: Singles) -> None:
    """Fills `lanes` with an alter's c in each draw. Its mean is left in, and is taken out of the finished sums."""
    lanes[:] = 0
    for part in range(len(words)):
        word, loading = words[part, alter], loadings[part, alter]
        for lane in range(len(lanes)):
            lanes[lane] += loading * np.float32(word >> lane & 1)


@compiled
def _ego_shares(words: Ints, loadings: Singles, lanes: int, edges: _Edges, n_egos: int) -> Singles:
    """Gives ego x draw: each ego's forecast share of c."""
    starts, egos, shares, _ = edges
    of_egos, own = np.zeros((n_egos, lanes), np.float32), np.zeros(lanes, np.float32)
    for alter in range(len(starts) - 1):
        _fill_variants(words, loadings, alter, own)
        for edge in range(starts[alter], starts[alter + 1]):
            sums, share = of_egos[egos[edge]], shares[edge]
            for lane in range(lanes):
                sums[lane] += share * own[lane]
    return of_egos


@compiled
def _sum_rows(
    words: Ints, loadings: Singles, of_egos: Singles, edges: _Edges, weights: _Weights, rows: _Rows
) -> Floats:
    """Gives day x instrument x term x draw. An alter's instruments are worked out as its rows come up, and not kept."""
    edge_starts, edge_egos, _, edge_weights = edges
    alter_weights, inverse_weights, own_slopes, ego_weights, slopes = weights
    days, n_days, egos, alters, is_foreseen, terms = rows
    lanes = of_egos.shape[1]
    sums, instruments = (
        np.zeros((n_days, FORESEEN + 1, terms.shape[1], lanes)),
        np.zeros((FORESEEN + 1, lanes)),
    )
    own, through_egos = np.zeros(lanes, np.float32), np.zeros(lanes, np.float32)
    for row in range(len(days)):
        alter, ego = alters[row], egos[row]
        if alter >= len(alter_weights):
            own[:], instruments[:] = 0, 0
        elif row == 0 or alter != alters[row - 1]:
            _fill_variants(words, loadings, alter, own)
            through_egos[:] = 0
            for edge in range(edge_starts[alter], edge_starts[alter + 1]):
                shares, edge_weight = of_egos[edge_egos[edge]], edge_weights[edge]
                for lane in range(lanes):
                    through_egos[lane] += edge_weight * shares[lane]
            weight, inverse, own_slope = alter_weights[alter], inverse_weights[alter], own_slopes[alter]
            for lane in range(lanes):
                instruments[0, lane] = instruments[FORESEEN, lane] = weight * own[lane]
                instruments[2, lane] = weight * (inverse * through_egos[lane] - own_slope * own[lane])
        is_known = ego < len(of_egos)
        shares, weight, slope = of_egos[ego * is_known], ego_weights[ego * is_known] * is_known, slopes[row]
        for lane in range(lanes):
            instruments[1, lane] = weight * shares[lane] - slope * own[lane]
        for instrument in range(FORESEEN + is_foreseen[row]):
            for term in range(terms.shape[1]):
                into, values, amount = (
                    sums[days[row], instrument, term],
                    instruments[instrument],
                    terms[row, term],
                )
                for lane in range(lanes):
                    into[lane] += amount * values[lane]
    return sums
