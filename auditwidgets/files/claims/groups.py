"""Gathering rows by a key.

The work goes a block at a time, since fresh memory costs as much as the arithmetic on it.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from auditwidgets.core.arrays import Bools, Indices, Ints, positions_of, slices
from auditwidgets.files.claims.hashing import hash_texts
from auditwidgets.files.claims.sorting import likely_repeats
from auditwidgets.files.tables.texts import Cells, encode, flags

_NO_ROW = -1


@dataclass(frozen=True, eq=False)
class Groups:
    """`of` numbers each row's group in order of first appearance."""

    of: Indices
    count: int

    def sizes(self) -> Indices:
        sizes = np.zeros(self.count, np.int32)
        np.add.at(sizes, self.of, np.int32(1))
        return sizes

    def first_rows(self) -> Indices:
        is_first, highest = np.empty(len(self.of), bool), -1
        for rows in slices(len(self.of)):
            so_far = np.maximum.accumulate(np.append(highest, self.of[rows]))
            is_first[rows], highest = so_far[1:] > so_far[:-1], so_far[-1]
        return positions_of(is_first)

    def stretches(self) -> list[slice]:
        """Slices of rows that no group crosses: many if the groups come in order, or else one."""
        if (self.of[1:] < self.of[:-1]).any():
            return [slice(0, len(self.of))]
        opening = self.of[[rows.start for rows in slices(len(self.of))]]
        edges = np.union1d(np.searchsorted(self.of, opening), [len(self.of)])
        return [slice(*pair) for pair in pairwise(edges.tolist())]

    def sum(self, values: Ints) -> Ints:
        sums = np.zeros(self.count, np.int64)
        np.add.at(sums, self.of, values)
        return sums

    def any(self, marked: Bools) -> Bools:
        found = np.zeros(self.count, bool)
        for rows in slices(len(marked)):
            found[self.of[rows].compress(marked[rows])] = True
        return found

    def differ(self, values: Ints, expected: Ints) -> Bools:
        """Which rows' values are not the one that is expected of their group."""
        differ = np.empty(len(values), bool)
        for rows in slices(len(values)):
            differ[rows] = values[rows] != expected.take(self.of[rows])
        return differ


def group(keys: Cells) -> tuple[Groups, Cells]:
    """The groups of equal texts, and each group's text."""
    # A claim's lines are usually together, so only the head of each run need be looked up.
    is_head = np.ones(len(keys), bool)
    is_head[1:] = flags(pc.not_equal(keys[1:], keys[:-1]))
    earlier = _earlier_rows(keys, is_head)
    is_first = is_head & (earlier == _NO_ROW)
    names = keys if is_first.all() else keys.filter(is_first)
    return Groups(_number(earlier, is_head), len(names)), names


def _earlier_rows(keys: Cells, is_head: Bools) -> Indices:
    """For each head whose text has come before, the row where it first came."""
    hashed = (
        (hash_texts(keys[rows].filter(is_head[rows])), np.flatnonzero(is_head[rows]) + rows.start)
        for rows in slices(len(keys))
    )
    earlier = np.full(len(keys), _NO_ROW, np.int32)
    for later, leaders in likely_repeats(hashed, int(np.count_nonzero(is_head))):
        earlier[later] = leaders
    differ = np.zeros(len(keys), bool)
    for rows in slices(len(keys)):
        later = np.flatnonzero(earlier[rows] != _NO_ROW) + rows.start
        differ[later] = flags(pc.not_equal(keys.take(later), keys.take(earlier[later])))
    clashes = np.flatnonzero(differ)
    places, distinct = encode(keys.take(clashes))
    leaders = clashes[Groups(places, len(distinct)).first_rows()]
    earlier[clashes] = leaders[places]
    earlier[leaders] = _NO_ROW
    return earlier


def _number(earlier: Indices, is_head: Bools) -> Indices:
    """Each row's group, written over `earlier`."""
    numbers, count = earlier, 0
    for rows in slices(len(numbers)):
        heads = np.flatnonzero(is_head[rows]) + rows.start
        is_new = earlier[heads] == _NO_ROW
        new, seen = heads.compress(is_new), heads.compress(~is_new)
        numbers[new] = np.arange(count, count + len(new))
        numbers[seen] = numbers.take(earlier[seen])
        # A run may have begun in the block before.
        numbers[rows] = numbers[np.append(rows.start - 1, heads)][np.cumsum(is_head[rows])]
        count += len(new)
    return numbers


def pairs(first: Indices, second: Indices) -> Groups:
    """Group by two whole numbers at once."""
    both = np.column_stack([first, second])
    offsets = np.arange(0, both.nbytes + 1, 2 * both.itemsize, dtype=np.int32)
    keys = pa.Array.from_buffers(
        pa.binary(), len(both), [None, *map(pa.py_buffer, (offsets, both))]
    )
    return group(keys)[0]
