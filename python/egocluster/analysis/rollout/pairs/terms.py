"""Adds up the terms of the untreated outcome, by ego and by alter."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from egocluster.analysis.arrays import Flags, Floats, Ints, divide
from egocluster.graph.arrays import Codes
from egocluster.graph.compiled import compiled
from egocluster.graph.graph import Graph
from egocluster.graph.sorting import positions

OUTCOME, LIFT, SPILLOVER, RIVALRY, DENOMINATOR = range(5)
"""The places of the terms in a row. A ratio's denominator follows the four that the package's docstring has."""


@dataclass(frozen=True, eq=False)
class PairCodes:
    """Numbers the ego and the alter of each row of the observations.

    The population's egos come first, and so do the alters that a draw can reach. A row that lacks an ego or an alter
    has a code to itself, so nothing spills over to it or from it.
    """

    egos: Codes
    alters: Codes
    forecast: Graph
    alter_keys: Ints
    """Those of the alters that a draw can reach."""

    @classmethod
    def of(
        cls, egos: Ints, alter_keys: Ints, has_alter: Flags, forecast: Graph, drawn_keys: Ints
    ) -> "PairCodes":
        ego_codes, alters = egos.astype(np.int32), np.where(has_alter, positions(drawn_keys, alter_keys), -1)
        ego_codes[egos < 0] = max(egos.max(initial=0) + 1, forecast.n_egos) + np.arange(np.sum(egos < 0))
        is_outside = has_alter & (alters < 0)
        outside, places = np.unique(alter_keys[is_outside], return_inverse=True)
        alters[is_outside] = len(drawn_keys) + places
        alters[~has_alter] = len(drawn_keys) + len(outside) + np.arange(np.sum(~has_alter))
        return cls(ego_codes, alters.astype(np.int32), forecast, drawn_keys)

    @cached_property
    def n_egos(self) -> int:
        return max(int(self.egos.max(initial=-1)) + 1, self.forecast.n_egos)

    @cached_property
    def n_alters(self) -> int:
        return max(int(self.alters.max(initial=-1)) + 1, len(self.alter_keys))

    @cached_property
    def is_foreseen(self) -> Flags:
        """For each row, whether the forecast has its pair."""
        alters = positions(self.alter_keys, self.forecast.alter_keys)[self.forecast.alters].astype(np.int64)
        edges = (alters << 32 | self.forecast.egos)[alters >= 0]
        return np.asarray(positions(edges, self.alters.astype(np.int64) << 32 | self.egos) >= 0)


@dataclass(frozen=True, eq=False)
class PairExposure:
    """What one arm did to the rows, the egos and the alters."""

    is_treated: Flags
    """By row: z."""
    of_egos: Floats
    """The treated share of each ego's weight: x."""
    of_alters: Floats
    """Each alter's mean of x over the egos that it met: X."""
    ego_weights: Floats
    at_launch: "PairExposure | None" = None
    """What a launch would do, if it would not treat every alter."""

    @classmethod
    def of(cls, codes: PairCodes, rows: Ints, weights: Floats, is_treated: Flags) -> "PairExposure":
        """Measures exposure on these rows, each of which counts by its weight."""
        found = _exposure(codes.egos, codes.alters, rows, weights, is_treated, codes.n_egos, codes.n_alters)
        return cls(is_treated, *found)

    def in_units_of_launch(self, codes: PairCodes, rows: Ints, base: Floats) -> "PairExposure":
        """Scales x and X so that a launch would raise each as far as it raises z, on average over these rows.

        The three effects then add up to the lift of the eligible rows, even if those are unlike the others.
        """
        if (launch := self.at_launch) is None:
            return self
        sizes = np.abs(base[rows])
        reached = sizes @ launch.is_treated[rows]
        return replace(
            self,
            of_egos=self.of_egos * divide(reached, sizes @ launch.of_egos[codes.egos[rows]], 1.0),
            of_alters=self.of_alters * divide(reached, sizes @ launch.of_alters[codes.alters[rows]], 1.0),
        )


