"""Array types, and the array chores that several modules share."""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Texts = NDArray[np.object_]

Item = TypeVar("Item", bound=np.generic)


def read_only(values: NDArray[Item]) -> NDArray[Item]:
    """Lock an array, so that sums cached from it stay true."""
    values.setflags(write=False)
    return values


def to_cents(dollars: Floats) -> Ints:
    return np.rint(dollars * 100).astype(np.int64)


def in_whole_cents(dollars: Floats) -> bool:
    return bool(np.array_equal(np.rint(dollars * 100) / 100, dollars))


def sum_money(dollars: Floats) -> float:
    """A total that is exact to the cent wherever the amounts are."""
    if in_whole_cents(dollars):
        return float(np.rint(dollars * 100).sum() / 100)
    return float(dollars.sum())


def spans(starts: Ints, lengths: Ints) -> Ints:
    """The positions start, start + 1, ... of every span, end to end."""
    ends = np.cumsum(lengths)
    positions: Ints = np.repeat(starts - (ends - lengths), lengths) + np.arange(lengths.sum())
    return positions
