"""Keeping rows by a list of values, or by a range of dates or numbers."""

import datetime
import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from auditwidgets.claims.columns.lookup import Columns
from auditwidgets.claims.vocabulary import names as vocabulary
from auditwidgets.core.arrays import Bools, Floats
from auditwidgets.core.checks import AuditError
from auditwidgets.core.summary import counted
from auditwidgets.tables.choices import quoted
from auditwidgets.tables.dates import NO_DATE, is_date, iso_date, read_dates
from auditwidgets.tables.money import looks_like_money, read_numbers
from auditwidgets.tables.texts import Cells, as_cells, encode, flags

MAX_FILTERS = 50
_MOST_NAMED = 30
_ENDS = ("from", "to")


@dataclass(frozen=True)
class Filter:
    """The rows to keep. `column` may be a numbered family, of which any column can match."""

    column: str

    @property
    def is_personal(self) -> bool:
        return vocabulary.is_personal(self.column)

    def words(self, *, private: bool = False) -> str:
        """The filter as a clause. A personal column's values are given only if `private`."""
        if self.is_personal and not private:
            return (
                f"{self.column} is among those chosen (not shown, since they may identify people)"
            )
        return f"{self.column} is {self._condition()}"

    def test(self, columns: Columns, notes: list[str]) -> tuple[Bools, Bools]:
        """Which rows pass, and which have no value that can be tested."""
        found = [self._test(columns, name) for name in columns.members(self.column)]
        return np.any([each[0] for each in found], 0), np.all([each[1] for each in found], 0)

    @property
    def option(self) -> Any:
        """The filter as `where` takes it, in a form that JSON keeps."""
        raise NotImplementedError

    def _condition(self) -> str:
        raise NotImplementedError

    def _test(self, columns: Columns, name: str) -> tuple[Bools, Bools]:
        raise NotImplementedError


@dataclass(frozen=True)
class ValueFilter(Filter):
    """Text matches in any case, a number in any spelling, and an ISO date in any spelling."""

    values: tuple[str | float, ...]

    @property
    def option(self) -> list[str | float]:
        return list(self.values)

    def _condition(self) -> str:
        *others, last = [str(value) or "blank" for value in self.values]
        if len(others) >= _MOST_NAMED:
            others, last = others[:_MOST_NAMED], f"{len(self.values) - _MOST_NAMED:,} more"
        return f"{', '.join(others)} or {last}" if others else last

    def test(self, columns: Columns, notes: list[str]) -> tuple[Bools, Bools]:
        passed, seen = self._match(columns)
        if not seen.any():
            # A spreadsheet turns the code 0450 into 450, and 99213 into 99213.0 or 99,213.
            numbers = (int(v) if re.fullmatch(r"[0-9]{1,15}", str(v)) else v for v in self.values)
            passed, seen = ValueFilter(self.column, tuple(numbers))._match(columns)
            if seen.any():
                notes.append(
                    f"The values chosen for {quoted(self.column)} were matched as numbers."
                )
        if absent := [
            str(value) for value, found in zip(self.values, seen, strict=True) if not found
        ]:
            which = "" if self.is_personal else f": {', '.join(map(quoted, absent[:10]))}"
            notes.append(
                f"No row has {counted(len(absent), 'value')} of those chosen for "
                f"{quoted(self.column)}{which}."
            )
        return passed, np.zeros(len(passed), bool)

    def _match(self, columns: Columns) -> tuple[Bools, Bools]:
        """Which rows have one of the values, and which of the values some row has."""
        passed, seen = np.zeros(len(columns.table), bool), np.zeros(len(self.values), bool)
        for name in columns.members(self.column):
            places, distinct = encode(columns.cells(name))
            wanted = np.zeros(len(distinct), bool)
            for have, want in self._comparable(distinct, columns.date_order, name):
                wanted |= flags(pc.is_in(have, want.drop_null()))
                seen |= flags(pc.is_in(want, have.drop_null()))
            passed |= wanted[places]
        return passed, seen

    def _comparable(self, cells: Cells, order: str | None, name: str) -> Iterable[tuple[Any, Any]]:
        """The cells and the chosen values: as text, as numbers and as dates."""
        texts = [str(value) for value in self.values]
        yield pc.utf8_lower(cells), pc.utf8_lower(as_cells(texts))
        numbers = [None if isinstance(value, str) else float(value) for value in self.values]
        # A float cannot tell longer numbers apart.
        numbers = [number if number is None or abs(number) < 1e15 else None for number in numbers]
        if any(number is not None for number in numbers):
            yield pa.array(read_numbers(cells), from_pandas=True), pa.array(numbers, pa.float64())
        dates = [text if text[4:5] == "-" and is_date(text) else "" for text in texts]
        if any(dates):
            days = read_dates(as_cells(dates)).month_first
            yield (
                pa.array(read_dates(cells, order).days(name)),
                pa.array(days, mask=days == NO_DATE),
            )


