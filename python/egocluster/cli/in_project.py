"""The commands that work on a dbt project."""

import argparse
from pathlib import Path

import yaml

from egocluster.errors import InputError
from egocluster.project import Project

COMMANDS = {
    "run": "Build the package in your dbt project, with the Python steps that the warehouse cannot run.",
    "self-test": "Run a small known experiment on your warehouse, in a scratch schema.",
}


def add_arguments(name: str, command: argparse.ArgumentParser) -> None:
    """For those commands, and for `report`."""
    default = None if name == "report" else Path()
    command.add_argument("--project-dir", type=Path, default=default, metavar="DIR", help="The dbt project.")
    command.add_argument("--profiles-dir", type=Path, metavar="DIR", help="As in dbt.")
    command.add_argument("--target", metavar="NAME", help="As in dbt.")
    if name != "self-test":
        command.add_argument("--vars", metavar="YAML", help="As in dbt.")
    if name == "run":
        command.add_argument(
            "--select", nargs="+", default=["+package:egocluster"], help="default: %(default)s"
        )
        command.add_argument("--exclude", nargs="+", default=[], help="As in dbt.")
    if name == "report":
        command.add_argument("--experiment", metavar="ID", help="Without it, the report is an index of all.")
        command.add_argument("--out", dest="page", type=Path, metavar="FILE.html", help="With --project-dir.")


def is_meant(arguments: argparse.Namespace) -> bool:
    if arguments.command != "report":
        return arguments.command in COMMANDS
    of_project = [
        getattr(arguments, name)
        for name in ("project_dir", "page", "profiles_dir", "target", "vars", "experiment")
    ]
    of_folder = [arguments.out, arguments.set, arguments.config]
    if any(of_project) if arguments.out else any(of_folder) or not all(of_project[:2]):
        raise InputError("report takes either an output folder and its settings, or --project-dir and --out.")
    return not arguments.out


def run(arguments: argparse.Namespace) -> None:
    try:
        variables = yaml.safe_load(getattr(arguments, "vars", None) or "{}")
    except yaml.YAMLError as error:
        raise InputError(f"--vars is not YAML: {error}") from error
    if not isinstance(variables, dict):
        raise InputError("--vars takes a mapping, such as '{egocluster_launch: free_shipping}'.")
    project = Project(
        arguments.project_dir, arguments.target, profiles_dir=arguments.profiles_dir, vars=variables
    )
    if arguments.command == "run":
        project.run(arguments.select, arguments.exclude)
    elif arguments.command == "report":
        print(f"Wrote {project.report(arguments.page, arguments.experiment)}")
    else:
        print(project.self_test())
