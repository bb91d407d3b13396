"""The fewest marked items that a sample's count allows, by the hypergeometric distribution."""

from fractions import Fraction
from math import comb, isqrt
from typing import cast

import numpy as np

from auditwidgets.core.arrays import Bools, Floats, Ints

# A chance this near its threshold is settled in whole numbers, where that takes few enough terms.
_NEAR_TIE = 1e-11
_MOST_EXACT_TERMS = 1000


def as_typed(level: float) -> Fraction:
    """0.9 as nine tenths, which the nearest float is not."""
    return Fraction(level).limit_denominator(10**15 if level > 1 - 1e-9 else 10**10)


def fewest(found: Ints, size: int, frame: int, tail: Fraction, *, strict: bool) -> Ints:
    """For each count found, the smallest K with P(X ≥ found) ≥ `tail`, or above it if `strict`."""
    counts, places = np.unique(found, return_inverse=True)
    low, high = counts.copy(), frame - size + counts
    while (unsettled := np.flatnonzero(low < high)).size:
        middle = (low[unsettled] + high[unsettled]) // 2
        enough = _reaches(counts[unsettled], size, middle, frame, tail, strict)
        high[unsettled[enough]] = middle[enough]
        low[unsettled[~enough]] = middle[~enough] + 1
    return low[places]


def _reaches(
    found: Ints, size: int, marked: Ints, frame: int, tail: Fraction, strict: bool
) -> Bools:
    chances = _chance_of_at_least(found, size, marked, frame)
    enough = chances > float(tail)
    for row in np.flatnonzero(np.abs(chances / float(tail) - 1) < _NEAR_TIE):
        exact = _exact_chance(int(found[row]), size, int(marked[row]), frame)
        if exact is not None:
            enough[row] = exact > tail if strict else exact >= tail
    return enough


def _chance_of_at_least(found: Ints, size: int, marked: Ints, frame: int) -> Floats:
    """Built outwards from the mode by each term's ratio to the last, so that nothing cancels."""
    wrong = marked[:, None].astype(np.float64)
    right = frame - wrong
    mode = np.floor((size + 1) * (wrong + 1) / (frame + 2))
    # The variance is at most any of the four margins, and terms beyond ten deviations are nil.
    margin = min(size // 4, (frame - size) // 4, int(np.minimum(wrong, right).max()))
    steps = np.arange(min(size, 10 * isqrt(margin) + 30), dtype=np.float64)
    up, down = mode + steps, mode - steps
    above = _terms(wrong - up, size - up, up + 1, right - size + up + 1)
    below = _terms(down, right - size + down, wrong - down + 1, size - down + 1)
    least = found[:, None]
    inside = (above * (up + 1 >= least) + below * (down - 1 >= least)).sum(axis=1)
    return cast(Floats, (inside + (mode >= least)[:, 0]) / (1 + (above + below).sum(axis=1)))


def _terms(a: Floats, b: Floats, c: Floats, d: Floats) -> Floats:
    return np.cumprod(np.maximum(a, 0) * np.maximum(b, 0) / np.maximum(c * d, 1), axis=1)


def _exact_chance(found: int, size: int, marked: int, frame: int) -> Fraction | None:
    if min(marked, frame - marked) < min(size, frame - size):
        size, marked = marked, size  # the distribution is the same, and the numbers far smaller
    if min(size, frame - size) > _MOST_EXACT_TERMS:
        return None
    counts = range(max(found, size + marked - frame), min(size, marked) + 1)
    ways = sum(comb(marked, count) * comb(frame - marked, size - count) for count in counts)
    return Fraction(ways, comb(frame, size))
