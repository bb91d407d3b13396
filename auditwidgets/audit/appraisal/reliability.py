"""Whether a bound is guaranteed and, if it is not, how it does at the error rate that was found."""

import math
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from auditwidgets.audit.appraisal.results import Audit, Reliability
from auditwidgets.core.advice.judging import BOUND_MISSES
from auditwidgets.core.advice.plan import plan as make_plan
from auditwidgets.core.arrays import Floats, Ints
from auditwidgets.core.bounds import BOUNDS
from auditwidgets.core.frame import Group, Population
from auditwidgets.core.frame.by_amount import ClaimFigures
from auditwidgets.core.models import AllOrNothing, ErrorModel
from auditwidgets.core.progress import Progress
from auditwidgets.core.simulation import simulate
from auditwidgets.core.summary import percent
from auditwidgets.record.simulated import CheckRecord, runs_for

_NET_TOTAL = (
    "The bound is guaranteed for the overpayments alone. It makes no allowance for underpayments "
    "in what is not reviewed, so the net total may be lower."
)


@dataclass(frozen=True, eq=False)
class LikeTheFindings(ErrorModel):
    """Each claim loses the same share of its payment as a reviewed claim picked at random."""

    taints: Floats
    chances: Floats
    rate_names: ClassVar[tuple[str, ...]] = ()
    __eq__, __hash__ = object.__eq__, object.__hash__

    def describe(self) -> str:
        return "errors like those found"

    def moments(self, claims: ClaimFigures) -> tuple[Floats, Floats]:
        mean = self.chances @ self.taints
        return mean * claims.amounts, self.chances @ (self.taints - mean) ** 2 * claims.amounts**2

    def draw(self, claims: Population, index: Ints, rng: np.random.Generator) -> Floats:
        taints: Floats = rng.choice(self.taints, index.shape, p=self.chances)
        return claims.amounts[index] * taints

    def clean_chance(self, group: Group) -> float:
        return float(self.chances @ (self.taints == 0))


def audit_reliability(audit: Audit, weights: Floats, progress: Progress | None) -> Reliability:
    """`weights` are the claims that each reviewed one stands for."""
    if audit.is_census:
        return Reliability("guaranteed", "Nothing is extrapolated, so there is no sampling error.")
    if audit.report in ("estimate", "net_error_rate"):
        return Reliability(
            "unchecked",
            "The figure reported is an estimate and not a bound. The true figure may be higher or "
            "lower.",
        )
    result = audit.appraisal
    level = (1 + result.confidence) / 2 if audit.report == "two_sided_lower" else result.confidence
    if BOUNDS[result.bound].guarantee:
        return _under_a_proof(audit, level)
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
    holds, runs, errors = checked
    held = f"{percent(holds)} of {runs:,} simulated audits"
    if fails(holds, runs, level):
        return Reliability(
            "fails",
            f"{opening} fails at the error rate found: {errors}, it held in only {held}. The "
            "demand may be too high.",
            holds,
        )
    if holds < level - _noise(level, runs):
        held += ", which is a little short"
    return Reliability(
        "conditional",
        f"{opening} is not guaranteed. It assumes that errors fall at random, whatever the amount "
        f"paid. Checked again on that assumption, {errors}, it held in {held}.{stress}",
        holds,
    )


def _under_a_proof(audit: Audit, level: float) -> Reliability:
    """A proof has conditions, and the audit may not have kept them."""
    record = audit.findings.record
    if record is None:
        fault = "only if the sample was drawn as stated, and no draw is on record"
    elif (audit.appraisal.bound, audit.appraisal.confidence) != record.method[1:]:
        fault = "only if it is fixed before the findings are known, and this one was not"
    elif audit.findings.missing_count and audit.missing == "spare":
        fault = "only for the sample as drawn, and spares have replaced part of it"
    elif audit.underpayments == "net" and not record.plan.underpayment_cap:
        return Reliability("conditional", _NET_TOTAL)
    else:
        sentence = (
            f"The bound is guaranteed. Whichever {audit.unit.plural} are overpaid, it is at or "
            f"below the true overpayment in at least {percent(level)} of the samples that could "
            "be drawn."
        )
        if cap := record.plan.underpayment_cap:
            sentence += f" It allows for underpayments of up to {percent(cap)} of the payment."
        return Reliability("guaranteed", sentence)
    return Reliability("conditional", f"The bound is not guaranteed here. It is proved {fault}.")


def fails(holds: float, runs: int, level: float) -> bool:
    """As a verdict judges it, and never within the simulation's own noise."""
    return 1 - holds > max(BOUND_MISSES[1] * (1 - level), 1 - level + _noise(level, runs)) + 1e-9


def _noise(level: float, runs: int) -> float:
    return 2 * math.sqrt(level * (1 - level) / runs)


def _simulated(
    audit: Audit, weights: Floats, level: float, progress: Progress | None
) -> tuple[float, int, str] | None:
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
    chances = (weights if plan.sampling.equal_chances else weights * paid)[paid > 0]
    taints = (errors[paid > 0] / paid[paid > 0]).clip(0, 1)
    truth, runs = LikeTheFindings(taints, chances / chances.sum()), runs_for(plan.size)
    plan = replace(plan, estimator=result.estimator, bound=result.bound, confidence=level)
    holds = simulate(plan, runs=runs, truth=truth, progress=progress).lower_bound_holds
    share = percent(1 - float(truth.chances @ (taints == 0)), 0)
    return holds, runs, f"with errors like those found in {share} of the payments"


def _recorded_check(audit: Audit, level: float) -> CheckRecord | None:
    """The simulations made before the draw, if they were of the method that is now in use."""
    record, result = audit.findings.record, audit.appraisal
    if record is None or (result.bound, level) != (record.plan.bound, record.plan.confidence):
        return None
    same = result.estimator == record.plan.estimator or not record.plan.sampling.equal_chances
    return record.check if same else None


def _looked_up(audit: Audit, check: CheckRecord | None) -> tuple[float, int, str] | None:
    """Without the claims, the workbook's own simulation at the nearest rate stands in."""
    if not (check and check.by_rate):
        return None
    rate, holds = min(check.by_rate, key=lambda pair: abs(pair[0] - audit.error_rate.rate))
    return holds, check.rate_runs, f"with {percent(rate)} of {audit.unit.plural} wholly in error"
