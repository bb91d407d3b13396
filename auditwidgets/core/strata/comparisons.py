"""What a stratified plan is set beside: textbook designs, other numbers of strata, other rates."""

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from auditwidgets.core.arrays import Floats, Ints
from auditwidgets.core.checks import AuditError, check_count
from auditwidgets.core.models import ErrorModel, check_model
from auditwidgets.core.plans import MAX_STRATA, Plan, Request
from auditwidgets.core.sizing import allocated_plan, simple_plan
from auditwidgets.core.strata.allocation import allocate
from auditwidgets.core.strata.ladder import Ladder
from auditwidgets.core.strata.planner import ALLOWANCE, Planner
from auditwidgets.core.strata.rates import Rates
from auditwidgets.core.variance import WeightedVariance, sampling_weight

# The cumulative √f rule starts from a histogram with classes of equal width.
ROOT_F_CLASSES = 500


@dataclass(frozen=True)
class Comparison:
    """One way to stratify: its plan, or else the reason that it has none."""

    name: str
    plan: Plan | None
    reason: str | None = None


def compare_designs(plan: Plan) -> tuple[Comparison, ...]:
    """The best design found and three textbook ones, for the plan's request and number of strata.

    Cumulative √f (Dalenius and Hodges 1959) and equal dollars set the breakpoints, and get the best
    allocation for them. Proportional allocation uses the breakpoints of the best design.
    """
    rates, strata = _rates(plan), len(plan.strata)
    searched = plan.stratify == strata and plan.assurance is None
    best = _attempt("Best found", lambda: plan if searched else _best(rates, strata))
    return (
        best,
        _attempt("Cumulative √f", lambda: _by_rule(rates, strata, _root_f_steps)),
        _attempt("Equal dollars", lambda: _by_rule(rates, strata, _dollar_steps)),
        _attempt("Proportional allocation", lambda: _proportional(rates, best.plan or plan)),
    )


def sizes_by_strata(
    request: Request, *, up_to: int = MAX_STRATA, progress: Callable[[float], None] | None = None
) -> list[Plan | None]:
    """The best plan with 1, 2, ... `up_to` strata, or None where that many cannot be formed."""
    up_to = check_count("up_to", up_to, 1, MAX_STRATA)
    rates = _rates(request)
    plans: list[Plan | None] = []
    for strata in range(1, up_to + 1):
        try:
            plans.append(_best(rates, strata))
        except AuditError:
            plans.append(None)
        if progress:
            progress(strata * (strata + 1) / (up_to * (up_to + 1)))
    return plans


def design_at(plan: Plan, known_model: ErrorModel) -> float:
    """The standard error of the plan's strata and sizes if these are the true rates."""
    if not check_model(known_model, "known_model").is_known:
        raise AuditError(
            f"known_model={known_model!r} has a range of rates. Give one number for each rate."
        )
    weights = [sampling_weight(stratum.claims, stratum.size) for stratum in plan.strata]
    variance = WeightedVariance(plan._groups(known_model), weights, plan.estimator, plan.method)
    return math.sqrt(variance.at(known_model))


def _rates(request: Request) -> Rates:
    """Designs are compared by the formula, so none of them may claim an assurance."""
    if request.design == "penny":
        raise AuditError("design='penny' has no strata to compare. Use design='claims'.")
    return Rates(replace(request, assurance=None))


def _attempt(name: str, make: Callable[[], Plan]) -> Comparison:
    try:
        return Comparison(name, make())
    except AuditError as error:
        return Comparison(name, None, str(error))


def _best(rates: Rates, strata: int) -> Plan:
    request = replace(rates.request, stratify=strata)
    return simple_plan(request) if strata == 1 else Planner(rates, strata).plan(request)


def _root_f_steps(ladder: Ladder) -> tuple[Ints, Floats]:
    edges = np.linspace(ladder.amounts[0], ladder.amounts[-1], ROOT_F_CLASSES + 1)
    cuts = ladder.cuts_at(edges[1:-1])
    return cuts[1:], np.sqrt(ladder.claims_in(cuts))


def _dollar_steps(ladder: Ladder) -> tuple[Ints, Floats]:
    return np.arange(1, ladder.rungs + 1), ladder.counts * ladder.amounts


def _by_rule(rates: Rates, strata: int, rule: Callable[[Ladder], tuple[Ints, Floats]]) -> Plan:
    """Cut where the running total of a rule's steps comes nearest to each equal share."""
    if strata == 1:
        return _best(rates, strata)
    ends, steps = rule(rates.ladder)
    running = np.cumsum(steps)
    nearest = np.searchsorted(running - steps / 2, running[-1] * np.arange(strata + 1) / strata)
    cuts = np.unique(np.append(0, ends)[nearest])
    if len(cuts) <= strata:
        raise AuditError(
            f"The amounts are too concentrated for this rule to form {strata} strata: "
            "some of its breakpoints coincide."
        )
    return Planner(rates, strata, cuts).plan(_at_cuts(rates, cuts))


def _proportional(rates: Rates, like: Plan) -> Plan:
    request, ladder = rates.request, rates.ladder
    if len(like.strata) == 1:
        return _best(rates, 1)
    cuts = ladder.cuts_at(np.array(like.breakpoints))
    claims = ladder.claims_in(cuts)[None, :]

    def shares(size: int) -> Ints:
        # Equal variances make the best allocation proportional; no share falls as the size grows.
        spreads = claims.astype(np.float64) ** 2
        sizes: Ints = allocate(spreads, claims, request.min_per_stratum, size)[0]
        return sizes

    def meets_target(size: int) -> bool:
        return rates.worst(cuts, shares(size))[0] <= rates.allowed * ALLOWANCE

    size = int(request.target.value)
    if request.target.kind != "size":
        least = max(int(np.minimum(claims, request.min_per_stratum).sum()), request.min_size)
        frame = request.claims.size
        size = bisect_left(range(frame), True, min(least, frame), key=meets_target)
    return allocated_plan(_at_cuts(rates, cuts), ladder.groups(cuts), shares(size).tolist())


def _at_cuts(rates: Rates, cuts: Ints) -> Request:
    return replace(rates.request, stratify=tuple(rates.ladder.amounts[cuts[1:-1]].tolist()))
