"""Millions of cells without a Python object each: Arrow arrays of text, and subsets of rows."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from auditwidgets.core.arrays import Bools, Indices, Ints, Item, Texts, slices

Cells: TypeAlias = Any  # a pyarrow.StringArray with no nulls

_UNPADDED = bytes(range(ord("#"), 127))


def flags(answers: Any) -> Bools:
    found: Bools = answers.to_numpy(zero_copy_only=False)
    return found


def blocks(cells: Cells) -> Iterator[tuple[slice, Ints, bytes]]:
    """Each run of cells, with where they start in its bytes, and those bytes."""
    _, offsets, data = cells.buffers()
    for rows in slices(len(cells)):
        edges = np.frombuffer(offsets, np.int32)[cells.offset :][rows.start : rows.stop + 1]
        held = data[edges[0] : edges[-1]].to_pybytes() if data else b""
        yield rows, (edges - edges[0]).astype(np.int64), held


def holds_only(cells: Cells, letters: bytes) -> bool:
    return not any(data.translate(None, letters) for _, _, data in blocks(cells))


def end_to_end(columns: list[Cells]) -> Cells:
    """A single column is not copied."""
    return columns[0] if len(columns) == 1 else pa.concat_arrays(columns)


class Joiner:
    """Puts up to `most` cells end to end as they come, so that they are never all held twice."""

    def __init__(self, most: int) -> None:
        self._starts, self._data, self._count = np.zeros(most + 1, np.int32), bytearray(), 0

    def add(self, cells: Cells) -> None:
        for rows, offsets, data in blocks(cells):
            self._starts[self._count :][rows.start : rows.stop + 1] = offsets + len(self._data)
            self._data += data
        self._count += len(cells)

    def cells(self) -> Cells:
        starts, data = pa.py_buffer(self._starts), pa.py_buffer(self._data)
        return pa.StringArray.from_buffers(self._count, starts, data)


class Picked:
    """Some cells, in a given order. Planning needs none, so they are fetched on demand."""

    def __init__(self, cells: Cells | Callable[[], Cells], places: Indices) -> None:
        self._source, self._places = cells, places

    @cached_property
    def _cells(self) -> Cells:
        return self._source() if callable(self._source) else self._source

    def __len__(self) -> int:
        return len(self._places)

    def take(self, places: Ints | slice) -> Texts:
        return np.asarray(self._cells.take(self._places[places]), object)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Texts:
        return self.take(slice(None))


def matches(cells: Cells, pattern: str, hints: Sequence[str] = ()) -> Bools:
    """`hints` are texts of which every match holds one. Blocks that have none are passed over."""
    if not hints:
        return flags(pc.match_substring_regex(cells, pattern))
    found = np.zeros(len(cells), bool)
    needles = [hint.encode() for hint in hints]
    for rows, _, data in blocks(cells):
        # One byte is found many times faster than several.
        if any(needle[:1] in data and needle in data for needle in needles):
            found[rows] = matches(cells[rows], pattern)
    return found


def is_empty(cells: Cells) -> Bools:
    return flags(pc.equal(cells, ""))


def encode(cells: Cells) -> tuple[Indices, Cells]:
    """Each cell's place among the distinct texts, and those texts in order of first appearance."""
    coded = pc.dictionary_encode(cells)
    return coded.indices.to_numpy(), coded.dictionary


def tidy(cells: Cells) -> Cells:
    """Without padding, or the ="0123" wrapper that exports use to keep a spreadsheet off zeros."""
    if holds_only(cells, _UNPADDED):
        return cells
    cells = pc.utf8_trim_whitespace(cells)
    if matches(cells, '^="', ['="']).any():
        cells = pc.replace_substring_regex(cells, '^="(.*)"$', r"\1")
    return cells


def as_cells(texts: list[str]) -> Cells:
    return pa.array(texts, pa.string())


class Subset:
    """The positions that a mask marks, indexed like an array of them, but never from the end.

    >>> rows = Subset(np.array([False, True, True, False, True]))
    >>> len(rows), rows[:].tolist(), rows.pick(np.array([5, 6, 7, 8, 9])).tolist()
    (3, [1, 2, 4], [6, 7, 9])
    """

    def __init__(self, marked: Bools) -> None:
        self._marked, self._count = marked, int(np.count_nonzero(marked))
        first = int(marked.argmax()) if self._count else 0
        span = slice(first, first + self._count)
        self._unbroken_span = span if marked[span].all() else None

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, which: Indices | Bools | slice) -> Ints:
        if isinstance(which, slice):
            which = np.arange(*which.indices(self._count))
        places = np.flatnonzero(which) if which.dtype == bool else which
        if len(places) and not 0 <= places.min() <= places.max() < self._count:
            raise IndexError(f"A place lies outside the subset's {self._count} positions.")
        positions: Ints = places + np.searchsorted(self._marked_before_gaps, places, "right")
        return positions

    def places_of(self, positions: Indices) -> Ints:
        """The reverse of indexing, for positions that the subset holds."""
        places: Ints = positions - np.searchsorted(self._gaps, positions)
        return places

    @cached_property
    def _gaps(self) -> Ints:
        return np.flatnonzero(~self._marked)

    @cached_property
    def _marked_before_gaps(self) -> Ints:
        return self._gaps - np.arange(len(self._gaps))

    def holds(self, positions: Ints) -> Bools:
        return self._marked[positions]

    def pick(self, values: NDArray[Item]) -> NDArray[Item]:
        """The values at these positions. Where there is no gap among them, they are not copied."""
        return values[self._unbroken_span or self._marked]

    def spread(self, values: NDArray[Item], fill: int) -> NDArray[Item]:
        """The reverse of `pick`, with `fill` at the other positions."""
        spread = np.full(len(self._marked), fill, values.dtype)
        spread[self._marked] = values
        return spread

    def pick_cells(self, cells: Cells) -> Cells:
        return cells[self._unbroken_span] if self._unbroken_span else cells.filter(self._marked)
