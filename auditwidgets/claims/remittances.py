"""X12 835 remittances, as a table with a row for each service line.

Only a dozen segments are needed, and real files often lack an envelope or break the standard's
rules, so they are split here and not by a validating parser.
"""

import re
from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from auditwidgets.core.arrays import Ints
from auditwidgets.core.checks import AuditError
from auditwidgets.core.progress import Progress
from auditwidgets.core.summary import counted, money
from auditwidgets.tables import Table, Upload, limits, parse_money
from auditwidgets.tables.choices import quoted
from auditwidgets.tables.formats.decoding import decoded
from auditwidgets.tables.formats.typed import TypedGrid
from auditwidgets.tables.grid import Column
from auditwidgets.tables.texts import matches

COLUMNS = [
    "Claim number", "Patient account", "Claim status", "Frequency code", "Adjustment type",
    "Original claim number", "Position in claim", "Procedure code", "Modifiers", "Revenue code",
    "Units", "Line charge", "Line paid", "Service date", "Service end date", "Paid date",
    "Patient id", "Patient name", "Provider id", "Provider name", "Rendering provider", "Payer",
    "Check number", "Transaction set",
]  # fmt: skip
_MARK = r"([^\w \r\n])"
_START = re.compile(rf"\s*(?:ISA{_MARK}\d\d\1|GS{_MARK}[A-Z]{{2}}\2|ST{_MARK}\d{{3}}\3)")
_INTERCHANGE = re.compile(rf"(?=ISA{_MARK}\d\d\1)")
_DATES = {"472": 0, "150": 0, "232": 0, "151": 1, "233": 1}
_REVERSAL = "22"


class Remittance(Table):
    """A table that was made from an 835, whose codes have one certain meaning."""

    def claim_segments(self) -> Ints:
        """Each row's CLP segment, counting from 1."""
        return np.cumsum(matches(self.cells("Position in claim"), "^1?$"))


def is_x12(data: bytes) -> bool:
    start = data[:200].decode("latin-1").replace("\0", "").lstrip("\xef\xbb\xbf\xff\xfe")
    return _START.match(start) is not None


def read_remittance(file: Upload, encoding: str | None, progress: Progress) -> Remittance:
    reader = _Reader()
    for segment in _segments(decoded(file.data, encoding), progress):
        reader.take(segment)
    notes = reader.finish()
    columns = [Column(pa.array(cells, pa.string())) for cells in reader.cells.values()]
    grid = TypedGrid(len(columns[0].cells), len(columns), columns.__getitem__)
    table = Remittance(file.name, grid, names=COLUMNS)
    table.notes += notes
    return table


class _Segment(list[str]):
    """An element past the end is blank, since X12 leaves such ones out."""

    def at(self, place: int) -> str:
        return self[place].strip() if place < len(self) else ""

    def cents(self, place: int) -> int:
        text = self.at(place)
        if not re.fullmatch(r"-?(\d{1,12}\.?\d*|\.\d+)?", text) or text == "-":
            raise AuditError(
                f"The remittance has {quoted(text)} in {self[0]}{place:02}, which is not an "
                "amount of money. Ask the payer for the file again."
            )
        return (
            round(float(text or 0) * 100)
            if len(text.partition(".")[2]) < 3
            else parse_money(text) or 0
        )


def _segments(text: str, progress: Progress) -> Iterator[_Segment]:
    starts = sorted({0, *(found.start() for found in _INTERCHANGE.finditer(text))})
    for start, end in zip(starts, [*starts[1:], len(text)], strict=True):
        part = text[start:end].lstrip()
        if opening := _START.match(part):
            separator = opening[opening.lastindex or 1]
            ending = _ending(part, separator)
            # Lines may be wrapped anywhere, unless a line break is what ends a segment.
            pieces = (
                re.split("[\r\n]", part)
                if ending in "\r\n"
                else re.sub("[\r\n]", "", part).split(ending)
            )
            for at, piece in enumerate(pieces):
                if at % 50_000 == 0:
                    progress((start + at / len(pieces) * len(part)) / len(text))
                if piece := piece.strip(" \r\n\x1a\0"):
                    yield _Segment(piece.split(separator))


