"""Applies the paper's estimators to one experiment, for the mart `effects` and the site-wide marts."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import chain, product
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from egocluster.analysis.arrays import Flags, Floats, Ints, divide, finite
from egocluster.analysis.inference.assignment import Assignment, Redraws
from egocluster.analysis.metrics import Values, covariate_values
from egocluster.analysis.paper import site_wide
from egocluster.analysis.paper.differences import NAIVE, estimate_effects, paper_divisor, with_holm
from egocluster.analysis.paper.site_wide import Impact, Site, StratifiedEstimate, methods_of
from egocluster.analysis.paper.strata import Strata
from egocluster.analysis.replays import in_this_process, site_wide_strata
from egocluster.analysis.results import Coverage, Effect, EffectRow, ImpactRow, Row, Subject, Total
from egocluster.analysis.settings import Metric
from egocluster.analysis.study import Study
from egocluster.errors import InputError
from egocluster.graph.draws import seeded_arms
from egocluster.graph.replay import Replayer
from egocluster.graph.results import StoredReplays

MOST_QUIET = 0.05
"""If a larger share of the egos had no interaction in the experiment, no lift or total is given."""
NO_TOTAL = "A ratio has no total."


@dataclass(frozen=True)
class StratumRow:
    table: ClassVar[str] = "site_wide_strata"

    metric: str
    stratum: str
    population_egos: int
    control_egos: int
    treatment_egos: int
    population_share: float | None
    weight_share: float | None
    mean_network_size: float | None
    difference: float | None
    std_error: float | None
    share_contrast: float | None
    alter_contrast: float | None
    corrected_effect: float | None
    corrected_std_error: float | None
    per_alter_effect: float | None
    supports_paper: bool
    supports_corrected: bool
    supports_per_alter: bool
    note: str | None


@dataclass(frozen=True)
class SensitivityRow:
    table: ClassVar[str] = "site_wide_sensitivity"

    metric: str
    kind: str
    scenario: str
    effect: Effect
    total: Total
    unsupported_share: float
    unsupported_weight_share: float
    shift: float | None = None
    feature: str | None = None
    supported_egos: int | None = None


@dataclass(frozen=True, eq=False)
class Variants:
    """Holds the egos of control and of the first other variant.

    Their exposure is measured on the graph that the setting `exposure_graph` names.
    """

    study: Study

    @cached_property
    def assignment(self) -> Assignment:
        launch, (share, alters, _) = self.study.launch, self._exposure
        units = launch.population.design.leaders.astype(np.int64)
        return Assignment(units, launch.ego_arms == 1, launch.is_kept, share, alters)

    @property
    def network_size(self) -> Floats:
        return self._exposure[2]

    @cached_property
    def redraws(self) -> Redraws:
        population, kept = self.study.population, self.study.replays.kept
        design = population.design

        def sides(numbers: range) -> Ints:
            arms = seeded_arms(population.seed(), numbers, design.n_units, design.rules.shares)[
                :, design.units
            ]
            stays = kept.words(numbers)
            return np.stack([stays & ~np.bitwise_or.reduce(arms), stays & arms[0]])

        return Redraws(len(kept), sides)

    @cached_property
    def why_differences_mislead(self) -> str | None:
        """Explains why the paper's estimators do not apply, or gives None if they do.

        They need two variants whose egos are alike, with all of their alters served.
        """
        rules = self.study.population.design.rules
        if rules.randomise == "alters":
            reason = "take egos that have a variant"
        elif len(rules.shares) > 2:
            reason = "take two variants"
        elif not rules.is_even_split and self.study.draw_decides_who_stays:
            reason = "take equal shares, or pruning that is blind to the draw"
        elif any(traffic < 1 for _, traffic in self.study.observations.phases):
            reason = "take full traffic throughout"
        else:
            return None
        return f"The differences between variants {reason}. Use the estimator rollout."

    @cached_property
    def why_lifts_mislead(self) -> str | None:
        """Explains why there can be no lift or total, or gives None if there can.

        An effect per unit of later exposure is that of the active egos, and a level or a total is that of all egos.
        """
        is_kept = self.assignment.inside
        quiet = float(np.mean(self.network_size[is_kept] == 0)) if is_kept.any() else 0
        if quiet <= MOST_QUIET:
            return None
        return (
            f"{quiet:.0%} of these egos had no interaction in the experiment, and the estimate is the effect on the "
            "others. So it gives no lift or total: use the estimator rollout."
        )

    def paper_divisor(self) -> float:
        """Works out the paper's divisor. It is always taken on the design's graph, as in the paper."""
        graph, assignment = self.study.population.graph, self.assignment
        is_lost = self._edge_arms != self.study.launch.ego_arms[graph.egos]
        losses = np.bincount(graph.egos, graph.micros * is_lost, graph.n_egos).astype(np.float64)
        control, treatment = divide(
            assignment.sums(losses), assignment.sums(graph.totals.astype(np.float64))
        ).tolist()
        mean_size = float(
            divide(assignment.sums(graph.sizes.astype(np.float64)).sum(), len(assignment.members))
        )
        return paper_divisor(mean_size, treatment, control)

    @cached_property
    def _edge_arms(self) -> NDArray[np.int8]:
        graph = self.study.population.graph
        return self.study.launch.arms_of(graph.alter_keys).astype(np.int8)[graph.alters]

    @cached_property
    def _exposure(self) -> tuple[Floats, Floats, Floats]:
        """Gives each ego's treated share, its number of treated alters, and its number of alters."""
        study, graph = self.study, self.study.population.graph
        if study.settings.exposure_graph == "design":
            is_treated = self._edge_arms > 0
            weight, alters = (
                np.bincount(graph.egos, values, graph.n_egos)
                for values in (graph.micros * is_treated, is_treated)
            )
            return weight / graph.denominators, alters.astype(np.float64), graph.sizes.astype(np.float64)
        later, pairs = study.later_graph, study.observations.pairs
        if not later.n_alters:
            raise InputError(
                "exposure_graph is since_start, which needs starts_at (or as_of) and interactions of these egos with "
                "times from then on. Give the later interactions, or set exposure_graph to design."
            )
        treated = pairs.graph(study.population, pairs.micros * (pairs.arms > 0))
        return (
            divide(treated.totals, later.totals, 0.0),
            treated.sizes.astype(np.float64),
            later.sizes.astype(np.float64),
        )


