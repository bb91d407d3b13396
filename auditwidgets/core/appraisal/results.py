"""What an appraisal reports."""

import math
from collections.abc import Hashable
from dataclasses import dataclass

from auditwidgets.core.bounds import BOUNDS
from auditwidgets.core.bounds.dollar_units import DollarTerms
from auditwidgets.core.bounds.model import ModelTerms
from auditwidgets.core.frame import Estimator
from auditwidgets.core.messages import CLAIMS, Unit
from auditwidgets.core.summary import Step, Summary, counted, money, percent, to_the_cent


@dataclass(frozen=True, kw_only=True)
class StratumAppraisal:
    """One stratum's figures. In a penny sample the unit is the penny, not the claim.

    `mean`, `sd`, `skewness` and `kurtosis` describe the errors as RAT-STATS does; the last two
    are NaN where the errors are all equal. `standard_error` is N·spread·√((1 − n/N)/n), where
    `spread` is `sd`, or the residuals' under the ratio estimator, or the stand-in for a sample
    with no variation. `whole_errors` and `fewest_whole_errors` are the minimum-sum bound's e and L.
    """

    label: Hashable
    size: int
    frame_size: int
    frame_total: float | None
    claims_in_error: int
    paid_sum: float
    error_sum: float
    mean: float
    sd: float
    skewness: float
    kurtosis: float
    spread: float
    estimate: float
    standard_error: float
    whole_errors: int | None = None
    fewest_whole_errors: int | None = None


@dataclass(frozen=True, kw_only=True, repr=False)
class Appraisal(Summary):
    """The overpayment in a frame, from a sample of it.

    Attributes
    ----------
    estimate, standard_error : float
        The estimated overpayment and its standard error.
    lower_bound : float
        The one-sided lower bound, by the method `bound`. It is never above the total paid.
    formula_bound : float
        The same, before it was held to the total paid.
    lower, upper : float
        The two-sided limits, by the same method.
    precision : float
        `critical_value` times `standard_error`, whatever the bound.
    degrees_of_freedom : int or None
        The critical values are Student's t, or z where this is None.
    unseen_rate : float or None
        If the sample had no variation, the most of the frame that may be unlike it.
    steps : tuple of Step
        The arithmetic, with its numbers filled in.

    Examples
    --------
    >>> import auditwidgets as aw
    >>> aw.appraise([100, 80, 120, 60], [100, 0, 30, 0], frame_size=50).estimate
    1625.0
    """

    estimate: float
    standard_error: float
    lower: float
    upper: float
    lower_bound: float
    precision: float
    critical_value: float
    one_sided_critical_value: float
    degrees_of_freedom: int | None
    estimator: Estimator
    bound: str
    confidence: float
    strata: tuple[StratumAppraisal, ...]
    model_terms: ModelTerms[float] | None = None
    unseen_rate: float | None = None
    cautions: tuple[str, ...] = ()
    steps: tuple[Step, ...] = ()
    formula_bound: float | None = None
    dollar_terms: DollarTerms | None = None
    unit: Unit = CLAIMS

    @property
    def drawn(self) -> Unit:
        """What was drawn: the reviewed units themselves, or their money."""
        needed = BOUNDS[self.bound].unit
        return self.unit if needed == CLAIMS else Unit(*needed)

    @property
    def capped_estimate(self) -> float:
        """The estimate, or the total paid if that is less."""
        return min(self.estimate, math.inf if self.frame_total is None else self.frame_total)

    @property
    def relative_precision(self) -> float | None:
        """`precision` as a share of the estimate; None if the estimate is zero."""
        return self.precision / abs(self.estimate) if self.estimate else None

    @property
    def size(self) -> int:
        return sum(stratum.size for stratum in self.strata)

    @property
    def frame_size(self) -> int:
        return sum(stratum.frame_size for stratum in self.strata)

    @property
    def frame_total(self) -> float | None:
        totals = [stratum.frame_total for stratum in self.strata]
        return None if None in totals else sum(filter(None, totals))

    @property
    def claims_in_error(self) -> int:
        return sum(stratum.claims_in_error for stratum in self.strata)

    def _title(self) -> str:
        return (
            f"The overpayment is estimated at {money(self.estimate)}, and is at least "
            f"{money(self.lower_bound)} with {percent(self.confidence)} confidence."
        )

    def _rows(self) -> list[tuple[str, str]]:
        level, share = percent(self.confidence), self.relative_precision
        sample = f"{self.size:,} of {self.drawn.counted(self.frame_size)}"
        if len(self.strata) > 1:
            sample += f", in {len(self.strata)} strata"
        method = f"{self.estimator} estimator, {BOUNDS[self.bound].name} limits"
        if terms := self.dollar_terms:
            draws = counted(len(terms.taints), "draw")
            largest = f"the {terms.take_all:,} paid most and " if terms.take_all else ""
            sample = f"{self.unit.counted(self.size)}, from {largest}{draws}"
            method = f"dollar-unit sampling, {BOUNDS[self.bound].name} limits"
        of_estimate = "" if share is None else f" ({percent(share, 2)} of the estimate)"
        return [
            ("Sample", f"{sample}; {self.claims_in_error:,} in error"),
            ("Method", method),
            ("Standard error", to_the_cent(self.standard_error)),
            ("Precision", f"±{money(self.precision)}{of_estimate}"),
            (f"Two-sided {level} limits", f"{money(self.lower)} to {money(self.upper)}"),
            (f"One-sided {level} lower bound", money(self.lower_bound)),
            *(("Caution", caution) for caution in self.cautions),
        ]
