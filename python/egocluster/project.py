"""The Python face of the package in a dbt project. Each command that takes --project-dir is a method here."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from egocluster.in_project import marts, self_test
from egocluster.runner.in_project import UserProject

if TYPE_CHECKING:
    import pandas as pd


class Project:
    """A dbt project that has egocluster as a package. It connects through the project's own profile.

    A method raises `InputError` for bad input or settings, and `RunError` for anything else.

    Args:
        project_dir: The folder with dbt_project.yml.
        target: A target of the profile, if not its default.
        profiles_dir: The folder with profiles.yml. By default dbt looks in the project, and then in ~/.dbt.
        vars: As dbt's `--vars`, so settings have the prefix `egocluster_`.
        quiet: Do not print dbt's log.
    """

    def __init__(
        self,
        project_dir: str | os.PathLike[str],
        target: str | None = None,
        *,
        profiles_dir: str | os.PathLike[str] | None = None,
        vars: Mapping[str, Any] | None = None,
        quiet: bool = False,
    ) -> None:
        profiles = None if profiles_dir is None else _absolute(profiles_dir)
        self._dbt = UserProject(_absolute(project_dir), target, profiles, dict(vars or {}), quiet)

    def run(
        self, select: Sequence[str] = ("+package:egocluster",), exclude: Sequence[str] = ()
    ) -> dict[str, dict[str, float]]:
        """Build the package and its inputs, and run here the Python models that the warehouse cannot.

        Returns the seconds that each of those took: `in_all`, `reading` and `writing`.
        """
        command = [
            "run",
            "--select",
            *_listed(select),
            *(["--exclude", *_listed(exclude)] if exclude else []),
        ]
        return dict(self._dbt.invoke(command).seconds)

    def report(self, out: str | os.PathLike[str], experiment_id: str | None = None) -> Path:
        """Write one experiment's report from the marts, or else an index that links to the reports of all."""
        from egocluster.in_project.reports import write_report

        write_report(self._dbt, _absolute(out), None if experiment_id is None else str(experiment_id))
        return _absolute(out)

    def mart(self, name: str, experiment_id: str | None = None) -> "pd.DataFrame":
        """A mart, such as "scorecard", for one experiment or all. Those with a row per ego or alter are not fetched."""
        rows: pd.DataFrame = marts.fetch(
            self._dbt, name, None if experiment_id is None else str(experiment_id)
        ).to_pandas()
        return rows

    def self_test(self) -> str:
        """Run a small known experiment in a scratch schema, and say what agreed. `RunError` if anything did not."""
        return self_test.run(self._dbt)


def _absolute(path: str | os.PathLike[str]) -> Path:
    return Path(path).expanduser().absolute()


def _listed(selectors: Sequence[str]) -> Sequence[str]:
    return [selectors] if isinstance(selectors, str) else selectors
