"""The ways that auditors turn findings into a demand, and which of them gives the figure."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import product

from auditwidgets.audit import Audit
from auditwidgets.checking.recreating.figures import (
    FOUND,
    POINT_ESTIMATE,
    Convention,
    Figure,
    work_out,
)
from auditwidgets.checking.recreating.layouts import Layout
from auditwidgets.checking.served.stated import Stated
from auditwidgets.core.bounds import BOUNDS
from auditwidgets.core.checks import AuditError
from auditwidgets.core.frame import ESTIMATORS

# The cap on underpayments that `recommend` sets, under a rule that nets them.
_USUAL_CAP = 0.25


def levels(confidence: float) -> list[float]:
    """The one-sided levels to try: the three that fit the stated confidence come first."""
    fitting = [confidence, round((1 + confidence) / 2, 10), POINT_ESTIMATE]
    return list(dict.fromkeys([*fitting, 0.9, 0.95, 0.975, 0.8, 0.1, 0.05]))


def usual(layout: Layout, confidence: float) -> Convention:
    """The method on record. Without one, RAT-STATS's: t for one stratum, and z for several."""
    sample = layout.sample
    if record := sample.record:
        plan, rule = record.plan, record.rule
        return Convention(
            estimator=record.method[0],
            level=confidence,
            bound=plan.bound,
            cap=plan.underpayment_cap,
            textbook=bool(rule and rule.textbook),
            nets=BOUNDS[plan.bound].nets_underpayments
            and not (rule and rule.underpayments == "zero"),
        )
    if not sample.design.equal_chances:
        return Convention(level=confidence, bound=sample.design.default_bound)
    return _ratstats(layout, confidence)


def estimators_for(layout: Layout) -> list[str]:
    return ["expansion", "ratio"] if layout.has_payments else ["expansion"]


def _ratstats(layout: Layout, level: float) -> Convention:
    return Convention(level=level, degrees=None if len(layout.names) > 1 else "strata")


def _treated(layout: Layout, how: Convention) -> list[Convention]:
    """A convention, under each treatment of the underpayments and missing records that it has."""
    sample = layout.sample
    netting = [how.nets, not how.nets] if (layout.errors < 0).any() else [how.nets]
    missing = ["error", "correct"] if sample.missing.any() else ["error"]
    if sample.spared is not None:
        missing.append("spare")
    return [replace(how, nets=nets, missing=each) for each, nets in product(missing, netting)]


def common(layout: Layout, confidence: float) -> Iterator[Convention]:
    """What RAT-STATS, the textbooks and this program give."""
    design, first, fitting = layout.sample.design, usual(layout, confidence), levels(confidence)[:3]
    if (layout.weights == 1).all():
        yield from _treated(layout, Convention(FOUND, POINT_ESTIMATE))
    for level in fitting if first.bound else ():
        yield from _treated(layout, replace(first, level=level))
    if design.equal_chances:
        yield from _classical(layout, confidence, estimators_for(layout))
    bounds = dict.fromkeys([*design.bounds, *(["stringer"] if design.takes_cap else [])])
    for key, level in product(bounds, levels(confidence) if layout.sample.record else fitting[:2]):
        bound = Convention(level=level, bound=key)
        if design.equal_chances:
            estimators = ESTIMATORS if BOUNDS[key].uses_standard_error else ["expansion"]
            kinds = [replace(bound, estimator=name) for name in estimators]
        else:
            caps = [first.cap] if layout.sample.record else [0.0, _USUAL_CAP]
            kinds = [replace(bound, cap=c, textbook=t) for c, t in product(caps, (False, True))]
        for kind in kinds if level > POINT_ESTIMATE else ():
            yield from _treated(layout, kind)
    yield from _treated(layout, Convention(FOUND, POINT_ESTIMATE))


def _classical(layout: Layout, confidence: float, estimators: list[str]) -> list[Convention]:
    first = _ratstats(layout, confidence).degrees
    return [
        each
        for name, level, degrees in product(
            estimators, levels(confidence), [first, None if first else "strata"]
        )
        for each in _treated(layout, Convention(name, level, degrees))
    ]


def rare(layout: Layout, confidence: float) -> Iterator[Convention]:
    """Those that depart from a common one in one way, at a level that fits the confidence."""
    if not layout.sample.design.equal_chances:
        return
    stratified, fitting = len(layout.names) > 1, levels(confidence)[:3]

    def classical(*estimators: str) -> list[Convention]:
        found = _classical(layout, confidence, list(estimators))
        return [each for each in found if each.level in fitting]

    plain = classical(*estimators_for(layout))
    if layout.has_payments:
        yield from classical("scaled_ratio", "audited")
    if stratified:
        yield from classical(*(["combined_ratio"] if layout.has_payments else []), "pooled")
    yield from (replace(each, corrects=False) for each in plain)
    for degrees in ("sample", "Satterthwaite", "each") if stratified else ():
        yield from (replace(each, degrees=degrees) for each in plain if each.degrees)
    for decimals, rounds_means in product((None, 3, 2), (False, True)):
        if decimals or rounds_means:
            rounded = classical("expansion")
            yield from (replace(x, decimals=decimals, rounds_means=rounds_means) for x in rounded)


def is_rounded_from(value: float, demand: float, strata: int = 1) -> bool:
    """A letter may round each stratum to the dollar, or the total down, but never up."""
    if demand != round(demand):
        return abs(value - demand) < 0.011
    slack = max(1, strata / 2)
    return (
        -slack < (max(value, 0) if demand == 0 else value) - demand < max(roundness(demand), slack)
    )


def roundness(demand: float) -> int:
    return max(x for x in (1, 10, 100, 1000) if x == 1 or (demand % x == 0 and 10 * x <= demand))


def matching(layout: Layout, demand: float, stated: Stated) -> Figure | None:
    """The first convention that gives the demand, as closely as the demand is written."""
    # A whole number of dollars says nothing of the cents.
    tolerance, is_round = 1 if demand == round(demand) else 0.011, roundness(demand) > 1
    floor = 0 if demand == 0 else -math.inf
    exact, near = [], []
    for kind in (common,) if is_round else (common, rare):
        for how in dict.fromkeys(kind(layout, stated.level)):
            with suppress(AuditError):  # a bound may refuse these findings
                figure = replace(work_out(layout, how), is_rare=kind is rare)
                fits = kind is common and _fits(how, stated)
                if abs(max(figure.value, floor) - demand) < tolerance:
                    if fits or not is_round:
                        return figure
                    exact.append(figure)
                elif fits and is_rounded_from(figure.value, demand, len(layout.names)):
                    near.append(figure)
    # A round figure meets some convention by chance, so what was stated comes first.
    near.sort(key=lambda figure: figure.convention.estimator != (stated.estimator or "expansion"))
    return next(iter(near + exact), None)


def _fits(how: Convention, stated: Stated) -> bool:
    fitting = [POINT_ESTIMATE] if stated.demand_is == "estimate" else levels(stated.level)[:3]
    return how.level in fitting and (stated.estimator or "") in how.estimator


def convention_of(audit: Audit, layout: Layout) -> Convention:
    """The convention by which one of our own audits reached its demand."""
    result = audit.appraisal
    how = replace(
        usual(layout, result.confidence),
        bound=result.bound,
        missing=audit.missing or "error",
        nets=audit.underpayments != "zero" and BOUNDS[result.bound].nets_underpayments,
    )
    if audit.is_census or audit.report == "net_error_rate":
        return replace(how, estimator=FOUND, level=POINT_ESTIMATE)
    return replace(
        how, level=POINT_ESTIMATE if audit.report == "estimate" else audit.evidence.level
    )
