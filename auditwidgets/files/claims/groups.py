"""Gathering rows by a key, in time that grows no faster than the file.

A hash table of millions of ids misses the processor's cache at every step. Sorting whole numbers
does not, so keys are hashed to numbers, sorted with their positions, and then checked.
Arrays are reused where they can be, since fresh memory costs as much as the arithmetic on it.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from auditwidgets.core.arrays import Bools, Ints, run_starts, slices
from auditwidgets.files.tables.texts import Cells, blocks, encode, flags

Hashes = NDArray[np.uint64]

_MIXER = np.uint64(0x9E3779B97F4A7C15)
_BYTE_MASKS = np.array([(1 << 8 * count) - 1 for count in range(9)], np.uint64)
_HASHED_BYTES = 64
_WORTH_COPYING = 0.9


@dataclass(frozen=True, eq=False)
class Groups:
    """`of` numbers each row's group in order of first appearance."""

    of: Ints
    count: int

    @cached_property
    def sizes(self) -> Ints:
        return np.bincount(self.of, minlength=self.count)

    @cached_property
    def first_rows(self) -> Ints:
        in_order = not (self.of[1:] < self.of[:-1]).any()
        return np.flatnonzero(run_starts(self.of if in_order else np.maximum.accumulate(self.of)))

    def sum(self, values: Ints) -> Ints:
        sums = np.zeros(self.count, np.int64)
        np.add.at(sums, self.of, values)
        return sums

    def any(self, marked: Bools) -> Bools:
        found = np.zeros(self.count, bool)
        found[self.of[marked]] = True
        return found


def sort_in_place(keys: Ints) -> Ints:
    """Sort keys that leave room for a position, stably, and return the order that did it."""
    bits = len(keys).bit_length()
    order = np.arange(len(keys))
    keys <<= bits
    keys |= order
    keys.sort()
    np.bitwise_and(keys, (1 << bits) - 1, out=order)
    keys >>= bits
    return order


def likely_repeats(hashes: Hashes) -> tuple[Ints, Ints]:
    """The rows whose hash begins as an earlier row's does, and for each the first such row.

    A few of these pairs differ in their keys. The hashes are overwritten.
    """
    hashes >>= np.uint64(len(hashes).bit_length() + 1)
    keys = hashes.view(np.int64)
    order = sort_in_place(keys)
    is_first = run_starts(keys)
    later = np.flatnonzero(~is_first)
    # Each run of later rows has its leader just before it. The keys have served, and make room.
    leaders = np.subtract(later, 1, out=keys[: len(later)])
    leaders *= is_first[leaders]
    np.maximum.accumulate(leaders, out=leaders)
    for rows in slices(len(later)):
        later[rows], leaders[rows] = order[later[rows]], order[leaders[rows]]
    return later, leaders


def hash_pairs(first: Ints, second: Ints) -> Hashes:
    hashes = first.view(np.uint64) * _MIXER
    for rows in slices(len(hashes)):
        hashes[rows] ^= hashes[rows] >> np.uint64(32)
    hashes += second.view(np.uint64)
    hashes *= _MIXER
    return hashes


def group(keys: Cells) -> tuple[Groups, Cells]:
    """The groups of equal texts, and each group's text."""
    changes = np.ones(len(keys), bool)
    changes[1:] = flags(pc.not_equal(keys[1:], keys[:-1]))
    if np.count_nonzero(changes) > _WORTH_COPYING * len(keys):
        changes[:] = True  # with runs this short, copying their heads would cost more than it saves
    # A claim's lines are usually together, so only the first of each run need be looked up.
    heads = keys if changes.all() else keys.filter(changes)
    later, firsts = _find_repeats(heads)
    names = heads.filter(~later) if later.any() else heads
    numbers = np.cumsum(~later, dtype=np.int32)
    runs = changes.astype(np.int64)
    np.cumsum(runs, out=runs)
    for rows in slices(len(runs)):
        runs[rows] = numbers[firsts[runs[rows] - 1]] - 1
    return Groups(runs, len(names)), names


def _find_repeats(texts: Cells) -> tuple[Bools, NDArray[np.int32]]:
    """Which texts equal an earlier one, and for every text the place of its first appearance."""
    repeats, leaders = likely_repeats(_hash_texts(texts))
    firsts, later = np.arange(len(texts), dtype=np.int32), np.zeros(len(texts), bool)
    firsts[repeats], later[repeats] = leaders, True
    differ = np.zeros(len(texts), bool)
    for rows in slices(len(texts)):
        if later[rows].any():
            differ[rows] = flags(pc.not_equal(texts[rows], texts.take(firsts[rows])))
    clashes = np.flatnonzero(differ)
    places, distinct = encode(texts.take(clashes))
    leaders = clashes[Groups(places, len(distinct)).first_rows]
    firsts[clashes], later[leaders] = leaders[places], False
    return later, firsts


def pairs(first: Ints, second: Ints) -> Groups:
    """Group by two whole numbers at once."""
    both = np.column_stack([first, second])
    offsets = np.arange(0, both.nbytes + 1, 16, dtype=np.int32)
    keys = pa.Array.from_buffers(
        pa.binary(), len(both), [None, *map(pa.py_buffer, (offsets, both))]
    )
    return group(keys)[0]


def _hash_texts(texts: Cells) -> Hashes:
    hashes = np.empty(len(texts), np.uint64)
    for rows, offsets, data in blocks(texts):
        # Eight bytes from every position, so that a text is hashed a word at a time.
        words = np.ndarray(len(data) + 1, "<u8", data + bytes(8), strides=(1,))
        starts, lengths = offsets[:-1], np.diff(offsets)
        part = lengths.astype(np.uint64)
        for at in range(0, min(int(lengths.max()), _HASHED_BYTES), 8):
            word = (
                words[np.minimum(starts + at, len(data))] & _BYTE_MASKS[(lengths - at).clip(0, 8)]
            )
            mixed = (part ^ word) * _MIXER
            part = np.where(lengths > at, mixed ^ (mixed >> np.uint64(32)), part)
        hashes[rows] = part * _MIXER
    return hashes
