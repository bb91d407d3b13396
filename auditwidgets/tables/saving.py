"""Writing files for people: CSV that is safe in a spreadsheet, saved to a path or a file."""

import csv
import io
import os
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import IO

from auditwidgets.core.checks import AuditError
from auditwidgets.core.messages import Option

Destination = str | os.PathLike[str] | IO[bytes]

_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r]")
_TITLE = re.compile(rb"\A\s*<!DOCTYPE html>.*?<title>(.*?)</title>", re.S)
_NEGATIVE_NUMBER = re.compile(r"-\d+(\.\d+)?")
# Where the list separator is a semicolon or tab, a spreadsheet starts a new cell after one.
_INNER_FORMULA = re.compile(r'(?<=[;\t\r\n])(?=[ "]*[=+\-@])')


def check_destination(path: object) -> None:
    is_binary = hasattr(path, "write") and not isinstance(path, io.TextIOBase)
    if not (is_binary or isinstance(path, str | os.PathLike)):
        raise AuditError(
            Option("path"),
            f" is a {type(path).__name__}. Give a file's name, or a file that is open for "
            "writing bytes.",
        )


def save(path: Destination, data: bytes, *, overwrite: bool) -> None:
    is_named = isinstance(path, str | os.PathLike)
    name = Option("path", os.fspath(path)) if isinstance(path, str | os.PathLike) else "The file"
    try:
        if isinstance(path, str | os.PathLike):
            with open(os.path.expanduser(path), "wb" if overwrite else "xb") as file:
                file.write(data)
        else:
            path.write(data)
    except FileExistsError as error:
        raise AuditError(
            name,
            " exists, and may hold findings. Choose another name, or give ",
            Option("overwrite", True),
            ".",
        ) from error
    except (OSError, ValueError, TypeError) as error:
        cure = (
            "Check the folder, and that no other program has the file open."
            if is_named
            else "Open it for writing bytes."
        )
        cause = getattr(error, "strerror", None) or error
        raise AuditError(name, f" cannot be written: {cause}. {cure}") from error


def save_page(path: Destination, html: str, kind: str) -> None:
    """Save one of our HTML pages. It replaces only a page with the same title."""
    check_destination(path)
    data = html.encode("utf-8", "replace")
    if isinstance(path, str | os.PathLike) and os.path.isfile(name := os.path.expanduser(path)):
        with suppress(OSError), open(name, "rb") as file:
            start = file.read(1_000)
            if not start or _TITLE.findall(start) == _TITLE.findall(data[:1_000]):
                return save(path, data, overwrite=True)
        raise AuditError(
            Option("path", os.fspath(path)),
            f" exists and is not {kind}, so it may hold claims or findings. Choose another name.",
        )
    return save(path, data, overwrite=True)


def csv_bytes(header: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    """UTF-8 with the mark that Excel needs. Text that could run as a formula gains an apostrophe.

    >>> csv_bytes(["id", "paid"], [["=A1", -2.5]]).decode("utf-8-sig").split()
    ['id,paid', "'=A1,-2.5"]
    """
    text = io.StringIO(newline="")
    writer = csv.writer(text)
    writer.writerow(map(_inert, header))
    writer.writerows(map(_inert, row) for row in rows)
    return text.getvalue().encode("utf-8-sig")


def _inert(cell: object) -> object:
    if not isinstance(cell, str) or _NEGATIVE_NUMBER.fullmatch(cell):
        return cell
    cell = _INNER_FORMULA.sub("'", cell)
    return f"'{cell}" if _FORMULA.match(cell) else cell
