"""The penny-sampling bound of Edwards and others (2015): each drawn penny is right or wrong."""

from collections.abc import Iterator
from dataclasses import replace
from typing import cast

import numpy as np
from scipy.special import betaincinv

from auditwidgets.core.arrays import Floats, Ints
from auditwidgets.core.bounds.bound import Bound, Limits
from auditwidgets.core.bounds.estimates import Estimates, estimate_total
from auditwidgets.core.bounds.samples import Samples
from auditwidgets.core.summary import Step, digits

PENNY = 0.01


class PennyBound(Bound):
    key, name, unit = "penny", "penny-sampling", ("penny", "pennies")
    guarantee = "Clopper and Pearson's limit on the pennies in error (Edwards and others, 2015)"

    def lower_limit(self, limits: Limits, level: float) -> Floats:
        return penny_limit(limits.strata[0], level)

    def estimates(self, limits: Limits) -> Estimates:
        """The expansion estimate, with a proportion's conventions: variance on n, and z."""
        estimates = estimate_total(limits.strata, "expansion", limits.confidence)
        (part,), size = estimates.strata, limits.strata[0].size
        on_n = np.where(estimates.varied, np.sqrt(1 - 1 / size), 1.0)
        part = replace(part, spread=part.spread * on_n, standard_error=part.standard_error * on_n)
        return replace(
            estimates, standard_error=part.standard_error, degrees_of_freedom=None, strata=(part,)
        )

    def steps(self, limits: Limits) -> Iterator[Step]:
        (pennies,), risk = limits.strata, digits(1 - limits.confidence)
        wrong = np.count_nonzero(pennies.errors)
        yield limits.bound_step(
            "N × BETA.INV(1 − confidence; e; n − e + 1) / 100, with e pennies in error",
            f"{pennies.claims:,} × BETA.INV({risk}; {wrong:,}; {pennies.size - wrong + 1:,}) / 100",
        )


def penny_samples(paid: Floats, errors: Floats, positions: Ints, total: float) -> Samples:
    """Pennies as claims of one cent, each in error if it lies past its claim's allowed amount."""
    wrong = positions > np.rint((paid - errors) / PENNY)
    return Samples(
        np.full(wrong.shape, PENNY), np.where(wrong, PENNY, 0.0), round(total / PENNY), total
    )


def penny_limit(pennies: Samples, level: float) -> Floats:
    """Clopper and Pearson's limit. Rounded down, it holds with or without replacement."""
    counts, places = np.unique(np.rint(pennies.error_sum / PENNY), return_inverse=True)
    shares = np.where(counts > 0, betaincinv(counts, pennies.size - counts + 1, 1 - level), 0.0)
    return cast(Floats, np.floor(shares * pennies.claims)[places] / 100)
