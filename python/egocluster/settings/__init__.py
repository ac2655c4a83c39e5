"""The settings, and the check of those that a user gives."""

import difflib
from typing import Any

from egocluster.errors import InputError
from egocluster.settings.declarations import DEMO, SETTINGS
from egocluster.settings.metrics import metric_problems

__all__ = ["DEMO", "SETTINGS", "Settings", "check"]

Settings = dict[str, Any]
"""Setting names, without dbt's prefix, and their values. None unsets one."""


def check(settings: Settings) -> None:
    """Refuse an unknown name or a value out of range. Inputs are checked as they are read."""
    for name, value in settings.items():
        if name not in SETTINGS:
            near = " or ".join(difflib.get_close_matches(str(name).lower(), SETTINGS))
            advice = f"Did you mean {near}?" if near else "`egocluster design --help` lists them all."
            raise InputError(f"unknown setting '{name}'. {advice}")
        if value is not None and SETTINGS[name].kind != "input" and not SETTINGS[name].allows(value):
            raise InputError(f"the setting {name} must be {SETTINGS[name].takes}, not {repr(value)[:120]}.")
        if name == "metrics" and (problems := list(metric_problems(value or []))):
            raise InputError(f"in the setting metrics, {' Also, '.join(problems[:5])}")
