"""Findings held against what is known: the recorded draw, or the claims themselves."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from auditwidgets.core.checks import AuditError
from auditwidgets.core.drawing import Selection
from auditwidgets.core.frame.population import Population, check_population
from auditwidgets.core.summary import counted, money
from auditwidgets.findings.entries import RawFinding, refuse, refuse_unreviewed
from auditwidgets.findings.findings import Finding, Findings
from auditwidgets.record.records import DrawRecord
from auditwidgets.record.verifying import ReadDifferently, verify
from auditwidgets.tables.choices import listed, quoted

Row = TypeVar("Row", RawFinding, Finding)


def paid_by_id(claims: Population) -> dict[str, float]:
    return dict(zip(claims.ids.tolist(), claims.amounts.tolist(), strict=True))


def identify(rows: list[Row], known: Mapping[str, float], among: str) -> list[Row]:
    """Give each row its id as it is known, forgiving what a spreadsheet does to a CSV file."""
    refuse((row for row in rows if not row.claim_id), "The id is blank", "Give every row its id.")
    if all(row.claim_id in known for row in rows):
        return rows
    alike: dict[str, list[str]] = {}
    for name in known:
        alike.setdefault(loosely(name), []).append(name)
    typed = [str(row.claim_id) for row in rows]
    fits = [[name] if name in known else alike.get(loosely(name), []) for name in typed]
    unknown = [row for row, fit in zip(rows, fits, strict=True) if len(fit) != 1]
    refuse(
        unknown,
        f"The id is not among {among}",
        f"Correct {listed([row.claim_id for row in unknown])}, or remove what does not belong.",
    )
    return [replace(row, claim_id=fit[0]) for row, fit in zip(rows, fits, strict=True)]


def loosely(name: str) -> str:
    return re.sub(r"""[\s\x00-\x1f'"=]|_x00[01][0-9A-F]_""", "", name).lstrip("0")


def with_known_paid(entries: list[RawFinding], known: Mapping[str, float]) -> list[RawFinding]:
    """Refuse amounts paid that are not the known ones, and supply those that are left out."""

    def agrees(cents: int | None, entry: RawFinding) -> bool:
        return cents is not None and abs(cents - 100 * known[entry.claim_id]) < 0.501

    altered = [e for e in entries if e.paid is not None and not agrees(e.paid, e)]
    if altered:
        first = altered[0]
        swapped = len(altered) > 1 and all(agrees(entry.audited, entry) for entry in altered)
        refuse(
            altered,
            "The paid and audited amounts look swapped"
            if swapped
            else "The amount paid was altered",
            f"Claim {quoted(first.claim_id)} was paid {money(known[first.claim_id], cents=True)}, "
            f"not {money((first.paid or 0) / 100, cents=True)}. Put back the amounts paid, and "
            "check that the columns were sorted together.",
        )
    return [
        entry if entry.paid is not None else replace(entry, paid=round(100 * known[entry.claim_id]))
        for entry in entries
    ]


def in_drawn_order(
    found: Sequence[Finding], draw: DrawRecord
) -> tuple[tuple[Finding, ...], tuple[Finding, ...]]:
    """The findings on the sample and on the spares, with each claim's stratum as it was drawn."""
    by_id = {row.claim_id: row for row in found}
    if absent := [row.claim_id for row in draw.rows if row.claim_id not in by_id]:
        raise AuditError(
            f"The findings lack {counted(len(absent), 'sampled claim')}: {listed(absent)}. "
            "Put each row back. If a record could not be obtained, mark it as missing."
        )

    def placed(drawn: Selection) -> Finding:
        blank = Finding(row=0, claim_id=drawn.claim_id, stratum="", paid=drawn.paid, error=None)
        row = _exactly_paid(by_id.get(drawn.claim_id, blank), drawn.paid)
        return replace(
            row, stratum=str(drawn.stratum), pennies=drawn.pennies, hits=len(drawn.pennies)
        )

    rows = tuple(map(placed, draw.rows))
    refuse_unreviewed(rows)
    return rows, tuple(map(placed, draw.spare_rows))


def _exactly_paid(row: Finding, paid: float) -> Finding:
    """A frame may hold fractions of a cent, which a file rounds."""
    return replace(row, paid=paid, error=paid if row.error and row.error == row.paid else row.error)


def with_claims(findings: Findings, claims: Population) -> Findings:
    """Check the findings against the frame, and take from it whatever they lack."""
    if findings.claims is check_population(claims):
        return findings
    if findings.record:
        try:
            verify(findings.record, claims)
        except ReadDifferently as cause:
            return replace(findings, record=replace(findings.record, unverifiable=str(cause)))
        return replace(findings, claims=claims)
    rows = list(findings.rows)
    if rows[0].claim_id:
        known = paid_by_id(claims)
        rows = identify(rows, known, "the claims")
        refuse(
            (
                r
                for r in rows
                if r.paid is not None and abs(r.paid - known[str(r.claim_id)]) > 0.0051
            ),
            "The amount paid is not that in the claims file",
            "Check that it is the right file, and that the columns are not swapped.",
        )
        rows = [_exactly_paid(row, known[str(row.claim_id)]) for row in rows]
    sizes, totals = findings.frame_sizes, findings.frame_totals
    if (sizes and sum(sizes.values()) != claims.size) or (
        findings.total_paid and abs(findings.total_paid - claims.total) > 0.005
    ):
        raise AuditError(
            f"The claims file has {_frame(claims.size, claims.total)}, which disagrees with the "
            "frame's size or total as given. Give the file that the sample was drawn from."
        )
    if len(labels := {row.stratum for row in rows}) == 1:
        sizes, totals = dict.fromkeys(labels, claims.size), dict.fromkeys(labels, claims.total)
    return replace(
        findings,
        rows=tuple(rows),
        frame_sizes=sizes,
        frame_totals=totals,
        total_paid=claims.total,
        claims=claims,
    )


def _frame(size: int, total: float) -> str:
    return f"{counted(size, 'claim')} paid {money(total, cents=True)}"
