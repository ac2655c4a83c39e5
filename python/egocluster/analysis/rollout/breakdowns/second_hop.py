"""The effect of the exposure of an ego's neighbours, who share its alters, beside that of its own."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from egocluster.analysis.arrays import Floats, divide
from egocluster.analysis.results import Effect, Row, Subject
from egocluster.analysis.rollout.breakdowns.breakdown import Breakdown
from egocluster.analysis.rollout.breakdowns.by_size import impact_row
from egocluster.analysis.rollout.departure import (
    NOT_OBSERVED,
    AssumptionRow,
    Departure,
    WiderModel,
    test_alpha,
)
from egocluster.analysis.rollout.estimate import ROLLOUT, TOO_WEAK
from egocluster.analysis.rollout.instrument import Instrument
from egocluster.analysis.rollout.measurement import Exposure, Measurement
from egocluster.analysis.settings import Metric
from egocluster.graph.arrays import Codes, Ints
from egocluster.graph.compiled import compiled
from egocluster.graph.graph import Graph
from egocluster.graph.lanes import AHEAD, prefetch

PATHS = ("own", "neighbours", "both")

NO_NEIGHBOURS = "The egos share no alters, or the draw does not move their neighbours apart from themselves."


class Neighbours:
    """Two steps along the edges: to each alter by its share of the ego, and on to each other ego by its share of that.

    Both are taken in one pass over the edges, so the graph of egos is never built.
    """

    def __init__(self, graph: Graph) -> None:
        self._edges, self._by_ego = (graph.starts, graph.egos, graph.micros), 1 / graph.denominators[:, None]

    def means(self, values: Floats) -> Floats:
        """Ego x column. A step that returns to the ego counts as 0."""
        return _there_and_back(*self._edges, np.require(values, np.float64, "C")) * self._by_ego

    def transposed(self, values: Floats) -> Floats:
        """The sum of `values` times `means(x)` is that of this times x."""
        return _there_and_back(*self._edges, np.ascontiguousarray(values * self._by_ego))


@compiled
def _there_and_back(starts: Ints, egos: Codes, micros: Ints, values: Floats) -> Floats:
    width = values.shape[1]
    found, gathered = np.zeros_like(values), np.zeros(width)
    for alter in range(len(starts) - 1):
        first, end, total = starts[alter], starts[alter + 1], 0.0
        for edge in range(first, end):
            soon = width * egos[min(edge + AHEAD, len(egos) - 1)]
            for place in (soon, soon + width - 1):  # A row may lie on two lines of the cache.
                prefetch(values, place)
                prefetch(found, place)
            ego, weight = np.uint32(egos[edge]), float(micros[edge])
            total += weight
            for column in range(width):
                gathered[column] = (gathered[column] if edge > first else 0) + weight * values[ego, column]
        for edge in range(first, end if end > first + 1 else first):
            ego, weight = np.uint32(egos[edge]), float(micros[edge])
            for column in range(width):
                found[ego, column] += weight / total * (gathered[column] - weight * values[ego, column])
    return found


@dataclass(frozen=True, eq=False)
class Hops:
    """The instrument is the neighbours' forecast share, less what goes with the ego's own over draws."""

    forecast: Neighbours
    real: Neighbours
    slopes: Floats
    """Arm x ego."""

    @classmethod
    def of(cls, instrument: Instrument, mix: Sequence[float], forecast: Graph, real: Graph) -> "Hops":
        foreseen = Neighbours(forecast)
        slopes = instrument.slopes(mix, lambda shares: np.array([foreseen.means(it) for it in shares]))
        return cls(foreseen, foreseen if real is forecast else Neighbours(real), slopes)

    @cached_property
    def reach(self) -> Floats:
        """By ego: its neighbours' exposure if all alters were treated."""
        return self.real.means(np.ones((self.slopes.shape[1], 1)))[:, 0]


@dataclass(frozen=True)
class HopEffects:
    by_path: dict[str, Effect]
    departure: Departure

    @classmethod
    def unknown(cls, why: str) -> "HopEffects":
        return cls(dict.fromkeys(PATHS, ROLLOUT.blank(why)), Departure())


@dataclass(frozen=True, eq=False)
class SecondHop:
    measurement: Measurement
    hops: Hops
    alpha: float
    test_alpha: float

    @property
    def exposure(self) -> Exposure:
        return self.measurement.exposure

    def columns(self) -> Floats:
        """Those for the ego's own instrument, and then those that turn it into each arm's for the neighbours."""
        own = self.measurement.residuals_with(np.vstack([self.exposure.shares, self._terms]))
        carried = self.hops.forecast.transposed(own)
        return np.hstack([own, *(carried - it[:, None] * own for it in self.hops.slopes)])

    def result(self, sums: Floats) -> list[HopEffects]:
        own, *carried = np.split(sums, 1 + len(sums), axis=2)
        sums = np.concatenate([own, [it[arm] for arm, it in enumerate(carried)]])
        return [
            self._effects(WiderModel(self.measurement, arm, self._terms, sums).only([arm]))
            for arm in range(len(own))
        ]

    @cached_property
    def _terms(self) -> Floats:
        return self.hops.real.means(self.exposure.shares.T).T

    def _effects(self, model: WiderModel) -> HopEffects:
        bases = np.abs(self.measurement.outcome.base) * self.exposure.is_active
        reach = float(divide(bases @ self.hops.reach, bases.sum(), 0.0))
        if not reach or not model.can_tell(0):
            return HopEffects.unknown(NO_NEIGHBOURS)
        estimates = (model.estimate(share, [reach * others]) for share, others in ((1, 0), (0, 1), (1, 1)))
        by_path = {path: estimate.effect(self.alpha) for path, estimate in zip(PATHS, estimates, strict=True)}
        return HopEffects(by_path, model.departure([reach], self.test_alpha))


@dataclass(frozen=True)
class PathRow:
    table: ClassVar[str] = "second_hop_effects"

    subject: Subject
    path: str
    effect: Effect


class SecondHopBreakdown(Breakdown):
    """It also gives the test for the check `second_hop`, and a site-wide total that counts the neighbours."""

    @cached_property
    def _hops(self) -> Hops:
        estimator = self.estimator
        return Hops.of(
            estimator.instrument, estimator.exposure.mix, estimator.forecast_graph, self.study.later_graph
        )

    def statistics(self, metric: Metric, measurement: Measurement) -> Iterator[SecondHop]:
        if self.leads and self.study.has_interactions:
            yield SecondHop(
                measurement, self._hops, self.study.settings.alpha, test_alpha(self.study, "second_hop")
            )

    def rows(
        self, metric: Metric, subject: Subject, results: Sequence[HopEffects], headline: Effect
    ) -> Iterator[Row]:
        if not self.leads:
            return
        [hops] = results or [HopEffects.unknown(NOT_OBSERVED)]
        for path, effect in hops.by_path.items():
            yield PathRow(subject, path, effect)
        yield impact_row(self.study, metric, subject, "second_hop", hops.by_path["both"])
        note = hops.by_path["both"].note or TOO_WEAK
        yield AssumptionRow(
            "second_hop",
            hops.departure,
            metric.name,
            subject.variant,
            metric.role,
            headline.relative_lift,
            note,
        )
