"""The share of the overpayment that a plan's lower bound can be expected to recover."""

import math

from auditwidgets.core.plans import Plan
from auditwidgets.core.simulation.simulating import simulate

RUNS = 1_000


def expected_recovery(plan: Plan) -> float:
    """At the rates that the plan was sized for. It is NaN if nothing is owed at those rates.

    A design has a formula for its usual bound. Any other bound is simulated, with a fixed seed.
    """
    owed = plan.worst.expected_total(plan.claims)
    if not owed:
        return math.nan
    if plan.bound == plan.sampling.default_bound:
        return plan.sampling.expected_bound(plan, plan) / owed
    return simulate(plan, runs=RUNS, truth=plan.worst).recovery
