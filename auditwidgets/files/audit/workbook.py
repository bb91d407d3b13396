"""The workbook that goes to the reviewers, and the same list as CSV."""

import io
import os
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from auditwidgets.core.arrays import spans
from auditwidgets.core.checks import AuditError, check_numbers, check_one_each
from auditwidgets.core.drawing import Sample, Selection
from auditwidgets.core.progress import Progress
from auditwidgets.core.rules import Rule
from auditwidgets.files.audit import columns, stored
from auditwidgets.files.audit.records import CheckRecord, History, Record
from auditwidgets.files.audit.sheets import MAX_ROWS, Cell, Sheets
from auditwidgets.files.tables import csv_bytes

_TO_FILL = {
    columns.AUDITED: "What should have been paid: the amount paid if the claim is right, 0 if it "
    "is wholly in error. Fill in this or Overpayment. A blank is not zero.",
    columns.ERROR: "What was paid too much: 0 if the claim is right, negative for an "
    "underpayment. Fill in this or Audited amount. A blank is not zero.",
    columns.MISSING: "Yes, if the record could not be obtained. Leave both amounts blank.",
    "Notes": "Anything you like. The appraisal does not read it.",
}
_INSTRUCTIONS = [
    (
        "What to do",
        f"Review each claim on the {stored.SAMPLE} sheet, and fill in its yellow cells.",
    ),
    *_TO_FILL.items(),
    ("Lines", f"The {stored.LINES} sheet lists each claim's lines. Findings are for whole claims."),
    (
        "Spares",
        "Review a spare only if the auditor asks. Take them in order, within the stratum of the "
        f"missing record, and fill them in on the {stored.SPARES} sheet.",
    ),
    ("You may", "Sort, filter, add columns and sheets, and use formulas."),
    (
        "You may not",
        "Add or delete claims, change an id, a heading or an amount paid, or change the "
        f"{stored.PLAN} and {stored.RECORD} sheets.",
    ),
    ("When done", "Save the whole workbook and return it. It holds all that the appraisal needs."),
]


def workbook_bytes(
    sample: Sample,
    *,
    rule: Rule | str | None = None,
    history: History = (),
    progress: Progress = None,
) -> bytes:
    """The sample as an xlsx file, with empty columns for findings. See docs/audit.md.

    `history` lists the seeds of earlier draws from this frame, so that a redraw is on record.
    The plan is simulated for the workpaper, which `progress` follows.
    """
    return _write(sample, None, rule, history, progress)


def write_workbook(
    sample: Sample,
    path: str | os.PathLike[str],
    *,
    rule: Rule | str | None = None,
    history: History = (),
    overwrite: bool = False,
) -> None:
    """Save `workbook_bytes`. A file that exists may hold findings, so it needs `overwrite`."""
    save(path, workbook_bytes(sample, rule=rule, history=history), overwrite=overwrite)


def fill_workbook(
    sample: Sample, errors: ArrayLike, *, rule: Rule | str | None = None, history: History = ()
) -> bytes:
    """The workbook as a reviewer would return it, given an error for each of `sample.ids`."""
    found = check_numbers("errors", errors)
    check_one_each("errors", len(found), check_sample(sample).size)
    return _write(sample, np.round(sample.amounts - found, 2).tolist(), rule, history, None)


def sample_csv(sample: Sample, *, spares: bool = False) -> bytes:
    """The claims to review, or the spares, with the same columns as the workbook has."""
    rows = check_sample(sample).spare_rows if spares else check_sample(sample).rows
    return csv_bytes(*_claims_table(sample, rows))


def save(path: str | os.PathLike[str], data: bytes, *, overwrite: bool) -> None:
    try:
        with open(os.path.expanduser(path), "wb" if overwrite else "xb") as file:
            file.write(data)
    except FileExistsError as error:
        raise AuditError(
            f"path={os.fspath(path)!r} exists, and may hold findings. "
            "Choose another name, or give overwrite=True."
        ) from error
    except OSError as error:
        raise AuditError(
            f"path={os.fspath(path)!r} cannot be written: {error.strerror}. "
            "Check the folder, and that no other program has the file open."
        ) from error


def check_sample(sample: object) -> Sample:
    if not isinstance(sample, Sample):
        raise AuditError(f"sample is a {type(sample).__name__}. Give the result of draw(plan).")
    return sample


def _write(
    sample: Sample,
    audited: Sequence[float] | None,
    rule: Rule | str | None,
    history: History,
    progress: Progress,
) -> bytes:
    lines = _lines_table(check_sample(sample))
    record = replace(Record.of(sample, rule, history), check=CheckRecord.of(sample.plan, progress))
    header, rows = _claims_table(sample, sample.rows)
    for row, amount in zip(rows, audited or (), strict=False):
        row[header.index(columns.AUDITED)] = amount
    file = io.BytesIO()
    with Sheets(file) as sheets:
        sheets.add_table(stored.SAMPLE, header, rows, _TO_FILL)
        sheets.add_list("Instructions", _INSTRUCTIONS)
        sheets.add_table(stored.LINES, *lines, {})
        sheets.add_table(stored.SPARES, *_claims_table(sample, sample.spare_rows), _TO_FILL)
        sheets.add_list(stored.PLAN, stored.plan_rows(record), locked=True)
        sheets.add_list(stored.RECORD, stored.record_rows(record), locked=True, wrap=False)
    return file.getvalue()


def _claims_table(sample: Sample, rows: Sequence[Selection]) -> tuple[list[str], list[list[Cell]]]:
    cells: dict[str, Sequence[Cell]] = {
        columns.CLAIM_ID: [row.claim_id for row in rows],
        columns.PAID: [row.paid for row in rows],
        **{name: [None] * len(rows) for name in _TO_FILL},
        columns.STRATUM: [row.stratum for row in rows],
        "Order of selection": [row.order for row in rows],
        "Frame position": [row.position for row in rows],
    }
    if not sample.plan.sampling.equal_chances:
        cells[columns.PENNIES] = [" ".join(map(str, row.pennies)) for row in rows]
    return list(cells), [list(row) for row in zip(*cells.values(), strict=True)]


def _lines_table(sample: Sample) -> tuple[list[str], Iterator[Sequence[Cell]]]:
    lines, rows = sample.plan.claims.lines, sample.rows + sample.spare_rows
    index = sample.index(rows)
    counts = lines.counts[index]
    if counts.sum() > MAX_ROWS:
        raise AuditError(
            f"The sample has {counts.sum():,} lines, and a sheet holds {MAX_ROWS:,}. "
            "Draw a smaller sample, or export it as CSV."
        )
    at = spans(lines.starts[index], counts)
    owners = np.repeat(np.arange(len(rows)), counts)
    cells: dict[str, Sequence[Cell]] = {
        columns.CLAIM_ID: [rows[owner].claim_id for owner in owners],
        "Line": (at - lines.starts[index][owners] + 1).tolist(),
    }
    if lines.codes is not None:
        codes: Any = lines.codes  # an array, or texts that are fetched when asked for
        cells["Procedure code"] = codes.take(at).tolist()
    cells["Line amount"] = lines.amounts[at].tolist()
    cells["Drawn as"] = ["sample" if owner < sample.size else "spare" for owner in owners]
    return list(cells), zip(*cells.values(), strict=True)
