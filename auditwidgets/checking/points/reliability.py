"""How often the audit's bound holds, and what a guaranteed one gives."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import ndtr, stdtr

from auditwidgets.checking.recreating.figures import (
    FOUND,
    POINT_ESTIMATE,
    Convention,
    Figure,
    treated,
    work_out,
)
from auditwidgets.checking.recreating.fitting import Fit
from auditwidgets.checking.recreating.layouts import Layout
from auditwidgets.checking.results import AGREES, DIFFERS, NOTED, UNCHECKED, Point
from auditwidgets.checking.served.stated import Stated
from auditwidgets.core.advice.coverage import coverage_at_rate_found
from auditwidgets.core.advice.plan import plan
from auditwidgets.core.advice.stress import stress_test
from auditwidgets.core.arrays import Ints
from auditwidgets.core.bounds import BOUNDS
from auditwidgets.core.checks import AuditError
from auditwidgets.core.frame import Estimator, Population
from auditwidgets.core.guarantee import Evidence
from auditwidgets.core.models import AllOrNothing
from auditwidgets.core.plans import Plan
from auditwidgets.core.progress import Progress, stage
from auditwidgets.core.requests import MAX_STRATA
from auditwidgets.core.strata.categories import MAX_CATEGORIES
from auditwidgets.core.summary import money, percent

_NOTHING_EXTRAPOLATED = "Nothing is extrapolated, so there is no bound to test."


def evidence_of(fit: Fit, figure: Figure, stated: Stated) -> Evidence:
    """What the served files show, for the one list of conditions."""
    if fit.audit:
        return replace(fit.audit.evidence, is_verified=fit.layout.frame is not None)
    how, record = figure.convention, fit.layout.sample.record
    unrecorded = Evidence(
        stage="draw",
        bound="classical",
        confidence=stated.level,
        is_recorded=False,
        generator=stated.generator,
        at_fixed_interval=stated.start is not None,
    )
    return replace(
        record.evidence if record else unrecorded,
        stage="review",
        bound=how.bound or "classical",
        confidence=stated.level,
        report="lower_bound" if how.level > POINT_ESTIMATE else "estimate",
        unverifiable="The demand is not the one that the record gives." if record else "",
    )


def simulated(
    layout: Layout, figure: Figure, evidence: Evidence, progress: Progress | None
) -> list[Point]:
    """The two points that take seconds. Without `progress`, they are left out."""
    keys, confidence = ("coverage", "stress"), evidence.confidence
    if figure.convention.estimator == FOUND:
        return [Point(key, AGREES, _NOTHING_EXTRAPOLATED) for key in keys]
    lacking = lacking_for_simulation(layout)
    if not lacking and len(layout.names) > MAX_CATEGORIES:
        lacking = f"a design of at most {MAX_CATEGORIES} strata"
    if lacking or progress is None:
        reason = lacking or "the simulations, which were turned off"
        return [Point.lacking(key, reason) for key in keys]
    try:
        design = same_design(layout, figure, confidence)
        return [
            check_coverage(layout, design, figure, evidence, stage(progress, 0, 0.2)),
            check_stress(design, stage(progress, 0.2, 1)),
        ]
    except AuditError as refusal:
        return [_refused(key, refusal) for key in keys]


def _refused(key: str, refusal: AuditError) -> Point:
    return Point(key, UNCHECKED, "This cannot be worked out for these files.", (str(refusal),))


class _AuditedFrame(Population):
    """The audit's frame, with its strata as a column. Negative claims count as paid nothing."""

    def __init__(self, layout: Layout) -> None:
        assert layout.frame is not None
        super().__init__(layout.frame.amounts.clip(0))
        self._layout = layout

    def categories(self, column: str) -> tuple[Ints, tuple[str, ...]]:
        numbers = np.zeros(self.size, np.int64)
        for at, members in enumerate(self._layout.members):
            numbers[members] = at
        return numbers, tuple(self._layout.names)


