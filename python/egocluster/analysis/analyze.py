"""The analysis of one experiment. The Python models and the validation both call this, and nothing else."""

from collections.abc import Collection, Iterator

from egocluster.analysis.data import Launch, Observations
from egocluster.analysis.paper.rows import difference_rows, site_wide_rows
from egocluster.analysis.replays import replays_for
from egocluster.analysis.results import EffectRow, ImpactRow, MetricRow, Results, Row
from egocluster.analysis.rollout.rows import BREAKDOWNS, rollout_rows
from egocluster.analysis.settings import Settings
from egocluster.analysis.study import Study
from egocluster.graph.results import StoredReplays

EVERYTHING = ("differences", "strata", *BREAKDOWNS)
"""What an analysis can give beside the headline."""


def analyze(
    launch: Launch,
    observations: Observations,
    settings: Settings,
    *,
    replays: StoredReplays | None = None,
    extras: Collection[str] = EVERYTHING,
) -> Results:
    """Estimates what launching each variant would do to each metric.

    Whatever depends on the population alone is worked out once and kept with it. So analysing many draws
    of one population, as the validation does, costs little more than summing each draw's observations.

    Args:
        launch: The design, and how its draw fell.
        observations: What has happened since.
        settings: The metrics, and how to judge them.
        replays: Replays of the design that were kept from an earlier run. They are made if there are none, or too few.
        extras: Which of EVERYTHING to work out beside the headline.

    Raises:
        InputError: An outcome is missing, or the settings ask for what the observations lack.
    """
    study = Study(launch, observations, settings, replays_for(launch.population, settings, replays))
    rows = rollout_rows(study, extras)
    if "differences" in extras:
        rows += difference_rows(study)
    if "strata" in extras:
        rows += site_wide_rows(study)
    return Results([*rows, *_metric_rows(study, Results(rows))])


def _metric_rows(study: Study, results: Results) -> Iterator[Row]:
    for metric in study.settings.metrics:
        effects = [row.effect for row in results.of(EffectRow) if row.subject.metric == metric.name]
        rates = [
            effect.t_test_false_positive_rate
            for effect in effects
            if effect.t_test_false_positive_rate is not None
        ]
        method = results.headline(metric.name).effect.estimator
        impacts = [
            row for row in results.of(ImpactRow) if (row.subject.metric, row.method) == (metric.name, method)
        ]
        impact = max(impacts, key=lambda row: row.effect.estimate is None, default=None)
        yield MetricRow(
            metric=metric.name,
            is_guessed=metric.is_guessed,
            has_data=study.has_data(metric) or study.is_waiting(metric),
            t_test_false_positive_rate=max(rates, default=None),
            has_total=impact.effect.estimate is not None if impact else None,
            unsupported_share=impact.coverage.unsupported_share if impact else None,
            unsupported_weight_share=impact.coverage.unsupported_weight_share if impact else None,
            total_note=impact.effect.note if impact else None,
        )
