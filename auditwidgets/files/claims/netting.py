"""From rows to the frame's lines: reversals netted, unpaid claims set aside."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from auditwidgets.core.arrays import Floats, Indices, Ints, positions_of, run_starts, slices
from auditwidgets.core.checks import AuditError
from auditwidgets.core.population import Lines
from auditwidgets.core.summary import counted
from auditwidgets.files.claims.groups import Groups
from auditwidgets.files.claims.ledger import Fate, Ledger
from auditwidgets.files.claims.sorting import sort_together
from auditwidgets.files.tables.subsets import Subset
from auditwidgets.files.tables.texts import Cells, Picked


@dataclass(frozen=True, eq=False)
class Grouping:
    """How the ledger's `rows` gather into claims, and into the units that are sampled."""

    rows: Subset
    claims: Groups
    units: Groups
    ids: Cells | None


def net_claims(ledger: Ledger, grouping: Grouping, keep_zero: bool) -> None:
    """Mark the rows of the claims whose net payment keeps them out of the frame."""
    rows, claims = grouping.rows, grouping.claims
    counted_rows = rows.pick(ledger.kept)
    cents = rows.pick(ledger.cents)
    net = claims.sum(cents if counted_rows.all() else cents * counted_rows)
    if not (net > 0).any():
        raise AuditError(
            "No claim was paid more than zero. Check that the right column was chosen, and that "
            "payments are not written as negative amounts."
        )
    unpaid = np.flatnonzero((net <= 0)[claims.of] & counted_rows)
    if_zero = Fate.FRAME if keep_zero else Fate.ZERO
    ledger.fates[rows[unpaid]] = np.where(net[claims.of[unpaid]] < 0, Fate.NEGATIVE, if_zero)
    zero, negative = int((net == 0).sum()), int((net < 0).sum())
    ledger.claims.update({Fate.ZERO: zero, Fate.NEGATIVE: negative})
    if zero:
        outcome = "Kept in the frame, as chosen" if keep_zero else "Set aside"
        ledger.notes.append(f"{outcome}: {counted(zero, 'zero-paid claim')}.")
    if negative:
        ledger.notes.append(
            f"Set aside: {counted(negative, 'claim')} with a net payment below zero "
            f"({ledger.name_rows(ledger.marked(Fate.NEGATIVE))})."
        )


def frame_lines(
    ledger: Ledger, grouping: Grouping, errors: Ints | None, codes: Callable[[], Cells] | None
) -> tuple[Lines, Picked | None]:
    """The lines in the frame, unit by unit, and the units' ids."""
    cells = _line_cells(ledger)
    paid = ledger.lines.T.ravel()
    probable = None if errors is None else errors.T.ravel()
    if (paid < 0)[cells].any():
        owners = _owners(ledger, grouping.rows, grouping.claims, cells)
        claims = Groups(owners, grouping.claims.count)
        paid = paid.copy()  # the ledger keeps what the file said
        cells = _merge_reversed(ledger, claims, cells, paid, probable)
        del owners, claims
    units = _owners(ledger, grouping.rows, grouping.units, cells)
    if (units[1:] < units[:-1]).any():
        sort_together(units, cells)
    opens_unit = run_starts(units)
    ids = None if grouping.ids is None else Picked(grouping.ids, units[opens_unit])
    del units  # it is as long as the file
    amounts = _dollars(paid, cells)
    lines = Lines(
        amounts,
        amounts if probable is None else _dollars(probable, cells),
        np.flatnonzero(np.append(opens_unit, True)),
        None if codes is None else Picked(codes, _down_columns(ledger, cells)),
    )
    return lines, ids


def _dollars(cents: Ints, cells: Indices) -> Floats:
    dollars = np.empty(len(cells))
    for part in slices(len(cells)):
        dollars[part] = cents.take(cells[part]) / 100
    return dollars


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
    owners = np.empty(len(cells), np.int32)
    for part in slices(len(cells)):
        owners[part] = groups.of[rows.places_of(cells[part] // len(ledger.lines))]
    return owners


def _merge_reversed(
    ledger: Ledger, claims: Groups, cells: Indices, paid: Ints, probable: Ints | None
) -> Indices:
    """Make one line of each claim with a reversal, since nothing says which line it undoes.

    The net amounts are written over that claim's first cell. Returns the cells that remain.
    """
    reversed_claims = claims.any((paid < 0)[cells])
    merged = np.flatnonzero(reversed_claims[claims.of])
    whose, first, owners = np.unique(claims.of[merged], return_index=True, return_inverse=True)
    heads, parts = cells[merged[first]], Groups(owners, len(whose))
    paid[heads] = parts.sum(paid[cells[merged]])
    if probable is not None:
        probable[heads] = parts.sum(probable[cells[merged]]).clip(0, paid[heads])
    ledger.notes.append(
        f"Reversals were netted within {counted(len(whose), 'claim')} in the frame. "
        "Such a claim counts as one line."
    )
    return np.delete(cells, np.delete(merged, first))
