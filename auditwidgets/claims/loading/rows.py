"""The chosen columns, loaded in one pass, with every row's amount in a ledger."""

from copy import copy
from dataclasses import replace
from functools import partial
from typing import Self

import numpy as np

from auditwidgets.claims.asking.options import Options
from auditwidgets.claims.asking.questions import Inquiry
from auditwidgets.claims.columns.filters import make_filters
from auditwidgets.claims.columns.finding import NO_COLUMN, ColumnFinder
from auditwidgets.claims.columns.lookup import Columns, Fields
from auditwidgets.claims.columns.markers import find_markers
from auditwidgets.claims.framing import probable
from auditwidgets.claims.framing.grouping import Grouping
from auditwidgets.claims.groups import Groups, group
from auditwidgets.claims.ledger import Ledger
from auditwidgets.claims.loading import amounts
from auditwidgets.claims.loading.files import Opened
from auditwidgets.claims.loading.ids import Ids
from auditwidgets.claims.loading.totals import set_totals_aside
from auditwidgets.claims.loading.units import unit_cells
from auditwidgets.claims.vocabulary import names as vocabulary
from auditwidgets.core.arrays import Bools, Ints
from auditwidgets.core.checks import AuditError
from auditwidgets.core.progress import Progress
from auditwidgets.tables import Table
from auditwidgets.tables.choices import listed, quoted
from auditwidgets.tables.dates import Dates
from auditwidgets.tables.texts import Cells, end_to_end

_SAMPLE_ROWS = 200


