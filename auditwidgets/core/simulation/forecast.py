"""How often the classical lower bound will miss, foretold from skewness with no simulation."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri, stdtr

from auditwidgets.core.appraisal.samples import ROUNDING, divided
from auditwidgets.core.arrays import Floats
from auditwidgets.core.groups import Group
from auditwidgets.core.models import AmountDependent, ErrorModel, LineItem, UniformPartial
from auditwidgets.core.plans import Plan
from auditwidgets.core.population import Population

SKETCH_CLAIMS = 96


@dataclass(frozen=True, eq=False)
class Sketch:
    """A few weighted claims that stand for a stratum, so that a forecast never reads the frame."""

    weights: Floats
    paid: Floats
    probable: Floats
    probable_squares: Floats

    @staticmethod
    def of(group: Group) -> "Sketch":
        return group.claims._remember(("sketch", group.amount_range), lambda: _sketch(group))


def _sketch(group: Group) -> Sketch:
    """A systematic sample in order of amount, which favours the large claims that cause skew."""
    claims, members = group.claims, group.members()
    members = members[np.argsort(claims.amounts[members], kind="stable")]
    squares = claims.amounts[members] ** 2
    importance = 1 + squares / (squares.mean() or 1.0)
    reach = np.cumsum(importance)
    picks = np.searchsorted(reach, (np.arange(SKETCH_CLAIMS) + 0.5) * reach[-1] / SKETCH_CLAIMS)
    weights = 1 / importance[picks]
    columns = (claims.amounts, claims.probable_errors, claims._probable_squares)
    return Sketch(weights / weights.sum(), *(column[members[picks]] for column in columns))


def forecast_misses(plan: Plan, truths: Sequence[ErrorModel]) -> Floats:
    """For each truth, roughly the share of audits whose classical lower bound is too high.

    This is the Edgeworth expansion of a studentised total (Hall 1992), with Satterthwaite's
    degrees of freedom where strata use z. It ranks plans well; far from the nominal level it is
    no longer a chance, and can leave the range from 0 to 1.
    """
    terms = [
        _stratum_terms(plan, group, stratum.size, truths)
        for stratum, group in zip(plan.strata, plan._groups(), strict=True)
        if stratum.size < stratum.claims
    ]
    if not terms:
        return np.zeros(len(truths))
    variance, third, with_variance, wobble, shortfall = np.sum(terms, axis=0)
    z = float(ndtri(plan.confidence))
    misses = np.full(len(truths), 1 - plan.confidence)
    if len(plan.strata) > 1:
        misses = stdtr(np.maximum(divided(variance**2, wobble), 1.0), -z)
    skew = divided(third * (z**2 - 1) / 6 - with_variance * z**2 / 2, variance**1.5)
    density = math.exp(-(z**2) / 2) / math.sqrt(2 * math.pi)
    return np.where(variance > 0, misses + density * (skew + z * divided(shortfall, variance)), 0.0)


def _stratum_terms(
    plan: Plan, group: Group, size: int, truths: Sequence[ErrorModel]
) -> tuple[Floats, ...]:
    """The estimate's variance, third cumulant and covariance with its estimated variance; the
    variance of that estimated variance, halved; and how much of the variance it tends to miss.
    """
    sketch = Sketch.of(group)
    weights, paid = sketch.weights, sketch.paid
    mean, variance, third = _cumulants(sketch, plan.claims, truths)
    mean_paid = float(weights @ paid) or 1.0
    is_ratio = plan.estimator == "ratio"
    offset = mean - (mean @ weights)[:, None] * (paid / mean_paid if is_ratio else 1.0)
    offset[np.abs(offset) <= ROUNDING * mean] = 0.0
    squares = offset**2 + variance
    cubes = (offset * (squares + 2 * variance) + third) @ weights
    expand, left = group.size / size, 1 - size / group.size
    total_variance = expand**2 * size * left * (squares @ weights)
    scaled_cubes = expand**3 * size * left * cubes
    # A sample that misses the large claims also understates a ratio's variance. The form of this
    # term, the variance's typical claim over the sample's dollars, was set by simulation.
    typical = divided(squares @ (weights * paid**2), squares @ (weights * paid))
    return (
        total_variance,
        scaled_cubes * (2 * left - 1),
        scaled_cubes * left,
        total_variance**2 / (size - 1),
        total_variance * is_ratio * typical / (size * mean_paid),
    )


def _cumulants(
    sketch: Sketch, claims: Population, truths: Sequence[ErrorModel]
) -> tuple[Floats, Floats, Floats]:
    """Each sketched claim's mean error, variance and third central moment: a row a truth."""
    paid, rates = sketch.paid, np.array([truth.rates for truth in truths])
    model, rate = truths[0], rates[:, :1]
    if isinstance(model, UniformPartial):
        variance = rate * (1 - rate) * paid**2 / 3
        return rate * paid, variance, variance * (1 - 2 * rate) * paid * 3 / 4
    if isinstance(model, AmountDependent):
        rate = np.array([model.at(r).chances(claims, paid) for r in rates[:, 0]])
    line_rate = rates[:, 1:] if isinstance(model, LineItem) else 0.0
    in_lines = line_rate * sketch.probable
    line_variance = line_rate * (1 - line_rate) * sketch.probable_squares
    typical_line = divided(sketch.probable_squares, sketch.probable)
    gap = paid - in_lines
    whole = rate * (1 - rate) * gap**2
    third = whole * (1 - 2 * rate) * gap + (1 - rate) * line_variance * (
        (1 - 2 * line_rate) * typical_line - 3 * rate * gap
    )
    return in_lines + rate * gap, whole + (1 - rate) * line_variance, third
