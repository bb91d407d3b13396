"""The sample size that recovers the most, less the cost of its reviews."""

import itertools
from dataclasses import dataclass, replace

import numpy as np

from auditwidgets.core.arrays import Floats, Ints
from auditwidgets.core.checks import AuditError, check_positive
from auditwidgets.core.messages import Caution
from auditwidgets.core.plans import Plan, sized
from auditwidgets.core.progress import Progress, part_of, report
from auditwidgets.core.requests import MAX_STRATA, Request
from auditwidgets.core.summary import money

CURVE_POINTS = 25
ZOOM_POINTS = 9


@dataclass(frozen=True, eq=False)
class CostCurve:
    """At each of `sizes`, the lower bound to expect and the cost of the reviews, in dollars."""

    sizes: Ints
    recovered: Floats
    cost: Floats

    @property
    def net(self) -> Floats:
        return self.recovered - self.cost


def cost_curve(
    plan: Plan, review_cost: float | None = None, progress: Progress | None = None
) -> CostCurve:
    """The curve around a plan's size, for its own cost of a review unless another is given."""
    if review_cost is None and plan.target.kind != "review_cost":
        raise AuditError("This plan was not sized by cost. Give the cost of a review.")
    cost = check_positive("review_cost", plan.target.value if review_cost is None else review_cost)
    sizes = np.append(np.linspace(plan.min_size, max(3 * plan.size, 30), CURVE_POINTS), plan.size)
    return _curve(plan, cost, sizes, progress)


def most_profitable(request: Request, progress: Progress | None) -> Plan:
    cost, claims = request.target.value, request.claims
    # Beyond this size, the reviews would cost more than was paid.
    most = max(claims.total / cost, request.min_size + MAX_STRATA * request.min_per_stratum, 200)
    sizes = np.geomspace(request.min_size, min(most, claims.size), CURVE_POINTS)
    for zooms in itertools.count():
        curve = _curve(request, cost, sizes, part_of(progress, 1 - 0.5**zooms, 0.5 ** (zooms + 1)))
        at = int(curve.net.argmax())
        low, best, high = curve.sizes[np.clip([at - 1, at, at + 1], 0, len(curve.sizes) - 1)]
        if high - low <= 2 or zooms > 8:
            break
        sizes = np.append(np.linspace(low, high, ZOOM_POINTS), best)
    plan = replace(sized(request.of_size(int(best))), target=request.target)
    if curve.net[at] > 0:
        return plan
    caution = Caution(
        f"At {money(cost)} a review, no sample is expected to recover what it costs. "
        f"A sample of {plan.size:,} loses least."
    )
    return replace(plan, is_worthwhile=False, cautions=(caution, *plan.cautions))


def _curve(request: Request, cost: float, sizes: Floats, progress: Progress | None) -> CostCurve:
    """Sizes that the design cannot have, such as too few for its strata, are left out."""
    tried = np.unique(np.minimum(np.rint(sizes), request.claims.size).astype(np.int64)).tolist()
    recovered, refusal = {}, None
    for done, size in enumerate(tried):
        report(progress, done / len(tried))
        try:
            plan = sized(request.of_size(size))
        except AuditError as error:
            refusal = error
        else:
            recovered[size] = plan.sampling.expected_bound(plan, plan)
    if refusal and not recovered:
        raise refusal
    found = np.array(list(recovered))
    return CostCurve(found, np.array(list(recovered.values())), cost * found)
