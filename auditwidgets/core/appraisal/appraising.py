"""`appraise` and `appraise_pennies`."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from auditwidgets.core import checks
from auditwidgets.core.appraisal.cautions import appraisal_cautions
from auditwidgets.core.appraisal.findings import check_findings, split_strata
from auditwidgets.core.appraisal.results import Appraisal, StratumAppraisal
from auditwidgets.core.arrays import ROUNDING, to_cents
from auditwidgets.core.bounds import BOUNDS, Bound, BoundRefused, Limits
from auditwidgets.core.bounds.estimates import unseen_share
from auditwidgets.core.bounds.penny import penny_samples
from auditwidgets.core.bounds.samples import Samples
from auditwidgets.core.checks import AuditError, check_choice, check_confidence, check_unit
from auditwidgets.core.frame import ESTIMATORS, Estimator
from auditwidgets.core.messages import CLAIMS, Option
from auditwidgets.core.summary import Step, digits, to_the_cent


def appraise(
    paid: ArrayLike,
    errors: ArrayLike,
    *,
    frame_size: int | Mapping[Any, int],
    frame_total: float | Mapping[Any, float] | None = None,
    stratum: ArrayLike | None = None,
    estimator: Estimator = "expansion",
    bound: str = "classical",
    confidence: float = 0.90,
    frame_amounts: ArrayLike | Mapping[Any, ArrayLike] | None = None,
    unit: tuple[str, str] = CLAIMS,
) -> Appraisal:
    """Estimate a frame's overpayment from a random sample of claims.

    Parameters
    ----------
    paid, errors : array_like
        Each sampled claim's payment and overpayment. An underpayment is negative.
    frame_size : int or mapping
        The claims in the frame. With `stratum`, each `frame_` argument maps label to value.
    frame_total : float or mapping, optional
        The total paid on the frame. The ratio estimator and the model bound need it.
    stratum : array_like, optional
        A label for each sampled claim.
    estimator : {"expansion", "ratio"}
        How the sample is extrapolated.
    bound : {"classical", "model", "minimum_sum"}
        How the limits are found.
    confidence : float
        The level of both the one-sided bound and the two-sided limits.
    frame_amounts : array_like or mapping, optional
        The payment on every claim, sampled or not. The minimum-sum bound needs it.
    unit : tuple of str
        What the things sampled are called, in the singular and the plural.

    Returns
    -------
    Appraisal
        The estimate and its limits, with the conventions of RAT-STATS.

    Raises
    ------
    BoundRefused
        If the bound cannot be used on these findings.

    References
    ----------
    .. [1] HHS-OIG, RAT-STATS 2010 User Guide and Companion Manual.

    Examples
    --------
    >>> result = appraise([100, 80, 120, 60], [100, 0, 30, 0], frame_size=50)
    >>> result.estimate, round(result.standard_error, 2)
    (1625.0, 1131.09)
    """
    estimator = check_choice("estimator", estimator, ESTIMATORS)
    method = BOUNDS[check_choice("bound", bound, list(BOUNDS))]
    unit = check_unit(unit)
    if method.unit != CLAIMS:
        raise BoundRefused(
            Option("bound", bound),
            f" needs a sample of {method.unit[1]}, and this is a sample of {unit.plural}. "
            "Use appraise_pennies, or choose another bound.",
        )
    frame = {"frame_size": frame_size, "frame_total": frame_total, "frame_amounts": frame_amounts}
    strata = split_strata(*check_findings(paid, errors, method), stratum, frame)
    limits = Limits(strata, estimator, method, check_confidence(confidence), unit=unit)
    for samples in strata:
        _check_needs(samples, estimator, method)
    certain = not (limits.estimates.varied[0] or limits.estimates.standard_error[0])
    if certain and any(math.isnan(samples.total) for samples in strata):
        raise AuditError(
            Option("paid"),
            " and ",
            Option("errors"),
            " are all zero, which says nothing about the size of an error. "
            "Give the amounts paid, or ",
            Option("frame_total"),
            ".",
        )
    return report_on(limits)


def appraise_pennies(
    paid: ArrayLike,
    errors: ArrayLike,
    positions: ArrayLike,
    *,
    frame_total: float,
    confidence: float = 0.90,
) -> Appraisal:
    """Appraise a penny sample, given one entry for each penny drawn.

    Parameters
    ----------
    paid, errors : array_like
        The payment and the overpayment of each penny's claim.
    positions : array_like
        Each penny's place in its claim, from 1. It is in error if it is past the amount allowed.
    frame_total : float
        The total paid on the frame.
    confidence : float
        The level of both the one-sided bound and the two-sided limits.

    Returns
    -------
    Appraisal
        The estimate and its limits.

    References
    ----------
    .. [1] Edwards and others, 2015, as cited by Norris.

    Examples
    --------
    >>> appraise_pennies([10, 10, 40], [10, 4, 4], [1, 601, 3600], frame_total=900).estimate
    600.0
    """
    payments, findings = check_findings(paid, errors, BOUNDS["penny"])
    total = checks.check_positive("frame_total", frame_total)
    places = checks.check_numbers("positions", positions)
    checks.check_one_each("positions", len(places), len(payments))
    cents = to_cents(payments)
    if (outside := (places < 1) | (places > cents) | (places != np.rint(places))).any():
        first = int(outside.argmax())
        raise AuditError(
            Option("positions"),
            f"[{first}] is {places[first]:g}, which is no penny of a claim paid "
            f"{to_the_cent(payments[first])}. Give a whole number from 1 to its cents.",
        )
    pennies = penny_samples(payments[None], findings[None], places[None].astype(np.int64), total)
    if pennies.claims < max(cents.max(), pennies.size):
        raise AuditError(
            Option("frame_total", total),
            " is less than the sample was paid. "
            "Give the total paid on every claim that the pennies were drawn from.",
        )
    if pennies.size == 1 < pennies.claims:
        raise AuditError(
            Option("paid"), " has only one penny, which gives no standard error. Draw two or more."
        )
    return report_on(Limits([pennies], "expansion", BOUNDS["penny"], check_confidence(confidence)))


def _check_needs(samples: Samples, estimator: Estimator, bound: Bound) -> None:
    if bound.needs_amounts and samples.payments is None:
        raise BoundRefused(
            f"The {bound.name} bound needs every payment in the frame. Give ",
            Option("frame_amounts"),
            ".",
        )
    if math.isnan(samples.total) and bound.needs_total:
        raise BoundRefused(
            f"The {bound.name} bound needs the total paid on the frame. Give ",
            Option("frame_total"),
            ".",
        )
    if math.isnan(samples.total) and estimator == "ratio":
        raise AuditError(
            "The ratio estimator needs the total paid on the frame. Give ",
            Option("frame_total"),
            ".",
        )


def report_on(limits: Limits) -> Appraisal:
    """The appraisal of a batch that holds one real audit."""
    estimates = limits.estimates
    sampled = sum(stratum.size for stratum in limits.strata if not stratum.is_census)
    appraisal = Appraisal(
        estimate=float(estimates.estimate[0]),
        standard_error=float(estimates.standard_error[0]),
        lower=float(limits.lower[0]),
        upper=float(limits.upper[0]),
        lower_bound=float(limits.lower_bound[0]),
        formula_bound=float(limits.formula_bound[0]),
        precision=float(limits.precision[0]),
        critical_value=limits.critical(limits.two_sided_level),
        one_sided_critical_value=limits.critical(limits.confidence),
        degrees_of_freedom=estimates.degrees_of_freedom,
        estimator=limits.estimator,
        bound=limits.bound.key,
        confidence=limits.confidence,
        unit=limits.unit,
        strata=tuple(_describe(limits, number) for number in range(len(limits.strata))),
        steps=tuple(_steps(limits)),
        unseen_rate=None if estimates.varied[0] else unseen_share(sampled, limits.confidence),
    )
    appraisal = replace(appraisal, **limits.bound.terms(limits))
    return replace(appraisal, cautions=appraisal_cautions(appraisal, limits))


def _describe(limits: Limits, number: int) -> StratumAppraisal:
    samples, fitted = limits.strata[number], limits.estimates.strata[number]
    errors = samples.errors[0]
    mean = float(errors.mean())
    second, third, fourth = (float(np.mean((errors - mean) ** power)) for power in (2, 3, 4))
    varies = math.sqrt(second) > ROUNDING * abs(mean)
    described = StratumAppraisal(
        label=samples.label,
        size=samples.size,
        frame_size=samples.claims,
        frame_total=None if math.isnan(samples.total) else samples.total,
        claims_in_error=int(np.count_nonzero(errors)),
        paid_sum=float(samples.paid_sum[0]),
        error_sum=float(samples.error_sum[0]),
        mean=mean,
        sd=float(errors.std(ddof=1)) if varies else 0.0,
        skewness=third / second**1.5 if varies else math.nan,
        kurtosis=fourth / second**2 if varies else math.nan,
        spread=float(fitted.spread[0]),
        estimate=float(fitted.estimate[0]),
        standard_error=float(fitted.standard_error[0]),
    )
    return replace(described, **limits.bound.stratum_terms(limits, samples))


def _steps(limits: Limits) -> Iterator[Step]:
    error = limits.estimates.standard_error[0]
    yield from limits.bound.estimate_steps(limits)
    yield (critical := limits.critical_step("two-sided", limits.two_sided_level))
    numbers = f"{critical.result} × {digits(error)}"
    yield Step("Precision", "critical value × SE", numbers, to_the_cent(limits.precision[0]))
    if limits.no_errors[0] and not limits.lower_bound[0]:
        yield limits.bound_step("Zero, as no error was found", "")
    else:
        yield from limits.bound.steps(limits)
    if limits.formula_bound[0] > limits.lower_bound[0] + 0.005:
        total = to_the_cent(limits.lower_bound[0])
        yield Step("Held to the total paid", "No more can be owed than X", "", total)
