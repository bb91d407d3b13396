"""Grouping rows by a key."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from auditwidgets.core.arrays import Bools, Indices, Ints
from auditwidgets.files.tables.texts import Cells, encode


@dataclass(frozen=True, eq=False)
class Groups:
    """`of` gives each row's group. Groups are numbered in order of first appearance."""

    of: Indices
    count: int

    def sizes(self) -> Ints:
        return np.bincount(self.of, minlength=self.count)

    def first_rows(self) -> Indices:
        return np.flatnonzero(np.diff(np.maximum.accumulate(self.of), prepend=np.int32(-1)))

    def sum(self, values: Ints) -> Ints:
        sums = np.zeros(self.count, np.int64)
        np.add.at(sums, self.of, values)
        return sums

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


def pairs(first: Indices, second: Indices) -> Groups:
    """Group by a group number and any other whole number at once."""
    numbers, distinct = encode(pa.array(second))
    return group(pa.array(first.astype(np.int64) * len(distinct) + numbers))[0]
