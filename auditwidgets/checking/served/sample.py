"""The sample as it was served, with the faults that `read_findings` would refuse."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from auditwidgets.audit.appraisal.appeal import retyped
from auditwidgets.audit.appraisal.treatment import treat
from auditwidgets.checking.judging import Flaw
from auditwidgets.checking.served.frame import ServedFrame
from auditwidgets.core.arrays import Bools
from auditwidgets.core.checks import AuditError
from auditwidgets.core.summary import counted, to_the_cent
from auditwidgets.findings.columns import Roles, find_roles
from auditwidgets.findings.findings import Findings
from auditwidgets.findings.reading import read_with_faults
from auditwidgets.findings.selection import STRATIFIED
from auditwidgets.findings.units import IN_SAMPLE, LINES
from auditwidgets.tables import NeedsChoice, Source, Table, open_table
from auditwidgets.tables.choices import listed, rows_named


class ServedSample:
    """The findings as arrays. An amount that the file does not give is NaN; `ids` may be empty.

    `labels` are the strata as the file names them. In a sample drawn by the dollar, `pennies` has
    an entry for each hit: the cent's place, or 0 if that is not known.
    """

    def __init__(self, findings: Findings, *, is_superseded: bool = False) -> None:
        rows = findings.rows
        self.is_superseded = is_superseded
        self.findings, self.record, self.size = findings, findings.record, findings.size
        self.design, self.by_dollars = findings.sampling, not findings.sampling.equal_chances
        self.ids = [row.claim_id or "" for row in rows] if any(r.claim_id for r in rows) else []
        self.names = [row.claim_id or f"Row {row.row}" for row in rows]
        self.labels = [row.stratum for row in rows]
        self.paid = np.array([row.paid for row in rows], np.float64)
        self.audited = np.array([row.audited for row in rows], np.float64)
        self.errors = np.array([row.error for row in rows], np.float64)
        self.missing = np.array([row.missing for row in rows])
        self.pennies = [row.pennies or (0,) * row.hits for row in rows]
        self.hits = np.array([len(each) for each in self.pennies], np.int64)

    @cached_property
    def spared(self) -> "ServedSample | None":
        """The sample with spares for the missing records, if there are spares."""
        with suppress(AuditError):
            rows = treat(self.findings, "spare", "net", None).rows
            return ServedSample(replace(self.findings, rows=rows))
        return None

    def named(self, marked: Bools) -> str:
        """Some of the claims, by id if they have one."""
        places = np.flatnonzero(marked)
        if self.ids and all(self.ids[at] for at in places):
            return listed([self.ids[at] for at in places])
        return rows_named([self.findings.rows[at].row for at in places])

    def flaw(self, marked: Bools, sentence: str) -> list[Flaw]:
        """A flaw in the marked claims, if any are. The sentence may use {count} and {names}."""
        ids = [self.names[at] for at in np.flatnonzero(marked)]
        words = {"count": counted(len(ids), "claim"), "names": self.named(marked)}
        return [Flaw(sentence.format(**words), ids)] if ids else []


def read_sample(
    source: Source, sizes: Any, by: str | None, options: dict[str, Any], frame: ServedFrame | None
) -> ServedSample:
    """Read a table of findings, a RAT-STATS file or a workbook of our own."""

    def payments_of(ids: list[str]) -> dict[str, float]:
        places = zip(ids, frame.find(ids), strict=True) if frame else ()
        return {name: float(frame.amounts[at]) for name, at in places if frame and at >= 0}

    with suppress(AuditError):  # the reader itself says what is wrong with the file
        if by and open_table(source).find(by):
            options = {"stratum": by} | options
    if options.get("drawn_as") == STRATIFIED and "stratum" in options:
        # The column says as much, and the sizes will come from the frame.
        options = {name: value for name, value in options.items() if name != "drawn_as"}
    read = partial(read_with_faults, source, sizes=sizes, payments_of=payments_of)
    try:
        findings = read(**options)
    except NeedsChoice as need:
        if need.choices == [LINES] and numbered_lines(source, options):
            # The amounts are checked against the frame afterwards.
            return read_sample(source, sizes, by, options | {"rows_are": LINES}, frame)
        if need.option != "blank_rows" or frame is None:
            raise
        # A table that is shorter than the frame does not list it, so its rows are the sample.
        if (findings := read(**options, blank_rows=IN_SAMPLE)).size >= frame.size:
            raise
    sample = ServedSample(findings)
    if frame is None or frame.claims.has_ids or not sample.ids or np.isnan(sample.paid).any():
        return sample
    # Where the frame has no ids, the sample's are of use only if they number its rows.
    places = frame.find(sample.ids)
    if np.mean((places >= 0) & np.isclose(frame.amounts[places], sample.paid)) > 0.5:
        return sample
    rows = tuple(replace(row, claim_id=None) for row in findings.rows)
    notes = (*findings.notes, "The frame has no ids, so the sample's ids were not used.")
    return ServedSample(replace(findings, rows=rows, notes=notes))


def numbered_lines(source: Source, options: dict[str, Any]) -> tuple[Table, Roles] | None:
    """The findings' table and its columns, if they give both a claim's id and a line's number."""
    with suppress(AuditError):
        table = open_table(source, sheet=options.get("sheet"), encoding=options.get("encoding"))
        roles = find_roles(table, options)
        return (table, roles) if roles.claim_id and roles.line else None
    return None


def stages_of_appeal(sample: ServedSample, overturned: dict[str, float]) -> Iterator[ServedSample]:
    """The findings as they stand, as they were before any appeal, and with `overturned` too."""
    recorded, first = sample.findings.appeal, replace(sample.findings, appeal={})

    def after(appeal: dict[str, float]) -> ServedSample:
        revised = ", ".join(f"{name} to {to_the_cent(error)}" for name, error in appeal.items())
        note = f"The demand was checked with these overpayments revised: {revised}."
        return ServedSample(replace(retyped(first, appeal), notes=(*first.notes, note)))

    if recorded:
        yield after(recorded)
    yield ServedSample(first, is_superseded=bool(recorded))
    if overturned:
        with suppress(AuditError):  # the last point says what is wrong with them
            yield after(recorded | overturned)


def with_take_alls(sample: ServedSample, interval: float | None) -> Iterator[ServedSample]:
    """The sample as listed, and with the claims that fill an interval as take-all claims."""
    yield sample
    if interval and sample.hits.all() and (large := sample.paid >= interval).any():
        rows = zip(sample.findings.rows, large, strict=True)
        marked = tuple(replace(row, hits=0) if is_large else row for row, is_large in rows)
        note = "The claims that were paid the interval or more were taken to be take-all claims."
        notes = (*sample.findings.notes, note)
        yield ServedSample(replace(sample.findings, rows=marked, notes=notes))
