"""The spread of any stratum at known rates, in constant time, from running sums over the classes.

A stratum of N claims with variance σ² has the spread A = N³σ²/(N − 1), and a sample of n from it
adds A·(1/n − 1/N) to the variance of the estimated total.

Sums run from the smallest amount up, so a huge claim never swamps the sums of those below it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import cast

import numpy as np

from auditwidgets.core.arrays import Floats, Ints
from auditwidgets.core.frame import Estimator, Population, VarianceMethod
from auditwidgets.core.models import AmountDependent, ErrorModel, PolynomialModel
from auditwidgets.core.strata.search.frequencies import FrequencyTable

# From the lower and upper cuts of strata, which broadcast, to a number for each.
ByStratum = Callable[[Ints, Ints], Floats]

# Amounts this close to their neighbours, as a share, form a cluster with its own origin.
CLUSTER_GAP = 1e-3
ONE_DOLLAR = Population([1.0])


@dataclass(frozen=True)
class ClassErrors:
    """Errors per dollar on each class: their mean, the variance that chance gives a claim, and
    the variance between the means of equal claims, which differ only if their lines do.
    """

    mean: Floats | float
    chance: Floats | float
    between: Floats | None = None


def scales_with_amount(table: FrequencyTable, model: ErrorModel) -> bool:
    """Whether every claim's error is its amount times a share with one distribution."""
    return isinstance(model, PolynomialModel) and not table.frame.by_line


def class_errors(table: FrequencyTable, known: ErrorModel) -> ClassErrors:
    if scales_with_amount(table, known):
        means, variances = known.moments(ONE_DOLLAR)
        return ClassErrors(float(means[0]), float(variances[0]))
    frame = table.frame
    if isinstance(known, AmountDependent):
        chances = known.chances(frame, table.amounts)
        return ClassErrors(chances, chances * (1 - chances))
    means, variances = known.moments(frame)
    paid = np.where(frame.amounts > 0, frame.amounts, 1.0)
    shares = means / paid
    mean = table.class_means(shares)
    return ClassErrors(
        mean,
        table.class_means(variances / paid**2),
        table.class_means((shares - np.repeat(mean, np.diff(table.claims_below))) ** 2),
    )


def stratum_spreads(
    table: FrequencyTable,
    known: ErrorModel,
    estimator: Estimator,
    method: VarianceMethod,
    scale: float = 1.0,
) -> ByStratum:
    """Each stratum's spread, times `scale`. Where the cuts cross, the value means nothing."""
    errors = class_errors(table, known)
    squares = (_ratio_squares if estimator == "ratio" else _expansion_squares)(
        table, errors, method
    )
    between = (
        None
        if errors.between is None
        else _running(errors.between * table.counts * table.amounts**2)
    )

    def spreads(lower: Ints, upper: Ints) -> Floats:
        claims = (table.claims_below[upper] - table.claims_below[lower]).astype(np.float64)
        with np.errstate(divide="ignore", invalid="ignore"):
            total = squares(lower, upper)
            if between is not None:
                total += between(lower, upper)
            # A lone claim, or a stratum paid nothing, gives 0/0: fmax makes that the 0 it is.
            return np.where(claims > 1, np.fmax(total, 0.0) * claims**2 * scale / (claims - 1), 0.0)

    return spreads


def _running(per_class: Floats) -> ByStratum:
    sums = np.zeros(len(per_class) + 1)
    np.cumsum(per_class, out=sums[1:])
    return lambda lower, upper: sums[upper] - sums[lower]


def _expansion_squares(
    table: FrequencyTable, errors: ClassErrors, method: VarianceMethod
) -> ByStratum:
    """Nσ² under expansion. A stratum inside one cluster is measured from that cluster's first
    amount, or large and nearly equal amounts would cancel to noise.
    """
    amounts, counts, below = table.amounts, table.counts, table.claims_below
    means = errors.mean * amounts
    opens = np.append(True, np.diff(amounts) > CLUSTER_GAP * amounts[1:])
    cluster = np.cumsum(opens, dtype=np.int32) - 1
    offsets = means - means[opens][cluster]
    plain_sum, plain_squares = _running(counts * means), _running(counts * means**2)
    near_sum, near_squares = _running(counts * offsets), _running(counts * offsets**2)
    chance = _running(errors.chance * counts * amounts**2)

    def squares(lower: Ints, upper: Ints) -> Floats:
        claims = below[upper] - below[lower]
        of_means = np.where(
            cluster[lower] == cluster[upper - 1],
            near_squares(lower, upper) - near_sum(lower, upper) ** 2 / claims,
            plain_squares(lower, upper) - plain_sum(lower, upper) ** 2 / claims,
        )
        shown = 1.0 if method == "total" else 1 - 1 / claims
        return cast(Floats, of_means * (upper - lower > 1) + shown * chance(lower, upper))

    return squares


def _ratio_squares(table: FrequencyTable, errors: ClassErrors, method: VarianceMethod) -> ByStratum:
    """Nσ² under ratio estimation. A stratum's top class is kept apart from the rest of it: one
    claim that is nearly all of the total would cancel the others' terms to noise.
    """
    amounts, counts, below = table.amounts, table.counts, table.claims_below
    paid, paid_squares = _running(counts * amounts), _running(counts * amounts**2)
    own_chance = np.broadcast_to(errors.chance, table.classes)
    variances = own_chance * counts * amounts**2
    chance, chance_by_paid = _running(variances), _running(variances * amounts)
    residuals = _ratio_residuals(table, errors.mean, paid, paid_squares)

    def squares(lower: Ints, upper: Ints) -> Floats:
        if method == "total":
            return chance(lower, upper) + residuals(lower, upper)
        top = upper - 1
        largest, count = amounts[top], below[upper] - below[top]
        others = paid(lower, top) + (count - 1) * largest
        other_squares = paid_squares(lower, top) + (count - 1) * largest**2
        total = others + largest
        on_top = (others**2 + other_squares) * (own_chance[top] * count * largest**2)
        on_rest = (total**2 + other_squares + largest**2) * chance(lower, top)
        on_rest -= 2 * total * chance_by_paid(lower, top)
        return cast(Floats, (on_top + on_rest) / total**2 + residuals(lower, upper))

    return squares


def _ratio_residuals(
    table: FrequencyTable, mean: Floats | float, paid: ByStratum, paid_squares: ByStratum
) -> Callable[[Ints, Ints], Floats | float]:
    """The squares of the mean errors about each stratum's own ratio."""
    if isinstance(mean, float):
        return lambda lower, upper: 0.0
    # A share common to all leaves no residual, and taking it out first leaves exactly none.
    shares = mean - mean[table.classes // 2]
    squares = table.counts * table.amounts**2
    errors = _running(shares * table.counts * table.amounts)
    by_paid, error_squares = _running(shares * squares), _running(shares**2 * squares)

    def residuals(lower: Ints, upper: Ints) -> Floats:
        top, ratio = upper - 1, errors(lower, upper) / paid(lower, upper)
        rest = error_squares(lower, top) - ratio * (
            2 * by_paid(lower, top) - ratio * paid_squares(lower, top)
        )
        return cast(Floats, (rest + squares[top] * (shares[top] - ratio) ** 2) * (top > lower))

    return residuals
