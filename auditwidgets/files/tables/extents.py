"""How far a zipped workbook's sheets reach, found before any memory is spent on them."""

import io
import re
import zipfile
from typing import IO
from xml.parsers import expat

from auditwidgets.core.checks import AuditError
from auditwidgets.files.tables import limits
from auditwidgets.files.tables.sources import CHUNK, unpacking

# The address of a cell that has content. Formatted but empty cells close themselves.
_ADDRESS = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]+)(\d+)["'][^>]*(?<!/)>""")
_ROW_NUMBER = re.compile(rb"""row\s[^>]*?\br\s*=\s*["'](\d+)["'][^>]*>\s*<(?:\w+:)?c>""")


def check_extents(data: bytes) -> None:
    with unpacking(), zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = archive.namelist()
        limits.check_bytes(sum(part.file_size for part in archive.infolist()), unpacked=True)
        if "xl/workbook.bin" in names:
            raise AuditError("The file is a binary workbook (.xlsb). Save it as .xlsx or CSV.")
        # Reading every part to its end also proves that none is larger than it declares.
        for name in names:
            with archive.open(name) as part:
                if name == "content.xml":
                    _OpenDocumentSurvey().run(part)
                else:
                    _survey_excel(part)


def _survey_excel(part: IO[bytes]) -> None:
    rows = columns = 0
    overlap = b""
    while chunk := part.read(CHUNK):
        text, overlap = overlap + chunk, chunk[-1024:]
        if found := _ADDRESS.findall(text):
            letters, numbers = zip(*found, strict=True)
            rows = max(rows, *map(int, set(numbers)))
            columns = max(columns, *map(_column_number, set(letters)))
        if b"c>" in text and not found:
            rows = max(rows, *map(int, _ROW_NUMBER.findall(text)), 0)
        limits.check_sheet(rows, columns)


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters.upper()[:8]:
        number = 26 * number + letter - ord("A") + 1
    return number


class _OpenDocumentSurvey:
    """Follows the counts by which a few bytes of .ods can stand for any number of cells."""

    def __init__(self) -> None:
        self.rows = self.column = self.widest = self.spaces = self.cells = self.sheet_cells = 0

    def run(self, part: IO[bytes]) -> None:
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._start
        try:
            parser.ParseFile(part)
        except expat.ExpatError as error:
            raise ValueError("not XML") from error

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self.cells += self.sheet_cells
            self.rows = self.widest = self.sheet_cells = 0
        elif tag == "table:table-row":
            self.rows += int(attributes.get("table:number-rows-repeated", 1))
            self.column = 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            self.column += int(attributes.get("table:number-columns-repeated", 1))
            if any(name.startswith("office:") or name == "table:formula" for name in attributes):
                self.widest = max(self.widest, self.column)
                self.sheet_cells = self.rows * self.widest
                limits.check_sheet(self.rows, self.widest)
                # Every sheet is loaded at once, at 32 bytes a cell.
                limits.check_bytes(32 * (self.cells + self.sheet_cells), unpacked=True)
        elif tag == "text:s":
            self.spaces += int(attributes.get("text:c", 1))
            limits.check_bytes(self.spaces, unpacked=True)
