"""How often the classical lower bound will miss, foretold from skewness with no simulation."""

import math
from collections.abc import Sequence
from typing import cast

import numpy as np
from scipy.special import ndtri, stdtr

from auditwidgets.core.arrays import ROUNDING, Floats, divided
from auditwidgets.core.frame import Group, Population
from auditwidgets.core.models import AmountDependent, ErrorModel, LineItem, UniformPartial
from auditwidgets.core.plans import Plan
from auditwidgets.core.requests import Stratum

SKETCH_CLAIMS = 96


def forecast_misses(plan: Plan, truths: Sequence[ErrorModel]) -> Floats:
    """For each truth, roughly the share of audits whose classical lower bound is too high.

    This is the first Edgeworth term for a studentised total, with Satterthwaite's degrees of
    freedom where strata use z. It ranks plans well; far from the nominal level it is no longer
    a chance, and can leave the range from 0 to 1.
    """
    sampled = [
        pair
        for pair in zip(plan.strata, plan.partition.groups(plan.model), strict=True)
        if _is_open(pair[0])
    ]
    if not sampled:
        return np.zeros(len(truths))
    claims, sizes = np.array([(stratum.claims, stratum.size) for stratum, _ in sampled], float).T
    sketch = np.stack([_sketch(group) for _, group in sampled], axis=1)
    squares, cubes, reach = _residual_moments(plan, sketch, truths)
    expand, left = claims / sizes, 1 - sizes / claims
    variances, skews = expand * claims * left * squares, expand**2 * claims * left * cubes
    variance = variances.sum(axis=1)
    safe = np.where(variance > 0, variance, 1.0)
    z = float(ndtri(plan.confidence))
    misses: Floats | float = 1 - plan.confidence
    if len(plan.strata) > 1:
        freedom = divided(safe**2, variances**2 @ (1 / (sizes - 1)))
        misses = stdtr(np.maximum(freedom, 1.0), -z)
    shift = skews @ ((2 * left - 1) * (z**2 - 1) / 6 - left * z**2 / 2) / safe**1.5
    if plan.estimator == "ratio":
        # A sample that misses the large claims also understates a ratio's variance. The form of
        # this term, the variance's typical claim over the sample's dollars, was set by simulation.
        shift += z * (variances * reach) @ (1 / sizes) / safe
    density = math.exp(-(z**2) / 2) / math.sqrt(2 * math.pi)
    return np.where(variance > 0, misses + density * shift, 0.0)


def _is_open(stratum: Stratum) -> bool:
    return stratum.size < stratum.claims and stratum.total > 0


def _sketch(group: Group) -> Floats:
    """A few claims that stand for a stratum, so that a forecast never reads the frame.

    The rows are their weights, amounts, probable errors and sums of squared probable errors.
    """

    def sample_large_claims_most() -> Floats:
        claims, paid = group.claims, group.paid
        ends = np.square(paid)
        mean_square = float(ends.mean())
        ends += mean_square
        np.cumsum(ends, out=ends)
        picks = np.searchsorted(ends, (np.arange(SKETCH_CLAIMS) + 0.5) * ends[-1] / SKETCH_CLAIMS)
        weights = 1 / (mean_square + paid[picks] ** 2)
        columns = (claims.amounts, claims.probable_errors, claims.probable_squares)
        return np.array([weights / weights.sum(), *(group.pick(each)[picks] for each in columns)])

    return group.once("sketch", sample_large_claims_most)


def _residual_moments(
    plan: Plan, sketch: Floats, truths: Sequence[ErrorModel]
) -> tuple[Floats, Floats, Floats]:
    """By truth and stratum: the residuals' mean square and mean cube, and the size of the claims
    that their variance comes from, in mean claims.
    """
    weights, paid = sketch[:2]

    def average(values: Floats) -> Floats:
        return cast(Floats, np.vecdot(values, weights))

    mean, variance, third = _cumulants(plan.claims, truths, *sketch[1:])
    relative = paid / average(paid)[:, None]
    offset = mean - average(mean)[..., None] * (relative if plan.estimator == "ratio" else 1.0)
    offset[np.abs(offset) <= ROUNDING * mean] = 0.0
    squares = offset * offset + variance
    by_size = squares * relative
    return (
        average(squares),
        average(offset * (squares + 2 * variance) + third),
        divided(average(by_size * relative), average(by_size)),
    )


def _cumulants(
    claims: Population,
    truths: Sequence[ErrorModel],
    paid: Floats,
    probable: Floats,
    squares: Floats,
) -> tuple[Floats, Floats, Floats]:
    """The mean, variance and third central moment of error, by truth, stratum and claim."""
    model, rates = truths[0], np.array([truth.rates for truth in truths]).T[..., None, None]
    rate = rates[0]
    if isinstance(model, AmountDependent):
        rate = np.array([model.at(r).chances(claims, paid) for r in rate.ravel()])
    either = rate * (1 - rate)
    if not isinstance(model, LineItem):
        second, third = (1 / 3, 1 / 4) if isinstance(model, UniformPartial) else (1, 1)
        return rate * paid, second * either * paid**2, third * either * (1 - 2 * rate) * paid**3
    line_rate = rates[1]
    in_lines = line_rate * probable
    gap = paid - in_lines
    whole, lines = either * gap * gap, (1 - rate) * line_rate * (1 - line_rate) * squares
    # A claim's lines are taken to be of one size, which saves a sum of cubes.
    lean = (1 - 2 * line_rate) * divided(squares, probable) - 3 * rate * gap
    return in_lines + rate * gap, whole + lines, whole * (1 - 2 * rate) * gap + lines * lean
