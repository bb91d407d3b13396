"""The chance that ratio estimation beats simple expansion, under all-or-nothing errors."""

from typing import Literal

import numpy as np
from scipy.special import ndtr

from auditwidgets.core.arrays import Floats, Ints
from auditwidgets.core.checks import check_choice, check_count
from auditwidgets.core.frame import Group, Population, check_population
from auditwidgets.core.models import AllOrNothing, Rate
from auditwidgets.core.progress import Progress, report

_DRAWS_AT_ONCE = 500_000
_COMMON = 8
_RATES_IN_A_RANGE = 21


def ratio_advantage(
    claims: Population,
    rate: Rate,
    *,
    method: Literal["normal", "simulate"] = "normal",
    runs: int = 10_000,
    seed: int = 1,
) -> float:
    """The chance that all-or-nothing errors give the ratio estimator the smaller variance.

    Parameters
    ----------
    claims : Population
        The frame.
    rate : float, (low, high) or None
        The error rate. For a range, the result is the lowest chance in it.
    method : {"normal", "simulate"}
        "normal" is Norris's approximation to Cochran's criterion, which tends to one half as the
        rate falls. "simulate" draws the errors.
    runs, seed : int
        How many sets of errors to draw, and the seed, for "simulate".

    Returns
    -------
    float
        The chance. It is 0 where the estimators must tie, as with equal amounts or no errors.

    References
    ----------
    .. [1] M. Norris, Sample Design for Medicaid and Healthcare Audits.

    Examples
    --------
    >>> import auditwidgets as aw
    >>> round(aw.ratio_advantage(aw.Population([68, 25.9, 105, 52.5, 310]), 0.3), 3)
    0.639
    """
    check_population(claims)
    ((low, high),) = AllOrNothing(rate).ranges
    if check_choice("method", method, ("normal", "simulate")) == "normal":
        return float(normal_advantages(claims, np.array([low]))[0])  # it rises with the rate
    rates = np.unique(np.linspace(low, high, _RATES_IN_A_RANGE))
    runs, seed = check_count("runs", runs, 1, 10_000_000), check_count("seed", seed, 0)
    return float(simulated_advantages(claims, rates, runs, seed).min())


def normal_advantages(claims: Population, rates: Floats) -> Floats:
    gains, counts = _gains(claims)
    squares = claims.memo.get("squared gains", lambda: float(counts @ gains**2))
    mean = rates * claims.size * _paid_variance(claims) / 2
    deviation = np.sqrt(rates * (1 - rates) * squares)
    return np.where(deviation > 0, ndtr(mean / np.where(deviation > 0, deviation, 1)), mean > 0)


def simulated_advantages(
    claims: Population, rates: Floats, runs: int, seed: int, progress: Progress | None = None
) -> Floats:
    gains, counts = _gains(claims)
    # A uniform draw is far cheaper than a binomial one, so only common amounts are grouped.
    common = counts > _COMMON
    rare_gains = np.repeat(gains[~common], counts[~common])
    batch = max(1, _DRAWS_AT_ONCE // (len(rare_gains) + common.sum()))
    wins = np.zeros(len(rates))
    for position, rate in enumerate(rates):
        rng = np.random.default_rng(seed)
        for done in range(0, runs, batch):
            rows = min(batch, runs - done)
            lead = np.einsum("ij,j", rng.random((rows, len(rare_gains))) < rate, rare_gains)
            lead += rng.binomial(counts[common], rate, (rows, common.sum())) @ gains[common]
            wins[position] += np.count_nonzero(lead > 0)
            report(progress, (position + (done + rows) / runs) / len(rates))
    return wins / runs


def _paid_variance(claims: Population) -> float:
    return Group(claims).sums("expansion", "roberts").paid_spread


def _gains(claims: Population) -> tuple[Floats, Ints]:
    """What an error at each distinct amount adds to the ratio estimator's lead, and how many."""

    def compute() -> tuple[Floats, Ints]:
        amounts, counts = claims.frequencies
        mean = claims.total / claims.size if len(amounts) > 1 else amounts[0]
        return amounts * (amounts - mean - _paid_variance(claims) / (2 * mean)), counts

    return claims.memo.get("gains", compute)
