"""The workbook that goes to the reviewers, and the same list as CSV."""

import io
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from auditwidgets.audit.workbook.carried import Carried, line_numbers
from auditwidgets.audit.workbook.sheets import Cell, Sheets
from auditwidgets.core.checks import AuditError, check_numbers, check_one_each, check_type
from auditwidgets.core.drawing import Sample, Selection
from auditwidgets.core.messages import Option
from auditwidgets.core.progress import Progress, check_progress
from auditwidgets.core.rules import Rule
from auditwidgets.core.summary import counted
from auditwidgets.findings.columns import (
    AUDITED,
    DRAWN_AS,
    ERROR,
    LINE,
    LINE_PAID,
    MISSING,
    NOTES,
    ORDER,
    PAID,
    PENNIES,
    POSITION,
    REVISED,
    STRATUM,
    id_heading,
)
from auditwidgets.findings.findings import Findings
from auditwidgets.record import stored
from auditwidgets.record.case import CaseLike, check_case
from auditwidgets.record.records import DrawRecord, History, Record, check_sample
from auditwidgets.record.simulated import CheckRecord
from auditwidgets.tables import csv_bytes
from auditwidgets.tables.choices import listed
from auditwidgets.tables.saving import Destination, check_destination, save

Columns = Iterable[str] | None
# For some claims, by id: the cells that are already filled in, by heading.
Filled = Mapping[str, Mapping[str, Any]]
_LINE_ERRORS = "by line"

_TO_FILL = {
    AUDITED: "What should have been paid: the amount paid if that is right, 0 if it "
    "is wholly in error. Fill in this or Overpayment. A blank is not zero.",
    ERROR: "What was paid too much: 0 if the payment is right, negative for an "
    "underpayment. Fill in this or Audited amount. A blank is not zero.",
    MISSING: "Yes, if the record could not be obtained. Leave both amounts blank.",
    NOTES: "Anything you like. The appraisal does not read it.",
}
_BY_LINE = dict.fromkeys(
    (AUDITED, ERROR),
    "Only for findings by line. Fill in one of these two columns on every line that has the "
    f"same id, and leave that id's row on the {stored.SAMPLE} sheet blank.",
)


def _instructions(record: Record) -> dict[str, str]:
    unit, design = record.frame.unit, record.plan.sampling
    one = unit.singular
    texts = {
        "What to do": f"Review each {one} on the {stored.SAMPLE} sheet, and fill in its yellow "
        "cells.",
        **_TO_FILL,
        stored.LINES: f"The {stored.LINES} sheet lists each {one}'s lines. You may give "
        f"{unit.with_article}'s findings there, on every one of the lines, and leave the row on "
        f"the {stored.SAMPLE} sheet blank. If you fill in both, they must agree.",
        stored.SPARES: "Review a spare only if the auditor asks. Take them in order, within the "
        f"stratum of the missing record, and fill them in on the {stored.SPARES} sheet.",
        stored.CASE: f"The details on the {stored.CASE} sheet go into the workpaper. You may add "
        "to them.",
        PENNIES: f"Which of the {one}'s cents the draw fell on, counting from 1. A take-all {one} "
        "has one of the largest payments, which are all reviewed. Either way, review the whole "
        "payment once.",
        "You may": "Sort, filter, add columns and sheets, and use formulas.",
        "You may not": f"Add or delete {unit.plural}, change an id, a heading or an amount paid, "
        f"or change the {stored.PLAN} and {stored.RECORD} sheets.",
        "When done": "Save the whole workbook and return it. It holds all that the appraisal "
        "needs.",
    }
    if not design.draws_spares:
        del texts[stored.SPARES]
    if design.equal_chances:
        del texts[PENNIES]
    return texts


def write_workbook(
    sample: Sample,
    path: Destination,
    *,
    rule: Rule | str | None = None,
    history: History = (),
    case: CaseLike = None,
    columns: Columns = None,
    findings: Findings | None = None,
    overwrite: bool = False,
) -> None:
    """Save a sample as an xlsx workbook, for the reviewers to fill in.

    The workbook records the plan and the draw, so that it can be appraised with nothing else.

    Parameters
    ----------
    sample : Sample
        The result of `draw`.
    path : path or binary file
        Where to write it.
    rule : Rule or str, optional
        The rule that the appraisal will follow. By default it is the plan's.
    history : list, optional
        The seeds of earlier draws from this frame, so that a redraw is on record.
    case : Case or dict, optional
        The details of the case, for the workpaper.
    columns : list of str, optional
        The claims file's columns to show. By default they are those that a reviewer needs to
        pull a record: the claim number, patient, dates, provider and code.
    findings : Findings, optional
        Findings already made on some of these claims. They bring their notes, case and columns.
        If they were made under another plan, the workbook records that, and no bound is guaranteed.
    overwrite : bool
        Whether to replace a file that exists. It may hold findings, so the default is not to.

    Returns
    -------
    None

    Raises
    ------
    AuditError
        If `path` exists and `overwrite` is not given, or if it cannot be written.

    Examples
    --------
    >>> from io import BytesIO
    >>> import auditwidgets as aw
    >>> plan = aw.plan(aw.example("clinic"), aw.AllOrNothing(0.3), size=30, design="dollar_unit")
    >>> file = BytesIO()
    >>> write_workbook(aw.draw(plan, seed=7), file, case={"provider": "Example Clinic"})
    >>> aw.reopen(BytesIO(file.getvalue())).case.provider
    'Example Clinic'
    """
    check_destination(path)
    data = workbook_bytes(
        sample, rule=rule, history=history, case=case, columns=columns, findings=findings
    )
    save(path, data, overwrite=overwrite)


