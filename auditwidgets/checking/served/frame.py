"""One frame that an audit may have sampled from, with what is wrong with it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from auditwidgets.checking.judging import Flaw
from auditwidgets.claims import Question
from auditwidgets.claims.groups import group
from auditwidgets.core.arrays import Floats, Ints, Texts, sum_money
from auditwidgets.core.frame.population import Population
from auditwidgets.tables.cells import find_ids
from auditwidgets.tables.texts import as_cells


@dataclass(frozen=True, eq=False)
class ServedFrame:
    """The sampling units in the file's order. `claims` is what `read_claims` made of the file.

    `flaws` come from the rows that were counted, and `tidying` says what became of the others.
    It `is_verified` if a workbook's record bears it out. `unsettled` says why the file cannot show
    what was finally paid. `reservations` qualify a verdict that rests on this frame.
    """

    ids: Texts
    amounts: Floats
    categories: Texts | None
    by: str | None
    claims: Population
    flaws: Sequence[Flaw] = ()
    tidying: Sequence[str] = ()
    questions: Sequence[Question] = ()
    is_verified: bool = False
    unsettled: str = ""
    reservations: Sequence[str] = ()

    @property
    def size(self) -> int:
        return len(self.ids)

    @cached_property
    def total(self) -> float:
        return sum_money(self.amounts)

    @cached_property
    def _firsts(self) -> Ints:
        return group(as_cells(self.ids.tolist()))[0].first_rows().astype(np.int64)

    def find(self, ids: list[str]) -> Ints:
        """Each id's first place, or −1."""
        places = find_ids(as_cells(ids), as_cells(self.ids[self._firsts].tolist()))
        return np.where(places < 0, -1, self._firsts[places])
