"""How the workbook's sheets look. Text is always written as text, never as a formula or link."""

from collections.abc import Iterable, Mapping, Sequence
from typing import IO, Any, Self

from auditwidgets.core.checks import AuditError
from auditwidgets.findings import columns
from auditwidgets.tables.choices import quoted

Cell = str | int | float | None

MAX_ROWS = 1_048_575
_MAX_TEXT = 32_767
_WIDTHS, _WIDEST = {columns.NOTES: 24}, 28
_LIST_WIDTH, _FORM_WIDTH, _TALLEST = 100, 70, 409
_MONEY = "#,##0.00"
_TO_FILL = {"bg_color": "#FFF8DC", "border": 1, "border_color": "#D9CFA3"}


class Sheets:
    """An xlsx file being written, wholly in memory."""

    def __init__(self, file: IO[bytes]) -> None:
        import xlsxwriter

        self._book = xlsxwriter.Workbook(file, {"in_memory": True})
        style = self._book.add_format
        self._heading = style(
            {
                "bold": True,
                "font_color": "white",
                "bg_color": "#14507A",
                "align": "center",
                "valign": "vcenter",
                "text_wrap": True,
            }
        )
        self._label = style({"bold": True, "valign": "top"})
        self._wrapped = style({"text_wrap": True, "valign": "top", "align": "left"})
        self._by_type = {
            str: style({"num_format": "@", "align": "left", "indent": 1}),
            int: style({"align": "center"}),
            float: style({"num_format": _MONEY}),
        }
        self._money_to_fill = style(_TO_FILL | {"num_format": _MONEY})
        self._text_to_fill = style(_TO_FILL)
        self._prose_to_fill = style(
            _TO_FILL | {"num_format": "@", "text_wrap": True, "valign": "top"}
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._book.close()

    def add_table(
        self,
        name: str,
        header: list[str],
        rows: Iterable[Sequence[Cell]],
        to_fill: Mapping[str, str],
    ) -> None:
        """`to_fill` has the help for each column that the reviewer fills in."""
        sheet, last = self._add_sheet(name), 0
        styles = [self._fill_style(heading) if heading in to_fill else None for heading in header]
        widths = [
            _WIDTHS.get(heading, max(map(len, heading.split() or [""])) + 5) for heading in header
        ]
        for last, row in enumerate(rows, 1):
            for column, cell in enumerate(row):
                widths[column] = max(widths[column], min(len(str(cell)) + 4, _WIDEST))
                _write(sheet, last, column, cell, styles[column] or self._by_type.get(type(cell)))
        for column, heading in enumerate(header):
            sheet.write_string(0, column, heading, self._heading)
            sheet.set_column(column, column, widths[column])
            if heading in to_fill and last:
                sheet.data_validation(1, column, last, column, _prompt(heading, to_fill[heading]))
        sheet.set_row(0, 32)
        # The columns on how a claim was drawn are of no use to a reviewer on paper.
        if columns.STRATUM in header:
            sheet.print_area(0, 0, last, header.index(columns.STRATUM) - 1)
        sheet.freeze_panes(1, 1)
        sheet.autofilter(0, 0, last, len(header) - 1)
        sheet.repeat_rows(0)
        sheet.ignore_errors({"number_stored_as_text": "A:XFD"})

    def add_list(
        self,
        name: str,
        rows: Iterable[tuple[str, Cell]],
        *,
        locked: bool = False,
        wrap: bool = True,
    ) -> None:
        sheet = self._add_sheet(name)
        sheet.set_column(0, 0, 22)
        sheet.set_column(1, 1, _LIST_WIDTH)
        for number, (label, cell) in enumerate(rows):
            _write(sheet, number, 0, label, self._label)
            _write(sheet, number, 1, cell, self._wrapped if wrap else None)
            if wrap:  # not every spreadsheet fits a row to its text
                sheet.set_row(number, 4 + 15 * (len(str(cell)) // _LIST_WIDTH + 1))
        if locked:
            sheet.protect()

    def add_form(self, name: str, rows: Iterable[tuple[str, str, str]]) -> None:
        """Each row has a label, text that may be edited, and its help."""
        sheet = self._add_sheet(name)
        for column, width in enumerate((34, _FORM_WIDTH, 46)):
            sheet.set_column(column, column, width)
        for number, (label, text, help_text) in enumerate(rows):
            _write(sheet, number, 0, label, self._label)
            _write(sheet, number, 1, text or None, self._prose_to_fill)
            _write(sheet, number, 2, help_text, self._wrapped)
            lines = sum(len(line) // _FORM_WIDTH + 1 for line in text.splitlines())
            sheet.set_row(number, min(4 + 15 * max(lines, 2), _TALLEST))

    def _add_sheet(self, name: str) -> Any:
        sheet = self._book.add_worksheet(name)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        return sheet

    def _fill_style(self, heading: str) -> Any:
        is_money = heading in (columns.AUDITED, columns.ERROR)
        return self._money_to_fill if is_money else self._text_to_fill


def _prompt(heading: str, text: str) -> dict[str, Any]:
    allowed = {"validate": "list", "source": ["Yes", "No"]} if heading == columns.MISSING else {}
    return {"validate": "any", "input_title": heading, "input_message": text, **allowed}


def _write(sheet: Any, row: int, column: int, cell: Cell, style: Any) -> None:
    if cell is None:
        sheet.write_blank(row, column, None, style)
    elif not isinstance(cell, str):
        sheet.write_number(row, column, cell, style)
    elif len(cell) > _MAX_TEXT:
        raise AuditError(f"{quoted(cell)} is too long for a cell of a workbook. Export it as CSV.")
    else:
        # XlsxWriter takes <r>...</r> for its own markup, and would write it unescaped.
        sheet.write_string(row, column, f"{cell} " if cell.endswith("</r>") else cell, style)
