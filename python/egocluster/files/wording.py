"""Pieces of notes and error messages."""

from collections.abc import Sequence

_LONGEST_VALUE = 60
_LONGEST_LIST = 20


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def shown(value: object) -> str:
    """A user's text in quotes, cut short, with control characters spelled out."""
    text = str(value)
    return repr(text if len(text) <= _LONGEST_VALUE else text[:_LONGEST_VALUE] + "...")


def listed(values: Sequence[object]) -> str:
    rest = len(values) - _LONGEST_LIST
    return ", ".join(map(shown, values[:_LONGEST_LIST])) + (f" and {rest:,} more" if rest > 0 else "")


def first_line(error: Exception) -> str:
    return str(error).partition("\n")[0][:300]
