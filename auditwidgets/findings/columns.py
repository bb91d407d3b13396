"""The workbook's headings, and which column of any table of findings is which."""

from dataclasses import dataclass

from auditwidgets.claims.vocabulary import names as vocabulary
from auditwidgets.tables import NeedsChoice, Table, normalise
from auditwidgets.tables.choices import listed

CLAIM_ID = "Claim ID"
STRATUM = "Stratum"
PAID = "Amount paid"
LINE_PAID = "Line amount"
AUDITED = "Audited amount"
ERROR = "Overpayment"
MISSING = "Record missing"
NOTES = "Notes"
PENNIES = "Pennies drawn"
LINE, ORDER, POSITION, DRAWN_AS = "Line", "Order of selection", "Frame position", "Drawn as"
HEADINGS = (
    *(STRATUM, PAID, LINE_PAID, AUDITED, ERROR, MISSING, NOTES, PENNIES),
    *(LINE, ORDER, POSITION, DRAWN_AS),
)

_AMOUNT = "(?:amounts?|amt|values?|val|payment|dollars|usd|total|claim|line|net)*"
_NUMBER = "(?:id|no|num|nbr|nr|number|seq|order)"
_STRATUM = "strat(?:um|a)"
_SAMPLE = "(?:sample|sampling|sampled|selection|design|survey|inclusion|base)"
# Each list is ranked, with the best names first.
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
    "underpaid": [
        f"(?:is)?{_AMOUNT}under(?:payments?|paid|pmt|pymt|pay|billed|coded)?{_AMOUNT}(?:flag|yn)?",
        f"{_AMOUNT}(?:(?:due|owed|payable)(?:to)?(?:the)?(?:provider|supplier|clinic|hospital)"
        f"|additional(?:payment|amount|reimbursement)(?:due|owed)|shortpaid|up){_AMOUNT}",
    ],
    "claim_id": [normalise(CLAIM_ID), *vocabulary.CLAIM_NUMBERS, *vocabulary.OTHER_IDS],
    "stratum": [
        f"{_STRATUM}(?:{_NUMBER}|name|label)?",
        f"(?:{_SAMPLE}|claim|payment|paid|dollar|amount|audit)*(?:{_STRATUM}|strat|stratification)"
        f"(?:{_NUMBER}|name|label|code|cd|group|level|desc|description|h)?",
        f"[a-z]+{_STRATUM}(?:{_NUMBER}|name|label|code|assigned)?",
    ],
    "missing": [normalise(MISSING), "missing(?:records?|documentation)?|norecord"],
}
# These only hint at a table's meaning, so the first column that fits is taken without asking.
_HINTS = {
    "counter": [
        f"sample(?:item|unit|claim)?{_NUMBER}?",
        f"(?:item|unit|case|selection|claim|clm|visit){_NUMBER}?",
        f"(?:record|encounter|invoice|voucher|transaction){_NUMBER}?"
        f"|(?:audit|review|ref|reference|control|document|doc){_NUMBER}",
    ],
    "line": [
        f"(?:claim|clm|service|svc)?(?:line|ln|detail|dtl)(?:item)?{_NUMBER}?",
        "seq(?:uence)?(?:no|num)?",
    ],
    "weight": [
        f"(?:{_SAMPLE}|{_STRATUM}|expansion|extrapolation|projection|final)*"
        "(?:weights?|wt|wgt|wght)|(?:expansion|extrapolation|projection|raising)factor"
    ],
    "chance": [f"{_SAMPLE}*(?:probability|prob)(?:ofselection)?|samplingfraction"],
    "stratum_size": [
        f"(?:{_STRATUM}|universe|population|frame)+(?:size|count|n|claims|units)|nh"
        f"|(?:claims|units|items|n)in(?:{_STRATUM}|universe|population|frame)"
    ],
    "hits": [
        "(?:numberof|noof|n)?(?:hits?|times|draws)(?:hit|drawn|selected|sampled|count)?",
        "(?:is|in|was)?(?:sampled|selected|reviewed)(?:flag|yn|forreview)?|insample|sampleflag",
    ],
    "direction": ["over(?:or)?under(?:payment|paid)?|(?:error|finding|variance)?(?:type|direction)"
                  "|findings?|result|determination|outcome"],
}  # fmt: skip
# An overpayment by another name. It is used only where the usual names find no amounts.
_OWED = [
    f"{_AMOUNT}(?:(?:due|owed)(?:back|to[a-z]+)?|(?:to)?(?:refund|recoup|repay|recover)(?:ment|y)?"
    f"(?:due)?|questioned(?:costs?)?|unallowable|improper|denied){_AMOUNT}"
]
MEANINGS = {
    "paid": "the amount paid",
    "audited": "the audited amount (what should have been paid)",
    "error": "the overpayment",
    "underpaid": "the underpayment",
    "claim_id": "the claim's id",
    "stratum": "the stratum",
    "missing": "the mark for a missing record",
}
YES, NO = (
    ("yes", "y", "x", "true", "t", "1", "1.0", "-1"),
    ("no", "n", "false", "f", "0", "0.0", ""),
)


