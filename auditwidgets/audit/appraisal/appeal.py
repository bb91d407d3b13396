"""`revise`: findings that changed on appeal, appraised again beside the first demand."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from auditwidgets.audit.appraisal.appraising import appraise_findings
from auditwidgets.audit.appraisal.results import Audit, Change
from auditwidgets.core.checks import AuditError, check_numbers, check_type
from auditwidgets.core.messages import Option
from auditwidgets.core.progress import Progress
from auditwidgets.core.rules import Missing, Underpayments
from auditwidgets.core.summary import money
from auditwidgets.findings.findings import Finding, Findings
from auditwidgets.tables.choices import listed, quoted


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
        findings = _same_sample(audit.findings, revised)
    elif hasattr(revised, "items"):
        revised = _checked(revised)
        findings = _retyped(audit.findings, revised)
    else:
        raise AuditError(
            Option("revised"),
            f" is a {type(revised).__name__}. Give the result of read_findings, or a dict "
            "of the new overpayments, by id.",
        )
    first = audit.earlier or audit
    again = appraise_findings(
        findings,
        claims=audit.findings.claims,
        missing=missing or audit.missing,
        underpayments=underpayments or audit.underpayments,
        rule=audit.rule,
        progress=progress,
        **audit.options,
    )
    changes, cautions = tuple(_changes(first, again)), again.cautions
    if again.demand > first.demand + 0.005 and all(
        (change.after or 0) <= (change.before or 0) for change in changes
    ):
        cautions += (
            f"No finding went up, yet the demand rose from {money(first.demand)}. Lowering a "
            "finding can narrow this method's margin by more than it lowers the estimate.",
        )
    revisions = (*audit.revisions, revised)
    return replace(again, earlier=first, changes=changes, cautions=cautions, revisions=revisions)


def _checked(revised: Mapping[Any, float]) -> dict[str, float]:
    pairs = list(revised.items())
    amounts = check_numbers("revised", [amount for _, amount in pairs]).tolist() if pairs else []
    typed = {str(name): round(amount, 2) for (name, _), amount in zip(pairs, amounts, strict=True)}
    if len(typed) < len(pairs):
        raise AuditError(
            Option("revised"), " has an id more than once. Give each id one overpayment."
        )
    return typed


def _key(row: Finding) -> str:
    return row.claim_id or str(row.row)


def _retyped(findings: Findings, typed: dict[str, float]) -> Findings:
    reviewed = [*findings.rows, *(spare for spare in findings.spares if spare.error is not None)]
    keys = list(map(_key, reviewed))
    if unknown := [name for name in typed if keys.count(name) != 1]:
        raise AuditError(
            Option("revised"),
            f" names {listed(unknown)}, which the sample does not have. Give each id as "
            "the findings have it, as text.",
        )

    def changed(row: Finding) -> Finding:
        if (error := typed.get(_key(row))) is None:
            return row
        if row.paid is not None and error > row.paid + 0.005:
            raise AuditError(
                f"The revised overpayment of {quoted(_key(row))} is more than the "
                f"{money(row.paid, cents=True)} that was paid. Correct it."
            )
        return replace(
            row, error=error if row.paid is None else min(error, row.paid), missing=False
        )

    rows, spares = (tuple(map(changed, each)) for each in (findings.rows, findings.spares))
    return replace(findings, rows=rows, spares=spares)


def _same_sample(before: Findings, after: Findings) -> Findings:
    def sample(findings: Findings) -> list[tuple[Any, ...]]:
        rows = [(row.claim_id or "", row.stratum, row.paid, row.hits) for row in findings.rows]
        return sorted(rows, key=str) if findings.rows[0].claim_id else rows

    def design(findings: Findings) -> tuple[Any, ...]:
        record = findings.record
        drawn = record and (record.draw.fingerprint, record.method, record.plan.underpayment_cap)
        return findings.design, findings.frame_sizes, drawn

    if not after.frame_sizes and not after.record:
        after = replace(after, frame_sizes=before.frame_sizes)
    if sample(before) != sample(after) or design(before) != design(after):
        raise AuditError(
            f"{quoted(after.name)} is not on the same sample and frame as {quoted(before.name)}. "
            "Revise a copy of that file, and read it with the same options."
        )
    return replace(after, frame_totals=before.frame_totals, total_paid=before.total_paid)


def _changes(first: Audit, now: Audit) -> Iterator[Change]:
    before, after = (
        {row.claim_id or at: row for at, row in enumerate(audit.rows)} for audit in (first, now)
    )
    for key, row in (after | before).items():
        old, new = (rows[key].error if key in rows else None for rows in (before, after))
        if old is None or new is None or abs(old - new) >= 0.005:
            yield Change(row.claim_id or f"Row {row.row}", row.paid, old, new)
