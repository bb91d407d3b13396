"""The distribution of a mean of given values under random weights, uniform on the simplex.

The values are called knots, since that distribution's density is the B-spline on them.
"""

from typing import Any, cast

import numpy as np
from numpy.typing import NDArray
from scipy.special import betaincinv, ndtri

from auditwidgets.core.arrays import Floats, divided, row_products, row_sums


def chance_at_most(knots: NDArray[Any], point: Any) -> Any:
    """The chance that the weighted mean is at most `point`. Fractions give an exact answer.

    With a₁, a₂, ... the distances to the knots above the point and b₁, b₂, ... to those below,
    F(0, j) = 1, F(i, 0) = 0 and F(i, j) = [bⱼ·F(i − 1, j) + aᵢ·F(i, j − 1)] / (aᵢ + bⱼ).
    Every step is a weighted average, so nothing cancels and ties need no care.
    """
    above, below = knots[knots > point] - point, (point - knots[knots < point])[::-1]
    rows, columns = len(above), len(below)
    if not rows:
        return 1
    # Entry i holds F(i, j) on the present anti-diagonal, where i + j is `diagonal`.
    chances = np.zeros(rows + 1, dtype=knots.dtype)
    chances[0] = 1
    for diagonal in range(2, rows + columns + 1):
        first, last = max(1, diagonal - columns), min(rows, diagonal - 1)
        a, b = above[first - 1 : last], below[columns - diagonal + first :][: last - first + 1]
        chances[first : last + 1] = (
            b * chances[first - 1 : last] + a * chances[first : last + 1]
        ) / (a + b)
    return chances[rows]


def exact_quantile(knots: Floats, chance: float) -> float:
    """The point at which `chance_at_most` reaches `chance`, rounded towards the lower side."""
    low, high = float(knots.min()), float(knots.max())
    if np.isin(knots, (low, high)).all():
        return float(approximate_quantiles(knots[None], chance)[0])  # exact with two values
    from scipy.optimize import brentq  # slow to import

    step = 1e-13 * (high - low)
    point = float(brentq(lambda at: chance_at_most(knots, at) - chance, low, high, xtol=step))
    while chance_at_most(knots, point) > chance:
        point, step = max(point - step, low), 2 * step
    return point


def approximate_quantiles(knots: Floats, chance: float, counts: Floats | None = None) -> Floats:
    """For each row of knots, the quantile of a beta distribution with the same range, mean and
    variance, corrected for skewness. It is exact where the knots take only two values.

    `counts` says how many times each knot occurs, where that is not once.
    """
    if counts is None:
        size, low, high = knots.shape[1], knots.min(axis=1), knots.max(axis=1)
    else:
        size, present = counts[0].sum(), np.where(counts > 0, knots, np.nan)
        low, high = np.nanmin(present, axis=1), np.nanmax(present, axis=1)
    width, weights = high - low, 1.0 if counts is None else counts
    scaled = (knots - low[:, None]) / np.where(width > 0, width, 1.0)[:, None]
    mean = row_sums(weights * scaled) / size
    scaled -= mean[:, None]
    squares = weights * scaled * scaled
    variance = row_sums(squares) / (size * (size + 1))
    third = 2 * row_products(squares, scaled) / (size * (size + 1) * (size + 2))
    shape = np.where(variance > 0, divided(mean * (1 - mean), variance) - 1, 1.0)
    skew_gap = divided(third, variance) - 2 * (1 - 2 * mean) / (shape + 2)
    share = (
        betaincinv(mean * shape, (1 - mean) * shape, chance)
        + skew_gap * (ndtri(chance) ** 2 - 1) / 6
    )
    return cast(Floats, low + width * np.where(variance > 0, np.clip(share, 0, 1), 0.0))
