"""Where work on the dbt project itself is kept between commands. Nothing of the user's goes there."""

import hashlib
import json
import marshal
import os
import sys
import tempfile
import uuid
from contextlib import suppress
from pathlib import Path
from types import CodeType

import jinja2

VARIABLE = "EGOCLUSTER_CACHE"


class Cache:
    """Bytes by key. An entry that is damaged, or that could not be written, is only absent."""

    def __init__(self, kind: str, fallback: Path | None, most_kept: int) -> None:
        """The entries are beside Python's bytecode, or in `fallback` if that cannot be written."""
        usual = Path(os.environ.get(VARIABLE) or Path(__file__).with_name("__pycache__")).absolute()
        self._folder = (usual if _is_writable(usual) else fallback or usual) / f"egocluster-{kind}"
        self._most_kept = most_kept

    def get(self, key: str) -> bytes | None:
        try:
            stored = self._file(key).read_bytes()
        except OSError:
            return None
        return stored[32:] if stored[:32] == hashlib.sha256(stored[32:]).digest() else None

    def put(self, key: str, content: bytes) -> None:
        with suppress(OSError):
            self._folder.mkdir(exist_ok=True)
            unfinished = self._folder / uuid.uuid4().hex
            unfinished.write_bytes(hashlib.sha256(content).digest() + content)
            unfinished.replace(self._file(key))
            if len(kept := list(self._folder.iterdir())) > self._most_kept:
                min(kept, key=lambda file: file.stat().st_mtime_ns).unlink()

    def _file(self, key: str) -> Path:
        return self._folder / hashlib.sha256(key.encode()).hexdigest()


class Templates:
    """Compiled templates. Jinja itself keeps only those from a loader, and ours and dbt's are all strings."""

    def __init__(self, fallback: Path | None, *versions: str) -> None:
        self._kept = Cache("templates", fallback, most_kept=2000)
        self._versions = (sys.version, jinja2.__version__, *versions)
        self._compiled: dict[str, CodeType] = {}

    def code(self, environment: jinja2.Environment, source: str) -> CodeType:
        key = json.dumps([source, type(environment).__name__, self._versions])
        if key not in self._compiled:
            if stored := self._kept.get(key):
                self._compiled[key] = marshal.loads(stored)
            else:
                self._compiled[key] = jinja2.Environment.compile(environment, source)
                if "\n" in source:  # dbt renders vars too, but no setting has a line break.
                    self._kept.put(key, marshal.dumps(self._compiled[key]))
        return self._compiled[key]


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True
