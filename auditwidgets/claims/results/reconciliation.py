"""The reconciliation of a file: rows and dollars read = in the frame + set aside."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from auditwidgets.claims.ledger import Disposition, Ledger
from auditwidgets.core.messages import CLAIMS
from auditwidgets.core.summary import Summary, counted, money
from auditwidgets.tables import csv_bytes

_FLIPPED = "Reversals written as positive amounts, now subtracted"


@dataclass(frozen=True)
class Subtotal:
    """One line of a reconciliation. `claims` is 0 for such rows as totals and repeats."""

    label: str
    rows: int
    claims: int
    dollars: float

    @property
    def reason(self) -> str:
        """The label, to go inside a sentence."""
        return self.label[:1].lower() + self.label[1:]


@dataclass(frozen=True, repr=False)
class Reconciliation(Summary):
    """Every row below the header is in `frame` or in one entry of `set_aside`."""

    frame: Subtotal
    set_aside: tuple[Subtotal, ...]
    unit: tuple[str, str] = CLAIMS

    @property
    def entries(self) -> tuple[Subtotal, ...]:
        """The frame, then each reason for setting rows aside. They add up to `read`."""
        return (self.frame, *self.set_aside)

    @property
    def read(self) -> Subtotal:
        return Subtotal(
            "Read",
            sum(entry.rows for entry in self.entries),
            sum(entry.claims for entry in self.entries),
            sum(round(100 * entry.dollars) for entry in self.entries) / 100,
        )

    def _title(self) -> str:
        return f"Read {counted(self.read.rows, 'row')}, {money(self.read.dollars, cents=True)}"

    def _rows(self) -> list[tuple[str, str]]:
        return [
            (
                entry.label if entry is self.frame else f"Set aside: {entry.reason}",
                f"{counted(entry.rows, 'row')}, "
                + (
                    f"{counted(entry.claims, *self.unit if entry is self.frame else CLAIMS)}, "
                    if entry.claims
                    else ""
                )
                + money(entry.dollars, cents=True),
            )
            for entry in self.entries
        ]


def reconcile(ledger: Ledger, size: int, unit: tuple[str, str]) -> Reconciliation:
    entries, claims = [], {**ledger.claims, Disposition.FRAME: size}
    for number, label in ledger.labels.items():
        # A filter has its line even if it set nothing aside.
        if (rows := ledger.marked(number)).any() or number >= len(Disposition):
            dollars = int(ledger.cents.sum(where=rows)) / 100
            entries.append(Subtotal(label, int(rows.sum()), claims.get(number, 0), dollars))
    if ledger.flipped:
        entries.append(Subtotal(_FLIPPED, 0, 0, 2 * ledger.flipped / 100))
    skipped: Counter[str] = Counter()
    for part, _ in ledger.table.parts:
        skipped.update({why: len(numbers) for why, numbers in part.skipped.items()})
    entries += [Subtotal(why, count, 0, 0.0) for why, count in skipped.items()]
    return Reconciliation(entries[0], tuple(entries[1:]), unit)


def set_aside_csv(ledger: Ledger) -> bytes:
    table = ledger.table
    source = ["File or sheet"] if len(table.parts) > 1 else []

    def listing() -> Iterator[list[object]]:
        for part, span in table.parts:
            own = ledger.dispositions[span]
            rows = np.flatnonzero(own)
            reasons = dict(
                zip(
                    part.numbers_of(rows).tolist(),
                    map(ledger.labels.get, own[rows].tolist()),
                    strict=True,
                )
            )
            reasons |= {int(row): why for why, numbers in part.skipped.items() for row in numbers}
            numbers = np.array(sorted(reasons), np.int64)
            for block in np.array_split(numbers, len(numbers) // 10_000 + 1):
                for number, cells in zip(block.tolist(), part.grid.rows(block - 1), strict=True):
                    named = dict(zip(part.columns, cells, strict=False))
                    shown = [named.get(name, "") for name in table.columns]
                    where = [part.label] * len(source)
                    yield [*where, number, reasons[number], *shown, *cells[len(part.columns) :]]

    return csv_bytes([*source, "Row in the file", "Reason set aside", *table.columns], listing())
