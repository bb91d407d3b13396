"""`appraise_findings` and `size_from_probe`."""

from dataclasses import replace

from auditwidgets.audit.appraisal.cautions import audit_cautions
from auditwidgets.audit.appraisal.methods import Appraiser
from auditwidgets.audit.appraisal.reliability import audit_reliability
from auditwidgets.audit.appraisal.results import Audit
from auditwidgets.audit.appraisal.treatment import treat
from auditwidgets.core.appraisal.error_rates import error_rate
from auditwidgets.core.appraisal.probe import ProbeSize, probe_size
from auditwidgets.core.bounds import BOUNDS, BoundRefused
from auditwidgets.core.checks import AuditError, check_choice, check_confidence, check_type
from auditwidgets.core.frame.groups import ESTIMATORS, Estimator
from auditwidgets.core.frame.population import Population
from auditwidgets.core.messages import Unit
from auditwidgets.core.progress import Progress, check_progress
from auditwidgets.core.rules import Missing, Rule, Underpayments, check_rule
from auditwidgets.findings.findings import Findings
from auditwidgets.findings.matching import with_claims
from auditwidgets.findings.selection import as_drawn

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
    treated = treat(findings, missing, underpayments, rule)
    appraiser = Appraiser(findings, treated.rows, textbook=bool(rule and rule.textbook))
    was_given = bound is not None
    estimator, bound, confidence = _method(findings, rule, estimator, bound, confidence)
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
    audit = replace(audit, full_sample=_full_size(audit))
    audit = replace(audit, reliability=audit_reliability(audit, appraiser.weights(), progress))
    return replace(audit, cautions=tuple(audit_cautions(audit)))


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
    recorded = findings.record.rule if findings.record else None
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
    if findings.claims is None:
        return "The draw was not verified, since the claims file was not given."
    return "The draw is verified: the frame has the fingerprint, and the seed gives this sample."
