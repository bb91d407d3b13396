"""The rates at which a range is checked, and progress through them."""

import itertools
from collections.abc import Callable

from auditwidgets.core.models import ErrorModel
from auditwidgets.core.plans import Plan
from auditwidgets.core.surface import Range

Progress = Callable[[float], None] | None

# At a rate of 0 or 1 every sample is alike and there is nothing to check; these stand in for them.
LOW_RATE, HIGH_RATE = 0.02, 0.98
CLAIM_RATES = (0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95)
FEWER_CLAIM_RATES = (0.1, 0.5, 0.9)


def rates_to_check(plan: Plan, truth: ErrorModel) -> list[ErrorModel]:
    """The ends of each range, some rates between, and the rates that the plan was sized for."""
    if truth.is_known:
        return [truth.at_lowest()]
    first, *others = truth.ranges
    between = CLAIM_RATES if all(low == high for low, high in others) else FEWER_CLAIM_RATES
    low, high = inset(first)
    axes = [sorted({low, high, *(rate for rate in between if low < rate < high)})]
    if len(axes[0]) == 2:
        axes[0].insert(1, (low + high) / 2)
    for span in others:
        # With whole errors to find, a line rate of zero is a real case, and often the worst.
        bottom = span[0] if high else inset(span)[0]
        axes.append(sorted({bottom, sum(span) / 2, inset(span)[1]}))
    points = set(itertools.product(*axes))
    if truth == plan.model:
        sized_for = zip(plan.worst.rates, axes, strict=True)
        nearest = tuple(min(max(rate, axis[0]), axis[-1]) for rate, axis in sized_for)
        if all(max(abs(a - b) for a, b in zip(nearest, p, strict=True)) > 1e-6 for p in points):
            points.add(nearest)
    return [truth.at(*point) for point in sorted(points)]


def inset(span: Range) -> Range:
    low, high = span
    middle = (low + high) / 2
    return (low or min(LOW_RATE, middle), high if high < 1 else max(HIGH_RATE, middle))


def part_of(progress: Progress, start: float, share: float) -> Progress:
    """Progress through a piece of the work that begins at `start` and is `share` of it."""
    if progress is None:
        return None
    return lambda done: progress(min(start + share * done, 1.0))


def report(progress: Progress, done: float) -> None:
    if progress is not None:
        progress(done)
