"""Spare dbt from parsing and compiling the same project again, which takes longer than a small design."""

import dataclasses
import json
import pickle
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import jinja2
from dbt.contracts.graph.manifest import Manifest
from dbt_common.clients.jinja import MacroFuzzEnvironment

from egocluster.cli.cache import Cache, Templates
from egocluster.cli.project import PROJECT, declarations
from egocluster.cli.settings import Settings

_PACKING = "pickled fields"
"""Part of the key, as releases can share a cache. Change it when `packed` changes."""


def shape(settings: Settings) -> Settings:
    """The fewest settings that give the same models and refs as these."""
    deciding = {name: settings[name] for name in settings if declarations()[name].get("decides_models")}
    return {"experiment_id": "any", **deciding}


def manifest_for(settings: Settings, parse: Callable[[Settings], Manifest], fallback: Path) -> Manifest:
    """A parse of the project that suits `settings`. dbt's own is lost with any change of vars or folder."""
    kept = Cache("manifests", fallback, most_kept=50)
    key = json.dumps([_PACKING, shape(settings), _project_files(), _versions()], sort_keys=True)
    if stored := kept.get(key):
        return unpacked(stored)
    manifest = parse(shape(settings))
    kept.put(key, packed(manifest))
    return manifest


def packed(manifest: Manifest) -> bytes:
    """dbt's own format is slow to load, as it first generates code for every class."""
    names = (field.name for field in dataclasses.fields(manifest) if not field.name.startswith("_"))
    return pickle.dumps({name: getattr(manifest, name) for name in names})


def unpacked(stored: bytes) -> Manifest:
    return Manifest(**pickle.loads(stored))


@contextmanager
def compiled_templates_kept(fallback: Path) -> Iterator[None]:
    templates = Templates(fallback, *_versions())

    def compile_once(environment: jinja2.Environment, source: Any, *arguments: Any, **options: Any) -> Any:
        if arguments or options or not isinstance(source, str):
            return jinja2.Environment.compile(environment, source, *arguments, **options)
        return templates.code(environment, source)

    MacroFuzzEnvironment.compile = compile_once  # type: ignore[assignment]
    try:
        yield
    finally:
        del MacroFuzzEnvironment.compile


def _project_files() -> dict[str, str]:
    files = (file for folder in ("macros", "models") for file in (PROJECT / folder).rglob("*"))
    return {
        str(file): file.read_text(encoding="utf-8")
        for file in (PROJECT / "dbt_project.yml", *files)
        if file.suffix in (".sql", ".py", ".yml", ".md") and not file.name.startswith(".")
    }


@cache
def _versions() -> tuple[str, ...]:
    return (sys.version, *map(version, ("dbt-core", "dbt-common", "dbt-adapters", "dbt-duckdb", "jinja2")))
