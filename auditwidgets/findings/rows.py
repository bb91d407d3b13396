"""A table's rows as they were typed, and the overpayment that each one gives."""

import re
from collections import Counter
from collections.abc import Container
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from auditwidgets.core.arrays import Bools
from auditwidgets.core.checks import AuditError
from auditwidgets.findings.columns import NOTES, OVERTURNED_IF, Roles, ask_for, is_flag
from auditwidgets.findings.faults import Log
from auditwidgets.findings.findings import Finding
from auditwidgets.tables import NeedsChoice, Table
from auditwidgets.tables.cells import (
    MISSING,
    NO,
    NO_FINDING,
    NO_ID,
    TOTAL,
    TOTAL_FOR_ID,
    YES,
    id_key,
)
from auditwidgets.tables.choices import quoted, rows_named
from auditwidgets.tables.reading import layout

WRONG, RIGHT, ELSEWHERE, DOLLARS = FLAG_MEANINGS = (
    "wholly in error",
    "paid correctly",
    "another column has the amounts",
    "it holds dollars",
)
UNDERPAID = re.compile(r"under[ -]?(?:paid|payment|billed)?", re.I)
_AMOUNTS = ("paid", "audited", "error")
_AMENDMENTS = ("revised_audited", "revised_error", "further_error", "underpaid")
_STATISTIC = re.compile(
    r"(?:sample |net |overall )?(?:average|avg|mean|median|min(?:imum)?|max(?:imum)?|count|n|sum"
    r"|st(?:an)?d(?:ard)?\.? ?(?:dev(?:iation)?|err(?:or)?)|sd|variance|error rate|percent(?:age)?"
    r"|(?:point )?estimate|extrapolat\w+|project\w+|(?:lower|upper) (?:bound|limit)|precision"
    r"|universe|population|sample size|(?:number|no\.?|#) of|claims (?:in|with|reviewed|sampled)"
    r"|\d\d(?:\.\d)? ?% [a-z-]+)\.?(?: [a-z (%)]+)?:?",
    re.I,
)
_DASH = re.compile(r"[-\u2010-\u2014\u2212]+")
_UNIT = re.compile(r"[(\[]?(?:[-\u2010-\u2014=$€£%#]*|usd|dollars|text|id|units?)[)\]]?", re.I)
_DIGIT = re.compile(r"\d")
_FEWEST_ABOVE_A_TOTAL = 4


@dataclass(frozen=True, kw_only=True)
class Row:
    """One row of a table, or one unit's rows added up. Amounts are in cents, or None if blank.

    `at` is the row's place in its table, and `row` its number as a spreadsheet shows it.
    `dashed` marks a finding that was a dash, and so was read as zero.
    """

    at: int
    row: int
    sheet: str
    claim_id: str
    stratum: str
    counter: str
    line: str
    paid: int | None = None
    audited: int | None = None
    error: int | None = None
    missing: bool = False
    hits: int = 0
    dashed: bool = False
    lines: int | None = None
    wrong_lines: int | None = None
    note: str = ""
    by_line: tuple[int | None, ...] = ()

    @property
    def key(self) -> tuple[str, str]:
        """What tells one sampled unit from another. Numbering may start again in each stratum."""
        return (id_key(self.claim_id), "") if self.claim_id else (self.counter, self.stratum)

    @property
    def is_blank(self) -> bool:
        return self.audited is None and self.error is None and not self.missing

    @property
    def overpaid(self) -> int | None:
        """The overpayment, from whichever amounts the row has."""
        if self.paid is None or self.audited is None or self.disagrees:
            return self.error
        return self.paid - self.audited

    @property
    def disagrees(self) -> bool:
        if self.paid is None or self.audited is None or self.error is None:
            return False
        return abs(self.paid - self.audited - self.error) > 1  # a formula's halves may round apart

    def as_finding(self) -> Finding:
        error = None if self.missing and self.error == self.paid else self.error
        paid, audited, overpaid = (
            None if cents is None else cents / 100 for cents in (self.paid, self.audited, error)
        )
        return Finding(
            row=self.row,
            sheet=self.sheet,
            claim_id=self.claim_id or None,
            stratum=self.stratum or "1",
            paid=paid,
            audited=audited,
            error=overpaid,
            missing=self.missing,
            hits=self.hits,
            lines=self.lines,
            wrong_lines=self.wrong_lines,
            note=self.note,
            by_line=tuple(None if cents is None else cents / 100 for cents in self.by_line),
        )


