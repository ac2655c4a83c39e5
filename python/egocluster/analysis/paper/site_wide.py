"""Weights the strata's effects to the population, and gives an interval that holds under the design."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from egocluster.analysis.arrays import Floats, Ints, divide
from egocluster.analysis.inference.assignment import CONTROL, TREATMENT, Assignment, Redraws
from egocluster.analysis.inference.contrasts import Contrast, difference
from egocluster.analysis.inference.replay import invert
from egocluster.analysis.metrics import Values
from egocluster.analysis.paper.differences import why_no_difference
from egocluster.analysis.paper.strata import Strata
from egocluster.analysis.paper.stratum_effects import (
    Method,
    StratumEffects,
    separable_strata,
    stratum_effects,
)


@dataclass(frozen=True)
class Impact:
    """Holds the mean effect on an ego of the supported strata. NaN stands for unknown."""

    estimate: float = math.nan
    std_error: float = math.nan
    low: float = math.nan
    high: float = math.nan
    analytic_margin: float = math.nan
    """Half the width of the paper's interval."""
    note: str | None = None


@dataclass(frozen=True, eq=False)
class StratifiedEstimate:
    """Holds a site-wide impact, with the strata and their effects that it was made from."""

    strata: Strata
    effects: StratumEffects
    impact: Impact


def methods_of(
    assignment: Assignment, network_size: Floats, replayed_shares: Floats, replayed_alters: Floats
) -> dict[str, Method]:
    """Builds the three methods. The paper's is the plain difference, as if the variant itself were the exposure."""
    ones = np.ones(len(network_size))
    methods = (
        Method("paper", assignment.treated.astype(np.float64), ones, None),
        Method("corrected", assignment.share, ones, replayed_shares),
        Method("per_alter", assignment.alters, network_size, replayed_alters),
    )
    return {method.name: method for method in methods}


@dataclass(frozen=True, eq=False)
class Site:
    """Holds what the site-wide estimates of all metrics share."""

    assignment: Assignment
    redraws: Redraws
    cells: Ints
    replayed_egos: Floats
    """The number of egos in the experiment, by replay, cell and variant."""
    min_egos: int
    alpha: float

    def estimator_for(
        self, values: Values, methods: Sequence[Method]
    ) -> Callable[[Strata, Method], StratifiedEstimate]:
        """Sums a metric over the replays once, and returns a function that estimates its impact.

        That function takes one of `methods`, and any strata that are made of whole cells.
        """
        columns = [values.weight, values.centred, *(values.weight * method.exposure for method in methods)]
        sums = self.redraws.sums_by_cell(np.column_stack(columns), self.cells, self.replayed_egos.shape[1])
        problem = why_no_difference(self.assignment, values)

        def estimate(strata: Strata, method: Method) -> StratifiedEstimate:
            separable = separable_strata(strata, method, self.replayed_egos) & (problem is None)
            effects = stratum_effects(strata, self.assignment, values, method, separable, self.min_egos)
            if problem:
                return StratifiedEstimate(strata, effects, Impact(note=problem))
            weights, outcomes, exposures = (
                strata.gather(sums[..., k]) for k in (0, 1, 2 + methods.index(method))
            )
            return StratifiedEstimate(
                strata, effects, combine_strata(strata, effects, weights, outcomes, exposures, self.alpha)
            )

        return estimate


def combine_strata(
    strata: Strata,
    effects: StratumEffects,
    weights: Floats,
    outcomes: Floats,
    exposures: Floats,
    alpha: float,
) -> Impact:
    """Estimates the impact. Its interval holds the effects at which the strata's weighted residuals could be chance.

    `weights`, `outcomes` and `exposures` are sums by replay, followed stratum and variant: of the metric's weight,
    of its centred values, and of its weight times the real draw's exposure.
    """
    used = effects.supported
    if not used.any():
        return Impact(note="No stratum has enough egos in both variants and a steady contrast in exposure.")
    shares = effects.weights[used]
    if not shares.any():
        return Impact(note="The denominator adds up to zero over the supported strata.")
    estimate = float(np.sum(shares * effects.effect[used]))
    if effects.egos[used].min() < 2:
        note = "One ego in a stratum's variant shows no error: raise `min_stratum_egos` to get an interval."
        return Impact(estimate, note=note)
    analytic = NormalDist().inv_cdf(1 - alpha / 2) * math.sqrt(
        np.sum((shares * effects.std_error[used]) ** 2)
    )

    weights, outcomes, exposures = (sums[:, used[strata.followed]] for sums in (weights, outcomes, exposures))
    residuals = difference(outcomes - effects.slope[used, None] * exposures, weights)
    known, egos = ~np.isnan(residuals), effects.egos[used].sum(axis=1)
    if not known.any(axis=0).all():
        note = (
            "No replay holds both variants of a supported stratum, so there is no interval: raise `replays`."
        )
        return Impact(estimate, analytic_margin=analytic, note=note)
    # A replay that empties a variant of a stratum adds nothing for it, so the others count for more.
    scale = np.sqrt(len(known) / known.sum(axis=0)) / effects.contrast[used]
    parts = np.nan_to_num(residuals) * (scale * shares * effects.full[used])
    # To test another value, each stratum takes the share of the gap that it typically has in the error.
    overall = parts.sum(axis=1)
    error_shares = divide(np.sum(parts * overall[:, None], axis=0), np.sum(overall**2), 0.0)
    # As far as the tested value does not set a stratum's effect, fitting it has used up a degree of freedom.
    residual_noise = np.sum(parts * np.sqrt(1 + np.clip(1 - error_shares, 0, 1) / (egos - 2)), axis=1)
    exposure_noise = np.sum(np.nan_to_num(difference(exposures, weights)) * (scale * error_shares), axis=1)
    fit = invert(
        Contrast(estimate, residual_noise + estimate * exposure_noise), Contrast(1.0, exposure_noise), alpha
    )
    analytic = math.nan if math.isnan(fit.std_error) else analytic
    return Impact(estimate, fit.std_error, fit.low, fit.high, analytic, " ".join(fit.notes) or None)


