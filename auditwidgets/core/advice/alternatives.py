"""The recommended plan beside the others that a rule allows, at one target."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from auditwidgets.core.advice.candidates import (
    PENNIES,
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
OTHERS: dict[str, dict[str, Any]] = {
    "Simple random sample": SIMPLE_RANDOM,
    f"Sample in {COMPARED_STRATA} strata": SIMPLE_RANDOM | {"strata": COMPARED_STRATA},
    "Penny sample": PENNIES,
}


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
    changes = to_recommended(plan)
    best = replanned(plan, changes, None) if changes else plan
    name = "Simple random sample" if best.sampling.equal_chances else best.sampling.name
    found = {name: (replace(best, reason=reason_for(best)), changes)}
    for name, options in OTHERS.items():
        report(progress, 0.1 * len(found))
        changes = changes_to(plan, options)
        with suppress(AuditError):  # such as a frame too small for strata
            if name not in found and fits_rule(other := replanned(plan, changes, None), best):
                found[name] = other, changes
    rows = []
    for done, (name, (other, changes)) in enumerate(found.items()):
        report(progress, 0.5 + 0.5 * done / len(found))
        recovery = simulate(other, runs=RUNS, truth=best.worst).recovery
        rows.append(Alternative(name, other, changes, recovery, best.worst))
    return tuple(rows)