class Typed(NamedTuple):
    """The main table, its roles, and its rows before any were added up or left out."""

    table: Table
    roles: Roles
    rows: list[Row]


def read_rows(table: Table, roles: Roles, log: Log, known: Container[str] = ()) -> list[Row]:
    """Every row but totals and statistics, which a row with a `known` id never is."""
    rows = [
        replace(row, at=span.start + row.at) if span.start else row
        for part, span in table.parts
        for row in _read_sheet(part, roles, log, known)
    ]
    log.notes += table.all_notes()
    if not rows:
        raise AuditError("The table has only totals. Give a row for each sampled claim.")
    return rows


def _read_sheet(table: Table, roles: Roles, log: Log, known: Container[str]) -> list[Row]:
    ids, is_summary = _ids(texts(table, roles.claim_id), known), _summary_rows(table, roles)
    is_summary &= [name not in known for name in ids]
    strata, counters, lines = (
        ["" if _DASH.fullmatch(cell) else whole(cell) for cell in texts(table, name)]
        for name in (roles.stratum, roles.counter, roles.line)
    )
    found = texts(table, roles.audited or roles.error)
    marks, notes = texts(table, roles.missing), texts(table, table.find(NOTES) or "")
    rows = [
        Row(
            at=at,
            row=int(table.row_numbers[at]),
            sheet=table.label,
            claim_id=ids[at],
            stratum=strata[at],
            counter=counters[at],
            line=lines[at],
            note=notes[at],
            missing=YES.fits(marks[at]) or marks[at].casefold() == "missing",
            dashed=bool(_DASH.fullmatch(found[at])),
        )
        for at in np.flatnonzero(~is_summary).tolist()
    ]
    cents = _read_amounts(table, roles, rows, log)
    rows = [replace(r, **{k: cents[k][r.at] for k in _AMOUNTS if k in cents}) for r in rows]
    for row in rows:
        if not (row.missing or NO.fits(marks[row.at]) or MISSING.fits(marks[row.at])):
            log.fault("not_a_mark", [row], cell=table.describe(roles.missing, row.at))
    skipped = {
        *table.row_numbers[is_summary].tolist(),
        *map(int, table.skipped.get(layout.NOTES, ())),
    }
    for count in (2, 1) if not is_summary.any() else ():
        if all(_summarises(last, rows[:-count]) for last in rows[-count:]):
            skipped |= {row.row for row in rows[-count:]}
            del rows[-count:]
            break
    if skipped:
        log.notes.append(f"Skipped as totals or notes: {rows_named(sorted(skipped))}.")
    rows = _less_overturned([_revised(row, cents) for row in rows], table, roles)
    return _with_underpayments(rows, table, roles, cents.get("underpaid"), log)


def texts(table: Table, column: str) -> list[str]:
    return table.text(column) if column else [""] * len(table)


def whole(cell: str) -> str:
    """A label, without the decimals that a spreadsheet gives to a whole number."""
    return key if (key := id_key(cell)).isdecimal() else cell


def _ids(cells: list[str], known: Container[str]) -> list[str]:
    """A placeholder is a blank. A number such as 0 is a placeholder only if it is repeated."""
    times = Counter(cells)

    def is_blank(cell: str) -> bool:
        return NO_ID.fits(cell) and (times[cell] > 1 or not cell[:1].isdigit())

    return [cell if cell in known else "" if is_blank(cell) else whole(cell) for cell in cells]


