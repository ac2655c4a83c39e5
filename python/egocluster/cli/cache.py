"""Where work on the dbt project itself is kept between commands. Nothing of the user's goes there."""

import hashlib
import os
import tempfile
import uuid
from contextlib import suppress
from pathlib import Path

VARIABLE = "EGOCLUSTER_CACHE"


class Cache:
    """Bytes by key. An entry that is damaged, or that could not be written, is only absent."""

    def __init__(self, kind: str, fallback: Path, most_kept: int) -> None:
        """The entries are beside Python's bytecode, or in `fallback` if that cannot be written."""
        usual = Path(os.environ.get(VARIABLE) or Path(__file__).with_name("__pycache__")).absolute()
        self._folder = (usual if _is_writable(usual) else fallback) / f"egocluster-{kind}"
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


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True
