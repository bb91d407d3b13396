"""The points about the figure: how it was reached, and how precise it is."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from auditwidgets.checking.judging import Flaw, judged
from auditwidgets.checking.recreating.conventions import (
    convention_of,
    gives,
    ratstats_degrees,
    roundness,
    usual,
)
from auditwidgets.checking.recreating.figures import (
    Convention,
    Figure,
    limit_name,
    unseen_doubt,
    work_out,
)
from auditwidgets.checking.recreating.fitting import Fit
from auditwidgets.checking.recreating.layouts import Layout
from auditwidgets.checking.results import AGREES, DIFFERS, NOTED, UNCHECKED, Exhibit, Point
from auditwidgets.checking.served.stated import POINT_ESTIMATE, USUAL_CONFIDENCE, Stated
from auditwidgets.core.checks import AuditError
from auditwidgets.core.frame import ESTIMATORS
from auditwidgets.core.messages import fact_of
from auditwidgets.core.summary import money, percent, to_the_cent

# Strata may be ignored where their sampling rates are within this factor of each other.
_SELF_WEIGHTING = 1.1
ON_AN_ESTIMATE = (
    "A point estimate is above the true overpayment in about half of samples. A self-disclosure "
    "reports it, but CMS's manual asks for a lower bound."
)


def level_faults(level: float, stated: Stated) -> Iterator[str]:
    """Where the limit that gives the demand is not the kind that the audit says it is."""
    confidence = stated.confidence
    if level < POINT_ESTIMATE:
        yield "An upper limit is above the true overpayment in nearly every sample."
    elif level == POINT_ESTIMATE and stated.demand_is == "lower_bound":
        yield "The audit calls it a lower bound, but nothing was taken off for sampling error."
    elif level > POINT_ESTIMATE and stated.demand_is == "estimate":
        yield "The audit calls it the point estimate, which is higher."
    elif confidence and level not in stated.levels:
        side = "less than" if level < confidence else "not"
        yield f"That is {side} the {percent(confidence)} confidence stated."


def level_doubts(level: float, stated: Stated) -> Iterator[str]:
    """With nothing stated, only a lower bound at the usual confidence or more is called sound."""
    is_stated = stated.demand_is if level == POINT_ESTIMATE else stated.confidence
    if level < USUAL_CONFIDENCE and not is_stated:
        yield (
            "Nothing that was stated says that this is the figure to demand, and it is not a lower "
            "bound at 90% or more. This needs what the audit calls it, and its confidence."
        )


def matched(point: Point, subject: str, method: str, faults: list[str], doubts: list[str]) -> Point:
    """A method gives the figure. That is agreement only if nothing speaks against it."""
    if doubts and not faults:
        sentence = f"{subject} matches {method}."
        return replace(point, sentence=sentence, details=(*doubts, *point.details))
    sentence = " ".join([f"{subject} is {method}.", *faults])
    return replace(point, status=DIFFERS if faults else AGREES, sentence=sentence)


def unmatched(demand: float | None, value: float, words: str, write: Callable[[float], str]) -> str:
    """Say how far the demand is from the usual figure."""
    usually = f"The findings give {write(value)} as {words}."
    if demand is None:
        return f"This needs the figure demanded. {usually}"
    side = "more" if demand > value else "less, which favours the provider"
    gap = f"The audit's figure is {write(abs(demand - value))} {side}."
    return f"No usual convention gives {write(demand)}. {usually} {gap}"


def check_arithmetic(fit: Fit, earlier: Sequence[Point]) -> Point:
    """Whether the method that was stated gives the demand."""
    layout, demand = fit.layout, fit.layout.stated.demand
    if demand is not None and fit.audits and (audit := fit.audits[0]).unreviewed:
        # A review under way supports its demand so far, and no more.
        said = f"The audit's figure is {to_the_cent(demand)}. {audit.sentence}"
        faults = list(level_faults(convention_of(audit).level, layout.stated))
        status = AGREES if gives(audit.demand, demand) and not faults else DIFFERS
        return Point("arithmetic", status, " ".join([said, *faults]))
    figure, how = fit.figure, fit.figure.convention
    figures = {"estimate": figure.estimate, "standard_error": figure.standard_error}
    figures |= {"figure": figure.value, **vars(how)}
    details = () if how.level == POINT_ESTIMATE else (figure.working,)
    exhibit = _comparison(layout, how) if figure.is_projected else None
    point = Point("arithmetic", UNCHECKED, "", details, exhibit, figures)
    if demand is None or not fit.match:
        said = unmatched(demand, figure.value, figure.words, money)
        if demand is None:
            return replace(point, sentence=said)
        if wanted := _could_yet_match(layout, figure, demand):
            return replace(point, sentence=f"This needs {wanted}. {said}")
        causes = [] if fit.audits else _could_explain(fit, demand, earlier)
        return judged(point, [Flaw(said, symptom_of=causes)], earlier)
    method = figure.words
    if not how.nets and (layout.errors < 0).any():
        method += ". Underpayments were counted as zero"
    point = replace(point, details=(*details, *_remarks(layout, figure, demand)))
    doubts = list(_doubts(layout, figure, demand)) if figure.is_projected and not fit.audit else []
    subject = f"The demand of {to_the_cent(demand)}"
    return matched(point, subject, method, list(_faults(fit, demand)), doubts)


def _could_yet_match(layout: Layout, figure: Figure, demand: float) -> str:
    """The input with which a demand that nothing here gives might still be re-created."""
    is_bound = figure.convention.level > POINT_ESTIMATE and demand < figure.estimate
    if is_bound and layout.sample.by_dollars and not layout.sample.record:
        return (
            "the audit's own formula, as there are more bounds for a sample drawn by the dollar "
            "than are tried here"
        )
    if not layout.has_payments and layout.lacking:
        return f"{layout.lacking}, to try a ratio estimator"
    return ""


def _could_explain(fit: Fit, demand: float, earlier: Sequence[Point]) -> list[str]:
    """The points whose faults could move a figure to the demand, by its estimate and its margin."""
    if all(point.status != DIFFERS for point in earlier):
        return []
    layout, how, stated = fit.layout, fit.figure.convention, fit.layout.stated
    names = ESTIMATORS if layout.has_payments and not stated.estimator else [how.estimator]
    kinds = [replace(how, estimator=x, level=y) for x in names for y in stated.claimed_levels[:2]]
    named = {name for point in earlier if point.key != "seeds" for name in point.ids}
    sampled = np.fmax(layout.paid, layout.errors)[np.isin(layout.sample.names, list(named))]
    # A claim that is counted wrongly, but was not sampled, stands for its stratum's mean error.
    mean = (np.bincount(layout.strata, layout.errors) / np.bincount(layout.strata).clip(1)).max()
    reach = roundness(demand) + 2 * layout.weights.max() * sampled.sum()
    # For a ratio it is the payment that counts, and that may be well above the mean.
    reach += (len(named) + abs(layout.overstated_by)) * mean * (2 if "ratio" in names else 1)
    if min(abs(demand - work_out(layout, kind).value) for kind in kinds) <= reach:
        return ["frame", "membership", "amounts", "strata"]
    return ["strata"] if len(layout.labels) > 1 and not layout.label_numbers else []


def _faults(fit: Fit, demand: float) -> Iterator[str]:
    layout, stated, how = fit.layout, fit.layout.stated, fit.figure.convention
    if fit.audits and not fit.audit:
        own = fit.recorded(fit.audits[0])
        yield f"The workbook records another method, which gives {money(own.value)}: {own.words}."
    elif fit.figure.is_projected:
        yield from level_faults(how.level, stated)
    if stated.estimator and fit.figure.is_projected and stated.estimator not in how.estimator:
        yield f"The audit says that it used the {stated.estimator} estimator."
    if how.estimator == "pooled" and layout.weights.max() > _SELF_WEIGHTING * layout.weights.min():
        yield "The strata were sampled at different rates, so ignoring them is a bias."
    if layout.totals and demand > sum(layout.totals) + 1:
        yield f"It is more than the {money(sum(layout.totals))} that was paid."


def _doubts(layout: Layout, figure: Figure, demand: float) -> Iterator[str]:
    """Why a match is not yet agreement: nothing stated bears it out, or it may be chance."""
    how, stated = figure.convention, layout.stated
    yield from level_doubts(how.level, stated)
    is_loose = roundness(demand) > 100 or (figure.is_rare and demand == round(demand))
    plain = _lower_as_usual(layout, figure)
    if is_loose and stated.estimator != how.estimator and plain:
        yield (
            f"The usual method gives {money(plain.value)}, and a round figure may be near another "
            "by chance. This needs the estimator that the audit says it used."
        )


def _lower_as_usual(layout: Layout, figure: Figure) -> Figure | None:
    """The usual method's figure at the same level, if the demand is well above it."""
    demand = layout.stated.demand or 0
    with suppress(AuditError):  # a bound may refuse these findings
        plain = work_out(layout, usual(layout, figure.convention.level))
        return plain if demand > 1.002 * max(plain.value, 0) + 1 else None
    return None


