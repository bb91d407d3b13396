"""The chosen columns, loaded in one pass."""

from functools import partial

import numpy as np

from auditwidgets.core.arrays import Ints
from auditwidgets.files.claims import amounts, probable
from auditwidgets.files.claims.columns import ColumnFinder, Roles
from auditwidgets.files.claims.grouping import Grouping
from auditwidgets.files.claims.ledger import Ledger
from auditwidgets.files.tables import Table
from auditwidgets.files.tables.grid import Progress
from auditwidgets.files.tables.texts import Cells, end_to_end


class Rows:
    """`codes` reads the procedure codes, column after column. Planning seldom needs them."""

    def __init__(
        self,
        table: Table,
        finder: ColumnFinder,
        roles: Roles,
        decimal: str | None,
        progress: Progress,
    ) -> None:
        columns = finder.families.columns
        self._paid_names, self._error_names = columns(roles.amount), columns(roles.probable_error)
        money = [*self._paid_names, *self._error_names, *columns(roles.claim_total)]
        ids, codes = {roles.unit, roles.claim} - {""}, columns(roles.procedure_code)
        list_notes = amounts.check_bare_list(table, decimal)
        table.load([*money, *ids], progress)
        self.ids = {name: table.cells(name) for name in ids}
        self.codes = partial(_read_codes, table, codes) if codes else None
        read = iter(table.unchecked_money(money, decimal=decimal))
        table.unload()  # the text of the amounts is larger than their cents
        self._paid = [next(read) for _ in self._paid_names]
        self._errors = [next(read) for _ in self._error_names]
        self.claim_totals = list(read)
        self.decimal = self._paid[0].decimal
        amounts.check_size(self._paid, roles.amount)
        notes = [*table.notes, *list_notes, *finder.notes]
        if self.decimal == "," and decimal is None:
            notes.append("Amounts were read with a decimal comma, as in 1.234,50.")
        self.ledger = Ledger(table, _stacked([column.cents for column in self._paid]), notes)

    def check(self, blank_amounts: str | None) -> None:
        names, columns = self._paid_names + self._error_names, self._paid + self._errors
        amounts.check_cells(self.ledger, names, columns)
        blank = np.all([column.blank for column in self._paid], axis=0)
        amounts.settle_blanks(self.ledger, names[0], blank, blank_amounts)
        self._paid.clear()  # frees memory: the ledger has the cents

    def probable_errors(
        self, grouping: Grouping, downgrades: dict[str, float] | None
    ) -> Ints | None:
        """In cents, shaped like the ledger's lines, or None if each is its whole line.

        This can be called only once, since it frees the columns that they come from.
        """
        if downgrades and self.codes:
            return probable.from_downgrades(self.ledger, self.codes(), downgrades)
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
