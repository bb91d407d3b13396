"""Formats whose cells have types: sheets, Parquet and DataFrames."""

import datetime
import math
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from auditwidgets.core.arrays import Bools, Ints
from auditwidgets.core.progress import Progress
from auditwidgets.tables.grid import Column, Columns
from auditwidgets.tables.texts import Cells, as_cells, is_empty, matches

# Labels such as "Total" stand at the left, so a wide table need not be loaded to find them.
_LABEL_COLUMNS = 12
# A spreadsheet keeps 15 digits. Longer numbers are shown as it shows them, and so look damaged.
EXACT_BELOW = 1e15


class TypedGrid:
    """Each column is fetched on first use."""

    def __init__(self, height: int, width: int, fetch: Callable[[int], Column]) -> None:
        self.height, self._width, self._fetch = height, width, fetch
        self._fetched: dict[int, Column] = {}

    def _column(self, index: int) -> Column:
        if index not in self._fetched:
            self._fetched[index] = self._fetch(index)
        return self._fetched[index]

    def _texts(self, positions: Ints) -> list[Cells]:
        return [as_text(take(self._column(index), positions)) for index in range(self._width)]

    def rows(self, positions: Ints) -> list[list[str]]:
        columns = [cells.to_pylist() for cells in self._texts(positions)]
        return [[cell.strip() for cell in row] for row in zip(*columns, strict=True)]

    def whole_rows(self, positions: Ints) -> Cells:
        return pc.binary_join_element_wise(*self._texts(positions), "\x1f")

    def read(self, indices: Sequence[int], width: int, progress: Progress) -> Columns:
        return Columns([self._column(index) for index in indices])

    def lone_cells(self) -> tuple[Ints, Cells]:
        lone, filled = np.arange(self.height), np.zeros(self.height, np.int64)
        for index in range(self._width):
            column = take(self._column(index), lone)
            is_filled = ~is_empty(pc.utf8_trim_whitespace(column.cells))
            filled += is_filled if column.numbers is None else is_filled | ~np.isnan(column.numbers)
            lone, filled = lone[filled < 2], filled[filled < 2]
        return lone, pc.utf8_trim_whitespace(pc.binary_join_element_wise(*self._texts(lone), ""))

    def has_cell(self, pattern: str, hints: Sequence[str], *, first: bool = False) -> Bools:
        found = np.zeros(self.height, bool)
        for index in range(min(self._width, 1 if first else _LABEL_COLUMNS)):
            found |= matches(self._column(index).cells, rf"(?i)^\s*(?:{pattern})\s*$", hints)
        return found


def take(column: Column, positions: Ints) -> Column:
    numbers = None if column.numbers is None else column.numbers[positions]
    return Column(column.cells.take(positions), numbers)


def as_text(column: Column) -> Cells:
    """Numbers as a spreadsheet shows them: 1001, and not 1001.0."""
    if column.numbers is None:
        return column.cells
    numbers = column.numbers
    whole = (np.abs(numbers) < EXACT_BELOW) & (numbers == np.trunc(numbers))
    other = ~whole & ~np.isnan(numbers)
    integers = pa.array(numbers[whole].astype(np.int64)).cast(pa.string())
    fractions = as_cells([f"{number:.15G}" for number in numbers[other].tolist()])
    cells = pc.replace_with_mask(column.cells, pa.array(whole), integers)
    return pc.replace_with_mask(cells, pa.array(other), fractions)


def column_of(values: Iterable[object]) -> Column:
    """From Python objects of any mix of types."""
    texts, numbers = [], []
    for value in values:
        if isinstance(value, str):
            texts.append(value)
            numbers.append(math.nan)
        elif isinstance(value, float | np.floating):
            texts.append("")
            numbers.append(float(value))
        else:
            texts.append(_text_of(value))
            numbers.append(math.nan)
    held = np.array(numbers, np.float64)
    return Column(as_cells(texts), None if np.isnan(held).all() else held)


def _text_of(value: object) -> str:
    if isinstance(value, Decimal):
        # Four places, so that 1.250 cannot pass for a thousand and more.
        return f"{value:f}0" if value.as_tuple().exponent == -3 else f"{value:f}"
    if isinstance(value, bytes):
        return value.decode(errors="backslashreplace")
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return "" if value is None else str(value)
