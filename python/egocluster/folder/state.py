"""What an output folder remembers between commands."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path

from egocluster.errors import InputError
from egocluster.settings import Settings

FORMAT_VERSION = 5
"""Format 2 added `launched` and `served`. Format 3 renamed the internal tables.

Format 4 added each input's `fingerprint`, and `published`. Format 5 added the input `alters`.
Each holds a ledger of the same format.
"""


@dataclass
class Input:
    source: str
    """Where the user's file was. Empty for a table from Python."""
    files: list[str]
    """Parquet files with its rows. A relative path is inside the folder."""
    has_times: bool
    fingerprint: str | None = None
    """It changes with the user's file, and with the settings that say how to read it."""


@dataclass
class Remembered:
    """One experiment's settings and inputs."""

    settings: Settings = field(default_factory=dict)
    inputs: dict[str, Input] = field(default_factory=dict)


@dataclass
class State:
    current: str | None = None
    """The experiment that the last command worked on."""
    experiments: dict[str, Remembered] = field(default_factory=dict)
    launched: dict[str, str] = field(default_factory=dict)
    """Each launched experiment's design_hash, so that a database that has lost one is noticed."""
    served: str | None = None
    """The experiment that alter_assignments.csv holds."""
    published: dict[str, str] = field(default_factory=dict)
    """For each experiment, the signature of what its flag files hold."""
    format_version: int = FORMAT_VERSION

    @classmethod
    def read(cls, path: Path) -> "State":
        if not path.exists():
            return cls()
        try:
            stored = json.loads(path.read_text(encoding="utf-8"))
            if stored["format_version"] > FORMAT_VERSION:
                raise InputError(f"{path} was written by a later release. Upgrade egocluster.")
            experiments = {
                name: Remembered(
                    kept["settings"], {kind: Input(**fields) for kind, fields in kept["inputs"].items()}
                )
                for name, kept in stored["experiments"].items()
            }
            current = stored["current"]
            return cls(
                current,
                experiments,
                dict(stored.get("launched", {})),
                stored.get("served", current),
                stored.get("published", {}),
                stored["format_version"],
            )
        except (ValueError, KeyError, TypeError, AttributeError) as error:
            raise InputError(
                f"{path} is damaged. Restore it, or delete it and run `egocluster design` again: "
                "launched experiments are in the database, and will be kept."
            ) from error

    def write(self, path: Path) -> None:
        path.write_text(
            json.dumps(asdict(self) | {"format_version": FORMAT_VERSION}, indent=2) + "\n", "utf-8"
        )
