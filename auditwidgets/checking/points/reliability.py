"""How often the audit's bound holds, and what a guaranteed one gives."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from scipy.special import ndtr, stdtr

from auditwidgets.checking.judging import Lacking
from auditwidgets.checking.recreating.figures import (
    Convention,
    by_our_bound,
    treated,
    unseen_doubt,
    work_out,
)
from auditwidgets.checking.recreating.fitting import Fit
from auditwidgets.checking.recreating.layouts import Layout
from auditwidgets.checking.results import AGREES, DIFFERS, NOTED, UNCHECKED, Point
from auditwidgets.checking.served.stated import POINT_ESTIMATE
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
from auditwidgets.core.progress import Progress
from auditwidgets.core.requests import MAX_STRATA
from auditwidgets.core.strata.categories import MAX_CATEGORIES
from auditwidgets.core.summary import money, percent
from auditwidgets.record.wording import on_page

_NOTHING_EXTRAPOLATED = "Nothing is extrapolated, so there is no bound to test."


def _evidence(fit: Fit) -> Evidence:
    """What the served files show, for the one list of conditions."""
    if fit.audit:
        return replace(fit.audit.evidence, is_verified=not fit.layout.is_unverified)
    how, sample, stated = fit.figure.convention, fit.layout.sample, fit.layout.stated
    return replace(
        sample.findings.evidence,
        generator=stated.generator,
        at_fixed_interval=stated.start is not None,
        stage="review",
        bound=how.bound or "classical",
        confidence=stated.level,
        report="lower_bound" if how.level > POINT_ESTIMATE else "estimate",
        unverifiable="The demand is not the one that the record gives." if sample.record else "",
    )


@contextmanager
def _with_the_design(layout: Layout) -> Iterator[None]:
    """Go on only if the design is known. The core may still refuse it."""
    layout.need_members()
    if np.isnan(layout.paid).any() or not (layout.paid > 0).any():
        raise Lacking("the payments of the sampled claims")
    counts, sizes = np.array(layout.frame_counts), layout.sizes
    if not layout.sample.by_dollars and ((sizes < counts.clip(max=2)) | (sizes > counts)).any():
        raise Lacking("at least two sampled claims in each stratum, and no more than it has")
    try:
        yield
    except AuditError as refusal:
        why = (on_page(refusal.message),)
        raise Lacking("a design that can be worked out here", details=why) from refusal


class _AuditedFrame(Population):
    """The audit's frame, with its strata as a column. Negative claims count as paid nothing."""

    def __init__(self, layout: Layout) -> None:
        super().__init__(layout.need_members().amounts.clip(0))
        self._layout = layout

    def categories(self, column: str) -> tuple[Ints, tuple[str, ...]]:
        return self._layout.frame_strata, tuple(self._layout.names)


def _simulated_frame(layout: Layout) -> tuple[Population, dict[str, Any]]:
    """The frame and the keywords of its strata. The claims as read are best: they have codes."""
    frame, lowest = layout.need_members(), [float(each.min()) for each in layout.amounts[1:]]
    is_as_read = np.array_equal(frame.claims.amounts, frame.amounts)
    if is_as_read and not frame.by and len(lowest) < MAX_STRATA:
        return frame.claims, {"strata": lowest or None}
    return _AuditedFrame(layout), {"by": "stratum"} if lowest else {}


def _same_design(fit: Fit, progress: Progress | None) -> Plan:
    """The audit's design as a plan. A classical bound takes off as many standard errors as it did.

    Where the demand is no lower bound, the plan has the one at the stated confidence.
    """
    layout, figure = fit.layout, fit.figure
    if len(layout.names) > MAX_CATEGORIES:
        raise Lacking(f"a design of at most {MAX_CATEGORIES} strata")
    if progress is None:
        raise Lacking("the simulations, which were turned off")
    how, sample, sizes = figure.convention, layout.sample, layout.sizes.tolist()
    level = how.level if how.level > POINT_ESTIMATE else _evidence(fit).confidence
    frame, strata = _simulated_frame(layout)
    same = partial(plan, frame, AllOrNothing(None), bound=how.bound, confidence=level)
    if sample.by_dollars:
        size = sample.record.plan.size if sample.record else sample.size
        rule = sample.record.rule if sample.record and how.textbook else None
        return same(size=size, design=sample.design.key, underpayment_cap=how.cap, rule=rule)
    if not how.bound:
        critical = figure.critical(level)
        if how.level > POINT_ESTIMATE and figure.standard_error:
            unreviewed = work_out(layout, replace(how, corrects=True)).standard_error
            critical = (figure.estimate - figure.value) / (unreviewed or figure.standard_error)
        # A simulated audit uses z for several strata and t for one, whichever this audit used.
        level = min(float(ndtr(critical) if sizes[1:] else stdtr(sizes[0] - 1, critical)), 0.9999)
    estimator: Estimator = "ratio" if "ratio" in how.estimator else "expansion"
    return same(**strata, allocation=sizes, estimator=estimator, confidence=level)


