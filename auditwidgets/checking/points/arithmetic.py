"""The points about the figure: how it was reached, how precise it is, and what an appeal does."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from auditwidgets.checking.recreating.conventions import levels, usual
from auditwidgets.checking.recreating.figures import (
    POINT_ESTIMATE,
    Convention,
    Figure,
    limit_words,
    work_out,
)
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
from auditwidgets.checking.served.stated import Stated, checked_reversals
from auditwidgets.core.arrays import Floats
from auditwidgets.core.checks import AuditError
from auditwidgets.core.summary import counted, money, percent
from auditwidgets.tables.choices import listed

_WEIGHTIEST = 5
# Strata may be ignored where their sampling rates are within this factor of each other.
_SELF_WEIGHTING = 1.1


def level_faults(level: float, confidence: float, demand_is: str | None) -> Iterator[str]:
    """Where the limit that gives the demand is not the kind that the audit says it is."""
    if level < POINT_ESTIMATE:
        yield "An upper limit is above the true overpayment in nearly every sample."
    elif level == POINT_ESTIMATE and demand_is == "lower_bound":
        yield "The audit calls it a lower bound, but nothing was taken off for sampling error."
    elif level > POINT_ESTIMATE and demand_is == "estimate":
        yield "The audit calls it the point estimate, which is higher."
    elif POINT_ESTIMATE < level < confidence:
        yield f"That is less than the {percent(confidence)} confidence stated."


def estimate_remark(level: float) -> list[str]:
    """What a reader should know of a demand for the point estimate."""
    return [
        "A point estimate is above the true overpayment in about half of samples. A "
        "self-disclosure reports it, but CMS's manual asks for a lower bound."
    ] * (level == POINT_ESTIMATE)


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


def check_arithmetic(layout: Layout, figure: Figure, stated: Stated, *, matched: bool) -> Point:
    """`figure` gives the demand if `matched`, and is otherwise the usual one."""
    how, demand = figure.convention, stated.demand
    figures = {"estimate": figure.estimate, "standard_error": figure.standard_error}
    figures |= {"figure": figure.value, **vars(how)}
    details = [figure.working] * (how.level != POINT_ESTIMATE)
    if demand is not None and matched:
        faults = list(_faults(layout, how, stated))
        is_whole = (layout.weights == 1).all() and abs(figure.value - figure.estimate) < 0.01
        words = "the total found, as every claim was reviewed" if is_whole else figure.words
        said = f"The demand of {money(demand, cents=True)} is {words}."
        said += " Underpayments were counted as zero." * _zeroes_underpayments(layout, how)
        status, sentence = DIFFERS if faults else AGREES, " ".join([said, *faults])
        details += _remarks(layout, figure, demand)
    else:
        status, sentence = _without_a_match(layout, figure, demand)
    exhibit = _comparison(layout, how, stated.confidence)
    return Point("arithmetic", status, sentence, tuple(details), exhibit, figures)


def _zeroes_underpayments(layout: Layout, how: Convention) -> bool:
    return not how.nets and bool((layout.errors < 0).any())


def _without_a_match(layout: Layout, figure: Figure, demand: float | None) -> tuple[Status, str]:
    sample, sentence = layout.sample, unmatched(demand, figure.value, figure.words)
    if demand is None:
        return UNCHECKED, sentence
    if demand > 0 and abs(demand - layout.errors.sum()) < 1:
        return AGREES, (
            f"The demand of {money(demand, cents=True)} is the overpayment found in the sample, "
            "with nothing extrapolated."
        )
    if not (sample.design.equal_chances or sample.record) and demand < figure.estimate:
        return UNCHECKED, (
            "This needs the audit's own formula, as there are more bounds for a sample drawn by "
            f"the dollar than are tried here. {sentence}"
        )
    if layout.has_payments or not (lacking := layout.lacking):
        return DIFFERS, sentence
    return UNCHECKED, f"This needs {lacking}, to try a ratio estimator. {sentence}"


def _faults(layout: Layout, how: Convention, stated: Stated) -> Iterator[str]:
    yield from level_faults(how.level, stated.confidence, stated.demand_is)
    if how.estimator == "pooled" and layout.weights.max() > _SELF_WEIGHTING * layout.weights.min():
        yield "The strata were sampled at different rates, so ignoring them is a bias."
    if layout.totals and (stated.demand or 0) > sum(layout.totals) + 1:
        yield f"It is more than the {money(sum(layout.totals))} that was paid."


def _remarks(layout: Layout, figure: Figure, demand: float) -> Iterator[str]:
    how, record = figure.convention, layout.sample.record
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
    if record and how.level > POINT_ESTIMATE:
        planned = usual(layout, how.level)
        if (how.bound, how.estimator) != (planned.bound, planned.estimator):
            yield "The workbook's plan has another method. Ask why it was changed."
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
            for name in ["expansion", *["ratio"] * layout.has_payments]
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
    details = [
        "That is wider than the 25% that OIG's integrity agreements aim for. Where a lower bound "
        "is demanded, a wide margin lowers the demand."
    ] * (share is not None and share > 0.25)
    figures = {"precision": margin, "relative_precision": share}
    return Point("precision", NOTED, sentence, tuple(details), figures=figures)


def revised(layout: Layout, overturned: Overturned) -> Floats:
    """The errors after an appeal. Claims are named by id, or by row if they have none."""
    names = layout.sample.ids or [str(row) for row in layout.sample.rows]
    changes = checked_reversals(overturned)
    if unknown := [name for name in changes if name not in names]:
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
            name = sample.ids[at] if sample.ids else f"Row {sample.rows[at]}"
            rows.append([name, money(layout.errors[at], cents=True), money(alone.value)])
    header = ["Claim", "Overpayment", "Figure if it alone is reversed"]
    exhibit = Exhibit("The findings that weigh most", header, rows) if rows else None
    before, after = figure.value, work_out(layout, how, errors).value
    changed, details = errors != layout.errors, []
    if not changed.any():
        sentence = f"No finding is reversed, so the figure stays at {money(before)}."
    else:
        sentence = (
            f"With {counted(int(changed.sum()), 'finding')} revised "
            f"({layout.sample.named(changed)}), the figure goes from {money(before)} to "
            f"{money(after)}{', which supports no extrapolated demand' * (after <= 0)}."
        )
    if after > before and (errors <= layout.errors).all():
        details.append("It rises because the standard error falls by more than the estimate does.")
    return Point("appeal", NOTED, sentence, tuple(details), exhibit, {"figure": after})
