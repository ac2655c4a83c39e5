"""Run the command line, in this process or in its own."""

import contextlib
import io
import os
import subprocess
import sys
from types import SimpleNamespace

import pyarrow.parquet as pq

from egocluster.cli.main import main
from support.project import ROOT


def egocluster(*arguments, code=0, **settings):
    out, err = io.StringIO(), io.StringIO()
    pairs = [part for name, value in settings.items() for part in ("--set", f"{name}={value}")]
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        found = main([*map(str, arguments), *pairs])
    assert found == code, err.getvalue()
    return SimpleNamespace(out=out.getvalue(), error=err.getvalue().partition("error: ")[2])


def start(*arguments, code="from egocluster.cli.main import main; raise SystemExit(main())"):
    environment = {**os.environ, "PYTHONPATH": str(ROOT / "python")}
    command = [sys.executable, "-c", code, *map(str, arguments)]
    return subprocess.Popen(
        command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, env=environment
    )


def mart(folder, name):
    return pq.read_table(folder / "marts" / f"{name}.parquet").to_pylist()


def published(folder):
    """The bytes of every file that a user sees."""
    files = (file for file in folder.rglob("*") if file.is_file() and ".egocluster" not in file.parts)
    return {str(file.relative_to(folder)): file.read_bytes() for file in files}
