"""Excel and OpenDocument workbooks."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager

from auditwidgets.core.checks import AuditError
from auditwidgets.core.progress import Progress, stage
from auditwidgets.tables import limits
from auditwidgets.tables.choices import NeedsChoice, quoted
from auditwidgets.tables.formats import ods, xlsx
from auditwidgets.tables.formats.marks import Marks, sheet_marks
from auditwidgets.tables.formats.typed import TypedGrid, column_of
from auditwidgets.tables.grid import Column
from auditwidgets.tables.sources import ZIP, unpacking

SIGNATURES = (ZIP, b"\xd0\xcf\x11\xe0")


class Workbook:
    def __init__(self, data: bytes, progress: Progress | None = None) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum

        self._zipped = data if data.startswith(ZIP) else None
        if data.startswith(ZIP):
            data = _vetted(data, stage(progress, 0, 1))
        with _reading():
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        self.sheets = [
            sheet.name
            for sheet in self._book.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet
        ]

    def named(self, sheet: str | int) -> str:
        """The sheet with this name, in any case, or at this position from 0."""
        if type(sheet) is int and 0 <= sheet < len(self.sheets):
            return self.sheets[sheet]
        for name in self.sheets:
            if name.strip().casefold() == str(sheet).strip().casefold():
                return name
        raise NeedsChoice(
            f"The workbook has no sheet {quoted(str(sheet))}. Which sheet should be read?",
            "sheet",
            self.sheets,
        )

    def marks(self, name: str, height: int) -> Marks:
        """Those of an .xls file cannot be seen."""
        if self._zipped is None:
            return Marks()
        with unpacking():
            return sheet_marks(zipfile.ZipFile(io.BytesIO(self._zipped)), name, height)

    def grid(self, name: str, progress: Progress | None = None) -> TypedGrid:
        """The sheet from cell A1, so that positions are the rows that the user sees."""
        with _reading():
            sheet = self._book.get_sheet_by_name(name, load_merged_cells=False)
            last_row, last_column = sheet.end or (-1, -1)
            limits.check_sheet(last_row + 1, last_column + 1)
            rows = sheet.to_python(skip_empty_area=False) if sheet.end else []
        columns: list[Column] = []
        for values in zip(*rows, strict=True):
            stage(progress, 0.6, 1)(len(columns) / len(rows[0]))
            columns.append(column_of(values))
        return TypedGrid(len(rows), len(columns), columns.__getitem__)


def _vetted(data: bytes, progress: Progress) -> bytes:
    with unpacking():
        archive = zipfile.ZipFile(io.BytesIO(data))
        limits.check_bytes(sum(part.file_size for part in archive.infolist()), unpacked=True)
        if "xl/workbook.bin" in archive.namelist():
            raise AuditError("The file is a binary workbook (.xlsb). Save it as .xlsx or CSV.")
        if ods.CONTENT in archive.namelist():
            ods.check_size(archive)
    return xlsx.vetted(data, archive, progress)


@contextmanager
def _reading() -> Iterator[None]:
    from python_calamine import CalamineError, PasswordError

    try:
        yield
    except PasswordError as error:
        raise AuditError(
            "The workbook is protected by a password. Save a copy without one."
        ) from error
    except BaseException as error:
        # A panic in the Rust reader arrives as a BaseException that cannot be imported.
        if not isinstance(error, CalamineError | OSError) and "Panic" not in type(error).__name__:
            raise
        raise AuditError(
            "The file is damaged, protected by a password, or a document that is not a workbook. "
            "Open it, and save the table as CSV or .xlsx."
        ) from error
