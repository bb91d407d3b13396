"""What designs share in simulating audits, which they do in batches."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from auditwidgets.core.arrays import Bools, Floats, Ints, sum_money
from auditwidgets.core.bounds.samples import Payments, Samples

# A batch holds about this many claims: few enough to stay in the processor's cache.
BATCH_CLAIMS = 2**16


@dataclass(frozen=True, eq=False)
class StratumClaims:
    """A stratum's claims in order of amount: `members` are their positions in the frame."""

    members: Ints
    amounts: Floats

    @cached_property
    def total(self) -> float:
        return sum_money(self.amounts)

    @cached_property
    def payments(self) -> Payments:
        return Payments(self.amounts[np.searchsorted(self.amounts, 0, side="right") :])


@dataclass(frozen=True, eq=False)
class Batch:
    strata: list[Samples]
    true_total: Floats


def distinct_draws(rng: np.random.Generator, count: int, size: int, rows: int) -> Ints:
    """In each row, a simple random sample of `size` of the numbers below `count`."""
    if size == count:
        return np.broadcast_to(np.arange(count), (rows, count))
    if 5 * size > count:
        return np.argpartition(rng.random((rows, count)), size, axis=1)[:, :size]
    # Redrawing repeats favours no number over another, so every sample is equally likely.
    draws = rng.integers(count, size=(rows, size), dtype=np.int32 if count < 2**31 else np.int64)
    draws.sort(axis=1)
    pending, block = np.arange(rows), draws
    while (spoilt := (repeats := repeated(block)).any(axis=1)).any():
        block[repeats] = rng.integers(count, size=np.count_nonzero(repeats))
        pending, block = pending[spoilt], np.sort(block[spoilt], axis=1)
        draws[pending] = block
    return draws.astype(np.int64)


def repeated(ordered: NDArray[np.integer]) -> Bools:
    """Which entries of each sorted row equal the one before."""
    repeats = np.zeros(ordered.shape, dtype=np.bool_)
    np.equal(ordered[:, 1:], ordered[:, :-1], out=repeats[:, 1:])
    return repeats


def batch_rows(runs: int, claims_per_run: int) -> Iterator[int]:
    rows = max(BATCH_CLAIMS // claims_per_run, 1)
    return (min(rows, runs - done) for done in range(0, runs, rows))


def reviewed_once(errors: Floats, places: Ints) -> tuple[Floats, Bools]:
    """Give a claim that was hit twice one error, and mark its first hit. Rows are sorted."""
    first = ~repeated(places)
    sources = np.maximum.accumulate(np.arange(places.shape[1]) * first, axis=1)
    return np.take_along_axis(errors, sources, axis=1), first
