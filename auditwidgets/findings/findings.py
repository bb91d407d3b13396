"""What the reviewers found, read but not yet appraised."""

from dataclasses import dataclass, field
from typing import Any

from auditwidgets.claims import Question
from auditwidgets.core.designs import DESIGNS, Design
from auditwidgets.core.drawing import Sample
from auditwidgets.core.frame.ordering import fingerprint
from auditwidgets.core.frame.population import Population
from auditwidgets.core.guarantee import Evidence
from auditwidgets.core.messages import CLAIMS
from auditwidgets.core.summary import Summary, counted, money
from auditwidgets.findings.faults import Fault, NothingFound, refuse_any
from auditwidgets.record.case import Case
from auditwidgets.record.records import Record


@dataclass(frozen=True, kw_only=True)
class Finding:
    """What was found in one sampled claim.

    Attributes
    ----------
    row : int
        Its row in the file or sheet.
    sheet : str
        Its sheet, unless that is the only one or the main one.
    claim_id : str or None
        Its id, if the file has ids.
    stratum : str
        Its stratum's label.
    paid : float or None
        The amount paid. It is None if the file has only the overpayments.
    error : float or None
        The overpayment, which is negative for an underpayment. It is None if the record is
        `missing`, or if the claim is not reviewed yet, as `is_reviewed` tells.
    audited : float or None
        What should have been paid, if the file gives that for the whole claim.
    lines, wrong_lines : int or None
        If the finding was given by line, how many lines there were, and how many were overpaid.
    hits : int
        In a sample drawn by dollars, how many draws fell in it. A take-all claim has none.
    note : str
        What the reviewer wrote under Notes.
    by_line : tuple
        Each line's overpayment, if a workbook gave them.
    pennies : tuple of int
        Which of its pennies those draws were, if the draw is on record.

    Examples
    --------
    >>> Finding(row=2, claim_id="007", stratum="1", paid=45.0, error=15.0).missing
    False
    """

    row: int
    claim_id: str | None
    stratum: str
    paid: float | None
    error: float | None
    missing: bool = False
    pennies: tuple[int, ...] = ()
    hits: int = 0
    audited: float | None = None
    lines: int | None = None
    wrong_lines: int | None = None
    sheet: str = ""
    note: str = ""
    by_line: tuple[float | None, ...] = ()

    @property
    def is_reviewed(self) -> bool:
        return self.error is not None or self.missing


@dataclass(frozen=True, kw_only=True, repr=False)
class Findings(Summary):
    """The findings on a sample, as `read_findings` returns them.

    Attributes
    ----------
    name : str
        The file's name.
    options : dict
        The keywords that it was read with.
    rows, spares : tuple of Finding
        One for each sampled claim, and one for each spare.
    frame_sizes, frame_totals : dict
        Each stratum's claims and dollars. They are empty if not known.
    total_paid : float or None
        The dollars in the whole frame, if known.
    record : Record or None
        The plan and the draw, if the findings came from a workbook or were matched to a sample.
    claims : Population or None
        The frame, if the findings were checked against it.
    cautions, notes : tuple of str
        What needs attention, and what was skipped or assumed.
    roles : dict
        Every column's name, and its role.
    questions : tuple of Question
        What the table leaves in doubt. Each was warned of as a `DoubtfulReading`.
    appeal : dict
        The overpayments that the workbook's Appeal sheet revises, by id.
    faults : tuple of Fault
        What is wrong with the rows. `read_findings` and the appraisal refuse these.

    Examples
    --------
    >>> from io import BytesIO
    >>> import auditwidgets as aw
    >>> findings = aw.read_findings(BytesIO(b"Paid,Overpayment\\n45,15\\n20,0\\n"), frame_size=90)
    >>> findings.size, findings.overpayment_count
    (2, 1)
    """

    name: str
    options: dict[str, Any]
    rows: tuple[Finding, ...]
    spares: tuple[Finding, ...] = ()
    frame_sizes: dict[str, int] = field(default_factory=dict)
    frame_totals: dict[str, float] = field(default_factory=dict)
    total_paid: float | None = None
    is_workbook: bool = False
    design: str = "claims"
    record: Record | None = None
    sample: Sample | None = None
    claims: Population | None = None
    cautions: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    roles: dict[str, str] = field(default_factory=dict)
    questions: tuple[Question, ...] = ()
    faults: tuple[Fault, ...] = ()
    appeal: dict[str, float] = field(default_factory=dict)

    def refuse_faults(self) -> None:
        """Raise the first fault, if there is one."""
        kinds = {fault.kind for fault in self.faults}
        if self.record and kinds == {"no_finding"} and len(self.unreviewed) == self.size:
            raise NothingFound(self.faults[0].fact, " ", self.faults[0].advice)
        refuse_any(self.faults)

    @property
    def unreviewed(self) -> tuple[Finding, ...]:
        """The sampled claims that have no finding yet."""
        return tuple(row for row in self.rows if not row.is_reviewed)

    @property
    def progress(self) -> str:
        done = self.size - len(self.unreviewed)
        sampled, verb = counted(self.size, *self.unit), "has" if done == 1 else "have"
        return f"{done:,} of the {sampled} in the sample {verb} been reviewed."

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
        """The object that `design` names."""
        return DESIGNS[self.design]

    @property
    def is_simple_random(self) -> bool:
        return self.sampling.equal_chances and len({row.stratum for row in self.rows}) == 1

    @property
    def unit(self) -> tuple[str, str]:
        """What the sampling units are called, in the singular and the plural."""
        if self.record:
            return self.record.frame.unit
        return self.claims.unit if self.claims else CLAIMS

    @property
    def case(self) -> Case:
        """The case details that the workbook carried."""
        return self.record.case if self.record else Case()

    @property
    def evidence(self) -> Evidence:
        """What is known of the draw. Without a record, nothing is."""
        if self.record:
            return self.record.evidence
        return Evidence(
            stage="draw", bound="classical", confidence=0.9, is_recorded=False, generator=None
        )

    def is_from(self, claims: Population) -> bool:
        """Whether a recorded draw has these claims' fingerprint."""
        draw = self.record and self.record.draw
        return bool(draw and draw.fingerprint == fingerprint(claims, order=draw.order))

    def _title(self) -> str:
        return f"Findings on {counted(self.size, *self.unit)}, from {self.name}"

    def _rows(self) -> list[tuple[str, str]]:
        waiting = len(self.unreviewed)
        return [
            *([("Not reviewed yet", f"{waiting:,}")] if waiting else []),
            ("Overpaid", f"{self.overpayment_count:,}"),
            ("Underpaid", f"{self.underpayment_count:,}"),
            ("Records missing", f"{self.missing_count:,}"),
            ("Net overpayment found", money(sum(row.error or 0 for row in self.rows), cents=True)),
            *(("In doubt", question.text) for question in self.questions),
            *(("Caution", caution) for caution in self.cautions),
            *(("Note", note) for note in self.notes),
        ]
