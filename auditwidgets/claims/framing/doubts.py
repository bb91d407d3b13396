"""Signs that a file which can be read may not mean what it seems to."""

import re
from collections.abc import Iterator

import numpy as np
import pyarrow.compute as pc

from auditwidgets.claims.asking.questions import CODE_MEANINGS, Answer, Question, label
from auditwidgets.claims.columns.finding import ColumnFinder
from auditwidgets.claims.framing.grouping import Grouping
from auditwidgets.claims.groups import group
from auditwidgets.claims.ledger import Disposition
from auditwidgets.claims.loading.rows import Rows
from auditwidgets.claims.settling.settler import Settlement
from auditwidgets.claims.vocabulary import names as vocabulary
from auditwidgets.claims.vocabulary.conventions import MEANINGS, NO_VALUE
from auditwidgets.core.summary import counted
from auditwidgets.tables.choices import listed, quoted
from auditwidgets.tables.texts import matches

# The rows of a full sheet in .xls, and in .xlsx.
SHEET_ROWS = (65_536, 1_048_576)
_WHICH_AMOUNT = "Which column holds the amount paid?"
_ADJUSTED: dict[int, str] = {
    Disposition.FRAME: "partial reversals",
    Disposition.OVERLAP: "given twice",
    Disposition.CLAIM_TOTAL: "totals of a claim's lines",
    Disposition.DETAIL: "lines beside their claim's total",
    Disposition.DENIED: "denied",
    Disposition.REVERSED: "payments and their reversals",
    Disposition.REPLACED: "replaced by later rows",
    Disposition.UNMATCHED: "voided or reversed",
}


def question_the_amount(rows: Rows) -> None:
    """Whether the column that was found holds the payments."""
    amount, finder, given = rows.roles.amount, rows.finder, rows.options.amount
    if given and amount != rows.unaided[0]:
        rows.inquiry.answers.append(f"{_WHICH_AMOUNT} Answer: {amount}.")
        return
    cells = rows.sample.get(amount, [])
    rivals = finder.other_payments(amount)
    if vocabulary.is_minor_payment(amount):
        why = "is named as a payment by a patient or a later payer"
    elif len(by_payer := rows.columns.members(amount)) > 1 and vocabulary.says_payer(amount):
        why, rivals = "adds up the payments of several payers", by_payer
    elif _may_be_references(finder, amount, cells):
        why = "holds only whole numbers, which may be dates or reference numbers"
    elif (
        rivals
        and not vocabulary.best({amount: amount}, vocabulary.PAID)
        and (
            not vocabulary.mentions_payment(amount)
            or max(map(finder.size, rivals)) > finder.size(amount)
        )
    ):
        why = f"may not be the main payment, since the file also has {listed(rivals)}"
    else:
        return
    rows.inquiry.ask(
        f"{quoted(amount)} {why}. It has {rows.ledger.describe(rows.ledger.kept)}.",
        _WHICH_AMOUNT,
        "amount",
        given,
        list(dict.fromkeys([*rivals, *finder.other_amounts(amount), amount])),
    )


def _may_be_references(finder: ColumnFinder, amount: str, cells: list[str]) -> bool:
    """Long whole numbers of one length, or whole numbers that dwarf another column of amounts."""
    numbers = [cell.removesuffix(".0") for cell in cells if cell.strip("0.")]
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


def question_the_id(rows: Rows, grouping: Grouping) -> None:
    """Whether rows that share a claim number are one claim."""
    column, fields, claims = rows.roles.unit, rows.fields, grouping.claims
    others = [name for name in rows.table.columns if vocabulary.may_number_claims(name)]
    others = [name for name in others if name not in (column, fields.original, fields.account)]
    given = rows.options.claim_id
    if given is not None and column != rows.unaided[1]:
        chosen = label("claim_id", column)
        rows.inquiry.answers.append(f"What identifies a sampling unit? Answer: {chosen}.")
        return
    if not column or claims.count == len(grouping.rows):
        return
    # A claim can have several providers, so it takes many such claims to raise a doubt.
    for name, share in (
        (fields.patient or fields.account or fields.birth, 0),
        (fields.provider, 0.1),
    ):
        if not name or name == column:
            continue
        cells = grouping.rows.pick_cells(rows.table.cells(name))
        values, texts = group(cells)
        # Files differ in how they spell a name, and in what they write for none.
        spellings = group(pc.utf8_lower(texts))[0].of + 1
        own = (spellings * ~matches(texts, f"(?i)^(?:{NO_VALUE})$"))[values.of]
        spanning = claims.any((own > 0) & (own != claims.spread_max(own)))
        if spanning.mean() > share:
            which = grouping.rows[spanning[claims.of]]
            rows.inquiry.ask(
                f"{quoted(column)} may not identify a claim: {counted(int(spanning.sum()), 'id')} "
                f"in it {'has' if spanning.sum() == 1 else 'have'} several values of "
                f"{quoted(name)}, in {rows.ledger.describe(which)}.",
                "Which column identifies a claim?",
                "claim_id",
                given,
                [*others, *([name] if name == fields.account else []), [column, name], column],
            )
            return


def question_a_full_sheet(rows: Rows) -> None:
    last, _ = rows.table.parts[-1]
    if last.grid.height not in SHEET_ROWS:
        return
    finding = (
        f"The rows of {quoted(rows.roles.amount)} end at row {last.grid.height:,}, exactly where a "
        f"spreadsheet runs out, so later rows may have been lost. There are "
        f"{rows.ledger.describe(rows.ledger.kept)}."
    )
    if last.sheet is None or rows.opened.sheet is None:
        rows.ledger.notes.append(finding)
        return
    ask = "Is the sheet complete? If not, export the claims again as CSV."
    if rows.options.sheet is None:
        answer = Answer("It is complete", {"sheet": rows.opened.sheet})
        rows.inquiry.questions.append(Question(f"{finding} {ask}", "sheet", (answer,)))
    else:
        rows.inquiry.answers.append(f"{finding} The sheet was chosen as complete.")


def describe_adjustments(rows: Rows, settlement: Settlement) -> str:
    moved = settlement.moved
    kinds = " or ".join(_ADJUSTED[kind] for kind in np.unique(settlement.dispositions[moved]))
    by = listed(settlement.columns or [rows.roles.amount])
    return f"Going by {by}, some rows are {kinds}: {rows.ledger.describe(moved)}."


def code_questions(rows: Rows, settlement: Settlement) -> Iterator[Question]:
    told = rows.options.codes or {}
    for codes, taken in ((settlement.unknown, "payments"), (settlement.unsure, "replacements")):
        for code in codes:
            others = {name: known for name, known in told.items() if name != code.column}
            own = told.get(code.column, {})
            yield Question.of(
                f"{quoted(code.column)} has the code {quoted(code.text)} in "
                f"{rows.ledger.describe(code.rows)}. Until they are explained, they count as "
                f"{taken}. What does the code mean?",
                "codes",
                [others | {code.column: own | {code.text: name}} for name in MEANINGS],
            )


def code_answers(rows: Rows) -> list[str]:
    return [
        f"What does {quoted(code)} in {quoted(column)} mean? Answer: {CODE_MEANINGS[name]}."
        for column, codes in (rows.options.codes or {}).items()
        for code, name in codes.items()
    ]