@compiled
def _exposure(
    egos: Codes, alters: Codes, rows: Ints, weights: Floats, is_treated: Flags, n_egos: int, n_alters: int
) -> tuple[Floats, Floats, Floats]:
    by_ego, by_alter = np.zeros((n_egos, 2)), np.zeros((n_alters, 2))
    for row in rows:
        by_ego[egos[row], 0] += weights[row] * is_treated[row]
        by_ego[egos[row], 1] += weights[row]
    shares = by_ego[:, 0] / np.maximum(by_ego[:, 1], 1e-300)
    for row in rows:
        by_alter[alters[row], 0] += weights[row] * shares[egos[row]]
        by_alter[alters[row], 1] += weights[row]
    return shares, by_alter[:, 0] / np.maximum(by_alter[:, 1], 1e-300), by_ego[:, 1].copy()


@dataclass(frozen=True, eq=False)
class Amounts:
    """One metric, by row."""

    numerator: Floats
    denominator: Floats | None
    """It is None for a sum."""
    is_relative: bool

    def base(self, codes: PairCodes, weights: Floats, exposure: PairExposure) -> Floats:
        """Gives what an effect multiplies.

        An absolute effect on a sum is spread over each ego's pairs by their weight.
        """
        if self.is_relative:
            return self.numerator
        if self.denominator is not None:
            return self.denominator
        return divide(weights, exposure.ego_weights[codes.egos], 0.0)


@dataclass(frozen=True, eq=False)
class Terms:
    """The terms of some rows, summed. Each array has a column for each term."""

    by_ego: Floats
    by_alter: Floats
    by_alter_with_slopes: Floats
    """The same, with each row multiplied by its slope. It takes an alter's own variant out of an instrument."""
    exposed: float
    """The base of the treated rows."""
    reachable: float
    """The base of the rows that a launch would treat."""

    @classmethod
    def of(
        cls,
        codes: PairCodes,
        rows: Ints,
        amounts: Amounts,
        base: Floats,
        exposure: PairExposure,
        slopes: Floats,
    ) -> "Terms":
        terms = row_terms(codes, rows, amounts, base, exposure)
        by_ego, by_alter = (
            np.zeros((codes.n_egos, terms.shape[1])),
            np.zeros((codes.n_alters, 2, terms.shape[1])),
        )
        _add_terms(codes.egos, codes.alters, rows, terms, slopes, by_ego, by_alter)
        own, launch = base[rows], exposure.at_launch
        reachable = own.sum() if launch is None else own @ launch.is_treated[rows]
        return cls(
            by_ego, by_alter[:, 0], by_alter[:, 1], float(own @ exposure.is_treated[rows]), float(reachable)
        )


def row_terms(codes: PairCodes, rows: Ints, amounts: Amounts, base: Floats, exposure: PairExposure) -> Floats:
    """Gives row x term, for these rows."""
    exposure = exposure.in_units_of_launch(codes, rows, base)
    treated, own = exposure.is_treated[rows] * 1.0, base[rows]
    terms = np.empty((len(rows), DENOMINATOR + (amounts.denominator is not None)))
    terms[:, OUTCOME] = amounts.numerator[rows]
    terms[:, LIFT] = (treated - amounts.is_relative) * own
    terms[:, SPILLOVER] = (exposure.of_egos[codes.egos[rows]] - treated) * own
    terms[:, RIVALRY] = (exposure.of_alters[codes.alters[rows]] - treated) * own
    if amounts.denominator is not None:
        terms[:, DENOMINATOR] = amounts.denominator[rows]
    return terms


@compiled
def _add_terms(
    egos: Codes, alters: Codes, rows: Ints, terms: Floats, slopes: Floats, by_ego: Floats, by_alter: Floats
) -> None:
    for place, row in enumerate(rows):
        for term, value in enumerate(terms[place]):
            by_ego[egos[row], term] += value
            by_alter[alters[row], 0, term] += value
            by_alter[alters[row], 1, term] += slopes[row] * value
