"""Enlarge a sample until its margin is met in a stated share of simulated audits."""

import itertools
import math
from dataclasses import replace

from auditwidgets.core.checks import AuditError
from auditwidgets.core.messages import Option
from auditwidgets.core.models import ErrorModel
from auditwidgets.core.plans import Plan, sized
from auditwidgets.core.progress import Progress, part_of, report
from auditwidgets.core.requests import Request
from auditwidgets.core.simulation.rates import rates_to_check
from auditwidgets.core.simulation.simulating import appraised, margin_to_meet
from auditwidgets.core.simulation.tally import meets_margin
from auditwidgets.core.summary import percent

RUNS = 4_000
SEED = 0
LARGEST_SAMPLE = 20_000
GROWTH = 1.25
# The search stops when the sizes that pass and fail are within this share of each other.
RESOLUTION = 0.005


def assured_plan(request: Request, progress: Progress | None) -> Plan:
    """The smallest size found, from the formula's upwards. One request always gives one size."""
    plan = sized(request)
    truths = rates_to_check(plan, request.model)
    _check_attainable(plan, truths)
    steps = itertools.count()

    def passes(candidate: Plan) -> bool:
        # The number of steps is unknown, so each takes a fifth of what remains.
        left = 0.8 ** next(steps)
        return _is_assured(candidate, truths, part_of(progress, 1 - left, left / 5))

    def at_least(size: int) -> Plan:
        return replace(sized(replace(request, min_size=size)), min_size=request.min_size)

    failing = plan.size - 1
    while not passes(plan):
        failing, plan = plan.size, at_least(math.ceil(plan.size * GROWTH))
    passing = plan.size
    while passing - failing > max(1, RESOLUTION * passing):
        middle = (failing + passing) // 2
        if passes(candidate := at_least(middle)):
            passing, plan = middle, candidate
        else:
            failing = middle
    report(progress, 1.0)
    return plan


def _check_attainable(plan: Plan, truths: list[ErrorModel]) -> None:
    shares = {truth.share_in_error(plan.claims) for truth in truths}
    if 0 in shares or (
        1 in shares and (plan.estimator == "ratio" or not plan.sampling.equal_chances)
    ):
        raise AuditError(
            Option("assurance", plan.assurance),
            f" cannot be reached with "
            f"{plan.model.describe_for(plan.claims)}: no sample would show any variation. "
            "Give an error rate between 0 and 1.",
        )


def _is_assured(plan: Plan, truths: list[ErrorModel], progress: Progress | None) -> bool:
    assert plan.assurance is not None
    if plan.size == plan.sampling.largest_size(plan.claims):
        return True
    if plan.size > LARGEST_SAMPLE:
        raise AuditError(
            f"Meeting the margin in {percent(plan.assurance)} of audits needs a sample of over "
            f"{LARGEST_SAMPLE:,}, too many to search by simulation. "
            "Widen the margin, add strata, or plan without assurance."
        )
    # One standard error in hand keeps a lucky simulation from passing a size that falls short.
    risk = 1 - plan.assurance
    allowed = RUNS * risk - math.sqrt(RUNS * risk * (1 - risk))
    share = 1 / len(truths)
    for position, truth in enumerate(truths):
        if not _rarely_misses(plan, truth, allowed, part_of(progress, position * share, share)):
            truths.insert(0, truths.pop(position))  # the next size is likeliest to fail here too
            return False
    return True


def _rarely_misses(
    plan: Plan, truth: ErrorModel, allowed: float, progress: Progress | None
) -> bool:
    margin, misses, done = margin_to_meet(plan, truth), 0, 0
    for limits, _ in appraised(plan, truth, plan.bound, RUNS, SEED, progress):
        met = meets_margin(limits, margin)
        misses, done = misses + int((~met).sum()), done + len(met)
        expected = allowed * done / RUNS
        # Four standard errors either side of the allowance settle it early.
        if misses > max(allowed, 0) or abs(misses - expected) > 4 * math.sqrt(abs(expected) + 1):
            return misses < expected
    return True
