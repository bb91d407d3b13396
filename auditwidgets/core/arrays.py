"""Array types, and the array chores that several modules share."""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Indices = NDArray[np.signedinteger]
Bools = NDArray[np.bool_]
Texts = NDArray[np.object_]

Item = TypeVar("Item", bound=np.generic)

_BLOCK = 16_000


def read_only(values: NDArray[Item]) -> NDArray[Item]:
    """Lock an array, so that sums cached from it stay true."""
    values.setflags(write=False)
    return values


def to_cents(dollars: Floats) -> Ints:
    return np.rint(dollars * 100).astype(np.int64)


def slices(length: int) -> list[slice]:
    """Steps small enough for their temporary arrays to stay in the processor's cache."""
    return [slice(start, min(start + _BLOCK, length)) for start in range(0, length, _BLOCK)]


def in_whole_cents(dollars: Floats) -> bool:
    return _total_cents(dollars) is not None


def sum_money(dollars: Floats) -> float:
    """A total that is exact to the cent wherever the amounts are."""
    cents = _total_cents(dollars)
    return float(dollars.sum()) if cents is None else cents / 100


def _total_cents(dollars: Floats) -> float | None:
    total = 0.0
    for block in slices(len(dollars)):
        cents = np.rint(dollars[block] * 100)
        if not np.array_equal(cents / 100, dollars[block]):
            return None
        total += float(cents.sum())
    return total


def run_starts(values: Indices | Floats) -> Bools:
    """Which values differ from the one before."""
    starts = np.ones(len(values), bool)
    np.not_equal(values[1:], values[:-1], out=starts[1:])
    return starts


def positions_of(marked: Bools) -> Indices:
    """As `np.flatnonzero`, in half the memory."""
    positions, count = np.empty(np.count_nonzero(marked), np.int32), 0
    for block in slices(len(marked)):
        found = np.flatnonzero(marked[block])
        positions[count : count + len(found)] = found + block.start
        count += len(found)
    return positions


def spans(starts: Ints, lengths: Ints) -> Ints:
    """The positions start, start + 1, ... of every span, end to end."""
    ends = np.cumsum(lengths)
    positions: Ints = np.repeat(starts - (ends - lengths), lengths) + np.arange(lengths.sum())
    return positions