def _remarks(layout: Layout, figure: Figure, demand: float) -> Iterator[str]:
    how = figure.convention
    if abs(gap := demand - max(figure.value, 0)) >= 1:
        yield f"The gap of {to_the_cent(abs(gap))} is what rounding can give."
    if not figure.is_projected:
        return
    if figure.is_rare and demand == round(demand):
        yield "Many conventions were tried and this one is rare, so confirm it with the auditor."
    if not how.nets and (layout.errors < 0).any():
        with suppress(AuditError):  # not every bound can net them
            value = work_out(layout, replace(how, nets=True)).value
            yield f"With underpayments netted, as CMS's manual asks, the figure is {money(value)}."
    if how.level == POINT_ESTIMATE:
        yield ON_AN_ESTIMATE


def _comparison(layout: Layout, how: Convention) -> Exhibit:
    def cell(kind: Convention, level: float) -> str:
        with suppress(AuditError):
            return money(work_out(layout, replace(kind, level=level)).value)
        return "none"

    kinds = {"Figure": how}
    if not layout.sample.by_dollars:
        degrees = ratstats_degrees(layout) if how.bound else how.degrees
        bound = how.bound if how.is_classical else None
        plain = Convention(degrees=degrees, nets=how.nets, missing=how.missing, bound=bound)
        kinds = {
            name.title(): replace(plain, estimator=name)
            for name in (["expansion", "ratio"] if layout.has_payments else ["expansion"])
        }
    rows = [
        [limit_name(level).capitalize(), *(cell(kind, level) for kind in kinds.values())]
        for level in sorted(set(layout.stated.levels))
    ]
    return Exhibit("What the findings give", ["Limit", *kinds], rows)


