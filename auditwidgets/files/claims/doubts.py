"""Signs that a file which can be read may not mean what it seems to."""

from collections.abc import Iterator

from auditwidgets.core.summary import counted
from auditwidgets.files.claims import vocabulary
from auditwidgets.files.claims.adjustments import Settlement
from auditwidgets.files.claims.conventions import MEANINGS
from auditwidgets.files.claims.grouping import Grouping
from auditwidgets.files.claims.groups import group
from auditwidgets.files.claims.questions import Answer, Question
from auditwidgets.files.claims.rows import Rows
from auditwidgets.files.tables.choices import listed, quoted
from auditwidgets.files.tables.texts import is_empty

# The rows of a full sheet in .xls, and in .xlsx.
SHEET_ROWS = (65_536, 1_048_576)
CODE_MEANINGS = {
    "paid": "A payment like any other",
    "denied": "Denied, or not paid",
    "reversal": "A reversal: it takes back its own amount",
    "void": "A void: it cancels the claim",
    "replacement": "A replacement: it takes the place of the earlier payment",
    "supplement": "A supplement: it adds to the earlier payment",
    "superseded": "An old version, which a later row replaces",
    "total": "The total of the claim's other rows",
}


def question_the_amount(rows: Rows) -> None:
    """Whether the column that was found holds the payments."""
    amount, finder, given = rows.roles.amount, rows.finder, rows.options.amount
    cells = rows.sample.get(amount, [])
    rivals = finder.other_payments(amount)
    is_whole = all(cell.isdigit() for cell in cells) and len({len(cell) for cell in cells}) == 1
    if vocabulary.is_minor_payment(amount):
        why = "is named as a payment by a patient or a later payer"
    elif (
        is_whole
        and len(cells) > 1
        and cells[0][0] != "0"
        and len(cells[0]) >= (5 if finder.other_amounts(amount) else 7)
    ):
        why = "holds whole numbers of one length, which may be dates or reference numbers"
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
        f"{quoted(amount)}, with {rows.ledger.describe(rows.ledger.kept)}, {why}.",
        "Which column holds the amount paid?",
        "amount",
        given,
        list(dict.fromkeys([*rivals, *finder.other_amounts(amount), amount])),
    )


def question_the_id(rows: Rows, grouping: Grouping) -> None:
    """Whether rows that share a claim number are one claim."""
    column, fields, claims = rows.roles.unit, rows.fields, grouping.claims
    others = [name for name in rows.table.columns if vocabulary.may_number_claims(name)]
    others = [name for name in others if name not in (column, fields.original, fields.account)]
    if rows.options.claim_id is not None or not column or claims.count == len(grouping.rows):
        return
    for name, kind in (
        (fields.patient or fields.account, "patient"),
        (fields.provider, "provider"),
    ):
        if not name or name == column:
            continue
        cells = grouping.rows.pick_cells(rows.table.cells(name))
        filled = ~is_empty(cells)
        own = (group(cells)[0].of + 1) * filled
        spanning = claims.any(filled & (own != claims.spread_max(own)))
        # A claim can have several providers, so it takes many such claims to raise a doubt.
        if kind == "provider" and spanning.mean() < 0.1:
            return
        if spanning.any():
            which = grouping.rows[spanning[claims.of]]
            rows.inquiry.ask(
                f"{quoted(column)} may not identify a claim: {counted(int(spanning.sum()), 'id')} "
                f"in it {'has' if spanning.sum() == 1 else 'have'} several values of "
                f"{quoted(name)}, in {rows.ledger.describe(which)}.",
                "Which column identifies a claim?",
                "claim_id",
                None,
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
    several = rows.files is not None and settlement.columns == [rows.roles.claim]
    by = "The files overlap: by" if several else "By"
    return (
        f"{by} {listed(settlement.columns or [rows.roles.amount])}, "
        f"{rows.ledger.describe(settlement.moved)}, are denied, reversed, replaced, repeated or "
        "totals of other rows, or undo other rows."
    )


def code_questions(rows: Rows, settlement: Settlement) -> Iterator[Question]:
    told = rows.options.codes or {}
    for codes, taken in ((settlement.unknown, "payments"), (settlement.unsure, "replacements")):
        for code in codes:
            answers = [
                Answer(
                    CODE_MEANINGS[name],
                    {"codes": told | {code.column: told.get(code.column, {}) | {code.text: name}}},
                )
                for name in MEANINGS
            ]
            yield Question(
                f"{quoted(code.column)} has the code {quoted(code.text)} in "
                f"{rows.ledger.describe(code.rows)}. For now they count as {taken}. "
                "What does the code mean?",
                "codes",
                tuple(answers),
            )


def code_answers(rows: Rows) -> list[str]:
    return [
        f"What does {quoted(code)} in {quoted(column)} mean? Answer: {CODE_MEANINGS[name]}."
        for column, codes in (rows.options.codes or {}).items()
        for code, name in codes.items()
    ]
