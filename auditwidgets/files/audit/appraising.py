"""`appraise_findings` and `size_from_probe`."""

from collections.abc import Iterator
from dataclasses import replace

from auditwidgets.core.appraisal.error_rates import error_rate
from auditwidgets.core.appraisal.probe import ProbeSize, probe_size
from auditwidgets.core.bounds import BOUNDS, BoundRefused
from auditwidgets.core.checks import AuditError, check_choice, check_confidence
from auditwidgets.core.frame.groups import ESTIMATORS, Estimator
from auditwidgets.core.frame.population import Population
from auditwidgets.core.rules import (
    MISSING_NAMES,
    UNDERPAYMENT_NAMES,
    Missing,
    Rule,
    Underpayments,
    check_rule,
)
from auditwidgets.core.summary import counted, money, percent
from auditwidgets.files.audit.findings import Findings
from auditwidgets.files.audit.matching import with_claims
from auditwidgets.files.audit.methods import Appraiser
from auditwidgets.files.audit.results import Audit
from auditwidgets.files.audit.treatment import treat

LEVELS = (0.80, 0.90, 0.95)
_UNLIKELY_STANDARD_ERRORS = 4


def appraise_findings(
    findings: Findings,
    *,
    claims: Population | None = None,
    missing: Missing | None = None,
    underpayments: Underpayments | None = None,
    rule: Rule | str | None = None,
    estimator: Estimator | None = None,
    bound: str | None = None,
    confidence: float | None = None,
) -> Audit:
    """Extrapolate findings to their frame. See docs/audit.md.

    An option left as None follows the rule, and then the recorded plan; without either, it is
    RAT-STATS's expansion estimator at 90%. If there are any, `missing` records count as "error"
    or "correct", or take a "spare"; `underpayments` are "net" or "zero". With `claims`, the draw
    is verified and the minimum-sum bound is offered.

    >>> from auditwidgets.files.audit import read_findings
    >>> from auditwidgets.files.tables import Upload
    >>> file = Upload("found.csv", b"Paid,Overpayment\\n100,100\\n80,0\\n120,30\\n60,0\\n")
    >>> appraise_findings(read_findings(file, frame_size=50)).appraisal.estimate
    1625.0
    """
    findings, rule = _prepared(findings, claims, rule)
    treated = treat(findings, missing, underpayments, rule)
    appraiser = Appraiser(findings, treated.rows)
    estimator, bound, confidence = _method(findings, rule, estimator, bound, confidence)
    methods = appraiser.methods(estimator, bound, confidence)
    planned = next(method for method in methods if method.planned)
    if planned.appraisal is None:
        raise BoundRefused(planned.reason)
    audit = Audit(
        findings=findings,
        rows=treated.rows,
        rule=rule,
        missing=treated.missing,
        underpayments=treated.underpayments,
        appraisal=planned.appraisal,
        limits=tuple(appraiser.appraise(estimator, bound, level) for level in LEVELS),
        methods=methods,
        error_rate=error_rate(planned.appraisal),
        net_error_rate=Appraiser(findings, treated.net_rows).share_of_dollars(),
        full_sample=None,
        cautions=(),
        remarks=(_provenance(findings), *treated.notes, *findings.notes),
    )
    cautions = (
        *_departures(audit),
        *_likely_typing_errors(audit),
        *_unlike_the_frame(findings),
        *planned.appraisal.cautions,
    )
    return replace(audit, full_sample=_full_sample(audit), cautions=cautions)


def size_from_probe(
    findings: Findings,
    *,
    precision: float = 0.25,
    confidence: float = 0.90,
    claims: Population | None = None,
    missing: Missing | None = None,
    underpayments: Underpayments | None = None,
    rule: Rule | str | None = None,
) -> ProbeSize:
    """The full sample that would estimate the overpayment to within `precision` of itself.

    It is RAT-STATS's formula, for the expansion estimator, in the probe's own strata.
    """
    findings, rule = _prepared(findings, claims, rule)
    appraiser = Appraiser(findings, treat(findings, missing, underpayments, rule).rows)
    if not findings.sampling.equal_chances:
        raise AuditError(
            "A penny sample favours large claims, so it cannot size a sample of claims. "
            "Plan again, with the error rate that it found."
        )
    strata = appraiser.appraise("expansion", "classical", check_confidence(confidence)).strata
    return probe_size(
        [stratum.frame_size for stratum in strata],
        [stratum.mean for stratum in strata],
        [stratum.sd for stratum in strata],
        precision=precision,
        confidence=confidence,
    )


def _prepared(
    findings: Findings, claims: Population | None, rule: Rule | str | None
) -> tuple[Findings, Rule | None]:
    if not isinstance(findings, Findings):
        raise AuditError(
            f"findings is a {type(findings).__name__}. Give the result of read_findings(file)."
        )
    recorded = findings.record.rule if findings.record else None
    return findings if claims is None else with_claims(findings, claims), check_rule(
        rule
    ) or recorded


