"""Array types, and the array chores that several modules share."""

from collections.abc import Sequence
from typing import TypeVar, cast

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Indices = NDArray[np.signedinteger]
Bools = NDArray[np.bool_]
Texts = NDArray[np.object_]

Item = TypeVar("Item", bound=np.generic)

# Amounts that differ by less than this share differ only by rounding error.
ROUNDING = 1e-12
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
    return np.array_equal(np.rint(dollars * 100) / 100, dollars)


def sum_money(dollars: Floats) -> float:
    """A total that is exact to the cent wherever the amounts are."""
    return float(np.rint(dollars * 100).sum() / 100 if in_whole_cents(dollars) else dollars.sum())


def run_starts(values: Indices | Floats) -> Bools:
    """Which values differ from the one before."""
    starts = np.ones(len(values), bool)
    np.not_equal(values[1:], values[:-1], out=starts[1:])
    return starts


def positions_of(marked: Bools) -> Indices:
    """As `np.flatnonzero`, in half the memory."""
    return np.flatnonzero(marked).astype(np.int32)


def spans(starts: Ints, lengths: Ints) -> Ints:
    """The positions start, start + 1, ... of every span, end to end."""
    ends = np.cumsum(lengths)
    positions: Ints = np.repeat(starts - (ends - lengths), lengths) + np.arange(lengths.sum())
    return positions


def added(terms: Sequence[Floats]) -> Floats:
    return cast(Floats, np.sum(terms, axis=0))


def row_sums(values: Floats) -> Floats:
    return cast(Floats, values.sum(axis=1))


def row_products(left: Floats, right: Floats) -> Floats:
    return cast(Floats, np.einsum("ij,ij->i", left, right))


def row_squares(values: Floats) -> Floats:
    return row_products(values, values)


def divided(top: Floats | float, bottom: Floats) -> Floats:
    """The quotient, or zero where there is nothing to divide by."""
    return np.where(bottom > 0, top / np.where(bottom > 0, bottom, 1.0), 0.0)
