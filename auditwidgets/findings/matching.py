"""Findings held against what is known: the recorded draw, or the claims themselves."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TypeVar

from auditwidgets.core.checks import AuditError
from auditwidgets.core.frame.population import Population, check_population
from auditwidgets.core.summary import counted, money
from auditwidgets.findings.faults import Log, refuse, refuse_any
from auditwidgets.findings.findings import Finding, Findings
from auditwidgets.findings.rows import Row
from auditwidgets.record.verifying import ReadDifferently, verify
from auditwidgets.tables.cells import find_ids
from auditwidgets.tables.choices import quoted
from auditwidgets.tables.texts import as_cells

Named = TypeVar("Named", Row, Finding)
Payments = Mapping[str, float]


def paid_by_id(claims: Population) -> dict[str, float]:
    return dict(zip(claims.ids.tolist(), claims.amounts.tolist(), strict=True))


def respelled(rows: list[Named], known: Payments) -> list[Named]:
    """Give each row its id as it is known, forgiving what a spreadsheet does to a CSV file."""
    if not known or all(row.claim_id in known for row in rows):
        return rows
    ids = list(known)
    places = find_ids(as_cells([row.claim_id or "" for row in rows]), as_cells(ids))
    return [
        replace(row, claim_id=ids[place]) if place >= 0 else row
        for row, place in zip(rows, places, strict=True)
    ]


def check_ids(rows: list[Named], known: Payments, among: str, log: Log) -> None:
    log.fault("blank_id", (row for row in rows if not row.claim_id))
    unknown = (row for row in rows if row.claim_id and row.claim_id not in known)
    log.fault("unknown_id", unknown, among=among)


def with_known_paid(rows: list[Row], known: Payments, log: Log) -> list[Row]:
    """Hold the amounts paid against the known ones, and supply those that are left out."""

    def differs(cents: int | None, row: Row) -> bool:
        return cents is None or abs(cents - 100 * known[row.claim_id]) > 0.501

    altered = [r for r in rows if r.paid is not None and r.claim_id in known and differs(r.paid, r)]
    if altered:
        first = altered[0]
        swapped = len(altered) > 1 and not any(differs(row.audited, row) for row in altered)
        log.fault(
            "altered_payment",
            altered,
            what="The paid and audited amounts look swapped"
            if swapped
            else "The amount paid was altered",
            first=f"{log.unit.singular.capitalize()} {quoted(first.claim_id)}",
            known=money(known[first.claim_id], cents=True),
            typed=money((first.paid or 0) / 100, cents=True),
        )
    return [
        replace(row, paid=round(100 * known[row.claim_id]))
        if row.paid is None and row.claim_id in known
        else row
        for row in rows
    ]


def exactly_paid(row: Finding, known: Payments) -> Finding:
    """A frame may hold fractions of a cent, which a file rounds."""
    paid = known.get(row.claim_id or "", row.paid)
    return replace(row, paid=paid, error=paid if row.error and row.error == row.paid else row.error)


def with_claims(findings: Findings, claims: Population) -> Findings:
    """Check findings that were read without their frame, and take from it whatever they lack."""
    if findings.claims is check_population(claims):
        return findings
    if findings.record:
        try:
            verify(findings.record, claims)
        except ReadDifferently as cause:
            return replace(findings, record=replace(findings.record, unverifiable=str(cause)))
        return replace(findings, claims=claims, record=findings.record.tied_out_as(claims))
    if findings.rows[0].claim_id:
        known, log = paid_by_id(claims), Log()
        rows = respelled(list(findings.rows), known)
        check_ids(rows, known, "the claims", log)
        refuse_any(log.faults)
        refuse(
            (
                r
                for r in rows
                if r.paid is not None and abs(r.paid - known[r.claim_id or ""]) > 0.0051
            ),
            "The amount paid is not that in the claims file",
            "Check that it is the right file, and that the columns are not swapped.",
        )
        findings = replace(findings, rows=tuple(exactly_paid(row, known) for row in rows))
    return with_frame(findings, claims)


def with_frame(findings: Findings, claims: Population) -> Findings:
    sizes, totals = findings.frame_sizes, findings.frame_totals
    if (sizes and sum(sizes.values()) != claims.size) or (
        findings.total_paid and abs(findings.total_paid - claims.total) > 0.005
    ):
        raise AuditError(
            f"The claims file has {counted(claims.size, *claims.unit)} paid "
            f"{money(claims.total, cents=True)}, which disagrees with the frame's size or total "
            "as given. Give the file that the sample was drawn from."
        )
    if len(labels := {row.stratum for row in findings.rows}) == 1:
        sizes, totals = dict.fromkeys(labels, claims.size), dict.fromkeys(labels, claims.total)
    return replace(
        findings, frame_sizes=sizes, frame_totals=totals, total_paid=claims.total, claims=claims
    )
