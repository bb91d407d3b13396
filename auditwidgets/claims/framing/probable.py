"""Each line's probable error: what is disallowed if the line is wrong. A reversal's is negative."""

import numpy as np

from auditwidgets.claims.asking.downgrades import allowed_cents
from auditwidgets.claims.asking.questions import Log
from auditwidgets.claims.groups import Groups
from auditwidgets.claims.ledger import Disposition, Ledger
from auditwidgets.core.arrays import Bools, Ints, slices
from auditwidgets.core.checks import AuditError
from auditwidgets.core.summary import counted, money
from auditwidgets.tables import Money
from auditwidgets.tables.texts import Cells, Subset


def probable_errors(
    ledger: Ledger, columns: dict[str, Money], rows: Subset, claims: Groups, log: Log
) -> Ints:
    """In cents, shaped like the ledger's lines."""
    errors = np.array([column.cents for column in columns.values()])
    blank = np.array([column.blank for column in columns.values()])
    _settle_columns(ledger, list(columns), errors, blank, log)
    _gather_repeats(ledger, errors, rows, claims)
    return errors


def _settle_columns(ledger: Ledger, names: list[str], errors: Ints, blank: Bools, log: Log) -> None:
    """Check the errors as they were read, then give each its line's sign and fill in the blanks."""
    used = ledger.kept | ledger.marked(Disposition.REPEAT)
    for name, given, paid in zip(names, errors, ledger.lines, strict=True):
        _refuse_out_of_range(ledger, name, given, paid, used)
    if (assumed := blank & (ledger.lines != 0) & used).any():
        log.notes.append(
            "A blank probable error was taken to be the whole line, in "
            f"{ledger.name_rows(assumed.any(axis=0))}."
        )
    for rows in slices(len(used)):
        paid = ledger.lines[:, rows]
        errors[:, rows] = np.where(blank[:, rows], paid, np.abs(errors[:, rows]) * np.sign(paid))


def _refuse_out_of_range(ledger: Ledger, name: str, errors: Ints, lines: Ints, used: Bools) -> None:
    for rows in slices(len(used)):
        given, paid = errors[rows], lines[rows]
        wrong = ((np.abs(given) > np.abs(paid)) | ((given < 0) & (paid > 0))) & used[rows]
        if wrong.any():
            at = int(wrong.argmax())
            fault = "below zero" if given[at] < 0 < paid[at] else "above its line's amount"
            raise AuditError(
                f"{ledger.table.describe(name, rows.start + at)}, a probable error {fault}. It "
                f"must be from zero to the {money(paid[at] / 100, cents=True)} paid."
            )


def from_downgrades(ledger: Ledger, codes: Cells, downgrades: dict[str, float], log: Log) -> Ints:
    if ledger.marked(Disposition.REPEAT).any():
        raise AuditError(
            "A downgrade table needs each line's own amount, but this column repeats the claim's. "
            "Choose a column of line amounts, or remove the downgrade table."
        )
    allowed = allowed_cents(codes, downgrades).reshape(ledger.lines.shape)
    size = np.abs(ledger.lines)
    paid = (ledger.lines > 0) & ledger.kept
    covered = paid & (allowed >= 0)
    log.notes.append(
        f"The downgrade table covers {covered.sum():,} of {counted(int(paid.sum()), 'paid line')}. "
        "For any other, the probable error is the whole line."
    )
    if (cheap := covered & (allowed > size)).any():
        log.notes.append(
            "Less was paid than is allowed one level down, so the probable error is zero, in "
            f"{ledger.name_rows(np.any(cheap, axis=0))}."
        )
    errors: Ints = np.sign(ledger.lines) * (size - allowed.clip(0)).clip(0)
    return errors


def _gather_repeats(ledger: Ledger, errors: Ints, rows: Subset, claims: Groups) -> None:
    """Where a claim's amount repeats, its probable error either repeats too or is split by line."""
    repeated = rows.pick(ledger.marked(Disposition.REPEAT))
    if not repeated.any():
        return
    first = rows[claims.first_rows()]
    for column, paid in zip(errors, ledger.lines, strict=True):
        split = claims.any(repeated & claims.differ(rows.pick(column), column[first]))
        split &= ~claims.any(rows.pick(paid) < 0)
        column[first] += np.where(split, claims.sum(rows.pick(column) * repeated), 0)
        if (over := split & (column[first] > paid[first])).any():
            raise AuditError(
                f"The probable errors in {ledger.name_rows(rows[claims.of == over.argmax()])} "
                "add up to more than their claim's amount. Correct them."
            )
