"""The rows of a sheet that a filter, or the user, has hidden."""

import re
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree
from xml.parsers import expat

from auditwidgets.tables.formats import ods, xlsx

_ROW = re.compile(rb"<(?:\w+:)?row\b([^>]*)>")
_NUMBER = re.compile(rb"""\sr ?= ?["'](\d+)""")
_HIDDEN = re.compile(rb"""\shidden ?= ?["'](?:1|true)""")


def hidden_rows(archive: zipfile.ZipFile, sheet: str, height: int) -> list[int]:
    """Positions from 0, among the first `height` rows."""
    if ods.CONTENT in archive.namelist():
        return _in_ods(archive, sheet, height)
    return [row for row in _in_xlsx(archive, sheet) if 0 <= row < height]


def _in_xlsx(archive: zipfile.ZipFile, sheet: str) -> Iterator[int]:
    part = _part_of(archive, sheet)
    if not part or not any(b"hidden" in text for text in xlsx.pieces(archive, part)):
        return
    number = 0
    for text in xlsx.pieces(archive, part):
        for attributes in _ROW.findall(text):
            stated = _NUMBER.search(attributes)
            number = int(stated[1]) if stated else number + 1
            if _HIDDEN.search(attributes):
                yield number - 1


def _part_of(archive: zipfile.ZipFile, sheet: str) -> str | None:
    names = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
    book, links = (
        ElementTree.fromstring(archive.read(names[name]))
        for name in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels")
    )
    targets = {link.get("Id"): link.get("Target", "").lower() for link in links}
    for element in book.iterfind(".//{*}sheet"):
        if element.get("name") == sheet:
            link = next((value for key, value in element.items() if key.endswith("}id")), None)
            return names.get("xl/" + targets.get(link, "").removeprefix("/").removeprefix("xl/"))
    return None


def _in_ods(archive: zipfile.ZipFile, sheet: str, height: int) -> list[int]:
    found: list[int] = []
    row, is_wanted = 0, False

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal row, is_wanted
        if tag == "table:table":
            row, is_wanted = 0, attributes.get("table:name") == sheet
        elif tag == "table:table-row" and is_wanted:
            first, row = row, row + int(attributes.get("table:number-rows-repeated", 1))
            if attributes.get("table:visibility") in ("collapse", "filter"):
                found.extend(range(first, min(row, height)))

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    with archive.open(ods.CONTENT) as part:
        parser.ParseFile(part)
    return found
