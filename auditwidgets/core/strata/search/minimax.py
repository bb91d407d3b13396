"""The design of a given size whose worst case over the error rates is least.

The search finds the best design for a weighted mix of rates, adds that design's worst rates to the
mix, and repeats. The best value for any mix is a lower bound on the answer, and any design's worst
case is an upper bound, so the search stops when the two meet.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from auditwidgets.core.arrays import Floats, Ints
from auditwidgets.core.models import ErrorModel
from auditwidgets.core.models.variance import WeightedVariance
from auditwidgets.core.strata.search.cases import RateCases
from auditwidgets.core.strata.search.fixed_size import ROUNDING, Solution, best_among, best_near
from auditwidgets.core.strata.search.lattice import Objective

# A worst case this close to its lower bound, as a share of the variance, needs no more rounds.
SETTLED = 1e-5
ROUGHLY_SETTLED = 0.02
MOST_ROUNDS = 25


@dataclass(frozen=True)
class Candidates:
    """The cuts to try for each breakpoint. If they are not `complete`, the search adds more."""

    layers: Sequence[Ints]
    complete: bool

    def search(self, objective: Objective, size: int) -> Solution:
        if not self.complete:
            return best_near(objective, self.layers, size)
        found = best_among(objective, self.layers, size, prove=True)
        if found.proved or all(len(layer) == 1 for layer in self.layers):
            return found
        return min(found, best_near(objective, self.layers, size), key=lambda one: one.value)


class MinimaxSearch:
    """The search at one sample size, which starts from the rates in `opening`.

    After `solve`, `floor` is the highest lower bound found on the worst case at this size.
    """

    def __init__(self, rates: RateCases, candidates: Candidates, size: int) -> None:
        self._rates, self._candidates, self._size = rates, candidates, size
        self.opening = rates.opening if rates.are_fixed else self._roughly_worst()
        self.floor = 0.0
        self._cases = [self.opening]
        self._weights = np.ones(1)
        self._designs: list[WeightedVariance] = []
        self._payoffs: list[list[float]] = []
        self._best: Solution | None = None

    def solve(self) -> Solution:
        """The best design, with its worst case as its value."""
        if self._rates.are_fixed:
            found = self._candidates.search(self._objective(), self._size)
            self.floor, _ = self._rates.worst(found.cuts, found.sizes)
            return replace(found, value=self.floor, proved=found.proved or self.floor == 0)
        proved = self._solve_mixes() or self._solve_worst_case()
        assert self._best is not None
        return replace(self._best, proved=proved)

    def _objective(self, *, largest: bool = False) -> Objective:
        return self._rates.objective(self._cases, self._weights, largest=largest)

    def _roughly_worst(self) -> ErrorModel:
        """Come near the worst rates cheaply, on the first candidates alone."""
        worst = self._rates.opening
        for _ in range(3):
            objective = self._rates.objective([worst], np.ones(1))
            found = best_among(objective, self._candidates.layers, self._size, prove=False)
            value, worst = self._rates.worst(found.cuts, found.sizes)
            if value <= found.value * (1 + ROUGHLY_SETTLED):
                break
        return worst

    def _solve_mixes(self) -> bool:
        """Raise the floor as far as mixes can. True if that proves the best design."""
        for _ in range(MOST_ROUNDS):
            found = self._candidates.search(self._objective(), self._size)
            self.floor = max(self.floor, found.value)
            best = self._evaluate(found)
            if best <= self.floor * (1 + SETTLED):
                return found.proved and best <= found.value * (1 + ROUNDING)
            self._weights, ceiling = _hardest_mix(self._payoff_table())
            # More mixes can lift the floor only to the ceiling, and close no gap above it.
            if ceiling - self.floor <= max(SETTLED * self.floor, 0.02 * (best - ceiling)):
                break
        return False

    def _solve_worst_case(self) -> bool:
        """Whole numbers can leave a gap that no mix closes: minimise the largest case directly."""
        assert self._best is not None
        if not self._candidates.complete:
            if self._best.value <= self.floor * (1 + SETTLED):
                return False
            mixed = np.flatnonzero(self._weights)
            self._cases, self._weights = [self._cases[i] for i in mixed], self._weights[mixed]
        enough = ROUNDING if self._candidates.complete else SETTLED
        for _ in range(MOST_ROUNDS):
            cases = len(self._cases)
            found = self._candidates.search(self._objective(largest=True), self._size)
            if self._evaluate(found) <= found.value * (1 + enough) or len(self._cases) == cases:
                return found.proved
        return False

    def _evaluate(self, found: Solution) -> float:
        """Find a design's worst rates, and return the least worst case of any design so far."""
        value, worst = self._rates.worst(found.cuts, found.sizes)
        self._designs.append(self._rates.variance(found.cuts, found.sizes))
        if worst not in self._cases:
            self._cases.append(worst)
            self._weights = np.append(self._weights, 0.0)
        if self._best is None or value < self._best.value * (1 - ROUNDING):
            self._best = replace(found, value=value)
        return self._best.value

    def _payoff_table(self) -> Floats:
        """Each design's value, in a row, at each of the rates met so far."""
        self._payoffs += [[] for _ in self._designs[len(self._payoffs) :]]
        for row, design in zip(self._payoffs, self._designs, strict=True):
            row += [self._rates.value(design, case) for case in self._cases[len(row) :]]
        return np.array(self._payoffs)


def _hardest_mix(payoffs: Floats) -> tuple[Floats, float]:
    """The weights on the columns that make the least row's mean greatest, and that mean."""
    designs, cases = payoffs.shape
    least, scale = payoffs.min(axis=0), float(payoffs.max(axis=1).min())
    if least.max() >= scale * (1 - SETTLED / 4):
        return np.eye(cases)[least.argmax()], float(least.max())

    from scipy.optimize import linprog  # slow to import, and seldom needed

    # Maximise the mean m, subject to m ≤ payoffs · weights in every row.
    result = linprog(
        np.append(np.zeros(cases), -1.0),
        A_ub=np.hstack([-np.round(np.minimum(payoffs / scale, 1e6), 10), np.ones((designs, 1))]),
        b_ub=np.zeros(designs),
        A_eq=[np.append(np.ones(cases), 0.0)],
        b_eq=[1.0],
    )
    weights = np.maximum(result.x[:-1], 0.0)
    return weights / weights.sum(), -float(result.fun) * scale
