"""A table's rows as they were typed, and the checks that each row must pass."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from auditwidgets.core.arrays import Bools
from auditwidgets.core.checks import AuditError
from auditwidgets.files.audit.columns import Roles
from auditwidgets.files.audit.findings import Finding
from auditwidgets.files.tables import Table
from auditwidgets.files.tables.choices import quoted, rows_named
from auditwidgets.files.tables.layout import NOTES

_AMOUNTS = ("paid", "audited", "error")
_YES, _NO = ("yes", "y", "x", "true", "1", "missing"), ("no", "n", "false", "0", "")
_TOTAL = re.compile(r"(?:grand |sub ?)?totals?(?: [a-z]+)?:?|sum:?", re.I)
_FEWEST_ABOVE_A_TOTAL = 4


@dataclass(frozen=True, kw_only=True)
class Entry:
    """Amounts are in cents, and None where the cell is blank or there is no such column."""

    row: int
    claim_id: str
    stratum: str
    counter: str
    paid: int | None
    audited: int | None
    error: int | None
    missing: bool


def refuse(rows: Iterable[Entry | Finding], fault: str, cure: str) -> None:
    """Stop if there are any such rows, naming them."""
    if numbers := sorted(entry.row for entry in rows):
        raise AuditError(f"{fault} in {rows_named(numbers)}. {cure}")


def read_entries(table: Table, roles: Roles, decimal: str | None, notes: list[str]) -> list[Entry]:
    """Every row but the totals. What was skipped or assumed is added to `notes`."""
    named = {role: name for role in _AMOUNTS if (name := getattr(roles, role))}
    read = table.unchecked_money(list(named.values()), decimal=decimal)
    cents: dict[str, list[int | None]] = {role: [None] * len(table) for role in _AMOUNTS}
    labels = zip(*map(table.text, {table.columns[0], roles.claim_id} - {""}), strict=True)
    is_total = np.array([any(map(_TOTAL.fullmatch, cells)) for cells in labels])
    for (role, name), money in zip(named.items(), read, strict=True):
        table.refuse_bad_money(name, money.bad & ~is_total, money.decimal)
        cents[role] = np.where(money.blank, None, money.cents).tolist()  # type: ignore[call-overload]
        notes += _liberties(table, name, money.rounded)
    ids, strata, counters = (
        table.text(name) if name else [""] * len(table)
        for name in (roles.claim_id, roles.stratum, roles.counter)
    )
    missing = _marks(table, roles.missing)
    entries = [
        Entry(
            row=int(row),
            claim_id=ids[at],
            stratum=strata[at],
            counter=counters[at],
            missing=missing[at],
            **{role: cents[role][at] for role in _AMOUNTS},
        )
        for at, row in enumerate(table.row_numbers)
    ]
    totals = set(table.row_numbers[is_total].tolist())
    if not totals and _ends_with_a_sum(entries):
        totals.add(entries[-1].row)
    if skipped := sorted(totals | set(map(int, table.skipped.get(NOTES, ())))):
        notes.append(f"Skipped as totals or notes: {rows_named(skipped)}.")
    return [entry for entry in entries if entry.row not in totals]


def _liberties(table: Table, column: str, rounded: Bools) -> Iterator[str]:
    dashes = [bool(re.fullmatch(r"[-\u2010-\u2014\u2212]+", cell)) for cell in table.text(column)]
    for marked, liberty in (
        (rounded, "was rounded to the cent"),
        (dashes, "has a dash, read as zero,"),
    ):
        if any(marked):
            rows = rows_named(table.row_numbers[np.array(marked)].tolist())
            yield f"The column {quoted(column)} {liberty} in {rows}."


def _marks(table: Table, column: str) -> list[bool]:
    cells = [cell.casefold() for cell in table.text(column)] if column else [""] * len(table)
    for at, cell in enumerate(cells):
        if cell not in _YES + _NO:
            raise AuditError(f"{table.describe(column, at)}. Write Yes, or leave it blank.")
    return [cell in _YES for cell in cells]


def _ends_with_a_sum(entries: list[Entry]) -> bool:
    if len(entries) <= _FEWEST_ABOVE_A_TOTAL or entries[-1].claim_id or entries[-1].counter:
        return False
    *above, last = entries
    filled = [role for role in _AMOUNTS if getattr(last, role) is not None]
    columns = {role: [getattr(entry, role) or 0 for entry in above] for role in filled}
    # A claim may well equal the only other amount in its column.
    return any(np.count_nonzero(cells) > 1 for cells in columns.values()) and all(
        sum(cells) == getattr(last, role) for role, cells in columns.items()
    )


def settle(entries: list[Entry], roles: Roles) -> list[Entry]:
    """Work out each row's error from whichever amounts it has. It stays None if not reviewed."""
    if not roles.paid and roles.audited and roles.error:
        entries = [_with_paid(entry) for entry in entries]
    if roles.paid or roles.audited:
        refuse(
            (entry for entry in entries if entry.paid is None or entry.paid < 0),
            "The amount paid is blank or negative",
            "Give what each claim was paid, net of reversals.",
        )
    _refuse_blanks_behind_a_formula(entries, roles)
    settled = [replace(entry, error=_error(entry)) for entry in entries]
    refuse(
        (
            entry
            for entry, done in zip(entries, settled, strict=True)
            # A formula's two halves may round apart.
            if entry.error is not None and abs(entry.error - (done.error or 0)) > 1
        ),
        f"{quoted(roles.audited)} and {quoted(roles.error)} do not add up to the amount paid",
        "Correct one of them, or leave it blank.",
    )
    refuse(
        (e for e in settled if e.paid is not None and e.error is not None and e.error > e.paid),
        "The overpayment is more than was paid",
        "Correct it, and check that the columns are not swapped.",
    )
    refuse(
        (entry for entry in settled if entry.missing and entry.error not in (None, entry.paid)),
        "A record is marked as missing but has a finding",
        "Clear either the mark or the amounts.",
    )
    return settled


