"""Findings that changed on appeal, held against the first ones."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from auditwidgets.audit.appraisal.results import Audit, Change
from auditwidgets.core.checks import AuditError, check_numbers
from auditwidgets.core.messages import Option
from auditwidgets.core.summary import money
from auditwidgets.findings.findings import Finding, Findings
from auditwidgets.tables.cells import find_ids
from auditwidgets.tables.choices import listed, quoted
from auditwidgets.tables.texts import as_cells


def checked(revised: Mapping[Any, float], findings: Findings) -> dict[str, float]:
    pairs = list(revised.items())
    amounts = check_numbers("revised", [amount for _, amount in pairs]).tolist() if pairs else []
    typed = {str(name): round(amount, 2) for (name, _), amount in zip(pairs, amounts, strict=True)}
    if len(typed) < len(pairs):
        raise AuditError(
            Option("revised"), " has an id more than once. Give each id one overpayment."
        )
    keys = [key for each in _keys_of(typed, findings) for key in each]
    if repeated := [key for key, count in Counter(keys).items() if count > 1]:
        raise AuditError(
            f"{listed(repeated)} is revised twice, or stands for several rows. Give each id one "
            "overpayment, or revise the findings in their file."
        )
    return typed


def _key(row: Finding) -> str:
    return row.claim_id or str(row.row)


def _keys_of(typed: Iterable[str], findings: Findings) -> list[list[str]]:
    """The rows that each typed name stands for. A claim with no id goes by "7" or "Row 7"."""
    rows = [*findings.rows, *(spare for spare in findings.spares if spare.error is not None)]
    counts, names = Counter(map(_key, rows)), list(typed)
    known = list(counts)
    unnamed = {f"row {row.row}": _key(row) for row in rows if not row.claim_id}
    asked = [unnamed.get(" ".join(name.lower().split()), name) for name in names]
    found = find_ids(as_cells(asked), as_cells(known))
    if unknown := [name for name, at in zip(names, found, strict=True) if at < 0]:
        raise AuditError(f"The sample has no claim {listed(unknown, 'or')}. Check the ids.")
    return [[known[at]] * counts[known[at]] for at in found]


def retyped(findings: Findings, typed: dict[str, float]) -> Findings:
    keys = [key for key, *_ in _keys_of(typed, findings)]
    typed = dict(zip(keys, typed.values(), strict=True))

    def changed(row: Finding) -> Finding:
        if (error := typed.get(_key(row))) is None:
            return row
        if row.paid is not None and error > row.paid + 0.005:
            raise AuditError(
                f"The revised overpayment of {quoted(_key(row))} is more than the "
                f"{money(row.paid, cents=True)} that was paid. Correct it."
            )
        return replace(
            row,
            error=error if row.paid is None else min(error, row.paid),
            missing=False,
            audited=None,
            by_line=(),
        )

    rows, spares = (tuple(map(changed, each)) for each in (findings.rows, findings.spares))
    return replace(findings, rows=rows, spares=spares)


def same_sample(before: Findings, after: Findings) -> Findings:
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


def changes(first: Audit, now: Audit) -> Iterator[Change]:
    before, after = (
        {row.claim_id or at: row for at, row in enumerate(audit.rows)} for audit in (first, now)
    )
    for key, row in (after | before).items():
        old, new = (rows[key].error if key in rows else None for rows in (before, after))
        if old is None or new is None or abs(old - new) >= 0.005:
            yield Change(row.claim_id or f"Row {row.row}", row.paid, old, new)
