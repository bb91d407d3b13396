"""The minimum-sum bound of Edwards and others (2003), which holds if no claim is underpaid."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any, cast

import numpy as np

from auditwidgets.core.arrays import ROUNDING, Floats, Ints, added, row_sums
from auditwidgets.core.bounds.bound import Bound, Limits
from auditwidgets.core.bounds.hypergeometric import as_typed, fewest
from auditwidgets.core.bounds.samples import Samples, errors_found
from auditwidgets.core.summary import Step, digits


class MinimumSum(Bound):
    key, name = "minimum_sum", "minimum-sum"
    needs_amounts = True
    guarantee = "the exact limit on the number of whole errors (Edwards and others, 2003)"

    def lower_limit(self, limits: Limits, level: float) -> Floats:
        """The errors found, and the smallest payments that the other whole errors could be."""
        level = stratum_level(limits.strata, level)
        return added([each.error_sum + _least_unreviewed(each, level) for each in limits.strata])

    def stratum_terms(self, limits: Limits, stratum: Samples) -> dict[str, Any]:
        found, least = whole_errors(stratum, stratum_level(limits.strata, limits.confidence))
        return {"whole_errors": int(found[0]), "fewest_whole_errors": int(least[0])}

    def steps(self, limits: Limits) -> Iterator[Step]:
        level, found = stratum_level(limits.strata, limits.confidence), errors_found(limits.strata)
        for stratum in limits.strata:
            whole, least = whole_errors(stratum, level)
            where = f", stratum {stratum.label}" if len(limits.strata) > 1 else ""
            yield Step(
                f"Fewest whole errors{where}",
                f"L = the fewest of {limits.unit.counted(stratum.claims)} for which a sample of "
                f"{stratum.size:,} has a chance of {digits(1 - level)} or more of finding at least "
                f"e = {whole[0]} wholly in error",
                "",
                f"{least[0]:,}",
            )
        yield limits.bound_step(
            "Σy + the L − e smallest payments that were not sampled",
            f"{digits(found[0])} + {digits(limits.lower_bound[0] - found[0])}",
        )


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
    return cast(Floats, stratum.payments.smallest[reach] - row_sums(ordered * skipped))
