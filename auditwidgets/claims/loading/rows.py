"""The second step: the columns are loaded in one pass, and each row's amount put in a ledger."""

from dataclasses import dataclass

import numpy as np

from auditwidgets.claims.asking.questions import Log
from auditwidgets.claims.columns.layout import Layout
from auditwidgets.claims.columns.markers import Marks, has, read_marks
from auditwidgets.claims.groups import Groups, group
from auditwidgets.claims.ledger import Ledger
from auditwidgets.claims.loading import amounts
from auditwidgets.claims.loading.amounts import Amounts
from auditwidgets.claims.loading.files import Opened
from auditwidgets.claims.loading.ids import Ids
from auditwidgets.claims.loading.payers import of_one_payer
from auditwidgets.claims.loading.totals import without_totals
from auditwidgets.claims.loading.units import unit_cells
from auditwidgets.claims.vocabulary.conventions import Meaning
from auditwidgets.core.arrays import Indices, Ints
from auditwidgets.core.checks import AuditError
from auditwidgets.core.progress import Progress
from auditwidgets.tables import Table
from auditwidgets.tables.cells import unpadded_ids
from auditwidgets.tables.choices import listed, quoted
from auditwidgets.tables.texts import Cells, encode, is_empty


@dataclass(frozen=True, eq=False)
class Rows:
    """What each step from here to the grouping takes and returns. `ids` is keyed by column."""

    opened: Opened
    layout: Layout
    amounts: Amounts
    marks: Marks
    ledger: Ledger
    ids: dict[str, Ids]

    @property
    def table(self) -> Table:
        return self.opened.table

    def claim_numbers(self) -> Groups:
        """Every row's claim. Without claim numbers, each row is its own."""
        if self.layout.has_claim_numbers:
            return self.ids[self.layout.roles.claim].groups
        return Groups(np.arange(len(self.table)), len(self.table))

    def claim_ids(self) -> Cells:
        return self.ids[self.layout.roles.claim].texts

    def numbered(self, column: str, rows: Ints | None = None) -> Indices:
        """A number for each value of a column, and 0 for a blank or if there is no such column."""
        if not column:
            return np.zeros(len(self.table) if rows is None else len(rows), np.int32)
        cells = self.table.cells(column)
        places, distinct = encode(cells if rows is None else cells.take(rows))
        # So that line 01 of one file is line 1 of another.
        merged, _ = encode(unpadded_ids(distinct))
        numbers: Indices = np.where(is_empty(distinct), 0, merged + 1)[places]
        return numbers


def load_rows(opened: Opened, layout: Layout, log: Log, progress: Progress) -> Rows:
    table, roles, columns = opened.table, layout.roles, layout.columns
    money = amounts.money_columns(layout)
    named = [*roles.units, *([roles.claim] if roles.claim not in ("", roles.unit) else [])]
    _refuse_missing(table, layout, [money[0], *named])
    texts = [name for each in named for name in columns.sources(each)]
    table.load([*money, *texts, *_other_columns(layout)], progress)
    cells = {roles.unit: unit_cells(columns, roles.units)} if roles.units else {}
    if roles.claim and roles.claim not in cells:
        cells[roles.claim] = table.cells(roles.claim)

    log.notes += [*table.all_notes(), *layout.finder.notes]
    read = amounts.read_amounts(table, layout, log)
    table.unload(money)  # the text of the amounts is larger than their cents
    ledger = without_totals(Ledger.of(table, read.lines), cells.get(roles.claim), log)
    ledger = _as_the_file_is_marked(ledger, log)
    ledger = of_one_payer(opened, ledger, log)
    ledger = amounts.without_hidden(ledger, roles.amount, log)
    ledger = amounts.without_fillers(ledger, roles.amount, log)
    amounts.ask_unit(ledger, layout, log)
    for name, column in read.paid.items():
        table.refuse_bad_money(name, column.bad & ledger.kept, column.decimal)
    ids = {name: Ids(*group(each)) for name, each in cells.items()}
    table.unload(texts)
    marks = read_marks(table, layout.markers, layout.codes)
    return Rows(opened, layout, read, marks, _with_credits_as_payments(ledger, marks, log), ids)


def _with_credits_as_payments(ledger: Ledger, marks: Marks, log: Log) -> Ledger:
    """A provider's ledger writes its charges as positive, and so its payments as negative."""
    if not (log.options.codes or log.options.roles):
        return ledger
    others = has(marks.meanings, Meaning.NO_CLAIM)
    payments = ledger.kept & ~others
    if not others.any() or ledger.cents[payments].sum() >= 0:
        return ledger
    log.notes.append("The payments are written as credits, so their signs were reversed.")
    return ledger.flipping(np.flatnonzero(payments))


def _as_the_file_is_marked(ledger: Ledger, log: Log) -> Ledger:
    for doubt in ledger.table.all_doubts():
        skipped = doubt.skipped(log.doubt(doubt))
        if len(skipped := skipped[ledger.kept[skipped]]):
            ledger = ledger.setting_aside(skipped, doubt.reason)
    return ledger


def _other_columns(layout: Layout) -> list[str]:
    """Those that later steps are likely to need, since one pass is quicker than several."""
    fields = layout.fields
    names = [*layout.markers, fields.line, fields.original_claim, fields.version]
    if layout.markers or fields.original_claim:
        names += [fields.paid_date, fields.service_date, layout.code_column or fields.revenue]
    if layout.roles.unit and layout.roles.unit == layout.unaided[1]:
        names += [fields.patient or fields.account or fields.birth, fields.provider]
    names += [name for each in layout.filters for name in layout.columns.sources(each.column)]
    return list(filter(None, names))


def _refuse_missing(table: Table, layout: Layout, names: list[str]) -> None:
    for part, _ in table.parts:
        for name in (own for each in names for own in layout.columns.sources(each)):
            if name not in part.columns:
                raise AuditError(
                    f"{part.label} has no column {quoted(name)}: its columns are "
                    f"{listed(part.columns, most=12)}. Name it the same in every file, or "
                    "leave that file out."
                )
