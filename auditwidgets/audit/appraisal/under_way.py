"""A review that is not finished.

Lowering a finding never raises a proved dollar-unit bound. So, with every claim that is still to
do at its worst, the bound is at or below the finished review's, whenever the review stops.
"""

import math
from dataclasses import replace

from auditwidgets.audit.appraisal.results import Audit
from auditwidgets.core.appraisal import Appraisal
from auditwidgets.core.bounds import BOUNDS
from auditwidgets.core.checks import AuditError
from auditwidgets.core.rules import Rule
from auditwidgets.findings.findings import Finding, Findings

_OF_THE_ESTIMATE = ("Estimate", "Standard error", "Precision", "Two-sided limits")


class ReviewUnfinished(AuditError):
    """This design or method gives no figure until every sampled claim is reviewed."""


def refuse_unfinished(
    findings: Findings, bound: str | None = None, rule: Rule | None = None
) -> None:
    """Refuse a review under way, unless this bound can give a demand so far."""
    is_proved = bound is not None and findings.sampling.takes_cap and BOUNDS[bound].guarantee
    is_limit = rule is None or rule.report in ("lower_bound", "two_sided_lower")
    if findings.unreviewed and not (is_proved and is_limit):
        raise ReviewUnfinished(
            f"{findings.progress} There is no demand until all have been, since only a proved "
            "bound on a dollar-unit sample holds whenever the review stops."
        )


def at_their_worst(
    findings: Findings, rows: tuple[Finding, ...], bound: str
) -> tuple[Finding, ...]:
    """`rows` are the findings as treated, in the same order."""
    record = findings.record
    cap = record.plan.underpayment_cap if record and BOUNDS[bound].nets_underpayments else 0.0
    return tuple(
        row if found.is_reviewed else replace(row, error=0.0 - cap * (row.paid or 0.0))
        for row, found in zip(rows, findings.rows, strict=True)
    )


def so_far(audit: Audit) -> Audit:
    """The estimate of a part-reviewed sample is biased, so only the bound is given."""

    def bound_alone(result: Appraisal) -> Appraisal:
        nan = math.nan
        steps = tuple(step for step in result.steps if step.label not in _OF_THE_ESTIMATE)
        return replace(
            result,
            estimate=nan,
            standard_error=nan,
            precision=nan,
            upper=nan,
            steps=steps,
            cautions=(),
        )

    result = bound_alone(audit.appraisal)
    return replace(
        audit,
        appraisal=result,
        limits=tuple(map(bound_alone, audit.limits)),
        methods=(replace(audit.method, appraisal=result),),
        net_error_rate=None,
    )