def _with_paid(entry: Entry) -> Entry:
    if entry.paid is not None or entry.audited is None or entry.error is None:
        return entry
    return replace(entry, paid=entry.audited + entry.error)


def _error(entry: Entry) -> int | None:
    if entry.paid is None or entry.audited is None:
        return entry.error
    return entry.paid - entry.audited


def _refuse_blanks_behind_a_formula(entries: list[Entry], roles: Roles) -> None:
    """Paid less a blank is the whole payment, so such a formula condemns every unreviewed claim."""
    if any(e.audited is not None for e in entries) and all(e.error is not None for e in entries):
        refuse(
            (e for e in entries if e.audited is None and e.error == e.paid and not e.missing),
            f"{quoted(roles.audited)} is blank, and {quoted(roles.error)} is the whole payment,",
            "A formula would show that for a claim that was not reviewed. "
            "If nothing should have been paid, type 0 as the audited amount.",
        )


def as_finding(entry: Entry) -> Finding:
    return Finding(
        row=entry.row,
        claim_id=entry.claim_id or None,
        stratum=entry.stratum or "1",
        paid=None if entry.paid is None else entry.paid / 100,
        error=None if entry.error is None or entry.missing else entry.error / 100,
        missing=entry.missing,
    )


def refuse_unreviewed(rows: Iterable[Finding]) -> None:
    refuse(
        (row for row in rows if row.error is None and not row.missing),
        "There is no finding",
        "A blank is not zero: give the audited amount or the overpayment of every claim, or mark "
        "its record as missing. If the cells hold formulas, save the file from a spreadsheet.",
    )


def refuse_repeats(entries: Iterable[Entry]) -> None:
    """Ids must differ; so must line numbers, within a stratum."""
    seen: dict[tuple[str, str], Entry] = {}
    for entry in entries:
        name = entry.claim_id or entry.counter
        first = seen.setdefault((name, "" if entry.claim_id else entry.stratum), entry)
        if name and first is not entry:
            what, cure = (
                ("claim", "Give each claim one row, with the total of its lines.")
                if entry.claim_id
                else ("line number", "If strata are stacked here, give the table of their sizes.")
            )
            refuse([first, entry], f"The {what} {quoted(name)} is repeated", cure)