def difference_rows(study: Study) -> list[Row]:
    """Estimates the four differences between the variants, for each metric, with and without the baseline."""
    variants, population, settings = Variants(study), study.population, study.settings
    by_replay = study.draw_decides_who_stays
    problem = variants.why_differences_mislead or (study.why_replays_do_not_apply if by_replay else None)
    divisor, by_metric = variants.paper_divisor(), {}
    for metric in settings.metrics_of("ego"):
        values = study.values(metric)
        effects = estimate_effects(
            variants.assignment,
            variants.redraws,
            replace(values, problem=problem or values.problem),
            covariate_values(
                metric,
                population.baseline.latest,
                drawn=population.is_drawn,
                missing_is_zero=settings.missing_is_zero,
            ),
            paper=divisor,
            by_replay=by_replay,
            alpha=settings.alpha,
        )
        by_metric[metric.name] = [_without_lift(effect, variants.why_lifts_mislead) for effect in effects]

    def kept_egos(arm: int) -> int | None:
        return (
            int(np.sum(study.launch.ego_arms[study.launch.is_kept] == arm))
            if population.is_clustered
            else None
        )

    return [
        EffectRow(
            Subject(
                metric.name, variant, settings.alpha, data_through=study.subject(metric, variant).data_through
            ),
            effect,
            control_egos=kept_egos(0),
            treatment_egos=kept_egos(arm),
        )
        for metric, effects in zip(settings.metrics_of("ego"), with_holm(by_metric).values(), strict=True)
        for arm, variant in enumerate(population.variants, 1)
        for effect in effects
    ]


def _without_lift(effect: Effect, why: str | None) -> Effect:
    if why is None or effect.estimate is None or effect.estimator == NAIVE.name:
        return effect
    return replace(effect, relative_lift=None, relative_ci_low=None, relative_ci_high=None).with_note(why)


def site_wide_rows(study: Study) -> list[Row]:
    """Estimates the site-wide impact by three methods, with the strata behind it and its sensitivity to them."""
    return list(_SiteWideRows(Variants(study)).all())


