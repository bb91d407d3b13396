"""A design as polynomials in the two rates, from which its size follows without the claims.

Each polynomial is the nine control points of a `Surface`, row by row. The explorer's script has a
function for each `kind`, which does what that design's own search does.
"""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from auditwidgets.core.checks import AuditError
from auditwidgets.core.designs.dollar_unit import FIRST_SIZE, DollarUnitSampling, budgets_of
from auditwidgets.core.designs.take_all import Taints
from auditwidgets.core.frame import Group
from auditwidgets.core.models import AllOrNothing, LineItem, PolynomialModel
from auditwidgets.core.plans import Plan, sized
from auditwidgets.core.progress import Progress, report
from auditwidgets.core.requests import Request, Target

# A taint's variance is at most 1/4, so this many reviews meet a margin of 2% at 99% confidence.
MOST_REVIEWS = 4_200


def polynomials(
    plan: Plan, narrowest: float, confidence: float, progress: Progress | None = None
) -> dict[str, Any] | None:
    """Enough for any rates, down to this share of the total as a margin, at this confidence.

    None means that the plan's model or design has no such polynomials.
    """
    if not isinstance(plan.model, PolynomialModel):
        return None
    # All-or-nothing errors are the line-item model at a line rate of zero.
    model = LineItem() if isinstance(plan.model, AllOrNothing) else plan.model
    least = min(plan.min_size, plan.claims.size)
    if plan.sampling.equal_chances:
        strata = [
            {"claims": group.size, "variance": _control(group, model, plan, 1.0)}
            for group in plan.partition.groups(model)
        ]
        kind = "simple" if len(strata) == 1 else "strata"
        return {"kind": kind, "least": least, "strata": strata, "each": plan.min_per_stratum}
    if not isinstance(plan.sampling, DollarUnitSampling) or plan.size > MOST_REVIEWS:
        return None
    hardest = replace(
        Request(**plan.inputs()),
        model=model.at(*(None for _ in model.rate_names)),
        target=Target("relative_margin", narrowest),
        confidence=confidence,
    )
    most = MOST_REVIEWS
    with suppress(AuditError):  # more reviews than the design allows
        most = min(most, sized(hardest).size)
    return {"kind": "dollarUnit", "least": least, "first": FIRST_SIZE} | _by_reviews(
        plan, model, range(least, max(most, least, plan.size) + 1), progress
    )


def _by_reviews(
    plan: Plan, model: PolynomialModel, reviews: range, progress: Progress | None
) -> dict[str, Any]:
    """The draws and the estimate's variance for each number of reviews."""
    layouts = []
    for done, size in enumerate(reviews):
        report(progress, (done / len(reviews)) ** 2)
        layouts.append(budgets_of(plan.claims).best(size))
    variances = [
        _control(
            Taints(plan.claims, model, each.take_all), model, plan, each.drawn_total**2 / draws
        )
        if (draws := each.draws)
        else [0.0] * 9
        for each in layouts
    ]
    return {
        "draws": [each.draws for each in layouts],
        "variances": variances,
        "takeAll": max((each.take_all for each in layouts if each.draws), default=0),
    }


def _control(group: Group, model: PolynomialModel, plan: Plan, weight: float) -> list[float]:
    control = model.surface(group.sums(plan.estimator, plan.method)).control
    return [weight * float(point) for point in control.ravel()]
