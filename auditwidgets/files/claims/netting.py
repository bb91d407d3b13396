"""From rows to the frame's lines: reversals netted, unpaid claims set aside."""

from dataclasses import dataclass

import numpy as np

from auditwidgets.core.arrays import Floats, Ints, run_starts, slices
from auditwidgets.core.checks import AuditError
from auditwidgets.core.population import Lines
from auditwidgets.core.summary import counted
from auditwidgets.files.claims.groups import Groups, sort_in_place
from auditwidgets.files.claims.ledger import Fate, Ledger
from auditwidgets.files.tables.texts import Cells, Picked


@dataclass(frozen=True, eq=False)
class Grouping:
    """How the ledger's `rows` gather into claims, and into the units that are sampled."""

    rows: Ints
    claims: Groups
    units: Groups
    ids: Cells | None


def net_claims(ledger: Ledger, grouping: Grouping, keep_zero: bool) -> Ints:
    """Each claim's net payment. The rows of the claims that stay out of the frame are marked."""
    rows, claims = grouping.rows, grouping.claims
    counted_rows = ledger.kept[rows]
    cents = ledger.cents_of(rows)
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
    return net


def frame_lines(
    ledger: Ledger, grouping: Grouping, net: Ints, errors: Ints | None, codes: Cells | None
) -> tuple[Lines, Picked | None]:
    """The lines in the frame, unit by unit, and the units' ids."""
    places, cells = _line_cells(ledger, grouping)
    paid = ledger.lines.ravel()
    probable = paid if errors is None else errors.ravel()
    if (paid < 0)[cells].any():
        claims = Groups(grouping.claims.of[places], grouping.claims.count)
        keep, paid, probable = _merge_reversed(ledger, claims, net, cells, paid, probable)
        places, cells = places[keep], cells[keep]
    units = grouping.units.of[places]
    if (units[1:] < units[:-1]).any():
        cells = cells[sort_in_place(units)]
    starts = np.flatnonzero(np.append(run_starts(units), True))
    ids = None if grouping.ids is None else Picked(grouping.ids, units[starts[:-1]])
    del units, places  # each is as long as the file
    amounts = _dollars(paid, cells)
    lines = Lines(
        amounts,
        amounts if errors is None else _dollars(probable, cells),
        starts,
        None if codes is None else Picked(codes, cells),
    )
    return lines, ids


def _dollars(cents: Ints, cells: Ints) -> Floats:
    dollars = np.empty(len(cells))
    for part in slices(len(cells)):
        dollars[part] = cents[cells[part]] / 100
    return dollars


def _line_cells(ledger: Ledger, grouping: Grouping) -> tuple[Ints, Ints]:
    """For each line, its row's place in the grouping and its own in the flattened amounts."""
    places = np.flatnonzero(ledger.kept[grouping.rows])
    rows = places if len(grouping.rows) == len(ledger.cents) else grouping.rows[places]
    if len(ledger.lines) == 1:
        return places, rows
    # In numbered columns, the unused ones hold zeros.
    used = (ledger.lines != 0).T[rows]
    used[:, 0] |= ~used.any(axis=1)
    at, column = np.nonzero(used)
    return places[at], column * len(ledger.cents) + rows[at]


def _merge_reversed(
    ledger: Ledger, claims: Groups, net: Ints, cells: Ints, paid: Ints, probable: Ints
) -> tuple[Ints, Ints, Ints]:
    """Make one line of each claim with a reversal, since nothing says which line it undoes."""
    reversed_claims = claims.any((paid < 0)[cells])
    merged = np.flatnonzero(reversed_claims[claims.of])
    whose, first = np.unique(claims.of[merged], return_index=True)
    heads = cells[merged[first]]
    net_errors = claims.sum(probable[cells])[whose].clip(0, net[whose])
    paid, probable = paid.copy(), probable.copy()
    paid[heads], probable[heads] = net[whose], net_errors
    keep = np.delete(np.arange(len(cells)), np.delete(merged, first))
    ledger.notes.append(
        f"Reversals were netted within {counted(len(whose), 'claim')} in the frame. "
        "Such a claim counts as one line."
    )
    return keep, paid, probable
