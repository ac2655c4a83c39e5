"""Experiments in two-sided marketplaces. From Python, `Experiment` works on files and `Project` on a dbt project."""

from typing import TYPE_CHECKING

from egocluster.errors import InputError, RunError

if TYPE_CHECKING:
    from egocluster.experiment import Experiment
    from egocluster.project import Project
    from egocluster.summary import Summary

__all__ = ["Experiment", "InputError", "Project", "RunError", "Summary"]
__version__ = "0.3.0"


def __getattr__(name: str) -> object:
    """dbt's Python models and Spark's executors import this package, and need nothing of the folder's code."""
    if name not in __all__:
        raise AttributeError(f"module 'egocluster' has no attribute {name!r}")
    from egocluster import experiment, project

    return getattr(project if name == "Project" else experiment, name)
