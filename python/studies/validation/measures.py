"""Plant effects in each trial, and record what the product's own functions make of them."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from egocluster.graph.design import Design
from egocluster.graph.draws import seed_of
from egocluster.graph.replay import Replayer
from egocluster.stats import t_test
from egocluster.stats.arrays import Flags, Floats
from egocluster.stats.contrasts import Contrast
from egocluster.stats.fit import Fit
from egocluster.stats.metrics import Values
from egocluster.stats.power import detectable
from egocluster.stats.site_wide import methods_of, weigh
from egocluster.stats.stratum_effects import steady_strata, stratum_effects
from studies.validation.designs import Recipe
from studies.validation.markets import Market
from studies.validation.trials import MIN_EGOS, REPLAYS, Trial, Trials

ALPHA, POWER = 0.05, 0.8
EFFECT = 1.0
"""The planted effect of full exposure, in standard deviations of the outcome."""

Record = dict[str, float]
Measures = dict[str, Floats]
"""Each measure, with one value for each draw; NaN where a draw has none."""


class Study:
    def __init__(self, market: Market, recipe: Recipe) -> None:
        self.trials = Trials(market, recipe)
        self.per_alter = EFFECT / float(np.median(market.graph.sizes))
        self.by_stratum = np.random.default_rng(0).uniform(
            0, 2 * EFFECT, len(self.trials.layout.full.population)
        )
        self._mdes = {"mde": _mde(market, self.trials.design)}
        if market.earlier is not None:
            self._mdes["backtest_mde"] = _mde(market.earlier, recipe.design(market.earlier))
        self._moments = t_test.moments(Values.of(market.outcome)).T.copy()
        self._steady: dict[str, Flags] = {}
        self._pool: object = None

    def run(self, draws: int) -> Measures:
        return _collect(self.effects(trial) | self.site_wide(trial) for trial in self.trials.first(draws))

    def effects(self, trial: Trial) -> Record:
        inference, (outcome, baseline, share, alters) = trial.contrasts(
            trial.outcome, trial.baseline, trial.share, trial.alters
        )

        def fit(effect: float, exposure: Contrast, covariate: Contrast | None = None) -> Fit:
            return inference.fit(outcome.less(exposure, -effect), exposure, covariate, ALPHA)

        moments = np.column_stack([trial.experiment.sums(column) for column in self._moments])
        record: Record = {
            "false_positives": fit(0, share).p_value <= ALPHA,
            "t_test": float(t_test.p_values(moments)) <= ALPHA,
        }
        for name, mde in self._mdes.items():
            record |= {name: mde, f"found_at_{name}": fit(mde, share).p_value <= ALPHA}
        record |= _judged("full_exposure", fit(EFFECT, share), EFFECT)
        record |= _judged("cuped", fit(EFFECT, share, baseline), EFFECT)
        return record | _judged("per_alter", fit(self.per_alter, alters), self.per_alter)

    def site_wide(self, trial: Trial) -> Record:
        strata, pool, record = self.trials.layout.full, trial.pool, {}
        sizes = self.trials.market.graph.sizes.astype(np.float64)
        methods = methods_of(trial.experiment, sizes, pool.cell_shares, pool.cell_alters)
        if pool is not self._pool:
            self._steady = {name: steady_strata(strata, one, pool.cell_egos) for name, one in methods.items()}
            self._pool = pool
        for name, slopes, exposure in (
            ("corrected", self.by_stratum, trial.share),
            ("per_alter", np.full(len(self.by_stratum), self.per_alter), trial.alters),
        ):
            method, planted = methods[name], slopes[strata.of_ego]
            values = Values(trial.outcome.values + planted * exposure.values, trial.egos.values, 0.0, False)
            effects = stratum_effects(strata, trial.experiment, values, method, self._steady[name], MIN_EGOS)
            replayed = trial.outcome.by_stratum + slopes[strata.followed, None] * exposure.by_stratum
            impact = weigh(strata, effects, trial.egos.by_stratum, replayed, exposure.by_stratum, ALPHA)
            supported = effects.supported[strata.of_ego]
            truth = (planted * method.full)[supported].mean() if supported.any() else np.nan
            record[f"site_{name}_estimate"] = impact.estimate
            record[f"site_{name}_low"] = impact.low
            record[f"site_{name}_covers"] = impact.low <= truth <= impact.high
            record[f"site_{name}_analytic"] = abs(impact.estimate - truth) <= impact.analytic_margin
            record[f"site_{name}_unbounded"] = np.isinf(impact.high - impact.low)
            record[f"site_{name}_unsupported"] = 1 - supported.mean()
        return record


def since_start(market: Market, recipe: Recipe, draws: int) -> Measures:
    """Plant an effect through the later edges, and analyse it with exposure on each of the two graphs."""

    def record(later: Trial, designed: Trial) -> Record:
        inference, (outcome, truth, assumed) = later.contrasts(later.outcome, later.share, designed.share)
        planted = outcome.less(truth, -EFFECT)
        right = _judged("since_start", inference.fit(planted, truth, None, ALPHA), EFFECT)
        return right | _judged("design", inference.fit(planted, assumed, None, ALPHA), EFFECT)

    same_draws = (Trials(market, recipe, since_start=flag).first(draws) for flag in (True, False))
    return _collect(map(record, *same_draws))


def _judged(name: str, fit: Fit, truth: float) -> Record:
    return {
        f"{name}_covers": fit.low <= truth <= fit.high,
        f"{name}_recovery": fit.estimate / truth,
        f"{name}_std_error": fit.std_error,
        f"{name}_unbounded": np.isinf(fit.high - fit.low),
    }


def _collect(records: Iterable[Record]) -> Measures:
    lists = defaultdict(list)
    for record in records:
        for name, value in record.items():
            lists[name].append(value)
    return {name: np.array(values, np.float64) for name, values in lists.items()}


def _mde(market: Market, design: Design) -> float:
    """What `power` reports with the market's outcome as the baseline, from replays of its own."""
    replays = Replayer(design, seed_of(market.name, "power")).run(range(REPLAYS))
    values = Values.of(market.outcome)
    sums, contrast = (
        replays.at_selected(replays.sums(t_test.moments(values))),
        replays.at_selected(replays.contrast),
    )
    return detectable(sums, contrast, values.centre, alpha=ALPHA, power=POWER).mde or np.nan
