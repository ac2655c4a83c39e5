"""The headline of each metric and variant, and its breakdowns."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from itertools import groupby
from typing import Any

import numpy as np

from egocluster.analysis.findings import finding, judged_effect, shared_alpha
from egocluster.analysis.inference.multiplicity import holm_adjusted
from egocluster.analysis.metrics import Outcome, population_parts, why_cap_erases
from egocluster.analysis.results import AlterEffectRow, Effect, EffectRow, Finding, Results, Row, with_holm
from egocluster.analysis.rollout.alters import own_edges, regression_on_graphs
from egocluster.analysis.rollout.breakdowns.breakdown import Breakdown
from egocluster.analysis.rollout.breakdowns.by_day import DayBreakdown
from egocluster.analysis.rollout.breakdowns.by_exposure import ExposureBreakdown
from egocluster.analysis.rollout.breakdowns.by_segment import SegmentBreakdown
from egocluster.analysis.rollout.breakdowns.by_size import SizeBreakdown
from egocluster.analysis.rollout.breakdowns.second_hop import SecondHopBreakdown
from egocluster.analysis.rollout.departure import AssumptionRow
from egocluster.analysis.rollout.estimate import ROLLOUT, Estimate
from egocluster.analysis.rollout.estimators import GivenEdges, HeadlineEstimator, Rollout
from egocluster.analysis.rollout.instrument import Statistic
from egocluster.analysis.rollout.measurement import Exposure, Measurement
from egocluster.analysis.rollout.serving import Serving
from egocluster.analysis.settings import Metric
from egocluster.analysis.study import NO_DATA, Study
from egocluster.graph.sorting import positions

BREAKDOWNS: Mapping[str, type[Breakdown]] = {
    "sizes": SizeBreakdown,
    "days": DayBreakdown,
    "segments": SegmentBreakdown,
    "exposure": ExposureBreakdown,
    "second_hop": SecondHopBreakdown,
}

UNCLEAR = Finding("unclear")


def rollout_rows(study: Study, breakdowns: Collection[str]) -> list[Row]:
    """Under `edges: fixed` the estimator `given_edges` leads, unless the data reject what it assumes."""
    rollout = Rollout(Serving(study))
    rows: list[Row] = [*with_holm(list(_alter_rows(rollout.serving)))]
    if study.settings.edges != "fixed":
        return rows + _estimator_rows(rollout, breakdowns, leads=True)
    given = GivenEdges(rollout)
    leads = not (given.problem or given.note)
    tested = AssumptionRow(
        "edges_respond", given.departure, p_adjusted=given.departure.p_value, note=given.problem
    )
    return [
        *rows,
        *_estimator_rows(rollout, breakdowns, leads=not leads),
        *_estimator_rows(given, breakdowns, leads=leads),
        tested,
    ]


def _estimator_rows(estimator: HeadlineEstimator, wanted: Collection[str], *, leads: bool) -> list[Row]:
    study = estimator.study
    breakdowns = {name: kind(estimator, leads) for name, kind in BREAKDOWNS.items() if name in wanted}
    problems = {
        metric: study.values(metric).problem
        or estimator.problem
        or (None if study.has_data(metric) else NO_DATA)
        for metric in study.settings.metrics_of("ego")
    }
    evaluated = _evaluate(
        estimator, [metric for metric, problem in problems.items() if not problem], breakdowns
    )
    rows: list[Row] = []
    for metric, problem in problems.items():
        by_arm = {} if problem else next(evaluated)
        scale = (
            Outcome.of(parts, metric.scale).scale
            if (parts := study.parts(metric, study.columns(metric)))
            else None
        )
        for arm, variant in enumerate(study.population.variants):
            subject, results = (
                study.subject(metric, variant, scale),
                {name: [both[arm] for both in some] for name, some in by_arm.items()},
            )
            if problem:
                effect, judged = ROLLOUT.blank(problem), UNCLEAR
                for breakdown in breakdowns.values():
                    rows += breakdown.rows_without_estimate(metric, subject, effect)
            else:
                [estimate] = results["headline"]
                effect, judged = (
                    estimate.effect(subject.alpha),
                    _finding(study, metric, estimate, results.get("days", [])),
                )
                for name, breakdown in breakdowns.items():
                    rows += breakdown.rows(metric, subject, results.get(name, []), effect)
            egos = [
                int(np.sum(study.launch.ego_arms == side)) if study.population.is_clustered else None
                for side in (0, arm + 1)
            ]
            rows.append(EffectRow(subject, effect, leads, judged if leads else Finding(), *egos))
    return _adjusted([_labelled(row, estimator) for row in rows])


def _evaluate(
    estimator: HeadlineEstimator, metrics: list[Metric], breakdowns: Mapping[str, Breakdown]
) -> Iterator[dict[str, list[Any]]]:
    """For each metric, the results of the headline's statistic and of each breakdown's.

    A result has an entry for each arm.
    """
    asked: list[tuple[Metric, str]] = []

    def statistics() -> Iterator[Statistic[Any]]:
        for metric in metrics:
            measurement = estimator.measurement(metric)
            asked.append((metric, "headline"))
            yield measurement
            for name, breakdown in breakdowns.items():
                for statistic in breakdown.statistics(metric, measurement):
                    asked.append((metric, name))
                    yield statistic

    labelled = (
        (*asked[place], result) for place, result in enumerate(estimator.instrument.evaluate(statistics()))
    )
    for _, of_metric in groupby(labelled, lambda entry: entry[0]):
        yield {
            name: [result for *_, result in some] for name, some in groupby(of_metric, lambda entry: entry[1])
        }


def _finding(study: Study, metric: Metric, estimate: Estimate, by_day: list[Estimate]) -> Finding:
    alpha = shared_alpha(metric, study.settings, len(study.population.variants))
    return finding(
        metric, judged_effect(estimate, by_day, study.reach(metric), study.population.horizon_days, alpha)
    )


def _labelled(row: Any, estimator: HeadlineEstimator) -> Any:
    """Names the estimator in a row's effect, and adds what that must be read with."""
    effect: Effect | None = getattr(row, "effect", None)
    if effect is None:
        return row
    note = estimator.note if effect.estimate is not None else None
    return replace(row, effect=replace(effect, estimator=estimator.name).with_note(note))


