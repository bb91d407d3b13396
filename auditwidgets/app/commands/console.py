"""Talking to a terminal: one message for bad flags, and no crash on a narrow code page."""

import argparse
import codecs
import io
import os
import re
import shlex
import sys
import unicodedata
from typing import NoReturn

from auditwidgets.core.checks import AuditError

_SPELLINGS = {
    "±": "+/-", "π": "pi", "×": "x", "√": "sqrt ", "≥": ">=", "≤": "<=", "≈": "~", "→": "->",
    "−": "-", "–": "-", "—": "-", "‘": "'", "’": "'", "“": '"', "”": '"', "€": "EUR",
}  # fmt: skip


class Parser(argparse.ArgumentParser):
    """A parser whose complaints are raised as `AuditError`, like any other bad input."""

    def __init__(self, command: str, description: str, *, epilog: str | None = None) -> None:
        super().__init__(
            prog=command,
            description=description,
            epilog=epilog,
            formatter_class=argparse.RawDescriptionHelpFormatter,
            # An abbreviation that works today would break when a like-named flag is added.
            allow_abbrev=False,
        )

    def error(self, message: str) -> NoReturn:
        raise AuditError(f"{message}. See {self.prog} --help.")


def for_the_shell(word: str) -> str:
    """A flag's value as it can be pasted. It may hold a column's name, which must stay text."""
    if re.fullmatch(r"[\w.:=-]+", word):
        return word
    # Windows's cmd has only double quotes, within which a POSIX shell acts on these characters.
    if sys.platform != "win32" and re.search(r"[$`!\\]", word):
        return shlex.quote(word)
    return '"' + word.replace('"', r"\"") + '"'


def spell_what_cannot_print() -> None:
    """Have the console show +/- and pi where its encoding lacks the symbols.

    Windows would write a file or a pipe in a code page, which loses most names, so those get UTF-8.
    """
    codecs.register_error("auditwidgets.spell", _spell)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            redirected = sys.platform == "win32" and not stream.isatty()
            encoding = "utf-8" if redirected and "PYTHONIOENCODING" not in os.environ else None
            stream.reconfigure(encoding=encoding, errors="auditwidgets.spell")


def _spell(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    character = error.object[error.start]
    unaccented = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    return _SPELLINGS.get(character, unaccented or "?"), error.start + 1
