"""The frame's rows before any tidying, with the copies and the reversals among them."""

import numpy as np

from auditwidgets.checking.judging import Flaw
from auditwidgets.claims import Claims
from auditwidgets.claims.groups import group
from auditwidgets.claims.ledger import Disposition
from auditwidgets.claims.settling.duplicates import find_copies
from auditwidgets.core.arrays import Bools, Texts
from auditwidgets.core.summary import counted, to_the_cent
from auditwidgets.tables.choices import listed
from auditwidgets.tables.texts import Subset

# The rows that an auditor who tidied nothing would have had.
_SERVED = (Disposition.FRAME, Disposition.ZERO, Disposition.NEGATIVE, Disposition.REPEAT)


def has_claim_rows(claims: Claims) -> bool:
    """Whether the units are claims, and one column says which claim a row belongs to."""
    return claims.reading.options["claim_id"] in claims.columns and claims.unit[0] == "claim"


class ServedRows:
    """Each array has an entry for each row. `owners` groups the rows by claim."""

    def __init__(self, claims: Claims) -> None:
        self._ledger, self._table = claims.contents.ledger, claims.contents.table
        self._rows = Subset(np.isin(self._ledger.dispositions, _SERVED))
        ids = self._rows.pick_cells(self._table.cells(claims.reading.options["claim_id"]))
        owners, names = group(ids)
        self.owners = owners
        self.ids = np.array(names.to_pylist(), object)[owners.of]
        self.cents = self._rows.pick(self._ledger.cents)
        self.copies = find_copies(self._ledger, self._rows, owners)
        if "line" not in claims.reading.roles.values():
            # Equal visits with no date are copies too. So a whole claim must repeat, and few may.
            whole = 2 * owners.sum(self.copies) >= owners.sizes()
            self.copies &= whole[owners.of] & (2 * whole.sum() < owners.count)
        # A negative row of a claim that was also paid is a reversal.
        self.reverses = (self.cents < 0) & owners.any(self.cents > 0)[owners.of]

    def marked(self, disposition: Disposition) -> Bools:
        return self._rows.pick(self._ledger.marked(disposition))

    def texts(self, column: str) -> Texts:
        return np.array(self._rows.pick_cells(self._table.cells(column)).to_pylist(), object)

    def describe(self, marked: Bools, noun: str) -> tuple[str, list[str]]:
        """Some rows in words, and the claims that they belong to."""
        whose = list(dict.fromkeys(self.ids[marked]))
        dollars = to_the_cent(abs(self.cents[marked].sum()) / 100)
        return f"{counted(int(marked.sum()), noun)} of {dollars} ({listed(whose)})", whose

    def repeats_among(self, used: Bools) -> list[Flaw]:
        found, whose = self.describe(self.copies & used, "repeated row")
        said = f"The frame has {found}, which a projection counts again."
        return [Flaw(said, whose)] if whose else []
