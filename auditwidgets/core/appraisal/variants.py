"""Forms of the classical limit that other auditors use, and that `appraise` does not offer."""

import math
from dataclasses import dataclass

import numpy as np

from auditwidgets.core.arrays import Floats, Ints, divided
from auditwidgets.core.bounds.estimates import critical_value

ESTIMATOR_WORDS = {
    "expansion": "the expansion (mean-per-unit) estimator",
    "ratio": "the ratio estimator",
    "scaled_ratio": "the ratio estimator in its form for the sample's own payments",
    "combined_ratio": "one ratio for all the strata",
    "audited": "the total paid less the projected audited amounts",
    "pooled": "the expansion estimator with the strata ignored",
}


@dataclass(frozen=True)
class Variant:
    """`estimator` is a key of `ESTIMATOR_WORDS`, and `level` is one-sided.

    `degrees` is None for z, and otherwise says how the degrees of freedom of t were counted.
    `corrects` applies the finite-population correction, and `decimals` rounds the critical value.
    """

    estimator: str = "expansion"
    level: float = 0.9
    degrees: str | None = None
    corrects: bool = True
    decimals: int | None = None
    rounds_means: bool = False


def classical_limit(
    how: Variant, paid: Floats, found: Floats, strata: Ints, counts: Floats, totals: Floats
) -> tuple[float, float, float, float | None]:
    """The limit, the estimate, its standard error, and the degrees of freedom of t.

    `strata` numbers each reviewed claim's stratum. `counts` and `totals` are the strata's own.
    """
    if how.estimator == "pooled":
        strata, counts = np.zeros_like(strata), counts.sum(keepdims=True)
    sizes = np.bincount(strata, minlength=len(counts))

    def means(values: Floats) -> Floats:
        return np.bincount(strata, values, len(counts)) / np.maximum(sizes, 1)

    if how.estimator in ("expansion", "pooled"):
        rounded = np.where(sizes < counts, means(found).round(2), means(found))
        estimate, residuals = counts @ (rounded if how.rounds_means else means(found)), found
    elif how.estimator == "audited":
        estimate, residuals = totals.sum() - counts @ means(paid - found), paid - found
    else:
        ratios = divided(means(found), means(paid))
        if how.estimator == "combined_ratio":
            ratios[:] = counts @ means(found) / (counts @ means(paid) or math.inf)
        estimate, residuals = totals @ ratios, found - ratios[strata] * paid
        if how.estimator == "scaled_ratio":
            residuals = residuals * divided(totals, counts * means(paid))[strata]
    free, unreviewed = np.maximum(sizes - 1, 1), (counts - sizes).clip(0)
    squares = means((residuals - means(residuals)[strata]) ** 2) / free
    variances = counts * (unreviewed if how.corrects else counts * (unreviewed > 0)) * squares
    degrees = {
        "strata": (sizes - 1).clip(0)[unreviewed > 0].sum(),
        "sample": sizes.sum() - 1,
        "Satterthwaite": variances.sum() ** 2 / ((variances**2 / free).sum() or math.inf),
    }.get(str(how.degrees))
    error, critical = math.sqrt(variances.sum()), critical_value(how.level, degrees)
    margin = round(critical, how.decimals or 15) * error
    if how.degrees == "each":
        margin = float(np.sqrt(variances) @ [critical_value(how.level, each) for each in free])
    return float(estimate - margin), float(estimate), error, float(degrees) if degrees else None
