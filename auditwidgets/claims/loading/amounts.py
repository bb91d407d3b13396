"""The checks on a file's amounts, once its total rows are out of the way."""

import re
from dataclasses import dataclass, replace

import numpy as np

from auditwidgets.claims.asking.options import CHOICES
from auditwidgets.claims.asking.questions import Log
from auditwidgets.claims.columns.layout import Layout
from auditwidgets.claims.ledger import Disposition, Ledger
from auditwidgets.core.arrays import Bools, Ints, slices
from auditwidgets.core.checks import AuditError
from auditwidgets.core.frame.population import MAX_TOTAL
from auditwidgets.core.summary import counted, money
from auditwidgets.tables import Money, NeedsChoice, Table
from auditwidgets.tables.cells import NO_AMOUNT, id_key
from auditwidgets.tables.choices import quoted
from auditwidgets.tables.headings import normalise
from auditwidgets.tables.money import MARKS

# In cents. These could be real prices, so they are doubted only far above the other amounts.
_SMALL_FILLERS = [888_800, 888_888, 999_900, 999_999, 8_888_800, 9_999_900]
_FILLERS = [
    *(int(digit * length) for digit in "89" for length in range(7, 15)),
    *(10 * int(digit * length) for digit in "89" for length in range(7, 14)),
    *(100 * int(digit * length) for digit in "89" for length in range(6, 13)),
]


@dataclass(frozen=True, eq=False)
class Amounts:
    """The columns of money, by name. `lines` has the cents of each column of payments."""

    paid: dict[str, Money]
    errors: dict[str, Money]
    claim_total: Money | None
    lines: Ints
    blank: Bools
    decimal: str


def money_columns(layout: Layout) -> list[str]:
    names = layout.roles.amount, layout.roles.probable_error, layout.roles.claim_total
    return [column for name in names for column in layout.columns.members(name)]


def read_amounts(table: Table, layout: Layout, log: Log) -> Amounts:
    roles, options, names = layout.roles, log.options, money_columns(layout)
    _refuse_unsaved(table, names)
    columns = zip(names, table.unchecked_money(names, decimal=options.decimal), strict=True)
    read = {name: _with_nulls_blank(table, name, column) for name, column in columns}
    if options.amount_unit == "cents":
        read = {name: _from_cents(table, name, column) for name, column in read.items()}
    paid, errors = (
        {name: read[name] for name in layout.columns.members(family)}
        for family in (roles.amount, roles.probable_error)
    )
    for part, _ in table.parts:
        log.notes += _check_bare_list(part, options.decimal)
    decimal = read[names[0]].decimal
    if decimal == "," and options.decimal is None:
        log.notes.append("Amounts were read with a decimal comma, as in 1.234,50.")
    _check_size(list(paid.values()), roles.amount)
    blank = np.all([column.blank for column in paid.values()], axis=0)
    return Amounts(paid, errors, read.get(roles.claim_total), stacked(paid), blank, decimal)


def stacked(columns: dict[str, Money]) -> Ints:
    """A row of cents for each column. A single column is not copied."""
    cents = [column.cents for column in columns.values()]
    return cents[0][np.newaxis] if len(cents) == 1 else np.array(cents)


def _refuse_unsaved(table: Table, names: list[str]) -> None:
    for part, _ in table.parts:
        for place, rows in part.unsaved.items():
            if part.columns[place] in names:
                raise AuditError(f"{part.describe(part.columns[place], int(rows[0]))}.")


def _check_size(amounts: list[Money], name: str) -> None:
    parts = (column.cents[rows] for column in amounts for rows in slices(len(column.cents)))
    if sum(np.abs(cents).sum(dtype=np.float64) for cents in parts) >= 100 * MAX_TOTAL:
        raise AuditError(
            f"{quoted(name)} adds up to more than {money(MAX_TOTAL)}. "
            "Check that it holds the amounts paid, and not ids."
        )


def _with_nulls_blank(table: Table, name: str, column: Money) -> Money:
    if not column.bad.any():
        return column
    nulls = column.bad.copy()
    nulls[column.bad] = NO_AMOUNT.marks(table.cells(name).filter(column.bad))
    return replace(column, blank=column.blank | nulls, bad=column.bad & ~nulls)


