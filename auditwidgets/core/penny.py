"""The size of a penny sample: pennies drawn at random from all that were paid."""

import math

from auditwidgets.core.checks import AuditError
from auditwidgets.core.groups import Group
from auditwidgets.core.models import ErrorModel
from auditwidgets.core.plans import Plan, Request, Stratum
from auditwidgets.core.population import Population
from auditwidgets.core.variance import sampling_weight

MAX_PENNIES = 1_000_000


def pennies_paid(claims: Population) -> int:
    return round(claims.total * 100)


def share_in_error(claims: Population, known: ErrorModel) -> float:
    """The chance that a penny is in error: the expected overpayment over the total paid."""
    return min(known.expected_total(claims) / claims.total, 1.0)


def penny_plan(request: Request) -> Plan:
    """Each penny is right or wrong, so this is the sample size for a proportion."""
    claims, pennies = request.claims, pennies_paid(request.claims)
    worst = _hardest(request)
    share = share_in_error(claims, worst)
    variance = share * (1 - share) / 100**2
    margin = request.margin_at(worst)
    if margin is None:
        size = int(request.target.value)
    else:
        spread = (request.z * pennies) ** 2 * variance
        exact = pennies * spread / (margin**2 * (pennies - 1) + spread) if spread else 0.0
        size = min(max(math.ceil(exact * (1 - 1e-13)), request.min_size), pennies)
    if size > MAX_PENNIES:
        raise AuditError(
            f"This needs {size:,} pennies, and the most that can be drawn is {MAX_PENNIES:,}. "
            "Widen the margin, or sample claims."
        )
    standard_error = math.sqrt(sampling_weight(pennies, size) * variance)
    return Plan(
        **request._inputs(),
        size=size,
        margin=request.z * standard_error if margin is None else margin,
        standard_error=standard_error,
        strata=(Stratum(*Group(claims).amount_range, claims.size, size, claims.total),),
        worst=worst,
        proved_optimal=True,
    )


def _hardest(request: Request) -> ErrorModel:
    """The rates that put nearest half of the pennies in error; for a precision, the fewest."""
    model = request.model
    if model.is_known or request.target.kind == "precision":
        return model.at_lowest()

    def along(step: float) -> ErrorModel:
        return model.at(*(min(low + step * (high - low), high) for low, high in model.ranges))

    def excess(step: float) -> float:
        return share_in_error(request.claims, along(step)) - 0.5

    # The overpayment rises with every rate, so the diagonal of the ranges meets all its values.
    if excess(0.0) >= 0:
        return model.at_lowest()
    if excess(1.0) <= 0:
        return model.at(*(high for _, high in model.ranges))
    from scipy.optimize import brentq  # slow to import, and seldom needed

    return along(brentq(excess, 0.0, 1.0, xtol=1e-14))
