"""The files that an audit is made of, and those that wait for their claims."""

import hashlib
import os
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self

from auditwidgets.audit import recorded_origin
from auditwidgets.claims import (
    FILE_SPECIFIC,
    Claims,
    Question,
    Sources,
    changed_options,
    read_quietly,
)
from auditwidgets.claims.loading.files import as_list, open_claims
from auditwidgets.core.checks import AuditError
from auditwidgets.core.progress import Progress
from auditwidgets.record.records import Origin
from auditwidgets.state.settings import Settings
from auditwidgets.tables import NeedsChoice, Table, Upload
from auditwidgets.tables.reading.opening import is_frame
from auditwidgets.tables.sources import load


@dataclass(frozen=True, eq=False)
class File:
    """A claims file, and the `read_claims` options that the user has chosen for it."""

    source: Sources
    options: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, source: Sources, options: dict[str, Any]) -> Self:
        """An open file is taken into memory, since it will be read again."""
        parts = [load(each) if hasattr(each, "read") else each for each in as_list(source)]
        return cls(parts if len(parts) > 1 else parts[0], options)

    def read(self, progress: Progress | None) -> Claims:
        return read_quietly(self.source, **self.options, progress=progress)

    @cached_property
    def checksum(self) -> str:
        """What tells this file from others without its name or contents. Empty if it has none."""
        parts = sorted(map(_checksum, as_list(self.source)))
        return hashlib.sha256("".join(parts).encode()).hexdigest() if all(parts) else ""

    def with_options(self, **changes: Any) -> "File":
        """Choices that were made for another sheet or column do not carry over to a new one."""
        return File(self.source, changed_options(self.options, changes))

    def with_more(self, source: Sources) -> "File":
        """Questions about the rows are asked afresh."""
        options = for_any_file(self.options) | {"sheet": None, "encoding": None}
        return File.of([*as_list(self.source), *as_list(source)], options)


def _checksum(source: Any) -> str:
    if isinstance(source, Upload):
        return hashlib.sha256(source.data).hexdigest()
    with suppress(OSError, TypeError):
        if is_frame(source):
            from pandas.util import hash_pandas_object

            return hashlib.sha256(hash_pandas_object(source).to_numpy().tobytes()).hexdigest()
        with open(os.path.expanduser(source), "rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    return ""


def for_any_file(options: dict[str, Any]) -> dict[str, Any]:
    """The options, less those that describe one file and are worked out again for another."""
    return {name: value for name, value in options.items() if name not in FILE_SPECIFIC}


def mark_of(claims: Claims) -> str:
    """The same under any filter. It says nothing of a claim, and so may go in a link."""
    read = claims.reconciliation.read
    return hashlib.sha256(f"{read.rows} {read.dollars:.2f}".encode()).hexdigest()[:10]


@dataclass(frozen=True, eq=False)
class Pending:
    """A file that has given no frame: a `question` must be answered first, or it has an `error`.

    `table` is as much of it as could be opened.
    """

    file: File
    question: Question | None = None
    error: AuditError | None = None
    table: Table | None = None

    @classmethod
    def of(cls, file: File, error: AuditError, *, is_new: bool) -> Self:
        table = None
        with suppress(AuditError):
            options = {name: file.options.get(name) for name in ("sheet", "encoding")}
            table = open_claims(file.source, **options).table if is_new else None
        if isinstance(error, NeedsChoice):
            return cls(file, Question.from_error(error), None, table)
        return cls(file, None, error, table)


@dataclass(frozen=True)
class Saved:
    """Settings that were made for a claims file. A link does not know the file's `checksum`."""

    settings: Settings
    checksum: str = ""

    def suits(self, file: File) -> bool:
        return self.checksum in ("", file.checksum)

    def is_for(self, claims: Claims) -> bool:
        return self.settings.file_mark in ("", mark_of(claims))


@dataclass(frozen=True)
class Workbook:
    """One of our workbooks, with what it records of where its claims came from."""

    file: Upload
    origin: Origin

    @classmethod
    def of(cls, file: object) -> Self | None:
        """None for any other kind of file."""
        if isinstance(file, Upload) and (origin := recorded_origin(file)):
            return cls(file, origin)
        return None
