"""Whether each row is in the frame or set aside, while a file is being read."""

from dataclasses import dataclass, field
from enum import IntEnum, auto

import numpy as np
from numpy.typing import NDArray

from auditwidgets.core.arrays import Bools, Indices, Ints
from auditwidgets.core.summary import counted, money
from auditwidgets.tables import Table


class Disposition(IntEnum):
    FRAME = 0
    ZERO = auto()
    NEGATIVE = auto()
    REPEAT = auto()
    NO_AMOUNT = auto()
    TOTAL = auto()
    HIDDEN = auto()
    FILLER = auto()
    OVERLAP = auto()
    CLAIM_TOTAL = auto()
    DETAIL = auto()
    DENIED = auto()
    REVERSED = auto()
    REPLACED = auto()
    UNMATCHED = auto()


LABELS: dict[int, str] = {
    Disposition.FRAME: "In the frame",
    Disposition.ZERO: "Zero-paid claims",
    Disposition.NEGATIVE: "Claims that net below zero",
    Disposition.REPEAT: "Repeats of a claim's amount",
    Disposition.NO_AMOUNT: "Rows with no amount",
    Disposition.TOTAL: "Total rows",
    Disposition.HIDDEN: "Hidden rows",
    Disposition.FILLER: "Fillers for an unknown amount",
    Disposition.OVERLAP: "Rows given twice",
    Disposition.CLAIM_TOTAL: "Totals of a claim's lines",
    Disposition.DETAIL: "Lines that do not add up to their claim's total",
    Disposition.DENIED: "Denied rows",
    Disposition.REVERSED: "Reversed payments and their reversals",
    Disposition.REPLACED: "Rows that a later version replaced",
    Disposition.UNMATCHED: "Voids and reversals with no payment to undo",
}


@dataclass(eq=False)
class Ledger:
    """`lines` has a row of cents for each column of amounts; `cents` is their sum, row by row.

    `labels` names each disposition, those of the filters included, and `claims` counts the claims
    that have it. `flipped` is the cents of the reversals that the file wrote as positive.
    """

    table: Table
    lines: Ints
    notes: list[str]
    claims: dict[int, int] = field(default_factory=dict)
    labels: dict[int, str] = field(default_factory=LABELS.copy)
    flipped: int = 0

    def __post_init__(self) -> None:
        self.cents: Ints = self.lines[0] if len(self.lines) == 1 else self.lines.sum(axis=0)
        self.dispositions: NDArray[np.int8] = np.zeros(len(self.cents), np.int8)

    @property
    def kept(self) -> Bools:
        return self.marked(Disposition.FRAME)

    def marked(self, disposition: int) -> Bools:
        return np.equal(self.dispositions, int(disposition))

    def set_aside(self, rows: Bools, label: str, claims: int) -> None:
        """Set rows aside for a new reason, which is listed even if there are none."""
        number = len(self.labels)
        self.dispositions[rows], self.labels[number], self.claims[number] = number, label, claims

    def flip(self, rows: Indices) -> None:
        self.flipped += int(self.cents[rows].sum())
        self.lines[:, rows] *= -1
        self.cents[rows] = self.lines[:, rows].sum(axis=0)

    def name_rows(self, rows: Indices | Bools) -> str:
        return self.table.name_rows(rows)

    def describe(self, rows: Indices | Bools) -> str:
        """Such as "2 rows with $150.02 (rows 4 and 9)"."""
        cents = self.cents[rows]
        paid, back = (
            money(abs(int(cents.sum(where=s))) / 100, cents=True) for s in (cents > 0, cents < 0)
        )
        dollars = f"{paid} paid and {back} taken back" if (cents < 0).any() else paid
        return f"{counted(len(cents), 'row')} with {dollars} ({self.name_rows(rows)})"
