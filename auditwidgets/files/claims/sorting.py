"""Bringing equal keys together, in time that grows no faster than the file.

A hash table of millions of keys misses the processor's cache at every step, and one long sort takes
N log N. So each key is packed into a whole number with its position, and these are dealt into
piles that are small enough to sort in the cache.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from auditwidgets.core.arrays import Indices, Ints, run_starts, slices, spans
from auditwidgets.files.claims.hashing import Hashes
from auditwidgets.files.tables.limits import MAX_ROWS

_ROW_BITS = MAX_ROWS.bit_length()
_ROW_MASK = (1 << _ROW_BITS) - 1
_PILE = 40_000
# numpy sorts single bytes by counting them.
_MOST_PILES = 256


def sort_together(groups: Indices, positions: Indices) -> None:
    """Put both in order of group, and then of position, in place."""
    bits = 63 - _ROW_BITS
    packed = np.empty(len(groups), np.int64)
    for part in slices(len(packed)):
        packed[part] = groups[part].astype(np.int64) << bits | positions[part]
    done = 0
    for pile in _sorted_piles(packed, bits):
        part = slice(done, done := done + len(pile))
        groups[part], positions[part] = pile >> bits, pile & (1 << bits) - 1


def likely_repeats(
    hashed: Iterable[tuple[Hashes, Ints]], count: int
) -> Iterator[tuple[Ints, Ints]]:
    """The rows whose hash begins as an earlier row's does, and for each the first such row.

    The `count` hashes come in blocks, with their rows, and the pairs leave in blocks. A few of the
    pairs differ in their keys.
    """
    packed, done = np.empty(count, np.int64), 0
    for hashes, rows in hashed:
        part = slice(done, done := done + len(rows))
        packed[part] = (hashes >> np.uint64(1)).view(np.int64) & ~_ROW_MASK | rows
    for pile in _sorted_piles(packed, _ROW_BITS):
        leads, rows = run_starts(pile >> _ROW_BITS), pile & _ROW_MASK
        later = np.flatnonzero(~leads)
        leaders_before = later - np.arange(len(later))
        yield rows[later], rows.compress(leads)[leaders_before - 1]


def _sorted_piles(packed: Ints, position_bits: int) -> Iterator[Ints]:
    """The numbers in order, a pile at a time, with no key in two piles. `packed` is overwritten."""
    count = min(len(packed) // _PILE, _MOST_PILES)
    if count < 2:
        packed.sort()
        yield packed
        return
    keys_in_pile = (int(packed.max()) >> position_bits) // count + 1
    # Each hand is dealt where it lies, and a pile is its share of every hand.
    shares = []
    for hand in np.array_split(packed, count):
        piles = ((hand >> position_bits) // keys_in_pile).astype(np.uint8)
        hand[:] = hand.take(np.argsort(piles, kind="stable"))
        shares.append(np.bincount(piles, minlength=count))
    lengths = np.array(shares)
    starts = lengths.cumsum().reshape(lengths.shape) - lengths
    for pile in range(count):
        yield np.sort(packed.take(spans(starts[:, pile], lengths[:, pile])))
