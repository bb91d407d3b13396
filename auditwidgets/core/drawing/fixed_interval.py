"""Selection at a fixed interval, to repeat a conventional dollar-unit audit's draw.

We never draw this way ourselves. The hits are not independent, so no bound on them is proved.
"""

from fractions import Fraction
from math import ceil

import numpy as np

from auditwidgets.core.arrays import Bools, Floats, Ints, to_cents
from auditwidgets.core.checks import AuditError


def fixed_interval_hits(cents: Ints, start: int, interval: Fraction) -> Ints:
    """How often each claim is hit by the cents at start, start + interval, and so on to the end.

    The cents are numbered from 1 in the order given. A point that falls within a cent takes that
    cent. The interval is a fraction, so that no rounding builds up.

    >>> fixed_interval_hits(np.array([100, 50, 0, 450]), 100, Fraction(600, 3)).tolist()
    [1, 0, 0, 2]
    """
    ends = np.cumsum(cents)
    count = (int(ends[-1]) - start) // interval + 1
    points = [ceil(start + step * interval) for step in range(count)]
    return np.bincount(np.searchsorted(ends, points), minlength=len(cents))


def select_at_interval(
    amounts: Floats, is_certain: Bools, draws: int, start: float, interval: float | None
) -> dict[int, int]:
    """The place of each claim selected, with its hits. A take-all claim has none.

    `start` and `interval` are in dollars. Without an interval, it is the one that gives `draws`.
    """
    cents = to_cents(amounts) * ~is_certain
    step = Fraction(str(interval)) * 100 if interval else Fraction(int(cents.sum()), draws)
    if cents.sum() / step > 10 * draws:
        raise AuditError("That interval would draw far more than this sample. Give it in dollars.")
    hits = fixed_interval_hits(cents, max(round(100 * start), 1), step)
    return {int(at): int(hits[at]) for at in np.flatnonzero((hits > 0) | is_certain)}