def workbook_bytes(
    sample: Sample,
    *,
    rule: Rule | str | None = None,
    history: History = (),
    case: CaseLike = None,
    columns: Columns = None,
    findings: Findings | None = None,
    progress: Progress | None = None,
) -> bytes:
    """The workbook of `write_workbook`, in memory.

    Parameters
    ----------
    sample, rule, history, case, columns, findings
        As for `write_workbook`.
    progress : callable, optional
        Called with the share of the plan's simulation that is done. Raise from it to cancel.

    Returns
    -------
    bytes
        An xlsx file.

    Examples
    --------
    >>> import auditwidgets as aw
    >>> plan = aw.plan(aw.example("clinic"), aw.AllOrNothing(0.3), size=30, design="dollar_unit")
    >>> workbook_bytes(aw.draw(plan, seed=7))[:2]
    b'PK'
    """
    check_progress(progress)
    record = _record_of(sample, rule, history, case)
    if findings is not None:
        check_type("findings", findings, Findings, "the result of read_findings(file)")
        if before := findings.record:
            columns = before.columns if columns is None else columns
            # The rule that the findings were recorded under goes on, unless another is named.
            record = replace(record, rule=record.rule or before.rule)
        record = _continuing(record, findings)
    return audit_workbook(
        simulated(record, sample, progress), Carried.of(sample, columns), findings
    )


def fill_workbook(
    sample: Sample,
    errors: ArrayLike,
    *,
    rule: Rule | str | None = None,
    history: History = (),
    case: CaseLike = None,
    columns: Columns = None,
) -> bytes:
    """The workbook as a reviewer would return it.

    Parameters
    ----------
    sample, rule, history, case, columns
        As for `write_workbook`.
    errors : array_like
        The overpayment on each of `sample.ids`. An underpayment is negative.

    Returns
    -------
    bytes
        An xlsx file.

    Examples
    --------
    >>> from io import BytesIO
    >>> import auditwidgets as aw
    >>> sample = aw.draw(aw.plan(aw.example("clinic"), aw.AllOrNothing(0.3), size=3), seed=7)
    >>> aw.read_findings(BytesIO(fill_workbook(sample, [5, 0, 0]))).overpayment_count
    1
    """
    found = check_numbers("errors", errors)
    check_one_each("errors", len(found), check_sample(sample).size)
    audited = np.round(sample.amounts - found, 2).tolist()
    filled = {name: {AUDITED: amount} for name, amount in zip(sample.ids, audited, strict=True)}
    record = simulated(_record_of(sample, rule, history, case), sample, None)
    return _write(record, Carried.of(sample, columns), filled, {})


def sample_csv(sample: Sample, *, spares: bool = False, columns: Columns = None) -> bytes:
    """The workbook's list of claims, as CSV.

    Parameters
    ----------
    sample, columns
        As for `write_workbook`.
    spares : bool
        List the spares in place of the sample.

    Returns
    -------
    bytes
        CSV in UTF-8. Once it is filled in, `read_findings` takes it with ``sample=``.

    Examples
    --------
    >>> import auditwidgets as aw
    >>> sample = aw.draw(aw.plan(aw.example("clinic"), aw.AllOrNothing(0.3), size=3), seed=7)
    >>> len(sample_csv(sample).splitlines())
    4
    """
    rows = check_sample(sample).spare_rows if spares else check_sample(sample).rows
    return csv_bytes(*_units_table(Record.of(sample), rows, Carried.of(sample, columns), {}))


def _found_before(draw: DrawRecord, findings: Findings) -> Filled:
    paid = {row.claim_id: row.paid for row in draw.rows + draw.spare_rows}
    rows = [*findings.rows, *(spare for spare in findings.spares if spare.is_reviewed)]
    if others := [str(row.claim_id) for row in rows if paid.get(str(row.claim_id), -1) != row.paid]:
        raise AuditError(
            Option("findings"),
            f" has {counted(len(others), 'id')} that this sample lacks, or that it has with "
            "another "
            f"payment: {listed(others)}. Give findings on a part of this sample, or leave them "
            "out.",
        )
    return {
        str(row.claim_id): {NOTES: row.note or None, _LINE_ERRORS: row.by_line}
        | ({MISSING: "Yes"} if row.missing else {ERROR: row.error})
        for row in rows
    }


