"""Whether the columns that were taken for the amount and the id are the right ones."""

import re
from itertools import pairwise

import numpy as np
import pyarrow.compute as pc

from auditwidgets.claims.asking.questions import Answer, Log, Question, label
from auditwidgets.claims.columns.finding import ColumnFinder
from auditwidgets.claims.columns.layout import Layout
from auditwidgets.claims.framing.grouping import Grouping
from auditwidgets.claims.groups import group
from auditwidgets.claims.loading.rows import Rows
from auditwidgets.claims.vocabulary import names as vocabulary
from auditwidgets.core.summary import counted
from auditwidgets.tables import Table
from auditwidgets.tables.cells import NO_ID, id_key
from auditwidgets.tables.choices import listed, quoted

_ROWS_EXAMINED = 500
_ID_SHAPE = re.compile(r"(?=.*\d{3})[\w-]{4,}")
# The rows of a full sheet in .xls, and in .xlsx.
SHEET_ROWS = (65_536, 1_048_576)
_NET = re.compile(r"(?i)(?:net|final)(?![a-z])")
_WHICH_AMOUNT = "Which column holds the amount paid?"


def question_the_amount(rows: Rows, log: Log) -> None:
    """Whether the column that was found holds the payments."""
    layout, amount, finder = rows.layout, rows.layout.roles.amount, rows.layout.finder
    given = amount if log.options.amount or amount in layout.stated else None
    if given and amount != rows.layout.unaided[0]:
        log.answers.append(f"{_WHICH_AMOUNT} Answer: {amount}.")
        return
    cells = rows.layout.sample.get(amount, [])
    rivals = finder.other_payments(amount)
    others = [name for name in layout.in_role("other_money") if name not in layout.stated]
    if vocabulary.is_minor_payment(amount):
        why = "is named as a payment by a patient or a later payer"
    elif len(by_payer := rows.layout.columns.members(amount)) > 1 and vocabulary.says_payer(amount):
        why, rivals = "adds up the payments of several payers", by_payer
    elif _may_be_references(finder, amount, cells):
        why = "holds only whole numbers, which may be dates or reference numbers"
    elif rivals and _may_be_outranked(finder, amount, rivals, layout.roles.claim_total):
        why = f"may not be the main payment, since the file also has {listed(rivals)}"
    elif net := [n for n in others if _NET.match(n) and finder.size(n) < finder.size(amount)]:
        why, rivals = f"may be before deductions, since the file also has {listed(net)}", net
    elif vocabulary.best({amount: finder.families.stem(amount)}, vocabulary.NOT_PAID):
        why = "is named as what was billed or allowed, which need not be what was paid"
        others += finder.numeric_columns()
    elif unknown := _rival_money(finder, amount, others):
        why = f"is not plainly the payment, and the file also has money in {listed(unknown)}"
    else:
        return
    others = [name for name in others if layout.column_roles[name] in ("other_money", "carried")]
    log.ask(
        f"{quoted(amount)} {why}. It has {rows.ledger.describe(rows.ledger.kept)}.",
        _WHICH_AMOUNT,
        "amount",
        given,
        list(dict.fromkeys([*rivals, *finder.other_amounts(amount), *others, amount])),
    )


def _may_be_outranked(finder: ColumnFinder, amount: str, rivals: list[str], total: str) -> bool:
    """However good its name, a column is in doubt beside a larger one named as a payment."""
    of_lines = [name for name in rivals if name != total and not vocabulary.says_claim(name)]
    if vocabulary.best({amount: amount}, vocabulary.PAID):
        return max(map(finder.size, of_lines), default=0) > finder.size(amount)
    is_larger = max(map(finder.size, rivals)) > finder.size(amount)
    return is_larger or not vocabulary.mentions_payment(amount)


def _rival_money(finder: ColumnFinder, amount: str, others: list[str]) -> list[str]:
    """Beside a plain "Amount", a larger charge and a patient's share are no rivals."""
    stem = finder.families.stem(amount)
    if vocabulary.mentions_payment(stem) or vocabulary.best(
        {amount: stem}, vocabulary.PAID + vocabulary.BOOK_VALUES
    ):
        return []

    def is_explained(name: str) -> bool:
        is_charge = vocabulary.best({name: name}, vocabulary.NOT_PAID)
        is_larger = finder.size(name) > finder.size(amount)
        return vocabulary.is_minor_payment(name) or bool(is_charge and is_larger)

    return [name for name in others if not is_explained(name)]


def _may_be_references(finder: ColumnFinder, amount: str, cells: list[str]) -> bool:
    """Long whole numbers of one length, or whole numbers that dwarf another column of amounts."""
    numbers = [id_key(cell) for cell in cells if cell.strip("0.")]
    if len(numbers) < 2 or not all(re.fullmatch(r"\d{4,}", number) for number in numbers):
        return False
    if len({len(number) for number in numbers}) == 1 and len(numbers[0].lstrip("0")) >= 7:
        return True
    others = [
        name for name in finder.other_amounts(amount) if not vocabulary.is_minor_payment(name)
    ]
    is_padded = any(number.startswith("0") for number in numbers)
    # A padded amount may be in cents, and so a hundred times its due.
    least = 500 if is_padded else 5
    return bool(others) and 0 < least * max(map(finder.size, others)) < finder.size(amount)


