"""Metrics of the alters themselves."""

import numpy as np

from egocluster.analysis.metrics import Columns, Outcome, population_parts, why_cap_erases
from egocluster.analysis.rollout.alters import covariates_from, own_edges
from egocluster.analysis.rollout.egos.instrument import Instrument, Share
from egocluster.analysis.rollout.egos.measurement import EgoMeasurement, Exposure
from egocluster.analysis.rollout.regression import Regression
from egocluster.analysis.rollout.serving import Serving
from egocluster.analysis.settings import Metric


def alter_outcome(serving: Serving, metric: Metric) -> Outcome:
    """Gives a metric's value for each alter that the draw can reach."""
    everyone = np.ones(len(serving.keys), np.bool_)
    parts = population_parts(metric, _columns(serving, metric), drawn=everyone, missing_is_zero=True)
    return Outcome.of(parts or [], metric.scale)


def alter_problem(serving: Serving, metric: Metric) -> str | None:
    everyone = np.ones(len(serving.keys), np.bool_)
    return serving.study.why_replays_do_not_apply or why_cap_erases(
        metric, _columns(serving, metric), everyone, True
    )


def by_alters(serving: Serving, metric: Metric) -> EgoMeasurement:
    """Measures a metric that is no sum over pairs, as a test of the alters. The replays allow for their clusters."""
    study, keys, ones = serving.study, serving.keys, np.ones(len(serving.keys))
    window = study.window(metric)
    instrument = Instrument(Share(own_edges(len(keys)), serving.draws, serving.mix_in(window)))
    shares = (
        serving.shares_of_time if study.observations.misses_interactions else serving.shares_of_weight(window)
    )
    exposure = Exposure(shares, ones, instrument.first_stage(instrument.forecast.edges))
    covariates = covariates_from(keys, study.population.known_graphs)
    regression = Regression(ones, [*covariates, *serving.stratum_flags(keys)])
    return EgoMeasurement(instrument, alter_outcome(serving, metric), exposure, regression)


def _columns(serving: Serving, metric: Metric) -> Columns:
    return serving.study.totals(metric, serving.alters_of_rows, len(serving.keys))
