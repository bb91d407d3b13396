"""What could go wrong with a plan, and what to do about it. None of it needs a simulation."""

import math

from auditwidgets.core.models import ErrorModel
from auditwidgets.core.plans import Plan
from auditwidgets.core.summary import percent

NO_ERROR_RISK = 0.10
NORMAL_SIZE = 30
NEAR_CENSUS = 0.5
THIN_STRATUM = 10
# Where a range reaches zero, some samples are bound to find nothing; this rate stands in for it.
LOW_RATE = 0.02


def cautions_for(plan: Plan) -> tuple[str, ...]:
    checks = (_no_error_found, _too_small, _thin_ratio_strata, _near_census)
    return tuple(caution for check in checks if (caution := check(plan)))


def _no_error_found(plan: Plan) -> str | None:
    if plan.size == plan.claims.size:
        return None
    model = _lowest_plausible(plan)
    log_chance = sum(
        stratum.size * math.log(max(model.clean_chance(group), 1e-300))
        for stratum, group in zip(plan.strata, plan._groups(), strict=True)
    )
    if math.exp(log_chance) <= NO_ERROR_RISK:
        return None
    if log_chance > -1e-12:
        return (
            "With no errors expected, the sample will find none and the size means little. "
            "Plan for the lowest error rate that would matter."
        )
    enough = math.ceil(plan.size * math.log(NO_ERROR_RISK) / log_chance)
    cure = f"at least {enough:,}" if enough < plan.claims.size else "every claim"
    rates = " and ".join(map(percent, model.rates))
    setting = f"a {rates} error rate" if len(model.rates) == 1 else f"error rates of {rates}"
    return (
        f"At {setting}, {percent(math.exp(log_chance), 0)} of samples of {plan.size:,} "
        f"find no error at all. Review {cure}."
    )


def _lowest_plausible(plan: Plan) -> ErrorModel:
    lowest = plan.model.at_lowest()
    if any(lowest.rates):
        return lowest
    rates = list(lowest.rates)
    for position, (_, high) in enumerate(plan.model.ranges):
        if high:
            rates[position] = min(LOW_RATE, high)
            break
    return plan.model.at(*rates)


def _too_small(plan: Plan) -> str | None:
    if plan.size >= min(NORMAL_SIZE, plan.claims.size):
        return None
    return (
        f"A sample of {plan.size} is too small for the normal approximation behind the margin. "
        f"Review at least {min(NORMAL_SIZE, plan.claims.size)}."
    )


def _thin_ratio_strata(plan: Plan) -> str | None:
    if plan.estimator != "ratio" or len(plan.strata) == 1:
        return None
    thin = [
        stratum.size for stratum in plan.strata if stratum.size < min(THIN_STRATUM, stratum.claims)
    ]
    if not thin:
        return None
    return (
        f"A separate ratio would rest on only {min(thin)} claims in a stratum, so it may be biased "
        f"and its margin too narrow. Sample at least {THIN_STRATUM} in each, or use fewer strata."
    )


def _near_census(plan: Plan) -> str | None:
    if plan.design == "penny" or plan.size < NEAR_CENSUS * plan.claims.size:
        return None
    if plan.size == plan.claims.size:
        return "This is a census: every claim is reviewed, and there is nothing to extrapolate."
    return (
        f"This is {percent(plan.size / plan.claims.size, 0)} of the frame, near a census. "
        "Widen the margin, add strata, or review every claim and avoid extrapolating."
    )
