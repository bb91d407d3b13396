"""A table's rows as they were typed, and the checks that each row must pass."""

import re
from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from auditwidgets.core.arrays import Bools
from auditwidgets.core.checks import AuditError
from auditwidgets.findings.columns import NO, Roles, is_flag, says_yes
from auditwidgets.findings.findings import Finding
from auditwidgets.tables import Table
from auditwidgets.tables.choices import quoted, rows_named
from auditwidgets.tables.reading.layout import NOTES

_AMOUNTS = ("paid", "audited", "error")
_TOTAL = re.compile(
    r"(?:grand |sub[ -]?)?totals?(?: [a-z]+)?:?|sum:?|(?:\S+ ){1,2}(?:sub[ -]?)?totals?:?"
    r"|(?:sub[ -]?)?totals?,? (?:for|of|stratum|claim|sample) .*",
    re.I,
)
_STATISTIC = re.compile(
    r"(?:sample |net |overall )?(?:average|avg|mean|median|min(?:imum)?|max(?:imum)?|count|n|sum"
    r"|st(?:an)?d(?:ard)?\.? ?(?:dev(?:iation)?|err(?:or)?)|sd|variance|error rate|percent(?:age)?"
    r"|(?:point )?estimate|extrapolat\w+|project\w+|(?:lower|upper) (?:bound|limit)|precision"
    r"|universe|population|sample size|(?:number|no\.?|#) of|claims (?:in|with|reviewed|sampled)"
    r"|\d\d(?:\.\d)? ?% [a-z-]+)\.?(?: [a-z (%)]+)?:?",
    re.I,
)
_NO_VALUE = re.compile(
    r"#?n/?a|null|nan|none|\.|(?:not |un)(?:sampled|selected|reviewed|in sample)", re.I
)
_DASH = re.compile(r"[-\u2010-\u2014\u2212]+")
_UNIT = re.compile(r"[(\[]?(?:[-\u2010-\u2014=$€£%#]*|usd|dollars|text|id|units?)[)\]]?", re.I)
_UNDERPAID = re.compile(r"under[ -]?(?:paid|payment|billed)?", re.I)
_FEWEST_ABOVE_A_TOTAL = 4


@dataclass(frozen=True, kw_only=True)
class RawFinding:
    """One row of a table. Amounts are in cents, and None where there is no cell or it is blank.

    `at` is the row's place in its table, and `row` its number as a spreadsheet shows it.
    `dashed` marks a finding that was a dash, and so was read as zero.
    """

    at: int
    row: int
    claim_id: str
    stratum: str
    counter: str
    line: str
    paid: int | None
    audited: int | None
    error: int | None
    missing: bool
    hits: int = 0
    dashed: bool = False

    @property
    def key(self) -> tuple[str, str]:
        """What tells one sampled unit from another. Numbering may start again in each stratum."""
        return (self.claim_id, "") if self.claim_id else (self.counter, self.stratum)

    @property
    def is_blank(self) -> bool:
        return self.audited is None and self.error is None and not self.missing


def refuse(rows: Iterable[RawFinding | Finding], fault: str, cure: str) -> None:
    """Stop if there are any such rows, naming them."""
    if numbers := sorted(entry.row for entry in rows):
        raise AuditError(f"{fault} in {rows_named(numbers)}. {cure}")


