"""Keeps on disk what depends on a launch alone, so that a night neither downloads it nor works it out again.

A launch has a folder, and in it each value has one of its own. That is named for a hash of all else that the value
depends on, and of this package's source, and its files are read only if they match their checksums. So a value is
either right or not found, and any of this is safe to delete. Files hold only arrays and tables, never code.
"""

import json
import os
import shutil
import tempfile
import time
import zlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path

import numpy as np
import pyarrow as pa
from pyarrow import feather

import egocluster
from egocluster.analysis.keeping import Keeper, Value, fingerprint
from egocluster.user_cache import launch_cache

UNUSED_SECONDS = 14 * 86_400
"""A launch's folder is deleted once no run has used it for this long."""

_CHECKSUMS = "checksums.json"

_LARGE = 2**22
"""A file of more bytes is mapped and not read, so that it takes memory only while it is used."""


@dataclass(frozen=True)
class LaunchCache(Keeper):
    """Keeps the values of one launch. If its folder cannot be written, they are worked out in every run."""

    folder: Path
    depends_on: str
    _used: set[str] = field(default_factory=set)

    @classmethod
    def of(cls, *launch: object) -> "LaunchCache":
        """Opens the cache of the launch that these values tell from any other."""
        return cls(launch_cache() / fingerprint(*launch), _source_fingerprint())

    def keep(self, name: str, key: object, kind: type[Value], work_out: Callable[[], Value]) -> Value:
        def write(value: Value, place: Path) -> None:
            for attribute, content in vars(value).items():
                np.save(place / f"{attribute}.npy", content, allow_pickle=False)

        def read(place: Path) -> Value:
            value = object.__new__(kind)
            for name in json.loads((place / _CHECKSUMS).read_bytes()):
                is_large = (place / name).stat().st_size > _LARGE
                content = np.asarray(np.load(place / name, mmap_mode="c" if is_large else None))
                vars(value)[name.removesuffix(".npy")] = content if content.ndim else content.item()
            return value

        return self._kept(name, key, work_out, write, read)

    def keep_table(self, name: str, key: object, work_out: Callable[[], pa.Table]) -> pa.Table:
        """Does as `keep` does, for a table."""
        return self._kept(
            name,
            key,
            work_out,
            lambda table, place: feather.write_feather(
                table, place / "table.arrow", "uncompressed", chunksize=2**31 - 1
            ),
            lambda place: feather.read_table(place / "table.arrow", memory_map=True),
        )

    def depending_on(self, *values: object) -> "LaunchCache":
        return replace(self, depends_on=fingerprint(self.depends_on, *values))

    def tidy(self) -> None:
        """Deletes the values that this run has put others in the place of."""
        names = {entry.partition(".")[0] for entry in self._used}
        for place in self.folder.glob("*.*"):
            if place.name.partition(".")[0] in names and place.name not in self._used:
                shutil.rmtree(place, ignore_errors=True)

    def delete(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)

    def _kept(
        self,
        name: str,
        key: object,
        work_out: Callable[[], Value],
        write: Callable[[Value, Path], None],
        read: Callable[[Path], Value],
    ) -> Value:
        place = self.folder / f"{name}.{fingerprint(self.depends_on, key)}"
        self._used.add(place.name)
        with suppress(OSError):  # It is absent.
            os.utime(self.folder)
            if (place / _CHECKSUMS).read_bytes() == _checksums(place):
                return read(place)
        value = work_out()
        with suppress(OSError):
            self.folder.parent.mkdir(0o700, parents=True, exist_ok=True)
            self.folder.mkdir(0o700, exist_ok=True)
            with tempfile.TemporaryDirectory(prefix=f"{name}.", dir=self.folder) as scratch:
                (written := Path(scratch) / "value").mkdir()
                write(value, written)
                (written / _CHECKSUMS).write_bytes(_checksums(written))
                shutil.rmtree(place, ignore_errors=True)
                written.rename(place)
            return read(place)
        return value


def delete_unused() -> None:
    """Deletes the folders of the launches that no run has used for long."""
    for folder in launch_cache().glob("?" * 32):
        with suppress(OSError):
            if time.time() - folder.stat().st_mtime > UNUSED_SECONDS:
                shutil.rmtree(folder)


def _checksums(folder: Path) -> bytes:
    """Lists a value's files with the CRC-32 of each, which shows any that is lost, cut short or changed."""
    found = {}
    for path in sorted(set(folder.iterdir()) - {folder / _CHECKSUMS}):
        checksum = 0
        with path.open("rb") as file:
            while block := file.read(2**20):
                checksum = zlib.crc32(block, checksum)
        found[path.name] = checksum
    return json.dumps(found).encode()


@cache
def _source_fingerprint() -> str:
    """A version number would not tell two revisions of the same release apart."""
    package = Path(egocluster.__file__).parent
    files = sorted(
        file for part in ("analysis", "graph", "dbt_models") for file in (package / part).rglob("*.py")
    )
    return fingerprint(egocluster.__version__, *(file.read_bytes() for file in files))
