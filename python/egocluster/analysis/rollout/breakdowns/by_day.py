"""The effect so far, as it stood at the end of each day, and that of each day alone."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

from egocluster.analysis.inference.daily_looks import daily_effects
from egocluster.analysis.results import Effect, Row, Subject
from egocluster.analysis.rollout.headline import Headline
from egocluster.analysis.rollout.pairs.estimate import PairEstimate


@dataclass(frozen=True)
class DayRow:
    table: ClassVar[str] = "effects_by_day"

    subject: Subject
    day: int
    effect: Effect
    daily_lift: float | None
    daily_ci_low: float | None
    daily_ci_high: float | None
    daily_alter_test_lift: float | None = None
    daily_alter_test_ci_low: float | None = None
    daily_alter_test_ci_high: float | None = None


def by_day(headline: Headline) -> Iterator[Row]:
    """Only `rollout` has a series, since the edges that `given_edges` rests on differ from day to day."""
    study, metric = headline.study, headline.metric
    for arm, subject in enumerate(headline.subjects):
        if not (looks := headline.daily_estimates(arm)):
            continue
        so_far = daily_effects(looks, study.planned_days(metric), subject.alpha)
        days = zip(study.window(metric).days, so_far, headline.estimates_of_days_alone(arm), strict=True)
        for day, effect, alone in days:
            tested = _lifts(alone.of_alters.effect(subject.alpha)) if isinstance(alone, PairEstimate) else ()
            yield DayRow(subject, day, effect, *_lifts(alone.effect(subject.alpha)), *tested)


def _lifts(effect: Effect) -> tuple[float | None, float | None, float | None]:
    return effect.relative_lift, effect.relative_ci_low, effect.relative_ci_high