@dataclass(frozen=True, kw_only=True)
class Roles:
    """The column that holds each thing, or "" for none.

    `counter` numbers the sampled units, and `line` the lines within one. `weight`, `chance` and
    `stratum_size` each say how many claims a row stands for. `hits` says how often it was drawn.
    `direction` says in words whether an error is an underpayment.
    """

    paid: str = ""
    audited: str = ""
    error: str = ""
    underpaid: str = ""
    claim_id: str = ""
    stratum: str = ""
    missing: str = ""
    counter: str = ""
    line: str = ""
    weight: str = ""
    chance: str = ""
    stratum_size: str = ""
    hits: str = ""
    direction: str = ""


def id_heading(unit: tuple[str, str]) -> str:
    """
    >>> id_heading(("claim", "claims")), id_heading(("patient", "patients"))
    ('Claim ID', 'Patient ID')
    """
    return f"{unit[0][:1].upper()}{unit[0][1:]} ID"


def find_roles(table: Table, given: dict[str, str | None]) -> Roles:
    """`given` has the caller's choices: a column, "" for none, or None to look for one."""
    found = {
        role: name and table.column(name, role) for role, name in given.items() if name is not None
    }
    chosen = bool(found.get("audited") or found.get("error"))
    if chosen:
        found = {"audited": "", "error": ""} | found
    for role, ranks in _NAMES.items():
        if role not in found:
            fitting = _fitting(table, ranks, found)
            if role in ("audited", "error", "underpaid"):
                fitting = [name for name in fitting if not is_flag(table, name)] or fitting
            found[role] = _only(fitting, role)
    if not chosen:
        _prefer_amounts_to_flags(table, found, look_for_error=given.get("error") is None)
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
    for role, ranks in _HINTS.items():
        found.setdefault(role, next(iter(_fitting(table, ranks, found)), ""))
    return Roles(**found)


def _fitting(table: Table, ranks: list[str], taken: dict[str, str]) -> list[str]:
    free = {name: name for name in table.columns if name not in taken.values()}
    return vocabulary.best(free, ranks)


def _only(fitting: list[str], role: str) -> str:
    if len(fitting) > 1:
        question = f"Both {listed(fitting)} could hold {MEANINGS[role]}. Which does?"
        raise NeedsChoice(question, role, fitting)
    return fitting[0] if fitting else ""


def _prefer_amounts_to_flags(table: Table, found: dict[str, str], *, look_for_error: bool) -> None:
    """A column named Correct or Error often holds yes or no, with the dollars in another."""
    amounts = {
        role: "" if found[role] and is_flag(table, found[role]) else found[role]
        for role in ("audited", "error")
    }
    if look_for_error and not any(amounts.values()):
        owed = [name for name in _fitting(table, _OWED, found) if not is_flag(table, name)]
        amounts["error"] = _only(owed, "error")
    if any(any(table.text(name)) for name in amounts.values() if name):
        found |= amounts


def is_flag(table: Table, column: str) -> bool:
    """Whether a column holds only yes and no, or 1 and 0. Zeros alone are amounts."""
    cells = {
        cell.casefold().replace("1.00", "1").replace("0.00", "0") for cell in table.text(column)
    }
    return cells <= {*YES, *NO} and not cells <= {"0", "0.0", ""}


def says_yes(cell: str) -> bool:
    return cell.casefold() in (*YES, "1.00")


def ask_for(table: Table, role: str, reason: str = "") -> NeedsChoice:
    return NeedsChoice(f"{reason}Which column holds {MEANINGS[role]}?", role, table.columns)


def has_findings(table: Table) -> bool:
    return any(_fitting(table, _NAMES[role], {}) for role in ("audited", "error"))


def could_be_a_finding(name: str) -> bool:
    """Whether the reader might take a column of this name for something that was found."""
    roles = ("audited", "error", "underpaid", "missing")
    ranks = [*(rank for role in roles for rank in _NAMES[role]), *_HINTS["direction"], *_OWED]
    return bool(vocabulary.best({name: name}, ranks))


def finding_columns(table: Table) -> list[str]:
    """Every column whose name says that it holds a finding."""
    ranks = (rank for role in ("audited", "error", "missing") for rank in _NAMES[role])
    return list(dict.fromkeys(name for rank in ranks for name in _fitting(table, [rank], {})))
