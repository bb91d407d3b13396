"""Rows that are exact copies of an earlier row."""

import numpy as np

from auditwidgets.core.arrays import Bools, Indices, Ints, slices
from auditwidgets.files.claims.groups import Groups, group
from auditwidgets.files.claims.hashing import hash_pairs
from auditwidgets.files.claims.ledger import Ledger
from auditwidgets.files.claims.sorting import likely_repeats
from auditwidgets.files.tables.subsets import Subset


def find_copies(ledger: Ledger, rows: Subset, claims: Groups | None) -> Bools:
    """Which of `rows` copy an earlier one in every column. In a bare list, none counts."""
    if len(ledger.table.columns) == 1:
        return np.zeros(len(rows), bool)
    # Only rows alike in claim and amount need be compared whole. A clash of keys only adds some.
    cents = rows.pick(ledger.cents)
    owners = cents if claims is None else claims.of
    copies = np.zeros(len(rows), bool)
    for stretch in [slice(0, len(rows))] if claims is None else claims.stretches():
        copies[stretch] = _may_be_alike(owners[stretch], cents[stretch])
    suspects = np.flatnonzero(copies)
    same, _ = group(ledger.table.grid.whole_rows(ledger.table.positions[rows[suspects]]))
    copies[suspects[same.first_rows()]] = False
    return copies


def _may_be_alike(owners: Indices, cents: Ints) -> Bools:
    hashed = (
        (hash_pairs(owners[part], cents[part]), np.arange(part.start, part.stop))
        for part in slices(len(cents))
    )
    alike = np.zeros(len(cents), bool)
    for later, leaders in likely_repeats(hashed, len(cents)):
        alike[later] = alike[leaders] = True
    return alike
