"""A look inside an .ods file before it is read, since a count can repeat a cell without end."""

import zipfile
from xml.parsers import expat

from auditwidgets.tables import limits

CONTENT = "content.xml"
_BYTES_A_CELL = 32


def check_size(archive: zipfile.ZipFile) -> None:
    survey, parser = _Survey(), expat.ParserCreate()
    parser.StartElementHandler = survey.start
    parser.CharacterDataHandler = lambda text: survey.add_text(len(text))
    with archive.open(CONTENT) as part:
        try:
            parser.ParseFile(part)
        except expat.ExpatError as error:
            raise zipfile.BadZipFile from error


class _Survey:
    """Adds up the memory that the file would take, for every sheet is loaded at once."""

    def __init__(self) -> None:
        self.row = self.column = self.widest = self.sheet_cells = self.size = 0
        self.down = self.copies = 1

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self.size += _BYTES_A_CELL * self.sheet_cells
            self.row = self.widest = self.sheet_cells = 0
        elif tag == "table:table-row":
            self.down = abs(int(attributes.get("table:number-rows-repeated", 1)))
            self.row, self.column = self.row + self.down, 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            across = abs(int(attributes.get("table:number-columns-repeated", 1)))
            self.column, self.copies = self.column + across, 1
            if any(name.startswith("office:") or name == "table:formula" for name in attributes):
                self.widest, self.copies = max(self.widest, self.column), self.down * across
                self.sheet_cells = self.row * self.widest
                limits.check_sheet(self.row, self.widest)
                self.add_text(sum(map(len, attributes.values())))
        elif tag == "text:s":
            self.add_text(abs(int(attributes.get("text:c", 1))))

    def add_text(self, length: int) -> None:
        self.size += length * self.copies
        limits.check_bytes(self.size + _BYTES_A_CELL * self.sheet_cells, unpacked=True)
