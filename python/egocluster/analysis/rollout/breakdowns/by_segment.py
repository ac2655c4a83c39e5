"""The effect in each segment of the egos, and one test of whether they differ."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np
from scipy import sparse

from egocluster.analysis.arrays import Floats, Ints, divide
from egocluster.analysis.data import Population, Trait
from egocluster.analysis.inference.multiplicity import holm_adjusted
from egocluster.analysis.metrics import quantile
from egocluster.analysis.results import Effect, Row, Subject, with_holm
from egocluster.analysis.rollout.breakdowns.breakdown import Breakdown
from egocluster.analysis.rollout.estimate import Estimate
from egocluster.analysis.rollout.instrument import split_by
from egocluster.analysis.rollout.measurement import Exposure, Measurement
from egocluster.analysis.settings import Metric

MOST_VALUES, MOST_NUMBERS, BUCKETS = 20, 10, 4
MISSING, OTHER = "(missing)", "(other)"

_OFFSETS = 3 * np.tan(np.linspace(-1.57, 1.57, 301))
"""Where the best common coefficient is sought, in standard errors from a first guess."""


@dataclass(frozen=True, eq=False)
class BySegment:
    """Its result is, for each arm, a look at each segment."""

    measurement: Measurement
    segments: Ints
    """Each ego's, from 0, with none empty."""

    @property
    def exposure(self) -> Exposure:
        return self.measurement.exposure

    def columns(self) -> sparse.csr_array:
        """Less each segment's own level, which the regression does not know of."""
        measurement = self.measurement
        egos_weights = measurement.regression.weights * np.abs(measurement.outcome.denominator)
        levels = [np.bincount(self.segments, it) for it in measurement.residuals.T]
        means = divide(np.column_stack(levels), np.bincount(self.segments, egos_weights)[:, None], 0.0)
        return split_by(
            measurement.residuals - egos_weights[:, None] * means[self.segments], self.segments, len(means)
        )

    def result(self, sums: Floats) -> list[list[Estimate]]:
        by_segment = np.moveaxis(sums.reshape(*sums.shape[:2], -1, len(sums) + 1), 2, 0)
        return [
            [
                self.measurement.estimate(own, arm, self.segments == segment)
                for segment, own in enumerate(by_segment)
            ]
            for arm in range(len(sums))
        ]


def heterogeneity_p_value(estimates: list[Estimate]) -> float | None:
    """How often a replay's segments are as far from the coefficient that suits them best as the real ones are."""
    estimates = [
        estimate for estimate in estimates if estimate.outcome.noise.any() and estimate.totals.exposed
    ]
    if len(estimates) < 2:
        return None
    outcomes, exposures = (
        np.array([[it.observed, *it.noise] for it in contrasts])
        for contrasts in zip(*((estimate.outcome, estimate.exposure) for estimate in estimates), strict=True)
    )
    first_stage, egos_weights = exposures[:, 0], divide(exposures[:, 0], outcomes[:, 1:].var(axis=1), 0.0)
    precision = float(egos_weights @ first_stage) or 1.0
    candidates = egos_weights @ outcomes[:, 0] / precision + _OFFSETS / np.sqrt(precision)
    powers = np.array([np.ones(len(candidates)), -2 * candidates, candidates**2])
    precisions = divide(1, _products(outcomes, exposures)[:, :, 1:].mean(axis=2).T @ powers, 0.0)

    def distances(outcomes: Floats, exposures: Floats) -> Floats:
        """Draw x candidate."""
        return np.tensordot(_products(outcomes, exposures), powers[:, None] * precisions, ((0, 1), (0, 1)))

    common = candidates[distances(outcomes[:, :1], exposures[:, :1]).argmin()]
    left = outcomes - common * exposures
    # Each replay gets the real draw's pull on exposure, and the part of its own noise that goes with what is left.
    slopes = divide((left * exposures)[:, 1:].sum(axis=1), (left**2)[:, 1:].sum(axis=1), 0.0)
    redrawn = first_stage[:, None] + slopes[:, None] * (left - left[:, :1])
    least = distances(left + common * redrawn, redrawn).min(axis=1)
    return float(np.mean(least >= least[0] * (1 - 1e-9)))


