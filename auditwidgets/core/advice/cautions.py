"""What could go wrong with a plan, and what to do about it. None of it needs a simulation."""

import math
from collections.abc import Iterator

from auditwidgets.core.advice.forecast import forecast_misses
from auditwidgets.core.advice.judging import NO_ERRORS, NORMAL_SIZE
from auditwidgets.core.bounds import BOUNDS
from auditwidgets.core.messages import Caution
from auditwidgets.core.models import ErrorModel
from auditwidgets.core.plans import Plan
from auditwidgets.core.rules import Rule
from auditwidgets.core.simulation.rates import LOW_RATE, spread_across
from auditwidgets.core.summary import percent

NO_ERROR_RISK = NO_ERRORS[0]
NEAR_CENSUS = 0.5
THIN_STRATUM = 10
# Midway between where a simulation calls a bound borderline and where it says that it fails.
EXCESS_MISSES = 1.2
_SAFER = "The recommended plan, a dollar-unit sample, does not have this fault."


def cautions_for(plan: Plan) -> tuple[Caution, ...]:
    checks = (_no_error_found, _classical_bound_fails, _too_small, _thin_ratio_strata, _near_census)
    found = (check(plan) for check in (*checks, _zero_paid))
    return (*rule_cautions(plan, plan.rule), *filter(None, found))


def rule_cautions(plan: Plan, rule: Rule | None) -> Iterator[Caution]:
    """Where a plan departs from a rule, or could not be appraised as the rule asks."""
    if rule is None:
        return
    by_claim = plan.sampling.equal_chances
    estimator, simple = plan.estimator if by_claim else None, by_claim and len(plan.strata) == 1
    yield from rule.departures(plan.size, plan.claims.size, estimator, plan.confidence, simple)
    if rule.confidence not in (None, plan.confidence):
        yield Caution("The appraisal will use the rule's confidence level, and not the plan's.")
    if rule.nets_underpayments and not plan.covers_underpayments:
        bound = BOUNDS[plan.bound]
        if bound.nets_underpayments:
            trouble = "With no cap on underpayments, the guarantee does not cover the net total."
            advice = "Set a cap."
        else:
            trouble = (
                f"The {bound.name} bound cannot net them, so one underpayment would rule it out "
                "after all the reviews are done."
            )
            advice = "Use the recommended plan."
        yield Caution(f"{rule.asks_for('underpayments to be netted')} {trouble}", advice)


def _zero_paid(plan: Plan) -> Caution | None:
    if not plan.sampling.takes_cap or plan.take_all == plan.claims.size:
        return None
    if not (unpaid := int(plan.claims.sorted_amounts.searchsorted(0, "right"))):
        return None
    return Caution(
        f"A dollar-unit sample cannot draw the {plan.claims.unit.counted(unpaid)} paid zero, so "
        "it says nothing about underpayments there."
    )


def _no_error_found(plan: Plan) -> Caution | None:
    if plan.is_census:
        return None
    model = _lowest_plausible(plan)
    log_chance = plan.sampling.clean_chance(plan.partition, plan, model)
    if math.exp(log_chance) <= NO_ERROR_RISK:
        return None
    if log_chance > -1e-12:
        return Caution(
            "With no errors expected, the sample will find none and the size means little.",
            "Plan for the lowest error rate that would matter.",
        )
    enough = math.ceil(plan.size * math.log(NO_ERROR_RISK) / log_chance)
    cure = (
        f"at least {enough:,}"
        if enough < plan.claims.size
        else f"every {plan.claims.unit.singular}"
    )
    proviso = "" if any(plan.model.at_lowest().rates) else " if so low a rate would matter"
    return Caution(
        f"At {_setting(model)}, {percent(math.exp(log_chance), 0)} of samples of {plan.size:,} "
        "find no error at all.",
        f"Review {cure}{proviso}.",
    )


def _setting(known: ErrorModel) -> str:
    if any(known.rates[1:]):
        return f"error rates of {' and '.join(map(percent, known.rates))}"
    rate = percent(known.rates[0])
    return (
        f"{'an' if rate.startswith(('8', '11%', '11.', '18%', '18.')) else 'a'} {rate} error rate"
    )


def _classical_bound_fails(plan: Plan) -> Caution | None:
    if not BOUNDS[plan.bound].uses_standard_error:
        return None
    truths = spread_across(plan.model)
    misses = forecast_misses(plan, truths)
    if misses.max() <= EXCESS_MISSES * (1 - plan.confidence):
        return None
    return Caution(
        f"At {_setting(truths[misses.argmax()])}, the classical lower bound is likely to hold less "
        f"often than its {percent(plan.confidence)} confidence level says, and so to demand too "
        "much.",
        "" if plan.rule and (plan.rule.simple_random or plan.rule.stratified) else _SAFER,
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


def _too_small(plan: Plan) -> Caution | None:
    if plan.size >= NORMAL_SIZE or plan.is_census:
        return None
    return Caution(
        f"A sample of {plan.size} is too small for the normal approximation behind the margin.",
        f"Review at least {min(NORMAL_SIZE, plan.claims.size)}.",
    )


def _thin_ratio_strata(plan: Plan) -> Caution | None:
    if plan.estimator != "ratio" or len(plan.strata) == 1:
        return None
    thin = [
        stratum.size for stratum in plan.strata if stratum.size < min(THIN_STRATUM, stratum.claims)
    ]
    if not thin:
        return None
    return Caution(
        f"A separate ratio would rest on only {plan.claims.unit.counted(min(thin))} in a stratum, "
        "so it may be biased and its margin too narrow.",
        f"Sample at least {THIN_STRATUM} in each, or use fewer strata.",
    )


def _near_census(plan: Plan) -> Caution | None:
    if plan.size < NEAR_CENSUS * plan.claims.size:
        return None
    every = f"every {plan.claims.unit.singular}"
    census = f"or review {every} and avoid extrapolating."
    if not (plan.sampling.equal_chances or plan.sampling.takes_cap):
        return Caution(
            f"So many {plan.sampling.unit[1]} will fall on much of the frame.",
            f"Widen the margin, {census}",
        )
    if plan.is_census:
        return Caution(
            f"This is a census: {every} is reviewed, and there is nothing to extrapolate."
        )
    may_stratify = plan.sampling.equal_chances and not (plan.rule and plan.rule.simple_random)
    return Caution(
        f"This is {percent(plan.size / plan.claims.size, 0)} of the frame, near a census.",
        f"Widen the margin, add strata, {census}"
        if may_stratify
        else f"Widen the margin, {census}",
    )
