"""Settling each claim to what was finally paid."""

from dataclasses import dataclass, field

import numpy as np
import pyarrow.compute as pc

from auditwidgets.claims.asking.questions import Log
from auditwidgets.claims.columns.markers import Code, has
from auditwidgets.claims.groups import Groups, group_by
from auditwidgets.claims.ledger import Disposition
from auditwidgets.claims.loading.rows import Rows
from auditwidgets.claims.settling import claim_totals, originals
from auditwidgets.claims.settling.chains import Chains, Events
from auditwidgets.claims.settling.duplicates import EQUAL_ROWS, SEPARATE, find_copies
from auditwidgets.claims.settling.services import service_keys
from auditwidgets.claims.vocabulary import names as vocabulary
from auditwidgets.claims.vocabulary.conventions import Meaning
from auditwidgets.core.arrays import Bools, Indices, Ints
from auditwidgets.core.summary import counted
from auditwidgets.tables import Doubt
from auditwidgets.tables.cells import unpadded_ids
from auditwidgets.tables.choices import quoted
from auditwidgets.tables.dates import NO_DATE, read_dates
from auditwidgets.tables.texts import Subset, encode, is_empty, matches

_UNDOES = Meaning.VOID | Meaning.REVERSAL


def _no_rows() -> Ints:
    return np.empty(0, np.int64)


@dataclass(eq=False)
class Settlement:
    """What applying the adjustments does. `columns` are the ones that it went by.

    Each of `followers` is a partial reversal, to be netted against the row in `leaders`. Those in
    `flipped` were written as positive amounts. `unknown` codes were taken to be payments, and
    `unsure` ones to be replacements.
    """

    dispositions: Indices
    columns: list[str]
    unknown: list[Code]
    unsure: list[Code] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    followers: Ints = field(default_factory=_no_rows)
    leaders: Ints = field(default_factory=_no_rows)
    flipped: Ints = field(default_factory=_no_rows)

    @property
    def moved(self) -> Bools:
        moved: Bools = self.dispositions != Disposition.FRAME
        moved[self.followers] = True
        return moved


def settle(rows: Rows, log: Log) -> Settlement:
    """Work out the settlement. What it asks goes in the log."""
    return _Settler(rows, log).settlement


def _line_ranks(rows: Rows) -> Indices:
    """A number for each line number, in their order, and 0 for a blank."""
    if not (column := rows.layout.fields.line):
        return rows.numbered("")
    places, distinct = encode(rows.table.cells(column))
    ranks = pc.rank(pc.utf8_lpad(unpadded_ids(distinct), 20, "0"), tiebreaker="dense").to_numpy()
    numbers: Indices = np.where(is_empty(distinct), 0, ranks.astype(np.int32) + 1)[places]
    return numbers


