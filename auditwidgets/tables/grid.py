"""What every format is reduced to: rows of cells, with nothing yet known about a header."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Protocol

from auditwidgets.core.arrays import Bools, Floats, Ints
from auditwidgets.core.progress import Progress
from auditwidgets.tables.texts import Cells


@dataclass(frozen=True, eq=False)
class Column:
    """Cells as text. `numbers` is NaN except where the file held a number, whose text is blank."""

    cells: Cells
    numbers: Floats | None = None


@dataclass(frozen=True, eq=False)
class Columns:
    """Some columns from top to bottom, and the rows that had too few or too many cells."""

    columns: list[Column]
    ragged: dict[int, list[str]] = field(default_factory=dict)


class Grid(Protocol):
    """Rows are addressed by position, from 0."""

    height: int

    def rows(self, positions: Ints) -> list[list[str]]:
        """Whole rows, trimmed. This is slow, so ask for few."""

    def whole_rows(self, positions: Ints) -> Cells:
        """One text for each row, equal where the rows are."""

    def read(self, indices: Sequence[int], width: int, progress: Progress) -> Columns: ...

    def lone_cells(self) -> tuple[Ints, Cells]:
        """The rows that have at most one filled cell, and that cell."""

    def has_cell(self, pattern: str, hints: Sequence[str], *, first: bool = False) -> Bools:
        """Which rows have a cell, or a first cell, that is wholly `pattern` in any case.

        Every such cell holds one of `hints`.
        """
