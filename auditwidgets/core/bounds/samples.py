"""Reviewed samples, with one row per audit, so that real and simulated audits share the code."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from auditwidgets.core.arrays import Floats, added, row_sums


@dataclass(frozen=True, eq=False)
class Payments:
    """The payments of a stratum that are above zero, in ascending order."""

    amounts: Floats

    @cached_property
    def smallest(self) -> Floats:
        """Entry k is the sum of the k smallest payments."""
        return np.concatenate([[0.0], np.cumsum(self.amounts)])


@dataclass(frozen=True, eq=False)
class Samples:
    """Simple random samples of one stratum, which has `claims` claims that were paid `total`.

    `total` is NaN where it is unknown, and `payments` is needed by the minimum-sum bound alone.
    """

    paid: Floats
    errors: Floats
    claims: int
    total: float
    payments: Payments | None = None
    label: Hashable = None

    @property
    def size(self) -> int:
        return int(self.paid.shape[1])

    @property
    def is_census(self) -> bool:
        return self.size == self.claims

    @cached_property
    def paid_sum(self) -> Floats:
        return row_sums(self.paid)

    @cached_property
    def error_sum(self) -> Floats:
        return row_sums(self.errors)

    def mirrored(self) -> "Samples":
        """What was rightly paid, in place of the errors: its lower limit gives their upper."""
        return replace(self, errors=self.paid - self.errors)


def errors_found(strata: Sequence[Samples]) -> Floats:
    return added([stratum.error_sum for stratum in strata])
