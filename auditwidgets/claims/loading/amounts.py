"""The checks on a file's amounts, once its total rows are out of the way."""

import re

import numpy as np

from auditwidgets.claims.asking.options import CHOICES
from auditwidgets.claims.asking.questions import Inquiry
from auditwidgets.claims.ledger import Disposition, Ledger
from auditwidgets.core.arrays import Bools, slices
from auditwidgets.core.checks import AuditError
from auditwidgets.core.frame.population import MAX_TOTAL
from auditwidgets.core.summary import counted, money
from auditwidgets.tables import Money, NeedsChoice, Table
from auditwidgets.tables.choices import quoted
from auditwidgets.tables.headings import normalise
from auditwidgets.tables.money import MARKS
from auditwidgets.tables.texts import matches

_NULL_WORD = r"null|\\N|#?n[/.]?a\.?|na[nt]|none|nil|missing|blank|empty|unknown|[.?]"
_NULL = rf"(?i)^[(<\[]?(?:{_NULL_WORD})[)>\]]?$"
# In cents. These could be real prices, so they are doubted only far above the other amounts.
_SMALL_FILLERS = [888_800, 888_888, 999_900, 999_999, 8_888_800, 9_999_900]
_FILLERS = [
    *(int(digit * length) for digit in "89" for length in range(7, 15)),
    *(10 * int(digit * length) for digit in "89" for length in range(7, 14)),
    *(100 * int(digit * length) for digit in "89" for length in range(6, 13)),
]


def check_size(amounts: list[Money], name: str) -> None:
    parts = (column.cents[rows] for column in amounts for rows in slices(len(column.cents)))
    if sum(np.abs(cents).sum(dtype=np.float64) for cents in parts) >= 100 * MAX_TOTAL:
        raise AuditError(
            f"{quoted(name)} adds up to more than {money(MAX_TOTAL)}. "
            "Check that it holds the amounts paid, and not ids."
        )


def read_nulls_as_blank(table: Table, name: str, column: Money) -> None:
    if column.bad.any():
        rows = np.flatnonzero(column.bad)
        nulls = rows[matches(table.cells(name).take(rows), _NULL)]
        column.blank[nulls], column.bad[nulls] = True, False


def seem_to_be_cents(name: str, cells: list[str]) -> bool:
    """Whole numbers that are padded with zeros, or under a name that says cents."""
    digits = [cell.strip("+-").removesuffix(".0") for cell in cells if re.search(r"\d", cell)]
    if not digits or not all(map(str.isdigit, digits)):
        return False
    is_padded = any(len(cell) > 3 and cell.startswith("0") for cell in digits)
    return is_padded or bool(
        re.search("(?<!per)(?<!re)cents?$|cents|pennies|implied|v99|x100", normalise(name))
    )


def from_cents(table: Table, name: str, column: Money) -> None:
    if (fractions := column.cents % 100 != 0).any():
        raise AuditError(
            f"{table.describe(name, int(fractions.argmax()))}, which is not a whole number of "
            "cents. Read the amounts as dollars."
        )
    column.cents[:] //= 100


def ask_unit(ledger: Ledger, name: str, choice: str | None, inquiry: Inquiry) -> None:
    inquiry.ask(
        f"{quoted(name)} has only whole numbers, and its name or its leading zeros suggest cents. "
        f"As {choice or 'dollars'}, it has {ledger.describe(ledger.kept)}.",
        "Are the amounts cents or dollars?",
        "amount_unit",
        choice,
    )


def settle_hidden(ledger: Ledger, name: str, choice: str | None, inquiry: Inquiry) -> None:
    hidden = np.zeros(len(ledger.cents), bool)
    for part, rows in ledger.table.parts:
        if len(part.hidden):
            hidden[rows] = np.isin(part.row_numbers, part.hidden)
    if (hidden := hidden & ledger.kept).any():
        finding = f"The sheet hides or filters out {ledger.describe(hidden)} of {quoted(name)}."
        inquiry.ask(finding, "Do hidden rows belong in the frame?", "hidden_rows", choice)
        if choice == "skip":
            ledger.dispositions[hidden] = Disposition.HIDDEN


def settle_fillers(ledger: Ledger, name: str, choice: str | None, inquiry: Inquiry) -> None:
    """Some systems write a run of 8s or 9s for an amount that they do not know."""
    large = np.flatnonzero((np.abs(ledger.lines) >= min(_SMALL_FILLERS)).any(axis=0) & ledger.kept)
    sizes = np.abs(ledger.lines[:, large])
    sure, small = (np.isin(sizes, each).any(axis=0) for each in (_FILLERS, _SMALL_FILLERS))
    if small.any():
        others = ledger.kept
        others[large[sure | small]] = False
        small &= 10 * np.abs(ledger.cents[others]).max(initial=0) < sizes.max(axis=0)
    if len(fillers := large[sure | small]):
        finding = (
            f"{quoted(name)} is all 8s or all 9s in {ledger.describe(fillers)}, as some systems "
            "write an unknown amount."
        )
        inquiry.ask(finding, "Are such amounts unknown, or real?", "fillers", choice)
        if choice == "skip":
            ledger.dispositions[fillers] = Disposition.FILLER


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
            list(CHOICES["blank_amounts"]),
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
