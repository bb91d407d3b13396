"""The points about the figure: how it was reached, how precise it is, and what an appeal does."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from auditwidgets.checking.recreating.conventions import (
    convention_of,
    estimators_for,
    is_rounded_from,
    levels,
    roundness,
    usual,
)
from auditwidgets.checking.recreating.figures import (
    FOUND,
    POINT_ESTIMATE,
    Convention,
    Figure,
    limit_words,
    work_out,
)
from auditwidgets.checking.recreating.fitting import Fit
from auditwidgets.checking.recreating.layouts import Layout
from auditwidgets.checking.results import (
    AGREES,
    DIFFERS,
    NOTED,
    UNCHECKED,
    Exhibit,
    Overturned,
    Point,
    Status,
)
from auditwidgets.checking.served.stated import USUAL_CONFIDENCE, Stated, checked_reversals
from auditwidgets.core.arrays import Floats
from auditwidgets.core.checks import AuditError
from auditwidgets.core.summary import counted, money, percent
from auditwidgets.tables.cells import find_ids
from auditwidgets.tables.choices import listed
from auditwidgets.tables.texts import as_cells

_WEIGHTIEST = 5
# Strata may be ignored where their sampling rates are within this factor of each other.
_SELF_WEIGHTING = 1.1


def level_faults(level: float, stated: Stated) -> Iterator[str]:
    """Where the limit that gives the demand is not the kind that the audit says it is."""
    confidence = stated.confidence
    if level < POINT_ESTIMATE:
        yield "An upper limit is above the true overpayment in nearly every sample."
    elif level == POINT_ESTIMATE and stated.demand_is == "lower_bound":
        yield "The audit calls it a lower bound, but nothing was taken off for sampling error."
    elif level > POINT_ESTIMATE and stated.demand_is == "estimate":
        yield "The audit calls it the point estimate, which is higher."
    elif level > POINT_ESTIMATE and confidence and level not in levels(confidence)[:2]:
        side = "less than" if level < confidence else "not"
        yield f"That is {side} the {percent(confidence)} confidence stated."


def is_unsupported(level: float, stated: Stated) -> bool:
    """With nothing stated, only a lower bound at the usual confidence or more is called sound."""
    if level == POINT_ESTIMATE:
        return stated.demand_is is None
    return stated.confidence is None and level < USUAL_CONFIDENCE


def estimate_remark(level: float) -> list[str]:
    """What a reader should know of a demand for the point estimate."""
    remark = (
        "A point estimate is above the true overpayment in about half of samples. A "
        "self-disclosure reports it, but CMS's manual asks for a lower bound."
    )
    return [remark] if level == POINT_ESTIMATE else []


def unmatched(
    demand: float | None, value: float, words: str, write: Callable[[float], str] = money
) -> str:
    """Say how far the demand is from the usual figure."""
    if demand is None:
        return f"This needs the figure demanded. The findings give {write(value)} as {words}."
    side = "more" if demand > value else "less, which favours the provider"
    return (
        f"No usual convention gives {write(demand)}. The findings give {write(value)} as {words}. "
        f"The audit's figure is {write(abs(demand - value))} {side}."
    )


def check_arithmetic(
    layout: Layout, fit: Fit, figure: Figure, stated: Stated, faults: Sequence[Point]
) -> Point:
    """`figure` is the one that gives the demand, or else the usual one."""
    how, demand = figure.convention, stated.demand
    details = [] if how.level == POINT_ESTIMATE else [figure.working]
    if demand is not None and fit.figure:
        said = [f"The demand of {money(demand, cents=True)} is {figure.words}."]
        if _zeroes_underpayments(layout, how):
            said.append("Underpayments were counted as zero.")
        wrong = list(_faults(layout, fit, how, stated))
        wanted = "" if wrong or fit.audit else _unproved(layout, figure, demand, stated)
        status = DIFFERS if wrong else UNCHECKED if wanted else AGREES
        sentence = " ".join([*said, *wrong])
        details += [*filter(None, [wanted]), *_remarks(layout, figure, demand)]
    else:
        status, sentence = _without_a_match(layout, figure, demand)
        if status == DIFFERS and faults and not fit.audits:
            return Point.following("arithmetic", faults, sentence)
    figures = {"estimate": figure.estimate, "standard_error": figure.standard_error}
    figures |= {"figure": figure.value, **vars(how)}
    exhibit = None if how.estimator == FOUND else _comparison(layout, how, stated.level)
    return Point("arithmetic", status, sentence, tuple(details), exhibit, figures)


def check_so_far(fit: Fit, stated: Stated) -> Point | None:
    """A workbook whose review is under way supports its demand so far, and no more."""
    if not (fit.audits and fit.audits[0].unreviewed) or stated.demand is None:
        return None
    audit, demand = fit.audits[0], money(stated.demand, cents=True)
    if is_rounded_from(audit.demand, stated.demand):
        return Point("arithmetic", AGREES, f"The demand of {demand} agrees. {audit.sentence}")
    return Point("arithmetic", DIFFERS, f"{audit.sentence} The audit's figure is {demand}.")


def _unproved(layout: Layout, figure: Figure, demand: float, stated: Stated) -> str:
    """Why a match is not yet agreement: nothing stated bears it out, or it may be chance."""
    how = figure.convention
    if how.estimator == FOUND:
        return ""
    if is_unsupported(how.level, stated):
        return (
            "Nothing that was stated says that this is the figure to demand, and it is not a lower "
            "bound at 90% or more. This needs what the audit calls it, and its confidence."
        )
    is_loose = roundness(demand) > 100 or (figure.is_rare and demand == round(demand))
    plain = work_out(layout, usual(layout, how.level)).value
    if is_loose and stated.estimator != how.estimator and demand > 1.002 * max(plain, 0) + 1:
        return (
            f"The usual method gives {money(plain)}, and a round figure may be near another by "
            "chance. This needs the estimator that the audit says it used."
        )
    return ""


def _zeroes_underpayments(layout: Layout, how: Convention) -> bool:
    return not how.nets and bool((layout.errors < 0).any())


def _without_a_match(layout: Layout, figure: Figure, demand: float | None) -> tuple[Status, str]:
    sample, sentence = layout.sample, unmatched(demand, figure.value, figure.words)
    if demand is None:
        return UNCHECKED, sentence
    if not (sample.design.equal_chances or sample.record) and demand < figure.estimate:
        return UNCHECKED, (
            "This needs the audit's own formula, as there are more bounds for a sample drawn by "
            f"the dollar than are tried here. {sentence}"
        )
    if layout.has_payments or not (lacking := layout.lacking):
        return DIFFERS, sentence
    return UNCHECKED, f"This needs {lacking}, to try a ratio estimator. {sentence}"


def _faults(layout: Layout, fit: Fit, how: Convention, stated: Stated) -> Iterator[str]:
    if fit.audits and not fit.audit:
        own = replace(
            work_out(layout, convention_of(fit.audits[0], layout)), value=fit.audits[0].demand
        )
        yield f"The workbook records another method, which gives {money(own.value)}: {own.words}."
    elif how.estimator != FOUND and not (fit.audit and stated.demand_is is None):
        yield from level_faults(how.level, stated)
    if stated.estimator and how.estimator != FOUND and stated.estimator not in how.estimator:
        yield f"The audit says that it used the {stated.estimator} estimator."
    if how.estimator == "pooled" and layout.weights.max() > _SELF_WEIGHTING * layout.weights.min():
        yield "The strata were sampled at different rates, so ignoring them is a bias."
    if layout.totals and (stated.demand or 0) > sum(layout.totals) + 1:
        yield f"It is more than the {money(sum(layout.totals))} that was paid."


def _remarks(layout: Layout, figure: Figure, demand: float) -> Iterator[str]:
    how = figure.convention
    if how.estimator == FOUND:
        return
    if abs(gap := demand - figure.value) >= 1:
        yield f"The gap of {money(abs(gap), cents=True)} is what rounding can give."
    if figure.is_rare and demand == round(demand):
        yield "Many conventions were tried and this one is rare, so confirm it with the auditor."
    if _zeroes_underpayments(layout, how):
        with suppress(AuditError):  # not every bound can net them
            value = work_out(layout, replace(how, nets=True)).value
            yield f"With underpayments netted, as CMS's manual asks, the figure is {money(value)}."
    if how.is_classical and not figure.standard_error and (layout.weights > 1).any():
        yield "The sample shows no variation, so the formula takes nothing off."
    yield from estimate_remark(how.level)


def _comparison(layout: Layout, how: Convention, confidence: float) -> Exhibit:
    def cell(kind: Convention) -> str:
        with suppress(AuditError):
            return money(work_out(layout, kind).value)
        return "none"

    kinds = {"Figure": how}
    if layout.sample.design.equal_chances:
        degrees = how.degrees if not how.bound else None if len(layout.names) > 1 else "strata"
        kinds = {
            name.title(): Convention(name, degrees=degrees, nets=how.nets, missing=how.missing)
            for name in estimators_for(layout)
        }
    rows = [
        [
            limit_words(level).removeprefix("the ").capitalize(),
            *(cell(replace(kind, level=level)) for kind in kinds.values()),
        ]
        for level in sorted(set(levels(confidence)[:3]))
    ]
    return Exhibit("What the findings give", ["Limit", *kinds], rows)


def check_precision(estimate: float, margin: float, confidence: float) -> Point:
    """The margin reached, which the audit is not held to."""
    share = margin / abs(estimate) if estimate else None
    sentence = (
        f"The overpayment is estimated at {money(estimate)}, within ±{money(margin)}"
        f"{'' if share is None else f' ({percent(share)} of itself)'} at two-sided "
        f"{percent(confidence)} confidence."
    )
    wide = (
        "That is wider than the 25% that OIG's integrity agreements aim for. Where a lower bound "
        "is demanded, a wide margin lowers the demand."
    )
    details = [wide] if share is not None and share > 0.25 else []
    figures = {"precision": margin, "relative_precision": share}
    return Point("precision", NOTED, sentence, tuple(details), figures=figures)


def revised(layout: Layout, overturned: Overturned) -> Floats:
    """The errors after an appeal. Claims are named by id, or by row if they have none."""
    names = layout.sample.ids or [str(row) for row in layout.sample.rows]
    typed, known = checked_reversals(overturned), list(dict.fromkeys(names))
    asked = list(typed) if layout.sample.ids else [re.sub("(?i)^row ", "", name) for name in typed]
    places = find_ids(as_cells(asked), as_cells(known))
    changes = {known[at]: value for at, value in zip(places, typed.values(), strict=True)}
    if unknown := [name for name, at in zip(typed, places, strict=True) if at < 0]:
        raise AuditError(f"The sample has no claim {listed(unknown, 'or')}. Check the ids.")
    errors = layout.errors.copy()
    for name, value in changes.items():
        errors[np.array(names) == name] = value
    if (excess := (errors != layout.errors) & (errors > layout.paid)).any():
        raise AuditError(
            f"The new overpayment of {layout.sample.named(excess)} exceeds its payment."
        )
    return errors


def check_appeal(layout: Layout, figure: Figure, overturned: Overturned) -> Point:
    """The figure with the chosen claims reversed, and the findings that weigh most on it."""
    how, errors, sample = figure.convention, revised(layout, overturned), layout.sample
    rows = []
    for at in np.argsort(-layout.weights * layout.errors, kind="stable")[:_WEIGHTIEST]:
        if layout.errors[at] > 0:
            alone = work_out(layout, how, np.where(np.arange(sample.size) == at, 0, layout.errors))
            rows.append(
                [sample.names[at], money(layout.errors[at], cents=True), money(alone.value)]
            )
    header = ["Claim", "Overpayment", "Figure if it alone is reversed"]
    exhibit = Exhibit("The findings that weigh most", header, rows) if rows else None
    before, after = figure.value, work_out(layout, how, errors).value
    changed = errors != layout.errors
    details = [
        f"{sample.names[at]}: from {money(layout.errors[at], cents=True)} to "
        f"{money(errors[at], cents=True)}."
        for at in np.flatnonzero(changed)
    ]
    write = partial(money, cents=how.estimator == FOUND)
    outcome = ", which supports no extrapolated demand" if after <= 0 else ""
    if not changed.any():
        sentence = f"No finding is reversed, so the figure stays at {write(before)}."
    else:
        sentence = (
            f"With {counted(int(changed.sum()), 'finding')} revised "
            f"({layout.sample.named(changed)}), the figure goes from {write(before)} to "
            f"{write(after)}{outcome}."
        )
    if after > before and (errors <= layout.errors).all():
        details.append("It rises because the standard error falls by more than the estimate does.")
    return Point("appeal", NOTED, sentence, tuple(details), exhibit, {"figure": after})
