"""Write small input files and read them back through `prepare`."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import duckdb
import pytest

from egocluster.errors import InputError
from egocluster.files import Prepared, ReadOptions, prepare, read_parquet


@dataclass(frozen=True)
class Result:
    prepared: Prepared
    rows: list[tuple[Any, ...]]

    @property
    def notes(self) -> str:
        return " ".join(self.prepared.notes)

    def column(self, name: str) -> list[Any]:
        return [row[self.prepared.columns.index(name)] for row in self.rows]


@dataclass(frozen=True)
class Reader:
    folder: Path

    def write(self, name: str, content: str | bytes) -> Path:
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def parquet(self, name: str, query: str) -> Path:
        path = self.write(name, "")
        with duckdb.connect() as connection:
            connection.sql(query).write_parquet(str(path))
        return path

    def read(self, source: Path | str | bytes, kind: str = "interactions", **options: Any) -> Result:
        """`source` is a path, or the content of a file. No scratch file may be left, even on failure."""
        path = source if isinstance(source, Path) else self.write("input.csv", source)
        dest = self.folder / "it's [out]" / "prepared.parquet"
        try:
            prepared = prepare(str(path), kind, ReadOptions(**options), dest)
        finally:
            assert not dest.parent.exists() or set(dest.parent.iterdir()) <= {dest}
        names = ", ".join('"' + name.replace('"', '""') + '"' for name in prepared.columns)
        with duckdb.connect() as connection:
            return Result(
                prepared, connection.sql(f"select {names} from {read_parquet(prepared.files)}").fetchall()
            )

    def refusal(self, source: Path | str | bytes, kind: str = "interactions", **options: Any) -> str:
        with pytest.raises(InputError) as caught:
            self.read(source, kind, **options)
        return caught.value.message
