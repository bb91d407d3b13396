"""Several tables, one under another, read as one."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa

from auditwidgets.core.arrays import Bools, Indices, Ints
from auditwidgets.core.progress import Progress, stage
from auditwidgets.tables.choices import Doubt, quoted
from auditwidgets.tables.money import Money
from auditwidgets.tables.reading.table import Table, naming_errors
from auditwidgets.tables.texts import Cells, as_cells, end_to_end

_LONGEST_FINDING = 1_000


class Stack(Table):
    """Columns with the same name are one column. A part that lacks one is blank there."""

    def __init__(self, name: str, parts: list[Table]) -> None:
        self.name, self._parts, self.has_header = name, parts, parts[0].has_header
        self.sheets = parts[0].sheets if len({part.name for part in parts}) == 1 else []
        self.sheet = None
        encodings = {part.encoding for part in parts}
        self.encoding = encodings.pop() if len(encodings) == 1 else None
        self.columns = list(dict.fromkeys(name for part in parts for name in part.columns))
        self.notes = []
        self._starts = np.cumsum([0, *map(len, parts)])

    @property
    def parts(self) -> list[tuple[Table, slice]]:
        edges = self._starts.tolist()
        return list(zip(self._parts, map(slice, edges, edges[1:]), strict=True))

    def __len__(self) -> int:
        return int(self._starts[-1])

    def _split(self, indices: Indices) -> Iterator[tuple[Table, Ints, Ints]]:
        """Each part that holds some of these rows, where in `indices` they are, and its own."""
        owners = np.searchsorted(self._starts, indices, "right") - 1
        for owner in np.unique(owners):
            places = np.flatnonzero(owners == owner)
            yield self._parts[owner], places, indices[places] - self._starts[owner]

    def places(self, indices: Indices) -> list[str]:
        found = np.empty(len(indices), object)
        for part, places, own in self._split(indices):
            found[places] = part.places(own)
        return list(found)

    def name_rows(self, rows: Indices | Bools) -> str:
        indices = np.flatnonzero(rows) if rows.dtype == bool else rows.astype(np.int64)
        named = [part.name_rows(own) for part, _, own in self._split(indices)]
        return " and ".join(named[:2]) + (", and others" if len(named) > 2 else "")

    def rows(self, indices: Indices) -> list[list[str]]:
        found: list[list[str]] = [[]] * len(indices)
        for part, places, own in self._split(indices):
            for place, row in zip(places, part.rows(own), strict=True):
                cells = dict(zip(part.columns, row, strict=True))
                found[place] = [cells.get(name, "") for name in self.columns]
        return found

    def whole_rows(self, indices: Indices) -> Cells:
        """`indices` must be in order."""
        texts = [part.whole_rows(own) for part, _, own in self._split(indices)]
        return end_to_end(texts or [as_cells([])])

    def load(self, columns: Iterable[str], progress: Progress | None = None) -> None:
        wanted, count = list(columns), len(self._parts)
        for done, part in enumerate(self._parts):
            with naming_errors(part.label):
                own = [name for name in wanted if name in part.columns]
                part.load(own, stage(progress, done / count, (done + 1) / count))

    def unload(self, columns: Iterable[str] | None = None) -> None:
        for part in self._parts:
            part.unload(columns)

    def all_notes(self) -> list[str]:
        own = [f"{part.label}: {note}" for part in self._parts for note in part.notes]
        return [*self.notes, *own, *(note for part in self._parts for note in part.joint_notes)]

    def all_doubts(self) -> list[Doubt]:
        merged: dict[str, Doubt] = {}
        for part, rows in self.parts:
            for doubt in part.doubts:
                finding = doubt.finding if doubt.is_joint else f"{part.label}: {doubt.finding}"
                known = merged.get(doubt.topic) or replace(doubt, finding=finding, skips={})
                if finding not in known.finding and len(known.finding) < _LONGEST_FINDING:
                    known = replace(known, finding=f"{known.finding} {finding}")
                skips = {
                    answer: np.append(known.skips.get(answer, own[:0]), own + rows.start)
                    for answer, own in doubt.skips.items()
                }
                answers = {**known.answers, **doubt.answers}
                merged[doubt.topic] = replace(
                    known, answers=answers, skips={**known.skips, **skips}
                )
        return list(merged.values())

    def cells(self, column: str) -> Cells:
        name = self.column(column)
        return end_to_end(
            [
                part.cells(name) if name in part.columns else pa.repeat("", len(part))
                for part in self._parts
            ]
        )

    def unchecked_money(self, columns: list[str], *, decimal: str | None = None) -> list[Money]:
        """Each part may have its own decimal mark. If they differ, `decimal` is left blank."""
        pieces = [list(_money_or_blanks(part, columns, decimal)) for part in self._parts]
        marks = {piece[0].decimal for piece in pieces}
        mark = marks.pop() if len(marks) == 1 else ""
        fields = ("cents", "blank", "bad", "rounded")
        return [
            Money(
                **{key: np.concatenate([getattr(each, key) for each in column]) for key in fields},
                decimal=mark,
            )
            for column in zip(*pieces, strict=True)
        ]

    def describe(self, column: str, index: int) -> str:
        ((part, _, own),) = self._split(np.array([index]))
        if column not in part.columns:
            return f"{part.label} has no column {quoted(column)}"
        return part.describe(column, int(own[0]))


def _money_or_blanks(part: Table, columns: Sequence[str], decimal: str | None) -> Iterator[Money]:
    own = [name for name in columns if name in part.columns]
    with naming_errors(part.label):
        read = dict(
            zip(own, part.unchecked_money(own, decimal=decimal) if own else [], strict=True)
        )
    never = np.zeros(len(part), bool)
    mark = next((money.decimal for money in read.values()), ".")
    for name in columns:
        yield read.get(name) or Money(never.astype(np.int64), ~never, never, never, mark)
