"""How far a command is: bars in a terminal, and plain lines anywhere else."""

import sys
import time
from collections.abc import Callable
from typing import Any

from tqdm import tqdm

QUIET_SECONDS = 10
"""A count gets a plain line this often at most."""


class Progress:
    def __init__(self, *, quiet: bool = False, has_bars: bool = True) -> None:
        self.notes: list[str] = []
        self._quiet, self._has_bars, self._bars = quiet, has_bars, dict[int, Any]()
        self._started = self._spoke = time.monotonic()

    def note(self, text: str) -> None:
        """What the user should know of how the command took their input."""
        self.notes.append(text)
        if not self._quiet:
            tqdm.write(f"note: {printable(text)}", sys.stdout)

    def step(self, label: str | None, done: int = 0, total: int | None = None) -> None:
        """Work has moved on to one of `total` models. With no label, it belongs to the step before."""
        if not self._quiet and not self._draws(0, label, done, total) and label:
            self._line(label)

    def count(self, label: str, done: int, total: int) -> None:
        """How far one long model is."""
        is_due = time.monotonic() - self._spoke >= QUIET_SECONDS and done < total
        if not self._quiet and not self._draws(1, label, done, total) and is_due:
            self._line(f"{label}: {done} of {total}")

    def close(self) -> None:
        while self._bars:
            self._bars.popitem()[1].close()

    def _draws(self, row: int, label: str | None, done: int, total: int | None) -> bool:
        if not self._has_bars or not sys.stderr.isatty():
            return False
        if row not in self._bars:
            layout = "{desc:<40}{bar:30} {n}/{total_fmt} [{elapsed}" + ("<{remaining}]" if row else "]")
            self._bars[row] = tqdm(total=total, position=row, leave=False, bar_format=layout)
        bar = self._bars[row]
        bar.total, bar.n, bar.desc = total, done, label or bar.desc
        bar.refresh()
        if done == total:
            self._bars.pop(row).close()
        return True

    def _line(self, text: str) -> None:
        self._spoke = time.monotonic()
        print(f"[{self._spoke - self._started:5.1f}s] {text}", file=sys.stderr, flush=True)


def printable(text: str) -> str:
    """Users' text must not drive the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)


_receivers: list[Callable[[str, int, int], None]] = []


def send_counts_to(receiver: Callable[[str, int, int], None]) -> None:
    _receivers.append(receiver)


def counter() -> Callable[[str, int, int], None]:
    """What a Python model tells its progress to: the command that runs dbt, or else stderr."""
    return _receivers[-1] if _receivers else Progress().count
