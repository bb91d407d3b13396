"""The sample as it was served, with the faults that `read_findings` would refuse."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from auditwidgets.audit.appraisal.treatment import treat
from auditwidgets.checking.served.frame import ServedFrame
from auditwidgets.core.arrays import Bools, Floats, Ints
from auditwidgets.core.checks import AuditError
from auditwidgets.core.designs import DESIGNS, Design
from auditwidgets.findings.faults import Fault
from auditwidgets.findings.findings import Findings
from auditwidgets.findings.reading import read_with_faults
from auditwidgets.findings.selection import STRATIFIED
from auditwidgets.findings.units import IN_SAMPLE
from auditwidgets.record.records import Record
from auditwidgets.record.stored import read_record
from auditwidgets.tables import NeedsChoice, Source, Upload, open_table
from auditwidgets.tables.choices import listed, rows_named

# The frame supplies the payments, and the arithmetic says which findings it lacks.
_MADE_GOOD = ("no_payments", "no_dollars", "no_finding")


@dataclass(frozen=True, eq=False, kw_only=True)
class ServedSample:
    """The sampled claims. An amount that the file does not give is NaN, and `ids` may be empty.

    `labels` are the strata as the file names them, and `counts` their sizes if it gives those.
    In a sample drawn by the dollar, `pennies` has an entry for each hit: the cent's place, or 0 if
    that is not known. `spared` has the payments and errors with spares for the missing records.
    """

    name: str
    rows: Ints
    ids: list[str]
    labels: list[str]
    paid: Floats
    audited: Floats
    errors: Floats
    missing: Bools
    design: Design = DESIGNS["claims"]
    pennies: tuple[tuple[int, ...], ...] = ()
    spared: Floats | None = None
    counts: dict[str, int] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    findings: Findings

    @property
    def record(self) -> Record | None:
        return self.findings.record

    @property
    def faults(self) -> list[Fault]:
        return [fault for fault in self.findings.faults if fault.kind not in _MADE_GOOD]

    @property
    def names(self) -> list[str]:
        """What each claim is called: its id, or else its row."""
        return self.ids or [f"Row {row}" for row in self.rows]

    def all_named(self, marked: Bools) -> tuple[str, ...]:
        return tuple(self.names[at] for at in np.flatnonzero(marked))

    @property
    def size(self) -> int:
        return len(self.rows)

    @property
    def hits(self) -> Ints:
        return np.array([len(each) for each in self.pennies], np.int64)

    def named(self, marked: Bools) -> str:
        """Some of the claims, by id if they have one."""
        if self.ids:
            return listed([self.ids[at] for at in np.flatnonzero(marked)])
        return rows_named(self.rows[marked].tolist())


def record_in(source: Source) -> Record | None:
    """The plan and the draw, if this is a workbook of our own."""
    return read_record(source) if isinstance(source, Upload) else None


def has_column(source: Source, name: str) -> bool:
    with suppress(AuditError):
        return open_table(source).find(name) is not None
    return False


def read_sample(
    source: Source, sizes: Any, options: dict[str, Any], frame: ServedFrame | None
) -> ServedSample:
    """Read a table of findings, a RAT-STATS file or a workbook of our own."""

    def payments_of(ids: list[str]) -> dict[str, float]:
        places = zip(ids, frame.find(ids), strict=True) if frame else ()
        return {name: float(frame.amounts[at]) for name, at in places if frame and at >= 0}

    if options.get("drawn_as") == STRATIFIED and "stratum" in options:
        # The column says as much, and the sizes will come from the frame.
        options = {name: value for name, value in options.items() if name != "drawn_as"}
    read = partial(read_with_faults, source, sizes=sizes, payments_of=payments_of)
    try:
        findings = read(**options)
    except NeedsChoice as need:
        if need.option != "blank_rows" or frame is None:
            raise
        # A table that is shorter than the frame does not list it, so its rows are the sample.
        if (findings := read(**options, blank_rows=IN_SAMPLE)).size >= frame.size:
            raise
    sample = sample_of(findings)
    if frame is None or frame.claims.has_ids or not sample.ids or np.isnan(sample.paid).any():
        return sample
    # Where the frame has no ids, the sample's are of use only if they number its rows.
    places = frame.find(sample.ids)
    if np.mean((places >= 0) & np.isclose(frame.amounts[places], sample.paid)) > 0.5:
        return sample
    note = "The frame has no ids, so the sample's ids were not used."
    return replace(sample, ids=[], notes=(*sample.notes, note))


def sample_of(findings: Findings) -> ServedSample:
    rows, spared = findings.rows, None
    if findings.missing_count and findings.spares:
        with suppress(AuditError):
            replaced = treat(findings, "spare", "net", None).rows
            spared = np.array([(row.paid, row.error) for row in replaced], np.float64).T
    pennies = tuple(row.pennies or (0,) * row.hits for row in rows)
    return ServedSample(
        name=findings.name,
        rows=np.array([row.row for row in rows]),
        ids=[row.claim_id or "" for row in rows] if any(row.claim_id for row in rows) else [],
        labels=[row.stratum for row in rows],
        paid=np.array([row.paid for row in rows], np.float64),
        audited=np.array([row.audited for row in rows], np.float64),
        errors=np.array([row.error for row in rows], np.float64),
        missing=np.array([row.missing for row in rows]),
        design=findings.sampling,
        pennies=() if findings.sampling.equal_chances else pennies,
        spared=spared,
        counts=dict(findings.frame_sizes),
        notes=findings.notes,
        findings=findings,
    )
