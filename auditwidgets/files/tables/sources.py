"""A file's bytes, from wherever it is, unpacked and within the limits."""

import gzip
import io
import os
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path, PurePath
from typing import IO

import numpy as np

from auditwidgets.core.checks import AuditError
from auditwidgets.files.tables import limits
from auditwidgets.files.tables.choices import listed, quoted

CHUNK = 1 << 22
ZIP = b"PK\x03\x04"
_GZIP = b"\x1f\x8b"


@dataclass(frozen=True)
class Upload:
    """A file held in memory, as a browser sends it."""

    name: str
    data: bytes = field(repr=False)


File = str | os.PathLike[str] | Upload | IO[bytes]


def load(source: File) -> Upload:
    """The file's name and bytes, out of any gzip or single-file zip that wraps them."""
    file = _read(source)
    data = bytes(file.data)
    limits.check_bytes(len(data))
    with unpacking():
        if data.startswith(_GZIP):
            data = _read_surveyed(gzip.GzipFile(fileobj=io.BytesIO(data)))  # type: ignore[arg-type]
        elif data.startswith(ZIP):
            data = _unzip(data)
    return Upload(file.name, data)


@contextmanager
def unpacking() -> Iterator[None]:
    """Put the many ways in which an archive can be broken into one message."""
    try:
        yield
    except AuditError:
        raise
    except (OSError, EOFError, ValueError, RuntimeError, zlib.error, zipfile.BadZipFile) as error:
        raise AuditError(
            "The file cannot be unpacked: it is damaged, cut short or protected by a password. "
            "Save or download it again."
        ) from error


def _read(source: File) -> Upload:
    if isinstance(source, Upload):
        return source
    if isinstance(source, str | os.PathLike):
        return _read_path(Path(os.path.expanduser(os.fsdecode(source))))
    if not hasattr(source, "read"):
        raise AuditError(
            f"source is of type {type(source).__name__}. Give a file's path, an open file or a "
            "DataFrame."
        )
    data = bytearray()
    try:
        while len(data) <= limits.MAX_BYTES and (chunk := source.read(CHUNK)):
            data += chunk.encode() if isinstance(chunk, str) else chunk
    except (OSError, ValueError) as error:
        raise AuditError(f'The file cannot be read: {error}. Open it with mode "rb".') from error
    limits.check_bytes(len(data))
    return Upload(PurePath(str(getattr(source, "name", "file"))).name, bytes(data))


def _read_path(path: Path) -> Upload:
    if "\0" in str(path):
        raise AuditError(f"{quoted(str(path))} is not a path. Give a file's path, or an open file.")
    try:
        size = path.stat().st_size
        limits.check_bytes(size)
        with path.open("rb") as file:
            if not path.is_file():
                return _read(file)
            likely_rows = file.read(CHUNK).count(b"\n") * size / CHUNK
            file.seek(0)
            near_limit = likely_rows > 0.75 * limits.MAX_ROWS
            return Upload(path.name, _read_surveyed(file) if near_limit else file.read(size))
    except OSError as error:
        raise AuditError(
            f"{quoted(path.name or str(path))} cannot be opened: {error.strerror}. "
            "Check the path, and that no other program has the file open."
        ) from error


def _read_surveyed(stream: IO[bytes]) -> bytes:
    """Measure a stream before keeping any of it, so that a refusal takes little memory."""
    size = rows = 0
    while chunk := stream.read(CHUNK):
        size += len(chunk)
        rows += int(np.count_nonzero(np.frombuffer(chunk, np.uint8) == ord("\n")))
        limits.check_bytes(size, unpacked=True)
        limits.check_shape(rows=rows)
    stream.seek(0)
    return stream.read(size)


def _unzip(data: bytes) -> bytes:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        limits.check_bytes(sum(part.file_size for part in archive.infolist()), unpacked=True)
        if any(
            part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
            for part in archive.infolist()
        ):
            raise AuditError("The zip file is packed in an unusual way. Unzip it first.")
        names = [name for name in archive.namelist() if not name.endswith("/")]
        names = [name for name in names if not name.startswith("__MACOSX/")]
        if {"[Content_Types].xml", "content.xml"} & set(names):
            return data
        if len(names) != 1:
            raise AuditError(
                f"The zip file holds {listed(names) or 'nothing'}. "
                "Unzip it, and choose the one file to read."
            )
        with archive.open(names[0]) as member:
            return _read_surveyed(member)