def check_precision(fit: Fit) -> Point:
    """The margin reached, which the audit is not held to."""
    figure, level = fit.figure, fit.layout.stated.level
    if not figure.is_projected:
        return Point("precision", NOTED, "Nothing is extrapolated, so there is no margin.")
    margin = figure.critical((1 + level) / 2) * figure.standard_error
    point = precision_point(figure.estimate, margin, level)
    unseen = "The true margin may be wider, as the sample may have missed correct claims."
    if unseen_doubt(fit.layout, fit.figure):
        return replace(point, sentence=f"{point.sentence} {unseen}")
    return point


def precision_point(estimate: float, margin: float, confidence: float) -> Point:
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
    details = (wide,) if share is not None and share > 0.25 else ()
    figures = {"precision": margin, "relative_precision": share}
    return Point("precision", NOTED, sentence, details, figures=figures)


def reservations(fit: Fit) -> Iterator[str]:
    """What a reader of the verdict must know, even if everything was re-created."""
    if fit.audit:
        yield from map(fact_of, fit.audit.evidence.cautions)
    elif fit.match:
        yield from _departures(fit.layout, fit.match)
    if fit.layout.frame:
        yield from fit.layout.frame.reservations
    if fit.layout.sample.is_superseded:
        yield "An appeal in the workbook has since revised the findings."
    if fit.match and POINT_ESTIMATE < (level := fit.match.convention.level) < USUAL_CONFIDENCE:
        yield f"Its bound has only {percent(level)} confidence, where 90% or more is usual."


def _departures(layout: Layout, figure: Figure) -> Iterator[str]:
    plain = _lower_as_usual(layout, figure)
    if not figure.convention.nets and (layout.errors < 0).any():
        yield "It counts underpayments as zero."
    elif plain:
        yield "Its method is not the usual one."
    if plain:
        yield f"The usual method gives {money(plain.value)}, as {plain.words}."
