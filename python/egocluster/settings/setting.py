"""What a setting is, and the values that it takes. macros/settings/problems.sql has the same rules for dbt."""

import math
import re
from dataclasses import dataclass
from datetime import date
from typing import Any, Literal

Kind = Literal[
    "text",
    "column",
    "columns",
    "column_map",
    "label_map",
    "input",
    "time",
    "dates",
    "boolean",
    "choice",
    "integer",
    "integers",
    "number",
    "metrics",
    "note",
    "registry",
    "variants",
]

_TIME = re.compile(
    r"([12][0-9]{3}-[0-9]{2}-[0-9]{2})([T ]([01][0-9]|2[0-3]):[0-5][0-9](:[0-5][0-9]([.][0-9]{1,6})?)?"
    r" ?(Z|UTC|[+-][01][0-9](:?[0-5][0-9])?)?)?"
)
# fmt: off
_EGO = {"ego_id": (
    "ego", "seller", "merchant", "vendor", "store", "shop", "restaurant", "host", "creator", "author", "provider",
    "supplier", "driver",
)}
_ALTER = {"alter_id": (
    "alter", "buyer", "customer", "user", "visitor", "subject", "unit", "context", "member", "viewer", "guest",
    "account", "anonymous", "stable",
)}
_VARIANT = {"variant": (
    "variant", "variation", "experimentgroup", "group", "arm", "treatment", "bucket", "value", "enabled",
)}
_EXPERIMENT = {"experiment_id": ("experiment", "featureflag", "featurekey", "flagkey", "flagname", "testname", "key")}
_TIMES = ("createdat", "orderedat", "creationdate", "timestamp")
# fmt: on
_SERVED = {**_ALTER, **_VARIANT, "served_at": _TIMES, **_EXPERIMENT}
INPUT_COLUMNS: dict[str, dict[str, tuple[str, ...]]] = {
    "interactions": {**_EGO, **_ALTER, "weight": (), "occurred_at": _TIMES},
    "events": {**_EGO, **_ALTER, "occurred_at": _TIMES},
    "egos": {**_EGO, "eligible": ()},
    "alters": {**_ALTER, "eligible": ()},
    "assignments": {**_EGO, "experiment_id": (), **_VARIANT},
    "alter_assignments": {**_SERVED, "stratum": ()},
    "served": _SERVED,
    "baseline": {**_EGO, "experiment_id": ()},
    "outcomes": {**_EGO, "experiment_id": ()},
}
"""Our names for the columns of each input, which the setting `columns` can map to others.

Each has what other tools call it, likeliest first, and without any closing id, key or name. Those are never read
unasked: an error suggests them.
"""


