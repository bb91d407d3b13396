"""The chance that ratio estimation beats simple expansion, under all-or-nothing errors."""

from typing import Literal

import numpy as np
from scipy.special import ndtr

from auditwidgets.core.arrays import Floats, Ints
from auditwidgets.core.checks import check_choice, check_count
from auditwidgets.core.groups import Group
from auditwidgets.core.models import AllOrNothing, Rate
from auditwidgets.core.population import Population, check_population

_DRAWS_AT_ONCE = 2_000_000
_RATES_IN_A_RANGE = 21


def ratio_advantage(
    claims: Population,
    rate: Rate,
    *,
    method: Literal["normal", "simulate"] = "normal",
    runs: int = 10_000,
    seed: int = 1,
) -> float:
    """The chance that the frame's errors give the ratio estimator strictly the smaller variance.

    `"normal"` is Norris's approximation to Cochran's criterion, and tends to one half as the rate
    falls. `"simulate"` draws the errors `runs` times. Where the estimators must tie (no errors,
    or equal amounts) both give 0. For a range of rates, this is the lowest chance in it.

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
    return min(simulated_advantage(claims, float(rate), runs, seed) for rate in rates)


def normal_advantages(claims: Population, rates: Floats) -> Floats:
    gains, counts = _gains(claims)
    squares = claims._remember("squared gains", lambda: float(counts @ gains**2))
    mean = rates * claims.size * _paid_variance(claims) / 2
    deviation = np.sqrt(rates * (1 - rates) * squares)
    return np.where(deviation > 0, ndtr(mean / np.where(deviation > 0, deviation, 1)), mean > 0)


def simulated_advantage(claims: Population, rate: float, runs: int, seed: int) -> float:
    gains, counts = _gains(claims)
    rng = np.random.default_rng(seed)
    single = counts == 1
    batch = max(1, _DRAWS_AT_ONCE // len(gains))
    wins = 0
    for done in range(0, runs, batch):
        rows = min(batch, runs - done)
        # A uniform draw is far cheaper than a binomial one, and does for a lone amount.
        total = (rng.random((rows, single.sum())) < rate) @ gains[single]
        total += rng.binomial(counts[~single], rate, (rows, (~single).sum())) @ gains[~single]
        wins += int(np.count_nonzero(total > 0))
    return wins / runs


def _paid_variance(claims: Population) -> float:
    return Group.of(claims).sums("expansion", "roberts").paid_spread


def _gains(claims: Population) -> tuple[Floats, Ints]:
    """What an error at each distinct amount adds to the ratio estimator's lead, and how many."""

    def compute() -> tuple[Floats, Ints]:
        amounts, counts = np.unique(claims.amounts, return_counts=True)
        mean = claims.total / claims.size if len(amounts) > 1 else amounts[0]
        return amounts * (amounts - mean - _paid_variance(claims) / (2 * mean)), counts

    return claims._remember("gains", compute)
