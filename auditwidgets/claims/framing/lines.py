"""From rows to the frame's lines, unit by unit, with reversals netted."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from auditwidgets.claims.asking.questions import Log
from auditwidgets.claims.framing.grouping import Grouping
from auditwidgets.claims.groups import Groups
from auditwidgets.claims.ledger import Disposition, Ledger
from auditwidgets.claims.remittances import Remittance
from auditwidgets.core.arrays import Floats, Indices, Ints, positions_of, run_starts
from auditwidgets.core.frame.population import Lines
from auditwidgets.core.summary import counted
from auditwidgets.tables.texts import Cells, Picked, Subset


@dataclass(frozen=True, eq=False)
class _Reversed:
    """The cells of the claims that have a reversal. `heads` holds each claim's first cell."""

    cells: Indices
    claims: Groups
    heads: Indices

    def net(self, cents: Ints) -> Ints:
        return self.claims.sum(cents[self.cells])


class LineOrder:
    """Which cells of the ledger are the frame's lines, and in what order. `ids` names the units."""

    def __init__(self, ledger: Ledger, grouping: Grouping, log: Log) -> None:
        self._ledger, self._paid = ledger, ledger.lines.T.ravel()
        self._cells, self._reversed = _merge_reversed(ledger, grouping, self._paid, log)
        units = _owners(ledger, grouping.rows, grouping.units, self._cells)
        if (units[1:] < units[:-1]).any():
            order = np.argsort(units, kind="stable")
            units, self._cells = units[order], self._cells[order]
        self._opens_unit = run_starts(units)
        self._units = units[self._opens_unit]
        self.ids = None if grouping.ids is None else Picked(grouping.ids, self._units)

    def units_of_rows(self, grouping: Grouping) -> Indices:
        """For each row of the table, its unit's position in the frame, or -1."""
        rows, claims, ledger = grouping.rows, grouping.claims, self._ledger
        positions = np.full(grouping.units.count, -1, np.int32)
        positions[self._units] = np.arange(len(self._units))
        kept, repeats = rows.pick(ledger.kept), rows.pick(ledger.marked(Disposition.REPEAT))
        shown = kept | (repeats & claims.any(kept)[claims.of])
        return rows.spread(np.where(shown, positions[grouping.units.of], -1), -1)

    def probable_dollars(self, errors: Ints) -> Floats:
        """Each line's probable error, from cents that are shaped like the ledger's lines."""
        cents = errors.T.ravel()
        net = self._reversed.net(cents).clip(0, self._reversed.net(self._paid))
        return self._dollars(cents, net)

    def lines(self, probable: Floats | None, codes: Callable[[], Cells] | None) -> Lines:
        amounts = self._dollars(self._paid, self._reversed.net(self._paid))
        return Lines(
            amounts,
            amounts if probable is None else probable,
            np.flatnonzero(np.append(self._opens_unit, True)),
            None if codes is None else Picked(codes, _down_columns(self._ledger, self._cells)),
        )

    def _dollars(self, cents: Ints, net: Ints) -> Floats:
        """Each line's dollars, with `net` in place of the first line of each reversed claim."""
        cents = cents.copy()
        cents[self._reversed.heads] = net
        return cents[self._cells] / 100


def _merge_reversed(
    ledger: Ledger, grouping: Grouping, paid: Ints, log: Log
) -> tuple[Indices, _Reversed]:
    """Make one line of each claim with a reversal, since nothing says which line it undoes."""
    cells = _line_cells(ledger)
    is_reversal = (paid < 0)[cells]
    if not is_reversal.any():
        none = np.empty(0, np.int64)
        return cells, _Reversed(none, Groups(none, 0), none)
    claims = Groups(_owners(ledger, grouping.rows, grouping.claims, cells), grouping.claims.count)
    merged = np.flatnonzero(claims.any(is_reversal)[claims.of])
    whose, first, owners = np.unique(claims.of[merged], return_index=True, return_inverse=True)
    is_remittance = all(isinstance(part, Remittance) for part, _ in ledger.table.parts)
    log.notes.append(
        f"{'Negative lines' if is_remittance else 'Reversals'} were netted within "
        f"{counted(len(whose), 'claim')} in the frame. Such a claim counts as one line."
    )
    found = _Reversed(cells[merged], Groups(owners, len(whose)), cells[merged[first]])
    return np.delete(cells, np.delete(merged, first)), found


def _line_cells(ledger: Ledger) -> Indices:
    """Where each line is among the amounts, counted row after row."""
    if len(ledger.lines) == 1:
        return positions_of(ledger.kept)
    # In numbered columns, the unused ones hold zeros.
    used = (ledger.lines != 0).T
    used[:, 0] |= ~used.any(axis=1)
    return np.flatnonzero(used & ledger.kept[:, np.newaxis])


def _down_columns(ledger: Ledger, cells: Indices) -> Indices:
    """The same cells, counted column after column."""
    columns, rows = ledger.lines.shape
    return cells if columns == 1 else cells % columns * rows + cells // columns


def _owners(ledger: Ledger, rows: Subset, groups: Groups, cells: Indices) -> Indices:
    """The group that each line is in."""
    return groups.of[rows.places_of(cells // len(ledger.lines))]
