"""The sample as it was served. `read_findings` refuses the faults that are kept here."""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from auditwidgets.audit import Findings, read_findings
from auditwidgets.audit.appraisal.treatment import treat
from auditwidgets.checking.served.frame import ServedFrame
from auditwidgets.core.arrays import Bools, Floats, Ints
from auditwidgets.core.checks import AuditError
from auditwidgets.core.designs import DESIGNS, Design
from auditwidgets.findings import selection, units
from auditwidgets.findings.columns import Roles, find_roles
from auditwidgets.findings.entries import RawFinding, refuse
from auditwidgets.findings.reader import ROLES, Reader
from auditwidgets.record.records import Record
from auditwidgets.record.stored import read_record
from auditwidgets.tables import NeedsChoice, Source, Table, Upload
from auditwidgets.tables.choices import listed, quoted, rows_named

_WORDS = {
    "paid": "payments",
    "audited": "audited amounts",
    "error": "overpayments",
    "underpaid": "underpayments",
    "claim_id": "ids",
    "stratum": "strata",
}


@dataclass(frozen=True, eq=False, kw_only=True)
class ServedSample:
    """The sampled claims. An amount that the file does not give is NaN, and `ids` may be empty.

    `labels` are the strata as the file names them, and `counts` their sizes if it gives those.
    In a sample drawn by the dollar, `pennies` has an entry for each hit: the cent's place, or 0 if
    that is not known. `spared` has the payments and errors with spares for the missing records.
    `record` is the plan and the draw, in a workbook of our own.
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
    record: Record | None = None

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


def read_sample(
    source: Source, sizes: Any, options: dict[str, Any], frame: ServedFrame | None
) -> ServedSample:
    """Read a table of findings, a RAT-STATS file or a workbook of our own."""
    sample = _read(source, sizes, options, frame)
    if frame is None or frame.claims.has_ids or not sample.ids or np.isnan(sample.paid).any():
        return sample
    # Where the frame has no ids, the sample's are of use only if they number its rows.
    places = frame.find(sample.ids)
    if np.mean((places >= 0) & np.isclose(frame.amounts[places], sample.paid)) > 0.5:
        return sample
    note = "The frame has no ids, so the sample's ids were not used."
    return replace(sample, ids=[], notes=(*sample.notes, note))


def _read(
    source: Source, sizes: Any, options: dict[str, Any], frame: ServedFrame | None
) -> ServedSample:
    reader, table = Reader(dict(options)), None
    if record_in(source) is None and sizes is None and "layout" not in options:
        with suppress(AuditError):  # `read_findings` knows more layouts, and says what is wrong
            table = reader.open(source, options.get("sheet"))
    if table is None or not table.has_header or len(table.columns) < 2:
        return _of_findings(read_findings(source, sizes=sizes, **options))
    roles = find_roles(table, reader.given_roles)
    used = (f"{_WORDS[role]} from {name!r}" for role in ROLES if (name := getattr(roles, role)))
    reader.notes.append(f"Read {', '.join(used)}.")
    flag = reader.flag_column(table, roles)
    entries = reader.flagged_entries(table, roles, flag) if flag else reader.entries(table, roles)
    entries = selection.with_hits(entries, table, roles)
    by_dollars = _is_by_dollars(entries, table, roles, options)
    entries = _one_row_each(entries, roles, reader, frame, by_dollars=by_dollars)
    listed_frame = Counter(entry.stratum or "1" for entry in entries)
    if not (by_dollars and _unhit_are_large(entries)):
        entries = units.sampled_rows(entries, options.get("blank_rows"), None, reader.notes)
    for role, what in (("claim_id", "id"), ("stratum", "stratum")):
        blank = (entry for entry in entries if not getattr(entry, role).strip("-"))
        if any(getattr(entry, role) for entry in entries):
            refuse(blank, f"The {what} is blank", "Fill it in.")
    counts = dict(listed_frame) if listed_frame.total() > len(entries) else {}
    if roles.stratum_size and roles.stratum and not by_dollars:
        entries, counts = selection.weighted_strata(entries, table, roles, None)
        reader.notes += [f"Read stated sizes from {quoted(roles.stratum_size)}."] * bool(counts)
    sample = ServedSample(
        name=table.name,
        rows=np.array([entry.row for entry in entries]),
        ids=[entry.claim_id for entry in entries] if entries[0].claim_id else [],
        labels=[entry.stratum or "1" for entry in entries],
        paid=np.array([entry.paid for entry in entries], np.float64) / 100,
        audited=np.array([entry.audited for entry in entries], np.float64) / 100,
        errors=np.array([entry.error for entry in entries], np.float64) / 100,
        missing=np.array([entry.missing for entry in entries]),
        counts=counts,
        notes=tuple(reader.notes),
    )
    if not by_dollars:
        return sample
    # Where hits are counted, a claim with none is a take-all claim.
    is_counted = any(entry.hits for entry in entries)
    pennies = tuple((0,) * (entry.hits if is_counted else 1) for entry in entries)
    design = DESIGNS["dollar_unit"]
    return replace(sample, design=design, pennies=pennies, labels=["1"] * len(entries), counts={})


def _is_by_dollars(
    entries: list[RawFinding], table: Table, roles: Roles, options: dict[str, Any]
) -> bool:
    if "drawn_as" in options or options.get("rows_are") == units.DRAWS:
        return bool(options.get("drawn_as", selection.BY_DOLLARS) == selection.BY_DOLLARS)
    signs = [] if roles.stratum else list(selection.signs_in_table(entries, table, roles))
    if signs:
        raise NeedsChoice(f"{signs[0]} How was it drawn?", "drawn_as", selection.DRAWN_AS)
    return False


def _unhit_are_large(entries: list[RawFinding]) -> bool:
    """Claims with no hits are take-all if they are large, and otherwise the rest of the frame."""
    drawn = [entry.paid or 0 for entry in entries if entry.hits]
    usual = np.median(drawn) if drawn else np.inf
    return all((entry.paid or 0) >= usual for entry in entries if not entry.hits)


def _one_row_each(
    entries: list[RawFinding],
    roles: Roles,
    reader: Reader,
    frame: ServedFrame | None,
    *,
    by_dollars: bool,
) -> list[RawFinding]:
    """Add up a claim's lines. A claim that is plainly listed twice stays so, as that is a fault."""
    answer = reader.options.get("rows_are", units.DRAWS if by_dollars else None)
    ids = [entry.claim_id for entry in entries]
    places = frame.find(ids).tolist() if frame else []
    known = {
        name: float(frame.amounts[at])
        for name, at in zip(ids, places, strict=False)
        if frame and at >= 0
    }
    try:
        return units.one_row_each(entries, roles, answer, known, reader.notes)
    except NeedsChoice as need:
        times = Counter(ids)
        unpaid = (None,) * (units.COPIES in need.choices)
        is_whole = all(
            entry.paid in (*unpaid, round(100 * known.get(entry.claim_id, -1)))
            for entry in entries
            if times[entry.claim_id] > 1
        )
        if is_whole and not roles.line and 10 * len(times) >= 9 * len(ids):
            return entries
        raise


def _of_findings(findings: Findings) -> ServedSample:
    rows, spared = findings.rows, None
    if findings.missing_count and findings.spares:
        with suppress(AuditError):
            replaced = treat(findings, "spare", "net", None).rows
            spared = np.array([(row.paid, row.error) for row in replaced], np.float64).T
    pennies = tuple(row.pennies or (0,) * row.hits for row in rows)
    return ServedSample(
        name=findings.name,
        rows=np.array([row.row for row in rows]),
        ids=[str(row.claim_id) for row in rows] if rows[0].claim_id else [],
        labels=[row.stratum for row in rows],
        paid=np.array([row.paid for row in rows], np.float64),
        audited=np.full(len(rows), np.nan),
        errors=np.array([row.error for row in rows], np.float64),
        missing=np.array([row.missing for row in rows]),
        design=findings.sampling,
        pennies=() if findings.sampling.equal_chances else pennies,
        spared=spared,
        counts=dict(findings.frame_sizes),
        notes=findings.notes,
        record=findings.record,
    )
