"""Dates in their usual spellings, as days."""

import datetime
import re
from dataclasses import dataclass

import numpy as np
import pyarrow.compute as pc

from auditwidgets.core.arrays import Ints
from auditwidgets.tables.choices import NeedsChoice, quoted
from auditwidgets.tables.texts import Cells, encode, matches

DATE_ORDERS = ("mdy", "dmy")
NO_DATE = 0

_MONTHS = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
_TIME = r"(?i)[ T:]+\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]\.?m\.?)? ?(?:Z|UTC|[-+]\d\d:?\d*)?$"
_NAME = rf"(?P<m>{_MONTHS})[a-z]*\.?"
_DAY, _YEAR = r"(?P<d>\d\d?)(?:st|nd|rd|th)?", r"(?P<y>\d{4}|\d\d)"
_WEEKDAY = "(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
_CLEAR = [
    r"(?P<y>\d{4})[-/. ](?P<m>\d\d?)[-/. ](?P<d>\d\d?)",
    r"(?P<y>(?:19|20)\d\d)(?P<m>[01]\d)(?P<d>\d\d)(?:\d{4}|\d{6}|\.0)?",
    rf"(?P<y>\d{{4}})[-/ ]{_NAME}[-/ ]{_DAY}",
    rf"{_WEEKDAY}{_DAY}\.?[-/ ]?{_NAME}[-/, ]*{_YEAR}",
    rf"{_WEEKDAY}{_NAME}[-/ ]{_DAY}[-/, ]+{_YEAR}",
]
_EITHER_ORDER = [rf"(\d\d?)[-/. ](\d\d?)[-/. ]{_YEAR}", r"(\d\d?)(\d\d)(?P<y>(?:19|20)\d\d)"]
_EXCEL_EPOCH = datetime.date(1899, 12, 30).toordinal()
_EXCEL_DAYS = range(10_000, 73_051)  # 1927 to 2099


@dataclass(frozen=True, eq=False)
class Dates:
    """A column as day numbers, read month first and day first. `NO_DATE` marks other cells.

    `example` is a cell that the two orders read differently, or blank if the order is clear.
    """

    month_first: Ints
    day_first: Ints
    example: str

    def days(self, column: str) -> Ints:
        if self.example:
            raise self.ask_order(column)
        return self.month_first

    def ask_order(self, column: str) -> NeedsChoice:
        return NeedsChoice(
            f"The date {quoted(self.example)} in {quoted(column)} can be read two ways, and no "
            "other date settles it. Does the month or the day come first?",
            "date_order",
            DATE_ORDERS,
        )


def read_dates(cells: Cells, order: str | None = None) -> Dates:
    """Without `order`, the one that explains more of the cells is used. Times are dropped.

    >>> from auditwidgets.tables.texts import as_cells
    >>> found = read_dates(as_cells(["20310105", "5-Jan-31", "47853", "05/01/2031", "13/1/31"]))
    >>> [iso_date(day) for day in found.days("Date")]
    ['2031-01-05', '2031-01-05', '2031-01-05', '2031-01-05', '2031-01-13']
    """
    places, spellings = encode(cells)
    if matches(spellings, ":", [":"]).any():
        merged, spellings = encode(pc.replace_substring_regex(spellings, _TIME, ""))
        places = merged[places]
    texts = spellings.to_pylist()
    month_first, day_first = (
        np.array([_both_ways(text) for text in texts], np.int64).reshape(-1, 2).T
    )
    lead = np.count_nonzero(month_first) - np.count_nonzero(day_first)
    if order or lead or (month_first == day_first).all():
        days = (day_first if order == "dmy" or (not order and lead < 0) else month_first)[places]
        return Dates(days, days, "")
    example = texts[(month_first != day_first).argmax()]
    return Dates(month_first[places], day_first[places], example)


def is_date(text: str) -> bool:
    """Whether text is plainly a date. A spreadsheet's day number is not: it could be anything."""
    return not re.fullmatch(r"\d{1,7}(\.\d+)?", text) and any(_both_ways(re.sub(_TIME, "", text)))


def iso_date(day: int) -> str:
    return datetime.date.fromordinal(day).isoformat()


def _both_ways(text: str) -> tuple[int, int]:
    text = text.lower()
    for pattern in _CLEAR:
        if (found := re.fullmatch(pattern, text)) and (day := _day(*found.group("y", "m", "d"))):
            return day, day
    for pattern in _EITHER_ORDER:
        if found := re.fullmatch(pattern, text):
            return _day(found["y"], found[1], found[2]), _day(found["y"], found[2], found[1])
    if re.fullmatch(r"\d{5}(\.\d+)?", text) and int(text[:5]) in _EXCEL_DAYS:
        return (_EXCEL_EPOCH + int(text[:5]),) * 2
    return NO_DATE, NO_DATE


def _day(year: str, month: str, day: str) -> int:
    # Two-digit years run from 1969 to 2068, as in strptime.
    century = 0 if len(year) == 4 else 1900 if int(year) > 68 else 2000
    number = int(month) if month.isdigit() else _MONTHS.index(month) // 4 + 1
    try:
        date = datetime.date(century + int(year), number, int(day))
    except ValueError:
        return NO_DATE
    # Systems write 0001-01-01, 1900-01-01 or 9999-12-31 for a date that they lack.
    return date.toordinal() if 1900 < date.year < 2200 else NO_DATE