def _continuing(record: Record, findings: Findings) -> Record:
    """The record, with what these findings add to it: nothing may pass for unseen, or undrawn."""
    before, known = findings.record, findings.size - len(findings.unreviewed)
    if before is None:
        return replace(record, known_findings=known)
    draw = before.draw
    old, new = (
        (each.draw.rows, each.method, each.plan.underpayment_cap, each.rule)
        for each in (before, record)
    )
    redrawn = [] if draw.seed == record.draw.seed else [draw.seed]
    record = record.with_draws([*draw.history, *redrawn], draw.later, draw.other_frames)
    # Findings from a plain table were there before any workbook recorded this plan.
    if old == new and findings.is_workbook:
        record = replace(record, known_findings=before.known_findings, treatment=before.treatment)
    else:
        record = replace(record, known_findings=known)
    return replace(record, case=before.case.updated(record.case))


def _record_of(sample: Sample, rule: Rule | str | None, history: History, case: CaseLike) -> Record:
    return replace(Record.of(check_sample(sample), rule, history), case=check_case(case))


def simulated(record: Record, sample: Sample, progress: Progress | None) -> Record:
    """The record, with the simulation of its plan that a workbook stores."""
    plan = replace(sample.plan, rule=record.rule)
    return replace(record, check=record.check or CheckRecord.of(plan, progress))


def audit_workbook(record: Record, carried: Carried, findings: Findings | None = None) -> bytes:
    """The workbook of a record as it stands, with any findings and any appeal so far."""
    if findings is None:
        return _write(record, carried, {}, {})
    return _write(record, carried, _found_before(record.draw, findings), findings.appeal)


def _write(record: Record, carried: Carried, filled: Filled, appeal: Mapping[str, float]) -> bytes:
    record, draw, file = replace(record, columns=carried.names), record.draw, io.BytesIO()
    with Sheets(file) as sheets:
        sheets.add_table(stored.SAMPLE, *_units_table(record, draw.rows, carried, filled), _TO_FILL)
        sheets.add_list(stored.INSTRUCTIONS, _instructions(record).items())
        sheets.add_table(stored.LINES, *_lines_table(record, carried, filled), _BY_LINE)
        if record.plan.sampling.draws_spares:
            spares = _units_table(record, draw.spare_rows, carried, filled)
            sheets.add_table(stored.SPARES, *spares, _TO_FILL)
        if appeal:
            revised = [(name, float(error)) for name, error in appeal.items()]
            sheets.add_table(stored.APPEAL, [id_heading(record.frame.unit), REVISED], revised, {})
        sheets.add_form(stored.CASE, stored.case_rows(record))
        sheets.add_list(stored.PLAN, stored.plan_rows(record), locked=True)
        sheets.add_list(stored.RECORD, stored.record_rows(record), locked=True, wrap=False)
    return file.getvalue()


def _units_table(
    record: Record, rows: Sequence[Selection], carried: Carried, filled: Filled
) -> tuple[list[str], list[list[Cell]]]:
    plan = record.plan
    cells: dict[str, Sequence[Cell]] = {
        id_heading(record.frame.unit): [row.claim_id for row in rows],
        PAID: [row.paid for row in rows],
        **{name: [filled.get(row.claim_id, {}).get(name) for row in rows] for name in _TO_FILL},
        **carried.by_unit(rows),
        STRATUM: [row.stratum for row in rows],
        ORDER: [row.order for row in rows],
        POSITION: [row.position for row in rows],
    }
    if not plan.sampling.equal_chances:
        cells[PENNIES] = [" ".join(map(str, row.pennies)) or "take-all" for row in rows]
    return list(cells), [list(row) for row in zip(*cells.values(), strict=True)]


def _lines_table(
    record: Record, carried: Carried, filled: Filled
) -> tuple[list[str], Iterable[Sequence[Cell]]]:
    rows, owners = record.draw.rows + record.draw.spare_rows, carried.owners
    errors: list[Cell] = []
    for row, count in zip(rows, np.bincount(owners, minlength=len(rows)).tolist(), strict=True):
        found = filled.get(row.claim_id, {}).get(_LINE_ERRORS, ())
        errors += found if len(found) == count else [None] * count
    cells: dict[str, Sequence[Cell]] = {
        id_heading(record.frame.unit): [rows[owner].claim_id for owner in owners],
        LINE: line_numbers(owners),
        **carried.cells,
        LINE_PAID: carried.paid.tolist(),
        AUDITED: [None] * len(owners),
        ERROR: errors,
        DRAWN_AS: ["sample" if owner < len(record.draw.rows) else "spare" for owner in owners],
    }
    return list(cells), zip(*cells.values(), strict=True)