def _adjusted(rows: list[Row]) -> list[Row]:
    """Corrects the p-values of the effects, and those of each assumption's tests, for their number."""
    found = Results(rows)
    adjusted: list[Row] = [row for row in rows if not isinstance(row, EffectRow | AssumptionRow)]
    adjusted += with_holm(found.of(EffectRow))
    for check in {row.check_name for row in found.of(AssumptionRow)}:
        tests = [row for row in found.of(AssumptionRow) if row.check_name == check]
        p_values = holm_adjusted([row.departure.p_value for row in tests])
        adjusted += [replace(row, p_adjusted=p_value) for row, p_value in zip(tests, p_values, strict=True)]
    return adjusted


def _alter_rows(serving: Serving) -> Iterator[AlterEffectRow]:
    """The effect on the alters themselves. Each is its own forecast, and the replays allow for their clusters."""
    study, keys = serving.study, serving.keys
    population, pairs = study.population, study.observations.pairs
    if not (metrics := study.settings.metrics_of("alter")):
        return
    instrument, everyone = serving.instrument(own_edges(len(keys))), np.ones(len(keys), np.bool_)
    shares = serving.shares_of_time if study.observations.misses_interactions else serving.shares_of_weight()
    first_stage = instrument.first_stage(instrument.forecast, serving.mix)
    exposure = Exposure(serving.draws.real, shares, np.ones(len(keys)), first_stage, serving.mix)
    regression = regression_on_graphs(keys, [population.graph, *filter(None, [population.recent])])

    alters = np.where(pairs.has_alter, positions(keys, pairs.alter_keys), -1).astype(np.int64)
    columns = [study.totals(metric, alters, len(keys)) for metric in metrics]
    outcomes = [
        Outcome.of(population_parts(metric, own, drawn=everyone, missing_is_zero=True) or [], metric.scale)
        for metric, own in zip(metrics, columns, strict=True)
    ]
    by_metric = instrument.evaluate(Measurement(outcome, exposure, regression) for outcome in outcomes)
    for metric, own, outcome, estimates in zip(metrics, columns, outcomes, by_metric, strict=True):
        problem = study.why_replays_do_not_apply or why_cap_erases(metric, own, everyone, True)
        problem = problem or (None if study.has_data(metric) else NO_DATA)
        for variant, estimate, assigned in zip(
            population.variants, estimates, serving.at_launch, strict=True
        ):
            yield AlterEffectRow(
                study.subject(metric, variant, outcome.scale),
                ROLLOUT.blank(problem) if problem else estimate.effect(study.settings.alpha),
                UNCLEAR if problem else _finding(study, metric, estimate, []),
                control_alters=int(len(keys) - serving.at_launch.sum()),
                treatment_alters=int(assigned.sum()),
            )
