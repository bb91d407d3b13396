"""Rows that are exact copies of an earlier row."""

import numpy as np
import pyarrow as pa

from auditwidgets.core.arrays import Bools, Ints
from auditwidgets.files.claims.ids import Groups, group
from auditwidgets.files.claims.ledger import Ledger


def pairs(first: Ints, second: Ints) -> Groups:
    """Group by two keys at once. The first is a group's number."""
    second_groups, _ = group(pa.array(second))
    return group(pa.array(first * second_groups.count + second_groups.of))[0]


def find_copies(ledger: Ledger, rows: Ints, claims: Groups | None) -> Bools:
    """Which of `rows` copy an earlier one in every column. In a bare list, none counts."""
    copies = np.zeros(len(rows), bool)
    if len(ledger.table.columns) == 1:
        return copies
    # Only rows alike in claim and amount need be compared whole. A clash of keys only adds some.
    keys = ledger.cents[rows] if claims is None else (claims.of << 32) + ledger.cents[rows]
    order = np.argsort(keys, kind="stable")
    alike = np.flatnonzero(np.diff(keys[order]) == 0)
    copies[order[alike]] = copies[order[alike + 1]] = True
    suspects = np.flatnonzero(copies)
    same, _ = group(ledger.table.grid.whole_rows(ledger.table.positions[rows[suspects]]))
    copies[suspects[same.first_rows]] = False
    return copies
