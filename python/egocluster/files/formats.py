"""Open a file as what its bytes say it is, whatever its name."""

import bz2
import gzip
import lzma
import re
import zlib
from collections.abc import Callable
from dataclasses import replace
from io import BufferedIOBase
from pathlib import Path

import duckdb

from egocluster.errors import InputError
from egocluster.files import limits, sql
from egocluster.files.delimited import open_delimited
from egocluster.files.json_lines import JSON_START, open_json
from egocluster.files.names import name_key
from egocluster.files.reading import Column, OpenFile, Origin, Reading
from egocluster.files.sources import Source
from egocluster.files.text import TextFile
from egocluster.files.wording import first_line

_PACKINGS: dict[bytes, Callable[[Path], BufferedIOBase]] = {
    rb"\x1f\x8b": gzip.GzipFile,
    rb"BZh\d1AY&SY": bz2.BZ2File,
    rb"\xfd7zXZ": lzma.LZMAFile,
}
_UNSUPPORTED = {
    rb"\xd0\xcf\x11\xe0": "an xls or password-protected workbook. Save it as xlsx or CSV, with no password",
    rb"\x28\xb5\x2f\xfd": "compressed with zstd. Unpack it first",
    rb"Obj\x01": "an Avro file. Export the table as Parquet or CSV",
    rb"ORC[\n\x11]": "an ORC file. Export the table as Parquet or CSV",
    rb"ARROW1": "an Arrow file. Save it as Parquet",
    rb"SQLite format 3": "a SQLite database. Export the table as CSV or Parquet",
    rb"%PDF-": "a PDF. Export the table as CSV or xlsx",
    rb"version https://git-lfs": "a Git LFS pointer. Run git lfs pull",
}


def open_files(sources: list[Source], reading: Reading) -> list[OpenFile]:
    files: list[OpenFile] = []
    for source in sources:
        path = _unpacked(source, reading)
        if not path.stat().st_size and (files or source is not sources[-1]):
            reading.note(f"Skipped {source.label}, which is empty.")
            continue
        file = _open(path, source.label, reading)
        own = {name_key(column.header) for column in file.columns}
        from_folders = [
            Column(key, f"nullif({sql.literal(value)}, '')")
            for key, value in source.partitions.items()
            if name_key(key) not in own
        ]
        files.append(replace(file, columns=file.columns + from_folders))
    return files


def _head(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(32)


def _unpacked(source: Source, reading: Reading) -> Path:
    """DuckDB reads gzip too, but does not verify its checksum."""
    head = _head(source.path)
    opener = next((opener for magic, opener in _PACKINGS.items() if re.match(magic, head)), None)
    if opener is None:
        return source.path
    with opener(source.path) as stream, (target := reading.scratch_file()).open("wb") as out:
        while True:
            try:
                if not (chunk := stream.read(1 << 20)):
                    return target
            except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
                cause = first_line(error)
                raise InputError(
                    f"{source.label} is damaged or cut short ({cause}). Export it again."
                ) from None
            out.write(chunk)
            limits.check_expansion(source.path, out.tell(), source.label)


def _open(path: Path, label: str, reading: Reading) -> OpenFile:
    head = _head(path)
    if head.startswith(b"PAR1"):
        return _open_parquet(path, label, reading)
    if head.startswith(b"PK\x03\x04"):
        from egocluster.files.workbook import open_workbook

        return open_workbook(path, label, reading)
    for magic, what in _UNSUPPORTED.items():
        if re.match(magic, head):
            raise InputError(f"{label} is {what}.")
    text = TextFile(path, label, reading)
    file = open_json(text, reading) if JSON_START.match(text.start) else open_delimited(text, reading)
    return replace(file, encoding=text.encoding)


def _open_parquet(path: Path, label: str, reading: Reading) -> OpenFile:
    """`describe` renames one of two names that differ only in case, and widens 16-bit floats."""
    relation = sql.read_parquet([path])
    try:
        described = iter(reading.query(f"describe from {relation}"))
        _, *schema = reading.query(
            f"select name, logical_type, num_children from parquet_schema({sql.path_literal(path)})"
        )
    except duckdb.Error as error:
        raise InputError(f"{label} is not readable Parquet ({first_line(error)}). Export it again.") from None
    columns, nested = [], 0
    for header, logical_type, children in schema:
        if not nested:
            name, stored, *_ = next(described)
            columns.append(
                Column(header, sql.identifier(name), "HALF" if logical_type == "Float16Type()" else stored)
            )
        nested = max(nested - 1, 0) + (children or 0)
    return OpenFile(label, relation, columns, Origin.TYPED, "row {:,}".format)
