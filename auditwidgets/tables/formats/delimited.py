"""Delimited text. Rows are found once, without copying; columns are parsed only when asked for."""

import csv
import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
from numpy.typing import NDArray

from auditwidgets.core.arrays import Bools, Ints, slices
from auditwidgets.core.checks import AuditError
from auditwidgets.core.progress import Progress
from auditwidgets.tables import limits
from auditwidgets.tables.choices import quoted
from auditwidgets.tables.formats.delimiters import (
    aligned_gaps,
    blank_gaps,
    find_delimiter,
    is_fixed_width,
    split,
    to_tabs,
    usual_width,
)
from auditwidgets.tables.grid import Column, Columns
from auditwidgets.tables.money import looks_like_money
from auditwidgets.tables.sources import CHUNK
from auditwidgets.tables.texts import Cells, Joiner, as_cells, blocks, matches

_SAMPLE_LINES = 60
_STAND_IN = "\x01"
_IS_ALNUM = np.array([bytes([code]).isalnum() for code in range(256)])


class DelimitedGrid:
    """Takes UTF-8 in which every line ends with a line feed."""

    def __init__(self, text: bytes, *, several_columns: bool = False) -> None:
        self._index(text)
        filled = np.flatnonzero(np.diff(self._starts[:5000]) > 2)[:_SAMPLE_LINES]
        sample = self._lines.take(np.union1d(np.arange(min(self.height, 10)), filled)).to_pylist()
        limits.check_shape(columns=max(line.count(mark) for line in sample for mark in ",;|\t"))
        try:
            self._learn(sample, several_columns)
        except csv.Error as error:
            raise AuditError(
                f"The file cannot be split into cells ({error}). Save it again as CSV."
            ) from error

    def _learn(self, sample: list[str], several_columns: bool) -> None:
        gaps = aligned_gaps(sample)
        if not gaps and is_fixed_width(sample):
            gaps = blank_gaps(self._text.decode())
        if gaps:
            self._index(to_tabs(self._text, gaps))
            sample = ["sep=\t", *self._lines[: len(sample)].to_pylist()]
        self.delimiter = found = find_delimiter(sample, several_columns=several_columns)
        if len(found.encode()) > 1:  # Arrow splits on one byte
            self._index(self._text.replace(found.encode(), _STAND_IN.encode()))
            self.delimiter, sample = _STAND_IN, [line.replace(found, _STAND_IN) for line in sample]
        self._mark = rf"\x{ord(self.delimiter):02x}"
        self._pad = r" \r\n" if self.delimiter == "\t" else r" \t\r\n"
        if any(f'{self.delimiter} "' in line for line in sample):
            self._index(re.sub(f'(?<={self._mark}) +"'.encode(), b'"', self._text))
        self._width = usual_width([split(line, self.delimiter) for line in sample])
        limits.check_shape(columns=self._width)
        if b'"' in self._text:
            self._join_broken_rows()

    def _index(self, text: bytes) -> None:
        codes = np.frombuffer(text, np.uint8)
        starts, rows = [np.zeros(1, np.int32)], 0
        for at in range(0, len(codes), CHUNK):
            ends = np.flatnonzero(codes[at : at + CHUNK] == ord("\n"))
            starts.append((ends + (at + 1)).astype(np.int32))
            limits.check_shape(rows=(rows := rows + len(ends)))
        self._text = text
        self._set_starts(np.concatenate(starts))

    def _set_starts(self, starts: Any) -> None:
        self._starts, self.height = starts, len(starts) - 1
        for rows in slices(self.height):
            too_long = starts[1:][rows] - starts[rows] > limits.MAX_ROW_BYTES
            if too_long.any():
                raise AuditError(
                    f"Row {rows.start + too_long.argmax() + 1} is longer than the limit of "
                    f"{limits.MAX_ROW_BYTES:,} bytes. Check that the file is a table."
                )
        self._lines = pa.StringArray.from_buffers(
            self.height, pa.py_buffer(starts), pa.py_buffer(self._text)
        )

    def _line(self, position: int) -> str:
        return self._text[self._starts[position] : self._starts[position + 1]].decode()

    def _join_broken_rows(self) -> None:
        """Make one row of the lines that a quoted cell spans."""
        bare = f'(?:[^"{self._mark}][^{self._mark}]*)?'
        cell = f'(?:"(?:[^"]|"")*")?{bare}'
        unclosed = f'^(?:{cell}{self._mark})*"(?:[^"]|"")*$'
        opened = np.flatnonzero(matches(self._lines, unclosed, ['"']))
        begins_row = np.ones(self.height + 1, bool)
        for first in opened.tolist():
            if begins_row[first]:
                begins_row[first + 1 : first + self._lines_in_row(first)] = False
        if len(opened):
            self._set_starts(self._starts[begins_row])

    def _lines_in_row(self, first: int) -> int:
        lines = map(self._line, range(first, self.height))
        reader = csv.reader(lines, delimiter=self.delimiter, strict=True)
        try:
            next(reader)
            spanned = [self._line(first + step) for step in range(reader.line_num)]
        except csv.Error:
            spanned = []
        # Two stray quotes would swallow the rows between them.
        if all(self._could_be_row(line) for line in spanned):
            raise AuditError(
                f"Row {first + 1} has a quotation mark that is not closed on that row: "
                f"{quoted(self._line(first).strip())}. Remove the mark, or close it."
            )
        return len(spanned)

    def _could_be_row(self, line: str) -> bool:
        cells = line.replace('"', "").split(self.delimiter)
        return not line.strip() or (len(cells) >= self._width and any(map(looks_like_money, cells)))

    def _cells(self, line: str) -> list[str]:
        try:
            return [cell.strip() for cell in split(line, self.delimiter)]
        except csv.Error as error:
            raise AuditError(
                f"The row {quoted(line)} cannot be split into cells ({error}). Correct it."
            ) from error

    def rows(self, positions: Ints) -> list[list[str]]:
        return [self._cells(line) for line in self._lines.take(positions).to_pylist()]

    def whole_rows(self, positions: Ints) -> Cells:
        return pc.ascii_rtrim(self._lines.take(positions), "\r\n")

    def lone_cells(self) -> tuple[Ints, Cells]:
        gap = f'(?:[{self._mark}{self._pad}]|"")*'
        pattern = f'^{gap}(?:"[^"]*"|[^{self._mark}]*){gap}$'
        is_lone = np.zeros(self.height, bool)
        for rows, offsets, data in blocks(self._lines):
            if not self._are_plainly_full(offsets, np.frombuffer(data, np.uint8)):
                is_lone[rows] = matches(self._lines[rows], pattern)
        lone = np.flatnonzero(is_lone)
        return lone, pc.utf8_trim(self._lines.take(lone), f'{self.delimiter}" \t\r\n\u00a0')

    def _are_plainly_full(self, offsets: Ints, codes: NDArray[np.uint8]) -> bool:
        """Whether all rows have a separator, and a letter or digit at each end, quotes aside."""
        starts, last = offsets[:-1], (offsets[1:] - 2).clip(0)
        last -= codes[last] == ord("\r")
        opens, closes = codes[starts] == ord('"'), codes[last] == ord('"')
        if (enclosed := opens & closes).any():
            marks = np.add.reduceat(codes == ord('"'), starts, dtype=np.int32)
            if (enclosed & (marks <= 2)).any():
                return False  # one quoted cell, which may hold the separator
        starts, last = starts + opens, last - closes
        return bool(
            (_IS_ALNUM[codes[starts]] & _IS_ALNUM[codes[last]]).all()
            and np.logical_or.reduceat(codes == ord(self.delimiter), starts).all()
        )

    def has_cell(self, pattern: str, hints: Sequence[str], *, first: bool = False) -> Bools:
        start, pad = "^" if first else f"(?:^|{self._mark})", f'["{self._pad}]*'
        return matches(self._lines, f"(?i){start}{pad}(?:{pattern}){pad}(?:{self._mark}|$)", hints)

    def read(self, indices: Sequence[int], width: int, progress: Progress) -> Columns:
        ragged: dict[int, list[str]] = {}
        joiners = [Joiner(self.height) for _ in indices]
        for part in self._parse(indices, width, ragged, progress):
            for joiner, cells in zip(joiners, part.columns, strict=True):
                joiner.add(cells)
        columns = []
        for index, joiner in zip(indices, joiners, strict=True):
            cells = joiner.cells()
            columns.append(Column(self._with_ragged(cells, ragged, index) if ragged else cells))
        return Columns(columns, ragged)

    def _parse(
        self,
        indices: Sequence[int],
        width: int,
        ragged: dict[int, list[str]],
        progress: Progress,
    ) -> Iterator[Any]:
        """The rows that have `width` cells, in Arrow batches. The rest are put in `ragged`."""
        numbers: list[int] = []

        def skip(row: Any) -> str:
            numbers.append(row.number - 1)
            return "skip"

        names = [str(index) for index in range(width)]
        wanted = [names[index] for index in indices]
        marks = np.arange(0, len(self._text), 4 * CHUNK, dtype=self._starts.dtype)
        edges = np.union1d(np.searchsorted(self._starts, marks), [self.height]).tolist()
        for first, last in pairwise(edges):
            start, end = int(self._starts[first]), int(self._starts[last])
            yield from pyarrow.csv.read_csv(
                pa.BufferReader(pa.py_buffer(self._text)[start:end]),
                # Only on one thread does Arrow number the rows that it skips.
                pyarrow.csv.ReadOptions(use_threads=False, block_size=CHUNK, column_names=names),
                pyarrow.csv.ParseOptions(
                    delimiter=self.delimiter,
                    newlines_in_values=True,
                    ignore_empty_lines=False,
                    invalid_row_handler=skip,
                ),
                pyarrow.csv.ConvertOptions(
                    include_columns=wanted,
                    column_types=dict.fromkeys(wanted, pa.string()),
                    check_utf8=False,
                ),
            ).to_batches()
            skipped = np.array(numbers, np.int64) + first
            ragged.update(zip(skipped.tolist(), self.rows(skipped), strict=True))
            numbers.clear()
            progress(last / self.height)

    def _with_ragged(self, regular: Cells, ragged: dict[int, list[str]], index: int) -> Cells:
        extra = as_cells([row[index] if index < len(row) else "" for row in ragged.values()])
        is_ragged = np.zeros(self.height, bool)
        is_ragged[list(ragged)] = True
        before = np.cumsum(is_ragged)
        order = np.where(is_ragged, len(regular) + before - 1, np.arange(self.height) - before)
        return pa.concat_arrays([regular, extra]).take(order)
