"""An X12 file's segments, as columns.

Only a dozen kinds are needed, and real files often lack an envelope or break the standard's
rules, so they are split here and not by a validating parser.
"""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from auditwidgets.core.arrays import Bools, Ints
from auditwidgets.core.checks import AuditError
from auditwidgets.tables.choices import quoted
from auditwidgets.tables.formats.decoding import decoded
from auditwidgets.tables.grid import Column
from auditwidgets.tables.money import read_money
from auditwidgets.tables.texts import Cells, as_cells, end_to_end, flags, matches

# A file of this size fits in 4 GB of memory: see docs/performance.md.
MAX_BYTES = 450_000_000
_MARK = r"([^0-9A-Za-z_ \r\n])"
_START = re.compile(rf"ISA{_MARK}\d\d\1|GS{_MARK}[A-Z]{{2}}\2|ST{_MARK}\d{{3}}\3")
_INTERCHANGE = re.compile(rf"ISA{_MARK}\d\d\1")
# A clearing house may put some lines of its own before the envelope.
_LONGEST_PREAMBLE = 2_000
_BLOCK = 4_000_000
_USED = "ISA|IEA|ST|SE|BPR|TRN|N1|LX|CLP|NM1|REF|DTM|SVC|PLB"
_SEPARATOR = "\x1d"


def is_x12(data: bytes) -> bool:
    start = data[:_LONGEST_PREAMBLE].decode("latin-1").replace("\0", "")
    start = start.lstrip("\xef\xbb\xbf\xff\xfe \t\r\n")
    enveloped = re.search(rf"ISA{_MARK}\d\d\1.{{10}}\1\d\d\1", start)
    return bool(_START.match(start) or enveloped)


@dataclass(frozen=True, eq=False)
class Segments:
    """`places` are their positions in the file, by which each finds its claim or its payment."""

    texts: Cells
    places: Ints

    def __len__(self) -> int:
        return len(self.places)

    def where(self, marked: Bools) -> Self:
        return type(self)(self.texts.filter(marked), self.places[marked])

    def of(self, tag: str, *qualifiers: str) -> Self:
        if not qualifiers:
            return self.where(flags(pc.starts_with(self.texts, tag + _SEPARATOR)))
        start = rf"^{tag}{_SEPARATOR}\s*(?:{'|'.join(qualifiers)})\s*(?:{_SEPARATOR}|$)"
        return self.where(matches(self.texts, start))

    @cached_property
    def _elements(self) -> pa.ListArray:
        return pc.split_pattern(self.texts, _SEPARATOR)

    def at(self, place: int) -> Cells:
        return element(self._elements, place)

    def cents(self, place: int) -> Ints:
        cells = self.at(place)
        if (bad := ~matches(cells, r"^(?:-?(?:\d{1,12}\.?\d*|\.\d+))?$")).any():
            raise AuditError(
                f"The remittance has {quoted(cells[int(bad.argmax())].as_py())} in "
                f"{self.at(0)[0]}{place:02}, which is not an amount of money. Ask the payer for "
                "the file again."
            )
        return read_money([Column(cells)], decimal=".")[0].cents if len(cells) else self.places


def element(lists: pa.ListArray, place: int) -> Cells:
    """One past the end is blank, since X12 leaves such ones out."""
    edges = lists.offsets.to_numpy()
    wanted = edges[:-1] + place
    found = lists.values.take(pa.array(wanted, mask=wanted >= edges[1:]))
    return pc.utf8_trim_whitespace(found.fill_null(""))


def read_segments(data: bytes, encoding: str | None) -> Segments:
    """The segments that are used, with one separator whatever each interchange had."""
    if len(data) > MAX_BYTES:
        raise AuditError(
            f"The remittance is larger than the limit of {MAX_BYTES / 1e6:,.0f} MB, and would not "
            "fit in 4 GB of memory. Ask the payer for a shorter period in each file."
        )
    text = decoded(data, encoding)
    starts = sorted({0, *(found.start() for found in _INTERCHANGE.finditer(text))})
    blocks = [as_cells([])]
    for start, end in zip(starts, [*starts[1:], len(text)], strict=True):
        head = text[start : min(end, start + _LONGEST_PREAMBLE)].lstrip()
        if opening := _START.match(head):
            separator = opening[opening.lastindex or 1]
            ending = _ending(head, separator)
            while start < end:
                stop = text.find(ending, start + _BLOCK, end) + 1 or end
                blocks.append(_split(text[start:stop], separator, ending))
                start = stop
    texts = end_to_end(blocks)
    return Segments(texts, np.arange(len(texts)))


def _split(text: str, separator: str, ending: str) -> Cells:
    # Lines may be wrapped anywhere, unless a line break is what ends a segment.
    text = text.replace("\r", "\n")
    text = text if ending in "\r\n" else text.replace("\n", "").replace(ending, "\n")
    pieces = pc.split_pattern(as_cells([text.replace(separator, _SEPARATOR)]), "\n").values
    pieces = pc.ascii_trim(pieces, " \t\x1a\0")
    return pieces.filter(matches(pieces, f"^(?:{_USED}){_SEPARATOR}"))


def _ending(text: str, separator: str) -> str:
    """The character that ends a segment, which is the one after the first segment's last value."""
    if text.startswith("ISA"):
        after = text[:300].split(separator, 16)[-1].lstrip("\r\n")[1:]
        found = re.match(r"[\r\n]*([^0-9A-Za-z\r\n])", after)
    else:
        found = re.search(rf"([^0-9A-Za-z_ {re.escape(separator)}.-])", text[:300])
    return found[1] if found else "\r" if "\n" not in text else "\n"
