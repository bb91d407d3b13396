"""Grouping rows by a key."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from auditwidgets.core.arrays import Bools, Indices, Ints
from auditwidgets.tables.texts import Cells, encode


@dataclass(frozen=True, eq=False)
class Groups:
    """`of` gives each row's group. Groups are numbered in order of first appearance."""

    of: Indices
    count: int

    def sizes(self) -> Ints:
        return np.bincount(self.of, minlength=self.count)

    def first_rows(self) -> Indices:
        return np.flatnonzero(np.diff(np.maximum.accumulate(self.of), prepend=np.int32(-1)))

    def sum(self, values: Indices | Bools) -> Ints:
        sums = np.zeros(self.count, np.int64)
        np.add.at(sums, self.of, values.astype(np.int64, copy=False))
        return sums

    def max(self, values: Indices) -> Ints:
        highest = np.full(self.count, np.iinfo(np.int64).min)
        np.maximum.at(highest, self.of, values.astype(np.int64, copy=False))
        return highest

    def spread_sum(self, values: Indices | Bools) -> Ints:
        """For each row, its group's sum."""
        return self.sum(values)[self.of]

    def spread_max(self, values: Indices) -> Ints:
        """For each row, its group's largest value."""
        return self.max(values)[self.of]

    def places(self, order: Indices) -> Ints:
        """Each row's place in its group, from 0, when the group is sorted by `order`."""
        rows, sizes = np.lexsort((order, self.of)), self.sizes()
        places = np.empty(len(rows), np.int64)
        places[rows] = np.arange(len(rows)) - (sizes.cumsum() - sizes).repeat(sizes)
        return places

    def any(self, marked: Bools) -> Bools:
        found = np.zeros(self.count, bool)
        found[self.of[marked]] = True
        return found

    def differ(self, values: Indices, expected: Indices) -> Bools:
        """Which rows have a value other than the one expected of their group."""
        return np.not_equal(values, expected[self.of])


def group(keys: Cells) -> tuple[Groups, Cells]:
    """The groups of equal keys, and each group's key."""
    numbers, distinct = encode(keys)
    return Groups(numbers, len(distinct)), distinct


def group_by(*columns: Indices | Bools) -> Groups:
    """Group by several columns of whole numbers at once."""
    keys, count = np.zeros(len(columns[0]), np.int64), 1
    for column in columns:
        low, high = int(column.min(initial=0)), int(column.max(initial=0))
        # Columns are packed into one number, and renumbered first if that would overflow.
        if high - low >= 2**31:
            column, low, high = group(pa.array(column))[0].of, 0, len(column)
        if count * (high - low + 1) >= 2**62:
            keys, count = group(pa.array(keys))[0].of.astype(np.int64), len(keys)
        keys *= high - low + 1
        keys += column.astype(np.int64, copy=False) - low
        count *= high - low + 1
    return group(pa.array(keys))[0]
