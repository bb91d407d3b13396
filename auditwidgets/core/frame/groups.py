"""A group of claims (a whole frame or one stratum) and the sums that its variances need."""

from dataclasses import dataclass
from typing import Literal, cast, get_args

import numpy as np
from numpy.typing import NDArray

from auditwidgets.core.arrays import Floats, Item, sum_money
from auditwidgets.core.frame.by_amount import ClaimFigures
from auditwidgets.core.frame.memo import Memo

Estimator = Literal["ratio", "expansion"]
VarianceMethod = Literal["roberts", "total"]
ESTIMATORS: tuple[Estimator, ...] = get_args(Estimator)
VARIANCE_METHODS: tuple[VarianceMethod, ...] = get_args(VarianceMethod)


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

    def sums(self, estimator: Estimator, method: VarianceMethod) -> Sums:
        return self.once((estimator, method), lambda: self._add_up(estimator, method))

    def _add_up(self, estimator: Estimator, method: VarianceMethod) -> Sums:
        paid, probable = self.paid, self.pick(self.claims.probable_errors)
        of_paid, of_probable = (self._residuals(each, estimator) for each in (paid, probable))
        kept, weights = paid - probable, self._chance_weights(estimator, method)
        totals = (
            _dot(of_paid, of_paid),
            _dot(of_paid, of_probable),
            _dot(of_probable, of_probable),
            _dot(weights * paid, paid),
            _dot(weights * paid, kept),
            _dot(weights * kept, kept),
            float(np.sum(weights * self.pick(self.claims.probable_squares))),
        )
        return Sums(*(total / self.size for total in totals))

    def variance(
        self, means: Floats, variances: Floats, estimator: Estimator, method: VarianceMethod
    ) -> float:
        """The one formula for every model, from each frame claim's mean and variance of error."""
        by_chance = self._chance_weights(estimator, method) * self.pick(variances)
        return float(np.mean(self._residuals(self.pick(means), estimator) ** 2 + by_chance))

    def _residuals(self, errors: Floats, estimator: Estimator) -> Floats:
        """What the estimator leaves unexplained. Centring first keeps near-equal amounts exact."""
        if estimator == "ratio":
            return errors - (float(errors.sum() / self.paid.sum()) if self.total else 0) * self.paid
        centred: Floats = errors - errors[0]
        return centred - float(centred.mean())

    def _chance_weights(self, estimator: Estimator, method: VarianceMethod) -> Floats | float:
        """How much of each claim's own variance of error shows in the group's variance."""
        if method == "total" or estimator == "expansion" or not self.total:
            return 1.0 if method == "total" else 1 - 1 / self.size
        # The paper's 1 + k, from the other claims' sums, so that one huge claim cannot cancel it.
        largest, rest = self.paid.max(), np.delete(self.paid, self.paid.argmax())
        short = largest - self.paid
        others = (rest.sum() + short) ** 2 + _dot(rest, rest) + short * (largest + self.paid)
        return cast(Floats, others / self.paid.sum() ** 2)

    @property
    def fallible_line_shares(self) -> Floats:
        """Entry k is the share of claims that are paid and have k lines that can be in error."""
        lines = self.pick(self.claims.fallible_lines)
        return self.once(
            "lines", lambda: np.bincount(lines[self.paid > 0], minlength=1) / self.size
        )


def _dot(left: Floats, right: Floats) -> float:
    # Not BLAS, whose threads cost more than they save on a block.
    return float(np.einsum("i,i", left, right))
