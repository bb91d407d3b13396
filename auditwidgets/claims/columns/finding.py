"""Which column holds what."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from numbers import Real

import numpy as np

from auditwidgets.claims.asking.options import ROLE_KEYWORDS
from auditwidgets.claims.columns.families import Families
from auditwidgets.claims.vocabulary import names as vocabulary
from auditwidgets.core.checks import AuditError
from auditwidgets.tables import NeedsChoice, Table
from auditwidgets.tables.cells import NO_AMOUNT, id_key
from auditwidgets.tables.choices import listed, quoted
from auditwidgets.tables.dates import is_date
from auditwidgets.tables.formats.delimiters import FIXED_WIDTH
from auditwidgets.tables.money import looks_like_money, read_numbers
from auditwidgets.tables.texts import as_cells

NO_COLUMN = ""
_SAMPLE_ROWS = 30
_CENTS = re.compile(r"[$€£]|[.,]\d\d?\)?-?$")
_WHETHER_OR_WHEN = re.compile(r"(?i)y|n|yes|no|true|false|\d+[-/]\w+[-/]\d+.*")


@dataclass(frozen=True)
class Roles:
    """Names of columns or families, each blank if there is none.

    `unit` is what is sampled. `claim` is the claim's number: the same column, unless the unit is
    something else, such as a patient. `claim_total` should be the sum of the lines in `amount`.
    `units` are the columns that make up the unit. If there are several, `unit` joins their names.
    """

    amount: str
    unit: str
    claim: str
    probable_error: str
    procedure_code: str
    claim_total: str
    units: tuple[str, ...]


class ColumnFinder:
    """Uses the columns that the user named, and finds the rest by name or else by content."""

    def __init__(self, table: Table, stated: Mapping[str, str] | None = None) -> None:
        self.table, self.families = table, Families(table.columns)
        self.notes: list[str] = []
        self._stated = stated or {}
        free = (n for n in self.families.members if self._stated.get(n) in (None, *ROLE_KEYWORDS))
        self._stems = {name: self.families.stem(name) for name in free}
        self._singles = {name: name for name in table.columns if name in self._stems}
        columns = zip(*table.preview(_SAMPLE_ROWS), strict=True)
        self._sample = dict(zip(table.columns, columns, strict=True))

    def roles(
        self,
        amount: str | None,
        claim_id: str | list[str] | None,
        probable_error: str | None,
        procedure_code: str | None,
    ) -> Roles:
        paid, total = self._given("amount", amount), NO_COLUMN
        if not paid:
            paid, total = self._find_amount()
        total = self._in_role("claim_total") or total
        if isinstance(claim_id, list):
            units = tuple(claim_id)
        else:
            unit = self._given("claim_id", claim_id)
            units = tuple(filter(None, [self._find_id(paid) if unit is None else unit]))
        for unit in units:
            if unit == paid or len(self.families.columns(unit)) > 1:
                raise self._ask_id(f"{quoted(unit)} cannot be the id.", paid)
        unit = " and ".join(units)
        probable = self._given("probable_error", probable_error)
        if probable is None:
            probable = self._find_beside(paid, vocabulary.PROBABLE_ERRORS)
        code = self._given("procedure_code", procedure_code)
        if code is None:
            code = self._find_beside(paid, vocabulary.PROCEDURE_CODES)
        for option, name in (("probable_error", probable), ("procedure_code", code)):
            self._check_alike(option, name, paid)
        claim = self._in_role("claim") or self._claim_within(unit)
        # With no claims to sum over, a claim's total cannot be checked.
        total = total if unit or not claim else NO_COLUMN
        return Roles(paid, unit, claim, probable, code, total, units)

    def unaided(self, paid: str) -> tuple[str | None, str | None]:
        """The amount and the id that would be found with no help, or None for a question."""
        notes, amount, unit = list(self.notes), None, None
        with suppress(AuditError):
            amount, _ = self._find_amount()
        with suppress(AuditError):
            unit = self._find_id(paid)
        self.notes = notes
        return amount, unit

    def _in_role(self, role: str) -> str:
        return next((name for name, own in self._stated.items() if own == role), NO_COLUMN)

    def _given(self, option: str, name: str | None) -> str | None:
        if name is None or name == NO_COLUMN:
            return name
        if not isinstance(name, str | Real):
            raise AuditError(f"{option} is a {type(name).__name__}. Give a column's name, as text.")
        return self.families.resolve(self.table, option, str(name))

    def _filled(self, name: str) -> list[str]:
        return [cell for cell in self._sample[self.families.columns(name)[0]] if cell]

    def _holds_money(self, name: str) -> bool:
        return any(map(looks_like_money, self._filled(name)))

    def _holds_answers(self, name: str) -> bool:
        """Whether a column such as "Paid" holds yes and no, or dates, instead of amounts."""
        cells = self._filled(name)
        is_flag = len(cells) > 3 and "1" in cells and set(cells) <= {"0", "1"}
        return (
            is_flag
            or (bool(cells) and all(map(_WHETHER_OR_WHEN.fullmatch, cells)))
            or self._holds_dates(name)
        )

    def _holds_dates(self, name: str) -> bool:
        """Dates such as 20310105 look like money, and blanks among them are often zeros."""
        cells = [id_key(cell) for cell in self._filled(name) if cell.strip("0.")]
        return bool(cells) and all(re.fullmatch(r"\d{8}", cell) and is_date(cell) for cell in cells)

    def other_amounts(self, amount: str) -> list[str]:
        """The other columns of money that are named as amounts."""
        names = {name: stem for name, stem in self._stems.items() if name != amount}
        return [
            name
            for name, stem in names.items()
            if (vocabulary.amounts({name: stem}) or vocabulary.is_any_payment(stem))
            and self._holds_money(name)
            and not self._holds_answers(name)
        ]

    def has_cents(self, name: str) -> bool:
        cells = self._filled(name)
        is_money = all(looks_like_money(cell) or NO_AMOUNT.fits(cell) for cell in cells)
        return is_money and any(map(_CENTS.search, cells)) and not self._holds_dates(name)

    def money_columns(self) -> list[str]:
        """Every column that is named as money or written as money."""
        named = self.other_amounts(NO_COLUMN)
        return [name for name in self._stems if name in named or self.has_cents(name)]

    def numeric_columns(self) -> list[str]:
        return [n for n in self._stems if self._holds_money(n) and not self._holds_answers(n)]

    def other_payments(self, amount: str) -> list[str]:
        """Those of `other_amounts` that could be the main payment."""
        stems = {name: self._stems[name] for name in self.other_amounts(amount)}
        return [name for name, stem in stems.items() if vocabulary.may_be_main_payment(stem)]

    def size(self, name: str) -> float:
        """The dollars in a column's first rows."""
        return float(np.nansum(read_numbers(as_cells(self._filled(name)), ".")))

    def named_amounts(self) -> list[str]:
        """The columns whose names make them the likeliest to hold the amount paid."""
        usable = {name: stem for name, stem in self._stems.items() if not self._holds_answers(name)}
        return vocabulary.amounts(usable) or vocabulary.amounts(self._stems)

    def _find_amount(self) -> tuple[str, str]:
        """The amount, and the column of claim totals if the file has one beside its lines."""
        found = self.named_amounts()
        if len(found) == 2:
            line, claim = sorted(found, key=self._is_for_claims)
            if self._is_for_claims(claim) and not self._is_for_claims(line):
                return line, claim
        if len(found) > 1:
            raise self._ask_amount(f"{listed(found)} could each be the amount paid.", found)
        if not found:
            return self._amount_by_content(), NO_COLUMN
        if self._holds_dates(found[0]):
            why = (
                f"{quoted(found[0])} holds dates, and no other column is named as the amount paid."
            )
            raise self._ask_amount(why, list(filter(self._holds_money, self._stems)), found[0])
        if dates := list(filter(self._holds_dates, vocabulary.amounts(self._stems))):
            self.notes.append(f"{listed(dates)} holds dates, so {quoted(found[0])} was used.")
        stem = {found[0]: self._stems[found[0]]}
        if not vocabulary.best(stem, vocabulary.PAID + vocabulary.PLAIN_AMOUNTS):
            self.notes.append(
                f"No column is plainly named as the amount paid, so {quoted(found[0])} was used."
            )
        return found[0], NO_COLUMN

    def _is_for_claims(self, name: str) -> bool:
        return name in self._singles and vocabulary.says_claim(name)

    def _amount_by_content(self) -> str:
        if len(self._stems) == 1 and self._holds_money(self.table.columns[0]):
            self._refuse_fixed_width()
            (only,) = self._stems
            if self.table.has_header:
                self.notes.append(f"{quoted(only)} was read as the header of a list of amounts.")
            return only
        ids = vocabulary.best(self._singles, vocabulary.CLAIM_NUMBERS + vocabulary.OTHER_IDS)
        numeric = [name for name in self._stems if self._holds_money(name) and name not in ids]
        if not numeric:
            self._refuse_fixed_width()
            raise AuditError(
                f"No column holds amounts of money. The columns are {listed(list(self._stems))}. "
                "Check that this is the claims file."
            )
        if len(numeric) > 1 or not any(map(_CENTS.search, self._filled(numeric[0]))):
            raise self._ask_amount("No column is named as the amount paid.", numeric)
        self.notes.append(f"{quoted(numeric[0])}, the one column of money, was taken as paid.")
        return numeric[0]

    def _refuse_fixed_width(self) -> None:
        cells, *others = self._sample.values()
        lengths = {len(cell) for cell in cells}
        is_even = len(lengths) == 1 and min(lengths) >= 15
        is_spaced = all(re.search(r"\w {2,}\w", cell) for cell in cells)
        has_figures = all(re.search(r"\d{3}|\d\.\d", cell) for cell in cells)
        if not others and has_figures and (is_even or is_spaced) and "$" not in cells[0]:
            raise AuditError(FIXED_WIDTH)

    def _ask_amount(self, why: str, likely: list[str], never: str = "") -> NeedsChoice:
        choices = [name for name in dict.fromkeys([*likely, *self._stems]) if name != never]
        return NeedsChoice(f"{why} Which column holds it?", "amount", choices)

    def _find_id(self, amount: str) -> str:
        others = {name: name for name in self._singles if name != amount}
        found = vocabulary.best(others, vocabulary.CLAIM_NUMBERS)
        if not found and (near := list(filter(vocabulary.mentions_claim_number, others))):
            raise self._ask_id(f"{listed(near)} may or may not be the claim's number.", amount)
        found = found or vocabulary.best(others, vocabulary.OTHER_IDS)
        if len(found) > 1:
            raise self._ask_id(f"{listed(found)} could each be the claim's number.", amount)
        if found:
            return found[0]
        if others and not self.table.has_header:
            raise self._ask_id("The file has no header to name its columns.", amount)
        if others:
            self.notes.append(
                "No column is named as a claim number, so each row is its own claim. If rows "
                "are lines of claims, choose the column that identifies the claim."
            )
        return NO_COLUMN

    def _ask_id(self, why: str, amount: str) -> NeedsChoice:
        return NeedsChoice(
            f"{why} Which column identifies a claim, if any?",
            "claim_id",
            [*(name for name in self._singles if name != amount), NO_COLUMN],
        )

    def _claim_within(self, unit: str) -> str:
        if unit in self._singles and vocabulary.may_number_claims(unit):
            return unit
        found = vocabulary.best(self._singles, vocabulary.CLAIM_NUMBERS)
        return found[0] if found else unit

    def _alike(self, amount: str) -> dict[str, str]:
        """The names that have as many columns as the amount."""
        count = len(self.families.columns(amount))
        return {
            name: stem
            for name, stem in self._stems.items()
            if len(self.families.columns(name)) == count and name != amount
        }

    def _find_beside(self, amount: str, ranks: list[str]) -> str:
        return next(iter(vocabulary.best(self._alike(amount), ranks)), NO_COLUMN)

    def _check_alike(self, option: str, name: str, amount: str) -> None:
        if name and len(self.families.columns(name)) != len(self.families.columns(amount)):
            raise NeedsChoice(
                f"{quoted(name)} does not have one column for each column of {quoted(amount)}. "
                f"Which holds each line's {option.replace('_', ' ')}, if any?",
                option,
                [*self._alike(amount), NO_COLUMN],
            )

    def ask_code(self, amount: str) -> NeedsChoice:
        return NeedsChoice(
            "A downgrade table needs each line's procedure code. Which column holds it?",
            "procedure_code",
            list(self._alike(amount)),
        )