def _products(outcomes: Floats, exposures: Floats) -> Floats:
    return np.array([outcomes**2, outcomes * exposures, exposures**2])


@dataclass(frozen=True, eq=False)
class Segments:
    """The egos, cut by one feature."""

    feature: str
    labels: list[str]
    of_ego: Ints

    @classmethod
    def of(cls, feature: str, population: Population) -> "Segments":
        graph = population.graph
        built_in = {
            "network_size": Trait(graph.sizes.astype(np.float64)),
            "total_weight": Trait(graph.totals / 1e6),
        }
        trait = (
            built_in.get(feature.lower())
            or population.traits.get(feature.lower())
            or Trait(np.full(graph.n_egos, np.nan))
        )
        is_numeric = np.isfinite(trait.numbers).any()
        labels, codes = (
            _by_number(trait.numbers)
            if is_numeric
            else _by_category(trait.categories or [None] * graph.n_egos)
        )
        used, codes = np.unique(codes, return_inverse=True)
        return cls(feature, [[*labels, MISSING][code] for code in used], codes)


def _by_number(numbers: Floats) -> tuple[list[str], Ints]:
    """A few values are each a segment, and more are cut at their quartiles."""
    known = numbers[np.isfinite(numbers)]
    tops = np.unique(known)
    if len(tops) > MOST_NUMBERS:
        tops = np.unique([quantile(known, part / BUCKETS) for part in range(1, BUCKETS + 1)])
    bottoms = [known[known > below].min() for below in (-np.inf, *tops[:-1])]
    labels = [
        f"{low:.15g}" if low == top else f"{low:.15g} to {top:.15g}"
        for low, top in zip(bottoms, tops, strict=True)
    ]
    return labels, np.where(np.isfinite(numbers), np.searchsorted(tops, numbers), len(tops))


def _by_category(values: Sequence[str | None]) -> tuple[list[str], Ints]:
    """The commonest values are each a segment, and the rest are one."""
    counts = Counter(value for value in values if value is not None)
    labels = sorted(sorted(counts, key=lambda value: (-counts[value], value))[:MOST_VALUES])
    codes: dict[str | None, int] = {label: code for code, label in enumerate(labels)}
    codes[None] = len(labels) + 1
    return [*labels, OTHER], np.array([codes.get(value, len(labels)) for value in values])


@dataclass(frozen=True)
class SegmentRow:
    table: ClassVar[str] = "segment_effects"

    subject: Subject
    feature: str
    segment: str
    egos: int
    effect: Effect
    heterogeneity_p_value: float | None
    heterogeneity_p_adjusted: float | None


class SegmentBreakdown(Breakdown):
    @cached_property
    def _features(self) -> list[Segments]:
        return [
            Segments.of(name, self.study.population) for name in self.study.settings.segments if self.leads
        ]

    def statistics(self, metric: Metric, measurement: Measurement) -> Iterator[BySegment]:
        return (BySegment(measurement, segments.of_ego) for segments in self._features)

    def rows(
        self, metric: Metric, subject: Subject, results: Sequence[list[Estimate]], headline: Effect
    ) -> Iterator[Row]:
        p_values = [heterogeneity_p_value(estimates) for estimates in results]
        tested = zip(self._features, results, p_values, holm_adjusted(p_values), strict=True)
        yield from with_holm(
            [
                SegmentRow(
                    subject,
                    segments.feature,
                    label,
                    int(egos),
                    estimate.effect(subject.alpha),
                    p_value,
                    p_adjusted,
                )
                for segments, estimates, p_value, p_adjusted in tested
                for label, egos, estimate in zip(
                    segments.labels, np.bincount(segments.of_ego), estimates, strict=True
                )
            ]
        )
