"""The arithmetic of an appraisal, with its numbers filled in."""

from collections.abc import Iterator
from dataclasses import replace

from auditwidgets.core.bounds import Limits
from auditwidgets.core.bounds.estimates import StratumEstimates
from auditwidgets.core.bounds.samples import Samples
from auditwidgets.core.frame import Estimator
from auditwidgets.core.summary import Step, digits, to_the_cent


def appraisal_steps(limits: Limits) -> Iterator[Step]:
    estimates, several = limits.estimates, len(limits.strata) > 1
    error = estimates.standard_error[0]
    for stratum, fitted in zip(limits.strata, estimates.strata, strict=True):
        for step in _stratum_steps(stratum, fitted, limits.estimator):
            label = f"Stratum {stratum.label}: {step.label.lower()}"
            yield replace(step, label=label) if several else step
    if several:
        numbers = " + ".join(digits(part.estimate[0]) for part in estimates.strata)
        total = to_the_cent(estimates.estimate[0])
        yield Step("Estimate", "Y = the sum over strata", numbers, total)
        numbers = " + ".join(f"{digits(part.standard_error[0])}²" for part in estimates.strata)
        yield Step("Standard error", "SE = √(ΣSE²)", f"√({numbers})", to_the_cent(error))
    yield (critical := limits.critical_step("two-sided", limits.two_sided_level))
    numbers = f"{critical.result} × {digits(error)}"
    yield Step("Precision", "critical value × SE", numbers, to_the_cent(limits.precision[0]))
    if limits.no_errors[0]:
        yield limits.bound_step("Zero, as no error was found", "")
    else:
        yield from limits.bound.steps(limits)


def _stratum_steps(
    stratum: Samples, fitted: StratumEstimates, estimator: Estimator
) -> Iterator[Step]:
    claims, size, errors = stratum.claims, stratum.size, digits(stratum.error_sum[0])
    estimate = to_the_cent(fitted.estimate[0])
    if stratum.is_census:
        yield Step("Estimate", "Y = Σy, as every claim was reviewed", errors, estimate)
        return
    if estimator == "ratio" and stratum.paid_sum[0]:
        numbers = f"{digits(stratum.total)} × {errors} / {digits(stratum.paid_sum[0])}"
        yield Step("Estimate", "Y = X × Σy / Σx", numbers, estimate)
    else:
        yield Step("Estimate", "Y = N × Σy / n", f"{claims:,} × {errors} / {size:,}", estimate)
    yield Step(
        "Standard error",
        "SE = N × s × √((1 − n/N) / n)",
        f"{claims:,} × {digits(fitted.spread[0])} × √((1 − {size:,}/{claims:,}) / {size:,})",
        to_the_cent(fitted.standard_error[0]),
    )