class _SiteWideRows:
    def __init__(self, variants: Variants) -> None:
        study = self._study = variants.study
        self._variants, self._layout = variants, site_wide_strata(study.population, study.settings)
        self._weight = study.population.graph.totals.astype(np.float64)
        assignment, replays = variants.assignment, self._replays()
        self._methods = methods_of(
            assignment, variants.network_size, replays.cell_shares, replays.cell_alters
        )
        self._site = Site(
            assignment,
            variants.redraws,
            self._layout.cells,
            replays.cell_egos,
            study.settings.min_stratum_egos,
            study.settings.alpha,
        )

    def all(self) -> Iterator[Row]:
        study, corrected = self._study, {}
        metrics = study.settings.metrics_of("ego")
        problem = self._variants.why_differences_mislead or study.why_replays_do_not_apply
        for metric in metrics:
            values = study.values(metric)
            values = replace(values, problem=problem or values.problem)
            estimate_impact = self._site.estimator_for(values, list(self._methods.values()))
            by_method = {
                name: estimate_impact(self._layout.full, method) for name, method in self._methods.items()
            }
            corrected[metric.name] = by_method["corrected"]
            for variant, (method, stratified) in product(study.population.variants, by_method.items()):
                yield self._impact_row(
                    Subject(metric.name, variant, study.settings.alpha), method, stratified, values
                )
            yield from self._stratum_rows(metric, by_method, values.problem)
            for feature, strata in [*self._layout.without_feature.items(), (None, self._layout.without_size)]:
                stratified = estimate_impact(strata, self._methods["corrected"])
                effect, total, egos = self._summary(stratified, values.is_ratio)
                scenario = "without_size" if feature is None else f"without_feature:{feature}"
                shift = _shift(effect.estimate, corrected[metric.name].impact)
                yield SensitivityRow(
                    metric.name,
                    "ablation",
                    scenario,
                    effect,
                    total,
                    *self._unsupported(stratified),
                    shift,
                    feature,
                    egos,
                )
        for metric in metrics:
            yield from self._bound_rows(metric, corrected)

    def _replays(self) -> StoredReplays:
        """Gives the replays, with their exposure summed on the same graph as the real draw's."""
        study = self._study
        if study.settings.exposure_graph == "design":
            return study.replays
        cells = self._layout.cells.astype(np.int32)
        replayer = replace(
            study.population.replayer, second=study.later_graph, cells=cells, cells_on_second=True
        )
        blocks = in_this_process(
            partial(Replayer.stored, earlier=study.replays), replayer, len(study.replays.kept)
        )
        return StoredReplays.concatenate(list(chain.from_iterable(blocks)))

    def _summary(self, stratified: StratifiedEstimate, is_ratio: bool) -> tuple[Effect, Total, int]:
        """Gives the mean effect, its total, and the number of egos that they speak for."""
        impact, egos = (
            stratified.impact,
            int(stratified.strata.population[stratified.effects.supported].sum()),
        )
        no_total = NO_TOTAL if is_ratio else self._variants.why_lifts_mislead
        effect = _effect(
            impact.note, *map(finite, (impact.estimate, impact.std_error, impact.low, impact.high))
        )
        return effect.with_note(no_total), Total() if no_total else Total.of(effect, egos), egos

    def _shares(self, egos: Flags) -> tuple[float, float]:
        """Gives these egos' share of the population, and of its weight."""
        return float(egos.mean()), min(float(self._weight[egos].sum() / self._weight.sum()), 1.0)

    def _unsupported(self, stratified: StratifiedEstimate) -> tuple[float, float]:
        return self._shares(~stratified.effects.supported[stratified.strata.of_ego])

    def _impact_row(
        self, subject: Subject, method: str, stratified: StratifiedEstimate, values: Values
    ) -> ImpactRow:
        impact, assignment = stratified.impact, self._variants.assignment
        effect, total, egos = self._summary(stratified, values.is_ratio)
        strata = (len(stratified.strata.population), int(stratified.effects.supported.sum()))
        coverage = Coverage(
            len(self._weight), egos, *self._unsupported(stratified), *self._shares(~assignment.drawn), *strata
        )
        analytic = (
            finite(impact.estimate - impact.analytic_margin),
            finite(impact.estimate + impact.analytic_margin),
        )
        if analytic[0] is None:
            return ImpactRow(subject, method, effect, total, coverage)
        low, high = site_wide.bootstrap_interval(
            stratified.strata,
            stratified.effects,
            assignment,
            values,
            self._methods[method].exposure,
            alpha=subject.alpha,
            seed=self._study.population.seed("bootstrap"),
        )
        return ImpactRow(subject, method, effect, total, coverage, *analytic, finite(low), finite(high))

    def _stratum_rows(
        self, metric: Metric, by_method: dict[str, StratifiedEstimate], problem: str | None
    ) -> Iterator[StratumRow]:
        strata, effects = (
            self._layout.full,
            {name: stratified.effects for name, stratified in by_method.items()},
        )
        paper, corrected, per_alter = effects["paper"], effects["corrected"], effects["per_alter"]
        numbers = {
            "population_share": strata.population / len(self._weight),
            "weight_share": strata.sums(self._weight) / self._weight.sum(),
            "mean_network_size": strata.sums(self._variants.network_size) / strata.population,
            "difference": np.where(problem is None, paper.difference, np.nan),
            "std_error": np.where(problem is None, paper.std_error, np.nan),
            "share_contrast": corrected.contrast,
            "alter_contrast": per_alter.contrast,
            "corrected_effect": np.where(corrected.supported, corrected.effect, np.nan),
            "corrected_std_error": np.where(corrected.supported, corrected.std_error, np.nan),
            "per_alter_effect": np.where(per_alter.supported, per_alter.effect, np.nan),
        }
        for stratum, label in enumerate(self._layout.labels()):
            control, treatment = paper.egos[stratum].tolist()
            trimmed = [name for name, effect in effects.items() if not effect.supported[stratum]]
            yield StratumRow(
                metric.name,
                label,
                int(strata.population[stratum]),
                control,
                treatment,
                **{name: finite(column[stratum]) for name, column in numbers.items()},
                supports_paper="paper" not in trimmed,
                supports_corrected="corrected" not in trimmed,
                supports_per_alter="per_alter" not in trimmed,
                note=problem
                or self._why_trimmed(trimmed, min(control, treatment), paper.difference[stratum]),
            )

    def _why_trimmed(self, methods: list[str], egos: int, difference: float) -> str | None:
        if not methods:
            return None
        if egos < self._site.min_egos:
            return f"Trimmed: a variant has fewer than {self._site.min_egos} egos in the experiment."
        if np.isnan(difference):
            return "Trimmed: the denominator adds up to zero in a variant."
        if "paper" in methods:
            return "Trimmed: there are too many strata to follow this one. Use fewer or coarser `features`."
        return f"Trimmed for {' and '.join(methods)}: the contrast in exposure is too unsteady."

    def _bound_rows(
        self, metric: Metric, corrected: dict[str, StratifiedEstimate]
    ) -> Iterator[SensitivityRow]:
        own = corrected[metric.name]
        no_total = NO_TOTAL if metric.denominator is not None else self._variants.why_lifts_mislead
        if no_total or np.isnan(own.impact.estimate):
            for scenario in ("low", "high"):
                yield SensitivityRow(
                    metric.name,
                    "bound",
                    scenario,
                    _effect(no_total or own.impact.note),
                    Total(),
                    *self._unsupported(own),
                )
            return
        affected = self._affected_by_stratum(own.strata)
        downstream = (
            None
            if metric.downstream is None
            else site_wide.totals(corrected[metric.downstream].effects, *affected)
        )
        bounds = site_wide.bounds(site_wide.totals(own.effects, *affected), downstream, metric.downstream)
        for scenario, bound in zip(("low", "high"), bounds, strict=True):
            effect = _effect(bound.description, finite(bound.total / len(self._weight)))
            shift = _shift(effect.estimate, own.impact)
            yield SensitivityRow(
                metric.name,
                "bound",
                scenario,
                effect,
                Total(finite(bound.total)),
                *self._unsupported(own),
                shift,
            )

    def _affected_by_stratum(self, strata: Strata) -> tuple[Floats, str]:
        is_affected = self._study.observations.is_affected
        if is_affected is None:
            return strata.sums(
                self._variants.assignment.inside.astype(np.float64)
            ), "the experiment's own egos"
        return strata.sums(is_affected.astype(np.float64)), "the affected egos"


def _effect(
    note: str | None,
    estimate: float | None = None,
    error: float | None = None,
    low: float | None = None,
    high: float | None = None,
) -> Effect:
    return Effect("strata", "none", "replay", estimate, error, low, high, note=note)


def _shift(estimate: float | None, corrected: Impact) -> float | None:
    return None if estimate is None else finite(estimate - corrected.estimate)
