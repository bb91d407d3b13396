"""The textbook bound: the estimate, less a multiple of its standard error."""

from collections.abc import Iterator

import numpy as np

from auditwidgets.core.arrays import Floats
from auditwidgets.core.bounds.bound import Bound, Limits
from auditwidgets.core.frame import Estimator
from auditwidgets.core.summary import Step, digits


class Classical(Bound):
    key = name = "classical"
    needs_total = False
    nets_underpayments = uses_standard_error = is_classical = True
    explanation = "The two-sided limits are the estimate less and plus the precision."

    def lower_limit(self, limits: Limits, level: float) -> Floats:
        margin = limits.critical(level) * limits.estimates.standard_error
        return np.where(limits.no_errors, 0.0, limits.estimates.estimate - margin)

    def upper_limit(self, limits: Limits, level: float) -> Floats:
        return limits.estimates.estimate + limits.critical(level) * limits.estimates.standard_error

    def method_name(self, estimator: Estimator) -> str:
        return f"{estimator.title()} estimator"

    def steps(self, limits: Limits) -> Iterator[Step]:
        estimate, error = limits.estimates.estimate[0], limits.estimates.standard_error[0]
        yield (critical := limits.critical_step("one-sided", limits.confidence))
        numbers = f"{digits(estimate)} − {critical.result} × {digits(error)}"
        yield limits.bound_step("Y − critical value × SE", numbers)
