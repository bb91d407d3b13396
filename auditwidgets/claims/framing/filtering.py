"""Setting aside the rows that the filters leave out."""

import numpy as np

from auditwidgets.claims.asking.options import CHOICES
from auditwidgets.claims.asking.questions import Log
from auditwidgets.claims.framing.grouping import Grouping
from auditwidgets.claims.groups import Groups, group_by
from auditwidgets.claims.ledger import Disposition, Ledger
from auditwidgets.claims.loading.rows import Rows
from auditwidgets.claims.settling.services import service_keys
from auditwidgets.core.arrays import Bools, Ints
from auditwidgets.core.checks import AuditError
from auditwidgets.core.summary import counted
from auditwidgets.tables import NeedsChoice
from auditwidgets.tables.choices import quoted


def filtered(rows: Rows, grouping: Grouping, log: Log) -> Ledger:
    ledger, among, claims, filters = (
        rows.ledger,
        grouping.rows,
        grouping.claims,
        rows.layout.filters,
    )
    if not filters:
        return ledger
    follow = _Follower(rows, grouping, log)
    tests = [each.test(rows.layout.columns, log.notes) for each in filters]
    passes = [follow(among.pick(passed)) for passed, _ in tests]
    unread = [
        follow(among.pick(blank)) & ~passed
        for (_, blank), passed in zip(tests, passes, strict=True)
    ]
    # A missing value matters only in a row that no other filter leaves out.
    possible = np.all([passed | blank for passed, blank in zip(passes, unread, strict=True)], 0)
    live, sizes = np.ones(len(among), bool), claims.sizes()
    left = sizes.copy()

    def set_aside(marked: Bools, label: str) -> Ledger:
        gone, before = live & marked, np.count_nonzero(left)
        np.logical_xor(live, gone, out=live)
        np.subtract(left, np.bincount(claims.of[gone], minlength=claims.count), out=left)
        emptied = int(before - np.count_nonzero(left))
        return ledger.setting_aside(among.spread(gone, False), label, emptied)

    for each, passed, blank in zip(filters, passes, unread, strict=True):
        ledger = set_aside(~passed & ~blank, f'Outside the filter "{each.words()}"')
    for each, blank in zip(filters, unread, strict=True):
        if (blank := blank & possible & live).any():
            _ask_about_unreadable(rows, each.column, among[blank], log)
            if log.options.unreadable == "skip":
                ledger = set_aside(blank, f"No usable value in {each.column}")
    if not live.any():
        kept = " and ".join(each.words() for each in filters)
        raise AuditError(f"No row is left where {kept}. Change or remove a filter.")
    if split := int(((left > 0) & (left < sizes)).sum()):
        log.notes.append(f"The filters keep only some of the lines of {counted(split, 'claim')}.")
    return ledger


def _ask_about_unreadable(rows: Rows, column: str, which: Ints, log: Log) -> None:
    finding = (
        f"{quoted(column)} is blank or cannot be read in {rows.ledger.describe(which)}, so its "
        "filter cannot be applied there."
    )
    ask, given = "Should such rows be set aside, or kept?", log.options.unreadable
    if given is None:
        raise NeedsChoice(f"{finding} {ask}", "unreadable", list(CHOICES["unreadable"]))
    log.ask(finding, ask, "unreadable", given)


class _Follower:
    """Makes a reversal pass with the payment that it reverses, and a repeat with its claim."""

    def __init__(self, rows: Rows, grouping: Grouping, log: Log) -> None:
        claims, cents = grouping.claims, grouping.rows.pick(rows.ledger.cents)
        repeated = claims.any(grouping.rows.pick(rows.ledger.marked(Disposition.REPEAT)))
        reversed_ = claims.any(cents < 0) & (log.options.adjustments != "ignore")
        self._rows = np.flatnonzero((repeated | reversed_)[claims.of])
        owners, self._cents = claims.of[self._rows], cents[self._rows]
        self._claims: Groups = group_by(owners)
        self._repeats = repeated[owners]
        # The first reversal of an amount goes with the first payment of it, and so on.
        self._matches = [self._claims]
        for service in [owners, *reversed(service_keys(rows, grouping.rows[self._rows]))]:
            turn = group_by(owners, service, self._cents).places(self._rows)
            self._matches += [group_by(owners, service)]
            self._matches += [group_by(owners, service, np.abs(self._cents), turn)]
        if repeated.any():
            log.notes.append(
                "A claim whose amount repeats on its rows is kept whole if any of its rows passes."
            )

    def __call__(self, passed: Bools) -> Bools:
        own, paid = passed[self._rows], self._cents > 0

        def with_payments(groups: Groups, otherwise: Bools) -> Bools:
            return np.where(
                groups.any(paid)[groups.of], groups.any(own & paid)[groups.of], otherwise
            )

        of_claim = with_payments(self._claims, own)
        closest = own
        for match in self._matches:  # from the loosest to the closest
            closest = with_payments(match, closest)
        followed = np.where(self._cents < 0, closest, own)
        passed = passed.copy()
        passed[self._rows] = np.where(self._repeats, of_claim, followed)
        return passed
