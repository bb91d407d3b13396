"""A group of claims (a whole frame or one stratum) and the sums that its variances need."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Literal, get_args

import numpy as np
from numpy.typing import NDArray

from auditwidgets.core.arrays import Floats, Item, slices, sum_money
from auditwidgets.core.frame.by_amount import ClaimFigures
from auditwidgets.core.frame.memo import Memo

Estimator = Literal["ratio", "expansion"]
VarianceMethod = Literal["roberts", "total"]
ESTIMATORS: tuple[Estimator, ...] = get_args(Estimator)
METHODS: tuple[VarianceMethod, ...] = get_args(VarianceMethod)


@dataclass(frozen=True)
class Sums:
    """Means over a group, from which the paper's models give a variance at any rates.

    The first three are products of residuals under the estimator: the spread of the claims' mean
    errors. The rest, weighted by `_chance_weights`, give the spread that chance adds.
    """

    paid_spread: float
    cross_spread: float
    probable_spread: float
    paid_squares: float
    paid_by_kept: float  # "kept" is what is still paid when every line is in error
    kept_squares: float
    line_squares: float


class Group:
    """A frame's claims from position `start` up to `stop`: all of them, or a sorted stratum.

    The frame remembers each group's sums, so making the same group again costs nothing.
    """

    def __init__(self, claims: ClaimFigures, start: int = 0, stop: int | None = None) -> None:
        self.claims = claims
        self._part = slice(start, claims.size if stop is None else stop)
        self.once = claims.memo.get(("group", start, self._part.stop), Memo).get
        self.paid = self.pick(claims.amounts)
        self.size = len(self.paid)

    def pick(self, per_claim: NDArray[Item]) -> NDArray[Item]:
        return per_claim[self._part]

    @property
    def total(self) -> float:
        return self.once("total", lambda: sum_money(self.paid))

    @property
    def amount_range(self) -> tuple[float, float]:
        return self.once("range", lambda: (float(self.paid.min()), float(self.paid.max())))

    @property
    def probable_total(self) -> float:
        return self.once("probable", lambda: float(self.pick(self.claims.probable_errors).sum()))

    @property
    def paid_share(self) -> float:
        """The share of claims that were paid anything, and so can be in error."""
        return self.once("paid share", lambda: int(np.count_nonzero(self.paid > 0)) / self.size)

    @property
    def fallible_line_shares(self) -> Floats:
        """Entry k is the share of claims that are paid and have k lines that can be in error."""

        def count() -> Floats:
            lines = self.pick(self.claims.fallible_lines)[self.paid > 0]
            counts = np.zeros(int(lines.max(initial=0)) + 1)
            for block in slices(len(lines)):
                counts += np.bincount(lines[block], minlength=len(counts))
            return counts / self.size

        return self.once("fallible lines", count)

    def sums(self, estimator: Estimator, method: VarianceMethod) -> Sums:
        return self.once((estimator, method), lambda: self._add_up(estimator, method))

    def _add_up(self, estimator: Estimator, method: VarianceMethod) -> Sums:
        probable = self.pick(self.claims.probable_errors)
        line_squares = self.pick(self.claims.probable_squares)
        of_paid, of_probable = (self._residuals(each, estimator) for each in (self.paid, probable))
        weights_of = self._chance_weights(estimator, method)
        totals = np.zeros(len(fields(Sums)))
        for block in slices(self.size):
            paid, weights = self.paid[block], weights_of(block)
            kept, weighted = paid - probable[block], weights * paid
            paid_residual, probable_residual = of_paid(block), of_probable(block)
            totals += [
                _dot(paid_residual, paid_residual),
                _dot(paid_residual, probable_residual),
                _dot(probable_residual, probable_residual),
                _dot(weighted, paid),
                _dot(weighted, kept),
                _dot(weights * kept, kept),
                float(np.sum(weights * line_squares[block])),
            ]
        return Sums(*(totals / self.size).tolist())

    def variance(
        self, means: Floats, variances: Floats, estimator: Estimator, method: VarianceMethod
    ) -> float:
        """The one formula for every model, from each frame claim's mean and variance of error."""
        residuals = self._residuals(self.pick(means), estimator)
        weights, own = self._chance_weights(estimator, method), self.pick(variances)
        terms = (residuals(block) ** 2 + weights(block) * own[block] for block in slices(self.size))
        return sum(float(term.sum()) for term in terms) / self.size

    def _residuals(self, errors: Floats, estimator: Estimator) -> Callable[[slice], Floats]:
        """What the estimator leaves unexplained. Centring first keeps near-equal amounts exact."""
        if estimator == "ratio":
            total = self._float_total
            ratio = float(errors.sum()) / total if total else 0.0
            return lambda block: errors[block] - ratio * self.paid[block]
        first = float(errors[0])
        mean = sum(float((errors[block] - first).sum()) for block in slices(self.size)) / self.size
        return lambda block: errors[block] - first - mean

    def _chance_weights(
        self, estimator: Estimator, method: VarianceMethod
    ) -> Callable[[slice], Floats | float]:
        """How much of each claim's own variance of error shows in the group's variance."""
        if method == "total" or estimator == "expansion" or not self._float_total:
            return lambda _: 1.0 if method == "total" else 1 - 1 / self.size
        total = self._float_total
        largest, rest, rest_squares = self.once("all but the largest", self._all_but_the_largest)

        def weights(block: slice) -> Floats:
            # The paper's 1 + k, from the other claims' sums: one huge claim cannot cancel it.
            paid = self.paid[block]
            short = largest - paid
            return ((rest + short) ** 2 + rest_squares + short * (largest + paid)) / total**2

        return weights

    @property
    def _float_total(self) -> float:
        """Added up as errors are, so that errors equal to the amounts have a ratio of exactly 1."""
        return self.once("float total", lambda: float(self.paid.sum()))

    def _all_but_the_largest(self) -> tuple[float, float, float]:
        at = int(self.paid.argmax())
        sides = self.paid[:at], self.paid[at + 1 :]
        squares = sum(_dot(side, side) for side in sides)
        return float(self.paid[at]), sum(float(side.sum()) for side in sides), squares


def _dot(left: Floats, right: Floats) -> float:
    # Not BLAS, whose threads cost more than they save on a block.
    return float(np.einsum("i,i", left, right))
