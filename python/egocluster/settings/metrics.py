"""What the setting `metrics` may hold. macros/settings/metrics.sql has the same rules for dbt."""

import difflib
import math
from collections.abc import Iterator
from typing import Any

from egocluster.settings.setting import is_name

METRIC_CHOICES = {
    "aggregate": ("sum", "count", "any", "days_active", "distinct"),
    "side": ("ego", "alter"),
    "direction": ("up", "down"),
    "role": ("primary", "secondary", "guardrail"),
    "scale": ("relative", "absolute"),
}
METRIC_KEYS = {
    **dict.fromkeys(("name", "column", "numerator", "denominator", "downstream"), "a name"),
    **{key: " or ".join(choices) for key, choices in METRIC_CHOICES.items()},
    **dict.fromkeys(("cap_quantile", "tolerance"), "a number above 0 and at most 1"),
    **dict.fromkeys(("from_day", "to_day"), "a whole number from 1 to 3650"),
    "expected_lift": "a lift from -1 to 100 that is not 0, such as 0.05 for 5%",
    "events": "a model's or seed's name, or [source, table]",
    "where": "a mapping from up to 20 columns, each to a value, a list of up to 1000 values, or {min, max, not}",
}
"""Each key of a metric, with what it takes."""

FROM_EVENTS_KEYS = ("aggregate", "events", "where", "from_day", "to_day")
"""A metric that has any of these keys is cut from events."""


def metric_problems(metrics: list[Any]) -> Iterator[str]:
    """Yields a sentence for each thing that is wrong with the metrics."""
    names = [metric.get("name") for metric in metrics if isinstance(metric, dict)]
    for place, metric in enumerate(metrics, 1):
        if not isinstance(metric, dict) or "name" not in metric:
            yield (
                f"metric {place} must be {{name, column}}, {{name, numerator, denominator}} or {{name, aggregate}}."
            )
        else:
            yield from (f"the metric '{metric['name']}' {problem}" for problem in _problems(metric, names))


def _problems(metric: dict[Any, Any], names: list[Any]) -> Iterator[str]:
    for key, value in metric.items():
        if key not in METRIC_KEYS:
            [nearest] = difflib.get_close_matches(str(key).lower(), METRIC_KEYS, n=1, cutoff=0)
            yield f"has the unknown key '{key}'. The nearest known one is {nearest}, of {', '.join(METRIC_KEYS)}."
        elif not _allows(key, value):
            yield f"has {key}: {repr(value)[:80]}, which must be {METRIC_KEYS[key]}."
    parts = metric.keys() & {"column", "numerator", "denominator"}
    needs_column = metric.get("aggregate", "sum") in ("sum", "distinct")
    if parts not in ({"column"}, {"numerator", "denominator"}) and (parts or needs_column):
        yield "must be {name, column}, {name, numerator, denominator}, or a count such as {name, aggregate: count}."
    if names.count(metric["name"]) > 1:
        yield "is there twice. Give each metric a name of its own."
    if "downstream" in metric and not metric["name"] != metric["downstream"] in names:
        yield "must name another metric as its downstream."
    if (
        all(type(metric.get(key)) is int for key in ("from_day", "to_day"))
        and metric["from_day"] > metric["to_day"]
    ):
        yield "has a from_day after its to_day."


def _allows(key: str, value: Any) -> bool:
    match key:
        case "cap_quantile" | "tolerance":
            return type(value) in (int, float) and 0 < value <= 1
        case "expected_lift":
            return type(value) in (int, float) and -1 <= value <= 100 and value != 0
        case "from_day" | "to_day":
            return type(value) is int and 1 <= value <= 3650
        case "events":
            return all(map(is_name, value if isinstance(value, list) and len(value) == 2 else [value]))
        case "where":
            return (
                isinstance(value, dict)
                and len(value) <= 20
                and all(is_name(column) and _is_condition(condition) for column, condition in value.items())
            )
    return value in METRIC_CHOICES[key] if key in METRIC_CHOICES else is_name(value)


def _is_condition(condition: Any) -> bool:
    if not isinstance(condition, dict):
        return _are_values(condition)
    return bool(condition) and all(
        _are_values(value)
        if test == "not"
        else test in ("min", "max") and value is not None and _is_value(value)
        for test, value in condition.items()
    )


def _are_values(values: Any) -> bool:
    return (
        0 < len(values) <= 1000 and all(map(_is_value, values))
        if isinstance(values, list)
        else _is_value(values)
    )


def _is_value(value: Any) -> bool:
    if isinstance(value, str):
        return len(value) <= 1000 and "\0" not in value
    return value is None or (isinstance(value, int | float) and -math.inf < value < math.inf)
