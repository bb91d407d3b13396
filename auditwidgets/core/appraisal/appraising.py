"""`appraise` and `appraise_pennies`."""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import fields, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from auditwidgets.core.appraisal.classical import unseen_share
from auditwidgets.core.appraisal.doubts import doubts_about
from auditwidgets.core.appraisal.findings import check_findings, check_one_each, split_strata
from auditwidgets.core.appraisal.guaranteed import penny_samples, stratum_level, whole_errors
from auditwidgets.core.appraisal.limits import Limits
from auditwidgets.core.appraisal.results import (
    Appraisal,
    BoundRefused,
    ModelTerms,
    StratumAppraisal,
)
from auditwidgets.core.appraisal.samples import ROUNDING, Samples
from auditwidgets.core.arrays import to_cents
from auditwidgets.core.checks import (
    AuditError,
    check_choice,
    check_confidence,
    check_numbers,
    check_positive,
)
from auditwidgets.core.groups import ESTIMATORS, Estimator
from auditwidgets.core.plans import BOUNDS, Bound
from auditwidgets.core.summary import money


def appraise(
    paid: ArrayLike,
    errors: ArrayLike,
    *,
    frame_size: int | Mapping[Any, int],
    frame_total: float | Mapping[Any, float] | None = None,
    stratum: ArrayLike | None = None,
    estimator: Estimator = "expansion",
    bound: Bound = "classical",
    confidence: float = 0.90,
    frame_amounts: ArrayLike | Mapping[Any, ArrayLike] | None = None,
) -> Appraisal:
    """Estimate a frame's overpayment from a random sample, with the conventions of RAT-STATS.

    `errors` is what was paid less what should have been, so an underpayment is negative. With
    `stratum`, a label for each sampled claim, the three `frame_` arguments map label to value.
    The ratio estimator and `bound="model"` need `frame_total`; `bound="minimum_sum"` needs
    `frame_amounts`, the payment on every claim of the frame, sampled or not.

    >>> result = appraise([100, 80, 120, 60], [100, 0, 30, 0], frame_size=50)
    >>> result.estimate, round(result.standard_error, 2)
    (1625.0, 1131.09)
    """
    estimator = check_choice("estimator", estimator, ESTIMATORS)
    bound = check_choice("bound", bound, BOUNDS)
    if bound == "penny":
        raise BoundRefused(
            "bound='penny' needs a sample of pennies, and this is a sample of claims. "
            "Use appraise_pennies, or choose another bound."
        )
    frame = {"frame_size": frame_size, "frame_total": frame_total, "frame_amounts": frame_amounts}
    strata = split_strata(*check_findings(paid, errors, bound), stratum, frame)
    limits = Limits(list(strata.values()), estimator, bound, check_confidence(confidence))
    for samples in strata.values():
        _check_needs(samples, estimator, bound)
    certain = not (limits.estimates.varied[0] or limits.estimates.standard_error[0])
    if certain and any(math.isnan(samples.total) for samples in strata.values()):
        raise AuditError(
            "paid and errors are all zero, which says nothing about the size of an error. "
            "Give the amounts paid, or frame_total."
        )
    return _report(limits, list(strata))


def appraise_pennies(
    paid: ArrayLike,
    errors: ArrayLike,
    positions: ArrayLike,
    *,
    frame_total: float,
    confidence: float = 0.90,
) -> Appraisal:
    """Appraise a penny sample (Edwards and others 2015), given one entry for each penny drawn.

    `paid` and `errors` are those of the penny's claim, and `positions` counts from 1 to that
    claim's cents. A penny is in error if its position is past the amount allowed.

    >>> appraise_pennies([10, 10, 40], [10, 4, 4], [1, 601, 3600], frame_total=900).estimate
    600.0
    """
    payments, findings = check_findings(paid, errors, "penny")
    total = check_positive("frame_total", frame_total)
    places = check_numbers("positions", positions)
    check_one_each("positions", len(places), len(payments))
    cents = to_cents(payments)
    if (outside := (places < 1) | (places > cents) | (places != np.rint(places))).any():
        first = int(outside.argmax())
        raise AuditError(
            f"positions[{first}] is {places[first]:g}, which is no penny of a claim paid "
            f"{money(payments[first], cents=True)}. Give a whole number from 1 to its cents."
        )
    pennies = penny_samples(payments[None], findings[None], places[None].astype(np.int64), total)
    if pennies.claims < max(cents.max(), pennies.size):
        raise AuditError(
            f"frame_total={total:g} is less than the sample was paid. "
            "Give the total paid on every claim that the pennies were drawn from."
        )
    if pennies.size == 1 < pennies.claims:
        raise AuditError(
            "paid has only one penny, which gives no standard error. Draw two or more."
        )
    return _report(Limits([pennies], "expansion", "penny", check_confidence(confidence)), [None])


def _check_needs(samples: Samples, estimator: Estimator, bound: Bound) -> None:
    if bound == "minimum_sum" and samples.payments is None:
        raise BoundRefused(
            "The minimum-sum bound needs the amount of every claim in the frame. "
            "Give frame_amounts, or use the model bound."
        )
    if math.isnan(samples.total) and bound == "model":
        raise BoundRefused("The model bound needs the total paid on the frame. Give frame_total.")
    if math.isnan(samples.total) and estimator == "ratio":
        raise AuditError("The ratio estimator needs the total paid on the frame. Give frame_total.")
    if estimator == "ratio" and samples.total > 0 and not samples.paid.any():
        raise AuditError(
            "paid is zero for every reviewed claim of a stratum, so there is no ratio. "
            "Use the expansion estimator."
        )


def _report(limits: Limits, labels: Sequence[Hashable]) -> Appraisal:
    estimates = limits.estimates
    sampled = sum(stratum.size for stratum in limits.strata if not stratum.is_census)
    appraisal = Appraisal(
        estimate=float(estimates.estimate[0]),
        standard_error=float(estimates.standard_error[0]),
        lower=float(limits.lower[0]),
        upper=float(limits.upper[0]),
        lower_bound=float(limits.lower_bound[0]),
        precision=float(limits.precision[0]),
        critical_value=limits.critical(limits.two_sided_level),
        one_sided_critical_value=limits.critical(limits.confidence),
        degrees_of_freedom=estimates.degrees_of_freedom,
        estimator=limits.estimator,
        bound=limits.bound,
        confidence=limits.confidence,
        strata=tuple(_describe(limits, number, label) for number, label in enumerate(labels)),
        model_terms=_model_terms(limits) if limits.bound == "model" else None,
        unseen_rate=None if estimates.varied[0] else unseen_share(sampled, limits.confidence),
    )
    return replace(appraisal, cautions=doubts_about(appraisal, limits))


def _model_terms(limits: Limits) -> ModelTerms:
    names = [field.name for field in fields(ModelTerms)]
    return ModelTerms(**{name: float(getattr(limits.beta, name)[0]) for name in names})


def _describe(limits: Limits, number: int, label: Hashable) -> StratumAppraisal:
    samples, fitted = limits.strata[number], limits.estimates.strata[number]
    errors = samples.errors[0]
    mean = float(errors.mean())
    second, third, fourth = (float(np.mean((errors - mean) ** power)) for power in (2, 3, 4))
    varies = math.sqrt(second) > ROUNDING * abs(mean)
    described = StratumAppraisal(
        label=label,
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
    if limits.bound != "minimum_sum":
        return described
    found, least = whole_errors(samples, stratum_level(limits.strata, limits.confidence))
    return replace(described, whole_errors=int(found[0]), fewest_whole_errors=int(least[0]))
