"""The two choices that change the findings: missing records, and underpayments."""

from collections import Counter
from dataclasses import dataclass, replace

from auditwidgets.core.checks import AuditError, check_choice
from auditwidgets.core.messages import Option
from auditwidgets.core.rules import (
    MISSING,
    MISSING_NAMES,
    UNDERPAYMENT_NAMES,
    UNDERPAYMENTS,
    Missing,
    Rule,
    Underpayments,
)
from auditwidgets.core.summary import counted
from auditwidgets.findings.faults import refuse
from auditwidgets.findings.findings import Finding, Findings
from auditwidgets.tables import NeedsChoice
from auditwidgets.tables.choices import listed, quoted


@dataclass(frozen=True, kw_only=True)
class Treated:
    """`rows` have every error filled in; `net_rows` are the same with underpayments left in."""

    rows: tuple[Finding, ...]
    net_rows: tuple[Finding, ...]
    missing: Missing | None
    underpayments: Underpayments | None
    notes: tuple[str, ...]


def treat(
    findings: Findings,
    missing: Missing | None,
    underpayments: Underpayments | None,
    rule: Rule | None,
) -> Treated:
    saved = findings.record.treatment if findings.record else {}
    missing = missing or saved.get("missing") or (rule.missing if rule else None)
    underpayments = underpayments or saved.get("underpayments")
    underpayments = underpayments or (rule.underpayments if rule else None)
    if missing is not None:
        check_choice("missing", missing, MISSING)
    if underpayments is not None:
        check_choice("underpayments", underpayments, UNDERPAYMENTS)

    net_rows = rows = _without_missing(findings, missing, rule)
    notes = []
    if missing and findings.missing_count:
        notes.append(f"Missing records ({findings.missing_count:,}) are {MISSING_NAMES[missing]}.")
    used = {row.claim_id for row in rows}
    if unused := [
        s.claim_id for s in findings.spares if s.error is not None and s.claim_id not in used
    ]:
        notes.append(
            f"Spares that were reviewed but replace no record are left out: {listed(unused)}."
        )
    if underpaid := sum((row.error or 0) < 0 for row in rows):
        if underpayments is None:
            raise NeedsChoice(
                f"The findings have {counted(underpaid, 'underpayment')}. "
                "Should underpayments be netted against overpayments, or counted as zero?",
                "underpayments",
                UNDERPAYMENTS,
            )
        notes.append(f"Underpayments ({underpaid:,}) are {UNDERPAYMENT_NAMES[underpayments]}.")
    if underpayments == "zero":
        rows = tuple(replace(row, error=max(row.error or 0.0, 0.0)) for row in rows)
    _check_strata(rows, findings)
    return Treated(
        rows=rows,
        net_rows=net_rows,
        missing=missing,
        underpayments=underpayments,
        notes=tuple(notes),
    )


def _without_missing(
    findings: Findings, missing: Missing | None, rule: Rule | None
) -> tuple[Finding, ...]:
    rows = findings.rows
    if not findings.missing_count:
        return rows
    if missing is None:
        has_spares = (
            findings.spares and findings.sampling.equal_chances and (not rule or rule.allows_spares)
        )
        choices = [choice for choice in MISSING if choice != "spare" or has_spares]
        raise NeedsChoice(
            f"The findings have {counted(findings.missing_count, 'missing record')}. Should "
            f"missing records be {', or '.join(MISSING_NAMES[choice] for choice in choices)}?",
            "missing",
            choices,
        )
    if missing == "spare":
        return _replaced(findings, rule)
    if missing == "error":
        refuse(
            (row for row in rows if row.missing and row.paid is None),
            "A missing record has no amount paid",
            "Add a column of amounts paid, so that it can be counted as wholly in error.",
        )
    return tuple(
        replace(row, error=row.paid if missing == "error" else 0.0) if row.missing else row
        for row in rows
    )


def _replaced(findings: Findings, rule: Rule | None) -> tuple[Finding, ...]:
    cure = "Count missing records as errors, or as paid correctly."
    if rule and not rule.allows_spares:
        raise AuditError(
            Option("missing", "spare"), f" is not allowed by the rule: {rule.name}. {cure}"
        )
    if not findings.sampling.equal_chances:
        raise AuditError(
            Option("missing", "spare"), f" would void the guarantee of a sample of dollars. {cure}"
        )
    spares = [spare for spare in findings.spares if not spare.missing]

    def replacement(row: Finding) -> Finding:
        spare = next((spare for spare in spares if spare.stratum == row.stratum), None)
        if spare is None:
            raise AuditError(f"No spare is left for the missing record in row {row.row}. {cure}")
        if spare.error is None:
            raise AuditError(
                f"The next spare, {findings.unit[0]} {quoted(str(spare.claim_id))}, has no "
                "finding. Spares are taken in order: review it, or mark its record as missing too."
            )
        spares.remove(spare)
        return spare

    return tuple(replacement(row) if row.missing else row for row in findings.rows)


def _check_strata(rows: tuple[Finding, ...], findings: Findings) -> None:
    if not findings.sampling.equal_chances:
        if not findings.total_paid:
            raise AuditError(
                "A sample drawn by dollars needs the total paid on its frame. Give ",
                Option("frame_total"),
                ", or the claims.",
            )
        return
    if not findings.frame_sizes:
        unknown, size = f"The findings do not say how many {findings.unit[1]}", Option("frame_size")
        if len({row.stratum for row in rows}) > 1:
            raise AuditError(
                f"{unknown} each stratum has. Give ",
                Option("sizes"),
                ", ",
                size,
                " for each stratum, or the sample.",
            )
        raise AuditError(f"{unknown} they were drawn from. Give ", size, ", or the claims.")
    counts = Counter(row.stratum for row in rows)
    refuse(
        (row for row in rows if counts[row.stratum] == 1 < findings.frame_sizes[row.stratum]),
        f"A stratum has only one reviewed {findings.unit[0]}, which gives no standard error,",
        f"Review at least two {findings.unit[1]} in each stratum.",
    )
