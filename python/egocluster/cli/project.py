"""The dbt project that the package carries, and the settings that its macros declare."""

import datetime
import re
from functools import cache
from pathlib import Path
from types import SimpleNamespace
from typing import Any, NoReturn

import jinja2

from egocluster.cli.cache import Templates

_PACKAGE = Path(__file__).resolve().parents[1]
PROJECT = _PACKAGE / "project" if (_PACKAGE / "project").is_dir() else _PACKAGE.parents[1]
"""Inside the wheel, or the checkout's root."""


class _Returned(Exception):
    """Carries the value of dbt's `return()` out of a macro."""


def _return(value: object) -> NoReturn:
    raise _Returned(value)


class _Macros:
    """The settings macros as Python functions, so that both ways in check settings with the same code."""

    def __init__(self) -> None:
        files = (
            PROJECT / "macros" / f"{name}.sql"
            for name in ("settings/declarations", "settings/problems", "demo")
        )
        environment = jinja2.Environment(extensions=["jinja2.ext.do"])
        code = Templates(None).code(environment, "".join(file.read_text(encoding="utf-8") for file in files))
        template = jinja2.Template.from_code(environment, code, environment.globals)
        modules = SimpleNamespace(re=re, datetime=datetime)
        self._module = template.make_module({"egocluster": self, "return": _return, "modules": modules})

    def __getattr__(self, name: str) -> Any:
        macro = getattr(self._module, name)

        def call(*arguments: object) -> Any:
            try:
                return macro(*arguments)
            except _Returned as returned:
                return returned.args[0]

        return call


macros = cache(_Macros)


@cache
def declarations() -> dict[str, dict[str, Any]]:
    """Each setting's group, kind, default, range and meaning."""
    return dict(macros().declarations())
