"""From a file's bytes to uncompressed UTF-8, copying only when it is something else."""

import bz2
import codecs
import gzip
import lzma
import re
import shutil
import zlib
from collections.abc import Callable, Iterator
from io import BufferedIOBase
from pathlib import Path

from egocluster.errors import InputError
from egocluster.files import limits
from egocluster.files.part import Job
from egocluster.files.wording import first_line, shown

_CHUNK = 1 << 20
_PACKINGS: dict[bytes, Callable[[Path], BufferedIOBase]] = {
    rb"\x1f\x8b": gzip.GzipFile,
    rb"BZh\d1AY&SY": bz2.BZ2File,
    rb"\xfd7zXZ": lzma.LZMAFile,
}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Western text has its accents one or two at a time, and they do not pair up as UTF-8 does.
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{4}|[\xc2-\xc5][\x80-\xbf]|[\xe1-\xef][\x80-\xbf]{2}")


def head(path: Path, size: int = 4096) -> bytes:
    with path.open("rb") as file:
        return file.read(size)


def unpacked(path: Path, label: str, job: Job) -> Path:
    """Unpack gzip, bzip2 or xz here rather than in DuckDB, so that the checksum is verified."""
    start = head(path, 10)
    opener = next((opener for magic, opener in _PACKINGS.items() if re.match(magic, start)), None)
    if opener is None:
        return path
    target, packed = job.scratch_file(), path.stat().st_size
    with opener(path) as stream, target.open("wb") as out:
        while True:
            try:
                chunk = stream.read(_CHUNK)
            except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
                raise InputError(
                    f"{label} is damaged or cut short ({first_line(error)}). Export it again."
                ) from None
            if not chunk:
                return target
            out.write(chunk)
            if limits.expands_too_far(packed, out.tell()):
                raise InputError(
                    f"{label} unpacks to more than {limits.EXPANSION} times its size. "
                    "If it is a real table, unpack it first."
                )


def tail(path: Path, offset: int, job: Job) -> Path:
    """A copy of the file without its first bytes."""
    target = job.scratch_file()
    with path.open("rb") as file, target.open("wb") as out:
        file.seek(offset)
        shutil.copyfileobj(file, out)
    return target


def as_utf8(path: Path, label: str, job: Job) -> tuple[Path, str]:
    """The file as UTF-8, and the encoding that it had."""
    encoding = _wide_encoding(head(path))
    if encoding is None:
        if _is_utf8(path, label):
            return path, "utf-8"
        encoding = job.options.encoding or _western(path, label)
    target, line = job.scratch_file(), 1
    try:
        b"a".decode(encoding, "ignore")
    except LookupError:
        raise InputError(f"encoding {shown(encoding)} is unknown. Use a name such as cp1252.") from None
    decoder = codecs.getincrementaldecoder(encoding)()
    with target.open("wb") as out:
        try:
            for chunk in _chunks(path, label):
                text = decoder.decode(chunk)
                line += text.count("\n")
                out.write(text.encode())
            out.write(decoder.decode(b"", final=True).encode())
        except UnicodeError as error:
            if isinstance(error, UnicodeDecodeError):
                line += error.object[: error.start].count(b"\n")
            raise InputError(
                f"{label}, line {line:,} is not {encoding} text. Set encoding, or save the file as UTF-8."
            ) from None
    job.note(f"Read {label} as {encoding} text.")
    return target, encoding


def _wide_encoding(start: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 + 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _chunks(path: Path, label: str) -> Iterator[bytes]:
    unbroken = 0
    with path.open("rb") as file:
        while chunk := file.read(_CHUNK):
            unbroken = 0 if b"\n" in chunk or b"\r" in chunk or b"}" in chunk else unbroken + len(chunk)
            if unbroken > limits.LINE_BYTES:
                raise line_too_long(label)
            yield chunk


def line_too_long(place: str) -> InputError:
    return InputError(
        f"{place} has a line longer than {limits.LINE_BYTES:,} bytes. "
        "Check that it is a table with one row to a line and no unclosed quote."
    )


def _is_utf8(path: Path, label: str) -> bool:
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for chunk in _chunks(path, label):
            decoder.decode(chunk)
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        return False
    return True


def _western(path: Path, label: str) -> str:
    if b"\0" in head(path):
        raise InputError(f"{label} is not a table that can be read. Save it as CSV, Parquet or xlsx.")
    line = 1
    for chunk in _chunks(path, label):
        if not chunk.isascii() and (found := _NOT_WESTERN.search(chunk)):
            line += chunk.count(b"\n", 0, found.start())
            raise InputError(
                f"{label} is not all UTF-8, and line {line:,} does not look like Windows-1252. "
                "Set encoding (cp1251, shift_jis, gbk, ...), or save the whole file as UTF-8."
            )
        line += chunk.count(b"\n")
    return "cp1252"
