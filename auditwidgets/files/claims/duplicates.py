"""Rows that are exact copies of an earlier row."""

import numpy as np

from auditwidgets.core.arrays import Bools
from auditwidgets.files.claims.groups import Groups, group, pairs
from auditwidgets.files.claims.ledger import Ledger
from auditwidgets.files.tables.subsets import Subset


def find_copies(ledger: Ledger, rows: Subset, claims: Groups | None) -> Bools:
    """Which of `rows` copy an earlier one in every column. A bare list has no copies."""
    if len(ledger.table.columns) == 1:
        return np.zeros(len(rows), bool)
    # Only rows with the same claim and amount need to be compared in full.
    cents = rows.pick(ledger.cents)
    alike = pairs(np.zeros(len(rows), np.int32) if claims is None else claims.of, cents)
    copies: Bools = (alike.sizes() > 1)[alike.of]
    suspects = np.flatnonzero(copies)
    same, _ = group(ledger.table.grid.whole_rows(ledger.table.positions[rows[suspects]]))
    copies[suspects[same.first_rows()]] = False
    return copies
