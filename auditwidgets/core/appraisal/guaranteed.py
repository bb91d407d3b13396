"""The two bounds of Edwards and others that hold on every frame without underpayments."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np
from scipy.special import betaincinv

from auditwidgets.core.appraisal.attributes import as_typed, fewest
from auditwidgets.core.appraisal.classical import Estimates, estimate_total
from auditwidgets.core.appraisal.samples import ROUNDING, Samples, added, row_sums
from auditwidgets.core.arrays import Floats, Ints

PENNY = 0.01


def minimum_sum(strata: Sequence[Samples], level: float) -> Floats:
    """The errors found, and the smallest payments that the other whole errors could be."""
    level = stratum_level(strata, level)
    return added([stratum.error_sum + _least_unreviewed(stratum, level) for stratum in strata])


def stratum_level(strata: Sequence[Samples], level: float) -> float:
    """Strata are sampled independently, so their confidence levels multiply."""
    return float(level ** (1 / max(sum(not stratum.is_census for stratum in strata), 1)))


def whole_errors(stratum: Samples, level: float) -> tuple[Ints, Ints]:
    """The claims wholly in error: how many were found, and the fewest that the stratum has."""
    whole = (stratum.errors >= stratum.paid * (1 - ROUNDING)) & (stratum.paid > 0)
    found = np.count_nonzero(whole, axis=1)
    known = _fewest_so_far(stratum.size, stratum.claims, level)
    if (new := found[known[found] < 0]).size:
        known[new] = fewest(new, stratum.size, stratum.claims, 1 - as_typed(level), strict=False)
    return found, known[found]


@lru_cache(maxsize=64)
def _fewest_so_far(size: int, claims: int, level: float) -> Ints:
    """A table by count found, filled in as counts come up: a simulation meets each many times."""
    return np.full(size + 1, -1)


def unreviewed_below(paid: Floats, amounts: Floats) -> tuple[Floats, Ints]:
    """Each row of `paid` in order, and how many unreviewed `amounts` come before each payment."""
    ordered = np.sort(paid, axis=1)
    reviewed_before = np.maximum(np.cumsum(ordered > 0, axis=1) - 1, 0)
    before = np.searchsorted(amounts, ordered) - reviewed_before
    return ordered, np.maximum.accumulate(before, axis=1)


def _least_unreviewed(stratum: Samples, level: float) -> Floats:
    assert stratum.payments is not None
    found, least = whole_errors(stratum, level)
    amounts = stratum.payments.amounts
    # Only payments among the `least` + n smallest matter, and a short list is quicker to search.
    ordered, before = unreviewed_below(stratum.paid, amounts[: least.max() + stratum.size])
    skipped = (before < (least - found)[:, None]) & (ordered > 0)
    reach = np.minimum(least - found + skipped.sum(axis=1), len(amounts))
    least_sum: Floats = stratum.payments.smallest[reach] - row_sums(ordered * skipped)
    return least_sum


def penny_samples(paid: Floats, errors: Floats, positions: Ints, total: float) -> Samples:
    """Pennies as claims of one cent, each in error if it lies past its claim's allowed amount."""
    wrong = positions > np.rint((paid - errors) / PENNY)
    return Samples(
        np.full(wrong.shape, PENNY), np.where(wrong, PENNY, 0.0), round(total / PENNY), total
    )


def penny_estimates(pennies: Samples, confidence: float) -> Estimates:
    """The expansion estimate, with a proportion's conventions: variance on n, and z."""
    estimates = estimate_total([pennies], "expansion", confidence)
    (part,) = estimates.strata
    on_n = np.where(estimates.varied, np.sqrt(1 - 1 / pennies.size), 1.0)
    part = replace(part, spread=part.spread * on_n, standard_error=part.standard_error * on_n)
    return replace(
        estimates, standard_error=part.standard_error, degrees_of_freedom=None, strata=(part,)
    )


def penny_limit(pennies: Samples, level: float) -> Floats:
    """Clopper and Pearson's limit. Rounded down, it holds with or without replacement."""
    counts, places = np.unique(np.rint(pennies.error_sum / PENNY), return_inverse=True)
    shares = np.where(counts > 0, betaincinv(counts, pennies.size - counts + 1, 1 - level), 0.0)
    limits: Floats = np.floor(shares * pennies.claims)[places] / 100
    return limits
