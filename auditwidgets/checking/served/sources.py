"""What reading either of the served files involves: their bytes, options and questions."""

import hashlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from inspect import signature
from typing import Any

from auditwidgets.core.checks import AuditError, check_choice
from auditwidgets.tables import NeedsChoice, Upload
from auditwidgets.tables.choices import listed
from auditwidgets.tables.sources import load


class FileQuestion(NeedsChoice):
    """A question about one of the files. Answer it in `frame_options` or `findings_options`.

    Attributes
    ----------
    file : {"frame", "findings"}
    question, option, choices
        As for `NeedsChoice`.

    Examples
    --------
    >>> print(FileQuestion("Which column?", "amount", ["A", "B"], "frame"))
    In the frame: Which column? Give frame_options={'amount': ...} with 'A' or 'B'.
    """

    def __init__(self, question: str, option: str, choices: list[Any], file: str) -> None:
        super().__init__(f"In the {file}: {question}", option, choices)
        self.file = file

    def __str__(self) -> str:
        choices = listed(self.choices, "or", most=20)
        keyword = f"{self.file}_options={{{self.option!r}: ...}}"
        return f"{self.question} Give {keyword} with {choices}."


@contextmanager
def about(file: str) -> Iterator[None]:
    """Say which file an error or a question is about."""
    try:
        yield
    except NeedsChoice as need:
        raise FileQuestion(need.question, need.option, need.choices, file) from need
    except AuditError as error:
        raise AuditError(f"In the {file}: ", error.message) from error


def in_memory(source: Any) -> Any:
    """A file as bytes, since it is read more than once; anything else as it is."""
    is_file = isinstance(source, str) or hasattr(source, "__fspath__") or hasattr(source, "read")
    return load(source) if is_file or isinstance(source, Upload) else source


def identity(label: str, source: Any, name: str) -> list[tuple[str, str]]:
    """A file's name and checksum, so that both sides can tell that they have the same one."""
    if not isinstance(source, Upload):
        return [(label, name)]
    return [(label, name), (f"{label}, SHA-256", hashlib.sha256(source.data).hexdigest())]


def checked_options(
    options: Mapping[str, Any] | None, reader: Callable[..., Any], *others: str
) -> dict[str, Any]:
    """Options that the reader knows, apart from those that the check sets itself."""
    ours = {"source", "progress", "keep_zero", "claims", "sample", "sizes", "frame_size"}
    ours |= {"count", "notes"}
    known = [name for name in signature(reader).parameters if name not in ours] + [*others]
    if not isinstance(options, Mapping | None):
        raise AuditError("The options must map each keyword to its value.")
    return {check_choice("option", name, known): value for name, value in (options or {}).items()}
