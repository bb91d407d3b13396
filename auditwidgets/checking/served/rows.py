"""The frame's rows before any tidying, with the copies and the reversals among them."""

from functools import cached_property

import numpy as np
import pyarrow.compute as pc

from auditwidgets.checking.judging import Flaw
from auditwidgets.claims import Claims
from auditwidgets.claims.asking.options import Options
from auditwidgets.claims.asking.questions import Log
from auditwidgets.claims.groups import group, group_by
from auditwidgets.claims.ledger import Disposition
from auditwidgets.claims.settling.duplicates import COPIES, EQUAL_ROWS, SEPARATE
from auditwidgets.core.arrays import Bools, Texts
from auditwidgets.core.summary import counted, to_the_cent
from auditwidgets.tables import Doubt
from auditwidgets.tables.cells import unpadded_ids
from auditwidgets.tables.choices import listed
from auditwidgets.tables.texts import Cells, Subset, matches

# The rows that an auditor who tidied nothing would have had.
_SERVED = (Disposition.FRAME, Disposition.ZERO, Disposition.NEGATIVE, Disposition.REPEAT)


def has_claim_rows(claims: Claims) -> bool:
    """Whether the units are claims, and one column says which claim a row belongs to."""
    return claims.reading.options["claim_id"] in claims.columns and claims.unit[0] == "claim"


class ServedRows:
    """Each array has an entry for each row. `owners` groups the rows by claim.

    `copies` equal an earlier row. Unless they `are_surely_copies`, they may be equal services.
    """

    def __init__(self, claims: Claims) -> None:
        self._ledger, self._table = claims.contents.ledger, claims.contents.table
        self._rows = Subset(np.isin(self._ledger.dispositions, _SERVED))
        self._reading = claims.reading
        ids = self._rows.pick_cells(self._table.cells(claims.reading.options["claim_id"]))
        owners, names = group(ids)
        self.owners = owners
        self.ids = np.array(names.to_pylist(), object)[owners.of]
        self.cents = self._rows.pick(self._ledger.cents)
        self.copies = self._find_copies(ids)
        # A negative row of a claim that was also paid is a reversal.
        self.reverses = (self.cents < 0) & owners.any(self.cents > 0)[owners.of]

    def _find_copies(self, ids: Cells) -> Bools:
        """A copy may have another row number, and an id in another case or without its zeros."""
        alike = group_by(group(pc.utf8_lower(unpadded_ids(ids)))[0].of, self.cents)
        suspects = np.flatnonzero(alike.sizes()[alike.of] > 1)
        copies, details = np.zeros(len(ids), bool), [alike.of[suspects]]
        names = [name for name in self._table.columns if name != self._reading.options["claim_id"]]
        if len(suspects):
            self._table.load(names)
            columns = (self._table.cells(name) for name in names if not self._numbers_rows(name))
            details += [group(cells.take(self._rows[suspects]))[0].of for cells in columns]
            copies[suspects] = group_by(*details).places(suspects) > 0
        return copies

    def _numbers_rows(self, column: str) -> bool:
        cells = self._table.cells(column)
        if not matches(cells, r"^[0-9]{1,9}$").all():
            return False
        return bool((np.diff(np.sort(cells.cast("int64").to_numpy())) == 1).all())

    @cached_property
    def are_surely_copies(self) -> bool:
        """Whether they repeat their line numbers too, or else are the whole of a few claims."""
        owners, roles = self.owners, self._reading.roles
        if self.copies[owners.first_rows()].any():
            return False
        if any(role == "line" and not self._numbers_rows(name) for name, role in roles.items()):
            return True
        whole = 2 * owners.sum(self.copies) >= owners.sizes()
        return bool(whole[owners.of[self.copies]].all() and 2 * whole.sum() < owners.count)

    def marked(self, disposition: Disposition) -> Bools:
        return self._rows.pick(self._ledger.marked(disposition))

    def texts(self, column: str) -> Texts:
        return np.array(self._rows.pick_cells(self._table.cells(column)).to_pylist(), object)

    def describe(self, marked: Bools, noun: str) -> tuple[str, list[str]]:
        """Some rows in words, and the claims that they belong to."""
        whose = list(dict.fromkeys(self.ids[marked]))
        dollars = to_the_cent(abs(self.cents[marked].sum()) / 100)
        return f"{counted(int(marked.sum()), noun)} of {dollars} ({listed(whose)})", whose

    def repeats_among(self, used: Bools) -> tuple[list[Flaw], Log]:
        """The flaw of a frame that counts copies. The log has the question, if that is a guess."""
        found, whose = self.describe(self.copies & used, "repeated row")
        log = Log(Options(answers=self._reading.options.get("answers")))
        doubt = Doubt(
            EQUAL_ROWS,
            f"The frame has {found}. Each has the claim, amount and details of an earlier row.",
            "Are they separate services that were each paid, or were they loaded twice?",
            {SEPARATE: "They are separate services", COPIES: "They were loaded twice"},
        )
        if whose and (self.are_surely_copies or log.doubt(doubt) == COPIES):
            return [Flaw(f"The frame has {found}, which a projection counts again.", whose)], log
        return [], log
