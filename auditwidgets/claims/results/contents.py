"""The file's rows behind a frame's units, with all of their columns."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow.compute as pc

from auditwidgets.claims.asking.options import CHOICES
from auditwidgets.claims.columns.lookup import Columns
from auditwidgets.claims.groups import Groups, group_by
from auditwidgets.claims.ledger import Ledger
from auditwidgets.core.arrays import Bools, Floats, Indices, Ints
from auditwidgets.core.checks import AuditError
from auditwidgets.core.summary import counted
from auditwidgets.tables import NeedsChoice
from auditwidgets.tables.choices import quoted
from auditwidgets.tables.texts import Cells, encode

BLANK, SEVERAL = "(blank)", "(several)"
_ROWS_AT_ONCE = 20_000


@dataclass(frozen=True, eq=False)
class UnitRows:
    """The rows of some units. Each of the other fields has one value for each row of `cells`.

    `owners` is the unit's place among those asked for. `paid` is the dollars that the row adds to
    its unit: negative for a reversal, and zero for a repeat of the claim's amount.
    """

    columns: list[str]
    cells: list[list[str]]
    owners: Ints
    paid: Floats
    places: list[str]


class Contents:
    """`units` gives each row of the table its unit's position in the frame, or -1."""

    def __init__(self, ledger: Ledger, columns: Columns, units: Indices) -> None:
        self.ledger, self.columns, self.table = ledger, columns, ledger.table
        self._all_units = units

    @cached_property
    def rows(self) -> Ints:
        """The table's rows that are in the frame."""
        return np.flatnonzero(self._all_units >= 0)

    @cached_property
    def units(self) -> Groups:
        """The unit of each of `rows`."""
        return Groups(self._all_units[self.rows], int(self._all_units.max()) + 1)

    @cached_property
    def cents(self) -> Ints:
        """What each of `rows` adds to its unit."""
        cents: Ints = self.ledger.cents[self.rows] * self.ledger.kept[self.rows]
        return cents

    @cached_property
    def first_rows(self) -> Ints:
        """Where each unit's first row is among `rows`."""
        return -self.units.max(-np.arange(len(self.rows)))

    def cells(self, column: str) -> Cells:
        """A column's text in each of `rows`."""
        if len(self.columns.members(column)) > 1:
            raise AuditError(f"{quoted(column)} is several columns. Choose one of them.")
        return self.columns.cells(column).take(self.rows)

    def rows_of(self, index: Ints, names: list[str]) -> UnitRows:
        rows = self.rows[np.isin(self.units.of, index)]
        rows = rows[np.argsort(self._all_units[rows], kind="stable")]
        starts, ends = (
            np.searchsorted(self._all_units[rows], index, side) for side in ("left", "right")
        )
        lines, kept = self.ledger.lines, self.ledger.kept
        whole = dict(zip(rows.tolist(), self.table.rows(rows), strict=True))
        place = {name: at for at, name in enumerate(self.table.columns)}
        derived = {name: self.columns.cells(name) for name in names if self.columns.period(name)[0]}

        def cell(name: str, row: int, line: int) -> str:
            if name in derived:
                return str(derived[name][row].as_py())
            members = self.columns.members(name)
            members = members[line : line + 1] if len(members) == len(lines) else members
            return " ".join(filter(None, (whole[row][place[each]] for each in members)))

        found = [
            (owner, row, line)
            for owner, (start, end) in enumerate(zip(starts, ends, strict=True))
            for row in rows[start:end].tolist()
            for line in np.flatnonzero(lines[:, row]).tolist() or [0]
        ]
        owners, at, line_of = np.array(found, np.int64).reshape(-1, 3).T
        cells = [[cell(name, row, line) for name in names] for _, row, line in found]
        return UnitRows(
            names, cells, owners, lines[line_of, at] * kept[at] / 100, self.table.places(at)
        )

    def categories(
        self, column: str, rule: str | None, unit: tuple[str, str]
    ) -> tuple[Ints, tuple[str, ...]]:
        places, distinct = encode(self.cells(column))
        labels = [text or BLANK for text in distinct.to_pylist()]
        pairs = group_by(self.units.of, places)
        heads = pairs.first_rows()
        owners, kinds = self.units.of[heads], places[heads]
        mixed = np.bincount(owners) > 1
        if mixed.any() and rule is None:
            raise NeedsChoice(
                f"The rows of {counted(int(mixed.sum()), *unit)} fall in more than one category of "
                f"{quoted(column)}: {self.ledger.describe(self.rows[mixed[self.units.of]])}. Which "
                "category should each be given when the claims are read?",
                "mixed_categories",
                list(CHOICES["mixed_categories"]),
            )
        # Ties go by the label, so that the order of the file does not matter.
        by_label = np.argsort(np.argsort(np.array(labels, object)))[kinds]
        order = np.lexsort((by_label, -pairs.sum(self.cents), owners))
        chosen = kinds[order[np.flatnonzero(np.diff(owners[order], prepend=-1))]].astype(np.int64)
        if rule == "combined":
            combined: dict[int, list[str]] = {}
            for owner, kind in zip(
                owners[mixed[owners]].tolist(), kinds[mixed[owners]], strict=True
            ):
                combined.setdefault(owner, []).append(labels[kind])
            chosen[list(combined)] = len(labels) + np.arange(len(combined))
            labels += [" + ".join(sorted(each)) for each in combined.values()]
        used, index = np.unique(chosen, return_inverse=True)
        names, merged = np.unique(np.array(labels, object)[used], return_inverse=True)
        return merged[index], tuple(names.tolist())

    def by_row(self, places: Ints) -> Iterator[tuple[int, float, list[str]]]:
        """For these of `rows`: the unit, the dollars and the cells."""
        for start in range(0, len(places), _ROWS_AT_ONCE):
            part = places[start : start + _ROWS_AT_ONCE]
            dollars, cells = (self.cents[part] / 100).tolist(), self.table.rows(self.rows[part])
            yield from zip(self.units.of[part].tolist(), dollars, cells, strict=True)

    def by_unit(self, order: Ints, names: Sequence[str]) -> Iterator[tuple[Any, ...]]:
        """For each unit in `order`, the value that its rows share in each of these columns."""
        self.table.load(names)
        first, shared = self.first_rows, []
        for name in names:
            cells = self.cells(name)
            places = encode(cells)[0]
            varies: Bools = self.units.any(self.units.differ(places, places[first]))
            shared.append(pc.if_else(varies, SEVERAL, cells.take(first)))
        self.table.unload()
        for start in range(0, len(order), _ROWS_AT_ONCE):
            part = order[start : start + _ROWS_AT_ONCE]
            columns = [cells.take(part).to_pylist() for cells in shared]
            yield from zip(*columns, strict=True) if columns else [()] * len(part)
