"""A selection of rows, held as a mask to save memory."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from auditwidgets.core.arrays import Bools, Indices, Ints, Item
from auditwidgets.tables.texts import Cells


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
