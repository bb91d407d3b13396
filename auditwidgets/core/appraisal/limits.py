"""Estimates and limits by any method: the one path that `appraise` and `simulate` both take."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from auditwidgets.core.appraisal.classical import Estimates, critical_value, estimate_total
from auditwidgets.core.appraisal.guaranteed import minimum_sum, penny_estimates, penny_limit
from auditwidgets.core.appraisal.model_bound import BetaFit, fit_beta
from auditwidgets.core.appraisal.samples import Samples
from auditwidgets.core.arrays import Bools, Floats
from auditwidgets.core.groups import Estimator
from auditwidgets.core.plans import Bound


@dataclass(frozen=True, eq=False)
class Limits:
    """Each figure has an entry an audit, and is worked out when it is first asked for."""

    strata: Sequence[Samples]
    estimator: Estimator
    bound: Bound
    confidence: float

    @cached_property
    def estimates(self) -> Estimates:
        if self.bound == "penny":
            return penny_estimates(self.strata[0], self.confidence)
        return estimate_total(self.strata, self.estimator, self.confidence)

    @cached_property
    def beta(self) -> BetaFit:
        return fit_beta(self.strata)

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

    @property
    def lower_bound(self) -> Floats:
        return self._lower_limit(self.confidence)

    @property
    def lower(self) -> Floats:
        return self._lower_limit(self.two_sided_level)

    @property
    def upper(self) -> Floats:
        if self.bound == "classical":
            return self.estimates.estimate + self.precision
        mirrored = [stratum.mirrored() for stratum in self.strata]
        rightly_paid = Limits(mirrored, self.estimator, self.bound, self.confidence).lower
        return sum(stratum.total for stratum in self.strata) - rightly_paid

    def _lower_limit(self, level: float) -> Floats:
        match self.bound:
            case "classical":
                margin = self.critical(level) * self.estimates.standard_error
                return np.where(self.no_errors, 0.0, self.estimates.estimate - margin)
            case "model":
                return self.beta.lower_limit(level)
            case "minimum_sum":
                return minimum_sum(self.strata, level)
            case "penny":
                return penny_limit(self.strata[0], level)
