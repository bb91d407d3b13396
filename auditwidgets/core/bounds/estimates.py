"""The expansion and ratio estimators, with the conventions of RAT-STATS."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import cast

import numpy as np
from scipy.special import ndtri, stdtrit

from auditwidgets.core.arrays import ROUNDING, Bools, Floats, added, divided, row_squares
from auditwidgets.core.bounds.samples import Samples
from auditwidgets.core.frame import Estimator
from auditwidgets.core.summary import Step, digits, to_the_cent


@dataclass(frozen=True, eq=False)
class StratumEstimates:
    """`spread` is the standard deviation of the errors (expansion) or their residuals (ratio)."""

    estimate: Floats
    spread: Floats
    standard_error: Floats


@dataclass(frozen=True, eq=False)
class Estimates:
    """Where `varied` is false, the standard error is that of `_unseen_spread`."""

    estimate: Floats
    standard_error: Floats
    varied: Bools
    degrees_of_freedom: int | None
    strata: tuple[StratumEstimates, ...]


def estimate_total(strata: Sequence[Samples], estimator: Estimator, confidence: float) -> Estimates:
    """The sum of the strata's estimates; under the ratio estimator each has its own ratio."""
    estimates, spreads = zip(*(_fit(stratum, estimator) for stratum in strata), strict=True)
    sampled = [stratum for stratum in strata if not stratum.is_census]
    varied = np.full(len(estimates[0]), not sampled)
    for stratum, spread in zip(strata, spreads, strict=True):
        if not stratum.is_census:
            varied |= spread > 0
    if not varied.all():
        share = unseen_share(sum(stratum.size for stratum in sampled), confidence)
        for stratum, spread in zip(strata, spreads, strict=True):
            if not stratum.is_census:
                spread[~varied] = _unseen_spread(stratum, ~varied, share, estimator)
    parts = tuple(
        StratumEstimates(estimate, spread, spread * _spread_to_total(stratum))
        for stratum, estimate, spread in zip(strata, estimates, spreads, strict=True)
    )
    return Estimates(
        estimate=added(estimates),
        standard_error=np.sqrt(added([part.standard_error**2 for part in parts])),
        varied=varied,
        degrees_of_freedom=strata[0].size - 1 if len(strata) == 1 else None,
        strata=parts,
    )


def critical_value(level: float, degrees_of_freedom: int | None) -> float:
    """Student's t for one stratum, and z for several, as RAT-STATS has it."""
    return float(stdtrit(degrees_of_freedom, level) if degrees_of_freedom else ndtri(level))


def unseen_share(size: int, confidence: float) -> float:
    """The exact upper bound on the share of claims that are of a kind the sample never met."""
    return float(1 - (1 - confidence) ** (1 / size))


def _fit(stratum: Samples, estimator: Estimator) -> tuple[Floats, Floats]:
    mean = stratum.error_sum / stratum.size
    if estimator == "expansion":
        estimate, residuals = stratum.claims * mean, stratum.errors - mean[:, None]
    else:
        ratio = divided(stratum.error_sum, stratum.paid_sum)
        estimate, residuals = stratum.total * ratio, stratum.errors - ratio[:, None] * stratum.paid
        # Reviewed claims that were all paid zero give no ratio, so they are expanded instead.
        unpaid = stratum.paid_sum == 0
        estimate[unpaid] = stratum.claims * mean[unpaid]
        residuals[unpaid] -= mean[unpaid, None]
    spread = np.sqrt(row_squares(residuals) / max(stratum.size - 1, 1))
    spread[spread <= ROUNDING * np.abs(mean)] = 0.0
    return stratum.error_sum if stratum.is_census else estimate, spread


def _spread_to_total(stratum: Samples) -> float:
    return float(np.sqrt(stratum.claims * (stratum.claims - stratum.size) / stratum.size))


def _unseen_spread(stratum: Samples, rows: Bools, share: float, estimator: Estimator) -> Floats:
    """Roberts's standard deviation at the worst error rate up to `share`.

    This is the paper's remedy for a sample with no errors, with the upper bound on the rate. Any
    other uniform sample is treated alike: an unseen claim may be wholly right or wholly wrong.
    """
    paid, errors = stratum.paid[rows], stratum.errors[rows]
    swings = np.maximum(np.abs(errors), np.abs(paid - errors))
    swings[~swings.any(axis=1)] = np.nan_to_num(stratum.total) / stratum.claims
    squares = row_squares(swings) / stratum.size
    explained = swings.mean(axis=1) ** 2 if estimator == "expansion" else squares
    rate = np.minimum(share, divided(squares, 2 * explained))
    return cast(Floats, np.sqrt(rate * squares - rate**2 * explained))


def estimate_steps(
    strata: Sequence[Samples], estimates: Estimates, estimator: Estimator
) -> Iterator[Step]:
    several = len(strata) > 1
    error = estimates.standard_error[0]
    for stratum, fitted in zip(strata, estimates.strata, strict=True):
        for step in _stratum_steps(stratum, fitted, estimator):
            label = f"Stratum {stratum.label}: {step.label.lower()}"
            yield replace(step, label=label) if several else step
    if several:
        numbers = " + ".join(digits(part.estimate[0]) for part in estimates.strata)
        total = to_the_cent(estimates.estimate[0])
        yield Step("Estimate", "Y = the sum over strata", numbers, total)
        numbers = " + ".join(f"{digits(part.standard_error[0])}²" for part in estimates.strata)
        yield Step("Standard error", "SE = √(ΣSE²)", f"√({numbers})", to_the_cent(error))


def _stratum_steps(
    stratum: Samples, fitted: StratumEstimates, estimator: Estimator
) -> Iterator[Step]:
    claims, size, errors = stratum.claims, stratum.size, digits(stratum.error_sum[0])
    estimate = to_the_cent(fitted.estimate[0])
    if stratum.is_census:
        yield Step("Estimate", "Y = Σy, as all were reviewed", errors, estimate)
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
