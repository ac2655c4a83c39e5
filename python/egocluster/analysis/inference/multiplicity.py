"""Keeps the chance of any false finding at alpha, however many metrics there are."""

import math
from collections.abc import Mapping, Sequence
from typing import TypeVar

from egocluster.errors import InputError

Name = TypeVar("Name")

MOST_REPLAYS = 100_000


def holm(p_values: Mapping[Name, float]) -> dict[Name, float]:
    """Adjusts p-values by Holm's step-down method, which holds under any dependence between the metrics."""
    adjusted, highest = {}, 0.0
    for rank, name in enumerate(sorted(p_values, key=p_values.__getitem__)):
        highest = max(highest, min(1.0, (len(p_values) - rank) * p_values[name]))
        adjusted[name] = highest
    return adjusted


def holm_adjusted(p_values: Sequence[float | None]) -> list[float | None]:
    """Applies `holm` to a list, in which None stands for a test that could not be made."""
    adjusted = holm({place: p_value for place, p_value in enumerate(p_values) if p_value is not None})
    return [adjusted.get(place) for place in range(len(p_values))]


def enough_replays(asked: int, metrics: int, alpha: float) -> int:
    """Says how many replays to make.

    That is `asked`, unless no adjusted p-value could then reach `alpha`. In that case it is twice what that would
    take.
    """
    if metrics * (1 / (1 + asked)) <= alpha:
        return asked
    least = math.ceil(metrics / alpha)
    if least > MOST_REPLAYS:
        raise InputError(
            f"{metrics} metric(s) at alpha {alpha:g} need {least:,} replays, and the limit is {MOST_REPLAYS:,}. "
            "Raise alpha, or name fewer in `metrics`."
        )
    return min(2 * least, MOST_REPLAYS)
