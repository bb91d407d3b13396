"""`appraise_findings`, `revise` and `size_from_probe`."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from auditwidgets.audit.appraisal import appeal
from auditwidgets.audit.appraisal.cautions import audit_cautions
from auditwidgets.audit.appraisal.methods import Appraiser
from auditwidgets.audit.appraisal.reliability import audit_reliability
from auditwidgets.audit.appraisal.results import Audit
from auditwidgets.audit.appraisal.treatment import treat
from auditwidgets.audit.appraisal.under_way import at_their_worst, refuse_unfinished, so_far
from auditwidgets.core.appraisal.error_rates import error_rate
from auditwidgets.core.appraisal.probe import ProbeSize, probe_size
from auditwidgets.core.bounds import BOUNDS, BoundRefused
from auditwidgets.core.checks import AuditError, check_choice, check_confidence, check_type
from auditwidgets.core.frame.groups import ESTIMATORS, Estimator
from auditwidgets.core.frame.population import Population
from auditwidgets.core.messages import Option, Unit
from auditwidgets.core.progress import Progress, check_progress
from auditwidgets.core.rules import Missing, Rule, Underpayments, check_rule
from auditwidgets.core.summary import money
from auditwidgets.findings.findings import Findings
from auditwidgets.findings.matching import with_claims
from auditwidgets.findings.selection import as_drawn
from auditwidgets.record.records import History

LEVELS = (0.80, 0.90, 0.95)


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
    drawn_as: str | None = None,
    progress: Progress | None = None,
) -> Audit:
    """Extrapolate findings to their frame.

    An option that is left out follows the rule, and then the recorded plan. Without either, the
    method is RAT-STATS's: the expansion estimator, with classical limits at 90%.

    Parameters
    ----------
    findings : Findings
        The result of `read_findings`.
    claims : Population, optional
        The frame. With it, the draw is verified and the minimum-sum bound is offered.
    missing : {"error", "correct", "spare"}, optional
        Whether a missing record is wholly in error, paid correctly, or replaced by a spare.
    underpayments : {"net", "zero"}, optional
        Whether underpayments are netted against overpayments, or counted as zero.
    rule : Rule or str, optional
        The rule to follow, such as "cms". By default it is the workbook's.
    estimator, bound, confidence : optional
        The method, as for `plan`. One that is not the plan's draws a caution.
    drawn_as : str, optional
        As for `read_findings`. It is asked for if the sample is plainly unlike the `claims`.
    progress : callable, optional
        Called with the share of the work that is done. Raise from it to cancel.

    Returns
    -------
    Audit
        The demand, its arithmetic and its cautions.

    Raises
    ------
    NeedsChoice
        If there are missing records or underpayments, and nothing says how they count.
    ReviewUnfinished
        If some claims are not reviewed yet, and the design gives no demand so far.
    BoundRefused
        If the method that was asked for cannot be used on these findings.

    Examples
    --------
    >>> from io import BytesIO
    >>> from auditwidgets import read_findings
    >>> file = BytesIO(b"Paid,Overpayment\\n100,100\\n80,0\\n120,30\\n60,0\\n")
    >>> appraise_findings(read_findings(file, frame_size=50)).appraisal.estimate
    1625.0
    """
    check_progress(progress)
    findings, rule = _prepared(findings, claims, rule, drawn_as)
    saved = findings.record.treatment if findings.record else {}
    estimator, bound = estimator or saved.get("estimator"), bound or saved.get("bound")
    confidence = saved.get("confidence") if confidence is None else confidence
    was_given = bound is not None
    estimator, bound, confidence = _method(findings, rule, estimator, bound, confidence)
    refuse_unfinished(findings, bound, rule)
    treated = treat(findings, missing, underpayments, rule)
    treated = replace(treated, rows=at_their_worst(findings, treated.rows, bound))
    appraiser = Appraiser(findings, treated.rows, textbook=bool(rule and rule.textbook))
    if appraiser.has_underpayments and not (was_given or BOUNDS[bound].nets_underpayments):
        appraiser = replace(appraiser, displaced=bound)
        bound = appraiser.design.default_bound
    methods = tuple(appraiser.methods(estimator, bound, confidence))
    used = next(method for method in methods if method.planned)
    if used.appraisal is None:
        raise BoundRefused(used.reason or "")

    audit = Audit(
        findings=findings,
        rows=treated.rows,
        rule=rule,
        missing=treated.missing,
        underpayments=treated.underpayments,
        appraisal=used.appraisal,
        limits=tuple(appraiser.appraise(estimator, bound, level) for level in LEVELS),
        methods=methods,
        error_rate=error_rate(used.appraisal),
        net_error_rate=Appraiser(findings, treated.net_rows).share_of_dollars(),
        full_sample=None,
        cautions=(),
        remarks=(_provenance(findings), *treated.notes, *findings.notes),
        displaced=appraiser.displaced,
    )
    audit = so_far(audit) if findings.unreviewed else replace(audit, full_sample=_full_size(audit))
    audit = replace(audit, reliability=audit_reliability(audit, appraiser.weights(), progress))
    audit = replace(audit, cautions=tuple(audit_cautions(audit)))
    return revise(audit, findings.appeal, progress=progress) if findings.appeal else audit


def revise(
    audit: Audit,
    revised: Findings | Mapping[Any, float],
    *,
    missing: Missing | None = None,
    underpayments: Underpayments | None = None,
    progress: Progress | None = None,
) -> Audit:
    """Appraise an audit again after an appeal, with the same sample, rule and method.

    Parameters
    ----------
    audit : Audit
        The audit as it stands.
    revised : Findings, mapping or Series
        New findings on the whole sample, or the new overpayment of each claim that changed, by
        its id. Zero reverses a finding in full. Claims with no ids go by their row numbers.
    missing, underpayments : optional
        As for `appraise_findings`. They are needed only if the first audit left them open.
    progress : callable, optional
        Called with the share of the work that is done. Raise from it to cancel.

    Returns
    -------
    Audit
        Its `earlier` is the first audit, and its `changes` are the findings that differ from it.
        Its workpaper shows both demands.

    Examples
    --------
    >>> from io import BytesIO
    >>> import auditwidgets as aw
    >>> file = BytesIO(b"ICN,Paid,Overpayment\\nA,100,100\\nB,80,80\\nC,120,90\\nD,60,60\\n")
    >>> after = revise(aw.appraise_findings(aw.read_findings(file, frame_size=50)), {"A": 40})
    >>> round(after.earlier.demand), round(after.demand), after.changes[0].claim_id
    (3454, 2504, 'A')
    """
    check_type("audit", audit, Audit, "the result of appraise_findings")
    if isinstance(revised, Findings):
        findings = appeal.same_sample(audit.findings, revised)
    elif hasattr(revised, "items"):
        revised = appeal.checked(revised, audit.findings)
        findings = appeal.retyped(audit.findings, revised)
    else:
        raise AuditError(
            Option("revised"),
            f" is a {type(revised).__name__}. Give the result of read_findings, or a dict "
            "of the new overpayments, by id.",
        )
    first = audit.earlier or audit
    again = appraise_findings(
        replace(findings, appeal={}),
        claims=audit.findings.claims,
        missing=missing or audit.missing,
        underpayments=underpayments or audit.underpayments,
        rule=audit.rule,
        progress=progress,
        **audit.options,
    )
    changes, cautions = tuple(appeal.changes(first, again)), again.cautions
    if again.demand > first.demand + 0.005 and all(
        (change.after or 0) <= (change.before or 0) for change in changes
    ):
        cautions += (
            f"No finding went up, yet the demand rose from {money(first.demand)}. Lowering a "
            "finding can narrow this method's margin by more than it lowers the estimate.",
        )
    revisions = (*audit.revisions, revised)
    return replace(again, earlier=first, changes=changes, cautions=cautions, revisions=revisions)


def with_history(audit: Audit, history: History) -> Audit:
    """The audit, with more of its frame's earlier draws on record."""
    record = audit.findings.record
    if record is None or (longer := record.with_draws(history)) == record:
        return audit
    before, audit = audit, replace(audit, findings=replace(audit.findings, record=longer))
    evidence = audit.evidence
    reliability = replace(audit.reliability, conditions=evidence.conditions)
    if evidence.meets("proof", "figure"):
        reliability = audit_reliability(audit, np.empty(0), None)
    others = (each for each in audit.cautions if each not in before.evidence.cautions)
    return replace(audit, reliability=reliability, cautions=(*evidence.cautions, *others))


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
    """Size a full sample from the findings on a probe, in the probe's own strata.

    Parameters
    ----------
    findings : Findings
        The probe's findings.
    precision : float
        The margin wanted, as a share of the overpayment.
    confidence : float
        The level of the two-sided interval.
    claims, missing, underpayments, rule : optional
        As for `appraise_findings`.

    Returns
    -------
    ProbeSize
        The size, for the expansion estimator, and each stratum's share of it.

    References
    ----------
    .. [1] HHS-OIG, RAT-STATS 2010 Companion Manual.

    Examples
    --------
    >>> from io import BytesIO
    >>> from auditwidgets import read_findings
    >>> file = BytesIO(b"Paid,Overpayment\\n100,100\\n80,0\\n120,30\\n60,0\\n")
    >>> size_from_probe(read_findings(file, frame_size=5000)).size
    90
    """
    findings, rule = _prepared(findings, claims, rule, None)
    refuse_unfinished(findings)
    appraiser = Appraiser(findings, treat(findings, missing, underpayments, rule).rows)
    if not findings.sampling.equal_chances:
        raise AuditError(
            "A sample of dollars favours large payments, so it cannot size a sample of "
            f"{findings.unit[1]}. Plan again, with the error rate that it found."
        )
    strata = appraiser.appraise("expansion", "classical", check_confidence(confidence)).strata
    return probe_size(
        [stratum.frame_size for stratum in strata],
        [stratum.mean for stratum in strata],
        [stratum.sd for stratum in strata],
        precision=precision,
        confidence=confidence,
        unit=Unit(*findings.unit),
    )


