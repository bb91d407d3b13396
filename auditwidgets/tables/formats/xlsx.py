"""A look inside an .xlsx file before it is read, since a few bytes can stand for a vast sheet."""

import io
import re
import zipfile
from collections.abc import Iterator

from auditwidgets.core.progress import Progress
from auditwidgets.tables import limits
from auditwidgets.tables.sources import CHUNK, unpacking

# The address of a cell that has content. Formatted but empty cells close themselves.
_ADDRESS = re.compile(rb"""\sr ?= ?["']([A-Za-z]{1,9})(\d{1,12})["'][^>]{0,500}(?<!/)>""")
_ROW = re.compile(rb"""<(?:\w+:)?row\b(?:[^>]{0,500}?\sr ?= ?["'](\d{1,12}))?""")
_CELL = re.compile(rb"<(?:\w+:)?c[\s/>]")
_SHARED_CELL = re.compile(rb"""\st=["']s["'][^>]{0,500}>\s*<(?:\w+:)?v>(\d{1,9})<""")
_ERROR_TYPE, _TEXT_TYPE = b' t="e"', b' t="str"'
_STRINGS = "xl/sharedstrings.xml"


def vetted(data: bytes, archive: zipfile.ZipFile, progress: Progress) -> bytes:
    """The workbook, if within the limits, with errors such as #REF! kept as text."""
    total, done, cells, has_errors = sum(part.file_size for part in archive.infolist()), 0, 0, False
    # Reading every part to its end also proves that none is larger than it declares.
    for name in archive.namelist():
        extent = _Extent()
        for text in pieces(archive, name):
            if b"c>" in text:
                extent.widen(text)
                has_errors |= _ERROR_TYPE in text
            progress((done := done + len(text)) / total)
        limits.check_sparse(extent.rows, extent.columns, extent.cells)
        cells += extent.cells
    _check_shared_strings(archive, cells)
    return _with_errors_as_text(archive) if has_errors else data


def pieces(archive: zipfile.ZipFile, name: str) -> Iterator[bytes]:
    """A part of the archive, cut after a row wherever it has rows."""
    rest = b""
    with unpacking(), archive.open(name) as part:
        while chunk := part.read(CHUNK):
            text = rest + chunk
            end = text.rfind(b"row>") + 4 if b"row>" in chunk else len(text)
            yield text[:end]
            rest = text[end:]
    if rest:
        yield rest


class _Extent:
    def __init__(self) -> None:
        self.rows = self.columns = self.cells = 0

    def widen(self, text: bytes) -> None:
        found = _ADDRESS.findall(text)
        closed = text.count(b"</c>") + text.count(b":c>")
        if len(found) < closed:
            self._count_unaddressed(text)
        if found:
            letters, numbers = zip(*found, strict=True)
            self.rows = max(self.rows, *map(int, set(numbers)))
            self.columns = max(self.columns, *map(column_number, set(letters)))
        self.cells += closed
        limits.check_sheet(self.rows, self.columns)

    def _count_unaddressed(self, text: bytes) -> None:
        """Addresses are optional: without them, each row and cell follows the one before."""
        for number in _ROW.findall(text):
            self.rows = max(self.rows, int(number)) if number else self.rows + 1
        self.columns = max(self.columns, *(len(_CELL.findall(row)) for row in text.split(b"row>")))


def column_number(letters: bytes) -> int:
    number = 0
    for letter in letters.upper():
        number = 26 * number + letter - ord("A") + 1
    return number


def _check_shared_strings(archive: zipfile.ZipFile, cells: int) -> None:
    """A text is stored once, however many cells hold it."""
    names = archive.namelist()
    for strings in (name for name in names if name.lower() == _STRINGS):
        lengths = list(map(len, re.split(rb"<(?:\w+:)?si\b", archive.read(strings))))[1:]
        if max(lengths, default=0) * cells > limits.MAX_BYTES:
            size = 0
            for text in (text for name in names for text in pieces(archive, name)):
                places = map(int, _SHARED_CELL.findall(text))
                size += sum(lengths[place] for place in places if place < len(lengths))
                limits.check_bytes(size, unpacked=True)


def _with_errors_as_text(archive: zipfile.ZipFile) -> bytes:
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as target:
        for name in dict.fromkeys(archive.namelist()):
            with target.open(name, "w") as part:
                for text in pieces(archive, name):
                    part.write(text.replace(_ERROR_TYPE, _TEXT_TYPE) if b"c>" in text else text)
    return copy.getvalue()
