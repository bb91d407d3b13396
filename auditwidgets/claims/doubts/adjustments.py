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
    Disposition.FRAME: "Partial reversals",
    Disposition.OVERLAP: "Given twice",
    Disposition.CLAIM_TOTAL: "Totals of a claim's lines",
    Disposition.DETAIL: "Lines beside their claim's total",
    Disposition.DENIED: "Denied",
    Disposition.REVERSED: "Payments and their reversals",
    Disposition.REPLACED: "Replaced by later rows",
    Disposition.UNMATCHED: "Voided or reversed, with no payment to undo",
    Disposition.NO_CLAIM: "No claim's payment, as a charge or a gross adjustment is not",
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
