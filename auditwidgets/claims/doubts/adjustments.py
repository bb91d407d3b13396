"""Putting a settlement, and the codes that it could not read, to the user."""

from collections.abc import Iterator

import numpy as np

from auditwidgets.claims.asking.questions import CODE_MEANINGS, Question
from auditwidgets.claims.columns.markers import Codes
from auditwidgets.claims.ledger import Disposition
from auditwidgets.claims.loading.rows import Rows
from auditwidgets.claims.settling.settler import Settlement
from auditwidgets.claims.vocabulary.conventions import MEANINGS
from auditwidgets.tables.choices import listed, quoted

_ADJUSTED: dict[int, str] = {
    Disposition.FRAME: "Some are partial reversals",
    Disposition.OVERLAP: "Some are given twice",
    Disposition.CLAIM_TOTAL: "Some are totals of a claim's lines",
    Disposition.DETAIL: "Some are lines beside their claim's total",
    Disposition.DENIED: "Some are denied",
    Disposition.REVERSED: "Some are payments and their reversals",
    Disposition.REPLACED: "Some are replaced by later rows",
    Disposition.UNMATCHED: "Some are voided or reversed, with no payment to undo",
    Disposition.NO_CLAIM: "Some belong to no claim's payment, such as charges or gross adjustments",
}


def describe_adjustments(rows: Rows, settlement: Settlement) -> str:
    moved, kinds = settlement.moved, settlement.dispositions
    by = listed(settlement.columns or [rows.layout.roles.amount])
    found = (
        f"{_ADJUSTED[kind]}: {rows.ledger.describe(moved & (kinds == kind))}."
        for kind in np.unique(kinds[moved])
    )
    return " ".join([f"Going by {by}, not every row is a payment that still stands.", *found])


def code_questions(rows: Rows, settlement: Settlement, told: Codes) -> Iterator[Question]:
    for codes, taken in ((settlement.unknown, "payments"), (settlement.unsure, "replacements")):
        for code in codes:
            others = {name: known for name, known in told.items() if name != code.column}
            own = dict(told.get(code.column, {}))
            yield Question.of(
                f"{quoted(code.column)} has the code {quoted(code.text)} in "
                f"{rows.ledger.describe(code.rows)}. Until they are explained, they count as "
                f"{taken}. What does the code mean?",
                "codes",
                [others | {code.column: own | {code.text: name}} for name in MEANINGS],
            )


def code_answers(told: Codes) -> list[str]:
    return [
        f"What does {quoted(code)} in {quoted(column)} mean? Answer: {CODE_MEANINGS[name]}."
        for column, codes in told.items()
        for code, name in codes.items()
    ]
