"""How the best strata move with the error rate, and what a wrong guess at that rate costs."""

from dataclasses import dataclass

import numpy as np

from auditwidgets.core.advice.comparisons import design_at
from auditwidgets.core.advice.plan import plan as make_plan
from auditwidgets.core.arrays import Floats
from auditwidgets.core.frame import Estimator
from auditwidgets.core.models import AllOrNothing
from auditwidgets.core.plans import Plan
from auditwidgets.core.progress import Progress, report
from auditwidgets.core.requests import MAX_STRATA

RATES = np.array([0.02, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.99])
_USUAL_SIZE = 100


@dataclass(frozen=True, eq=False)
class Drift:
    """For a sample of `size` with all-or-nothing errors, at each of `RATES`.

    `breakpoints` has a row for each breakpoint of the best design. `excess` is how much wider the
    margin of the design made for the guess is than that best one's, as a share.
    """

    size: int
    breakpoints: Floats
    guessed: tuple[float, ...]
    excess: Floats


def drift(
    plan: Plan, estimator: Estimator, guess: float, progress: Progress | None = None
) -> Drift:
    """With the plan's number of strata. The size is held still, so that only the rate acts."""
    strata, claims = min(len(plan.strata), MAX_STRATA), plan.claims
    usual = max(min(_USUAL_SIZE, claims.size // 2), strata * plan.min_per_stratum)
    size = min(usual if plan.target.is_margin else plan.size, claims.size)

    def best_at(rate: float) -> Plan:
        return make_plan(
            claims,
            AllOrNothing(rate),
            size=size,
            estimator=estimator,
            method=plan.method,
            strata=strata,
            min_per_stratum=plan.min_per_stratum,
        )

    def search() -> tuple[Floats, Floats]:
        breakpoints, errors = np.full((strata - 1, len(RATES)), np.nan), np.zeros(len(RATES))
        for position, rate in enumerate(RATES):
            best = best_at(float(rate))
            breakpoints[: len(best.breakpoints), position] = best.breakpoints
            errors[position] = best.standard_error
            report(progress, (position + 1) / len(RATES))
        return breakpoints, errors

    key = ("drift", estimator, size, strata, plan.method, plan.min_per_stratum)
    breakpoints, best_errors = claims.memo.get(key, search)
    guessed = best_at(guess)
    errors = np.array([design_at(guessed, AllOrNothing(float(rate))) for rate in RATES])
    ratios = np.divide(errors, best_errors, out=np.ones(len(RATES)), where=best_errors > 0)
    return Drift(size, breakpoints, guessed.breakpoints, ratios - 1)
