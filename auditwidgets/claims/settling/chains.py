"""Which payments stand, in chains of a payment and the rows that later undo or replace it.

Every chain is settled at once, with arrays, in four steps: voids and reversals cancel payments of
the same amount; the last replacement takes the place of earlier payments; a void that matched no
amount cancels what came before it; and a reversal that matched none is netted.
"""

from dataclasses import dataclass

import numpy as np

from auditwidgets.claims.columns.markers import has
from auditwidgets.claims.groups import Groups, group_by
from auditwidgets.claims.vocabulary.conventions import Meaning
from auditwidgets.core.arrays import Bools, Indices, Ints


@dataclass(frozen=True, eq=False)
class Events:
    """The rows of the chains, in the order of the file. Each array has one value for each row.

    `time` orders rows by version and date, and `depth` counts the steps from a row's claim back to
    the first one. `round` tells apart replacements that nothing else does. `inferred` marks chains
    that were linked by patient and date, which may hold several claims. `negative` marks rows that
    take money back: in a remittance, all the rows of a negative claim and no others.
    `services` has the keys by which a reversal finds its own line, the closest first.
    """

    chain: Indices
    claim: Indices
    line: Indices
    cents: Ints
    meanings: Indices
    time: Indices
    depth: Indices
    round: Indices
    inferred: Bools
    negative: Bools
    services: list[Indices]


