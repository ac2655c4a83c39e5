"""The response to exposure, as a line that may bend between bands.

An ego's band says much of its size, so bands are never compared. A bend's instrument is the same bend in the ego's
forecast share, less what goes with that share over draws. A straight line of any slope leaves it nothing to find.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import ClassVar

import numpy as np

from egocluster.analysis.arrays import Floats, finite
from egocluster.analysis.results import Effect, Row, Subject
from egocluster.analysis.rollout.breakdowns.breakdown import Breakdown
from egocluster.analysis.rollout.departure import (
    NOT_OBSERVED,
    AssumptionRow,
    Departure,
    WiderModel,
    test_alpha,
)
from egocluster.analysis.rollout.estimate import ROLLOUT, TOO_WEAK
from egocluster.analysis.rollout.instrument import Instrument
from egocluster.analysis.rollout.measurement import Exposure, Measurement, mixed
from egocluster.analysis.settings import Metric
from egocluster.graph.compiled import compiled

ENDS = np.linspace(0, 1, 4)
KNOTS = ENDS[1:-1]

FEWEST_EGOS = 20
"""In a band, for the line to bend at its ends."""

EMPTY = f"Fewer than {FEWEST_EGOS} active egos have this exposure."
NO_BEND = "The draw does not move the same egos through several bands, so it cannot show a bend."


def past_knots(shares: Floats) -> Floats:
    """Knot x anything: by how much the shares are above each."""
    return np.asarray(np.maximum(shares - KNOTS.reshape(-1, *[1] * shares.ndim), 0))


@dataclass(frozen=True, eq=False)
class Bends:
    """A transform that gives each arm's instrument, and then one for each (knot, arm)."""

    mix: Sequence[float]
    slopes: Floats

    @classmethod
    def of(cls, instrument: Instrument, mix: Sequence[float]) -> "Bends":
        return cls(mix, instrument.slopes(mix, past_knots))

    def __call__(self, parts: Floats, egos: slice) -> Floats:
        return _with_bends(mixed(parts, self.mix), np.ascontiguousarray(self.slopes[..., egos]))


@compiled
def _with_bends(shares: Floats, slopes: Floats) -> Floats:
    """`shares`, and under them `past_knots(shares) - slopes * shares`."""
    arms, egos, lanes = shares.shape
    found = np.empty(((1 + len(KNOTS)) * arms, egos, lanes))
    for arm in range(arms):
        for ego in range(egos):
            own = shares[arm, ego]
            for lane in range(lanes):
                found[arm, ego, lane] = own[lane]
            for at, knot in enumerate(KNOTS):
                bend, slope = found[(1 + at) * arms + arm, ego], slopes[at, arm, ego]
                for lane in range(lanes):
                    bend[lane] = max(own[lane] - knot, 0.0) - slope * own[lane]
    return found


@dataclass(frozen=True)
class Band:
    exposure_from: float
    exposure_to: float
    egos: int | None
    effect: Effect
    """At `exposure_to`, against no exposure."""
    linear_lift: float | None
    """What the straight line gives there."""


@dataclass(frozen=True)
class Response:
    bands: list[Band]
    departure: Departure

    @classmethod
    def unknown(cls, why: str) -> "Response":
        return cls([Band(*ends, None, ROLLOUT.blank(why), None) for ends in pairwise(ENDS)], Departure())


@dataclass(frozen=True, eq=False)
class ByExposure:
    measurement: Measurement
    bends: Bends
    alpha: float
    test_alpha: float
    """The level at which the line is tested."""

    @cached_property
    def exposure(self) -> Exposure:
        return replace(self.measurement.exposure, transform=self.bends)

    def columns(self) -> Floats:
        return self.measurement.residuals_with(np.vstack([self.exposure.shares, self._terms()]))

    def result(self, sums: Floats) -> list[Response]:
        arms, terms = len(self.exposure.shares), self._terms()
        return [
            self._response(WiderModel(self.measurement, arm, terms, sums).only(range(arm, len(terms), arms)))
            for arm in range(arms)
        ]

    def _terms(self) -> Floats:
        return np.concatenate(past_knots(self.exposure.shares))

    def _response(self, model: WiderModel) -> Response:
        counted = self.measurement.outcome.is_known & (self.exposure.is_active > 0)
        bands = np.searchsorted(KNOTS, self.exposure.shares[model.arm, counted])
        egos = np.bincount(bands, minlength=len(KNOTS) + 1)
        kept = [
            it for it in range(len(KNOTS)) if min(egos[it : it + 2]) >= FEWEST_EGOS and model.can_tell(it)
        ]
        model, line = model.only(kept), model.only(())

        def band(start: float, end: float, count: int) -> Band:
            effect = ROLLOUT.blank(EMPTY if count < FEWEST_EGOS else NO_BEND)
            if kept and count >= FEWEST_EGOS:
                effect = model.estimate(end, (end - KNOTS[kept]).clip(0)).effect(self.alpha)
            straight = line.estimate(end)
            return Band(
                start,
                end,
                int(count),
                effect,
                finite(straight.totals.sign * straight.totals.lift(straight.coefficient)),
            )

        at_rollout = 1 - KNOTS if len(kept) == len(KNOTS) else None
        return Response(list(map(band, ENDS, ENDS[1:], egos)), model.departure(at_rollout, self.test_alpha))


@dataclass(frozen=True)
class BandRow:
    table: ClassVar[str] = "exposure_response"

    subject: Subject
    band: int
    exposure_from: float
    exposure_to: float
    egos: int | None
    effect: Effect
    linear_lift: float | None


class ExposureBreakdown(Breakdown):
    """It also gives the test for the check `linearity`."""

    @cached_property
    def _bends(self) -> Bends:
        return Bends.of(self.estimator.instrument, self.estimator.exposure.mix)

    def statistics(self, metric: Metric, measurement: Measurement) -> Iterator[ByExposure]:
        if self.leads and self.study.has_interactions:
            yield ByExposure(
                measurement, self._bends, self.study.settings.alpha, test_alpha(self.study, "linearity")
            )

    def rows(
        self, metric: Metric, subject: Subject, results: Sequence[Response], headline: Effect
    ) -> Iterator[Row]:
        if not self.leads:
            return
        [response] = results or [Response.unknown(NOT_OBSERVED)]
        for number, band in enumerate(response.bands, 1):
            yield BandRow(subject, number, **vars(band))
        note = response.bands[-1].effect.note or response.bands[0].effect.note or TOO_WEAK
        yield AssumptionRow(
            "linearity",
            response.departure,
            metric.name,
            subject.variant,
            metric.role,
            headline.relative_lift,
            note,
        )
