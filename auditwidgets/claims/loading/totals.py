"""Total rows, told from claims by their labels and by whether they add up."""

import re

import numpy as np

from auditwidgets.claims.asking.questions import Log
from auditwidgets.claims.ledger import Disposition, Ledger
from auditwidgets.core.arrays import Bools, Ints
from auditwidgets.core.summary import money
from auditwidgets.tables import Doubt
from auditwidgets.tables.cells import GROUP_TOTAL, POSSIBLE_TOTAL, TOTAL, are_words
from auditwidgets.tables.texts import Cells, is_empty

# A last amount that equals the sum of fewer rows than this may well be chance.
_CONVINCING_ROWS = 10


def without_totals(ledger: Ledger, ids: Cells | None, log: Log) -> Ledger:
    """Each file or sheet has its own totals."""
    found = [
        _totals_in(Ledger.of(part, ledger.lines[:, rows]), None if ids is None else ids[rows], log)
        for part, rows in ledger.table.parts
    ]
    totals, doubtful = (np.concatenate(each) for each in zip(*found, strict=True))
    if doubtful.any():
        doubt = Doubt(
            "totals",
            f"A row with a word in place of an id equals the sum of the rows above it: "
            f"{ledger.describe(doubtful)}.",
            "Is such a row a total, or a claim?",
            {"claims": "It is a claim", "totals": "It is a total: set it aside"},
        )
        totals |= doubtful & (log.doubt(doubt) == "totals")
    return ledger.marking(totals, Disposition.TOTAL)


def _totals_in(ledger: Ledger, ids: Cells | None, log: Log) -> tuple[Bools, Bools]:
    """The rows that are totals, and those that may be."""
    table = ledger.table
    labelled = table.positions.pick(table.grid.has_cell(POSSIBLE_TOTAL.pattern, TOTAL.hints))
    no_id = np.zeros(len(table), bool) if ids is None else is_empty(ids)
    sure = _surely_labelled(ledger, ids, labelled, no_id)
    worded = np.zeros(len(table), bool) if ids is None else are_words(ids)
    suspects = labelled | no_id | worded
    suspects[-1] = True
    adding_up = _adding_up(ledger.cents, sure, suspects)
    totals = sure.copy()
    totals[adding_up] |= _are_totals(ledger, adding_up, ids, labelled, no_id)
    doubtful = np.zeros(len(table), bool)
    doubtful[adding_up] = (worded & ~totals)[adding_up] & (adding_up > 1)
    doubtful[1:] &= ledger.cents[1:] != ledger.cents[:-1]  # a repeat of one row is no sum
    _note(ledger, totals, adding_up[~doubtful[adding_up]], log)
    return totals, doubtful


def _surely_labelled(ledger: Ledger, ids: Cells | None, labelled: Bools, no_id: Bools) -> Bools:
    """Labelled in place of an id, or beside a blank one."""
    sure = np.zeros(len(labelled), bool)
    rows = np.flatnonzero(labelled)
    if not len(rows):
        return sure
    table = ledger.table
    beside = table.grid.has_cell(TOTAL.pattern, TOTAL.hints, first=ids is None)
    beside = beside[table.positions[rows]]
    if ids is None:
        sure[rows] = beside
    else:
        sure[rows] = TOTAL.marks(ids.take(rows)) | (no_id[rows] & beside)
    return sure


def _adding_up(cents: Ints, sure: Bools, suspects: Bools) -> Ints:
    """The suspects that equal the sum of the rows above, back to the top or an earlier total."""
    rows = np.flatnonzero(suspects)
    running = np.cumsum(np.add.reduceat(cents, np.union1d([0], rows)))
    running = np.append(0, running)[int(rows[0] > 0) : -1]
    found, in_totals, earlier = [], 0, {0}
    for row, amount, above, is_sure in zip(
        rows.tolist(), cents[rows].tolist(), running.tolist(), sure[rows].tolist(), strict=True
    ):
        adds_up = amount != 0 and above - in_totals - amount in earlier
        if adds_up:
            found.append(row)
        if adds_up or is_sure:
            earlier.add(above - in_totals)
            in_totals += amount
    return np.array(found, np.int64)


def _are_totals(
    ledger: Ledger, rows: Ints, ids: Cells | None, labelled: Bools, no_id: Bools
) -> Bools:
    """Which of the rows that add up have some other sign of being a total."""
    last = rows == len(labelled) - 1
    # One row may add up by chance, above all if it merely equals the row before.
    several = len(rows) > 1
    unlabelled = no_id[rows] & (several | (ledger.cents[rows] != ledger.cents[rows - 1]))
    found: Bools = unlabelled | (no_id[rows] & labelled[rows])
    # Where most labelled rows do not add up, the word is part of a name or a description.
    hits = labelled[rows].sum()
    if hits > np.count_nonzero(ledger.cents[labelled]) / 2:
        table = ledger.table
        plain = table.grid.has_cell(GROUP_TOTAL.pattern, TOTAL.hints)[table.positions[rows]]
        found |= labelled[rows] & (plain | (hits > 1) | (rows >= _CONVINCING_ROWS))
    if ids is None and last.any() and not found[-1]:
        found[-1] = _stands_apart(ledger)
    return found


def _stands_apart(ledger: Ledger) -> bool:
    """Whether an unlabelled last row is a spreadsheet's sum."""
    table = ledger.table
    above, last = table.rows(np.arange(len(table) - 2, len(table)))
    if len(table.columns) > 1:
        return sum(map(bool, last)) < sum(map(bool, above)) and not re.search(r"[^\W\d]", last[0])
    after_gap = table.row_numbers[-1] - table.row_numbers[-2] > 1 and len(table) > 2
    return bool(after_gap or np.count_nonzero(ledger.cents) > _CONVINCING_ROWS)


def _note(ledger: Ledger, totals: Bools, adding_up: Ints, log: Log) -> None:
    if totals.any():
        log.notes.append(f"Set aside as totals: {ledger.name_rows(totals)}.")
    wrong = np.setdiff1d(np.flatnonzero(totals & (ledger.cents != 0)), adding_up)
    if len(wrong):
        row = wrong[-1:]
        summed = ledger.cents[: row[0]][~totals[: row[0]]].sum()
        log.notes.append(
            f"The total in {ledger.name_rows(row)} is "
            f"{money(ledger.cents[row[0]] / 100, cents=True)}, but the rows above it add up to "
            f"{money(summed / 100, cents=True)}. Check that no rows are missing."
        )
    kept = adding_up[~totals[adding_up] & (adding_up > 1)]
    if len(kept):
        log.notes.append(
            f"The amount in {ledger.name_rows(kept)} equals the sum of those above it, but was "
            "kept as a claim's. If it is a total, remove it or label it Total."
        )
