"""From a source of any format to a table."""

import sys
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, TypeAlias, cast

import numpy as np

from auditwidgets.core.checks import AuditError
from auditwidgets.core.messages import Option
from auditwidgets.core.progress import Progress, stage
from auditwidgets.tables import limits
from auditwidgets.tables.choices import NeedsChoice, listed, quoted
from auditwidgets.tables.formats.decoding import WINDOWS, to_utf8
from auditwidgets.tables.formats.delimited import DelimitedGrid
from auditwidgets.tables.formats.frames import PARQUET, frame_grid, parquet_grid
from auditwidgets.tables.formats.workbooks import SIGNATURES, Workbook
from auditwidgets.tables.grid import Grid
from auditwidgets.tables.reading.marked import take_marks
from auditwidgets.tables.reading.table import Table
from auditwidgets.tables.sources import File, Upload, load

if TYPE_CHECKING:
    import pandas as pd

Source: TypeAlias = "File | pd.DataFrame"


def open_table(
    source: Source,
    *,
    sheet: str | int | None = None,
    encoding: str | None = None,
    prefer: Callable[[Table], bool] | None = None,
    several_columns: bool = False,
    progress: Progress | None = None,
) -> Table:
    """Open a file by its content, whatever its name ends with.

    Of several sheets with data, the one that passes `prefer` is read; failing that, the user is
    asked. With `several_columns`, lines such as 200,3 are two cells, and never one amount.

    >>> table = open_table(Upload("fees.txt", b"Fees for 2024\\n\\nCode;Fee\\n007;1.250,50\\n"))
    >>> table.columns, table.text("code"), table.money("fee").cents.tolist(), table.row_numbers
    (['Code', 'Fee'], ['007'], [125050], array([4]))
    """
    if is_frame(source):
        pandas = sys.modules["pandas"]
        names, grid = frame_grid(pandas.DataFrame(source))
        return checked(Table("DataFrame", _filled(grid, "The DataFrame"), names=names))
    file = load(cast(File, source))
    if file.data.startswith(SIGNATURES):
        return _choose_sheet(
            open_sheets(file, None if sheet is None else [sheet], progress), prefer
        )
    if sheet is not None:
        raise AuditError(
            Option("sheet", sheet), " was given, but the file has no sheets. Leave it out."
        )
    return checked(open_text(file, encoding, progress, several_columns=several_columns))


def is_frame(source: object) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(source, pandas.DataFrame | pandas.Series)


def open_text(
    file: Upload, encoding: str | None, progress: Progress | None, *, several_columns: bool = False
) -> Table:
    """Delimited text or Parquet. The table may have no rows."""
    if file.data.startswith(PARQUET):
        names, grid = parquet_grid(file.data)
        return Table(file.name, _filled(grid, "The file"), names=names)
    text, used = to_utf8(file.data, encoding)
    stage(progress, 0, 1)(0.3)
    table = Table(file.name, DelimitedGrid(text, several_columns=several_columns), encoding=used)
    if encoding is None and used == WINDOWS:
        table.notes.append(
            "The file is not UTF-8, so it was read as Western European Windows text (cp1252). "
            "If letters look wrong, choose another encoding."
        )
    return table


def sheet_names(source: File) -> list[str]:
    """A workbook's sheets, or none if the file is of another kind."""
    data = load(source).data
    return Workbook(data).sheets if data.startswith(SIGNATURES) else []


def raw_cells(
    source: File, *, sheet: str | int | None = None, encoding: str | None = None
) -> list[list[str]]:
    """Every row from the first, as text, with no header sought. The default sheet is the first."""
    data = load(source).data
    grid: Grid
    if data.startswith(SIGNATURES):
        book = Workbook(data)
        grid = book.grid(book.named(sheet or 0))
    else:
        grid = DelimitedGrid(to_utf8(data, encoding)[0])
    limits.check_sheet(grid.height, len(grid.rows(np.arange(1))[0]) if grid.height else 0)
    return grid.rows(np.arange(grid.height))


def raw_text(source: File, *, encoding: str | None = None) -> str:
    """A text file decoded, for layouts that are not delimited."""
    return to_utf8(load(source).data, encoding)[0].decode()


def open_sheets(
    file: Upload, sheets: Sequence[str | int] | None, progress: Progress | None
) -> list[Table]:
    """A table for each of these sheets, or for each of the workbook's that has rows."""
    book = Workbook(file.data, stage(progress, 0, 0.3))
    wanted = book.sheets if sheets is None else list(dict.fromkeys(map(book.named, sheets)))
    tables, cells = [], 0
    for done, name in enumerate(wanted):
        share = stage(stage(progress, 0.3, 1), done / len(wanted), (done + 1) / len(wanted))
        if (grid := book.grid(name, share)).height:
            tables.append(table := Table(file.name, grid, sheets=book.sheets, sheet=name))
            take_marks(table, book.marks(name, grid.height))
            # A cell takes at least eight bytes to hold.
            cells += grid.height * len(table.columns)
            limits.check_bytes(8 * cells, unpacked=True)
        elif sheets is not None:
            raise AuditError(f"The sheet {quoted(name)} is empty. Choose one that holds the table.")
    if not tables:
        raise AuditError("The workbook is empty. Choose one that holds the table.")
    return [table for table in tables if len(table)] or [checked(tables[0])]


def _choose_sheet(tables: list[Table], prefer: Callable[[Table], bool] | None) -> Table:
    fitting = tables if len(tables) == 1 or prefer is None else list(filter(prefer, tables))
    names = [str(table.sheet) for table in tables]
    if len(fitting) != 1:
        raise NeedsChoice(
            f"The workbook has data on the sheets {listed(names)}. Which should be read?",
            "sheet",
            names,
        )
    chosen = fitting[0]
    if others := [name for name in names if name != chosen.sheet]:
        chosen.notes.append(
            f"Read the sheet {quoted(str(chosen.sheet))}, not {listed(others, 'or')}."
        )
    return chosen


def _filled(grid: Grid, what: str) -> Grid:
    if not grid.height or not grid.rows(np.arange(1)):
        raise AuditError(f"{what} is empty. Choose one that holds the table.")
    return grid


def checked(table: Table) -> Table:
    if not table.columns:
        raise AuditError("The file is empty. Choose one that holds the table.")
    if not len(table):
        raise AuditError(
            f"The table is empty: there are no rows of data under {listed(table.columns)}. "
            "Export it again with its rows."
        )
    return table