def _read_amounts(table: Table, roles: Roles, rows: list[Row], log: Log) -> dict[str, list[Any]]:
    """The cents in each column of money, with None for a cell that has none."""
    named = {role: name for role in _AMOUNTS + _AMENDMENTS if (name := getattr(roles, role))}
    if roles.underpaid and is_flag(table, roles.underpaid):
        del named["underpaid"]
    read = table.unchecked_money(list(named.values()), decimal=log.options.get("decimal"))
    cents = {}
    for (role, name), money in zip(named.items(), read, strict=True):
        cells, unread = table.text(name), money.blank | money.bad
        cents[role] = np.where(unread, None, money.cents).tolist()  # type: ignore[call-overload]
        if bad := [
            row
            for row in rows
            if money.bad[row.at] and not (table.has_header and NO_FINDING.fits(cells[row.at]))
        ]:
            log.fault("not_money", bad, cell=table.describe(name, bad[0].at), decimal=money.decimal)
        if rounded := [row.row for row in rows if money.rounded[row.at]]:
            log.notes.append(
                f"The column {quoted(name)} was rounded to the cent in {rows_named(rounded)}."
            )
        if dashed := [row.row for row in rows if _DASH.fullmatch(cells[row.at])]:
            log.notes.append(
                f"The column {quoted(name)} has a dash, read as zero, in {rows_named(dashed)}."
            )
    return cents


def _summary_rows(table: Table, roles: Roles) -> Bools:
    """Totals may stand anywhere. Statistics are sought only at the foot, as Max is also a name."""
    rows = list(zip(*map(table.text, table.columns), strict=True))
    ids, lines = texts(table, roles.claim_id or roles.counter), texts(table, roles.line)
    # Beside an id, a label such as "Total Care" is a name and not a total.
    labels = [name or next(filter(None, row), "") for name, row in zip(ids, rows, strict=True)]
    found = np.array(
        [
            TOTAL_FOR_ID.fits(label) or TOTAL_FOR_ID.fits(line) or TOTAL.fits(row[0])
            for label, line, row in zip(labels, lines, rows, strict=True)
        ]
    )
    # A row of units under the headings, such as "$" or "-", is not a claim with nothing wrong.
    found[0] |= table.has_header and len(rows[0]) > 1 and all(map(_UNIT.fullmatch, rows[0]))
    for at in reversed(range(len(rows))):
        if not (found[at] or _STATISTIC.fullmatch(labels[at])):
            break
        found[at] = True
    return found


def _summarises(last: Row, above: list[Row]) -> bool:
    """Whether a row with no label holds the sums, or the averages, of the rows above it."""
    # A label with no digit, where every id above has one, is no id.
    is_label = not _DIGIT.search(last.claim_id) and all(_DIGIT.search(r.claim_id) for r in above)
    is_named = (last.claim_id and not is_label) or last.counter or last.line
    if len(above) < _FEWEST_ABOVE_A_TOTAL or is_named:
        return False
    filled = {role: value for role in _AMOUNTS if (value := getattr(last, role)) is not None}
    columns = {role: [getattr(row, role) or 0 for row in above] for role in filled}
    # A claim may well equal the only other amount in its column, or a column's usual amount.
    is_sum = any(np.count_nonzero(cells) > 1 for cells in columns.values()) and all(
        sum(columns[role]) == value for role, value in filled.items()
    )
    is_average = len(filled) > 1 and all(
        abs(np.mean(columns[role]) - value) <= 0.5 and value not in columns[role]
        for role, value in filled.items()
    )
    return is_sum or is_average


def _revised(row: Row, cents: dict[str, list[Any]]) -> Row:
    """The row with its second finding, which takes the place of the first or adds to it."""
    audited, error, further = (
        cents[role][row.at] if role in cents else None for role in _AMENDMENTS[:3]
    )
    if audited is not None or error is not None:
        row = replace(row, audited=audited, error=error)
    return replace(row, audited=None, error=(row.overpaid or 0) + further) if further else row


def _less_overturned(rows: list[Row], table: Table, roles: Roles) -> list[Row]:
    for column, role in roles.marks:
        if role.startswith(OVERTURNED_IF):
            cells, mark = table.text(column), role.removeprefix(OVERTURNED_IF).casefold()
            rows = [
                replace(row, audited=None, error=0, missing=False)
                if cells[row.at].casefold() == mark
                else row
                for row in rows
            ]
    return rows


