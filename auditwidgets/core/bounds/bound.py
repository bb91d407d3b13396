"""What every bound provides, and the figures that appraisal and simulation both read from one."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, cast

import numpy as np

from auditwidgets.core.arrays import Bools, Floats
from auditwidgets.core.bounds.estimates import (
    Estimates,
    critical_value,
    estimate_steps,
    estimate_total,
)
from auditwidgets.core.bounds.samples import Samples
from auditwidgets.core.checks import AuditError
from auditwidgets.core.frame import Estimator
from auditwidgets.core.frame.memo import Memo
from auditwidgets.core.messages import CLAIMS, Caution, Unit
from auditwidgets.core.summary import Step, digits, to_the_cent


class BoundRefused(AuditError):
    """The bound's assumptions fail on these findings, or it lacks something that it needs.

    Parameters
    ----------
    *parts : str or Option
        What the bound needs.

    Examples
    --------
    >>> import auditwidgets as aw
    >>> try:
    ...     aw.appraise([10, 20], [10, 0], frame_size=50, bound="model")
    ... except aw.BoundRefused as refusal:
    ...     print(refusal)
    The model bound needs the total paid on the frame. Give frame_total.
    """


class Bound(ABC):
    """A method of turning findings into a lower limit on the overpayment.

    A subclass sets `key`, the string that users give, and `name`, and defines `lower_limit`.
    """

    key: ClassVar[str]
    name: ClassVar[str]
    # What the sample must be made of. A design offers the bounds for the unit that it draws.
    unit: ClassVar[tuple[str, str]] = CLAIMS
    # The letter for the sample's size in its formulas.
    size_symbol: ClassVar[str] = "n"
    needs_total: ClassVar[bool] = True
    needs_amounts: ClassVar[bool] = False
    nets_underpayments: ClassVar[bool] = False
    uses_standard_error: ClassVar[bool] = False
    # It is an estimate less some standard errors, whether or not there is a choice of estimator.
    is_classical: ClassVar[bool] = False
    # The proof that it holds on every fixed pattern of errors, or None if there is none.
    guarantee: ClassVar[str | None] = None
    not_covered: ClassVar[str] = "It does not allow for underpayments."
    # How the workpaper explains the two-sided limits, and any symbols of the bound's own.
    explanation: ClassVar[str] = (
        "The two-sided lower limit is the bound at (1 + confidence) / 2; "
        "the upper is X less that limit on the amount rightly paid."
    )

    @abstractmethod
    def lower_limit(self, limits: "Limits", level: float) -> Floats:
        """The one-sided limit at this confidence level, for each audit of the batch."""

    def upper_limit(self, limits: "Limits", level: float) -> Floats:
        """The total paid, less the lower limit on the amount that was rightly paid."""
        strata = [stratum.mirrored() for stratum in limits.strata]
        mirrored = replace(limits, strata=strata, textbook=False)
        return sum(stratum.total for stratum in limits.strata) - self.lower_limit(mirrored, level)

    def estimates(self, limits: "Limits") -> Estimates:
        return estimate_total(limits.strata, limits.estimator, limits.confidence)

    def method_name(self, estimator: Estimator) -> str:
        return f"{self.name.capitalize()} bound"

    def estimate_steps(self, limits: "Limits") -> Iterator[Step]:
        """The arithmetic of the estimate and its standard error, for the batch's first audit."""
        return estimate_steps(limits.strata, limits.estimates, limits.estimator)

    def cautions(self, limits: "Limits") -> Iterator[Caution]:
        """What a reader of the batch's first audit should know about this bound."""
        return iter(())

    def steps(self, limits: "Limits") -> Iterator[Step]:
        """The arithmetic from the estimate to the lower bound, for the batch's first audit."""
        yield limits.bound_step(self.method_name(limits.estimator), "")

    def terms(self, limits: "Limits") -> dict[str, Any]:
        """Fields of the `Appraisal` that only this bound fills in."""
        return {}

    def stratum_terms(self, limits: "Limits", stratum: Samples) -> dict[str, Any]:
        """Fields of a `StratumAppraisal` that only this bound fills in."""
        return {}


@dataclass(frozen=True, eq=False)
class Limits:
    """A batch of audits under one method. Each result is an array with one value per audit."""

    strata: Sequence[Samples]
    estimator: Estimator
    bound: Bound
    confidence: float
    # The rule asks for textbook methods, so a newer bound may not exceed the classical limit.
    textbook: bool = False
    # What the reviewed things are called.
    unit: Unit = CLAIMS

    @cached_property
    def memo(self) -> Memo:
        """For what a bound works out once and uses at several confidence levels."""
        return Memo()

    @cached_property
    def estimates(self) -> Estimates:
        return self.bound.estimates(self)

    @cached_property
    def no_errors(self) -> Bools:
        clean = np.ones(len(self.strata[0].paid), dtype=np.bool_)
        for stratum in self.strata:
            clean &= stratum.error_sum == 0
        for stratum in self.strata:  # an underpayment can cancel an overpayment
            clean[clean] = ~stratum.errors[clean].any(axis=1)
        return clean

    @property
    def two_sided_level(self) -> float:
        return (1 + self.confidence) / 2

    def critical(self, level: float) -> float:
        return critical_value(level, self.estimates.degrees_of_freedom)

    @property
    def precision(self) -> Floats:
        return self.critical(self.two_sided_level) * self.estimates.standard_error

    @cached_property
    def formula_bound(self) -> Floats:
        return self.bound.lower_limit(self, self.confidence)

    @property
    def lower_bound(self) -> Floats:
        return self._within_paid(self.formula_bound)

    def _within_paid(self, limit: Floats) -> Floats:
        """No more can be owed than was paid. A total that is not known is NaN, and is ignored."""
        return cast(Floats, np.fmin(limit, sum(stratum.total for stratum in self.strata)))

    @property
    def lower(self) -> Floats:
        return self._within_paid(self.bound.lower_limit(self, self.two_sided_level))

    @property
    def upper(self) -> Floats:
        return self.bound.upper_limit(self, self.two_sided_level)

    def critical_step(self, sides: str, level: float) -> Step:
        label, value = f"Critical value, {sides}", digits(self.critical(level))
        if freedom := self.estimates.degrees_of_freedom:
            formula = f"Student's t on {self.bound.size_symbol} − 1 degrees of freedom"
            return Step(label, formula, f"T.INV({digits(level)}; {freedom:,})", value)
        return Step(label, "z, the normal quantile", f"NORM.S.INV({digits(level)})", value)

    def bound_step(self, formula: str, numbers: str) -> Step:
        return Step("One-sided lower bound", formula, numbers, to_the_cent(self.formula_bound[0]))
