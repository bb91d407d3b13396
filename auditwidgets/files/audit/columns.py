"""The workbook's headings, and which column of any table of findings is which."""

from dataclasses import dataclass

from auditwidgets.files.claims import vocabulary
from auditwidgets.files.tables import NeedsChoice, Table, normalise
from auditwidgets.files.tables.choices import listed

CLAIM_ID = "Claim ID"
STRATUM = "Stratum"
PAID = "Amount paid"
AUDITED = "Audited amount"
ERROR = "Overpayment"
MISSING = "Record missing"
PENNIES = "Pennies drawn"

_AMOUNT = "(?:amounts?|amt|values?|val|payment|dollars|usd|total|claim)*"
_NAMES = {
    "paid": [
        normalise(PAID),
        *vocabulary.PAID,
        f"{_AMOUNT}(?:examined|book|recorded){_AMOUNT}",
        *vocabulary.PLAIN_AMOUNTS,
    ],
    "audited": [
        normalise(AUDITED),
        f"{_AMOUNT}(?:audit|audited|correct|corrected|supported|should(?:have)?(?:been|be)?paid)"
        f"{_AMOUNT}",
    ],
    "error": [
        normalise(ERROR),
        f"{_AMOUNT}(?:over(?:payments?|paid)|(?:in)?errors?|diff|differences?|disallow(?:ed|ance)"
        f"|misstatement){_AMOUNT}",
    ],
    "claim_id": [normalise(CLAIM_ID), *vocabulary.CLAIM_NUMBERS, *vocabulary.OTHER_IDS],
    "stratum": ["strat(?:um|a)(?:id|no|num|number|name|label)?"],
    "missing": [normalise(MISSING), "missing(?:records?|documentation)?|norecord"],
}
MEANINGS = {
    "paid": "the amount paid",
    "audited": "the audited amount (what should have been paid)",
    "error": "the overpayment",
    "claim_id": "the claim's id",
    "stratum": "the stratum",
    "missing": "the mark for a missing record",
}


@dataclass(frozen=True, kw_only=True)
class Roles:
    """The column that holds each thing, or "" for none. `counter` is RAT-STATS's line number."""

    paid: str = ""
    audited: str = ""
    error: str = ""
    claim_id: str = ""
    stratum: str = ""
    missing: str = ""
    counter: str = ""


def find_roles(table: Table, given: dict[str, str | None]) -> Roles:
    """`given` has the caller's choices: a column, "" for none, or None to look for one."""
    found = {
        role: name and table.column(name, role) for role, name in given.items() if name is not None
    }
    if found.get("audited") or found.get("error"):
        found = {"audited": "", "error": ""} | found
    for role, ranks in _NAMES.items():
        if role not in found:
            free = {name: name for name in table.columns if name not in found.values()}
            fitting = vocabulary.best(free, ranks)
            if len(fitting) > 1:
                question = f"Both {listed(fitting)} could hold {MEANINGS[role]}. Which does?"
                raise NeedsChoice(question, role, fitting)
            found[role] = fitting[0] if fitting else ""
    if not found["audited"] and not found["error"]:
        if given["audited"] == "":
            raise ask_for(table, "error")
        raise NeedsChoice(
            f"Which column holds {MEANINGS['audited']}? "
            "Choose none if the table has overpayments instead.",
            "audited",
            [*table.columns, ""],
        )
    for role in ("audited", "error"):
        if found[role] and found[role] in (found["paid"], role == "error" and found["audited"]):
            raise ask_for(table, role, f"The column {found[role]!r} was chosen twice. ")
    return Roles(**found)


def ask_for(table: Table, role: str, reason: str = "") -> NeedsChoice:
    return NeedsChoice(f"{reason}Which column holds {MEANINGS[role]}?", role, table.columns)


def has_findings(table: Table) -> bool:
    names = {name: name for name in table.columns}
    return any(vocabulary.best(names, _NAMES[role]) for role in ("audited", "error"))
