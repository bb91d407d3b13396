"""The checks on a file's amounts, once its total rows are out of the way."""

import re

import numpy as np

from auditwidgets.core.arrays import Bools, slices
from auditwidgets.core.checks import AuditError
from auditwidgets.core.frame.population import MAX_TOTAL
from auditwidgets.core.summary import counted, money
from auditwidgets.files.claims.ledger import Disposition, Ledger
from auditwidgets.files.tables import Money, NeedsChoice, Table
from auditwidgets.files.tables.choices import quoted
from auditwidgets.files.tables.money import MARKS

BLANK_CHOICES = ("skip", "zero")


def check_size(amounts: list[Money], name: str) -> None:
    parts = (column.cents[rows] for column in amounts for rows in slices(len(column.cents)))
    if sum(np.abs(cents).sum(dtype=np.float64) for cents in parts) >= 100 * MAX_TOTAL:
        raise AuditError(
            f"{quoted(name)} adds up to more than {money(MAX_TOTAL)}. "
            "Check that it holds the amounts paid, and not ids."
        )


def check_cells(ledger: Ledger, columns: list[str], amounts: list[Money]) -> None:
    for name, column in zip(columns, amounts, strict=True):
        ledger.table.refuse_bad_money(name, column.bad & ledger.kept, column.decimal)
    rounded = np.any([column.rounded for column in amounts], axis=0) & ledger.kept
    if rounded.any():
        ledger.notes.append(
            f"Fractions of a cent were rounded to the nearest cent in {ledger.name_rows(rounded)}."
        )


def settle_blanks(ledger: Ledger, column: str, blank: Bools, choice: str | None) -> None:
    """A blank may be a denied line or a lost one, and only the user knows which."""
    blank = blank & ledger.kept
    if not blank.any():
        return
    count = counted(int(blank.sum()), "row")
    if choice is None:
        raise NeedsChoice(
            f"{ledger.table.describe(column, int(blank.argmax()))}. The file has {count} with no "
            "amount. Should such rows be skipped, or count as zero paid?",
            "blank_amounts",
            BLANK_CHOICES,
        )
    if choice == "skip":
        ledger.dispositions[blank] = Disposition.NO_AMOUNT
    outcome = "Set aside" if choice == "skip" else "Counted as zero"
    ledger.notes.append(f"{outcome}: {count} with no amount ({ledger.name_rows(blank)}).")


def check_bare_list(table: Table, decimal: str | None) -> list[str]:
    """With no header, 101,250.00 on every line may as well be claim 101, paid $250."""
    if table.has_header:
        return []
    cells = [row[0] for row in table.preview(100)]
    if decimal is None and len(table.columns) == 1:
        for separator in ", ":
            pair = re.compile(rf"-?\d+{separator}\d+(\.\d+)?")
            if all(map(pair.fullmatch, cells)):
                raise NeedsChoice(
                    f"{quoted(cells[0])} could be one amount, or an id and an amount. If the "
                    "file has two columns, add a header such as claim_id,amount. If it is a "
                    "list of amounts, which is its decimal mark?",
                    "decimal",
                    MARKS,
                )
    return [
        f"The file has no header, so row {table.row_numbers[0]} ({quoted(cells[0])}) "
        "was read as data."
    ]
