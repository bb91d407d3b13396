"""Ids: refusing the lost ones, and gathering rows that share one."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow.compute as pc

from auditwidgets.core.arrays import Bools, Ints
from auditwidgets.core.checks import AuditError
from auditwidgets.files.claims.ledger import Ledger
from auditwidgets.files.tables.texts import Cells, encode, flags, is_empty, matches

_SCIENTIFIC = r"\d(?:[.,]\d+)?[Ee]\+\d+|\d[.,]\d+[Ee]\d+"
_ERROR = r"#{3,}|#(?:N/A|(?:REF|VALUE|NUM|NULL|DIV/0)!|NAME\?)"
_MONTH = "(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)"
_DATE = rf"\d\d?-{_MONTH}|{_MONTH}-\d\d|\d{{4}}-[01]\d-[0-3]\d|\d\d?/\d\d?/\d{{4}}"
_PLACEHOLDER = r"(?i:null|n/?a|nan|none|unknown|0+|-)"
# A spreadsheet keeps 15 digits and turns the rest to zeros.
_ZEROED = r"[1-9]\d{14}0+"
_CURE = "Export the file again with this column as text, and do not save it from a spreadsheet."


@dataclass(frozen=True, eq=False)
class Groups:
    """`of` numbers each row's group in order of first appearance."""

    of: Ints
    count: int

    @cached_property
    def sizes(self) -> Ints:
        return np.bincount(self.of, minlength=self.count)

    @cached_property
    def first_rows(self) -> Ints:
        return np.flatnonzero(np.diff(np.maximum.accumulate(self.of), prepend=-1))

    def sum(self, values: Ints) -> Ints:
        sums = np.zeros(self.count, np.int64)
        np.add.at(sums, self.of, values)
        return sums

    def any(self, marked: Bools) -> Bools:
        found = np.zeros(self.count, bool)
        found[self.of[marked]] = True
        return found


def group(keys: Cells) -> tuple[Groups, Cells]:
    """The groups of equal keys, and each group's key."""
    changes = np.ones(len(keys), bool)
    changes[1:] = flags(pc.not_equal(keys[1:], keys[:-1]))
    # A claim's lines are usually together, so only the first of each run need be looked up.
    places, distinct = encode(keys.filter(changes))
    return Groups(places[np.cumsum(changes) - 1], len(distinct)), distinct


def group_ids(ledger: Ledger, column: str, ids: Cells, rows: Ints) -> tuple[Groups, Cells]:
    """Group these rows by a column of ids, all of which must have survived."""
    groups, distinct = group(ids if len(rows) == len(ids) else ids.take(rows))

    def refuse(marked: Bools, why: str) -> None:
        if marked.any():
            row = rows[groups.first_rows[marked.argmax()]]
            raise AuditError(f"{ledger.table.describe(column, int(row))}{why}")

    refuse(is_empty(distinct), ". Give every row its id, or read the file with no id column.")
    if not matches(
        distinct, f"^(?:{_SCIENTIFIC}|{_ERROR}|{_DATE}|{_PLACEHOLDER}|{_ZEROED})$"
    ).any():
        return groups, distinct
    lost = ", an id that a spreadsheet has"
    refuse(matches(distinct, f"^(?:{_SCIENTIFIC})$"), f"{lost} rounded. {_CURE}")
    refuse(matches(distinct, f"^(?:{_ERROR})$"), f"{lost} destroyed. {_CURE}")
    dates = matches(distinct, f"^(?:{_DATE})$")
    refuse(dates & ~dates.all(), f"{lost} turned into a date. {_CURE}")
    zeroed, long = matches(distinct, f"^{_ZEROED}$"), matches(distinct, r"^[1-9]\d{15,}$")
    zeros = pc.binary_length(distinct).to_numpy()[zeroed] - 15
    if np.array_equal(zeroed, long) and zeros.sum() >= 4:
        refuse(zeroed, f"{lost} cut to 15 digits, like every long id here. {_CURE}")
    merged = matches(distinct, f"^{_PLACEHOLDER}$") & (groups.sizes > 1)
    if merged.any():
        sharing = rows[groups.of == merged.argmax()]
        ledger.notes.append(
            f"{ledger.table.describe(column, int(sharing[0]))}, which may stand for a missing id. "
            f"The {len(sharing):,} rows that have it were read as one claim."
        )
    return groups, distinct
