"""Ids that are missing, or that a spreadsheet has destroyed."""

from dataclasses import dataclass

import numpy as np
import pyarrow.compute as pc

from auditwidgets.claims.asking.questions import Log
from auditwidgets.claims.groups import Groups
from auditwidgets.claims.ledger import Ledger
from auditwidgets.core.arrays import Bools, Indices, Ints
from auditwidgets.core.checks import AuditError
from auditwidgets.tables.cells import long_id_doubt
from auditwidgets.tables.choices import quoted
from auditwidgets.tables.texts import (
    Cells,
    Subset,
    encode,
    end_to_end,
    is_empty,
    matches,
)

_SCIENTIFIC = r"\d(?:[.,]\d+)?[Ee]\+\d+|\d[.,]\d+[Ee]\d+"
_ERROR = r"#{3,}|#(?:N/A|(?:REF|VALUE|NUM|NULL|DIV/0)!|NAME\?)"
_MONTH = "(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)"
_DATE = rf"\d\d?-{_MONTH}|{_MONTH}-\d\d|\d{{4}}-[01]\d-[0-3]\d|\d\d?/\d\d?/\d{{4}}"
_CURE = "Export the file again with this column as text, and do not save it from a spreadsheet."


@dataclass(frozen=True, eq=False)
class Ids:
    """A column of ids: the group of every row of the table, and each group's text."""

    groups: Groups
    texts: Cells

    def following(self, followers: Ints, leaders: Ints) -> "Ids":
        """The same, but with each of `followers` given the id of its leader."""
        if not len(followers):
            return self
        numbers = self.groups.of.copy()
        numbers[followers] = numbers[leaders]
        return Ids(*self._renumbered(numbers))

    def parted(self, rows: Ints, labels: Cells) -> "Ids":
        """The same, but with a label in brackets after the id of each of these rows."""
        names = pc.binary_join_element_wise(
            self.texts.take(self.groups.of[rows]), " (", labels, ")", ""
        )
        merged, texts = encode(end_to_end([self.texts, names]))
        numbers = self.groups.of.copy()
        numbers[rows] = merged[len(self.texts) :]
        return Ids(*Ids(Groups(numbers, len(texts)), texts)._renumbered(numbers))

    def among(self, rows: Subset) -> tuple[Groups, Cells]:
        if len(rows) == len(self.groups.of):
            return self.groups, self.texts
        return self._renumbered(rows.pick(self.groups.of))

    def _renumbered(self, numbers: Indices) -> tuple[Groups, Cells]:
        """Number the groups that are left in order of first appearance, which needs no hashing."""
        position = np.arange(len(numbers), dtype=np.int32)
        first = np.full(self.groups.count, len(numbers), np.int32)
        np.minimum.at(first, numbers, position)
        old = numbers[first[numbers] == position]
        first[old] = position[: len(old)]
        return Groups(first[numbers], len(old)), self.texts.take(old)


def damaged_ids(ids: Cells) -> Bools:
    return matches(ids, f"^(?:{_SCIENTIFIC}|{_ERROR})$", "+.,#")


def group_ids(
    ledger: Ledger, column: str, ids: Ids, rows: Subset, log: Log
) -> tuple[Groups, Cells]:
    """Group these rows by a column of ids, and refuse any id that is blank or damaged."""
    groups, distinct = ids.among(rows)

    def describe(row: int) -> str:
        if column in ledger.table.columns:
            return ledger.table.describe(column, row)
        text = ids.texts[ids.groups.of[row]].as_py()
        content = f"holds {quoted(text)}" if text else "is blank or cannot be read"
        return f"In {ledger.name_rows(np.array([row]))}, one of {column} {content}"

    def refuse(marked: Bools, why: str) -> None:
        if marked.any():
            row = rows[groups.first_rows()[marked][:1]][0]
            raise AuditError(f"{describe(int(row))}{why}")

    refuse(is_empty(distinct), ". Give every row its id, or read the file with no id column.")
    lost = ", an id that a spreadsheet has"
    refuse(
        matches(distinct, f"^(?:{_SCIENTIFIC})$", "+.,"),
        f", an id that a spreadsheet or a numeric type has rounded. {_CURE}",
    )
    refuse(matches(distinct, f"^(?:{_ERROR})$", "#"), f"{lost} destroyed. {_CURE}")
    dates = matches(distinct, f"^(?:{_DATE})$", "-/")
    refuse(dates & (dates.mean() < 0.5), f"{lost} turned into a date. {_CURE}")
    if doubt := long_id_doubt(column, distinct):
        if doubt.chosen(log.options.answers) is None:
            raise log.question(doubt).refusal()
        log.doubt(doubt)
    return groups, distinct
