"""Running totals over batches of audits, so that memory does not grow with their number."""

import math

import numpy as np

from auditwidgets.core.arrays import ROUNDING, Bools, Floats
from auditwidgets.core.bounds import Limits


class Share:
    """The ratio of two sums over the audits, with its Monte Carlo standard error."""

    def __init__(self) -> None:
        self._sums = np.zeros(2)
        self._products = np.zeros((2, 2))

    def add(self, part: Floats | Bools, whole: Floats | float = 1.0) -> None:
        pair = np.empty((2, len(part)))
        pair[0], pair[1] = part, whole
        self._sums += pair.sum(axis=1)
        self._products += np.einsum("ik,jk->ij", pair, pair)

    @property
    def value(self) -> float:
        part, whole = self._sums
        return float(part / whole) if whole else 0.0

    @property
    def error(self) -> float:
        contrast = np.array([1.0, -self.value])
        spread = math.sqrt(max(contrast @ self._products @ contrast, 0.0))
        return spread / float(self._sums[1]) if self._sums[1] else 0.0


class BoundTally:
    """How often a lower bound holds, and the share of the overpayment that it recovers."""

    def __init__(self) -> None:
        self.holds, self.recovery = Share(), Share()

    def add(self, lower_bound: Floats, true_total: Floats) -> None:
        self.holds.add(at_most(lower_bound, true_total))
        owed = true_total > 0
        self.recovery.add(np.maximum(lower_bound[owed], 0.0) / true_total[owed])


def at_most(smaller: Floats, larger: Floats) -> Bools:
    """Allowing for rounding, since the limits of a census equal the true total."""
    return smaller <= larger + 1e-6 + ROUNDING * np.abs(larger)


def meets_margin(limits: Limits, margin: float) -> Bools:
    return limits.estimates.varied & (limits.precision <= margin)