def _seem_to_be_cents(name: str, cells: list[str]) -> bool:
    """Whole numbers that are padded with zeros, or under a name that says cents."""
    digits = [id_key(cell.strip("+-")) for cell in cells if re.search(r"\d", cell)]
    if not digits or not all(map(str.isdigit, digits)):
        return False
    is_padded = any(len(cell) > 3 and cell.startswith("0") for cell in digits)
    return is_padded or bool(
        re.search("(?<!per)(?<!re)cents?$|cents|pennies|implied|v99|x100", normalise(name))
    )


def _from_cents(table: Table, name: str, column: Money) -> Money:
    if (fractions := column.cents % 100 != 0).any():
        raise AuditError(
            f"{table.describe(name, int(fractions.argmax()))}, which is not a whole number of "
            "cents. Read the amounts as dollars."
        )
    return replace(column, cents=column.cents // 100)


def ask_unit(ledger: Ledger, layout: Layout, log: Log) -> None:
    name, choice = layout.roles.amount, log.options.amount_unit
    cells = layout.sample.get(layout.columns.members(name)[0], [])
    if choice != "cents" and not _seem_to_be_cents(name, cells):
        return
    log.ask(
        f"{quoted(name)} has only whole numbers, and its name or its leading zeros suggest cents. "
        f"As {choice or 'dollars'}, it has {ledger.describe(ledger.kept)}.",
        "Are the amounts cents or dollars?",
        "amount_unit",
        choice,
    )


def without_hidden(ledger: Ledger, name: str, log: Log) -> Ledger:
    choice, hidden = log.options.hidden_rows, np.zeros(len(ledger.cents), bool)
    for part, rows in ledger.table.parts:
        if len(part.hidden):
            hidden[rows] = np.isin(part.row_numbers, part.hidden)
    if (hidden := hidden & ledger.kept).any():
        finding = f"The sheet hides or filters out {ledger.describe(hidden)} of {quoted(name)}."
        log.ask(finding, "Do hidden rows belong in the frame?", "hidden_rows", choice)
    return ledger.marking(hidden, Disposition.HIDDEN) if choice == "skip" else ledger


def without_fillers(ledger: Ledger, name: str, log: Log) -> Ledger:
    """Some systems write a run of 8s or 9s for an amount that they do not know."""
    choice = log.options.fillers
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
        log.ask(finding, "Are such amounts unknown, or real?", "fillers", choice)
    return ledger.marking(fillers, Disposition.FILLER) if choice == "skip" else ledger


def check_cells(ledger: Ledger, amounts: Amounts, log: Log) -> None:
    """Refuse amounts that cannot be used, in the rows that are still kept."""
    columns = amounts.paid | amounts.errors
    for name, column in columns.items():
        ledger.table.refuse_bad_money(name, column.bad & ledger.kept, column.decimal)
    rounded = np.any([column.rounded for column in columns.values()], axis=0) & ledger.kept
    if rounded.any():
        log.notes.append(
            f"Fractions of a cent were rounded to the nearest cent in {ledger.name_rows(rounded)}."
        )


def without_blanks(ledger: Ledger, amounts: Amounts, log: Log) -> Ledger:
    """A blank may be a denied line or a lost one, and only the user knows which."""
    blank, column = amounts.blank & ledger.kept, next(iter(amounts.paid))
    choice = log.options.blank_amounts
    if not blank.any():
        return ledger
    count = counted(int(blank.sum()), "row")
    if choice is None:
        raise NeedsChoice(
            f"{ledger.table.describe(column, int(blank.argmax()))}. The file has {count} with no "
            "amount. Should such rows be skipped, or count as zero paid?",
            "blank_amounts",
            list(CHOICES["blank_amounts"]),
        )
    outcome = "Set aside" if choice == "skip" else "Counted as zero"
    log.notes.append(f"{outcome}: {count} with no amount ({ledger.name_rows(blank)}).")
    return ledger.marking(blank, Disposition.NO_AMOUNT) if choice == "skip" else ledger


def _check_bare_list(table: Table, decimal: str | None) -> list[str]:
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
