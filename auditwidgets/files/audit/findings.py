"""What the reviewers found, checked but not yet appraised."""

from dataclasses import dataclass, field
from typing import Any

from auditwidgets.core.designs import DESIGNS, Design
from auditwidgets.core.drawing import Sample
from auditwidgets.core.frame.ordering import fingerprint
from auditwidgets.core.frame.population import Population
from auditwidgets.core.summary import Summary, counted, money
from auditwidgets.files.audit.records import Record


@dataclass(frozen=True, kw_only=True)
class Finding:
    """One claim, from `row` of its file or sheet.

    `error` is negative for an underpayment, and None if the record is `missing` or this is a
    spare that was not reviewed. `paid` is None if the file has only the overpayments.
    """

    row: int
    claim_id: str | None
    stratum: str
    paid: float | None
    error: float | None
    missing: bool = False
    pennies: tuple[int, ...] = ()


@dataclass(frozen=True, kw_only=True, repr=False)
class Findings(Summary):
    """The result of `read_findings`, whose keywords are in `options`.

    `frame_sizes` and `frame_totals` are by stratum, and empty if not known. `record` is the plan
    and the draw, if these findings came from a workbook or were matched to a `sample`. `claims`
    is the frame, if they were checked against it.
    """

    name: str
    options: dict[str, Any]
    rows: tuple[Finding, ...]
    spares: tuple[Finding, ...] = ()
    frame_sizes: dict[str, int] = field(default_factory=dict)
    frame_totals: dict[str, float] = field(default_factory=dict)
    is_workbook: bool = False
    record: Record | None = None
    sample: Sample | None = None
    claims: Population | None = None
    notes: tuple[str, ...] = ()

    @property
    def size(self) -> int:
        return len(self.rows)

    @property
    def missing_count(self) -> int:
        return sum(row.missing for row in self.rows)

    @property
    def overpayment_count(self) -> int:
        return sum((row.error or 0) > 0 for row in self.rows)

    @property
    def underpayment_count(self) -> int:
        return sum((row.error or 0) < 0 for row in self.rows)

    @property
    def sampling(self) -> Design:
        """The recorded design. Without a record, the sample is taken to be one of claims."""
        return self.record.plan.sampling if self.record else DESIGNS["claims"]

    def is_from(self, claims: Population) -> bool:
        """Whether a recorded draw has these claims' fingerprint."""
        draw = self.record and self.record.draw
        return bool(draw and draw.fingerprint == fingerprint(claims, order=draw.order))

    def _title(self) -> str:
        return f"Findings on {counted(self.size, 'claim')}, from {self.name}"

    def _rows(self) -> list[tuple[str, str]]:
        return [
            ("Overpaid", f"{self.overpayment_count:,}"),
            ("Underpaid", f"{self.underpayment_count:,}"),
            ("Records missing", f"{self.missing_count:,}"),
            ("Net overpayment found", money(sum(row.error or 0 for row in self.rows), cents=True)),
            *(("Note", note) for note in self.notes),
        ]
