"""What an effect means for the decision."""

from collections.abc import Sequence

from egocluster.analysis.data import Reach
from egocluster.analysis.inference.contrasts import CONSTANT
from egocluster.analysis.inference.daily_looks import daily_effects, final_alpha, single_effect
from egocluster.analysis.results import Effect, Finding
from egocluster.analysis.rollout.estimate import Estimate
from egocluster.analysis.settings import Metric, Settings

TOLERANCE = 0.05
"""The harm that a guardrail must rule out, unless it has a `tolerance` of its own."""


def shared_alpha(metric: Metric, settings: Settings, variants: int) -> float:
    """Metrics of one role, and the variants, share alpha equally."""
    return settings.alpha / (variants * sum(other.role == metric.role for other in settings.metrics))


def judged_effect(
    estimate: Estimate, by_day: Sequence[Estimate], reach: Reach, horizon: int, alpha: float
) -> Effect:
    """Gives the effect with an interval that allows for a look on every day.

    `by_day` is empty for a metric with no series.
    """
    if reach.is_final:
        return estimate.effect(final_alpha(by_day, reach.days, horizon, alpha))
    if by_day:
        return daily_effects(by_day, horizon, alpha)[-1]
    return single_effect(estimate, max(reach.days, 1), horizon, alpha)


def finding(metric: Metric, effect: Effect) -> Finding:
    """Says whether the metric is better, worse, safe (a guardrail that rules out harm) or unclear."""
    has_risen = any(end is not None and end > 0 for end in (effect.ci_low, effect.relative_ci_low))
    has_fallen = any(end is not None and end < 0 for end in (effect.ci_high, effect.relative_ci_high))
    is_better, is_worse = (has_risen, has_fallen) if metric.direction == "up" else (has_fallen, has_risen)
    worst = effect.relative_ci_low if metric.direction == "up" else effect.relative_ci_high
    is_tolerable = effect.note == CONSTANT or (
        worst is not None and abs(worst) < (metric.tolerance or TOLERANCE)
    )
    if is_better:
        word = "better"
    elif metric.role == "guardrail" and is_tolerable and (metric.tolerance or not is_worse):
        word = "safe"
    else:
        word = "worse" if is_worse else "unclear"
    return Finding(word, effect.relative_ci_low, effect.relative_ci_high)
