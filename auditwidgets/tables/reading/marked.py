"""The questions that a sheet's marks raise about its rows of data."""

from collections.abc import Iterable

import numpy as np

from auditwidgets.core.arrays import Ints
from auditwidgets.tables.cells import GROUP_TOTAL
from auditwidgets.tables.choices import Doubt, listed
from auditwidgets.tables.formats.marks import Marks
from auditwidgets.tables.reading.table import Table


def take_marks(table: Table, marks: Marks) -> None:
    table.hidden = np.array(marks.hidden, np.int64) + 1
    if len(struck := _data_rows(table, marks.struck)):
        table.doubts.append(_struck_doubt(table, struck, marks))
    for column, positions in marks.unsaved.items():
        if column < len(table.columns) and len(rows := _data_rows(table, positions)):
            table.unsaved[column] = rows
    if table.unsaved:
        table.doubts.append(_unsaved_doubt(table))


def _data_rows(table: Table, positions: Iterable[int]) -> Ints:
    """The rows of data among these. Nothing hangs on how a total row is marked."""
    inside = np.array([at for at in positions if 0 <= at < table.grid.height], np.int64)
    inside = np.unique(inside[table.positions.holds(inside)])
    if len(inside):
        inside = inside[~table.grid.has_cell(GROUP_TOTAL.pattern, GROUP_TOTAL.hints)[inside]]
    return table.positions.places_of(inside)


def _struck_doubt(table: Table, rows: Ints, marks: Marks) -> Doubt:
    filled = [sum(map(bool, row)) for row in table.rows(rows)]
    whole = rows[np.array([marks.struck[at] for at in table.positions[rows].tolist()]) >= filled]
    answers = {"keep": "Keep the struck rows", "skip": "Set the struck rows aside"}
    if 0 < len(whole) < len(rows):
        answers["skip whole"] = "Set aside only the rows in which every cell is struck"
    return Doubt(
        "struck_rows",
        f"The sheet has cells that are struck through, in {table.name_rows(rows)}.",
        "Do the struck rows count?",
        answers,
        {"skip": rows, "skip whole": whole},
        "Rows that are struck through",
    )


def _unsaved_doubt(table: Table) -> Doubt:
    names = [table.columns[column] for column in table.unsaved]
    rows = np.unique(np.concatenate(list(table.unsaved.values())))
    return Doubt(
        "formulas",
        f"The sheet has formulas with no saved value under {listed(names)}, in "
        f"{table.name_rows(rows)}. To mend this, open the workbook in a spreadsheet program and "
        "save it again.",
        "Can the file be read without those values?",
        {"unneeded": "Those cells are not needed"},
    )
