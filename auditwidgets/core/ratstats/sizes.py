"""The sample size for an error rate, and a given sample shared between strata."""

import math
from bisect import bisect_left
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from auditwidgets.core.appraisal import attribute_interval
from auditwidgets.core.checks import (
    AuditError,
    check_confidence,
    check_count,
    check_numbers,
    check_share,
)
from auditwidgets.core.messages import Caution, Option
from auditwidgets.core.ratstats.amounts import check_per_stratum
from auditwidgets.core.ratstats.stages import MAX_UNITS
from auditwidgets.core.summary import Summary, money, percent

SMALLEST_SHARE = 0.001


def attribute_size(frame_size: int, *, rate: float, width: float, confidence: float = 0.90) -> int:
    """The smallest simple random sample whose exact interval for an error rate is narrow enough.

    RAT-STATS can print up to 6 more, in the examples that it has published.

    Parameters
    ----------
    frame_size : int
        The number of items to sample from.
    rate : float
        The share of the sample that is expected to be in error, from 0.001 to 0.999.
    width : float
        The greatest distance from the lower to the upper limit, as a share of the frame: 0.06 for
        about ±3 points. The least is 0.001.
    confidence : float, default 0.90

    Returns
    -------
    int
        The size. The width does not fall steadily, so a slightly larger sample can just miss it.

    References
    ----------
    HHS-OIG, *RAT-STATS 2010 Companion Manual*, pages 4-25 to 4-27.

    Examples
    --------
    >>> attribute_size(10_000, rate=0.2, width=0.06, confidence=0.90)
    486
    """
    frame_size = check_count("frame_size", frame_size, 1, MAX_UNITS)
    rate, width = check_share("rate", rate), check_share("width", width)
    confidence = check_confidence(confidence)
    if not SMALLEST_SHARE <= rate <= 1 - SMALLEST_SHARE:
        raise AuditError(
            Option("rate", rate), " is too near 0 or 1. Give a rate from 0.001 to 0.999."
        )
    if width < SMALLEST_SHARE:
        raise AuditError(Option("width", width), " is too narrow. Give a width of 0.001 or more.")
    expected, widest = Fraction(str(rate)), frame_size * Fraction(str(width))

    def is_enough(size: int) -> bool:
        lower, upper = attribute_interval(
            round(size * expected), size, frame_size=frame_size, confidence=confidence
        )
        return upper - lower <= widest

    ceiling = 1
    while ceiling < frame_size and not is_enough(ceiling):
        ceiling = min(2 * ceiling, frame_size)
    enough = 1 + bisect_left(range(1, ceiling), True, key=is_enough)
    # The width jumps whenever the errors, or a limit, round to the next whole number. A smaller
    # size may therefore lie a jump or two before the one that bisection found.
    between_errors = 1 / min(rate, 1 - rate)
    between_limits = 2 * enough * (1 - enough / frame_size) / max(float(widest), 1)
    start = max(enough - math.ceil(2 * between_errors + 3 * between_limits), 1)
    return next(filter(is_enough, range(start, enough)), enough)


@dataclass(frozen=True, kw_only=True, repr=False)
class SharedSample(Summary):
    """A sample of a given size, shared between strata.

    Attributes
    ----------
    sizes : tuple of int
        The sample from each stratum.
    precision : float
        The margin that it buys, as a share of the expected total.
    mean, deviation : float
        The mean and standard deviation over all the strata.
    confidence : float
    cautions : tuple of str

    Examples
    --------
    >>> share_sample([900, 100], [10, 90], [5, 45], size=40).sizes
    (20, 20)
    """

    sizes: tuple[int, ...]
    precision: float
    mean: float
    deviation: float
    confidence: float
    cautions: tuple[str, ...] = ()

    def _title(self) -> str:
        return (
            f"A sample of {sum(self.sizes):,} estimates the total within "
            f"±{percent(self.precision, 2)} at {percent(self.confidence)} confidence."
        )

    def _rows(self) -> list[tuple[str, str]]:
        return [
            *((f"Stratum {at}", f"{size:,}") for at, size in enumerate(self.sizes, 1)),
            ("Mean", money(self.mean, cents=True)),
            ("Standard deviation", money(self.deviation, cents=True)),
            *(("Caution", caution) for caution in self.cautions),
        ]


def share_sample(
    counts: ArrayLike,
    means: ArrayLike,
    deviations: ArrayLike,
    *,
    size: int,
    confidence: float = 0.90,
) -> SharedSample:
    """Share a sample between strata by Neyman's rule, as RAT-STATS does for a known total.

    A stratum whose share exceeds its count is taken whole, and each gets at least one unit. The
    sizes always add up to `size`, where RAT-STATS rounds each on its own.

    Parameters
    ----------
    counts, means, deviations : array_like
        Each stratum's number of items, and the mean and standard deviation expected in it.
    size : int
        The whole sample.
    confidence : float, default 0.90

    Returns
    -------
    SharedSample

    References
    ----------
    HHS-OIG, *RAT-STATS 2010 Companion Manual*, page 4-18.

    Examples
    --------
    >>> shared = share_sample([100_000, 500_000], [10_000, 5000], [5000, 4000], size=500)
    >>> shared.sizes, round(shared.precision, 4)
    ((100, 400), 0.0525)
    """
    centres = check_numbers("means", means)
    items = check_per_stratum("counts", counts, len(centres))
    spreads = check_per_stratum("deviations", deviations, len(centres))
    for count in items.tolist():
        check_count("counts", count, 1, MAX_UNITS)
    size = check_count("size", size, len(items), int(items.sum()))
    confidence, total = check_confidence(confidence), float(items @ centres)
    if total <= 0 or not spreads.all():
        raise AuditError("Give means whose total is above zero, and deviations above zero.")

    # Find the multiple of Neyman's weights that adds up to `size` once floors and caps apply.
    weights = items * spreads
    corners = np.unique([1 / weights, items / weights])
    reached = [np.clip(corner * weights, 1, items).sum() for corner in corners]
    exact = np.clip(np.interp(size, reached, corners) * weights, 1, items)
    sizes = np.floor(exact)
    sizes[np.argsort(sizes - exact, kind="stable")[: size - int(sizes.sum())]] += 1

    error = math.sqrt(np.sum(items * (items - sizes) * spreads**2 / sizes))
    mean = total / float(items.sum())
    lone = ((sizes == 1) & (items > 1)).any()
    return SharedSample(
        sizes=tuple(int(each) for each in sizes),
        precision=float(ndtri((1 + confidence) / 2)) * error / total,
        mean=mean,
        deviation=math.sqrt(np.average(spreads**2 + (centres - mean) ** 2, weights=items)),
        confidence=confidence,
        cautions=(Caution("A stratum gets a lone unit, which can show no spread.", "Give it two."),)
        if lone
        else (),
    )
