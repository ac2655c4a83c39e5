"""Settings from `--config` and `--set`."""

import contextlib
from datetime import date
from pathlib import Path
from typing import Any

import yaml

from egocluster.errors import InputError
from egocluster.settings import SETTINGS, Settings, check

MAX_BYTES = 256_000
MAX_DEPTH = 8
MAX_VALUES = 10_000
_TEXT_KINDS = {"text", "column", "input", "time", "choice", "note"}
_TYPED_METRIC_KEYS = ("cap_quantile", "tolerance", "expected_lift", "from_day", "to_day", "where")


def read_settings(config: Path | None, pairs: list[str]) -> Settings:
    """The config file's settings, overridden by each `name=value`, and checked."""
    settings = _from_file(config) if config else {}
    for pair in pairs:
        name, equals, text = pair.partition("=")
        if not equals:
            raise InputError(f"--set takes setting=value, such as iterations=3, not {pair[:80]!r}.")
        settings[name.strip()] = _from_text(name.strip(), text)
    for name, value in settings.items():
        if _kind(name) == "input" and not isinstance(value, str | None):
            raise InputError(f"the setting {name} must be the path of a file.")
    check(settings)
    return settings


def _kind(name: str) -> str | None:
    return SETTINGS[name].kind if name in SETTINGS else None


def _from_file(path: Path) -> Settings:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read the config file {path}: {error.strerror}.") from error
    typed, literal = _load(content, f"the config file {path}")
    if typed is None:
        return {}
    if not isinstance(typed, dict):
        raise InputError(f"the config file {path} must hold one `setting: value` on each line.")
    settings = {}
    for name, text in literal.items():
        value = _choose(name, typed.get(name, text), text)
        settings[name] = (
            str(path.parent / value) if _kind(name) == "input" and isinstance(value, str) else value
        )
    return settings


def _from_text(name: str, text: str) -> Any:
    is_quoted = len(text) > 1 and text[0] == text[-1] and text[0] in "'\""
    if _kind(name) in _TEXT_KINDS and not is_quoted:
        return None if text in ("", "null", "~") else text
    return _choose(name, *_load(text, f"--set {name}"))


def _choose(name: str, typed: Any, literal: Any) -> Any:
    """YAML reads 007 as 7 and `no` as false, so names are taken as they were written."""
    kind = _kind(name)
    if typed is None:
        return None
    if kind in _TEXT_KINDS or kind in ("columns", "dates", "column_map", "label_map"):
        return literal
    if kind == "metrics" and isinstance(typed, list) and all(isinstance(metric, dict) for metric in typed):
        return [
            texts
            | {key: _keeping_text(metric[key], texts[key]) for key in _TYPED_METRIC_KEYS if key in metric}
            for metric, texts in zip(typed, literal, strict=True)
        ]
    if kind in ("number", "integer") and isinstance(literal, str):
        with contextlib.suppress(ValueError):
            return int(literal) if literal.isdecimal() else float(literal)
    return typed


def _keeping_text(typed: Any, literal: Any) -> Any:
    """Takes numbers, true, false and null with their types.

    Anything else that YAML would retype, such as NO or 007, is text.
    """
    if isinstance(typed, dict) and len(typed) == len(literal):
        return {
            key: _keeping_text(value, literal[key])
            for key, value in zip(literal, typed.values(), strict=True)
        }
    if isinstance(typed, list):
        return list(map(_keeping_text, typed, literal))
    is_plain = typed is None or isinstance(typed, float) or str(typed).lower() == str(literal).lower()
    return typed if is_plain and not isinstance(typed, date) else literal


def _load(content: str | bytes, where: str) -> tuple[Any, Any]:
    """The YAML document twice: with its types, and with every scalar as text."""
    if len(content) > MAX_BYTES:
        raise InputError(f"{where} is longer than the limit of {MAX_BYTES:,} bytes.")
    try:
        _refuse_oversized(content, where)
        root = yaml.compose(content, yaml.BaseLoader)
        names = [str(key.value) for key, _ in root.value] if isinstance(root, yaml.MappingNode) else []
        if repeated := [name for name in names if names.count(name) > 1]:
            raise InputError(f"{where} sets {repeated[0]} more than once. Keep one.")
        return yaml.safe_load(content), yaml.load(content, yaml.BaseLoader)
    except InputError:
        raise
    except Exception as error:  # For a tag that its value does not fit, PyYAML raises whatever comes up.
        raise InputError(f"{where} is not valid YAML: {' '.join(str(error).split())[:300]}") from error


def _refuse_oversized(content: str | bytes, where: str) -> None:
    depth = 0
    for count, event in enumerate(yaml.parse(content)):
        depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
        if isinstance(event, yaml.AliasEvent):
            raise InputError(f"{where} uses a YAML alias (*{event.anchor}). Write the value out.")
        if depth > MAX_DEPTH or count > MAX_VALUES:
            raise InputError(
                f"{where} is past the limit of {MAX_DEPTH} levels of nesting or {MAX_VALUES:,} values."
            )
