"""What the reader of a finished audit should be warned of, besides the appraisal's own cautions."""

from collections.abc import Iterator

from auditwidgets.audit.appraisal.results import Audit
from auditwidgets.core.bounds import BOUNDS
from auditwidgets.core.messages import BelowFound, Caution
from auditwidgets.core.rules import Rule
from auditwidgets.core.summary import percent, to_the_cent
from auditwidgets.findings.selection import unlike_the_frame
from auditwidgets.record.records import Record


def audit_cautions(audit: Audit) -> Iterator[str]:
    findings = audit.findings
    if audit.reliability.kind == "fails":
        yield Caution(audit.reliability.sentence)
    yield from audit.evidence.cautions
    if findings.record:
        yield from _plan_departures(audit, findings.record)
    if audit.rule:
        yield from _rule_departures(audit, audit.rule)
    yield from findings.cautions
    yield from _likely_typing_errors(audit)
    if unlike := unlike_the_frame(findings):
        wrong = "If it was drawn in strata or by dollars, these figures are wrong."
        yield Caution(f"{unlike[0]} {wrong}")
    yield from (f"A doubt was left open. {question.text}" for question in findings.questions)
    yield from audit.appraisal.cautions
    is_said = any(isinstance(each, BelowFound) for each in audit.appraisal.cautions)
    if audit.demand < audit.found - 0.015 and not is_said:
        yield BelowFound(
            f"The figure is less than the {to_the_cent(audit.found)} found in the sample. What was "
            f"found stands on those {audit.unit.plural} alone, with no extrapolation."
        )


def _plan_departures(audit: Audit, record: Record) -> Iterator[Caution]:
    plan, result = record.plan, audit.appraisal
    if audit.displaced:
        yield Caution(
            f"The {BOUNDS[plan.bound].name} bound cannot net the underpayments that were found, so "
            f"the {BOUNDS[result.bound].name} bound nets them. The demand is held below what the "
            "planned bound gives on the overpayments alone."
        )
    elif audit.as_planned and (
        record.method[2] != plan.confidence
        or (plan.sampling.equal_chances and record.method[0] != plan.estimator)
    ):
        method = f"{plan.estimator} estimator"
        if not plan.sampling.equal_chances:
            method = f"{BOUNDS[plan.bound].name} bound"
        yield Caution(
            f"This departs from the plan, which had the {method} at "
            f"{percent(plan.confidence)}. The rule that was recorded with the draw sets the method."
        )


def _rule_departures(audit: Audit, rule: Rule) -> Iterator[Caution]:
    findings, result = audit.findings, audit.appraisal
    used = result.estimator if findings.sampling.equal_chances else None
    frame_size = sum(findings.frame_sizes.values()) or result.frame_size
    simple = findings.is_simple_random or audit.is_census
    yield from rule.departures(findings.size, frame_size, used, result.confidence, simple)
    reached = result.relative_precision
    if rule.report == "two_sided_lower" and rule.precision and (reached or 0) > rule.precision:
        yield Caution(
            f"The sample was sized for a precision of {percent(rule.precision)}, and reached only "
            f"{percent(reached or 0)}."
        )


def _likely_typing_errors(audit: Audit) -> Iterator[Caution]:
    """Findings that are possible, but more often typed into the wrong column."""
    findings = audit.findings
    if findings.underpayment_count > findings.overpayment_count:
        yield Caution(
            f"More {audit.unit.plural} are underpaid than overpaid.",
            "Check that the columns are not swapped, and that overpayments were not entered as "
            "negative.",
        )
    whole = sum(bool(row.error) and row.error == row.paid for row in findings.rows)
    expected = findings.record.plan.highest_share if findings.record else 1.0
    if whole > findings.size / 2 and (expected < 0.35 or not findings.record):
        surprise = ", far more than the plan expected" if findings.record else ""
        yield Caution(
            f"{whole:,} of the {audit.unit.counted(findings.size)} are wholly in error{surprise}.",
            "Check that the audited amounts and the overpayments were not entered in each "
            "other's place.",
        )
    errors = [abs(row.error) for row in findings.rows if row.error]
    if errors and max(errors) <= 1:
        yield Caution(
            "No overpayment is more than $1.",
            "Check that the column holds dollars, and not yes and no, or shares of the payment.",
        )
