"""Money in every usual spelling, as whole cents."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from auditwidgets.core.arrays import Bools, Floats, Ints, slices
from auditwidgets.core.checks import AuditError, check_choice
from auditwidgets.tables.choices import NeedsChoice, quoted
from auditwidgets.tables.grid import Column
from auditwidgets.tables.texts import (
    Cells,
    as_cells,
    blocks,
    encode,
    end_to_end,
    is_empty,
    matches,
    tidy,
)

MARKS = (".", ",")
MAX_DOLLARS = 1e12
_SAMPLE = 1000
_LONGEST = 40

_SPACE = "[ \u00a0\u2009\u202f]"
_MINUS = "[-\u2010-\u2014\u2212]"
_CURRENCIES = (r"US\$|\$US|USD|CAD|\$", "EUR|€", "GBP|£", "CHF", "¥")
_CURRENCY = f"(?:{'|'.join(_CURRENCIES)})"
_SIGN = f"{_SPACE}*(?:{_CURRENCY}{_SPACE}*)?"
_ZERO = f"^{_SIGN}(?:{_MINUS}{{1,2}}|-0-){_SIGN}$"
_NEGATIVE = f"(?i)[(<]|CR|(?:^|[^e]){_MINUS}"
_PLAIN = r"^-?\d+(?:\.\d\d?)?$"


def _spelling(mark: str) -> str:
    """A pattern for one amount, with `mark` before its cents and at most one sign."""
    point, group = (r"\.", ",") if mark == "." else (",", r"\.")
    whole = (
        rf"\d+|[1-9]\d{{0,2}}(?:(?:{group}\d{{3}})+|(?:{_SPACE}\d{{3}})+|(?:['’]\d{{3}})+)"
        rf"|[1-9]\d?(?:{group}\d\d)+{group}\d{{3}}"
    )
    digits = rf"(?:{whole})(?:{point}\d*)?|{point}\d+|\d(?:{point}\d+)?e[-+]?\d\d?"
    amount = f"{_SIGN}(?:{digits}){_SIGN}"
    return (
        rf"(?i)^'?{_SIGN}(?:(?:{_MINUS}|\+)?{amount}|{amount}(?:{_MINUS}|\+|CR|DR)"
        rf"|\({amount}\)|<{amount}>){_SIGN}$"
    )


_SPELLINGS = {mark: _spelling(mark) for mark in MARKS}
_ANY_SPELLING = re.compile(
    "|".join(pattern.removeprefix("(?i)") for pattern in [*_SPELLINGS.values(), _ZERO]), re.I
)


@dataclass(frozen=True, eq=False)
class Money:
    """A column of money. `cents` is 0 where a cell is `blank` or `bad` (not money).

    `rounded` marks the cells that held a fraction of a cent; `decimal` is the mark that was used.
    """

    cents: Ints
    blank: Bools
    bad: Bools
    rounded: Bools
    decimal: str


def looks_like_money(text: str) -> bool:
    return len(text := text.strip()) <= _LONGEST and _ANY_SPELLING.match(text) is not None


def parse_money(text: str | float, *, decimal: str | None = ".") -> int | None:
    """One amount in whole cents, or None if it is blank.

    >>> parse_money("($1,234.50)"), parse_money("1.234,5", decimal=","), parse_money(" ")
    (-123450, 123450, None)
    """
    typed = isinstance(text, int | float) and not isinstance(text, bool)
    (money,) = read_money([Column(as_cells([str(text)]))], decimal="." if typed else decimal)
    if money.bad[0]:
        raise AuditError(f"{quoted(str(text))} is not an amount of money. Write it as 1234.50.")
    return None if money.blank[0] else int(money.cents[0])


def read_money(
    columns: list[Column], *, decimal: str | None, european: bool = False
) -> list[Money]:
    """`european` says that the file shows signs of a region where 1,234 is a little over one."""
    if decimal is not None:
        check_choice("decimal", decimal, MARKS)
    if decimal != "," and _look_plain(columns):
        with suppress(pa.ArrowInvalid):
            return [_plain_money(column) for column in columns]
    places, spellings = encode(end_to_end([column.cells for column in columns]))
    spellings = tidy(spellings)
    plain = matches(spellings, _PLAIN)
    _refuse_mixed_currencies(spellings.filter(~plain))
    mark = decimal or ("." if plain.all() else _find_mark(spellings, european))
    dollars, blank = _dollars(spellings, plain, mark), is_empty(spellings)
    return [
        _in_cents((dollars[own[part]] for part in slices(len(own))), blank[own], column, mark)
        for column, own in zip(columns, np.split(places, len(columns)), strict=True)
    ]


def read_numbers(cells: Cells, decimal: str | None = None) -> Floats:
    """Numbers in any spelling that money has, unrounded, with NaN for any other cell."""
    places, spellings = encode(cells)
    plain = matches(spellings, _PLAIN)
    mark = decimal or ("." if plain.all() else _find_mark(spellings, None))
    numbers: Floats = _dollars(spellings, plain, mark)[places]
    return numbers


def _look_plain(columns: list[Column]) -> bool:
    """Whether the cells hold nothing but digits, a minus and a clear decimal point."""
    has_points = False
    for _, _, data in chain.from_iterable(blocks(column.cells) for column in columns):
        if data.translate(None, b"0123456789.-"):
            return False
        has_points |= b"." in data
    samples = (column.cells[:_SAMPLE] for column in columns)
    return not has_points or any(matches(cells, r"\.\d\d?$").any() for cells in samples)


def _plain_money(column: Column) -> Money:
    blank = is_empty(column.cells)

    def dollars(part: slice) -> Floats:
        cells = column.cells[part]
        filled = pc.if_else(blank[part], None, cells) if blank[part].any() else cells
        found: Floats = filled.cast(pa.float64()).to_numpy(zero_copy_only=False)
        return found

    return _in_cents(map(dollars, slices(len(blank))), blank, column, ".")


def _in_cents(spelled: Iterable[Floats], blank: Bools, column: Column, decimal: str) -> Money:
    """`spelled` gives the dollars of the column's text, a block at a time."""
    cents, (bad, rounded) = np.empty(len(blank), np.int64), np.empty((2, len(blank)), bool)
    for part, dollars in zip(slices(len(blank)), spelled, strict=True):
        if column.numbers is not None:
            typed = ~np.isnan(column.numbers[part])
            dollars = np.where(typed, column.numbers[part], dollars)
            blank[part] &= ~typed
        usable = np.abs(dollars) < MAX_DOLLARS
        exact = np.where(usable, dollars, 0.0) * 100
        # Halves round away from zero, as in a spreadsheet, even where binary falls just short.
        cents[part] = exact + np.copysign(0.500001, exact)
        bad[part], rounded[part] = ~usable & ~blank[part], np.abs(exact - cents[part]) > 0.005
    return Money(cents, blank, bad, rounded, decimal)


