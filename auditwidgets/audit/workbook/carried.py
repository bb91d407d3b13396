"""The drawn claims' lines, with the columns that a reviewer needs to pull each record."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from auditwidgets.audit.workbook.sheets import MAX_ROWS
from auditwidgets.claims import Claims
from auditwidgets.core.arrays import Floats, Ints, spans
from auditwidgets.core.checks import AuditError, is_list
from auditwidgets.core.drawing import Sample, Selection
from auditwidgets.core.messages import Option
from auditwidgets.findings.columns import (
    CARRIED,
    HEADINGS,
    LINE,
    LINE_PAID,
    could_be_a_finding,
    id_heading,
)
from auditwidgets.record import stored
from auditwidgets.record.records import Record
from auditwidgets.tables import Upload, normalise, open_table
from auditwidgets.tables.cells import find_ids
from auditwidgets.tables.money import read_numbers
from auditwidgets.tables.texts import as_cells


@dataclass(frozen=True, eq=False)
class Carried:
    """Each of `owners` is a place among `ids`: the sample's, and then the spares'.

    `names` are the columns as the claims file has them, and `cells` has them by their headings.
    """

    ids: list[str]
    owners: Ints
    paid: Floats
    names: list[str]
    cells: dict[str, list[str]]

    @classmethod
    def of(cls, sample: Sample, columns: Iterable[str] | None) -> Self:
        claims, rows = sample.plan.claims, sample.rows + sample.spare_rows
        index, ids, lines = sample.index(rows), [row.claim_id for row in rows], claims.lines
        counts = lines.counts[index]
        if counts.sum() > MAX_ROWS:
            raise AuditError(
                f"The sample has {counts.sum():,} lines, and a sheet holds {MAX_ROWS:,}. "
                "Draw a smaller sample."
            )
        if isinstance(claims, Claims):
            found = claims.rows_of(index, _checked(columns))
            ours = {normalise(name) for name in (*HEADINGS, id_heading(claims.unit))}
            owners = [ids[owner] for owner in found.owners]
            numbers, shown = list(map(str, line_numbers(found.owners))), {}
            for place, name in enumerate(found.columns):
                clashes = normalise(name) in ours or could_be_a_finding(name)
                # The workbook has the ids and its own line numbers already.
                if (texts := [row[place] for row in found.cells]) not in (owners, numbers):
                    shown[name + CARRIED if clashes else name] = texts
            return cls(ids, found.owners, found.paid, found.columns, shown)
        if _checked(columns):
            raise AuditError(
                Option("columns"),
                " names columns of a claims file, and these claims have none. "
                "Read them with read_claims, or leave it out.",
            )
        at = spans(lines.starts[index], counts)
        codes: Any = lines.codes  # an array, or texts that are fetched when asked for
        cells = {} if codes is None else {"Procedure code": codes.take(at).tolist()}
        return cls(ids, np.repeat(np.arange(len(rows)), counts), lines.amounts[at], [], cells)

    @classmethod
    def from_workbook(cls, file: Upload, record: Record) -> Self:
        """As a workbook lists them, for want of the claims. With no list, a claim is one line."""
        drawn = record.draw.rows + record.draw.spare_rows
        ids = [row.claim_id for row in drawn]
        with suppress(AuditError):
            table = open_table(file, sheet=stored.LINES)
            owners = find_ids(table.cells(id_heading(record.frame.unit)), as_cells(ids))
            order = np.lexsort((read_numbers(table.cells(LINE)), owners))
            order = order[owners[order] >= 0]
            names = [name for name in table.columns[1:] if name not in HEADINGS]
            cells = {name: table.cells(name).take(order).to_pylist() for name in names}
            paid = table.money(LINE_PAID).cents[order] / 100
            return cls(ids, owners[order], paid, record.columns or [], cells)
        return cls(ids, np.arange(len(ids)), np.array([row.paid for row in drawn]), [], {})

    def by_unit(self, rows: Sequence[Selection]) -> dict[str, list[str]]:
        """Each column's values for each of these claims, with a long list cut short."""
        places = {name: at for at, name in enumerate(self.ids)}
        starts = self.owners.searchsorted(np.arange(len(self.ids) + 1))
        own = [slice(*starts[places[row.claim_id] :][:2]) for row in rows]
        return {name: [_joined(cells[span]) for span in own] for name, cells in self.cells.items()}


def line_numbers(owners: Ints) -> list[int]:
    """Each line's number within its claim, from 1."""
    numbers: list[int] = (np.arange(len(owners)) - owners.searchsorted(owners) + 1).tolist()
    return numbers


def _checked(columns: Iterable[str] | None) -> list[str] | None:
    if columns is None:
        return None
    if not (isinstance(columns, str) or is_list(columns)):
        raise AuditError(
            Option("columns", columns), " is not a list. Give a list of the columns' names."
        )
    return list(dict.fromkeys([columns] if isinstance(columns, str) else columns))


def _joined(cells: list[str], most: int = 3) -> str:
    distinct = list(dict.fromkeys(filter(None, cells)))
    more = f" and {len(distinct) - most:,} more" if len(distinct) > most else ""
    return "; ".join(distinct[:most]) + more
