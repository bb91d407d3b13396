"""What a stratified plan is set beside: textbook designs, other numbers of strata, other rates."""

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from auditwidgets.core.arrays import Floats, Ints
from auditwidgets.core.checks import AuditError, check_count
from auditwidgets.core.designs import DESIGNS
from auditwidgets.core.messages import Option
from auditwidgets.core.models import ErrorModel, check_model
from auditwidgets.core.models.variance import WeightedVariance, sampling_weight
from auditwidgets.core.plans import Plan, sized
from auditwidgets.core.progress import Progress, check_progress, report
from auditwidgets.core.requests import MAX_STRATA, Request, Sizing
from auditwidgets.core.strata.allocation import allocate
from auditwidgets.core.strata.categories import labelled
from auditwidgets.core.strata.sizing import allocated_sizing

# The cumulative √f rule starts from a histogram with classes of equal width.
ROOT_F_CLASSES = 500


@dataclass(frozen=True)
class Comparison:
    """One way to stratify: its plan, or else the reason that it has none."""

    name: str
    plan: Plan | None
    reason: str | None = None


def compare_designs(plan: Plan) -> tuple[Comparison, ...]:
    """Set the best stratified design beside three textbook ones.

    Cumulative √f and equal dollars set the breakpoints, and get the best allocation for them.
    Proportional allocation uses the best design's breakpoints.

    Parameters
    ----------
    plan : Plan
        Gives the target, the number of strata, and any categories that they lie within.

    Returns
    -------
    tuple of Comparison
        Each has a `name`, and a `plan` or the `reason` that it has none.

    References
    ----------
    .. [1] Dalenius and Hodges, Minimum variance stratification, 1959.

    Examples
    --------
    >>> import auditwidgets as aw
    >>> plan = aw.plan(aw.example("clinic"), aw.AllOrNothing(0.3), size=50)
    >>> compare_designs(plan)[1].name
    'Cumulative √f'
    """
    strata = min(strata_by_amount(plan), MAX_STRATA)
    _check_has_strata(plan)
    is_searched = plan.stratify == strata and plan.target.kind != "allocation"
    searched = is_searched and plan.assurance is None
    best = _attempt("Best found", lambda: plan if searched else _best(plan, strata))
    return (
        best,
        _attempt("Cumulative √f", lambda: _by_rule(plan, strata, _root_f_steps)),
        _attempt("Equal dollars", lambda: _by_rule(plan, strata, _dollar_steps)),
        _attempt("Proportional allocation", lambda: _proportional(best.plan or plan)),
    )


def sizes_by_strata(
    request: Request, *, up_to: int = MAX_STRATA, progress: Progress | None = None
) -> list[Plan | None]:
    """Find the best plan for each number of strata.

    Parameters
    ----------
    request : Plan
        Gives the claims, the model and the target.
    up_to : int
        The most strata to try.
    progress : callable, optional
        Called with the share of the work that is done. Raise from it to cancel.

    Returns
    -------
    list
        A plan for 1, 2, ... strata, or None where that many cannot be formed.

    Examples
    --------
    >>> import auditwidgets as aw
    >>> plan = aw.plan(aw.example("clinic"), aw.AllOrNothing(0.3), size=50)
    >>> [len(each.strata) for each in sizes_by_strata(plan, up_to=3)]
    [1, 2, 3]
    """
    up_to = check_count("up_to", up_to, 1, MAX_STRATA)
    check_progress(progress)
    _check_has_strata(request)
    plans: list[Plan | None] = []
    for strata in range(1, up_to + 1):
        try:
            plans.append(_best(request, strata))
        except AuditError:
            plans.append(None)
        report(progress, strata * (strata + 1) / (up_to * (up_to + 1)))
    return plans