def _prepared(
    findings: Findings, claims: Population | None, rule: Rule | str | None, drawn_as: str | None
) -> tuple[Findings, Rule | None]:
    check_type("findings", findings, Findings, "the result of read_findings(file)")
    if claims is not None:
        findings = with_claims(findings, claims)
    record = findings.record
    recorded = (check_rule(record.treatment.get("rule")) or record.rule) if record else None
    findings = as_drawn(findings, drawn_as or findings.options.get("drawn_as"))
    findings.refuse_faults()
    return findings, check_rule(rule) or recorded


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


def _full_size(audit: Audit) -> ProbeSize | None:
    rule = audit.rule
    if not (rule and rule.precision and rule.confidence and audit.reaches_threshold):
        return None
    if not audit.findings.sampling.equal_chances or audit.appraisal.estimate <= 0:
        return None
    return size_from_probe(
        audit.findings,
        precision=rule.precision,
        confidence=rule.confidence,
        missing=audit.missing,
        underpayments=rule.underpayments or audit.underpayments,
        rule=rule,
    )


def _provenance(findings: Findings) -> str:
    if findings.record is None:
        if not findings.sampling.equal_chances:
            return "No draw is on record. The sample was stated to be drawn by dollars."
        within = " within each stratum" if len(findings.frame_sizes) > 1 else ""
        return f"No draw is on record, so the sample is taken to be a simple random one{within}."
    if findings.record.unverifiable:
        return "The draw was not verified, since the claims file no longer gives its frame."
    if findings.claims is None:
        return "The draw was not verified, since the claims file was not given."
    return (
        "The draw is verified: the claims give the recorded total, count and strata, and the seed "
        "gives this sample, with these payments."
    )
