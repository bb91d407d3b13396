"""What a sheet shows beyond its values: hidden rows, struck cells, and formulas with no value."""

import re
import zipfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree import ElementTree
from xml.etree.ElementTree import Element
from xml.parsers import expat

from auditwidgets.tables.formats import ods, xlsx

_ROW = re.compile(rb"<(?:\w+:)?row\b([^>]*)>")
_NUMBER = re.compile(rb"""\sr ?= ?["'](\d+)""")
_HIDDEN = re.compile(rb"""\shidden ?= ?["'](?:1|true)""")
# The end of a formula that has no value after it, or 0, or any other value.
_AFTER_FORMULA = rb"(?:f>|<f\b[^>]*/>)\s*"
_NO_VALUE = re.compile(_AFTER_FORMULA + rb"(?:</(?:\w+:)?c>|<(?:\w+:)?v ?(?:/>|></))")
_REAL_VALUE = re.compile(_AFTER_FORMULA + rb"<(?:\w+:)?v>(?!0?<)")
_FORMULA = re.compile(rb"</(?:\w+:)?f>")
_STRIKE = re.compile(rb"""<(?:\w+:)?strike\b(?! val=["'](?:0|false))""")


@dataclass
class Marks:
    """Rows and columns are counted from 0. `struck` counts each row's filled, struck cells."""

    hidden: list[int] = field(default_factory=list)
    struck: Counter[int] = field(default_factory=Counter)
    unsaved: dict[int, list[int]] = field(default_factory=dict)


def sheet_marks(archive: zipfile.ZipFile, sheet: str, height: int) -> Marks:
    try:
        if ods.CONTENT in archive.namelist():
            return _OdsMarks(archive, sheet, height).marks
        return _xlsx_marks(archive, sheet)
    except (ElementTree.ParseError, expat.ExpatError) as error:
        raise zipfile.BadZipFile from error


def _xlsx_marks(archive: zipfile.ZipFile, sheet: str) -> Marks:
    names = {name.lower().replace("\\", "/"): name for name in archive.namelist()}

    def read(name: str) -> bytes:
        return archive.read(names[f"xl/{name}"]) if f"xl/{name}" in names else b""

    marks, book = Marks(), read("workbook.xml")
    part = names.get(_part_of(book, read("_rels/workbook.xml.rels"), sheet))
    if not part:
        return marks
    styles, strings = _struck_styles(read("styles.xml")), _struck_strings(read("sharedstrings.xml"))
    # Looking at every cell is slow, so a quick search comes first.
    has_hidden = has_formulas = has_values = False
    has_marks = bool(styles or strings)
    for text in xlsx.pieces(archive, part):
        has_hidden |= b"hidden" in text
        has_marks |= b"strike" in text
        if b"f>" in text and _FORMULA.search(text):
            has_formulas = True
            has_values = has_values or bool(_REAL_VALUE.search(text))
            has_marks = has_marks or bool(_NO_VALUE.search(text))
    # Some programs write 0 for every formula, and ask the spreadsheet to work them out on opening.
    zero_is_unsaved = has_formulas and not has_values and b"fullCalcOnLoad" in book
    if has_hidden:
        marks.hidden = list(_hidden_rows(archive, part))
    for row, column, cell in _cells(archive, part) if has_marks or zero_is_unsaved else ():
        value, kind = cell.findtext("{*}v"), cell.get("t")
        # Only a formula that gives text can have an empty result.
        is_unsaved = value is None or (not value and kind != "str")
        is_unsaved |= value == "0" and zero_is_unsaved
        if is_unsaved and cell.find("{*}f") is not None:
            marks.unsaved.setdefault(column, []).append(row)
        is_struck = cell.get("s", "0") in styles or (kind == "s" and value in strings)
        if (value or kind == "inlineStr") and (is_struck or _has_strike(cell)):
            marks.struck[row] += 1
    return marks


