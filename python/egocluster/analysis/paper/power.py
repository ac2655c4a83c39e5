"""Finds the smallest effect that a design can detect, from its replays on an outcome with no effect in it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from egocluster.analysis.arrays import Floats, divide, finite
from egocluster.analysis.inference import t_test
from egocluster.analysis.inference.contrasts import difference
from egocluster.analysis.metrics import Values
from egocluster.analysis.paper.differences import FULL_EXPOSURE, NAIVE, NullDraws
from egocluster.graph.results import Replays


@dataclass(frozen=True)
class Power:
    """Holds one metric's minimum detectable effects. docs/marts.md describes them under the mart `power`."""

    mde_naive: float | None = None
    mde: float | None = None
    mde_relative: float | None = None
    t_test_false_positive_rate: float | None = None
    note: str | None = None
    mde_rollout: float | None = None
    mde_given_edges: float | None = None
    mde_direct: float | None = None
    mde_rivalry: float | None = None

    def lifts(self) -> dict[str, Any]:
        """Gives those of the headline estimators' detectable lifts that are known, by field."""
        names = ("mde_rollout", "mde_given_edges", "mde_direct", "mde_rivalry")
        return {name: lift for name in names if (lift := getattr(self, name)) is not None}

    def scaled(self, factor: float) -> "Power":
        """Multiplies those lifts by a factor, and leaves the paper's figures as they are."""
        scaled: dict[str, Any] = {name: lift * factor for name, lift in self.lifts().items()}
        return replace(self, **scaled)

    def with_note(self, note: str | None) -> "Power":
        return replace(self, note=" ".join(filter(None, (self.note, note))) or None)


def detectable(sums: Floats, contrast: Floats, centre: float, *, alpha: float, power: float) -> Power:
    """Finds the minimum detectable effects of one metric at one iteration.

    `sums` holds `t_test.moments(values)` summed by replay and variant. `contrast` is each replay's contrast in
    `treated_share`, and `centre` is `values.centre`.
    """
    outcomes, weights = t_test.totals(sums)
    differences = difference(outcomes, weights)
    usable = ~np.isnan(differences)
    if usable.sum() < 2:
        return Power(note="Too few replays have egos, and a denominator other than zero, in both variants.")
    if not differences[usable].any():
        return Power(note="The baseline does not vary among these egos, so it says nothing about noise.")
    draws = NullDraws(differences, contrast, _mean(t_test.variances(sums).sum(axis=-1)))
    naive, mde = (estimator.detectable(draws, alpha, power) for estimator in (NAIVE, FULL_EXPOSURE))
    rate = finite(t_test.false_positive_rate(sums, alpha))
    notes = [] if naive is not None and rate is not None else ["There are too few egos for a t-test."]
    if mde is None:
        notes.append("The design makes no contrast in exposure, so no effect can be detected.")
        return Power(naive, None, None, rate, " ".join(notes))
    level = centre + divide(outcomes.sum(), weights.sum())
    relative = finite(divide(mde, np.abs(level)))
    if relative is None:
        notes.append("The baseline's level is zero, so there is no relative figure.")
    return Power(naive, mde, relative, rate, " ".join(notes) or None)


def persistence(held_out_contrast: Floats, contrast: Floats) -> float | None:
    """Says how much of the design's contrast in `treated_share` is left on other edges, over all replays."""
    designed = _mean(contrast)
    return finite(_mean(held_out_contrast) / designed) if designed > 0 else None


def _mean(values: Floats) -> float:
    known = values[~np.isnan(values)]
    return float(known.mean()) if len(known) else np.nan


Name = TypeVar("Name")


@dataclass(frozen=True)
class Structure:
    """Describes what a design does to the graph, on average over draws. None of it needs a baseline."""

    ego_coverage: float | None = None
    alter_coverage: float | None = None
    loss_rate: float | None = None
    exposure_contrast: float | None = None
    exposure_persistence: float | None = None
    active_persistence: float | None = None

    def without_clusters(self) -> "Structure":
        """Keeps the figures that still mean something when egos have no variant."""
        return Structure(self.ego_coverage, self.alter_coverage)


def ratio_weights(metrics: Iterable[Values]) -> Floats | None:
    """Gives a replayer's `weights`: a column for each ratio metric, with each ego's denominator.

    A ratio counts each ego by its denominator, so its contrast in exposure must do so too.
    """
    denominators = [values.weight for values in metrics if values.is_ratio]
    return np.column_stack(denominators) if denominators else None


def assess(
    batches: Iterable[Replays], metrics: Mapping[Name, Values], *, alpha: float, power: float
) -> list[tuple[Structure, dict[Name, Power]]]:
    """Gives each iteration's structure, and its power by metric. Only one batch's egos are in memory at a time."""
    parts: dict[Name, list[Floats]] = {name: [] for name in metrics}
    summaries = []
    for batch in batches:
        for name, values in metrics.items():
            parts[name].append(batch.sums(t_test.moments(values)))
        summaries.append(replace(batch, ego_states=batch.ego_states[:, :0].copy(), probed=None, kept=None))
    sums = {name: np.concatenate(by_batch) for name, by_batch in parts.items()}
    replays = Replays.concatenate(summaries)
    contrasts = dict.fromkeys(metrics, replays.contrast)
    if replays.weighted_contrast is not None:
        ratios = [name for name, values in metrics.items() if values.is_ratio]
        contrasts.update(zip(ratios, np.moveaxis(replays.weighted_contrast, -1, 0), strict=True))

    def assess_iteration(iteration: int) -> tuple[Structure, dict[Name, Power]]:
        measured = (replays.ego_coverage, replays.alter_coverage, replays.loss_rate, replays.contrast)
        lasting, among_active = (
            persistence(later_contrast[:, iteration], replays.contrast[:, iteration])
            for later_contrast in (replays.second_contrast, replays.active_contrast)
        )
        egos, alters, loss_rate, contrast = (_average(figure[:, iteration]) for figure in measured)
        return Structure(egos, alters, loss_rate, contrast, lasting, among_active), {
            name: Power(note=values.problem)
            if values.problem
            else detectable(
                sums[name][:, iteration],
                contrasts[name][:, iteration],
                values.centre,
                alpha=alpha,
                power=power,
            )
            for name, values in metrics.items()
        }

    return [assess_iteration(iteration) for iteration in range(replays.contrast.shape[1])]


def _average(values: Floats) -> float | None:
    """Takes the mean over the draws that have a value. It is exact if they all have the same one."""
    known = values[~np.isnan(values)]
    return float(known[0] + (known - known[0]).mean()) if len(known) else None