def _with_underpayments(
    rows: list[Row], table: Table, roles: Roles, amounts: list[int | None] | None, log: Log
) -> list[Row]:
    """Make negative errors of underpayments that have a column, a mark or a word of their own."""
    words, marks = texts(table, roles.direction), texts(table, roles.underpaid)
    uses_letters = "under" in roles.direction.casefold() or {"O", "U"} <= set(words)

    def netted(row: Row) -> Row:
        if amounts and (under := abs(amounts[row.at] or 0)):
            already_net = row.error == -under
            return row if already_net else replace(row, error=(row.error or 0) - under)
        word = words[row.at]
        is_under = UNDERPAID.fullmatch(word) or (uses_letters and word.casefold() == "u")
        if is_under or (not amounts and YES.fits(marks[row.at])):
            if row.audited is None and not row.error:
                log.fault("no_underpayment", [row])
            return replace(row, error=row.error and -abs(row.error))
        return row

    result = [netted(row) for row in rows]
    if changed := [new.row for new, old in zip(result, rows, strict=True) if new != old]:
        column = quoted(roles.underpaid or roles.direction)
        log.notes.append(f"The column {column} shows underpayments, in {rows_named(changed)}.")
    return result


def read_rows_or_flags(
    table: Table, roles: Roles, log: Log, known: Container[str] = ()
) -> list[Row]:
    """As `read_rows`, where the finding may be a yes or no, or a count, for the whole claim."""
    names, answer = list(filter(None, (roles.audited, roles.error))), log.options.get("flag")
    flags = [name for name in names if is_flag(table, name)]
    if not (roles.paid and table.has_header) or is_flag(table, roles.paid) or answer == DOLLARS:
        return read_rows(table, roles, log, known)
    if answer == ELSEWHERE and flags:
        raise ask_for(table, "error")
    if answer is None and flags:
        raise NeedsChoice(
            f"The column {quoted(flags[0])} holds only yes and no, or 1 and 0, and not amounts "
            "of money. What does yes, or 1, say of a claim?",
            "flag",
            FLAG_MEANINGS,
        )
    flags = flags or [n for n in names if all(c.isdecimal() and len(c) < 2 for c in table.text(n))]
    if answer not in (WRONG, RIGHT) or not flags:
        return read_rows(table, roles, log, known)
    cells = table.text(flags[0])
    log.notes.append(f"Yes in {quoted(flags[0])} means {answer}, as was answered.")
    return [
        replace(row, error=0 if NO.fits(cell) == (answer == WRONG) else row.paid)
        if (cell := cells[row.at])
        else row
        for row in read_rows(table, replace(roles, audited="", error=""), log, known)
    ]


def with_errors(rows: list[Row], roles: Roles, log: Log) -> list[Row]:
    """Work out each row's overpayment. It stays None if the row was not reviewed."""
    rows = [
        replace(row, paid=row.audited + row.error)
        if not roles.paid and row.paid is None and row.audited is not None and row.error is not None
        else row
        for row in rows
    ]
    if roles.paid or roles.audited:
        log.fault("no_payment", (row for row in rows if row.paid is None or row.paid < 0))
    # Paid less a blank is the whole payment, so such a formula condemns every unreviewed claim.
    if any(r.audited is not None for r in rows) and all(r.error is not None for r in rows):
        condemned = (r for r in rows if r.audited is None and r.error == r.paid and not r.missing)
        is_revised = roles.revised_error or roles.further_error
        log.fault("formula_on_blank", () if is_revised else (r for r in condemned if not r.lines))
    log.fault("amounts_disagree", (row for row in rows if row.disagrees))
    rows = [replace(row, error=row.overpaid) for row in rows]
    log.fault(
        "above_payment", (r for r in rows if r.paid is not None and 0 <= r.paid < (r.error or 0))
    )
    log.fault(
        "missing_with_finding", (r for r in rows if r.missing and r.error not in (None, r.paid))
    )
    return rows