def question_the_id(rows: Rows, grouping: Grouping, log: Log) -> None:
    """Whether rows that share a claim number are one claim."""
    column, fields, claims = rows.layout.roles.unit, rows.layout.fields, grouping.claims
    others = [name for name in rows.table.columns if vocabulary.may_number_claims(name)]
    others = [
        name for name in others if name not in (column, fields.original_claim, fields.account)
    ]
    given = column if column in rows.layout.stated else log.options.claim_id
    if given is not None and column != rows.layout.unaided[1]:
        chosen = label("claim_id", column)
        log.answers.append(f"What identifies a sampling unit? Answer: {chosen}.")
        return
    if not column or claims.count == len(grouping.rows):
        return
    # A claim can have several providers, so it takes many such claims to raise a doubt.
    for name, share in (
        (fields.patient or fields.account or fields.birth, 0),
        (fields.provider, 0.1),
        (fields.account if rows.opened.is_remittance else "", 0.1),
    ):
        if not name or name == column:
            continue
        cells = grouping.rows.pick_cells(rows.table.cells(name))
        values, texts = group(cells)
        # Files differ in how they spell a name, and in what they write for none.
        spellings = group(pc.utf8_lower(texts))[0].of + 1
        own = (spellings * ~NO_ID.marks(texts))[values.of]
        spanning = claims.any((own > 0) & (own != claims.spread_max(own)))
        if spanning.mean() > share:
            which = grouping.rows[spanning[claims.of]]
            log.ask(
                f"{quoted(column)} may not identify a claim: {counted(int(spanning.sum()), 'id')} "
                f"in it {'has' if spanning.sum() == 1 else 'have'} several values of "
                f"{quoted(name)}, in {rows.ledger.describe(which)}.",
                "Which column identifies a claim?",
                "claim_id",
                given,
                [*others, *([name] if name == fields.account else []), [column, name], column],
            )
            return
    if given is None and (finer := _finer_ids(rows, grouping)):
        log.ask(
            f"{quoted(column)} may number batches, and not claims: rows that share a value of it "
            f"have different numbers in {listed(finer)}.",
            "Which column identifies a claim?",
            "claim_id",
            None,
            [*finer, column],
        )


def _finer_ids(rows: Rows, grouping: Grouping) -> list[str]:
    """Columns of numbers that part the claims, and never join two. Line numbers explain those."""
    layout, claims = rows.layout, grouping.claims
    if layout.fields.line or not layout.has_claim_numbers:
        return []
    among = np.flatnonzero((claims.sizes() > 1)[claims.of])[:_ROWS_EXAMINED]
    among = np.union1d(among, np.arange(min(len(claims.of), _ROWS_EXAMINED)))
    owners = claims.of[among].tolist()
    columns = zip(*rows.table.rows(grouping.rows[among]), strict=True)
    return [
        name
        for name, cells in zip(rows.table.columns, columns, strict=True)
        if name in layout.unexplained
        and not vocabulary.says_line(name)
        and len({len(cell) for cell in cells}) == 1
        and all(_ID_SHAPE.fullmatch(cell) for cell in cells)
        and len(set(zip(owners, cells, strict=True))) == len(set(cells)) > len(set(owners))
    ]


def unnamed_claim_numbers(layout: Layout, table: Table) -> list[str]:
    """In a file with no id, the columns that hold numbers which rows share, or point to."""
    if layout.roles.unit or not layout.unexplained:
        return []
    rows = table.rows(np.arange(min(len(table), _ROWS_EXAMINED)))
    columns = dict(zip(table.columns, zip(*rows, strict=True), strict=True))

    def could_number_claims(name: str) -> bool:
        cells, distinct = columns[name], set(columns[name])
        if len(distinct) < 2 or not all(map(_ID_SHAPE.fullmatch, cells)):
            return False
        # A claim's rows mostly stand together, and a code's do not.
        runs = 1 + sum(above != below for above, below in pairwise(cells))
        is_shared = len(distinct) < len(cells) and runs <= 1.25 * len(distinct)
        return is_shared or any(own != cells and distinct & set(own) for own in columns.values())

    return list(filter(could_number_claims, layout.unexplained))


def question_a_full_sheet(rows: Rows, log: Log) -> None:
    last, _ = rows.table.parts[-1]
    if last.grid.height not in SHEET_ROWS:
        return
    finding = (
        f"The rows of {quoted(rows.layout.roles.amount)} end at row {last.grid.height:,}, exactly "
        f"where a spreadsheet runs out, so later rows may have been lost. There are "
        f"{rows.ledger.describe(rows.ledger.kept)}."
    )
    if last.sheet is None or rows.opened.sheet is None:
        log.notes.append(finding)
        return
    ask = "Is the sheet complete? If not, export the claims again as CSV."
    if log.options.sheet is None:
        answer = Answer("It is complete", {"sheet": rows.opened.sheet})
        log.questions.append(Question(f"{finding} {ask}", "sheet", (answer,)))
    else:
        log.answers.append(f"{finding} The sheet was chosen as complete.")