def _ending(text: str, separator: str) -> str:
    """The character that ends a segment, which is the one after the first segment's last value."""
    if text.startswith("ISA"):
        after = text[:300].split(separator, 16)[-1].lstrip("\r\n")[1:]
        unwrapped = after.lstrip("\r\n")[:1]
        return unwrapped if unwrapped and not unwrapped.isalnum() else "\n"
    found = re.search(rf"[^\w {re.escape(separator)}.-]", text[:300])
    return found[0] if found else "\n"


class _Reader:
    """Takes the segments in order. A claim's rows are written when the next claim begins."""

    def __init__(self) -> None:
        self.cells: dict[str, list[str]] = {name: [] for name in COLUMNS}
        self._payment: dict[str, str] | None = None
        self._claim: dict[str, str] = {}
        self._lines: list[dict[str, str]] = []
        self._reversed: set[str] = set()
        self._unclosed = self._sets = self._claim_cents = self._line_cents = self._unexplained = 0
        self._unbalanced = self._uneven = self._unnumbered = self._provider_cents = 0

    def take(self, segment: _Segment) -> None:
        tag = segment[0]
        self._unclosed += (tag == "ISA") - (tag == "IEA")
        if tag in ("CLP", "LX", "PLB", "SE"):
            self._write_claim()
        if tag == "ST":
            self._open(segment)
        elif self._payment is None:
            if tag == "CLP":
                raise _cut_short()
        elif tag == "SE":
            self._unbalanced += self._unexplained != 0
            self._payment = None
        elif tag == "PLB":
            cents = sum(segment.cents(place) for place in range(4, len(segment), 2))
            self._provider_cents += cents
            self._unexplained += cents
        elif tag == "CLP":
            self._open_claim(segment)
        elif self._claim:
            self._take_detail(segment)
        else:
            self._take_heading(segment, self._payment)

    def _open(self, segment: _Segment) -> None:
        if self._payment is not None:
            raise _cut_short()
        if segment.at(1) != "835":
            raise AuditError(
                f"The file is an X12 {segment.at(1)[:3]} transaction, which does not say what was "
                "paid. Choose the remittance, which is an 835."
            )
        self._sets, self._unexplained = self._sets + 1, 0
        self._payment = {"Transaction set": str(self._sets)}

    def _take_heading(self, segment: _Segment, payment: dict[str, str]) -> None:
        match segment[0], segment.at(1):
            case "BPR", _:
                self._unexplained += segment.cents(2)
                payment["Paid date"] = _date(segment.at(16))
            case "DTM", "405":
                payment["Paid date"] = payment.get("Paid date") or _date(segment.at(2))
            case "TRN", _:
                payment["Check number"] = segment.at(2)
            case "N1", "PR":
                payment["Payer"] = segment.at(2)
            case "N1", "PE":
                payment |= {"Provider name": segment.at(2), "Provider id": segment.at(4)}

    def _open_claim(self, segment: _Segment) -> None:
        number, status = segment.at(7) or segment.at(1), segment.at(2)
        self._unnumbered += not segment.at(7)
        self._claim_cents, self._line_cents = segment.cents(4), 0
        self._unexplained -= self._claim_cents
        # A correction follows its reversal, with the status of any other payment.
        corrects = status != _REVERSAL and number in self._reversed
        (self._reversed.add if status == _REVERSAL else self._reversed.discard)(number)
        self._claim = {
            "Claim number": number,
            "Patient account": segment.at(1),
            "Claim status": status,
            "Frequency code": segment.at(9),
            "Adjustment type": "correction" if corrects else "",
            "Line charge": segment.at(3),
        }

    def _take_detail(self, segment: _Segment) -> None:
        claim = self._claim
        match segment[0], segment.at(1):
            case "SVC", service:
                kind, *parts = service.split(service[2]) if len(service) > 2 else [service]
                code, *modifiers = parts if not service[2:3].isalnum() and parts else [service]
                self._line_cents += (cents := segment.cents(3))
                self._lines.append(
                    {
                        "Position in claim": str(len(self._lines) + 1),
                        "Procedure code": "" if kind == "NU" else code,
                        "Modifiers": " ".join(filter(None, modifiers[:4])),
                        "Revenue code": code if kind == "NU" else segment.at(4),
                        "Units": segment.at(5) or "1",
                        "Line charge": segment.at(2),
                        "Line paid": f"{cents / 100:.2f}",
                    }
                )
            case "DTM", kind if kind in _DATES:
                owner = self._lines[-1] if self._lines else claim
                days = [_date(day) for day in (segment.at(2) or segment.at(6)).split("-")]
                if _DATES[kind] == 0:
                    owner["Service date"] = days[0]
                if _DATES[kind] == 1 or kind == "472":
                    owner["Service end date"] = days[-1]
            case "NM1", "QC" | "IL" as kind:
                name = ", ".join(filter(None, [segment.at(3), segment.at(4)]))
                for column, value in (("Patient name", name), ("Patient id", segment.at(9))):
                    # The insured stands in only for what is not said of the patient.
                    if value and (kind == "QC" or column not in claim):
                        claim[column] = value
            case "NM1", "82":
                claim["Rendering provider"] = segment.at(9) or segment.at(3)
            case "REF", "F8":
                claim["Original claim number"] = segment.at(2)

    def _write_claim(self) -> None:
        if not self._claim or self._payment is None:
            return
        lines, rest = self._lines, self._claim_cents - self._line_cents
        if rest or not lines:
            # The claim's own amount is what was paid, so a last row makes the lines add up to it.
            self._uneven += bool(lines)
            dates = {key: text for key, text in (lines or [{}])[0].items() if key.endswith("date")}
            extra = {"Position in claim": "claim level", "Line charge": ""} if lines else {}
            lines.append({**dates, **extra, "Line paid": f"{rest / 100:.2f}"})
        for line in lines:
            row = self._payment | self._claim | line
            for name, cells in self.cells.items():
                cells.append(row.get(name, ""))
        limits.check_shape(rows=len(self.cells["Line paid"]))
        self._claim, self._lines = {}, []

    def finish(self) -> list[str]:
        """The notes on the whole file."""
        if self._payment is not None or not self._sets:
            raise _cut_short()
        notes = {
            "The remittance lacks its closing IEA segment. Check that the file is not cut "
            "short.": self._unclosed > 0,
            f"The lines of {counted(self._uneven, 'claim')} do not add up to the claim's payment "
            "(CLP04), which is what counts. The difference is a row of its own.": self._uneven,
            f"Adjustments to the provider's account (PLB) of "
            f"{money(self._provider_cents / 100, cents=True)} belong to no claim, and are not in "
            "the frame.": self._provider_cents,
            f"In {counted(self._unbalanced, 'remittance')}, the claims less the provider's "
            "adjustments do not equal the payment (BPR02).": self._unbalanced,
            f"The provider's account number stands in for the payer's claim number (CLP07) in "
            f"{counted(self._unnumbered, 'claim')}.": self._unnumbered,
        }
        return [note for note, applies in notes.items() if applies]


def _date(digits: str) -> str:
    return f"{digits[:4]}-{digits[4:6]}-{digits[6:]}" if len(digits) == 8 else digits


def _cut_short() -> AuditError:
    return AuditError(
        "The remittance is cut short or damaged: it does not run from an ST segment to an SE "
        "segment. Ask the payer for the file again."
    )
