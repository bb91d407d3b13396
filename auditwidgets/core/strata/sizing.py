"""The size of a simple random sample, and the margin that any allocation gives."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from auditwidgets.core.arrays import Floats
from auditwidgets.core.frame import Group
from auditwidgets.core.models.variance import WeightedVariance, frame_variance, sampling_weight
from auditwidgets.core.requests import Request, Sizing, Stratum

# One claim gives no standard error.
SMALLEST_SAMPLE = 2


def simple_sizes(request: Request, variances: ArrayLike, margins: ArrayLike) -> Floats:
    """The paper's sample size formula, rounded up, for variances and margins that broadcast."""
    claims = request.claims.size
    spread = (request.z * claims) ** 2 * np.asarray(variances, dtype=np.float64)
    denominator = np.square(margins) * (claims - 1) + spread
    exact = claims * spread / np.where(denominator > 0, denominator, 1.0)
    # The allowance keeps a size that is whole, but for rounding error, from going up by one.
    sizes: Floats = np.ceil(exact * (1 - 1e-13))
    return np.minimum(np.maximum(sizes, max(SMALLEST_SAMPLE, request.min_size)), claims)


def simple_sizing(request: Request) -> Sizing:
    """The smallest unstratified sample that meets the target."""
    variance = frame_variance(request.claims, request.estimator, request.method)
    worst = variance.worst(request.model, relative=request.target.kind == "precision")
    margin = request.margin_at(worst)
    size = (
        request.target.value
        if margin is None
        else simple_sizes(request, variance.at(worst), margin)
    )
    return allocated_sizing(request, variance.groups, [int(size)], proved_optimal=True)


def allocated_sizing(
    request: Request, groups: Sequence[Group], sizes: Sequence[int], *, proved_optimal: bool = False
) -> Sizing:
    """A sample of `sizes` claims from `groups`, with its worst-case standard error."""
    weights = [sampling_weight(group.size, size) for group, size in zip(groups, sizes, strict=True)]
    variance = WeightedVariance(groups, weights, request.estimator, request.method)
    # A census has no variance at any rate; its worst case is that of the frame.
    ranked = (
        variance
        if any(weights)
        else frame_variance(request.claims, request.estimator, request.method)
    )
    worst = ranked.worst(request.model, relative=request.target.kind == "precision")
    standard_error = math.sqrt(variance.at(worst))
    margin = request.margin_at(worst)
    return Sizing(
        size=sum(sizes),
        margin=request.z * standard_error if margin is None else margin,
        standard_error=standard_error,
        strata=tuple(
            Stratum(*group.amount_range, claims=group.size, size=size, total=group.total)
            for group, size in zip(groups, sizes, strict=True)
        ),
        worst=worst,
        proved_optimal=proved_optimal,
    )