def _simulated_frame(layout: Layout) -> tuple[Population, dict[str, Any]]:
    """The frame and the keywords of its strata. The claims as read are best: they have codes."""
    assert layout.frame is not None
    frame, claims = layout.frame, layout.frame.claims
    is_as_read = claims.size == frame.size and np.array_equal(claims.amounts, frame.amounts)
    if is_as_read and not frame.by:
        lowest = [float(amounts.min()) for amounts in layout.amounts[1:]]
        if len(lowest) < MAX_STRATA:
            return claims, {"strata": lowest or None}
    return _AuditedFrame(layout), {"by": "stratum"} if layout.members[1:] else {}


def same_design(layout: Layout, figure: Figure, confidence: float) -> Plan:
    """The audit's design as a plan. A classical bound takes off as many standard errors as it did.

    Where the demand is no lower bound, the plan has the one at the stated confidence.
    """
    how, sample, sizes = figure.convention, layout.sample, layout.sizes.tolist()
    level = how.level if how.level > POINT_ESTIMATE else confidence
    (frame, strata), model = _simulated_frame(layout), AllOrNothing(None)
    if not sample.design.equal_chances:
        size = sample.record.plan.size if sample.record else sample.size
        return plan(
            frame,
            model,
            size=size,
            confidence=level,
            design=sample.design.key,
            bound=how.bound,
            underpayment_cap=how.cap,
            rule=sample.record.rule if sample.record and how.textbook else None,
        )
    if not how.bound:
        critical = figure.critical(level)
        if how.level > POINT_ESTIMATE and figure.standard_error:
            unreviewed = work_out(layout, replace(how, corrects=True)).standard_error
            critical = (figure.estimate - figure.value) / (unreviewed or figure.standard_error)
        # A simulated audit uses z for several strata and t for one, whichever this audit used.
        level = min(float(ndtr(critical) if sizes[1:] else stdtr(sizes[0] - 1, critical)), 0.9999)
    estimator: Estimator = "ratio" if "ratio" in how.estimator else "expansion"
    return plan(
        frame,
        model,
        **strata,
        allocation=sizes,
        estimator=estimator,
        bound=how.bound,
        confidence=level,
    )


def lacking_for_simulation(layout: Layout) -> str:
    """What is needed to simulate the design, if anything."""
    if wanted := layout.lacking or layout.lacking_for_arithmetic:
        return wanted
    if np.isnan(layout.paid).any() or not (layout.paid > 0).any():
        return "the payments of the sampled claims"
    if not layout.sample.design.equal_chances:
        return ""
    counts = np.array([len(members) for members in layout.members])
    if ((layout.sizes < np.minimum(counts, 2)) | (layout.sizes > counts)).any():
        return "at least two sampled claims in each stratum, and no more than it has"
    return ""


def check_coverage(
    layout: Layout, design: Plan, figure: Figure, evidence: Evidence, progress: Progress
) -> Point:
    """How often the bound holds if the whole frame errs as the sample did."""
    how, (payments, errors) = figure.convention, treated(layout, figure.convention)
    confidence = evidence.confidence
    # A bound that nets nothing, or nets up to a cap, makes no claim beyond that.
    least = -np.inf if how.is_classical else -how.cap
    found = coverage_at_rate_found(
        design, payments, errors, layout.weights, progress, least_taint=least
    )
    holds, runs, rate = found.holds, found.runs, found.rate
    details = [
        "Each simulated claim loses the same share of its payment as a sampled claim picked at "
        "random, whatever its amount. The result is good to about "
        f"±{percent(2 * (holds * (1 - holds) / runs) ** 0.5)}."
    ]
    is_short = not design.is_guaranteed and found.fails(confidence)
    what = "claims" if layout.sample.design.equal_chances else "dollars"
    sentence = (
        f"With {percent(rate, 0)} of {what} in error, this design's lower bound is at or below the "
        f"true overpayment in {percent(holds)} of {runs:,} simulated audits"
    )
    if is_short:
        sentence += f", well short of the {percent(confidence)} stated"
    elif evidence.is_guaranteed:
        sentence += ". The bound is guaranteed, whatever the errors are"
    elif holds < confidence:
        sentence += f", a little short of the {percent(confidence)} stated"
    if how.level <= POINT_ESTIMATE:
        details.append("The demand is no lower bound, so this is the one that it could have used.")
    elif how.estimator != design.estimator and layout.sample.design.equal_chances:
        details.append(f"The simulated audits use the usual {design.estimator} estimator.")
    elif not (layout.sample.design.equal_chances or layout.sample.record):
        details.append("The simulated audits draw with replacement, and choose their own take-all.")
    status = DIFFERS if is_short and how.level > POINT_ESTIMATE else AGREES
    figures = {"holds": holds, "error_rate": rate}
    return Point("coverage", status, f"{sentence}.", tuple(details), figures=figures)


