"""Whether the lift that `power` promises is found, and how often the paper's estimators find the same lift."""

from egocluster.analysis.power import PowerRow, power
from egocluster.analysis.results import EffectRow
from egocluster.analysis.settings import Settings
from validation import changes
from validation.changes import UNTOUCHED
from validation.claims import Figure, Figures, rate, rejects
from validation.logs import AMOUNT, Log
from validation.trials import summed, trials


def detection(log: Log, draws: int) -> Figures:
    """Treated alters' interactions grow by `mde_rollout`, which knows only the days before the start."""
    population, metrics = log.population(), (summed(AMOUNT), summed(UNTOUCHED))
    planned = power(population, Settings(metrics=metrics[:1], replays=256), population.design.rules.iterations)
    [lift] = (row.figures.mde_rollout for row in planned.of(PowerRow) if row.is_selected)
    if lift is None:
        return {"`mde_rollout`": Figure("none")}
    found: dict[tuple[str, str], list[bool]] = {}
    for trial in trials(log, population, draws):
        for row in trial.analyze(changes.larger(trial, lift), metrics[:1], ["differences"]).of(EffectRow):
            found.setdefault((row.effect.estimator, row.effect.adjustment), []).append(rejects(row.effect.p_value))
    return {"`mde_rollout`": Figure(lift, form=".1%"), **{" ".join(k): rate(v) for k, v in found.items()}}
