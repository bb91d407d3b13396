"""Selection at a fixed interval, to repeat a conventional dollar-unit audit's draw.

We never draw this way ourselves. The hits are not independent, so no bound on them is proved.
"""

from fractions import Fraction
from math import ceil

import numpy as np

from auditwidgets.core.arrays import Ints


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
