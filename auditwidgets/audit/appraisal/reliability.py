"""Whether a bound is guaranteed and, if it is not, how it does at the error rate that was found."""

from dataclasses import replace

import numpy as np

from auditwidgets.audit.appraisal.results import Audit, Reliability
from auditwidgets.core.advice.coverage import (
    Coverage,
    coverage_at_rate_found,
    room_for_unseen,
    unseen_error,
)
from auditwidgets.core.advice.plan import plan as make_plan
from auditwidgets.core.arrays import Floats
from auditwidgets.core.bounds import BOUNDS
from auditwidgets.core.bounds.estimates import critical_value
from auditwidgets.core.models import AllOrNothing
from auditwidgets.core.progress import Progress
from auditwidgets.core.summary import percent
from auditwidgets.record.simulated import CheckRecord


def audit_reliability(audit: Audit, weights: Floats, progress: Progress | None) -> Reliability:
    """`weights` are the claims that each reviewed one stands for."""
    evidence = audit.evidence
    if evidence.is_guaranteed:
        found = Reliability("guaranteed", evidence.sentence)
    elif not evidence.meets("figure"):
        found = Reliability(
            "unchecked",
            "The figure reported is an estimate and not a bound. The true figure may be higher or "
            "lower.",
        )
    elif evidence.meets("proof"):
        found = Reliability("conditional", evidence.sentence)
    else:
        found = _without_a_proof(audit, evidence.level, weights, progress)
    return replace(found, conditions=evidence.conditions)


def _without_a_proof(
    audit: Audit, level: float, weights: Floats, progress: Progress | None
) -> Reliability:
    opening = f"The one-sided {percent(level)} bound"
    if audit.demand <= 0:
        return Reliability("unchecked", f"{opening} is not guaranteed, but nothing is demanded.")
    check = _recorded_check(audit, level)
    stress = ""
    if check and check.stress and check.stress.fails:
        share, pattern = percent(check.stress.holds, 0), check.stress.description
        stress = f" It holds as rarely as {share} of the time if {pattern}."
    checked = _simulated(audit, weights, level, progress) or _looked_up(audit, check)
    if checked is None:
        return Reliability(
            "unchecked",
            f"{opening} is not guaranteed. It was not tested at the error rate found, which "
            f"takes the frame's payments and its strata.{stress}",
        )
    coverage, errors = checked
    held = f"{percent(coverage.holds)} of {coverage.runs:,} simulated audits"
    doubt = _room_for_unseen(audit, weights, level)
    if coverage.fails(level):
        return Reliability(
            "fails",
            f"{opening} fails at the error rate found: {errors}, it held in only {held}. The "
            f"demand may be too high. {doubt}".rstrip(),
            coverage.holds,
        )
    if doubt:
        return Reliability("unchecked", f"{opening} is not guaranteed. {doubt}{stress}")
    if coverage.is_short_of(level):
        held += ", which is a little short"
    return Reliability(
        "conditional",
        f"{opening} is not guaranteed. It assumes that errors fall at random, whatever the amount "
        f"paid. Checked again on that assumption, {errors}, it held in {held}.{stress}",
        coverage.holds,
    )


def _room_for_unseen(audit: Audit, weights: Floats, level: float) -> str:
    result = audit.appraisal
    if not BOUNDS[result.bound].is_classical:
        return ""
    errors = np.array([row.error for row in audit.rows], np.float64)
    hits = np.array([row.hits for row in audit.rows])
    error = unseen_error(errors, weights, hits, result.confidence)
    margin = critical_value(level, result.degrees_of_freedom) * error
    return room_for_unseen(audit.demand, result.estimate, margin, result.frame_total)


def _simulated(
    audit: Audit, weights: Floats, level: float, progress: Progress | None
) -> tuple[Coverage, str] | None:
    findings, claims, result = audit.findings, audit.findings.claims, audit.appraisal
    paid, errors = np.array([(row.paid or 0, row.error) for row in audit.rows], np.float64).T
    if claims is None or not paid.any():
        return None
    if findings.record:
        plan = findings.record.plan.on(claims, AllOrNothing())
    elif findings.is_simple_random:
        plan = make_plan(claims, AllOrNothing(0.5), size=findings.size)
    else:
        return None
    plan = replace(plan, estimator=result.estimator, bound=result.bound, confidence=level)
    found = coverage_at_rate_found(plan, paid, errors, weights, progress)
    return found, f"with errors like those found in {percent(found.rate, 0)} of the payments"


def _recorded_check(audit: Audit, level: float) -> CheckRecord | None:
    """The simulations made before the draw, if they were of the method that is now in use."""
    record, result = audit.findings.record, audit.appraisal
    if record is None or (result.bound, level) != (record.plan.bound, record.plan.confidence):
        return None
    same = result.estimator == record.plan.estimator or not record.plan.sampling.equal_chances
    return record.check if same else None


def _looked_up(audit: Audit, check: CheckRecord | None) -> tuple[Coverage, str] | None:
    """Without the claims, the workbook's own simulation at the nearest rate stands in."""
    if not (check and check.by_rate):
        return None
    rate, holds = min(check.by_rate, key=lambda pair: abs(pair[0] - audit.error_rate.rate))
    return Coverage(
        holds, check.rate_runs, rate
    ), f"with {percent(rate)} of {audit.unit.plural} wholly in error"
