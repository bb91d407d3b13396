"""Rows that are exact copies of an earlier row."""

import numpy as np

from auditwidgets.core.arrays import Bools, Ints
from auditwidgets.files.claims.groups import Groups, group, hash_pairs, likely_repeats
from auditwidgets.files.claims.ledger import Ledger


def find_copies(ledger: Ledger, rows: Ints, claims: Groups | None) -> Bools:
    """Which of `rows` copy an earlier one in every column. In a bare list, none counts."""
    if len(ledger.table.columns) == 1:
        return np.zeros(len(rows), bool)
    # Only rows alike in claim and amount need be compared whole. A clash of keys only adds some.
    cents = ledger.cents_of(rows)
    copies = np.zeros(len(rows), bool)
    for alike in likely_repeats(hash_pairs(cents if claims is None else claims.of, cents)):
        copies[alike] = True
    suspects = np.flatnonzero(copies)
    same, _ = group(ledger.table.grid.whole_rows(ledger.table.positions[rows[suspects]]))
    copies[suspects[same.first_rows]] = False
    return copies
