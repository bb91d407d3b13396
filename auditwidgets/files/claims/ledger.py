"""Whether each row is in the frame or set aside, while a file is being read."""

from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from auditwidgets.core.arrays import Bools, Indices, Ints
from auditwidgets.files.tables import Table
from auditwidgets.files.tables.choices import rows_named


class Disposition(IntEnum):
    FRAME = 0
    ZERO = 1
    NEGATIVE = 2
    REPEAT = 3
    NO_AMOUNT = 4
    TOTAL = 5


LABELS = {
    Disposition.FRAME: "In the frame",
    Disposition.ZERO: "Zero-paid claims",
    Disposition.NEGATIVE: "Claims that net below zero",
    Disposition.REPEAT: "Repeats of a claim's amount",
    Disposition.NO_AMOUNT: "Rows with no amount",
    Disposition.TOTAL: "Total rows",
}


@dataclass(eq=False)
class Ledger:
    """`lines` has a row of cents for each column of amounts; `cents` is their sum, row by row."""

    table: Table
    lines: Ints
    notes: list[str]
    claims: dict[Disposition, int] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.cents: Ints = self.lines[0] if len(self.lines) == 1 else self.lines.sum(axis=0)
        self.dispositions: NDArray[np.int8] = np.zeros(len(self.cents), np.int8)

    @property
    def kept(self) -> Bools:
        return self.marked(Disposition.FRAME)

    def marked(self, disposition: Disposition) -> Bools:
        return np.equal(self.dispositions, disposition.value)

    def name_rows(self, rows: Indices | Bools) -> str:
        return rows_named(self.table.numbers_of(rows))
