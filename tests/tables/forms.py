"""Rows written in each format, by libraries other than the ones that read them."""

import csv
import io

from auditwidgets.tables import Upload


def text_file(text, encoding="utf-8"):
    return Upload("claims.csv", text.encode(encoding))


def delimited(rows, delimiter=",", **options):
    text = io.StringIO(newline="")
    csv.writer(text, delimiter=delimiter, **options).writerows(rows)
    return text.getvalue()


def saved(save):
    buffer = io.BytesIO()
    save(buffer)
    return Upload("book", buffer.getvalue())


def xlsx(**sheets):
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return saved(book.save)


def xls(**sheets):
    import xlwt

    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for down, row in enumerate(rows):
            for across, cell in enumerate(row):
                sheet.write(down, across, cell)
    return saved(book.save)


def ods(**sheets):
    from odf.opendocument import OpenDocumentSpreadsheet
    from odf.table import Table, TableCell, TableRow
    from odf.text import P

    book = OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        book.spreadsheet.addElement(sheet := Table(name=name))
        for row in rows:
            sheet.addElement(line := TableRow())
            for value in row or [""]:
                if isinstance(value, str):
                    cell = TableCell(valuetype="string") if value else TableCell()
                else:
                    cell = TableCell(valuetype="float", value=value)
                cell.addElement(P(text=str(value)))
                line.addElement(cell)
    return saved(book.save)


WORKBOOKS = [xlsx, xls, ods]
