"""The effect of an ego's own exposure, beside that of its neighbours, who share its alters. The second is rivalry."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

from egocluster.analysis.results import Effect, Row, Subject
from egocluster.analysis.rollout.breakdowns.by_size import impact_row
from egocluster.analysis.rollout.departure import NOT_OBSERVED, AssumptionRow, Departure, test_alpha
from egocluster.analysis.rollout.estimate import ROLLOUT, TOO_WEAK
from egocluster.analysis.rollout.headline import Headline
from egocluster.analysis.rollout.pairs.estimate import PairEstimate

PATHS = ("own", "neighbours", "both")

NOT_BY_PAIRS = "Only a metric that is a sum over pairs of ego and alter can be split by path."


@dataclass(frozen=True)
class PathRow:
    table: ClassVar[str] = "second_hop_effects"

    subject: Subject
    path: str
    effect: Effect


def second_hop(headline: Headline) -> Iterator[Row]:
    """Gives the rows of the mart, the test for the check `second_hop`, and that method's site-wide total.

    For a metric that is measured by egos, the test is of the interactions' weight.
    """
    if not headline.leads or headline.measurement is None:
        return
    study, alpha = headline.study, test_alpha(headline.study, "second_hop")
    for arm, (subject, estimate, both) in enumerate(
        zip(headline.subjects, headline.estimates, headline.effects, strict=True)
    ):
        if isinstance(estimate, PairEstimate):
            paths = [*(estimate.effect_by_path(subject.alpha, own=own) for own in (True, False)), both]
            departure, note = estimate.rivalry_departure(alpha), both.note or TOO_WEAK
        else:
            paths, tests = [ROLLOUT.blank(NOT_BY_PAIRS)] * len(PATHS), headline.estimator.new_pairs()
            departure = tests[arm].by_pairs.rivalry_departure(alpha) if tests else Departure()
            note = TOO_WEAK if tests else NOT_BY_PAIRS if study.has_interactions else NOT_OBSERVED
        yield from map(PathRow, [subject] * len(PATHS), PATHS, paths)
        yield impact_row(headline, subject, "second_hop", paths[-1])
        yield AssumptionRow(
            "second_hop", departure, subject.metric, subject.variant, subject.role, both.relative_lift, note
        )