@dataclass(frozen=True)
class RangeFilter(Filter):
    """Both ends are included, and None leaves one open. Dates are held as day numbers."""

    low: float | None
    high: float | None
    of_dates: bool

    @property
    def option(self) -> dict[str, Any]:
        return dict(zip(_ENDS, map(self._shown, (self.low, self.high)), strict=True))

    def _shown(self, end: float | None) -> str | float | None:
        if end is None:
            return None
        return iso_date(int(end)) if self.of_dates else int(end) if end == int(end) else end

    def _condition(self) -> str:
        low, high = self.option.values()
        if high is None:
            return f"{low} or {'later' if self.of_dates else 'more'}"
        if low is None:
            return f"{high} or {'earlier' if self.of_dates else 'less'}"
        return f"from {low} to {high}"

    def _test(self, columns: Columns, name: str) -> tuple[Bools, Bools]:
        values: Floats
        if self.of_dates:
            days = columns.dates(name).days(name)
            values = np.where(days == NO_DATE, np.nan, days)
        else:
            values = columns.numbers(name)
        low = -np.inf if self.low is None else self.low
        high = np.inf if self.high is None else self.high
        return (values >= low) & (values <= high), np.isnan(values)


def make_filters(where: Mapping[str, Any], columns: Columns) -> list[Filter]:
    if len(where) > MAX_FILTERS:
        raise AuditError(f"There are more than the limit of {MAX_FILTERS} filters. Give fewer.")
    return [
        make_filter(columns.resolve("where", name), wanted, columns.date_order)
        for name, wanted in where.items()
    ]


def make_filter(column: str, wanted: Any, date_order: str | None = None) -> Filter:
    """
    >>> make_filter("CPT", ["99213", 99214]).words()
    'CPT is 99213 or 99214'
    >>> make_filter("Paid date", ("5 Jan 2031", None)).words()
    'Paid date is 2031-01-05 or later'
    """
    if isinstance(wanted, Mapping):
        if not set(wanted) <= set(_ENDS):
            raise AuditError(f"The range for {quoted(column)} takes only 'from' and 'to'.")
        wanted = wanted.get("from"), wanted.get("to")
    if isinstance(wanted, tuple) and len(wanted) == 2:
        return _range(
            column, [None if end is None else _plain(column, end) for end in wanted], date_order
        )
    several = isinstance(wanted, Iterable) and not isinstance(wanted, str | bytes)
    values = [_plain(column, value) for value in (wanted if several else [wanted])]
    if not values:
        raise AuditError(f"The filter on {quoted(column)} has no values. Choose at least one.")
    if isinstance(wanted, set | frozenset):
        values.sort(key=str)
    return ValueFilter(column, tuple(dict.fromkeys(values)))


def _plain(column: str, value: Any) -> str | float:
    if isinstance(value, np.datetime64):
        value = value.astype("datetime64[D]")
    value = value.item() if isinstance(value, np.generic) else value
    if value is None or (isinstance(value, float | datetime.date) and value != value):
        return ""
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    if isinstance(value, str | bool):
        return str(value).strip()
    if not isinstance(value, Real | Decimal):
        raise AuditError(
            f"The filter on {quoted(column)} has a {type(value).__name__} among its values. Give "
            "a list of texts, numbers or dates, or a range as (first, last)."
        )
    number = float(value)
    return int(value) if number.is_integer() else number  # type: ignore[arg-type]


def _range(column: str, ends: list[str | float | None], date_order: str | None) -> RangeFilter:
    texts = [str(end) for end in ends if end not in (None, "", math.inf, -math.inf)]
    if not texts:
        raise AuditError(f"The range for {quoted(column)} has no ends. Give at least one.")
    # Eight digits are a date only if the column is named as one, or they were given as text.
    as_text = any(isinstance(end, str) and end for end in ends)
    of_dates = all(map(is_date, texts)) and (as_text or vocabulary.says_date(column))
    if of_dates:
        numbers = read_dates(as_cells(texts), date_order).days(f"the range for {column}").tolist()
    elif all(map(looks_like_money, texts)):
        numbers = read_numbers(as_cells(texts), ".").tolist()
    else:
        numbers = [math.nan]
    if any(math.isnan(number) or (of_dates and number == NO_DATE) for number in numbers):
        raise AuditError(
            f"The range for {quoted(column)} needs two dates, such as 2031-01-31, or two numbers. "
            "To keep particular values, give them as a list."
        )
    low, high = (numbers.pop(0) if str(end) in texts else None for end in ends)
    if low is not None and high is not None and low > high:
        raise AuditError(f"The range for {quoted(column)} ends before it starts. Swap its ends.")
    return RangeFilter(column, low, high, of_dates)