def _refuse_mixed_currencies(spellings: Cells) -> None:
    signed = spellings.filter(matches(spellings, _CURRENCY))
    examples = []
    for currency in _CURRENCIES if len(signed) else ():
        found = signed.filter(matches(signed, currency))[:20].to_pylist()
        examples += [quoted(text) for text in found if looks_like_money(text)][:1]
    if len(examples) > 1:
        raise AuditError(
            f"The amounts mix currencies, as in {' and '.join(examples)}. Convert them to one."
        )


def _find_mark(spellings: Cells, european: bool | None) -> str:
    """The mark that explains the most cells; the others then show up as bad.

    With `european` None, a point is assumed where the cells do not say.
    """
    point, comma = (matches(spellings, _SPELLINGS[mark]) for mark in MARKS)
    only_point, only_comma = (point & ~comma).sum(), (comma & ~point).sum()
    if only_point or only_comma:
        return "." if only_point >= only_comma else ","
    either = spellings.filter(point & matches(spellings, "[.,]"))
    doubtful = either.filter(
        matches(either, r"^[^$]*[.,][^$]*$" if european else r"^[^$]*\.[^$]*$")
    )
    if len(doubtful) and european is not None:
        raise NeedsChoice(
            f"The amount {quoted(doubtful[0].as_py())} can be read two ways, since its mark may "
            "separate thousands or decimals. Which is this file's decimal mark?",
            "decimal",
            MARKS,
        )
    return "."


def _dollars(spellings: Cells, plain: Bools, mark: str) -> Floats:
    """Each spelling's value, or NaN."""
    dollars = np.full(len(spellings), np.nan)
    plain = plain if mark == "." else plain & ~matches(spellings, r"\.")
    dollars[plain] = spellings.filter(plain).cast(pa.float64()).to_numpy()
    if plain.all():
        return dollars
    dollars[matches(spellings, _ZERO)] = 0.0
    dressed = ~plain & matches(spellings, _SPELLINGS[mark])
    texts = spellings.filter(dressed)
    digits = pc.replace_substring(texts, "," if mark == "." else ".", "")
    digits = pc.utf8_trim(pc.replace_substring(digits, ",", "."), "$()- ")
    if not matches(digits, r"^[\d.]+$").all():
        digits = pc.replace_substring_regex(digits, r"(\d[eE][-+]?\d)|[^\d.]", r"\1")
    sizes = digits.cast(pa.float64()).to_numpy()
    dollars[dressed] = np.where(matches(texts, _NEGATIVE), -sizes, sizes)
    return dollars