def _method(
    findings: Findings,
    rule: Rule | None,
    estimator: Estimator | None,
    bound: str | None,
    confidence: float | None,
) -> tuple[Estimator, str, float]:
    plan = findings.record.plan if findings.record else None
    if estimator is None:
        estimator = (rule and rule.estimator) or (plan.estimator if plan else "expansion")
    if confidence is None:
        confidence = (rule and rule.confidence) or (plan.confidence if plan else 0.90)
    if bound is None and plan:
        bound = plan.bound
    estimator = check_choice("estimator", estimator, ESTIMATORS)
    return (
        estimator if findings.sampling.equal_chances else "expansion",
        findings.sampling.check_bound(bound),
        check_confidence(confidence),
    )


def _full_sample(audit: Audit) -> ProbeSize | None:
    rule = audit.rule
    if not (rule and rule.precision and rule.confidence and audit.reaches_threshold):
        return None
    if not audit.findings.sampling.equal_chances:
        return None
    return size_from_probe(
        audit.findings,
        precision=rule.precision,
        confidence=rule.confidence,
        missing=audit.missing,
        underpayments=audit.underpayments,
        rule=rule,
    )


def _provenance(findings: Findings) -> str:
    if findings.record is None:
        within = " within each stratum" if len(findings.frame_sizes) > 1 else ""
        return f"No draw is on record, so the sample is taken to be a simple random one{within}."
    if findings.claims is None:
        return "The draw was not verified, since the claims file was not given."
    return "The draw is verified: the claims match the fingerprint, and the seed gives this sample."


def _departures(audit: Audit) -> Iterator[str]:
    result, rule, record = audit.appraisal, audit.rule, audit.findings.record
    if record:
        plan = record.plan
        estimator = plan.estimator if plan.sampling.equal_chances else result.estimator
        if (estimator, plan.bound, plan.confidence) != (
            result.estimator,
            result.bound,
            result.confidence,
        ):
            named = BOUNDS[plan.bound].method_name(estimator).lower()
            if plan.bound != plan.sampling.default_bound:
                named += f" and the {estimator} estimator"
            yield (
                f"This departs from the plan, which had the {named} at {percent(plan.confidence)}. "
                "A method chosen after the findings were seen is open to challenge: record why."
            )
        if record.draw.history:
            yield (
                f"This frame had {counted(len(record.draw.history), 'earlier draw')}, with the "
                "seeds on record. Say why this sample is the one that was used."
            )
    if rule is None:
        return
    used = result.estimator if audit.findings.sampling.equal_chances else None
    yield from rule.departures(result.size, result.frame_size, used, result.confidence)
    underpaid = audit.findings.underpayment_count
    if underpaid and rule.underpayments and audit.underpayments != rule.underpayments:
        yield rule.asks_for(f"underpayments to be {UNDERPAYMENT_NAMES[rule.underpayments]}")
    if audit.findings.missing_count and rule.missing and audit.missing != rule.missing:
        yield rule.asks_for(f"missing records to be {MISSING_NAMES[rule.missing]}")


def _likely_typing_errors(audit: Audit) -> Iterator[str]:
    """Findings that are possible, but more often typed into the wrong column."""
    findings = audit.findings
    if findings.underpayment_count > findings.overpayment_count:
        yield (
            "More claims are underpaid than overpaid. Check that the columns are not swapped, "
            "and that overpayments were not entered as negative."
        )
    whole = sum(bool(row.error) and row.error == row.paid for row in findings.rows)
    expected = findings.record.plan.highest_share if findings.record else 0.0
    if whole > findings.size / 2 and expected < 0.35:
        yield (
            f"{whole:,} of the {findings.size:,} claims are wholly in error. Check that the "
            "audited amounts and the overpayments were not entered in each other's place."
        )
    if {row.error for row in findings.rows} - {None} == {0.0, 1.0}:
        yield "Every overpayment is $0 or $1. Check that the column holds dollars, not yes or no."


def _unlike_the_frame(findings: Findings) -> Iterator[str]:
    """A stratified or hand-picked sample, appraised as a simple one, shows in its payments."""
    claims, paid = findings.claims, [row.paid for row in findings.rows if row.paid is not None]
    if findings.record or claims is None or not paid or len(findings.frame_sizes) > 1:
        return
    found, expected = sum(paid) / len(paid), claims.total / claims.size
    chance = float(claims.amounts.std()) / len(paid) ** 0.5
    if abs(found - expected) > _UNLIKELY_STANDARD_ERRORS * chance + 0.01:
        yield (
            f"The sampled claims average {money(found)} and the frame's {money(expected)}, which "
            "is unlikely in a simple random sample. If it was drawn in strata or by pennies, "
            "these figures are wrong: appraise it from its workbook, or give its strata."
        )
