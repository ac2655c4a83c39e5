"""Types what an analysis is asked to do. docs/settings.md and docs/metrics.md say what each field means to a user."""

import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict

from egocluster.errors import InputError

Scale = Literal["relative", "absolute"]

SUMS = ("sum", "count")
"""The aggregates whose value for an ego is the sum of its pairs' values."""


class Metric(BaseModel):
    """Defines a mean of `numerator` over egos or, given a `denominator`, the ratio of their two sums."""

    model_config = ConfigDict(frozen=True, coerce_numbers_to_str=True)

    name: str
    numerator: str
    """The name of a column of the outcomes or, for a metric from events, the key of a measure."""
    denominator: str | None = None
    is_from_events: bool = False
    is_sum_of_events: bool = False
    """Whether each of its measures is a sum or a count, so that `power` can expect it to be measured by pairs."""
    is_guessed: bool = False
    """Whether it was taken from a table's columns, because no metrics were declared."""
    side: Literal["ego", "alter"] = "ego"
    role: Literal["primary", "secondary", "guardrail"] = "primary"
    direction: Literal["up", "down"] = "up"
    tolerance: float | None = None
    scale: Scale | None = None
    cap_quantile: float | None = None
    downstream: str | None = None
    expected_lift: float | None = None
    from_day: int = 1
    to_day: int | None = None
    """The first and the last day that any of its measures counts."""

    def days_counted(self, days: int) -> int:
        """Says how many of an experiment's first `days` the metric counts."""
        return max(min(days, self.to_day or days) - self.from_day + 1, 0)

    def days_in_baseline(self, horizon: int) -> int:
        """Says how many days its baseline covers. The macro of the same name cuts it so."""
        days = (self.to_day or horizon) - self.from_day + 1
        return days if 0 < days < horizon else horizon

    @property
    def columns(self) -> tuple[str, ...]:
        return (self.numerator,) if self.denominator is None else (self.numerator, self.denominator)


class Settings(BaseModel):
    """Holds the settings of power and analysis. A test keeps their defaults equal to those in `egocluster.settings`."""

    model_config = ConfigDict(frozen=True)

    metrics: tuple[Metric, ...] = ()
    alpha: float = 0.05
    power: float = 0.8
    replays: int = 999
    segments: tuple[str, ...] = ()
    missing_outcome: Literal["error", "zero"] = "error"
    edges: Literal["responsive", "fixed"] = "responsive"
    exposure_graph: Literal["design", "since_start"] = "design"
    min_stratum_egos: int = 5
    compare_draws: int = 200
    switchback_period_days: int = 1
    switchback_carryover: float = 0.3

    @property
    def missing_is_zero(self) -> bool:
        return self.missing_outcome == "zero"

    def metrics_of(self, side: str) -> list[Metric]:
        return [metric for metric in self.metrics if metric.side == side]


def declared_metrics(entries: Sequence[Mapping[str, Any]]) -> tuple[Metric, ...]:
    """Parses the setting `metrics`. An entry from events must come with the keys of its `measures`."""
    usual_role = "secondary" if any(entry.get("role") == "primary" for entry in entries) else "primary"
    metrics = []
    for entry in entries:
        columns = entry.get("measures") or [
            entry[key] for key in ("column", "numerator", "denominator") if key in entry
        ]
        parts = dict(zip(("numerator", "denominator"), columns, strict=False))
        origin = {
            "is_from_events": bool(entry.get("measures")),
            "is_sum_of_events": are_sums(entry.get("measures")),
        }
        window = _window(entry.get("measures") or ())
        metrics.append(Metric(**{"role": usual_role, **entry, **parts, **origin, **window}))

    means = {metric.name for metric in metrics if metric.denominator is None and metric.side == "ego"}
    for metric in metrics:
        if metric.downstream is not None and (
            metric.denominator or metric.downstream not in means - {metric.name}
        ):
            raise InputError(
                f"Metric {metric.name!r} has downstream {metric.downstream!r}. Their totals are added, "
                "so name another metric in `metrics`, and let neither be a ratio."
            )
    return tuple(metrics)


def _window(measures: Sequence[str]) -> dict[str, int | None]:
    definitions = [json.loads(key) for key in measures]
    ends = [own.get("to_day") for own in definitions]
    return {
        "from_day": min((own.get("from_day", 1) for own in definitions), default=1),
        "to_day": max(ends) if ends and all(ends) else None,
    }


def are_sums(measures: Sequence[str | None] | None) -> bool:
    """Says whether there are any measures, given by their keys, and each is likely to be a sum over pairs."""
    return bool(measures) and all(
        key and json.loads(key)["aggregate"] in (*SUMS, "distinct") for key in measures or ()
    )


def guessed_metrics(columns: Iterable[tuple[str, str]], *, is_from_events: bool) -> tuple[Metric, ...]:
    """Makes the metrics when none are declared, from pairs of a name and the column or measure that it stands for."""
    return tuple(
        Metric(name=name, numerator=column, is_from_events=is_from_events, is_guessed=True)
        for name, column in columns
    )
