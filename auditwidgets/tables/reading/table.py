"""A table with its header found and its titles, notes and blank rows set apart."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property

import numpy as np

from auditwidgets.core.arrays import Bools, Indices, Ints
from auditwidgets.core.checks import AuditError
from auditwidgets.core.progress import Progress, stage
from auditwidgets.core.summary import counted
from auditwidgets.tables.choices import Doubt, NeedsChoice, listed, quoted, rows_named
from auditwidgets.tables.formats.typed import as_text, take
from auditwidgets.tables.grid import Column, Grid
from auditwidgets.tables.headings import normalise
from auditwidgets.tables.money import Money, read_money
from auditwidgets.tables.reading.layout import HEADERS, NOTES, column_names, lay_out
from auditwidgets.tables.reading.remarks import Remarks
from auditwidgets.tables.texts import Cells, tidy


class Table:
    """The data rows of a file or sheet. Make one with `open_table`.

    `row_numbers` holds each data row's number as a spreadsheet shows it, and `skipped` the numbers
    of the other rows below the header, by reason. `notes` says what was skipped or assumed.
    `label` names a table that is one of several, and `hidden` holds the numbers of hidden rows.
    `doubts` are the questions that the file's form raises, and `unsaved` has the rows of data, by
    the column's place, whose formulas have no saved value.
    """

    label = ""
    joint_notes: Sequence[str] = ()  # of all the files that were read together with this one
    hidden: Ints = np.empty(0, np.int64)

    def __init__(
        self,
        name: str,
        grid: Grid,
        *,
        names: list[str] | None = None,
        sheets: Iterable[str] = (),
        sheet: str | None = None,
        encoding: str | None = None,
    ) -> None:
        self.name, self.grid, self.encoding = name, grid, encoding
        self.sheets, self.sheet = list(sheets), sheet
        layout = lay_out(grid, names)
        self.has_header = layout.header is not None
        self.columns = column_names(layout.header or [], layout.width)
        self.positions = layout.data
        self.skipped = {why: rows + 1 for why, rows in layout.skipped.items() if len(rows)}
        self.notes: list[str] = []
        if len(layout.titles):
            self.notes.append(f"Skipped above the table: {rows_named(layout.titles + 1)}.")
        if HEADERS in self.skipped:
            self.notes.append(f"Skipped as repeated headers: {rows_named(self.skipped[HEADERS])}.")
        remarks = Remarks(grid, layout)
        if NOTES in self.skipped:
            rows = rows_named(self.skipped[NOTES])
            self.notes.append(f"Skipped as titles and notes: {rows}. {remarks.quotation()}")
        self.doubts: list[Doubt] = list(remarks.doubts())
        self.unsaved: dict[int, Ints] = {}
        self._cells_in_row = layout.cells_in_row
        self._loaded: dict[str, Column] = {}
        self._is_checked = False

    @cached_property
    def row_numbers(self) -> Ints:
        return self.numbers_of(slice(None))

    def numbers_of(self, rows: Indices | Bools | slice) -> Ints:
        """Some of `row_numbers`, without the memory that all of them take."""
        return self.positions[rows] + 1

    def __len__(self) -> int:
        return len(self.positions)

    @property
    def parts(self) -> "list[tuple[Table, slice]]":
        """The files or sheets that make up the table, each with the rows that it gives."""
        return [(self, slice(0, len(self)))]

    def all_notes(self) -> list[str]:
        return [*self.notes, *self.joint_notes]

    def all_doubts(self) -> list[Doubt]:
        """One for each topic."""
        return self.doubts

    def places(self, indices: Indices) -> list[str]:
        """Where each row is, such as "row 7 of 'feb.csv'"."""
        return [f"row {number}{self._of}" for number in self.numbers_of(indices)]

    def name_rows(self, rows: Indices | Bools) -> str:
        return rows_named(self.numbers_of(rows)) + self._of

    @property
    def _of(self) -> str:
        return self.label and f" of {self.label}"

    def sample(self, rows: int) -> dict[str, list[str]]:
        """Each column's filled cells, in so many rows spread from the first to the last."""
        spread = np.unique(np.linspace(0, len(self) - 1, rows).astype(np.int64))
        columns = zip(self.columns, zip(*self.rows(spread), strict=True), strict=True)
        return {name: list(filter(None, cells)) for name, cells in columns}

    def whole_rows(self, indices: Indices) -> Cells:
        """One text for each row, equal where the rows are."""
        return self.grid.whole_rows(self.positions[indices])

    def preview(self, rows: int = 5) -> list[list[str]]:
        """The first rows of data, as text."""
        return self.rows(np.arange(min(rows, len(self))))

    def rows(self, indices: Indices) -> list[list[str]]:
        width = len(self.columns)
        return [(row + [""] * width)[:width] for row in self.grid.rows(self.positions[indices])]

    def find(self, *names: str) -> str | None:
        """The column that has the first of these names, in any case and spacing."""
        for name in names:
            if name in self.columns:
                return name
            for column in self.columns:
                if normalise(column) == normalise(name) != "":
                    return column
        return None

    def column(self, name: str, option: str = "column") -> str:
        """As `find`, but a missing column is a question about the keyword `option`."""
        found = self.find(str(name))
        if found is None:
            raise NeedsChoice(
                f"There is no column {quoted(str(name))}. Which is meant?", option, self.columns
            )
        return found

    def load(self, columns: Iterable[str], progress: Progress | None = None) -> None:
        """Read several columns in one pass, which is quicker than one at a time."""
        wanted = [name for name in dict.fromkeys(columns) if name not in self._loaded]
        if wanted:
            indices = [self.columns.index(name) for name in wanted]
            found = self.grid.read(indices, self._cells_in_row, stage(progress, 0, 1))
            if found.ragged and not self._is_checked:
                self._check_ragged(found.ragged)
                self._is_checked = True
            for name, column in zip(wanted, found.columns, strict=True):
                numbers = None if column.numbers is None else self.positions.pick(column.numbers)
                self._loaded[name] = Column(self.positions.pick_cells(column.cells), numbers)

    def unload(self, columns: Iterable[str] | None = None) -> None:
        """Free the memory of these columns, or of all. One asked for later is read again."""
        for name in list(self._loaded if columns is None else columns):
            self._loaded.pop(name, None)

    def _get(self, column: str) -> Column:
        name = self.column(column)
        self.load([name])
        return self._loaded[name]

    def cells(self, column: str) -> Cells:
        """A column's text as an Arrow array."""
        return tidy(as_text(self._get(column)))

    def text(self, column: str) -> list[str]:
        """A column's text exactly as typed, but for spaces around it."""
        return list(self.cells(column).to_pylist())

    def money(self, column: str, *, decimal: str | None = None) -> Money:
        """A column in whole cents. A cell that is not money is an error."""
        (money,) = self.unchecked_money([column], decimal=decimal)
        self.refuse_bad_money(column, money.bad, money.decimal)
        return money

    def unchecked_money(self, columns: list[str], *, decimal: str | None = None) -> list[Money]:
        """Columns that share one decimal mark, with their bad cells marked and not refused."""
        held = [self._get(column) for column in columns]
        european = getattr(self.grid, "delimiter", None) == ";"
        return read_money(held, decimal=decimal, european=european)

    def refuse_bad_money(self, column: str, bad: Bools, decimal: str) -> None:
        if bad.any():
            first, others = int(bad.argmax()), int(bad.sum()) - 1
            more = f" The column has {others:,} more like it." if others else ""
            raise AuditError(
                f"{self.describe(column, first)}, which is not an amount of money. Correct it to "
                f"a form such as 1234{decimal or '.'}50, or choose another column.{more}"
            )

    def describe(self, column: str, index: int) -> str:
        """The start of a message about one cell: "Row 7, column 'Paid' holds 'n/a'"."""
        cell = tidy(as_text(take(self._get(column), np.array([index]))))[0].as_py()
        content = f"holds {quoted(cell)}" if cell else "is blank"
        if index in self.unsaved.get(self.columns.index(self.column(column)), ()):
            content = "holds a formula with no saved value (open the workbook and save it again)"
        (place,) = self.places(np.array([index]))
        return f"R{place[1:]}, column {quoted(column)} {content}"

    def _check_ragged(self, ragged: dict[int, list[str]]) -> None:
        """Refuse rows whose cells may have slipped into the wrong columns; flag short ones."""
        width = len(self.columns)
        odd = np.array(list(ragged), np.int64)
        positions = odd[self.positions.holds(odd)].tolist()
        sample = self.grid.rows(self.positions[:50] if positions else odd[:0])
        # An extra separator at the end is harmless, unless a blank cell could have slipped there.
        last_is_filled = all(len(row) >= width and row[width - 1] for row in sample)
        for position in positions:
            row = ragged[position]
            if any(row[width:]) or (len(row) > self._cells_in_row and not last_is_filled):
                raise _too_many_cells(position + 1, row, width)
        if short := [at + 1 for at in positions if len(ragged[at]) < width]:
            self.notes.append(
                f"Fewer cells than the header has, in {rows_named(short)}: the missing cells were "
                "taken to be the last ones, and blank. Check that the file is not cut short."
            )


@contextmanager
def naming_errors(label: str) -> Iterator[None]:
    """Say which of several files an error is about."""
    try:
        yield
    except AuditError as error:
        if not label:
            raise
        if isinstance(error, NeedsChoice):
            raise NeedsChoice(f"{label}: " + error.question, error.option, error.choices) from error
        raise AuditError(f"{label}: ", error.message) from error


def _too_many_cells(number: int, row: list[str], width: int) -> AuditError:
    return AuditError(
        f"Row {number} has {len(row)} cells where the table has {counted(width, 'column')}: "
        f"{listed(row, most=8)}. A value that holds the separator, such as 1,234.50, "
        "must be in quotation marks. Correct the row, or export the file again."
    )
