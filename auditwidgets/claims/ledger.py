"""Whether each row is in the frame or set aside, while a file is being read."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import IntEnum, auto
from typing import Self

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
    NO_CLAIM = auto()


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
    Disposition.NO_CLAIM: "Rows that are no claim's payment, such as charges or gross adjustments",
}


@dataclass(frozen=True, eq=False)
class Ledger:
    """`lines` has a row of cents for each column of amounts; `cents` is their sum, row by row.

    `labels` names each disposition, those of the filters included, and `claims` counts the claims
    that have it. `flipped` is the cents of the reversals that the file wrote as positive.
    """

    table: Table
    lines: Ints
    cents: Ints
    dispositions: NDArray[np.int8]
    claims: Mapping[int, int] = field(default_factory=dict)
    labels: Mapping[int, str] = field(default_factory=LABELS.copy)
    flipped: int = 0

    @classmethod
    def of(cls, table: Table, lines: Ints) -> Self:
        cents = lines[0] if len(lines) == 1 else lines.sum(axis=0)
        return cls(table, lines, cents, np.zeros(len(cents), np.int8))

    @property
    def kept(self) -> Bools:
        return self.marked(Disposition.FRAME)

    def marked(self, disposition: int) -> Bools:
        return np.equal(self.dispositions, int(disposition))

    def marking(self, rows: Indices | Bools, why: int | Indices) -> Self:
        dispositions = self.dispositions.copy()
        dispositions[rows] = why
        return replace(self, dispositions=dispositions)

    def setting_aside(self, rows: Indices | Bools, label: str, claims: int = 0) -> Self:
        """With rows set aside for a new reason, which is listed even if there are none."""
        number = len(self.labels)
        return replace(
            self.marking(rows, number),
            labels={**self.labels, number: label},
            claims={**self.claims, number: claims},
        )

    def flipping(self, rows: Indices) -> Self:
        if not len(rows):
            return self
        lines = self.lines.copy()
        lines[:, rows] *= -1
        flipped = self.flipped + int(self.cents[rows].sum())
        return replace(self, lines=lines, cents=lines.sum(axis=0), flipped=flipped)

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
