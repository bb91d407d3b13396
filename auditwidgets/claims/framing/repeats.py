"""Whether equal amounts on one claim are separate lines, or the claim's amount repeated."""

import numpy as np

from auditwidgets.claims.asking.options import BY_COLUMN, Options
from auditwidgets.claims.asking.questions import Log
from auditwidgets.claims.columns.layout import Layout
from auditwidgets.claims.groups import Groups, group, group_by
from auditwidgets.claims.ledger import Ledger
from auditwidgets.claims.vocabulary import names as vocabulary
from auditwidgets.core.arrays import Bools, Indices, positions_of
from auditwidgets.core.checks import AuditError
from auditwidgets.core.summary import counted, money
from auditwidgets.tables import NeedsChoice
from auditwidgets.tables.choices import listed, quoted
from auditwidgets.tables.texts import Subset

# With this many varied amounts that repeat, a script gets a result and a warning, not a refusal.
_CONVINCING_CLAIMS = 10
_MOST_TYPES = 12


class Repeats:
    """Sorts the claims that have several rows into `equal` and `unequal`."""

    def __init__(self, ledger: Ledger, rows: Subset, claims: Groups, layout: Layout) -> None:
        self._ledger, self._rows, self._claims = ledger, rows, claims
        self._layout, self._column = layout, layout.roles.amount
        self._cents = cents = rows.pick(ledger.cents)
        self._first = cents[claims.first_rows()]
        self._sizes = claims.sizes()
        varied = claims.any(claims.differ(cents, self._first))
        self.equal = ~varied & (self._sizes > 1) & (self._first != 0)
        self.unequal = varied & ~claims.any(cents < 0)
        # A reversed claim has several amounts either way. It is `equal` if each of them repeats.
        self._reversed = np.flatnonzero((varied & ~self.unequal)[claims.of])
        self._versions = group_by(claims.of[self._reversed], cents[self._reversed])
        once = self._reversed[self._versions.first_rows()[self._versions.sizes() == 1]]
        self.equal[claims.of[self._reversed]] = True
        self.equal[claims.of[once]] = False

    def infer_by_type(self, copies: Bools, log: Log) -> str:
        """As `infer_meaning`, but allowing that amounts repeat on some types of claim only."""
        claim_type = self._layout.fields.claim_type
        try:
            meaning = self.infer_meaning(copies, log)
        except NeedsChoice as error:
            sample = self._ledger.table.sample(200) if self.unequal.any() else {}
            most = min(_MOST_TYPES, self._claims.count - 1)
            few = [name for name, cells in sample.items() if 1 < len(set(cells)) <= most]
            likely = [claim_type] if claim_type and sample else few[:20]
            fitting = [name for name in likely if name != self._column and self._by_type(name)[1]]
            choices = [*error.choices, *(BY_COLUMN + name for name in fitting[:3])]
            raise NeedsChoice(error.question, error.option, choices) from None
        if meaning != "line" or not claim_type or vocabulary.says_line(self._column):
            return meaning
        if self.equal.any() and self.unequal.any():
            once, types = self._by_type(claim_type)
            is_varied = len(np.unique(self._first[once])) > 2
            if is_varied or any(map(vocabulary.is_institutional, types)):
                rows = self._rows[once[self._claims.of]]
                log.ask(
                    f"Where {quoted(claim_type)} is {listed(types, 'or')}, {quoted(self._column)} "
                    f"is always the same on all of a claim's rows: {self._ledger.describe(rows)}.",
                    "Are those lines to be added up, or the claim's amount repeated?",
                    "amount_is",
                    None,
                    [BY_COLUMN + claim_type, "line"],
                )
        return meaning

    def plain_meaning(self, copies: Bools) -> str | None:
        """What the file shows with no question asked, if anything."""
        log = Log(Options())
        try:
            meaning = self.infer_by_type(copies, log)
        except NeedsChoice:
            return None
        return None if log.questions else meaning

    def _by_type(self, column: str) -> tuple[Bools, list[str]]:
        """The `equal` claims of the types that have no `unequal` ones, and those types."""
        cells = self._ledger.table.cells(column).take(self._rows[self._claims.first_rows()])
        types, names = group(cells)
        repeating = types.any(self.equal) & ~types.any(self.unequal)
        return repeating[types.of] & self.equal, names.filter(repeating).to_pylist()

    def infer_meaning(self, copies: Bools, log: Log) -> str:
        """The value of `amount_is` that the file shows. If it shows none, the user is asked."""
        equal, unequal = int(self.equal.sum()), int(self.unequal.sum())
        if not equal or vocabulary.says_line(self._column):
            return "line"
        if unequal:
            if self._could_be_chance():
                return "line"
            raise self._ask_mixed()
        if self._are_stray_copies(copies):
            return "line"
        visits = self._column_of_visits()
        if vocabulary.is_sourced_claim_amount(self._column) or (
            vocabulary.names_the_claim(self._column) and not visits
        ):
            return "claim"
        apart = f" The rows differ in {quoted(visits)}, as separate visits would." if visits else ""
        finding = (
            f"Wherever a claim has several rows, they have the same amount, {self._example()}."
            + apart
        )
        ask = "Is that each line's own amount, to be added up, or the claim's amount, repeated?"
        extra = money(int(((self._sizes - 1) * self._first)[self.equal].sum()) / 100, cents=True)
        finding += f" The two readings differ by {extra}."
        if not self._is_habitual():
            raise NeedsChoice(f"{finding} {ask}", "amount_is", ["line", "claim"])
        log.ask(finding, ask, "amount_is", None, ["line", "claim"])
        return "line" if visits else "claim"

    def _column_of_visits(self) -> str:
        """A column of dates that parts a claim's rows for one code, as home care's visits are."""
        layout, table = self._layout, self._ledger.table
        among = positions_of(self.equal[self._claims.of])[:100_000]

        def numbered(name: str) -> Indices:
            return group(table.cells(name).take(self._rows[among]))[0].of

        codes = [numbered(layout.code_column)] if layout.code_column else []
        services = group_by(self._claims.of[among], *codes)
        for name in layout.in_role("service_date", "end_date", "date"):
            if group_by(services.of, numbered(name)).count > services.count:
                return name
        return ""

    def _is_habitual(self) -> bool:
        distinct = len(np.unique(self._first[self.equal][:200]))
        varied = distinct >= max(_CONVINCING_CLAIMS, min(self.equal.sum(), 200) / 4)
        return bool(varied or vocabulary.says_claim(self._column))

    def seems_repeated(self) -> bool:
        if self.unequal.any() or not self.equal.any() or vocabulary.says_line(self._column):
            return False
        is_sourced = vocabulary.is_sourced_claim_amount(self._column)
        return self._is_habitual() and (is_sourced or not self._column_of_visits())

    def _are_stray_copies(self, copies: Bools) -> bool:
        """Whether a file of one row for each claim merely has a few rows entered twice."""
        claims = self._claims
        extra = (self._sizes[self.equal] - 1).sum()
        only_one = claims.count > 2 and not vocabulary.says_claim(self._column)
        few = extra <= max(claims.count / 50, only_one)
        return bool(few and copies[self.equal[claims.of]].sum() == extra)

    def _could_be_chance(self) -> bool:
        """Whether no more claims have equal lines than a fee schedule would give."""
        sizes = self._sizes
        several = self.equal | self.unequal
        sample = positions_of(several[self._claims.of])[:100_000]
        _, counts = np.unique(self._cents[sample], return_counts=True)
        alike = float((counts * (counts - 1)).sum() / (counts.sum() * (counts.sum() - 1)))
        equal, long = self.equal.sum(), self.equal & (sizes > 2)
        if equal <= 2 * alike * several.sum() and several.sum() >= 30:
            return True
        many_long = long.sum() >= max(3, (several & (sizes > 2)).sum() / 10)
        usual_share = 1 / 3 if equal < _CONVINCING_CLAIMS else 0.15
        return bool(equal <= usual_share * several.sum() and not many_long)

    def _example(self, among: Bools | None = None) -> str:
        claim = (self.equal if among is None else among).argmax()
        where = self._ledger.name_rows(self._rows[self._claims.of == claim])
        amount = f" ({money(self._first[claim] / 100, cents=True)})" if among is None else ""
        return f"as in {where}{amount}"

    def _ask_mixed(self) -> NeedsChoice:
        found = (
            f"{counted(int(self.unequal.sum()), 'claim')} with different amounts, "
            f"{self._example(self.unequal)}"
        )
        if self.equal.any():
            found += (
                f", and {counted(int(self.equal.sum()), 'claim')} with the same amount repeated "
                f"on every row, {self._example()}"
            )
        return NeedsChoice(
            f"{quoted(self._column)} has {found}. Is every row a line, to be added up? Or does "
            "the file mix both habits, so that a repeated amount counts once and different "
            "amounts are added up?",
            "amount_is",
            ["line", "mixed"],
        )

    def repeated_rows(self, amount_is: str, log: Log) -> Bools:
        """The rows that repeat their claim's amount."""
        if amount_is == "line":
            return np.zeros(len(self._rows), bool)
        if amount_is == "claim" and self.unequal.any():
            raise self._ask_mixed()
        claims = self._claims
        counts_once = self.equal if amount_is == "mixed" else np.ones(claims.count, bool)
        if amount_is.startswith(BY_COLUMN):
            column = self._ledger.table.find(amount_is.removeprefix(BY_COLUMN))
            if column is None:
                raise AuditError(f"amount_is={amount_is!r} names no column of the file.")
            counts_once, types = self._by_type(column)
            log.notes.append(
                f"Amounts repeat where {quoted(column)} is {listed(types, 'or') or 'nothing'}."
            )
        repeated: Bools = counts_once[claims.of]
        repeated[claims.first_rows()] = False
        repeated[self._reversed[self._versions.first_rows()]] = False
        self._refuse_rebilled(repeated)
        return repeated

    def _refuse_rebilled(self, repeated: Bools) -> None:
        """Refuse a repeated amount that was reversed and may have been paid again."""
        claims, cents = self._claims.of[self._reversed], self._cents[self._reversed]
        sizes = group_by(claims, np.abs(cents))
        uneven = sizes.any(cents < 0) & sizes.any(cents > 0) & (sizes.sum(np.sign(cents)) != 0)
        doubtful = self._reversed[(uneven & sizes.any(repeated[self._reversed]))[sizes.of]]
        if len(doubtful):
            rows = self._rows[self._claims.of == self._claims.of[doubtful[0]]]
            raise AuditError(
                f"One claim's amount is both repeated and reversed in "
                f"{self._ledger.name_rows(rows)}, an unequal number of times, so what was paid "
                "in the end is unclear. Use a column of line amounts, or export final claims only."
            )

    def note(self, amount_is: str, repeated: Bools, log: Log) -> None:
        if repeated.any():
            log.notes.append(
                f"{quoted(self._column)} repeats a claim's amount on each of its rows. It was "
                f"counted once, which sets aside {counted(int(repeated.sum()), 'row')}."
            )
        elif amount_is == "line" and self.equal.any():
            log.notes.append(
                f"Equal amounts were added up as separate lines in "
                f"{counted(int(self.equal.sum()), 'claim')}, {self._example()}."
            )