def read_entries(
    table: Table, roles: Roles, decimal: str | None, notes: list[str], known: Container[str] = ()
) -> list[RawFinding]:
    """Every row but totals and statistics, which a row with a `known` id never is.

    What was skipped or assumed is added to `notes`.
    """
    is_summary = _summary_rows(table, roles)
    is_summary &= [name not in known for name in _texts(table, roles.claim_id)]
    named = {role: name for role in _AMOUNTS if (name := getattr(roles, role))}
    if roles.underpaid and not is_flag(table, roles.underpaid):
        named["underpaid"] = roles.underpaid
    read = table.unchecked_money(list(named.values()), decimal=decimal)
    cents: dict[str, list[Any]] = {role: [None] * len(table) for role in _AMOUNTS}
    for (role, name), money in zip(named.items(), read, strict=True):
        no_value = np.array([bool(_NO_VALUE.fullmatch(cell)) for cell in table.text(name)])
        blank = money.blank | (no_value & table.has_header)
        table.refuse_bad_money(name, money.bad & ~is_summary & ~blank, money.decimal)
        cents[role] = np.where(blank, None, money.cents).tolist()  # type: ignore[call-overload]
        notes += _reading_notes(table, name, money.rounded & ~is_summary)
    texts: dict[str, list[Any]] = {
        role: _texts(table, getattr(roles, role))
        for role in ("claim_id", "stratum", "counter", "line")
    }
    for role in ("counter", "line"):
        texts[role] = [re.sub(r"^(\d+)\.0$", r"\1", cell) for cell in texts[role]]
    missing = _missing_marks(table, roles.missing, is_summary)
    found = _texts(table, roles.audited or roles.error)
    entries = [
        RawFinding(
            at=at,
            row=int(row),
            missing=missing[at],
            dashed=bool(_DASH.fullmatch(found[at])),
            **{role: cells[at] for role, cells in texts.items()},
            **{role: cents[role][at] for role in _AMOUNTS},
        )
        for at, row in enumerate(table.row_numbers)
        if not is_summary[at]
    ]
    skipped = {*table.row_numbers[is_summary].tolist(), *map(int, table.skipped.get(NOTES, ()))}
    for count in (2, 1) if not is_summary.any() else ():
        if all(_summarises(last, entries[:-count]) for last in entries[-count:]):
            skipped |= {entry.row for entry in entries[-count:]}
            del entries[-count:]
            break
    if skipped:
        notes.append(f"Skipped as totals or notes: {rows_named(sorted(skipped))}.")
    return _with_underpayments(entries, table, roles, cents.get("underpaid"), notes)


def _texts(table: Table, column: str) -> list[str]:
    return table.text(column) if column else [""] * len(table)


def _summary_rows(table: Table, roles: Roles) -> Bools:
    """Totals may stand anywhere. Statistics are sought only at the foot, as Max is also a name."""
    rows = list(zip(*map(table.text, table.columns), strict=True))
    ids, lines = _texts(table, roles.claim_id or roles.counter), _texts(table, roles.line)
    labels = [next(filter(None, row), "") for row in rows]
    # Beside an id, a label such as "Total Care" is a name and not a total.
    labels = [name or label for name, label in zip(ids, labels, strict=True)]
    found = np.array(
        [any(map(_TOTAL.fullmatch, cells)) for cells in zip(labels, lines, strict=True)]
    )
    found |= [
        row[0].casefold().rstrip("s:") in ("total", "subtotal", "grand total") for row in rows
    ]
    # A row of units under the headings, such as "$" or "-", is not a claim with nothing wrong.
    found[0] |= table.has_header and len(rows[0]) > 1 and all(map(_UNIT.fullmatch, rows[0]))
    for at in reversed(range(len(rows))):
        if not (found[at] or _STATISTIC.fullmatch(labels[at])):
            break
        found[at] = True
    return found


def _reading_notes(table: Table, column: str, rounded: Bools) -> Iterator[str]:
    dashes = [bool(_DASH.fullmatch(cell)) for cell in table.text(column)]
    for marked, what in (
        (rounded, "was rounded to the cent"),
        (dashes, "has a dash, read as zero,"),
    ):
        if any(marked):
            rows = rows_named(table.row_numbers[np.array(marked)].tolist())
            yield f"The column {quoted(column)} {what} in {rows}."


def _missing_marks(table: Table, column: str, skipped: Bools) -> list[bool]:
    cells = [cell.casefold() for cell in _texts(table, column)]
    marks = [says_yes(cell) or cell == "missing" for cell in cells]
    for at, cell in enumerate(cells):
        if not (marks[at] or cell in NO or skipped[at]):
            raise AuditError(f"{table.describe(column, at)}. Write Yes, or leave it blank.")
    return marks


