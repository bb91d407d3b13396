"""Claims whose payments net to zero or less, set aside."""

from dataclasses import replace

import numpy as np

from auditwidgets.claims.asking.questions import Log
from auditwidgets.claims.framing.grouping import Grouping
from auditwidgets.claims.ledger import Disposition, Ledger
from auditwidgets.claims.remittances import Remittance
from auditwidgets.core.checks import AuditError
from auditwidgets.core.summary import counted


def net_claims(ledger: Ledger, grouping: Grouping, log: Log) -> Ledger:
    """Mark the rows of the claims whose net payment keeps them out of the frame."""
    rows, claims, keep_zero = grouping.rows, grouping.claims, log.options.keep_zero
    counted_rows = rows.pick(ledger.kept)
    cents = rows.pick(ledger.cents)
    net = claims.sum(cents if counted_rows.all() else cents * counted_rows)
    if not (net > 0).any():
        if all(isinstance(part, Remittance) for part, _ in ledger.table.parts):
            raise AuditError("The remittance pays no claim more than zero, so there is no frame.")
        raise AuditError(
            "No claim was paid more than zero. Check that the right column was chosen, and that "
            "payments are not written as negative amounts."
        )
    unpaid = np.flatnonzero((net <= 0)[claims.of] & counted_rows)
    if_zero = Disposition.FRAME if keep_zero else Disposition.ZERO
    why = np.where(net[claims.of[unpaid]] < 0, Disposition.NEGATIVE, if_zero)
    ledger = ledger.marking(rows[unpaid], why)
    zero, negative = int(((net == 0) & claims.any(counted_rows)).sum()), int((net < 0).sum())
    if zero:
        outcome = "Kept in the frame, as chosen" if keep_zero else "Set aside"
        log.notes.append(f"{outcome}: {counted(zero, 'zero-paid claim')}.")
    if negative:
        log.notes.append(
            f"Set aside: {counted(negative, 'claim')} with a net payment below zero "
            f"({ledger.name_rows(ledger.marked(Disposition.NEGATIVE))})."
        )
    counts = {**ledger.claims, Disposition.ZERO: zero, Disposition.NEGATIVE: negative}
    return replace(ledger, claims=counts)
