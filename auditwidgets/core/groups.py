"""A group of claims (a whole frame or one stratum) and the sums that its variances need."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, get_args

import numpy as np

from auditwidgets.core.arrays import Floats, Ints, sum_money
from auditwidgets.core.population import Population

Estimator = Literal["ratio", "expansion"]
Method = Literal["roberts", "total"]
ESTIMATORS: tuple[Estimator, ...] = get_args(Estimator)
METHODS: tuple[Method, ...] = get_args(Method)


@dataclass(frozen=True)
class Sums:
    """Means over a group, from which the paper's models give a variance at any rates.

    The first three are products of residuals under the estimator: the spread of the claims' mean
    errors. The rest, weighted by `chance_weights`, give the spread that chance adds.
    """

    paid_spread: float
    cross_spread: float
    probable_spread: float
    paid_squares: float
    paid_by_kept: float  # "kept" is what is still paid when every line is in error
    kept_squares: float
    line_squares: float


class Group:
    """The claims of a frame whose amounts lie from `lower` to `upper`, both included.

    It caches sums and never an array of claims, so a frame can remember many groups.
    """

    def __init__(self, claims: Population, lower: float = 0.0, upper: float = np.inf) -> None:
        self.claims = claims
        self._limits = (lower, upper)
        self._sums: dict[tuple[Estimator, Method], Sums] = {}
        amounts = self.pick(claims.amounts)
        self.size = len(amounts)
        self.total = sum_money(amounts)

    @staticmethod
    def of(claims: Population, lower: float = 0.0, upper: float = np.inf) -> "Group":
        return claims._remember(("group", lower, upper), lambda: Group(claims, lower, upper))

    def members(self) -> Ints:
        """Positions in the frame, in the frame's order."""
        lower, upper = self._limits
        return np.flatnonzero((self.claims.amounts >= lower) & (self.claims.amounts <= upper))

    def pick(self, per_claim: Floats) -> Floats:
        return per_claim if self._limits == (0.0, np.inf) else per_claim[self.members()]

    @cached_property
    def amount_range(self) -> tuple[float, float]:
        amounts = self.pick(self.claims.amounts)
        return float(amounts.min()), float(amounts.max())

    @cached_property
    def probable_total(self) -> float:
        return float(self.pick(self.claims.probable_errors).sum())

    @cached_property
    def paid_share(self) -> float:
        """The share of claims that were paid anything, and so can be in error."""
        return np.count_nonzero(self.pick(self.claims.amounts)) / self.size

    @cached_property
    def fallible_line_shares(self) -> Floats:
        """Entry k is the share of claims that are paid and have k lines that can be in error."""
        lines = self.claims.lines
        fallible = self.pick(lines.per_claim((lines.probable_errors > 0).astype(np.float64)))
        paid = self.pick(self.claims.amounts) > 0
        return np.bincount(fallible[paid].astype(np.int64), minlength=1) / self.size

    def sums(self, estimator: Estimator, method: Method) -> Sums:
        if (estimator, method) not in self._sums:
            self._sums[estimator, method] = self._add_up(estimator, method)
        return self._sums[estimator, method]

    def _add_up(self, estimator: Estimator, method: Method) -> Sums:
        paid = self.pick(self.claims.amounts)
        probable = self.pick(self.claims.probable_errors)
        kept = paid - probable
        paid_residual = residuals(paid, paid, estimator)
        probable_residual = residuals(probable, paid, estimator)
        weights = chance_weights(paid, estimator, method)
        return Sums(
            paid_spread=float(np.mean(paid_residual**2)),
            cross_spread=float(np.mean(paid_residual * probable_residual)),
            probable_spread=float(np.mean(probable_residual**2)),
            paid_squares=float(np.mean(weights * paid**2)),
            paid_by_kept=float(np.mean(weights * paid * kept)),
            kept_squares=float(np.mean(weights * kept**2)),
            line_squares=float(np.mean(weights * self.pick(self.claims._probable_squares))),
        )

    def variance(
        self, means: Floats, variances: Floats, estimator: Estimator, method: Method
    ) -> float:
        """The one formula for every model, from each frame claim's mean and variance of error."""
        paid = self.pick(self.claims.amounts)
        spread = residuals(self.pick(means), paid, estimator) ** 2
        chance = chance_weights(paid, estimator, method) * self.pick(variances)
        return float(np.mean(spread + chance))


def residuals(errors: Floats, paid: Floats, estimator: Estimator) -> Floats:
    """What the estimator leaves unexplained. Centring first keeps near-equal amounts exact."""
    if estimator == "expansion":
        shifted: Floats = errors - errors[0]
        return shifted - float(shifted.mean())
    total = float(paid.sum())
    return errors - paid * (float(errors.sum()) / total) if total else errors


def chance_weights(paid: Floats, estimator: Estimator, method: Method) -> Floats | float:
    """How much of each claim's own variance of error shows in the group's variance."""
    if method == "total":
        return 1.0
    if estimator == "expansion":
        return 1 - 1 / len(paid)
    total = float(paid.sum())
    if not total:
        return 0.0
    # The paper's 1 + k, as a sum of squares: one huge claim cannot cancel it below zero.
    return (_sum_of_others(paid) ** 2 + _sum_of_others(paid**2)) / total**2


def _sum_of_others(values: Floats) -> Floats:
    others: Floats = values.sum() - values
    largest = int(values.argmax())
    others[largest] = values[:largest].sum() + values[largest + 1 :].sum()
    return others
