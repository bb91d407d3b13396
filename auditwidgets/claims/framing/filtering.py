"""Setting aside the rows that the filters leave out."""

import numpy as np

from auditwidgets.claims.asking.options import CHOICES
from auditwidgets.claims.framing.grouping import Grouping
from auditwidgets.claims.groups import Groups, group_by
from auditwidgets.claims.ledger import Disposition
from auditwidgets.claims.loading.rows import Rows
from auditwidgets.core.arrays import Bools, Ints
from auditwidgets.core.checks import AuditError
from auditwidgets.core.summary import counted
from auditwidgets.tables import NeedsChoice
from auditwidgets.tables.choices import quoted


def apply_filters(rows: Rows, grouping: Grouping) -> None:
    ledger, among, claims = rows.ledger, grouping.rows, grouping.claims
    follow = _Follower(rows, grouping)
    tests = [each.test(rows.columns, ledger.notes) for each in rows.filters]
    passes = [follow(among.pick(passed)) for passed, _ in tests]
    unread = [
        follow(among.pick(blank)) & ~passed
        for (_, blank), passed in zip(tests, passes, strict=True)
    ]
    # A missing value matters only in a row that no other filter leaves out.
    possible = np.all([passed | blank for passed, blank in zip(passes, unread, strict=True)], 0)
    live, sizes = np.ones(len(among), bool), claims.sizes()
    left = sizes.copy()

    def set_aside(marked: Bools, label: str) -> None:
        gone, before = live & marked, np.count_nonzero(left)
        np.logical_xor(live, gone, out=live)
        np.subtract(left, np.bincount(claims.of[gone], minlength=claims.count), out=left)
        ledger.set_aside(among.spread(gone, False), label, int(before - np.count_nonzero(left)))

    for each, passed, blank in zip(rows.filters, passes, unread, strict=True):
        set_aside(~passed & ~blank, f'Outside the filter "{each.words()}"')
    for each, blank in zip(rows.filters, unread, strict=True):
        if (blank := blank & possible & live).any():
            _ask_about_unreadable(rows, each.column, among[blank])
            if rows.options.unreadable == "skip":
                set_aside(blank, f"No usable value in {each.column}")
    if not live.any():
        kept = " and ".join(each.words() for each in rows.filters)
        raise AuditError(f"No row is left where {kept}. Change or remove a filter.")
    if split := int(((left > 0) & (left < sizes)).sum()):
        ledger.notes.append(
            f"The filters keep only some of the lines of {counted(split, 'claim')}."
        )


def _ask_about_unreadable(rows: Rows, column: str, which: Ints) -> None:
    finding = (
        f"{quoted(column)} is blank or cannot be read in {rows.ledger.describe(which)}, so its "
        "filter cannot be applied there."
    )
    ask, given = "Should such rows be set aside, or kept?", rows.options.unreadable
    if given is None:
        raise NeedsChoice(f"{finding} {ask}", "unreadable", list(CHOICES["unreadable"]))
    rows.inquiry.ask(finding, ask, "unreadable", given)


class _Follower:
    """Makes a reversal pass with the payment that it reverses, and a repeat with its claim."""

    def __init__(self, rows: Rows, grouping: Grouping) -> None:
        claims, cents = grouping.claims, grouping.rows.pick(rows.ledger.cents)
        repeated = claims.any(grouping.rows.pick(rows.ledger.marked(Disposition.REPEAT)))
        reversed_ = claims.any(cents < 0) & (rows.options.adjustments != "ignore")
        self._rows = np.flatnonzero((repeated | reversed_)[claims.of])
        owners, self._cents = claims.of[self._rows], cents[self._rows]
        self._claims: Groups = group_by(owners)
        self._repeats = repeated[owners]
        # The first reversal of an amount goes with the first payment of it, and so on.
        size = np.abs(self._cents)
        self._pairs = group_by(owners, size, group_by(owners, self._cents).places(self._rows))
        if repeated.any():
            rows.ledger.notes.append(
                "A claim whose amount repeats on its rows is kept whole if any of its rows passes."
            )

    def __call__(self, passed: Bools) -> Bools:
        own, paid = passed[self._rows], self._cents > 0

        def with_payments(groups: Groups, otherwise: Bools) -> Bools:
            return np.where(
                groups.any(paid)[groups.of], groups.any(own & paid)[groups.of], otherwise
            )

        of_claim = with_payments(self._claims, own)
        followed = np.where(self._cents < 0, with_payments(self._pairs, of_claim), own)
        passed = passed.copy()
        passed[self._rows] = np.where(self._repeats, of_claim, followed)
        return passed