@dataclass(frozen=True)
class Setting:
    group: Literal["experiment", "input", "design", "launch", "analysis", "command"]
    """Launch freezes the group "design", and dbt never sees the group "command"."""
    kind: Kind
    default: Any
    meaning: str
    min: float | None = None
    above: float | None = None
    max: float | None = None
    below: float | None = None
    choices: tuple[str, ...] | None = None
    released: Any = None
    """For a design setting that is newer than ledger format 1: the value that stands for the behaviour before
    it, if that is not its default. Older launches resolve to it, and it stays out of design_hash."""

    @property
    def takes(self) -> str:
        limits = {"at least": self.min, "above": self.above, "at most": self.max, "below": self.below}
        bounds = " and ".join(f"{words} {limit}" for words, limit in limits.items() if limit is not None)
        return {
            "text": "text of 1 to 200 characters on one line",
            "column": "a column's name",
            "columns": f"a list of {bounds} different column names",
            "input": "a model's or seed's name, or [source, table]",
            "time": "a date or time, such as 2026-04-01 or 2026-04-01T09:30:00Z",
            "dates": f"a list of {bounds} dates, such as [2026-04-05, 2026-04-06]",
            "boolean": "true or false",
            "choice": " or ".join(map(repr, self.choices or ())),
            "integer": f"a whole number, {bounds}",
            "integers": f"a list of up to 100 whole numbers, each {bounds}",
            "number": f"a number, {bounds}",
            "column_map": "a mapping from inputs to {our column: theirs}, such as {served: {alter_id: user_id}}. "
            + "Ours are "
            + "; ".join(f"{', '.join(names)} in {kind}" for kind, names in INPUT_COLUMNS.items()),
            "label_map": f"a mapping from {bounds} labels to variants, such as {{off: control, on: treatment}}",
            "metrics": f"a list of {bounds} metrics, such as [{{name: revenue, column: amount}}]",
            "note": "text of up to 4000 characters",
            "registry": f"a mapping from {bounds} experiment ids to their settings",
            "variants": "two to five names, each with a share of at least 0.001, such as {control: 0.9, "
            "treatment: 0.1}. The shares must add up to 1. One name must be control, none can be all, and they must "
            "differ by more than case",
        }[self.kind]

    def allows(self, value: Any) -> bool:
        match self.kind:
            case "text" | "column" | "input":
                return is_name(value) or (value == "\t" and self.kind == "text")
            case "columns":
                return (
                    isinstance(value, list)
                    and all(map(is_name, value))
                    and len({str(entry).strip().lower() for entry in value}) == len(value)
                    and self._holds(len(value))
                )
            case "note":
                return (
                    isinstance(value, str | int | float)
                    and len(str(value)) <= 4000
                    and "\0" not in str(value)
                )
            case "registry":
                return isinstance(value, dict)
            case "variants":
                return isinstance(value, dict) and _are_variants(value)
            case "time":
                return _is_time(str(value))
            case "dates":
                is_short = isinstance(value, list) and self._holds(len(value))
                return is_short and all(len(str(day)) == 10 and _is_time(str(day)) for day in value)
            case "boolean":
                return isinstance(value, bool)
            case "choice":
                return value in (self.choices or ())
            case "integers":
                is_short = isinstance(value, list) and len(value) <= 100
                return is_short and all(type(entry) is int and self._holds(entry) for entry in value)
            case "column_map":
                return isinstance(value, dict) and all(_maps_columns(*entry) for entry in value.items())
            case "label_map":
                return (
                    isinstance(value, dict)
                    and self._holds(len(value))
                    and all(is_name(str(label)) and is_name(variant) for label, variant in value.items())
                )
            case "metrics":
                return isinstance(value, list) and bool(value) and self._holds(len(value))
        return (type(value) is int or (self.kind == "number" and type(value) is float)) and self._holds(value)

    def _holds(self, number: float) -> bool:
        low, above = (-math.inf if bound is None else bound for bound in (self.min, self.above))
        high, below = (math.inf if bound is None else bound for bound in (self.max, self.below))
        return low <= number <= high and above < number < below


def is_name(value: Any) -> bool:
    is_text = isinstance(value, str) and bool(value.strip()) and len(value) <= 200
    return type(value) is int or (is_text and not re.search(r"[\x00-\x1f\x7f]", value))


def _is_time(text: str) -> bool:
    try:
        return bool((found := _TIME.fullmatch(text)) and date.fromisoformat(found[1]))
    except ValueError:
        return False


def _are_variants(shares: dict[Any, Any]) -> bool:
    names = {
        name.lower() for name in shares if isinstance(name, str) and is_name(name) and name == name.strip()
    } - {"all"}
    return (
        2 <= len(names) == len(shares) <= 5
        and "control" in shares
        and all(type(share) is float and share >= 0.001 for share in shares.values())
        and abs(sum(shares.values()) - 1) < 0.0011
    )


def _maps_columns(kind: Any, names: Any) -> bool:
    return (
        kind in INPUT_COLUMNS
        and isinstance(names, dict)
        and all(ours in INPUT_COLUMNS[kind] and is_name(theirs) for ours, theirs in names.items())
    )
