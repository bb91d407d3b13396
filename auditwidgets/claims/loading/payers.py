"""What remittances leave in doubt: whose payments they are, and what was taken back in PLB."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from auditwidgets.claims.asking.questions import Log
from auditwidgets.claims.ledger import Ledger
from auditwidgets.claims.loading.files import Opened
from auditwidgets.claims.remittances import Remittance
from auditwidgets.claims.remittances.table import REVERSAL, dollars
from auditwidgets.core.summary import money
from auditwidgets.tables import Doubt
from auditwidgets.tables.choices import listed
from auditwidgets.tables.reading.stack import Stack
from auditwidgets.tables.texts import as_cells, encode, flags


def with_takebacks(opened: Opened, log: Log) -> Opened:
    """With a reversal for each payment that was recovered in PLB, if the user says so."""
    parts, owed = [part for part, _ in opened.table.parts], Counter[str]()
    # A cheque that is sent twice recovers its amount once.
    for each in {each for part in parts for each in getattr(part, "takebacks", ())}:
        owed[each.reference] += each.cents
    if not (owed := Counter(dict(sorted((+owed).items())))) or not opened.is_remittance:
        return opened
    table, rows = opened.table, _rows_named(opened, list(owed))
    total = money(owed.total() / 100, cents=True)
    answers = {"keep": "No: leave the payments as they are"}
    answers |= {"net": "Yes: take each amount from its claim"} if rows else {}
    doubt = Doubt(
        "recoveries",
        f"The payer took back {total} in PLB, reason WO, and not by reversing a claim. The "
        f"references are {listed(list(owed))}, and {len(rows):,} of them name a claim here.",
        "Should such a recovery lower its claim's payment? It should not if the claim was also "
        "reversed, or if it belongs to another period.",
        answers,
    )
    if log.doubt(doubt) == "keep":
        return opened
    kept = ("Claim number", "Patient account", "Patient id", "Patient name", "Provider id", "Payer")
    columns = {name: table.cells(name).take(list(rows.values())) for name in kept}
    columns |= {
        "Claim status": pa.repeat(REVERSAL, len(rows)),
        "Paid date": pa.repeat(pc.max(table.cells("Paid date")), len(rows)),
        "Line paid": dollars(-np.array([owed[reference] for reference in rows])),
    }
    recovered = Remittance.of(table.name, columns)
    recovered.label = "the recoveries in PLB"
    stack = Stack(table.name, [*parts, recovered])
    stack.notes += table.notes if len(parts) > 1 else []
    files = None if opened.files is None else np.pad(opened.files, (0, len(rows)), "edge")
    return replace(opened, table=stack, files=files)


def _rows_named(opened: Opened, references: list[str]) -> dict[str, int]:
    """For each reference that holds a claim's number or account, a row of that claim."""
    words = {each: [each, *re.findall(r"[0-9A-Za-z]+", each)] for each in references}
    sought, found = as_cells([w for own in words.values() for w in own if w]), dict[str, int]()
    for name in ("Patient account", "Claim number"):
        cells = opened.table.cells(name)
        rows = np.flatnonzero(flags(pc.is_in(cells, sought)))[::-1]
        found |= zip(cells.take(rows).to_pylist(), rows.tolist(), strict=True)
    named = {each: [found[word] for word in own if word in found] for each, own in words.items()}
    return {each: rows[0] for each, rows in named.items() if rows}


def of_one_payer(opened: Opened, ledger: Ledger, log: Log) -> Ledger:
    if not opened.is_remittance:
        return ledger
    places, names = encode(pc.utf8_upper(opened.table.cells("Payer")))
    payers = {name: at for at, name in enumerate(names.to_pylist()) if name}
    if len(payers) < 2:
        return ledger
    doubt = Doubt(
        "payers",
        f"The remittances name more than one Payer: {listed(list(payers))}. A service that two of "
        "them paid would be two claims.",
        "Whose payments are being audited?",
        {"all": "All of them, as one frame"} | {name: f"Only those of {name}" for name in payers},
    )
    if (chosen := log.doubt(doubt)) == "all":
        return ledger
    return ledger.setting_aside((places != payers[chosen]) & ledger.kept, "Other payers' rows")
