"""The reconciliation of a file: rows and dollars read = in the frame + set aside."""

from dataclasses import dataclass

import numpy as np

from auditwidgets.core.arrays import Ints
from auditwidgets.core.summary import Summary, counted, money
from auditwidgets.files.claims.ledger import LABELS, Disposition, Ledger
from auditwidgets.files.tables import csv_bytes
from auditwidgets.files.tables.grid import Grid


@dataclass(frozen=True)
class Subtotal:
    """One line of a reconciliation. `claims` is 0 for such rows as totals and repeats."""

    label: str
    rows: int
    claims: int
    dollars: float


@dataclass(frozen=True, repr=False)
class Reconciliation(Summary):
    """Every row below the header is in `frame` or in one entry of `set_aside`."""

    frame: Subtotal
    set_aside: tuple[Subtotal, ...]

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
                entry.label if entry is self.frame else f"Set aside: {entry.label.lower()}",
                f"{counted(entry.rows, 'row')}, "
                + (f"{counted(entry.claims, 'claim')}, " if entry.claims else "")
                + money(entry.dollars, cents=True),
            )
            for entry in self.entries
        ]


def reconcile(ledger: Ledger) -> Reconciliation:
    entries = []
    for disposition in Disposition:
        if not (rows := ledger.marked(disposition)).any():
            continue
        dollars = int(ledger.cents.sum(where=rows)) / 100
        entries.append(
            Subtotal(
                LABELS[disposition], int(rows.sum()), ledger.claims.get(disposition, 0), dollars
            )
        )
    entries += [Subtotal(why, len(rows), 0, 0.0) for why, rows in ledger.table.skipped.items()]
    return Reconciliation(entries[0], tuple(entries[1:]))


@dataclass(frozen=True, eq=False, repr=False)
class SetAside:
    """The rows that are not in the frame. Their cells are fetched only if someone asks."""

    grid: Grid
    columns: list[str]
    row_numbers: dict[str, Ints]

    @classmethod
    def of(cls, ledger: Ledger) -> "SetAside":
        table = ledger.table
        rows = {
            LABELS[disposition]: table.numbers_of(ledger.marked(disposition))
            for disposition in Disposition
            if disposition != Disposition.FRAME
        }
        return cls(table.grid, table.columns, rows | table.skipped)

    def csv(self) -> bytes:
        reasons = np.array(list(self.row_numbers), object).repeat(
            [len(rows) for rows in self.row_numbers.values()]
        )
        numbers = np.concatenate(list(self.row_numbers.values()))
        order = np.argsort(numbers)
        rows = (
            [int(numbers[at]), reasons[at], *cells, *[""] * (len(self.columns) - len(cells))]
            for part in np.array_split(order, len(order) // 10_000 + 1)
            for at, cells in zip(part, self.grid.rows(numbers[part] - 1), strict=True)
        )
        return csv_bytes(["Row in the file", "Reason set aside", *self.columns], rows)