def design_at(plan: Plan, known_model: ErrorModel) -> float:
    """The standard error that a plan's strata and sizes give at other error rates.

    Parameters
    ----------
    plan : Plan
        The design.
    known_model : ErrorModel
        The true errors, with one number for each rate.

    Returns
    -------
    float
        The standard error, in dollars.

    Examples
    --------
    >>> import auditwidgets as aw
    >>> plan = aw.plan(aw.example("clinic"), aw.AllOrNothing(0.3), size=50)
    >>> design_at(plan, aw.AllOrNothing(0.5)) > plan.standard_error
    True
    """
    if not check_model(known_model, "known_model").is_known:
        raise AuditError(
            Option("known_model", known_model),
            " has a range of rates. Give one number for each rate.",
        )
    weights = [sampling_weight(stratum.claims, stratum.size) for stratum in plan.strata]
    variance = WeightedVariance(
        plan.partition.groups(known_model), weights, plan.estimator, plan.method
    )
    return math.sqrt(variance.at(known_model))


def strata_by_amount(plan: Plan) -> int:
    """How many strata the amounts are split into, within each category if there are any."""
    return max(Counter(stratum.label for stratum in plan.strata).values())


def _attempt(name: str, make: Callable[[], Plan]) -> Comparison:
    try:
        return Comparison(name, make())
    except AuditError as error:
        return Comparison(name, None, error.message)


def _check_has_strata(request: Request) -> None:
    if not DESIGNS[request.design].equal_chances:
        raise AuditError(
            Option("design", request.design),
            " has no strata to compare. Use ",
            Option("design", "claims"),
            ".",
        )


def _best(request: Request, strata: int | tuple[float, ...]) -> Plan:
    """Designs are compared by the formula, so none of them may claim an assurance."""
    if isinstance(request, Plan) and not request.target.is_margin:
        request = request.of_size(request.size)
    return sized(replace(request, stratify=strata, assurance=None))


def _root_f_steps(amounts: Floats, counts: Ints) -> tuple[Ints, Floats]:
    edges = np.linspace(amounts[0], amounts[-1], ROOT_F_CLASSES + 1)
    cuts = np.unique([0, *np.searchsorted(amounts, edges[1:-1]), len(amounts)])
    return cuts[1:], np.sqrt(np.add.reduceat(counts, cuts[:-1]))


def _dollar_steps(amounts: Floats, counts: Ints) -> tuple[Ints, Floats]:
    return np.arange(1, len(amounts) + 1), counts * amounts


def _by_rule(plan: Plan, strata: int, rule: Callable[[Floats, Ints], tuple[Ints, Floats]]) -> Plan:
    """Cut where the running total of a rule's steps comes nearest to each equal share."""
    amounts, counts = plan.claims.frequencies
    ends, steps = rule(amounts, counts)
    running = np.cumsum(steps)
    nearest = np.searchsorted(running - steps / 2, running[-1] * np.arange(strata + 1) / strata)
    cuts = np.unique(np.append(0, ends)[nearest])
    if len(cuts) <= strata > 1:
        raise AuditError(
            f"The amounts are too concentrated for this rule to form {strata} strata: "
            "some of its breakpoints coincide."
        )
    return _best(plan, tuple(amounts[cuts[1:-1]].tolist()) or 1)


def _proportional(plan: Plan) -> Plan:
    if len(plan.strata) == 1:
        return _best(plan, 1)
    request = replace(plan, stratify=plan.stratify if plan.by else plan.breakpoints, assurance=None)
    groups, claims = plan.partition.groups(plan.model), np.array([[s.claims for s in plan.strata]])

    def of_size(size: int) -> Sizing:
        # Equal variances make the best allocation proportional; no share falls as the size grows.
        sizes = allocate(claims.astype(np.float64) ** 2, claims, plan.min_per_stratum, size)[0]
        return labelled(allocated_sizing(request, groups, sizes.tolist()), plan.strata)

    size, frame = plan.size, plan.claims.size
    if plan.target.is_margin:
        least = max(int(np.minimum(claims, plan.min_per_stratum).sum()), plan.min_size)
        size = bisect_left(
            range(frame), True, min(least, frame), key=lambda n: plan.is_met(of_size(n))
        )
    return Plan.of(request, of_size(size))
