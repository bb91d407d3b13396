"""A file's bytes, from wherever it is, unpacked and within the limits."""

import gzip
import io
import os
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path, PurePath
from typing import IO

import numpy as np

from auditwidgets.core.checks import AuditError
from auditwidgets.core.messages import Option
from auditwidgets.tables import limits
from auditwidgets.tables.choices import listed, quoted

CHUNK = 1 << 22
ZIP = b"PK\x03\x04"
_GZIP = b"\x1f\x8b"
# Folders, and the files that an operating system or a spreadsheet leaves in them.
_CLUTTER = re.compile(r"/$|^__MACOSX/|(?:^|/)(?:\.DS_Store|\._|~\$|Thumbs\.db|desktop\.ini)")


@dataclass(frozen=True)
class Upload:
    """A file held in memory, as a browser sends it."""

    name: str
    data: bytes = field(repr=False)


File = str | os.PathLike[str] | Upload | IO[bytes]


def load(source: File) -> Upload:
    """The file's name and bytes, out of any gzip or single-file zip that wraps them."""
    (files,) = load_all([source])
    if len(files) != 1:
        raise AuditError(
            f"The zip file holds {listed([file.name for file in files])}. "
            "Unzip it, and choose the one file to read."
        )
    return files[0]


def load_all(sources: Sequence[File]) -> list[list[Upload]]:
    """The files of each source, a zip's in order of name. The limits apply to them together."""
    limits.check_files(len(sources))
    limits.check_bytes(sum(map(_stated_size, sources)), files=len(sources))
    files: list[list[Upload]] = []
    count = size = 0
    for source in sources:
        files.append([])
        for file in _unpacked(_read(source)):
            files[-1].append(file)
            limits.check_files(count := count + 1)
            limits.check_bytes(size := size + len(file.data), unpacked=True, files=count)
    return files


def _stated_size(source: File) -> int:
    with suppress(OSError, ValueError):
        if isinstance(source, str | os.PathLike):
            return os.path.getsize(os.path.expanduser(source))
    return len(source.data) if isinstance(source, Upload) else 0


def _unpacked(file: Upload, *, in_zip: bool = False) -> Iterator[Upload]:
    data = bytes(file.data)
    with unpacking():
        if data.startswith(_GZIP):
            data = _read_surveyed(gzip.GzipFile(fileobj=io.BytesIO(data)))  # type: ignore[arg-type]
        elif data.startswith(ZIP):
            archive = zipfile.ZipFile(io.BytesIO(data))
            names = _members(archive)
            if names and in_zip:
                raise AuditError(f"{quoted(file.name)} is a zip within a zip. Unzip it first.")
            for name in names:
                with archive.open(name) as member:
                    inner = Upload(name if len(names) > 1 else file.name, _read_surveyed(member))
                yield from _unpacked(inner, in_zip=True)
            if names:
                return
    yield Upload(file.name, data)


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
            Option("source"),
            f" is of type {type(source).__name__}. Give a file's path, an open file or a "
            "DataFrame.",
        )
    data = bytearray()
    try:
        start = source.tell() if getattr(source, "seekable", bool)() else None
        while len(data) <= limits.MAX_BYTES and (chunk := source.read(CHUNK)):
            data += chunk.encode() if isinstance(chunk, str) else chunk
        # A file that asks a question is read again, with the answer.
        if start is not None:
            source.seek(start)
    except (OSError, ValueError) as error:
        raise AuditError(f'The file cannot be read: {error}. Open it with mode "rb".') from error
    limits.check_bytes(len(data))
    return Upload(PurePath(str(getattr(source, "name", "file"))).name, bytes(data))


def _read_path(path: Path) -> Upload:
    if "\0" in str(path):
        raise AuditError(f"{quoted(str(path))} is not a path. Give a file's path, or an open file.")
    if os.path.isdir(path):
        raise AuditError(f"{quoted(path.name or str(path))} is a folder. Choose the files in it.")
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
        in_use = isinstance(error, PermissionError)
        raise AuditError(
            f"{quoted(path.name or str(path))} cannot be opened: {error.strerror}. "
            + ("Check that no other program has the file open." if in_use else "Check the path.")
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


def _members(archive: zipfile.ZipFile) -> list[str]:
    """The files in a zip, or none if the zip is itself a workbook."""
    limits.check_bytes(sum(part.file_size for part in archive.infolist()), unpacked=True)
    if any(
        part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
        for part in archive.infolist()
    ):
        raise AuditError("The zip file is packed in an unusual way. Unzip it first.")
    if {"[Content_Types].xml", "content.xml"} & set(archive.namelist()):
        return []
    names = sorted(name for name in archive.namelist() if not _CLUTTER.search(name))
    if not names:
        raise AuditError("The zip file holds nothing. Choose another file.")
    if len(set(names)) < len(names):
        raise AuditError("The zip file holds two files of the same name. Unzip it first.")
    limits.check_files(len(names))
    return names