def _part_of(book: bytes, links: bytes, sheet: str) -> str:
    targets = {link.get("Id"): link.get("Target", "") for link in ElementTree.fromstring(links)}
    for element in ElementTree.fromstring(book).iterfind(".//{*}sheet"):
        if element.get("name") == sheet:
            link = next((value for key, value in element.items() if key.endswith("}id")), None)
            return "xl/" + targets.get(link, "").lower().removeprefix("/").removeprefix("xl/")
    return ""


def _has_strike(element: Element) -> bool:
    return any(each.get("val") not in ("0", "false") for each in element.iterfind(".//{*}strike"))


def _struck_styles(text: bytes) -> set[str]:
    if not _STRIKE.search(text):
        return set()
    styles = ElementTree.fromstring(text)
    fonts = {str(at) for at, font in enumerate(styles.iterfind("{*}fonts/*")) if _has_strike(font)}
    formats = enumerate(styles.iterfind("{*}cellXfs/*"))
    return {str(at) for at, style in formats if style.get("fontId") in fonts}


def _struck_strings(text: bytes) -> set[str]:
    """The shared texts that have a struck run of letters."""
    strings = re.split(rb"<(?:\w+:)?si\b", text)[1:] if b"strike" in text else []
    return {str(at) for at, string in enumerate(strings) if _STRIKE.search(string)}


def _hidden_rows(archive: zipfile.ZipFile, part: str) -> Iterator[int]:
    number = 0
    for text in xlsx.pieces(archive, part):
        for attributes in _ROW.findall(text):
            stated = _NUMBER.search(attributes)
            number = int(stated[1]) if stated else number + 1
            if _HIDDEN.search(attributes):
                yield number - 1


def _cells(archive: zipfile.ZipFile, part: str) -> Iterator[tuple[int, int, Element]]:
    """Addresses are optional: without them, each row and cell follows the one before."""
    row = 0
    with archive.open(part) as stream:
        for _, element in ElementTree.iterparse(stream):
            if element.tag.endswith("}row"):
                row, column = int(element.get("r", row + 1)), 0
                for cell in element:
                    letters = cell.get("r", "").rstrip("0123456789")
                    column = xlsx.column_number(letters.encode()) or column + 1
                    yield row - 1, column - 1, cell
                element.clear()


class _OdsMarks:
    """One pass over an .ods file, where the styles come before the sheets."""

    def __init__(self, archive: zipfile.ZipFile, sheet: str, height: int) -> None:
        self.marks, self._sheet, self._height = Marks(), sheet, height
        self._struck_styles: set[str | None] = set()
        self._style: str | None = None
        self._row_style: str | None = None
        self._is_wanted, self._rows, self._column = False, range(0), 0
        for name in ("styles.xml", ods.CONTENT):
            if name in archive.namelist():
                parser = expat.ParserCreate()
                parser.StartElementHandler = self._start
                with archive.open(name) as part:
                    parser.ParseFile(part)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        get = attributes.get
        if tag == "style:style":
            self._style = get("style:name")
            if get("style:parent-style-name") in self._struck_styles:
                self._struck_styles.add(self._style)
        elif get("style:text-line-through-style", "none") != "none" and self._style:
            self._struck_styles.add(self._style)
        elif tag == "table:table":
            self._is_wanted, self._rows = get("table:name") == self._sheet, range(0)
        elif self._is_wanted:
            self._start_in_sheet(tag, attributes)

    def _start_in_sheet(self, tag: str, attributes: dict[str, str]) -> None:
        get = attributes.get
        if tag == "table:table-row":
            first, count = self._rows.stop, int(get("table:number-rows-repeated", 1))
            self._rows, self._column = range(first, min(first + count, self._height)), 0
            self._row_style = get("table:default-cell-style-name")
            if get("table:visibility") in ("collapse", "filter"):
                self.marks.hidden += self._rows
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            across = int(get("table:number-columns-repeated", 1))
            if "office:value-type" not in attributes:
                if "table:formula" in attributes:
                    self.marks.unsaved.setdefault(self._column, []).extend(self._rows)
            elif get("table:style-name", self._row_style) in self._struck_styles:
                self.marks.struck.update(dict.fromkeys(self._rows, across))
            self._column += across
        elif get("text:style-name") in self._struck_styles:
            self.marks.struck.update(self._rows)