THIN = 30
"""A stratum is thin with fewer egos than this in either variant."""

RESAMPLES = 1000


def bootstrap_interval(
    strata: Strata,
    effects: StratumEffects,
    assignment: Assignment,
    values: Values,
    exposure: Floats,
    *,
    alpha: float,
    seed: int,
) -> tuple[float, float]:
    """Gives a percentile interval. Thin strata are resampled within each variant, and the rest are taken as normal."""
    generator = np.random.default_rng(seed)
    thin = effects.supported & (effects.egos.min(axis=1) < THIN)
    thick = effects.supported & ~thin
    weights, effect = effects.weights, effects.effect
    deviation = np.sqrt(np.sum((weights * effects.std_error)[thick] ** 2))
    estimates = np.sum((weights * effect)[thick]) + deviation * generator.standard_normal(RESAMPLES)

    members = assignment.members
    slots = 2 * strata.of_ego[members] + assignment.variants
    order = members[np.argsort(slots, kind="stable")]
    starts = np.concatenate([[0], np.cumsum(effects.egos.ravel())])
    columns = np.column_stack([values.centred, values.weight * exposure, values.weight])
    for stratum in np.flatnonzero(thin):
        means = []
        for slot in (2 * stratum + CONTROL, 2 * stratum + TREATMENT):
            rows = columns[order[starts[slot] : starts[slot + 1]]]
            sums = rows[generator.integers(len(rows), size=(len(rows), RESAMPLES))].sum(axis=0)
            means.append(divide(sums[:, :2], sums[:, 2:]))
        outcome, contrast = (means[TREATMENT] - means[CONTROL]).T
        resampled = divide(outcome, contrast) * effects.full[stratum]
        estimates += weights[stratum] * np.where(np.isnan(resampled), effect[stratum], resampled)
    low, high = np.quantile(estimates, [alpha / 2, 1 - alpha / 2])
    return float(low), float(high)


@dataclass(frozen=True)
class Scenario:
    """Holds the total effect under one assumption about who is affected."""

    total: float
    description: str


def totals(effects: StratumEffects, affected: Floats, affected_name: str) -> list[Scenario]:
    """Gives the total effect on a narrow, the usual and a wide population. `affected` counts egos by stratum."""
    used = effects.supported
    effect, population = effects.effect[used], effects.mass[used]
    supported = float(np.sum(effect * population))
    return [
        Scenario(
            float(np.sum(effect * affected[used])),
            f"Only {affected_name} in the supported strata gain or lose",
        ),
        Scenario(supported, "Every ego in the supported strata gains or loses"),
        Scenario(
            supported * float(effects.mass.sum() / population.sum()),
            "The unsupported strata gain or lose as much per ego as the rest",
        ),
    ]


def bounds(
    own: list[Scenario], downstream: list[Scenario] | None, name: str | None
) -> tuple[Scenario, Scenario]:
    """Finds the lowest and the highest total, with and without that of the downstream metric called `name`."""
    scenarios = [Scenario(scenario.total, f"{scenario.description}.") for scenario in own]
    if downstream is not None:
        scenarios += [
            Scenario(
                scenario.total + added.total, f"{scenario.description}, and the effect on {name} is added."
            )
            for scenario, added in zip(own, downstream, strict=True)
        ]
    return min(scenarios, key=lambda scenario: scenario.total), max(
        scenarios, key=lambda scenario: scenario.total
    )
