"""The effect so far, as it stood at the end of each day."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

from egocluster.analysis.inference.daily_looks import daily_effects
from egocluster.analysis.results import Effect, Row, Subject
from egocluster.analysis.rollout.headline import Headline


@dataclass(frozen=True)
class DayRow:
    table: ClassVar[str] = "effects_by_day"

    subject: Subject
    day: int
    effect: Effect


def by_day(headline: Headline) -> Iterator[Row]:
    """Only `rollout` has a series, since the edges that `given_edges` rests on differ from day to day."""
    for arm, subject in enumerate(headline.subjects):
        if looks := headline.daily_estimates(arm):
            effects = daily_effects(looks, headline.study.population.horizon_days, subject.alpha)
            yield from (DayRow(subject, day, effect) for day, effect in enumerate(effects, 1))