def check_coverage(fit: Fit, progress: Progress | None) -> Point:
    """How often the bound holds if the whole frame errs as the sample did."""
    if not fit.figure.is_projected:
        return Point("coverage", AGREES, _NOTHING_EXTRAPOLATED)
    layout, how, evidence = fit.layout, fit.figure.convention, _evidence(fit)
    payments, errors = treated(layout, how)
    # A bound below the level that was stated is a fault of the arithmetic alone.
    is_bound = how.level > POINT_ESTIMATE
    confidence = min(evidence.confidence, how.level) if is_bound else evidence.confidence
    # A bound that nets nothing, or nets up to a cap, makes no claim beyond that.
    least = -np.inf if how.is_classical else -how.cap
    with _with_the_design(layout):
        design = _same_design(fit, progress)
        found = coverage_at_rate_found(
            design, payments, errors, layout.weights, progress, least_taint=least
        )
        bound = fit.figure if is_bound else work_out(layout, replace(how, level=confidence))
    doubt = unseen_doubt(layout, bound)
    holds, runs, rate = found.holds, found.runs, found.rate
    is_short = not design.is_guaranteed and found.fails(confidence)
    if doubt and is_bound and not is_short:
        blameless = "This is a limit of the method, and no fault in how the audit was done."
        return Point("coverage", UNCHECKED, doubt, (blameless,))
    details = [
        "Each simulated claim loses the same share of its payment as a sampled claim picked at "
        "random, whatever its amount. The result is good to about "
        f"±{percent(2 * (holds * (1 - holds) / runs) ** 0.5)}."
    ]
    what = "dollars" if layout.sample.by_dollars else "claims"
    sentence = (
        f"With {percent(rate, 0)} of {what} in error, this design's lower bound is at or below the "
        f"true overpayment in {percent(holds)} of {runs:,} simulated audits"
    )
    if is_short:
        sentence += f", well short of its {percent(confidence)} confidence"
    elif evidence.is_guaranteed:
        sentence += ". The bound is guaranteed, whatever the errors are"
    elif holds < confidence:
        sentence += f", a little short of its {percent(confidence)} confidence"
    if not is_bound:
        sentence = f"The demand is not a lower bound, so it is held to no confidence. {sentence}"
    elif how.estimator != design.estimator and not layout.sample.by_dollars:
        details.append(f"The simulated audits use the usual {design.estimator} estimator.")
    elif layout.sample.by_dollars and not layout.sample.record:
        details.append("The simulated audits draw with replacement, and choose their own take-all.")
    details += filter(None, [doubt])
    status = DIFFERS if is_short and is_bound else AGREES
    figures = {"holds": holds, "error_rate": rate}
    return Point("coverage", status, f"{sentence}.", tuple(details), figures=figures)


def check_stress(fit: Fit, progress: Progress | None) -> Point:
    """How often the bound holds on the worst pattern of errors that can be found."""
    if not fit.figure.is_projected:
        return Point("stress", AGREES, _NOTHING_EXTRAPOLATED)
    with _with_the_design(fit.layout):
        worst = stress_test(_same_design(fit, progress), progress=progress)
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


def check_guarantee(fit: Fit) -> Point:
    """The design's first bound that holds on every pattern of errors."""
    if not fit.figure.is_projected:
        return Point("guarantee", AGREES, _NOTHING_EXTRAPOLATED)
    layout, used, evidence = fit.layout, fit.figure.convention, _evidence(fit)
    sample, stated = layout.sample, layout.stated
    bound = next(BOUNDS[key] for key in sample.design.bounds if BOUNDS[key].guarantee)
    how = Convention(level=stated.level, bound=bound.key, cap=used.cap)
    with _with_the_design(layout):
        if (layout.absent | layout.misplaced).any():
            raise Lacking("a sample whose claims are all in their strata")
        # The bound rests on the frame as it is, whatever the audit said of its size and payments.
        frame, paid = layout.need_members(), layout.truly_paid.clip(0)
        frame = replace(frame, amounts=frame.amounts.clip(0))
        errors = treated(layout, used)[1].clip(None if bound.nets_underpayments else 0, paid)
        found = by_our_bound(replace(layout, frame=frame, stated_sizes=None), how, paid, errors)
    details = [f"The guarantee rests on {bound.guarantee}. {bound.not_covered}"]
    if not sample.by_dollars:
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
    if unmet and (evidence.meets("proof") or sample.by_dollars):
        sentence += ". This audit does not earn the guarantee"
        details.insert(0, " ".join(unmet))
    is_covered = demand is not None and found.value > demand - 1
    status = AGREES if is_covered and not unmet else NOTED
    figures = {"bound": found.value}
    return Point("guarantee", status, f"{sentence}.", tuple(details), figures=figures)
