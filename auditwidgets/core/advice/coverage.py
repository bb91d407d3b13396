"""How often a plan's bound holds if the whole frame errs as the sample did."""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from auditwidgets.core.advice.judging import BOUND_MISSES
from auditwidgets.core.arrays import Floats, Ints
from auditwidgets.core.bounds.estimates import unseen_share
from auditwidgets.core.frame import Group, Population
from auditwidgets.core.frame.by_amount import ClaimFigures
from auditwidgets.core.messages import CLAIMS, Unit
from auditwidgets.core.models import ErrorModel
from auditwidgets.core.plans import Plan
from auditwidgets.core.progress import Progress
from auditwidgets.core.simulation import simulate
from auditwidgets.core.summary import money

_FEWEST_RUNS, _MOST_RUNS = 200, 4_000
# Simulated reviews that a download may wait for.
_REVIEWS = 20_000_000


def runs_for(size: int, rates: int = 1) -> int:
    """How many audits to simulate at each rate, so that a large sample is not kept waiting."""
    return min(max(_REVIEWS // (size * rates) // 100 * 100, _FEWEST_RUNS), _MOST_RUNS)


@dataclass(frozen=True, eq=False)
class LikeTheFindings(ErrorModel):
    """Each claim loses the same share of its payment as a reviewed claim picked at random."""

    taints: Floats
    chances: Floats
    rate_names: ClassVar[tuple[str, ...]] = ()
    __eq__, __hash__ = object.__eq__, object.__hash__

    def describe(self, unit: Unit = CLAIMS) -> str:
        return "errors like those found"

    def moments(self, claims: ClaimFigures) -> tuple[Floats, Floats]:
        mean = self.chances @ self.taints
        return mean * claims.amounts, self.chances @ (self.taints - mean) ** 2 * claims.amounts**2

    def draw(self, claims: Population, index: Ints, rng: np.random.Generator) -> Floats:
        taints: Floats = rng.choice(self.taints, index.shape, p=self.chances)
        return claims.amounts[index] * taints

    def clean_chance(self, group: Group) -> float:
        return float(self.chances @ (self.taints == 0))


@dataclass(frozen=True)
class Coverage:
    """The bound `holds` in this share of `runs` audits, with this `rate` of claims in error."""

    holds: float
    runs: int
    rate: float

    def is_short_of(self, level: float) -> bool:
        """Whether it is below the level by more than the simulation's own noise."""
        return self.holds < level - 2 * math.sqrt(level * (1 - level) / self.runs) - 1e-9

    def fails(self, level: float) -> bool:
        """As a verdict judges it, and never within that noise."""
        return self.is_short_of(level) and 1 - self.holds > BOUND_MISSES[1] * (1 - level) + 1e-9


def coverage_at_rate_found(
    plan: Plan,
    paid: Floats,
    errors: Floats,
    weights: Floats,
    progress: Progress | None = None,
    *,
    least_taint: float = 0.0,
) -> Coverage:
    """Simulate the plan's bound on errors like those of the reviewed claims.

    `weights` are the frame's claims that each reviewed one stands for. An underpayment counts down
    to `least_taint` times its payment.
    """
    was_paid = paid > 0
    # A sample of dollars meets each taint in proportion to the dollars that have it.
    chances = (weights if plan.sampling.equal_chances else weights * paid)[was_paid]
    paid, errors = paid[was_paid], errors[was_paid]
    # One share of every payment varies by its rounding to cents, which is not worth simulating.
    share = errors.sum() / paid.sum()
    is_uniform = errors.all() and (np.abs(errors - share * paid) < 0.01).all()
    taints = np.where(is_uniform, share, errors / paid).clip(least_taint, 1)
    truth, runs = LikeTheFindings(taints, chances / chances.sum()), runs_for(plan.size)
    holds = simulate(plan, runs=runs, truth=truth, progress=progress).lower_bound_holds
    return Coverage(holds, runs, float(truth.chances @ (taints != 0)))


def unseen_error(errors: Floats, weights: Floats, hits: Ints, confidence: float) -> float:
    """The standard error that correct claims would bring, if the sample only just missed them.

    It is Roberts's, at the largest share that so many random draws could miss. A sample of claims
    has no `hits`.
    """
    draws = hits if hits.any() else (weights > 1).astype(np.int64)
    rate = min(unseen_share(int(draws.sum()) or 1, confidence), 0.5)
    each = weights / draws.clip(1)
    return math.sqrt(rate * (1 - rate) * (draws * each * (each - 1).clip(0)) @ errors**2)


def room_for_unseen(bound: float, estimate: float, margin: float, paid: float | None) -> str:
    """A sentence, if a classical bound takes off less than the `margin` for unseen claims.

    An estimate above what was `paid` earns no more than that.
    """
    if bound <= 1:
        return ""
    most = min(estimate, paid or estimate) * max(1 - margin / estimate, 0)
    if bound <= most + 1:
        return ""
    return (
        "The bound leaves too little room for correct claims that the sample may have missed, and "
        f"a simulation of its findings cannot test that. With that room, it would be {money(most)}."
    )