class Rows:
    """What every later step of the reading works on.

    `codes` reads the procedure codes, column after column. Planning seldom needs them.
    """

    def __init__(self, opened: Opened, options: Options, progress: Progress) -> None:
        self.opened, self.table, self.files = opened, opened.table, opened.files
        self.inquiry = Inquiry()
        self.columns = Columns(self.table, options.date_order, options.decimal)
        told = {self.columns.resolve("codes", k): v for k, v in (options.codes or {}).items()}
        self.options = replace(options, codes=told or None)
        self._choose_columns()
        self._load(progress)

    def _choose_columns(self) -> None:
        options, self.finder = self.options, ColumnFinder(self.table)
        several = options.claim_id if isinstance(options.claim_id, list) else []
        self.roles = roles = self.finder.roles(
            options.amount,
            [self.columns.resolve("claim_id", name) for name in several] or options.claim_id,
            NO_COLUMN if options.downgrades else options.probable_error,
            options.procedure_code,
        )
        self.unaided = self.finder.unaided(roles.amount)
        if options.downgrades and not roles.procedure_code:
            raise self.finder.ask_code(roles.amount)
        self.sample = self.table.sample(_SAMPLE_ROWS)
        taken = [roles.amount, roles.probable_error, roles.claim_total]
        self.fields = Fields.find(self.sample, taken)
        if self.fields.original == roles.claim:
            self.fields = replace(self.fields, original="")
        self.markers = find_markers(self.sample, [*taken, roles.claim], options.codes or {})
        self.filters = make_filters(options.where or {}, self.columns)
        self.code_column = roles.procedure_code if roles.procedure_code in self.sample else ""
        # A patient's rows are not one claim, so a replacement must not be taken to replace them.
        is_joined = len(roles.units) > 1 and roles.claim == roles.unit
        is_claim = vocabulary.unit_name(roles.claim) in ("claim", "")
        self.has_claim_numbers = bool(roles.claim) and is_claim and not is_joined
        self.amounts_may_repeat = options.amount_is == "claim" or (
            options.amount_is is None and vocabulary.says_claim(roles.amount)
        )

    def _load(self, progress: Progress) -> None:
        table, roles, options, members = self.table, self.roles, self.options, self.columns.members
        self._paid_names, self._error_names = members(roles.amount), members(roles.probable_error)
        money = [*self._paid_names, *self._error_names, *members(roles.claim_total)]
        named = [*roles.units, *([roles.claim] if roles.claim not in ("", roles.unit) else [])]
        self._refuse_missing([*self._paid_names[:1], *named])
        texts = [name for each in named for name in self.columns.sources(each)]
        table.load([*money, *texts, *self._other_columns()], progress)
        cells = {roles.unit: unit_cells(self.columns, roles.units)} if roles.units else {}
        if roles.claim and roles.claim not in cells:
            cells[roles.claim] = table.cells(roles.claim)
        read = table.unchecked_money(money, decimal=options.decimal)
        for name, column in zip(money, read, strict=True):
            amounts.read_nulls_as_blank(table, name, column)
        in_cents = amounts.seem_to_be_cents(roles.amount, self.sample.get(self._paid_names[0], []))
        paid = len(self._paid_names)
        self._paid, self._errors = read[:paid], read[paid : paid + len(self._error_names)]
        self.claim_totals = read[paid + len(self._error_names) :]
        self.decimal = self._paid[0].decimal
        self.blank: Bools = np.all([column.blank for column in self._paid], axis=0)
        if options.amount_unit == "cents":
            for name, column in zip(money, read, strict=True):
                amounts.from_cents(table, name, column)
        list_notes = [
            note
            for part, _ in table.parts
            for note in amounts.check_bare_list(part, options.decimal)
        ]
        notes = [*table.all_notes(), *list_notes, *self.finder.notes]
        if self.decimal == "," and options.decimal is None:
            notes.append("Amounts were read with a decimal comma, as in 1.234,50.")
        self.ledger = Ledger(table, _stacked([column.cents for column in self._paid]), notes)
        amounts.check_size(self._paid, roles.amount)
        table.unload(money)  # the text of the amounts is larger than their cents
        set_totals_aside(self.ledger, cells.get(roles.claim))
        amounts.settle_hidden(self.ledger, roles.amount, options.hidden_rows, self.inquiry)
        amounts.settle_fillers(self.ledger, roles.amount, options.fillers, self.inquiry)
        if in_cents or options.amount_unit == "cents":
            amounts.ask_unit(self.ledger, roles.amount, options.amount_unit, self.inquiry)
        self.ids = {name: Ids(*group(each)) for name, each in cells.items()}
        table.unload(texts)
        codes = members(roles.procedure_code)
        self.codes = partial(_read_codes, table, codes) if codes else None

    def _other_columns(self) -> list[str]:
        """Those that later steps are likely to need, since one pass is quicker than several."""
        fields = self.fields
        names = [*self.markers, fields.line, fields.original, fields.version]
        names += [fields.paid_date] if self.markers or fields.original else []
        if self.roles.unit and self.roles.unit == self.unaided[1]:
            names += [fields.patient or fields.account or fields.birth, fields.provider]
        names += [name for each in self.filters for name in self.columns.sources(each.column)]
        return list(filter(None, names))

    def _refuse_missing(self, names: list[str]) -> None:
        for part, _ in self.table.parts:
            for name in (own for each in names for own in self.columns.sources(each)):
                if name not in part.columns:
                    raise AuditError(
                        f"{part.label} has no column {quoted(name)}: its columns are "
                        f"{listed(part.columns, most=12)}. Name it the same in every file, or "
                        "leave that file out."
                    )

    def fork(self, options: Options) -> Self:
        """A copy to try other options on, which is quicker than loading the columns again."""
        other = copy(self)
        other.options, other.inquiry, other.ids = options, Inquiry(), dict(self.ids)
        other.ledger = Ledger(self.table, self.ledger.lines.copy(), [])
        other.ledger.dispositions[:] = self.ledger.dispositions
        # Probable errors do not change what is in the frame.
        vars(other).update(_paid=list(self._paid), _errors=[], _error_names=[])
        return other

    def dates(self, column: str) -> Dates:
        return self.columns.dates(column)

    def claim_numbers(self) -> Groups:
        """Every row's claim. Without claim numbers, each row is its own."""
        if self.has_claim_numbers:
            return self.ids[self.roles.claim].groups
        return Groups(np.arange(len(self.table)), len(self.table))

    def claim_ids(self) -> Cells:
        return self.ids[self.roles.claim].texts

    def check(self) -> None:
        """Refuse amounts that cannot be used, in the rows that are still kept."""
        names, columns = self._paid_names + self._error_names, self._paid + self._errors
        amounts.check_cells(self.ledger, names, columns)
        amounts.settle_blanks(self.ledger, names[0], self.blank, self.options.blank_amounts)
        self._paid.clear()  # frees memory: the ledger has the cents

    def refuse_bad_amounts(self) -> None:
        for name, column in zip(self._paid_names, self._paid, strict=True):
            self.table.refuse_bad_money(name, column.bad & self.ledger.kept, column.decimal)

    def probable_errors(self, grouping: Grouping) -> Ints | None:
        """In cents, shaped like the ledger's lines, or None if each is its whole line.

        This can be called only once, since it frees the columns that they come from.
        """
        if self.options.downgrades and self.codes:
            return probable.from_downgrades(self.ledger, self.codes(), self.options.downgrades)
        if not self._errors:
            return None
        errors = _stacked([column.cents for column in self._errors])
        blank = [column.blank for column in self._errors]
        self._errors.clear()
        probable.settle_columns(self.ledger, self._error_names, errors, np.array(blank))
        probable.gather_repeats(self.ledger, errors, grouping.rows, grouping.claims)
        return errors


def _read_codes(table: Table, names: list[str]) -> Cells:
    table.load(names)
    return end_to_end([table.cells(name) for name in names])


def _stacked(columns: list[Ints]) -> Ints:
    """A row for each column. A single column is not copied."""
    return columns[0][np.newaxis] if len(columns) == 1 else np.array(columns)
