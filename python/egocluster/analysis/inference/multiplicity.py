"""Keep the chance of any false finding at alpha, however many metrics there are."""

import math
from collections.abc import Mapping, Sequence
from typing import TypeVar

from egocluster.errors import InputError

Name = TypeVar("Name")

MOST_REPLAYS = 100_000


def holm(p_values: Mapping[Name, float]) -> dict[Name, float]:
    """Holm's step-down adjustment, which holds under any dependence between the metrics."""
    adjusted, highest = {}, 0.0
    for rank, name in enumerate(sorted(p_values, key=p_values.__getitem__)):
        highest = max(highest, min(1.0, (len(p_values) - rank) * p_values[name]))
        adjusted[name] = highest
    return adjusted


def holm_adjusted(p_values: Sequence[float | None]) -> list[float | None]:
    """The same for a list, in which None stands for a test that could not be made."""
    adjusted = holm({place: p_value for place, p_value in enumerate(p_values) if p_value is not None})
    return [adjusted.get(place) for place in range(len(p_values))]


def enough_replays(asked: int, metrics: int, alpha: float) -> int:
    """`asked`, unless no adjusted p-value could then reach `alpha`: in that case twice what it would take."""
    if metrics * (1 / (1 + asked)) <= alpha:
        return asked
    least = math.ceil(metrics / alpha)
    if least > MOST_REPLAYS:
        raise InputError(
            f"{metrics} metric(s) at alpha {alpha:g} need {least:,} replays, and the limit is {MOST_REPLAYS:,}. "
            "Raise alpha, or name fewer in `metrics`."
        )
    return min(2 * least, MOST_REPLAYS)
