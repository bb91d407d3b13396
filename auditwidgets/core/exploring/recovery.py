"""The share of the overpayment that a plan's lower bound can be expected to recover."""

import math

from auditwidgets.core.plans import Plan
from auditwidgets.core.simulation.simulating import simulate

# Where the standard error is over this share of what is owed, a sample of claims is so skewed that
# the normal approximation understates the recovery, by up to 30 points on the examples.
_SKEWED = 0.1
# A larger sample varies less, so it is given fewer audits.
_REVIEWS, _FEWEST_RUNS, _MOST_RUNS = 50_000, 100, 1_000


def expected_recovery(plan: Plan) -> float:
    """At the rates that the plan was sized for. It is NaN if nothing is owed at those rates.

    A design has a formula for its default bound. Where that does not serve, the plan is simulated
    with a fixed seed.
    """
    owed = plan.worst.expected_total(plan.claims)
    if not owed:
        return math.nan
    is_skewed = plan.sampling.equal_chances and plan.standard_error > _SKEWED * owed
    if plan.bound == plan.sampling.default_bound and not is_skewed:
        return plan.sampling.expected_bound(plan, plan) / owed
    runs = min(max(_REVIEWS // plan.size, _FEWEST_RUNS), _MOST_RUNS)
    return simulate(plan, runs=runs, truth=plan.worst).recovery
