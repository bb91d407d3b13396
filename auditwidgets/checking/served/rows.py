"""The frame's rows before any tidying, with the copies and the reversals among them."""

from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from auditwidgets.checking.judging import Flaw
from auditwidgets.checking.served.frame import ServedFrame
from auditwidgets.claims import Claims
from auditwidgets.claims.asking.options import Options
from auditwidgets.claims.asking.questions import Log
from auditwidgets.claims.groups import group, group_by
from auditwidgets.claims.ledger import Disposition
from auditwidgets.claims.settling.duplicates import COPIES, EQUAL_ROWS, SEPARATE, find_copies
from auditwidgets.core.arrays import Bools, Texts
from auditwidgets.core.summary import counted, to_the_cent
from auditwidgets.tables import Doubt
from auditwidgets.tables.cells import unpadded_ids
from auditwidgets.tables.choices import listed
from auditwidgets.tables.texts import Cells, Subset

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
        ids = self._cells(claims.reading.options["claim_id"])
        owners, names = group(ids)
        self.owners = owners
        self.ids = np.array(names.to_pylist(), object)[owners.of]
        self.cents = self._rows.pick(self._ledger.cents)
        alike = self._look_alike(ids)
        exact = alike & find_copies(self._ledger, self._rows, owners)
        self.are_surely_copies = self._are_plain(exact) or not alike.any()
        self.copies = exact if self.are_surely_copies else alike
        # A negative row of a claim that was also paid is a reversal.
        self.reverses = (self.cents < 0) & owners.any(self.cents > 0)[owners.of]

    def _look_alike(self, ids: Cells) -> Bools:
        """The rows that repeat an earlier one in every column whose meaning is known.

        An id may be in another case, or without its zeros. A reversal accounts for one repeat.
        """
        alike = group_by(group(pc.utf8_lower(unpadded_ids(ids)))[0].of, np.abs(self.cents))
        suspects = np.flatnonzero(alike.sizes()[alike.of] > 1)
        copies, options = np.zeros(len(ids), bool), self._reading.options
        if not len(suspects):
            return copies
        known = {name for name, role in self._reading.roles.items() if role != "carried"}
        others = known - {options["claim_id"], options["amount"]}
        columns = (group(self._cells(name))[0] for name in others)
        # A column that never repeats may only number the rows.
        details = [values.of[suspects] for values in columns if values.count < len(ids)]
        same_sign = group_by(alike.of, self.cents < 0)
        opposite = alike.sizes()[alike.of] - same_sign.sizes()[same_sign.of]
        same = group_by(same_sign.of[suspects], *details)
        copies[suspects] = same.places(suspects) > opposite[suspects]
        return copies

    def _are_plain(self, exact: Bools) -> bool:
        """Whether exact copies repeat their line numbers too, or are the whole of a few claims."""
        whole = 2 * self.owners.sum(exact) >= self.owners.sizes()
        are_few_claims = whole[self.owners.of[exact]].all() and 2 * whole.sum() < len(whole)
        return bool(exact.any() and ("line" in self._reading.roles.values() or are_few_claims))

    def _cells(self, column: str) -> Cells:
        return self._rows.pick_cells(self._table.cells(column))

    def marked(self, disposition: Disposition) -> Bools:
        return self._rows.pick(self._ledger.marked(disposition))

    def texts(self, column: str) -> Texts:
        return np.array(self._cells(column).to_pylist(), object)

    def describe(self, marked: Bools, noun: str) -> tuple[str, list[str]]:
        """Some rows in words, and the claims that they belong to."""
        whose = list(dict.fromkeys(self.ids[marked]))
        dollars = to_the_cent(abs(self.cents[marked].sum()) / 100)
        return f"{counted(int(marked.sum()), noun)} of {dollars} ({listed(whose)})", whose

    def judged(self, frame: ServedFrame, used: Bools) -> ServedFrame:
        """A frame that counts copies has a flaw, or a question if that would be a guess."""
        found, whose = self.describe(self.copies & used, "repeated row")
        if not whose:
            return frame
        log = Log(Options(answers=self._reading.options.get("answers")))
        doubt = Doubt(
            EQUAL_ROWS,
            f"The frame has {found}. Each has the claim and the amount of an earlier row, and no "
            "line number, date or code sets it apart.",
            "Are they separate services that were each paid, or were they loaded twice?",
            {SEPARATE: "They are separate services", COPIES: "They were loaded twice"},
        )
        if self.are_surely_copies or log.doubt(doubt) == COPIES:
            flaw = Flaw(f"The frame has {found}, which a projection counts again.", whose)
            return replace(frame, flaws=[flaw, *frame.flaws])
        if log.questions:
            return replace(frame, questions=log.questions)
        return replace(frame, reservations=[f"You answered that {found} are separate services."])
