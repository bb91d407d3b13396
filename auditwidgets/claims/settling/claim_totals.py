"""A claim's total among its lines, where no code marks it."""

import numpy as np
import pyarrow.compute as pc

from auditwidgets.claims.groups import Groups
from auditwidgets.core.arrays import Bools, Ints
from auditwidgets.tables.cells import NO_ID, TOTAL
from auditwidgets.tables.texts import Cells, encode, flags

_NO_LINE = NO_ID.also(TOTAL.pattern)


def by_their_ids(ids: Cells) -> Bools:
    """Ids such as "A100 Total" beside "A100", as a spreadsheet names its subtotals."""
    found = flags(pc.ends_with(ids, " Total")).copy()
    if found.any():
        stems = pc.utf8_slice_codeunits(ids.filter(found), 0, -len(" Total"))
        found[found.copy()] = flags(pc.is_in(stems, ids))
    return found


def on_line_zero(line_numbers: Cells, claims: Groups, cents: Ints, live: Bools) -> Bools:
    """Rows with no line number, or line 0, if each one is the sum of its claim's lines."""
    places, numbers = encode(line_numbers)
    heads = _NO_LINE.marks(numbers)[places] & live
    if not heads.any():
        return heads
    lines = live & ~heads
    heads &= claims.any(lines)[claims.of]
    adds_up = claims.sum(cents * heads) == claims.sum(cents * lines)
    owners = claims.of[heads]
    heads &= adds_up[owners].all() and claims.sum(lines)[owners].max(initial=0) > 1
    return heads


def by_their_sums(claims: Groups, cents: Ints, live: Bools) -> Bools:
    """Rows that equal the sum of their claim's other rows, if nearly every claim has one.

    In a single claim that may be chance, as with lines of $10, $20 and $30.
    """
    paid = np.abs(cents) * live
    largest, rows = claims.max(paid), claims.sum(paid > 0)
    has_total = (claims.sum(paid) == 2 * largest) & (rows > 1)
    long = has_total & (rows > 2)
    is_convincing = len(np.unique(largest[long][:100])) >= (1 if has_total.sum() > 2 else 2)
    if (
        not is_convincing
        or has_total.sum() < 0.9 * (rows > 1).sum()
        or long.sum() < 0.9 * (rows > 2).sum()
    ):
        return np.zeros(len(cents), bool)
    # A claim of one line has two equal rows. Its total is on the side where the others' are.
    position = np.arange(1, len(cents) + 1)
    candidates = has_total[claims.of] & (paid == largest[claims.of])
    last = claims.max(position * candidates)
    if (last[long] == claims.max(position * (paid > 0))[long]).mean() >= 0.5:
        return np.equal(position, last[claims.of])
    first = -claims.max(-np.where(candidates, position, len(cents) + 1))
    return np.equal(position, first[claims.of])
