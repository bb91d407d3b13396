"""The recommended plan beside the others that a rule allows, at one target."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from auditwidgets.core.advice.candidates import (
    changes_to,
    fits_rule,
    replanned,
    to_recommended,
)
from auditwidgets.core.advice.recommend import COMPARED_STRATA, SIMPLE_RANDOM, reason_for
from auditwidgets.core.checks import AuditError
from auditwidgets.core.models import ErrorModel
from auditwidgets.core.plans import Plan
from auditwidgets.core.progress import Progress, report
from auditwidgets.core.simulation.simulating import simulate

RUNS = 1_000
RIVALS = (SIMPLE_RANDOM, SIMPLE_RANDOM | {"strata": COMPARED_STRATA})


@dataclass(frozen=True, eq=False)
class Alternative:
    """`changes` are the keywords of `plan` that lead to it. `recovery` is the mean lower bound as
    a share of the overpayment, in simulated audits whose errors follow `truth`.
    """

    name: str
    plan: Plan
    changes: dict[str, Any]
    recovery: float
    truth: ErrorModel

    @property
    def guaranteed(self) -> bool:
        return self.plan.is_guaranteed


def alternatives(plan: Plan, progress: Progress | None = None) -> tuple[Alternative, ...]:
    """The recommended plan comes first. All are simulated at the rates that it was sized for."""
    found, rows = other_designs(plan), list[Alternative]()
    for done, (other, changes) in enumerate(found):
        report(progress, 0.5 + 0.5 * done / len(found))
        truth = found[0][0].worst
        recovery = simulate(other, runs=RUNS, truth=truth).recovery
        rows.append(Alternative(design_name(other), other, changes, recovery, truth))
    return tuple(rows)


def other_designs(plan: Plan) -> list[tuple[Plan, dict[str, Any]]]:
    """The recommended plan and its rivals, each with the keywords of `plan` that lead to it."""
    changes = to_recommended(plan)
    best = replanned(plan, changes, None) if changes else plan
    found = {design_name(best): (replace(best, reason=reason_for(best)), changes)}
    for options in RIVALS:
        changes = changes_to(plan, options)
        with suppress(AuditError):  # such as a frame too small for strata
            if fits_rule(other := replanned(plan, changes, None), best):
                found.setdefault(design_name(other), (other, changes))
    return list(found.values())


def design_name(plan: Plan) -> str:
    if not plan.sampling.equal_chances:
        return plan.sampling.name
    if len(plan.strata) == 1:
        return "Simple random sample"
    return f"Sample in {len(plan.strata)} strata"
