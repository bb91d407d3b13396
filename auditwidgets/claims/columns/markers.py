"""The columns of a file that mark adjustments, and what they say of each row."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from auditwidgets.claims.vocabulary import conventions
from auditwidgets.claims.vocabulary import names as vocabulary
from auditwidgets.claims.vocabulary.conventions import MEANINGS, Convention, Meaning
from auditwidgets.core.arrays import Bools, Indices
from auditwidgets.tables import Table, normalise
from auditwidgets.tables.cells import id_key
from auditwidgets.tables.headings import words
from auditwidgets.tables.money import looks_like_money
from auditwidgets.tables.texts import encode

Codes = Mapping[str, Mapping[str, str]]

# A column with more values than this is not a short list of statuses.
_MOST_CODES = 12
_MOST_VALUES = 2_000
_FAR_YEAR = re.compile(r"^(?!19[5-9]|20)\d{4}-|/(?!19[5-9]|20)\d{4}\b")


@dataclass(frozen=True, eq=False)
class Code:
    """A value of a column, and the rows that have it."""

    column: str
    text: str
    rows: Bools


@dataclass(frozen=True, eq=False)
class Marks:
    """Each row's `Meaning`, the columns that marked any row, and the codes that need a question."""

    meanings: Indices
    columns: list[str]
    unknown: list[Code]
    unsure: list[Code]


def has(meanings: Indices, meaning: Meaning) -> Bools:
    return (meanings & meaning.value).astype(bool)


def find_markers(
    sample: dict[str, list[str]], taken: Iterable[str], codes: Codes, statuses: Iterable[str]
) -> dict[str, Convention]:
    """The columns that are known by their name, by their words, or from the user."""
    found, others = {}, set(taken)
    for column, cells in sample.items():
        convention = conventions.convention_for(column, set(cells))
        if column in others or _holds_amounts(column, cells):
            convention = None
        elif convention is None and _holds_status_words(column, set(cells)):
            convention = conventions.BY_WORDS
        if column in statuses and convention in (None, conventions.BY_WORDS):
            convention = conventions.STATED
        if convention or column in codes:
            found[column] = convention or conventions.BY_WORDS
    return found


def _holds_amounts(column: str, cells: list[str]) -> bool:
    # An export may write code 1 as 1.00, which only the column's name tells from a dollar.
    is_code = re.search("(?:code|cd|ind|indicator|flag|type|status|action)$", normalise(column))
    whole = (".0", ".00") if is_code else ".0"
    return any("." in cell and looks_like_money(cell) for cell in cells if not cell.endswith(whole))


def _holds_status_words(column: str, values: set[str]) -> bool:
    if len(values) > _MOST_CODES or conventions.NOT_ABOUT_PAYMENT.search(normalise(column)):
        return False
    # The word must come first, since a knee replacement replaces no claim.
    starts = [" ".join(words(value)[:1]) for value in values if len(value) < 40]
    known = list(filter(conventions.meaning_of_word, starts))
    return len(known) >= max(1, len(values) / 2)


def read_marks(table: Table, markers: dict[str, Convention], codes: Codes) -> Marks:
    marks = Marks(np.zeros(len(table), np.int16), [], [], [])
    for column, convention in markers.items():
        places, distinct = encode(table.cells(column))
        is_pointer = convention.otherwise not in (None, Meaning.PAID)
        if len(distinct) > _MOST_VALUES and column not in codes and not is_pointer:
            continue
        told = {_key(code): MEANINGS[name] for code, name in codes.get(column, {}).items()}
        values = distinct.to_pylist()
        shares = np.bincount(places) / len(places)
        meanings = [
            told.get(_key(value)) or _borne_out(convention, value, share)
            for value, share in zip(values, shares, strict=True)
        ]
        # One value on every row tells no row from another.
        asks = len(values) > 1 and meanings.count(None) <= _MOST_CODES
        for at, meaning in enumerate(meanings):
            if asks and (meaning is None or Meaning.UNSURE in meaning):
                kind = marks.unsure if meaning else marks.unknown
                kind.append(Code(column, values[at], places == at))
        bits = np.array([_scoped(meaning, column) for meaning in meanings], np.int16)
        if bits.any():
            np.bitwise_or(marks.meanings, bits[places], out=marks.meanings)
            marks.columns.append(column)
    return marks


def _borne_out(convention: Convention, value: str, share: float) -> Meaning | None:
    """A digit or a date that would strike out most of a file more likely means the opposite."""
    meaning = convention.meaning(value)
    strikes_out = meaning and meaning & (Meaning.DENIED | Meaning.VOID | Meaning.SUPERSEDED)
    is_pointer = convention.otherwise not in (None, Meaning.PAID)
    if not strikes_out or conventions.meaning_of_word(value):
        return meaning
    is_doubtful = share > 0.5 and (is_pointer or id_key(value) in ("0", "1"))
    return None if is_doubtful or (is_pointer and _FAR_YEAR.search(value)) else meaning


def _key(code: str) -> str:
    return code.strip().casefold()


def _scoped(meaning: Meaning | None, column: str) -> int:
    if meaning is None or meaning == Meaning.PAID:
        return 0
    return (
        (meaning | Meaning.OF_LINE) & ~Meaning.OF_CLAIM if vocabulary.says_line(column) else meaning
    )