class Chains:
    """Each result marks rows of the events.

    `cancelled` payments and the rows that cancel them, `replaced` payments, and `unmatched` voids
    and reversals are set aside. `netted` reversals stay, with the claim of the row in `target`.
    `contested` payments share a chain with another payment that nothing cancelled.
    """

    def __init__(self, events: Events, *, amounts_repeat: bool) -> None:
        self._events = e = events
        self._chains = group_by(e.chain)
        self._undoes = has(e.meanings, Meaning.VOID | Meaning.REVERSAL) | e.negative
        adds = has(e.meanings, Meaning.SUPPLEMENT)
        self._replaces = has(e.meanings, Meaning.REPLACEMENT) & ~self._undoes & ~adds
        self._voids = has(e.meanings, Meaning.VOID) & ~e.negative
        # A submission is the rows of one claim that arrived together.
        self._submissions = group_by(e.claim, e.time, e.round, self._undoes, self._replaces, adds)
        self._totals = self._submissions.spread_sum(e.cents)
        self._is_first_payment = ~self._undoes & ~self._replaces
        # At one time, a reversal is taken to come before the replacement that goes with it.
        self._order = self._ranks(self._replaces | self._voids)
        self._payments_first = self._ranks(~self._is_first_payment)
        first_claims = self._count(self._chains, group_by(e.claim), self._is_first_payment)
        self._is_one_claim = ~e.inferred | (first_claims <= 1)

        self.cancelled = np.zeros(len(e.cents), bool)
        self._match_amounts(amounts_repeat)
        others = self._count(self._chains, self._submissions, ~self._undoes & ~self.cancelled)
        self.contested = (others > 1) & ~self._undoes & ~self.cancelled
        self.replaced = self._find_replaced()
        self._void_the_rest()
        self.netted, self.target = self._net_the_rest()
        self.unmatched = self._undoes & ~self.cancelled & ~self.netted
        self.flipped = self.netted & (self._totals > 0)
        self.contested &= ~self.replaced
        self.unplaced = self._replaces & self.contested & ~self._is_one_claim

    def _ranks(self, comes_later: Bools) -> Ints:
        """Each row's place in time, from 1. Ties go by `comes_later`, and then by the file."""
        order = np.lexsort((comes_later, self._events.depth, self._events.time))
        ranks = np.empty(len(order), np.int64)
        ranks[order] = np.arange(1, len(order) + 1)
        return ranks

    @staticmethod
    def _count(scopes: Groups, kinds: Groups, marked: Bools) -> Ints:
        """For each row, how many of `kinds` have a marked row in its scope."""
        both = group_by(scopes.of, kinds.of)
        owners = scopes.of[both.first_rows()[both.any(marked)]]
        return np.bincount(owners, minlength=scopes.count)[scopes.of]

    def _match_amounts(self, amounts_repeat: bool) -> None:
        e, undoes, submissions = self._events, self._undoes, self._submissions
        # What comes before a chain's every payment undoes one that is not in the file.
        usable = ~undoes | (self._payments_first > self._earliest(self._chains, ~undoes))
        heads = submissions.first_rows()
        heads = heads[usable[heads]]
        whole = np.zeros(submissions.count, bool)
        for service in [*e.services, e.chain]:
            heads = heads[~whole[submissions.of[heads]]]
            services = submissions.spread_max(service)
            whole[submissions.of[heads]] = self._pair(heads, np.abs(self._totals), services)
            heads = heads[~(undoes & self._has_payment(service))[heads]]
        self.cancelled |= whole[submissions.of]
        taken = np.where(self._totals < 0, -e.cents, e.cents)
        # A reversal may have a line number of its own, but a void is of the line that it names.
        seeking = usable & (e.cents != 0)
        for service in [*e.services, e.chain]:
            for lines, among in ((e.line, seeking), (e.chain, seeking & ~self._voids)):
                rows = np.flatnonzero(among & ~self.cancelled)
                self.cancelled[rows] = self._pair(rows, taken, lines, service)
            # A reversal whose own line was paid another amount must not take some other line.
            seeking &= ~(undoes & self._has_payment(service))
        # Some systems mark the payment itself as reversed, beside the row that reverses it.
        rows = np.flatnonzero(undoes & ~self.cancelled & (e.cents != 0))
        self.cancelled[rows] = self._pair(rows, np.abs(e.cents), undoes=e.cents < 0)
        if amounts_repeat:
            position = np.arange(len(undoes))
            last_undoing = self._chains.spread_max(position * (self.cancelled & undoes))
            repeats = group_by(submissions.of, e.cents)
            self.cancelled |= repeats.any(self.cancelled)[repeats.of] & (position < last_undoing)

    def _has_payment(self, service: Indices) -> Bools:
        """Whether each row's chain has a payment for the same service."""
        same = group_by(self._events.chain, service)
        return same.any(~self._undoes)[same.of]

    def _earliest(self, scopes: Groups, marked: Bools) -> Ints:
        never = len(marked) + 1
        return -scopes.spread_max(-np.where(marked, self._payments_first, never))

    def _pair(self, rows: Ints, *keys: Indices, undoes: Bools | None = None) -> Bools:
        """Which of `rows` pair off, a payment with an undoing that has the same keys."""
        undoing, order = (self._undoes if undoes is None else undoes)[rows], self._order[rows]
        alike = group_by(self._events.chain[rows], *(key[rows] for key in keys))
        undoings, payments = alike.spread_sum(undoing), alike.spread_sum(~undoing)
        place, pairs = group_by(alike.of, undoing).places(order), np.minimum(undoings, payments)
        # An undoing that follows every payment is of the last one, and not of the first.
        is_late = alike.spread_max(order * undoing) > alike.spread_max(order * ~undoing)
        with_last = (place < pairs - 1) | (place == payments - 1)
        return np.where(is_late & ~undoing, with_last, place < pairs)

    def _find_replaced(self) -> Bools:
        e, submissions = self._events, self._submissions
        by_line = self._chains.any(self._replaces & has(e.meanings, Meaning.OF_LINE))
        scopes = group_by(e.chain, e.line * by_line[self._chains.of])
        order = submissions.spread_max(self._order)
        earlier = ~self._undoes & (order < scopes.spread_max(order * self._replaces))
        # Where each replacement came with its own reversal, whatever was not reversed still stands.
        undone = self._count(scopes, submissions, earlier & self.cancelled)
        is_implied = undone < self._count(scopes, submissions, self._replaces)
        replaced: Bools = earlier & ~self.cancelled & is_implied & self._is_one_claim
        return replaced

    def _void_the_rest(self) -> None:
        e = self._events
        unused = self._undoes & ~self._submissions.any(self.cancelled)[self._submissions.of]
        voids = unused & (self._voids | (self._totals == 0)) & self._is_one_claim
        of_claim = has(e.meanings, Meaning.OF_CLAIM) | (e.depth > 0) | e.inferred
        of_claim &= ~has(e.meanings, Meaning.OF_LINE)
        in_file_order = self._ranks(np.zeros(len(voids), bool))
        for scopes, order, marked in (
            (self._chains, self._payments_first, voids & of_claim),
            (group_by(e.chain, e.line), in_file_order, voids & ~of_claim),
        ):
            earlier = ~self._undoes & (order < scopes.spread_max(order * marked))
            hit = earlier & ~self.cancelled & ~self.replaced
            self.cancelled |= hit | (marked & scopes.any(hit)[scopes.of])

    def _net_the_rest(self) -> tuple[Bools, Ints]:
        e, chains = self._events, self._chains
        stands = ~self._undoes & ~self.cancelled & ~self.replaced & (e.cents > 0)
        left = self._undoes & ~self.cancelled & (self._totals != 0) & self._is_one_claim
        negative = left & (self._totals < 0)
        negative &= self._payments_first > self._earliest(chains, stands)
        # A positive row may be a payment that is marked as reversed, so more is asked of it.
        lines, position = group_by(e.chain, e.line), np.arange(len(left))
        positive = left & (self._totals > 0) & ~self._voids
        in_file_order = self._ranks(np.zeros(len(left), bool))
        before = stands & (in_file_order < lines.spread_max(in_file_order * positive))
        positive &= lines.spread_sum(e.cents * before) >= lines.spread_sum(e.cents * positive)
        return negative | positive, chains.spread_max(position * stands)