class _Settler:
    def __init__(self, rows: Rows, log: Log) -> None:
        self._rows, self._table, self._names = rows, rows.table, rows.layout.fields
        self._layout, self._log, marks = rows.layout, log, rows.marks
        self._cents, self._live = rows.ledger.cents, rows.ledger.kept
        self._meanings, self._unsure = marks.meanings.copy(), marks.unsure
        self.settlement = Settlement(np.zeros(len(self._cents), np.int8), list(marks.columns), [])
        self._claims, self._lines = rows.claim_numbers(), _line_ranks(rows)
        self._segments, self._negative = rows.opened.claim_segments(), self._cents < 0
        self._go_by_claim_payments()
        self._move(self._has(Meaning.NO_CLAIM), Disposition.NO_CLAIM)
        self._drop_overlaps(marks.unknown)
        self._drop_joined_repeats()
        self._drop_claim_totals()
        self._settle_chains()
        self._drop_unpaid()
        self._cancel_unlinked()
        self._drop_repeated_lines()
        self._drop_copies()
        paid = self._live & (self._cents != 0)
        self.settlement.unknown = [
            Code(code.column, code.text, code.rows & paid)
            for code in marks.unknown
            if (code.rows & paid).any()
        ]

    @property
    def _has_loads(self) -> bool:
        return self._rows.opened.files is not None or bool(self._names.load)

    def _has(self, meaning: Meaning) -> Bools:
        return has(self._meanings, meaning) & self._live

    def _move(self, rows: Indices | Bools, why: Disposition, column: str = "") -> None:
        self.settlement.dispositions[rows], self._live[rows] = why, False
        self._credit(column, bool(rows.any() if rows.dtype == bool else len(rows)))

    def _credit(self, column: str, mattered: bool) -> None:
        if mattered and column and column not in self.settlement.columns:
            self.settlement.columns.append(column)

    def _days(self, column: str, rows: Ints) -> list[Ints]:
        """These rows' dates, in each order of day and month that the column allows."""
        if not column:
            return [np.zeros(len(rows), np.int64)]
        cells = self._table.cells(column).take(rows)
        # The other rows are read only if they may be needed to show the order.
        if matches(cells, r"^(?:\d{4}-|$)").all():
            return [read_dates(cells).month_first]
        dates = self._layout.columns.dates(column)
        return [dates.month_first[rows], dates.day_first[rows]][: 2 if dates.example else 1]

    def _details(self, rows: Ints) -> list[Indices]:
        """What two rows of a claim must share to be the same line, of what every file has."""
        names = self._names
        shared = [
            name
            for name in (names.patient, names.service_date, self._layout.code_column, names.revenue)
            if all(name in part.columns for part, _ in self._table.parts)
        ]
        return [
            self._days(name, rows)[0]
            if name == names.service_date
            else self._rows.numbered(name, rows)
            for name in shared
        ]

    def _go_by_claim_payments(self) -> None:
        """In a remittance the claim's payment is what moved, whatever its lines or status say."""
        rows = np.flatnonzero(self._segments)
        if not len(rows):
            return
        payments = group_by(self._segments[rows]).spread_sum(self._cents[rows])
        self._negative[rows] = payments < 0
        self._cents = self._cents.copy()
        self._cents[rows[payments == 0]] = 0
        # Only money that moved undoes a payment: X12 RFIs 1423 and 2442.
        self._meanings[rows[payments >= 0]] &= ~(_UNDOES | Meaning.REPLACEMENT).value
        paid = rows[self._has(Meaning.DENIED)[rows] & (payments > 0)]
        if len(paid) and not self._layout.codes:
            self._meanings[paid] &= ~Meaning.DENIED.value
            self.settlement.notes.append(
                f"A claim that the remittance marks as not paid has a payment (CLP04), which was "
                f"counted, in {self._table.name_rows(paid)}."
            )

    def _drop_overlaps(self, unknown: list[Code]) -> None:
        """The same row, given again by a later file or load."""
        if not self._has_loads:
            return
        names, files = self._names, self._rows.opened.files
        loads = group_by(self._rows.numbered(names.load), *([] if files is None else [files])).of
        claims = self._claims
        if not self._layout.has_claim_numbers:
            if files is None or len(self._table.columns) == 1:
                return
            places, distinct = encode(self._table.whole_rows(np.arange(len(loads))))
            claims = Groups(places, len(distinct))
        spread = claims.any(claims.differ(loads, loads[claims.first_rows()]))
        rows = np.flatnonzero(spread[claims.of] & self._live)
        if not len(rows):
            return
        parts = self._table.parts
        line, version, paid_date, payment = (
            name if all(name in part.columns for part, _ in parts) else ""
            for name in (names.line, names.version, names.paid_date, names.payment)
        )
        undoing = claims.any(self._has(_UNDOES) | (self._cents < 0))[claims.of[rows]]
        alike = group_by(
            claims.of[rows],
            self._cents[rows],
            self._meanings[rows] & (_UNDOES | Meaning.DENIED | Meaning.SUPERSEDED | Meaning.TOTAL),
            *(code.rows[rows].astype(np.int8) for code in unknown),  # may be a reversal
            *(self._rows.numbered(name, rows) for name in (line, version)),
            checks := self._rows.numbered(payment, rows),
            # A remittance's trace number (TRN02) is one payment, whenever it is sent.
            self._days(paid_date, rows)[0] * ((checks == 0) | (self._segments[rows] == 0)),
            *self._details(rows),
        )
        # The first copy in one load goes with the first in another, and so on.
        copies = group_by(alike.of, group_by(alike.of, loads[rows]).places(rows))
        again = copies.places(rows) > 0
        if not (paid_date or payment):
            # Without dates, a payment that follows a reversal may have been made again.
            undone = self._has(_UNDOES)[rows] | (self._cents[rows] < 0)
            chains = group_by(claims.of[rows])
            first_undoing = -chains.spread_max(np.where(undone, -rows, -len(loads)))
            again &= ~undoing | undone | (rows < first_undoing)
        self._move(rows[again], Disposition.OVERLAP, names.load or self._layout.roles.claim)

    def _drop_joined_repeats(self) -> None:
        """A line that a join gave once for each value of some columns."""
        if not (columns := self._layout.in_role("repeat")):
            return
        rows = np.flatnonzero(self._live)
        keys = self._claims.of[rows], self._lines[rows], self._cents[rows], self._meanings[rows]
        lines = group_by(*keys, *self._details(rows))
        values = group_by(*(self._rows.numbered(name, rows) for name in columns)).of
        self._move(rows[lines.differ(values, values[lines.first_rows()])], Disposition.OVERLAP)
        self._credit(columns[0], mattered=True)

    def _drop_claim_totals(self) -> None:
        claims, cents = self._claims, self._cents
        totals = self._has(Meaning.TOTAL)
        if not self._layout.has_claim_numbers:
            return
        subtotals = claim_totals.by_their_ids(self._rows.claim_ids())[claims.of] & self._live
        self._move(subtotals, Disposition.CLAIM_TOTAL, self._layout.roles.claim)
        if not totals.any() and (line := self._names.line):
            totals = claim_totals.on_line_zero(self._table.cells(line), claims, cents, self._live)
            self._credit(line, bool(totals.any()))
        if not totals.any() and claims.count < len(cents):
            totals = claim_totals.by_their_sums(claims, cents, self._live)
            self._credit(self._layout.roles.amount, bool(totals.any()))
        if not totals.any():
            return
        details = self._live & ~totals
        stated, summed = claims.spread_sum(cents * totals), claims.spread_sum(cents * details)
        has_details = claims.any(details & (cents != 0))[claims.of]
        # A header often carries the status for its details.
        is_only = totals & (claims.spread_sum(totals) == 1)
        inherited = claims.spread_max((self._meanings & ~Meaning.TOTAL.value) * is_only)
        self._meanings |= (inherited * details).astype(np.int16)
        # Where the two differ, the claim's own figure is the payment.
        differs = (stated != summed) & claims.any(totals & (cents != 0))[claims.of]
        self._move(
            totals & ~differs & (has_details | self._rows.amounts.blank), Disposition.CLAIM_TOTAL
        )
        self._move(details & differs & (has_details | self._rows.amounts.blank), Disposition.DETAIL)
        if (mismatched := totals & differs & has_details).any():
            self.settlement.notes.append(
                f"The lines of a claim do not add up to its total in "
                f"{self._table.name_rows(mismatched)}. The total was taken as the amount paid."
            )

    def _versions(self) -> tuple[Ints, Bools]:
        """Each row's version, and whether its claim has an earlier one."""
        column, claims = self._names.version, self._claims
        if not column:
            return np.zeros(len(self._cents), np.int64), np.zeros(len(self._cents), bool)
        places, distinct = encode(self._table.cells(column))
        texts = [text.lower().lstrip("v0") for text in distinct.to_pylist()]
        ranks = {text: at for at, text in enumerate(sorted(set(texts), key=lambda t: (len(t), t)))}
        versions = np.array([ranks[text] for text in texts])[places]
        later: Bools = versions > -claims.spread_max(-versions)
        if later.any() and self._names.line and not vocabulary.says_claim(column):
            # Versions are of single lines if a later one leaves out the claim's first line.
            first = self._lines == -claims.spread_max(-self._lines.astype(np.int64))
            each = group_by(claims.of, versions)
            if vocabulary.says_line(column) or (later & ~each.any(first)[each.of]).any():
                later = versions > -group_by(claims.of, self._lines).spread_max(-versions)
                self._meanings[later] |= Meaning.OF_LINE
        self._credit(column, bool(later.any()))
        return versions, later

    def _link_by_patient(self, chain: Indices, adjusting: Bools) -> Bools:
        """Join claims of one patient, provider and date, where an adjustment names no original."""
        names, claims = self._names, self._claims
        loose = adjusting & ~claims.any(self._live & ~adjusting)[claims.of]
        if not (names.patient or names.account) or not loose.any():
            return np.zeros(len(chain), bool)
        heads = claims.first_rows()
        # With no date, an account stands for a visit. With neither, only an amount can be matched.
        whose = (names.service_date and names.patient) or names.account or names.patient
        keys = [self._rows.numbered(name, heads) for name in (whose, names.provider)]
        by_amount = np.abs(claims.sum(self._cents)) * (not (names.service_date or names.account))
        visits = group_by(*keys, self._days(names.service_date, heads)[0], by_amount)
        linked: Bools = (visits.any(claims.any(loose))[visits.of] & (keys[0] > 0))[claims.of]
        # A claim takes its whole chain with it.
        joined = np.arange(int(chain.max()) + 1)
        joined[chain[linked]] = len(joined) + visits.of[claims.of[linked]]
        chain[:] = joined[chain]
        return linked

    def _settle_chains(self) -> None:
        claims, cents = self._claims, self._cents
        original = originals.original_column(self._rows)
        if not (original or self._names.version or self._meanings.any()):
            return
        roots, depths = originals.follow_originals(self._rows, original, self._live, self._log)
        self._credit(original, bool(depths.any()))
        chain, depth = roots[claims.of], depths[claims.of]
        versions, is_later = self._versions()
        self._meanings[self._has(Meaning.DENIED) & self._negative] |= Meaning.REVERSAL
        # A denied correction leaves the payment as it was, but a denied version is the last word.
        denied = self._has(Meaning.DENIED) & ~self._has(_UNDOES) & ~is_later
        follows = (is_later | (depth > 0)) & (self._segments == 0)
        if self._are_differences(original, depth > 0):
            self._meanings[follows & (cents > 0)] |= Meaning.SUPPLEMENT
        self._meanings[follows] |= Meaning.REPLACEMENT
        self._meanings[denied] &= ~Meaning.REPLACEMENT.value
        adjusting = self._has(_UNDOES | Meaning.REPLACEMENT | Meaning.SUPPLEMENT)
        if not adjusting.any():
            return
        # Where a file names originals, only a reversal that names none is sought by its patient.
        loose = self._has(_UNDOES) & (depth == 0) if original else adjusting
        inferred = self._link_by_patient(chain, loose)
        chains = Groups(chain, int(chain.max()) + 1)
        # Where final-action flags have settled a chain already, they are trusted.
        flagged = chains.any(self._has(Meaning.SUPERSEDED))[chain]
        self._move(flagged & self._has(_UNDOES), Disposition.REVERSED)
        taking_part = chains.any(adjusting)[chain] & self._live & ~flagged
        rows = np.flatnonzero(taking_part & ~(denied & (cents != 0)))
        if not len(rows):
            return
        dated_by = self._names.paid_date or self._names.load
        rounds = self._rounds(rows, adjusting, depth[rows] > 0)
        services = service_keys(self._rows, rows)
        repeat = self._log.options.amount_is == "claim" or (
            self._log.options.amount_is is None and vocabulary.says_claim(self._layout.roles.amount)
        )
        outcomes = []
        for days in self._days(dated_by, rows):
            # An adjustment with no date is taken to be the latest.
            days = np.where((days == NO_DATE) & adjusting[rows], days.max(), days)
            events = Events(
                chain[rows], claims.of[rows], self._lines[rows], cents[rows], self._meanings[rows],
                time := versions[rows] * (days.max() + 1) + days,
                depth[rows], self._places_among_replacements(rows, time, rounds), inferred[rows],
                self._negative[rows], services,
            )  # fmt: skip
            outcomes.append(Chains(events, amounts_repeat=repeat))
        found, other = outcomes[0], outcomes[-1]
        if ((found.cancelled | found.replaced) != (other.cancelled | other.replaced)).any():
            raise self._layout.columns.dates(dated_by).ask_order(dated_by)
        self._take(rows, found, is_plain=is_later | (depth > 0))

    def _are_differences(self, column: str, pointing: Bools) -> bool:
        """Where an adjustment takes back only a part, a positive one may only add a part."""
        marked = has(self._meanings, Meaning.REPLACEMENT | Meaning.VOID) | (self._segments > 0)
        if not (pointing := pointing & self._live & ~marked).any():
            return False
        net = self._claims.spread_sum(self._cents * self._live)
        adding, taking = pointing & (net > 0), net[pointing & (net < 0)]
        if not adding.any() or np.isin(-taking, net).all():
            return False
        doubt = Doubt(
            "differences",
            f"Some rows that name another claim in {quoted(column)} take back only a part of it, "
            f"and others are positive: {self._rows.ledger.describe(adding)}.",
            "Does a positive one replace that claim's payment, or add to it?",
            {"replace": "It replaces the payment", "add": "It adds to the payment"},
        )
        return self._log.doubt(doubt) == "add"

    def _rounds(self, rows: Ints, adjusting: Bools, has_own_number: Bools) -> Indices | None:
        """What comes only once in a replacement, so that a second one starts another."""
        if self._names.line:
            return self._lines[rows]
        if self._claims.sum(self._live & ~adjusting).max() > 1:
            return None
        # A second replacement would have got a number of its own too, so these rows are lines.
        apart = np.where(has_own_number, rows + 1, 0)
        return group_by(apart, self._rows.numbered(self._layout.code_column, rows)).of

    def _places_among_replacements(self, rows: Ints, time: Ints, once: Indices | None) -> Ints:
        """Which rows arrived together. A remittance says so, and elsewhere it is inferred."""
        segments = self._segments[rows]
        if once is None:
            return segments
        meanings = self._meanings[rows]
        replaces = has(meanings, Meaning.REPLACEMENT) & ~has(meanings, _UNDOES)
        replaces &= self._cents[rows] >= 0
        places: Ints = group_by(self._claims.of[rows], time, once, replaces).places(rows) * replaces
        return np.where(segments > 0, segments, places)

    def _take(self, rows: Ints, found: Chains, is_plain: Bools) -> None:
        done, name = self.settlement, self._table.name_rows
        self._move(rows[found.cancelled], Disposition.REVERSED)
        self._move(rows[found.replaced], Disposition.REPLACED)
        self._move(rows[found.unmatched], Disposition.UNMATCHED)
        done.followers, done.leaders = rows[found.netted], rows[found.target[found.netted]]
        done.flipped = rows[found.flipped]
        if len(done.flipped):
            done.notes.append(
                f"A positive amount marked as a reversal was subtracted, in {name(done.flipped)}."
            )
        if found.unplaced.any():
            done.notes.append(
                f"A replacement fits several claims of one patient and date, so it replaced none, "
                f"in {name(rows[found.unplaced])}. Add a column that names the original claim."
            )
        contested = np.zeros(len(self._cents), bool)
        contested[rows[found.contested]] = True
        for code in self._unsure:
            if (doubtful := code.rows & contested & ~is_plain).any():
                done.unsure.append(Code(code.column, code.text, doubtful))

    def _drop_unpaid(self) -> None:
        self._move(self._has(Meaning.SUPERSEDED), Disposition.REPLACED)
        # A denial of $0 stays, to be counted among the zero-paid claims.
        denied = self._has(Meaning.DENIED) & ~self._has(_UNDOES)
        self._move(denied & ((self._cents != 0) | self._rows.amounts.blank), Disposition.DENIED)

    def _cancel_unlinked(self) -> None:
        """A negative claim cancels one of the same patient, provider, date and amount."""
        names, claims = self._names, self._claims
        whose, cents = names.patient or names.account, self._cents * self._live
        cents[self.settlement.followers] = 0
        if not whose or not self._layout.has_claim_numbers or cents.min() >= 0:
            return
        net = claims.sum(cents)
        net[claims.of[self.settlement.leaders]] = 0
        which = np.flatnonzero(np.isin(np.abs(net), -net[net < 0]))
        if not len(which):
            return
        heads, undoes = claims.first_rows()[which], net[which] < 0
        patients = self._rows.numbered(whose, heads)
        days = self._days(names.service_date, heads)[0]
        alike = group_by(
            patients, self._rows.numbered(names.provider, heads), days, np.abs(net[which])
        )
        pairs = np.minimum(alike.spread_sum(undoes), alike.spread_sum(~undoes)) * (patients > 0)
        paired = np.zeros(claims.count, bool)
        paired[which] = group_by(alike.of, undoes).places(heads) < pairs
        self._move(paired[claims.of] & self._live, Disposition.REVERSED, whose)

    def _drop_copies(self) -> None:
        """With no line numbers, a row that agrees with another in a date and all else."""
        names, rows = self._names, self._rows
        is_detailed = (names.service_date or names.paid_date) and (
            names.patient or rows.layout.code_column
        )
        if (
            names.line
            or not is_detailed
            or not rows.layout.has_claim_numbers
            or rows.opened.is_remittance
            or (self._log.options.answers or {}).get(EQUAL_ROWS) == SEPARATE
        ):
            return
        # After a reversal, the same payment may have been made again.
        undone = self._claims.any(self._live & ((self._cents < 0) | self._has(_UNDOES)))
        among = Subset(self._live & (self._cents > 0) & ~undone[self._claims.of])
        claims = Groups(among.pick(self._claims.of), self._claims.count)
        copies = among[find_copies(rows.ledger, among, claims)]
        self._move(copies, Disposition.OVERLAP, rows.layout.roles.claim)

    def _drop_repeated_lines(self) -> None:
        column, claims, cents = self._names.line, self._claims, self._cents
        if not column or not self._layout.has_claim_numbers:
            return
        among = self._live & (cents > 0) & (self._lines > 0) & ~self._has(Meaning.SUPPLEMENT)
        among &= self._segments == 0  # in a remittance, a line that is paid again is more cash
        among[self.settlement.followers] = False
        among &= ~claims.any(self._live & (cents < 0))[claims.of]
        rows = np.flatnonzero(among)
        keys = claims.of[rows].astype(np.int64) * (int(self._lines.max()) + 1) + self._lines[rows]
        ordered = np.sort(keys)
        rows = rows[np.isin(keys, ordered[1:][ordered[1:] == ordered[:-1]])]
        if not len(rows):
            return
        lines = group_by(
            claims.of[rows], self._lines[rows], self._rows.numbered(self._names.patient, rows)
        )
        dated_by, files = self._names.paid_date or self._names.load, self._rows.opened.files
        times = self._days(dated_by, rows)
        if not times[0].any():
            # With no dates, the later file or load is taken to be the later word.
            times = [self._rows.numbered(dated_by, rows) if files is None else files[rows]]
        earlier, *others = (time < lines.spread_max(time) for time in times)
        same = group_by(lines.of, cents[rows], *self._details(rows))
        stands = same.any(~earlier)[same.of]
        if any((same.any(~other)[same.of] != stands).any() for other in others):
            raise self._layout.columns.dates(dated_by).ask_order(dated_by)
        self._move(rows[~stands], Disposition.REPLACED, column)
        self._move(rows[stands & (same.places(-times[0]) > 0)], Disposition.OVERLAP, column)
        if (left := self._live[rows] & (lines.spread_sum(self._live[rows]) > 1)).any():
            self.settlement.notes.append(
                f"{counted(int(left.sum()), 'row')} share a claim and a {quoted(column)} but "
                f"differ, and no date says which is the later, so all were kept "
                f"({self._table.name_rows(rows[left])})."
            )
