"""Rows that are exact copies of an earlier row."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from auditwidgets.claims.groups import Groups, group
from auditwidgets.claims.ledger import Ledger
from auditwidgets.core.arrays import Bools
from auditwidgets.tables.texts import Subset, flags

# The topic in `answers` for equal rows that no line number tells apart, and its two answers.
EQUAL_ROWS, SEPARATE, COPIES = "equal_rows", "separate", "copies"
_ROWS_AT_ONCE = 100_000


def find_copies(ledger: Ledger, rows: Subset, claims: Groups | None) -> Bools:
    """Which of `rows` copy an earlier one in every column. A bare list has no copies."""
    if len(ledger.table.columns) == 1:
        return np.zeros(len(rows), bool)
    # Only rows with the same claim and amount need to be compared in full.
    cents = rows.pick(ledger.cents)
    keys = cents if claims is None else claims.of.astype(np.int64) << 32 ^ cents
    ordered = np.sort(keys)
    copies = flags(pc.is_in(pa.array(keys), pa.array(ordered[1:][ordered[1:] == ordered[:-1]])))
    suspects = np.flatnonzero(copies)
    # Whole rows take much memory, so they are compared in parts. Rows of one key stay together.
    parts = len(suspects) // _ROWS_AT_ONCE + 1
    part_of = group(pa.array(keys[suspects]))[0].of % parts
    for part in range(parts):
        some = suspects[part_of == part]
        same, _ = group(ledger.table.whole_rows(rows[some]))
        copies[some[same.first_rows()]] = False
    return copies
