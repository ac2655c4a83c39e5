"""Ways into the analysis of one draw of the validation, for tests that look below its rows."""

import numpy as np

from egocluster.analysis.replays import replays_for
from egocluster.analysis.rollout.estimators import Rollout
from egocluster.analysis.rollout.serving import Serving
from egocluster.analysis.settings import Settings
from egocluster.analysis.study import Study
from egocluster.graph.draws import in_blocks, unpack
from validation.trials import REPLAYS


def rollout_of(trial, observations, *metrics):
    settings = Settings(metrics=metrics, replays=REPLAYS)
    replays = replays_for(trial.population, settings, None)
    return Rollout(Serving(Study(trial.launch, observations, settings, replays)))


def treated_table(trial):
    """Alter x draw, for the design's alters: the real draw, and then each replay, done again from its seed."""
    population = trial.population
    blocks = in_blocks(range(REPLAYS))
    replayed = [unpack(population.replayer.alters(numbers)[0], len(numbers)) for numbers in blocks]
    return np.column_stack([trial.launch.arms_of(population.graph.alter_keys), *replayed]).astype(float)


def forecast_table(trial):
    """Ego x alter: the forecast weights."""
    forecast = trial.population.history.forecast
    weights = np.zeros((forecast.n_egos, forecast.n_alters))
    weights[forecast.egos, forecast.alters] = forecast.micros
    return weights
