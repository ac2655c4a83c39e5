"""The statuses that an experiment goes through, and the moves that each allows.

The macro `launches` in macros/lifecycle/status.sql says which status an experiment has. The verdict, `serving`, the
flag files, the commands and the report all go by that. `make reference` copies this file for dbt, and into
docs/launch.md.
"""

from dataclasses import dataclass

from egocluster.errors import InputError


@dataclass(frozen=True)
class Status:
    state: str
    """The coarser `state` of the mart `experiments`."""
    meaning: str
    """It completes a sentence that begins with the experiment."""
    moves: tuple[str, ...]


_ONCE_LAUNCHED = ("change_traffic", "export", "close")

STATUSES = {
    "draft": Status("draft", "is a draft, which has not been launched", ("design", "launch")),
    "adopted": Status("draft", "is a test that another tool serves", ("design", "launch", "close")),
    "scheduled": Status("launched", "is launched, and its starts_at is still ahead", _ONCE_LAUNCHED),
    "running": Status("launched", "is being served", _ONCE_LAUNCHED),
    "paused": Status("launched", "has a traffic of 0", _ONCE_LAUNCHED),
    "ended": Status("ended", "is past its ends_at", _ONCE_LAUNCHED),
    "closed": Status("ended", "is closed, and its results are frozen", ("export",)),
}

REFUSALS = {
    "change_traffic": "no traffic was changed",
    "export": "nothing was exported",
    "close": "not closed",
}
"""How a refusal of each move begins. Designing or launching a second time is no error, and changes nothing."""


def allows(status: str, move: str) -> bool:
    return move in STATUSES[status].moves


def require(move: str, experiment_id: str, status: str) -> None:
    if not allows(status, move):
        raise InputError(f"{REFUSALS[move]}: the experiment '{experiment_id}' {STATUSES[status].meaning}.")