def check_stress(design: Plan, progress: Progress) -> Point:
    """How often the bound holds on the worst pattern of errors that can be found."""
    worst = stress_test(design, progress=progress)
    sentence = (
        f"On the worst pattern tried, the bound holds in {percent(worst.holds)} of simulated "
        f"audits. That is if {worst.description}."
    )
    if not worst.fails:
        return Point("stress", AGREES, sentence, figures={"holds": worst.holds})
    caveat = (
        "This shows the limits of the method, and is no fault in how the audit was done: most "
        "bounds with no guarantee have such a pattern. It matters if the findings resemble it."
    )
    return Point("stress", NOTED, sentence, (caveat,), figures={"holds": worst.holds})


def check_guarantee(layout: Layout, figure: Figure, stated: Stated, evidence: Evidence) -> Point:
    """The design's first bound that holds on every pattern of errors."""
    if figure.convention.estimator == FOUND:
        return Point("guarantee", AGREES, _NOTHING_EXTRAPOLATED)
    if wanted := lacking_for_simulation(layout):
        return Point.lacking("guarantee", wanted)
    sample, used = layout.sample, figure.convention
    if sample.ids and ((layout.places < 0) | (layout.belongs != layout.strata)).any():
        return Point.lacking("guarantee", "a sample whose claims are all in their strata")
    bound = next(BOUNDS[key] for key in sample.design.bounds if BOUNDS[key].guarantee)
    # The bound rests on the frame as it is, whatever the audit said of its size and payments.
    paid = np.where(np.isnan(layout.frame_paid), layout.paid, layout.frame_paid).clip(0)
    errors = np.minimum(treated(layout, used)[1], paid)
    frame = layout.frame and replace(layout.frame, amounts=layout.frame.amounts.clip(0))
    truth = replace(sample, paid=paid, errors=errors, counts={})
    how = Convention(
        level=stated.level, bound=bound.key, cap=used.cap, nets=bound.nets_underpayments
    )
    try:
        found = work_out(replace(layout, sample=truth, frame=frame, stated=None), how)
    except AuditError as refusal:
        return _refused("guarantee", refusal)
    details = [f"The guarantee rests on {bound.guarantee}. {bound.not_covered}"]
    if sample.design.equal_chances:
        details.append(
            "It assumes a random sample. It projects only whole errors, and onto the smallest "
            "payments, so it is often far below the truth. A demand above it is no fault."
        )
    elif not sample.record:
        details.append("It assumes independent draws, and not selection at a fixed interval.")
    sentence = f"At {percent(stated.level)} confidence, {found.method} is {money(found.value)}"
    if demand := stated.demand:
        sentence += f", which is {percent(round(found.value / demand, 2), 0)} of the demand"
    unmet = [each.sentence for each in evidence.unmet if each.key != "proof"]
    if unmet and (evidence.meets("proof") or not sample.design.equal_chances):
        sentence += ". This audit does not earn the guarantee"
        details.insert(0, " ".join(unmet))
    is_covered = demand is not None and found.value > demand - 1
    status = AGREES if is_covered and not unmet else NOTED
    figures = {"bound": found.value}
    return Point("guarantee", status, f"{sentence}.", tuple(details), figures=figures)
