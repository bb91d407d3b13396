"""Finding equal keys by sorting, in time that grows no faster than the file.

A hash table of millions of keys misses the processor's cache at every step. Sorting whole numbers
does not, so each key is packed into one number with its position.
"""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from auditwidgets.core.arrays import Indices, Ints, run_starts, slices
from auditwidgets.files.tables.limits import MAX_ROWS
from auditwidgets.files.tables.texts import Cells, blocks

Hashes = NDArray[np.uint64]

_MIXER = np.uint64(0x9E3779B97F4A7C15)
_BYTE_MASKS = np.array([(1 << 8 * count) - 1 for count in range(9)], np.uint64)
_HASHED_BYTES = 64
_ROW_BITS = MAX_ROWS.bit_length()
_ROW_MASK = (1 << _ROW_BITS) - 1


def sort_together(groups: Indices, positions: Indices) -> None:
    """Put both in order of group, and then of position, in place."""
    bits = 63 - _ROW_BITS
    packed = np.empty(len(groups), np.int64)
    for part in slices(len(packed)):
        packed[part] = groups[part].astype(np.int64) << bits | positions[part]
    packed.sort()
    for part in slices(len(packed)):
        groups[part], positions[part] = packed[part] >> bits, packed[part] & (1 << bits) - 1


def likely_repeats(
    hashed: Iterable[tuple[Hashes, Ints]], count: int
) -> Iterator[tuple[Ints, Ints]]:
    """The rows whose hash begins as an earlier row's does, and for each the first such row.

    The `count` hashes come in blocks, with their rows, and the pairs leave in blocks. A few of the
    pairs differ in their keys.
    """
    packed, filled = np.empty(count, np.int64), 0
    for hashes, rows in hashed:
        packed[filled : filled + len(rows)] = hashes.view(np.int64) & ~_ROW_MASK | rows
        filled += len(rows)
    packed.sort()
    last_leader = packed[:0]
    for part in slices(count):
        block = np.concatenate([last_leader, packed[part]])
        leads = run_starts(block >> _ROW_BITS)
        leaders, later = block.compress(leads), np.flatnonzero(~leads)
        # Whatever stands before a later row is a leader or another later row.
        yield block[later] & _ROW_MASK, leaders[later - np.arange(len(later)) - 1] & _ROW_MASK
        last_leader = leaders[-1:]


def hash_pairs(first: Indices, second: Ints) -> Hashes:
    hashes: Hashes = (_mixed(first.astype(np.uint64)) + second.view(np.uint64)) * _MIXER
    return hashes


def hash_texts(texts: Cells) -> Hashes:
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
            part = np.where(lengths > at, _mixed(part ^ word), part)
        hashes[rows] = part * _MIXER
    return hashes


def _mixed(values: Hashes) -> Hashes:
    mixed: Hashes = values * _MIXER
    mixed ^= mixed >> np.uint64(32)
    return mixed
