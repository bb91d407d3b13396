"""The best whole-number allocation of a sample to given strata, for many designs at once."""

import numpy as np

from auditwidgets.core.arrays import Floats, Ints


def stratum_variances(spreads: Floats, claims: Floats | Ints, sizes: Floats | Ints) -> Floats:
    return spreads * (1 / sizes - 1 / claims)


def sizes_at_price(spreads: Floats, least: Floats, claims: Floats, price: Floats | float) -> Floats:
    """The sizes at which one more claim would save no more variance than `price`."""
    sizes: Floats = np.floor(0.5 + np.sqrt(0.25 + spreads / price))
    return np.minimum(np.maximum(sizes, least, out=sizes), claims, out=sizes)


def allocate(spreads: Floats, counts: Ints, minimum: int, size: int) -> Ints:
    """For each row of strata, the sizes that add up to `size` with the least variance.

    Each row's minimums must fit in `size`. Sizes at any one price are the best for their own
    total, and stay so as the most useful claim is added or the least useful dropped.
    """
    claims = counts.astype(np.float64)
    least = np.minimum(claims, minimum)
    # Strata with no variance share, in proportion, whatever the others cannot use.
    largest = spreads.max(axis=1, keepdims=True)
    spreads = np.maximum(spreads / np.where(largest > 0, largest, 1.0), 1e-80 * claims**2)
    sizes = sizes_at_price(spreads, least, claims, _neyman_price(spreads, least, claims, size))
    short = size - sizes.sum(axis=1)
    while len(rows := np.flatnonzero(short > 0)):
        now = sizes[rows]
        gains = np.where(now < claims[rows], spreads[rows] / (now * (now + 1)), -1.0)
        sizes[rows, gains.argmax(axis=1)] += 1
        short[rows] -= 1
    while len(rows := np.flatnonzero(short < 0)):
        now = sizes[rows]
        losses = np.where(now > least[rows], spreads[rows] / (now * np.maximum(now - 1, 1)), np.inf)
        sizes[rows, losses.argmin(axis=1)] -= 1
        short[rows] += 1
    return sizes.astype(np.int64)


def _neyman_price(spreads: Floats, least: Floats, claims: Floats, size: int) -> Floats:
    """The price at which fractional sizes, held within their bounds, add up to `size`.

    Sizes are √(spread/price), so their total is linear in 1/√price between the bounds' knots.
    """
    roots = np.sqrt(spreads)
    knots = np.sort(np.hstack([least / roots, claims / roots]), axis=1)
    totals = np.zeros_like(knots)
    for root, low, high in zip(roots.T, least.T, claims.T, strict=True):
        totals += np.minimum(np.maximum(knots * root[:, None], low[:, None]), high[:, None])
    rows = np.arange(len(knots))
    right = np.clip((totals < size).sum(axis=1), 1, knots.shape[1] - 1)
    start, rise = totals[rows, right - 1], totals[rows, right] - totals[rows, right - 1]
    share = np.clip((size - start) / np.maximum(rise, 1e-9), 0, 1)
    # A total that is met at a knot, but for rounding, must not move towards a far-off next one.
    share *= size - start > 1e-6
    price: Floats = ((1 - share) * knots[rows, right - 1] + share * knots[rows, right]) ** -2.0
    return price[:, None]
