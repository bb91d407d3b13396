"""What could go wrong with a plan, and what to do about it. None of it needs a simulation."""

import math
import re

from auditwidgets.core.advice.forecast import forecast_misses
from auditwidgets.core.advice.judging import NO_ERRORS
from auditwidgets.core.bounds import BOUNDS
from auditwidgets.core.bounds.bound import CLAIMS
from auditwidgets.core.models import ErrorModel
from auditwidgets.core.plans import Plan
from auditwidgets.core.simulation.rates import LOW_RATE, spread_across
from auditwidgets.core.summary import percent

NO_ERROR_RISK = NO_ERRORS[0]
NORMAL_SIZE = 30
NEAR_CENSUS = 0.5
THIN_STRATUM = 10
# Midway between where a simulation calls a bound borderline and where it says that it fails.
EXCESS_MISSES = 1.2


def cautions_for(plan: Plan) -> tuple[str, ...]:
    checks = (_no_error_found, _classical_bound_fails, _too_small, _thin_ratio_strata, _near_census)
    return tuple(caution for check in checks if (caution := check(plan)))


def _no_error_found(plan: Plan) -> str | None:
    if plan.is_census:
        return None
    model = _lowest_plausible(plan)
    log_chance = plan.sampling.clean_chance(plan.partition, plan, model)
    if math.exp(log_chance) <= NO_ERROR_RISK:
        return None
    if log_chance > -1e-12:
        return (
            "With no errors expected, the sample will find none and the size means little. "
            "Plan for the lowest error rate that would matter."
        )
    enough = math.ceil(plan.size * math.log(NO_ERROR_RISK) / log_chance)
    cure = f"at least {enough:,}" if enough < plan.claims.size else "every claim"
    return (
        f"At {_setting(model)}, {percent(math.exp(log_chance), 0)} of samples of {plan.size:,} "
        f"find no error at all. Review {cure}."
    )


def _setting(known: ErrorModel) -> str:
    rates = " and ".join(map(percent, known.rates))
    if len(known.rates) > 1:
        return f"error rates of {rates}"
    return f"{'an' if re.match(r'8|1[18][.%]', rates) else 'a'} {rates} error rate"


def _classical_bound_fails(plan: Plan) -> str | None:
    if not BOUNDS[plan.bound].uses_standard_error:
        return None
    truths = spread_across(plan.model)
    misses = forecast_misses(plan, truths)
    if misses.max() <= EXCESS_MISSES * (1 - plan.confidence):
        return None
    return (
        f"At {_setting(truths[misses.argmax()])}, the classical lower bound is likely to hold less "
        f"often than its {percent(plan.confidence)} confidence level says, and so to demand too "
        "much. Use the model bound."
    )


def _lowest_plausible(plan: Plan) -> ErrorModel:
    """Where a range reaches zero, some samples are bound to find nothing; a low rate stands in."""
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
    if plan.size < NEAR_CENSUS * plan.claims.size:
        return None
    if plan.sampling.unit != CLAIMS:
        return (
            f"So many {plan.sampling.unit[1]} will fall on much of the frame. "
            "Widen the margin, or review every claim and avoid extrapolating."
        )
    if plan.size == plan.claims.size:
        return "This is a census: every claim is reviewed, and there is nothing to extrapolate."
    return (
        f"This is {percent(plan.size / plan.claims.size, 0)} of the frame, near a census. "
        "Widen the margin, add strata, or review every claim and avoid extrapolating."
    )