def _summarises(last: RawFinding, above: list[RawFinding]) -> bool:
    """Whether a row with no label holds the sums, or the averages, of the rows above it."""
    if len(above) < _FEWEST_ABOVE_A_TOTAL or last.claim_id or last.counter or last.line:
        return False
    filled = {role: value for role in _AMOUNTS if (value := getattr(last, role)) is not None}
    columns = {role: [getattr(entry, role) or 0 for entry in above] for role in filled}
    # A claim may well equal the only other amount in its column, or a column's usual amount.
    is_sum = any(np.count_nonzero(cells) > 1 for cells in columns.values()) and all(
        sum(columns[role]) == value for role, value in filled.items()
    )
    is_average = len(filled) > 1 and all(
        abs(np.mean(columns[role]) - value) <= 0.5 and value not in columns[role]
        for role, value in filled.items()
    )
    return is_sum or is_average


def _with_underpayments(
    entries: list[RawFinding],
    table: Table,
    roles: Roles,
    amounts: list[int | None] | None,
    notes: list[str],
) -> list[RawFinding]:
    """Make negative errors of underpayments that have a column, a mark or a word of their own."""
    words, marks = _texts(table, roles.direction), _texts(table, roles.underpaid)
    uses_letters = "under" in roles.direction.casefold()

    def netted(entry: RawFinding) -> RawFinding:
        if amounts and (under := abs(amounts[entry.at] or 0)):
            already_net = entry.error == -under
            return entry if already_net else replace(entry, error=(entry.error or 0) - under)
        word = words[entry.at]
        is_under = _UNDERPAID.fullmatch(word) or (uses_letters and word.casefold() == "u")
        if is_under or (not amounts and says_yes(marks[entry.at])):
            if entry.audited is None and not entry.error:
                refuse(
                    [entry], "An underpayment has no amount", "Give it as a negative overpayment."
                )
            return replace(entry, error=entry.error and -abs(entry.error))
        return entry

    result = [netted(entry) for entry in entries]
    if changed := [new.row for new, old in zip(result, entries, strict=True) if new != old]:
        column = quoted(roles.underpaid or roles.direction)
        notes.append(f"The column {column} shows underpayments, in {rows_named(changed)}.")
    return result


def with_errors(entries: list[RawFinding], roles: Roles) -> list[RawFinding]:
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


def _with_paid(entry: RawFinding) -> RawFinding:
    if entry.paid is not None or entry.audited is None or entry.error is None:
        return entry
    return replace(entry, paid=entry.audited + entry.error)


def _error(entry: RawFinding) -> int | None:
    if entry.paid is None or entry.audited is None:
        return entry.error
    return entry.paid - entry.audited


def _refuse_blanks_behind_a_formula(entries: list[RawFinding], roles: Roles) -> None:
    """Paid less a blank is the whole payment, so such a formula condemns every unreviewed claim."""
    if any(e.audited is not None for e in entries) and all(e.error is not None for e in entries):
        refuse(
            (e for e in entries if e.audited is None and e.error == e.paid and not e.missing),
            f"{quoted(roles.audited)} is blank, and {quoted(roles.error)} is the whole payment,",
            "A formula would show that for a claim that was not reviewed. "
            "If nothing should have been paid, type 0 as the audited amount.",
        )


def as_finding(entry: RawFinding) -> Finding:
    return Finding(
        row=entry.row,
        claim_id=entry.claim_id or None,
        stratum=entry.stratum or "1",
        paid=None if entry.paid is None else entry.paid / 100,
        error=None if entry.error is None or entry.missing else entry.error / 100,
        missing=entry.missing,
        hits=entry.hits,
    )


def refuse_unreviewed(rows: Iterable[Finding]) -> None:
    refuse(
        (row for row in rows if row.error is None and not row.missing),
        "There is no finding",
        "A blank is not zero: give the audited amount or the overpayment of every claim, or mark "
        "its record as missing. If the cells hold formulas, save the file from a spreadsheet.",
    )


def refuse_repeats(entries: Iterable[RawFinding]) -> None:
    """Ids must differ; so must line numbers, within a stratum."""
    seen: dict[tuple[str, str], RawFinding] = {}
    for entry in entries:
        first = seen.setdefault(entry.key, entry)
        if entry.key[0] and first is not entry:
            what, cure = (
                ("id", "Give each one row, with the total of its lines.")
                if entry.claim_id
                else ("line number", "If strata are stacked here, give the table of their sizes.")
            )
            refuse([first, entry], f"The {what} {quoted(entry.key[0])} is repeated", cure)
