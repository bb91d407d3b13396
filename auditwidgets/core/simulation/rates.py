"""The error rates at which a range of rates is checked."""

import itertools
import math
from functools import lru_cache

import numpy as np

from auditwidgets.core.models import ErrorModel
from auditwidgets.core.models.surface import Range
from auditwidgets.core.plans import Plan

# At a rate of 0 or 1 every sample is alike and there is nothing to check; these stand in for them.
LOW_RATE, HIGH_RATE = 0.02, 0.98
CLAIM_RATES = (0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95)
FEWER_CLAIM_RATES = (0.1, 0.5, 0.9)


def rates_to_check(plan: Plan, truth: ErrorModel) -> list[ErrorModel]:
    """The ends of each range, some rates between, and the rates that the plan was sized for."""
    if truth.is_known:
        return [truth.at_lowest() if truth.rate_names else truth]
    truths = list(spread_across(truth))
    if truth == plan.model:
        points = np.array([known.rates for known in truths])
        sized_for = np.clip(plan.worst.rates, points.min(axis=0), points.max(axis=0))
        if np.abs(points - sized_for).max(axis=1).min() > 1e-6:
            truths.append(truth.at(*sized_for.tolist()))
    return sorted(truths, key=lambda known: known.rates)


@lru_cache(maxsize=64)
def spread_across(truth: ErrorModel) -> tuple[ErrorModel, ...]:
    if truth.is_known:
        return (truth.at_lowest(),)
    first, *others = truth.ranges
    between = CLAIM_RATES if all(low == high for low, high in others) else FEWER_CLAIM_RATES
    low, high = _inset(first)
    inner = [rate for rate in between if low < rate < high] or [(low + high) / 2]
    axes = [{low, high, *inner}]
    for span in others:
        # With whole errors to find, a line rate of zero is a real case, and often the worst.
        bottom = span[0] if high else _inset(span)[0]
        axes.append({bottom, sum(span) / 2, _inset(span)[1]})
    points = sorted(itertools.product(*axes))
    # A stand-in for 1 and another high rate together leave almost no line right: 1 all over again.
    usable = [
        point
        for point in points
        if HIGH_RATE not in point or math.prod(1 - rate for rate in point) > (1 - HIGH_RATE) * 0.6
    ]
    return tuple(truth.at(*point) for point in usable or points)


def _inset(span: Range) -> Range:
    low, high = span
    middle = (low + high) / 2
    return (low or min(LOW_RATE, middle), high if high < 1 else max(HIGH_RATE, middle))
