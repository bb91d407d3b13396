"""The ways that auditors turn findings into a demand, and which of them gives the figure."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import product

from auditwidgets.checking.recreating.figures import POINT_ESTIMATE, Convention, Figure, work_out
from auditwidgets.checking.recreating.layouts import Layout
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


def _ratstats(layout: Layout, level: float) -> Convention:
    return Convention(level=level, degrees=None if len(layout.names) > 1 else "strata")


def _treated(layout: Layout, how: Convention) -> list[Convention]:
    """A convention, under each treatment of the underpayments and missing records that it has."""
    sample = layout.sample
    netting = [how.nets, not how.nets] if (layout.errors < 0).any() else [how.nets]
    missing = ["error", *["correct"] * bool(sample.missing.any())]
    missing += ["spare"] * (sample.spared is not None)
    return [replace(how, nets=nets, missing=each) for each, nets in product(missing, netting)]


def common(layout: Layout, confidence: float) -> Iterator[Convention]:
    """What RAT-STATS, the textbooks and this program give."""
    design, first, fitting = layout.sample.design, usual(layout, confidence), levels(confidence)[:3]
    for level in fitting if first.bound else ():
        yield from _treated(layout, replace(first, level=level))
    if design.equal_chances:
        yield from _classical(layout, confidence, ["expansion", *["ratio"] * layout.has_payments])
    for key, level in product(design.bounds, fitting[:2]):
        bound = Convention(level=level, bound=key)
        if design.equal_chances:
            estimators = ESTIMATORS if BOUNDS[key].uses_standard_error else ["expansion"]
            kinds = [replace(bound, estimator=name) for name in estimators]
        else:
            caps = [first.cap] if layout.sample.record else [0.0, _USUAL_CAP]
            kinds = [replace(bound, cap=c, textbook=t) for c, t in product(caps, (False, True))]
        for kind in kinds:
            yield from _treated(layout, kind)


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

    plain = classical("expansion", *["ratio"] * layout.has_payments)
    others = ["scaled_ratio", "audited", *["combined_ratio"] * stratified] * layout.has_payments
    yield from classical(*others, *["pooled"] * stratified)
    yield from (replace(each, corrects=False) for each in plain)
    for degrees in ("sample", "Satterthwaite", "each") * stratified:
        yield from (replace(each, degrees=degrees) for each in plain if each.degrees)
    for decimals, rounds_means in product((None, 3, 2), (False, True)):
        if decimals or rounds_means:
            rounded = classical("expansion")
            yield from (replace(x, decimals=decimals, rounds_means=rounds_means) for x in rounded)


def matching(layout: Layout, demand: float, confidence: float) -> Figure | None:
    """The first convention that gives the demand, as closely as the demand is written."""
    # A whole number of dollars says nothing of the cents.
    tolerance, figures = 1 if demand == round(demand) else 0.011, []
    for kind in (common, rare):
        for how in dict.fromkeys(kind(layout, confidence)):
            with suppress(AuditError):  # a bound may refuse these findings
                figure = replace(work_out(layout, how), is_rare=kind is rare)
                if abs(max(figure.value, 0 if demand == 0 else -math.inf) - demand) < tolerance:
                    return figure
                figures.append(figure)
    # A letter may round each stratum to the dollar, or the total down to tens or hundreds.
    step = max(x for x in (1, 10, 100, 1000) if x == 1 or (demand % x == 0 and 100 * x <= demand))
    slack = max(1, len(layout.names) / 2)
    near = (
        figure
        for figure in figures
        if not figure.is_rare
        and figure.convention.level in levels(confidence)[:3]
        and -max(step / 2, slack) < figure.value - demand < max(step, slack)
    )
    return next(near, None)
