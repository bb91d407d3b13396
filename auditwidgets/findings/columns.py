"""The workbook's headings, and the role that each column of any table of findings has."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from auditwidgets.claims.vocabulary import names as vocabulary
from auditwidgets.core.checks import AuditError, check_choice
from auditwidgets.core.messages import Option
from auditwidgets.tables import NeedsChoice, Table, normalise
from auditwidgets.tables.cells import NO, YES
from auditwidgets.tables.choices import listed
from auditwidgets.tables.headings import STRATUM_HEADINGS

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
# What follows the name of a claims file's column that would clash with one of ours.
CARRIED = " (claims file)"
REVISED = "Overpayment as revised"
HEADINGS = (
    *(STRATUM, PAID, LINE_PAID, AUDITED, ERROR, MISSING, NOTES, PENNIES),
    *(LINE, ORDER, POSITION, DRAWN_AS),
)

_AMOUNT = "(?:amounts?|amt|values?|val|payment|dollars|usd|total|claim|line|net)*"
_NUMBER = "(?:id|no|num|nbr|nr|number|seq|order)"
_STRATUM = "strat(?:um|a)"
_SAMPLE = "(?:sample|sampling|sampled|selection|design|survey|inclusion|base)"
_FINDINGS = ("audited", "error")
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
    "stratum": list(STRATUM_HEADINGS),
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
# What a column in each role holds.
ROLES = {
    "paid": "the amount paid",
    "audited": "the audited amount (what should have been paid)",
    "error": "the overpayment",
    "underpaid": "the underpayment",
    "revised_audited": "a revised audited amount, where it is filled in",
    "revised_error": "a revised overpayment, where it is filled in",
    "further_error": "a further overpayment, which adds to the first",
    "direction": "whether an error is an underpayment",
    "missing": "the mark for a missing record",
    "claim_id": "the claim's id",
    "counter": "the row's number in the sample",
    "line": "the line's number",
    "unit": "what was sampled, so that its rows add up to one finding",
    "stratum": "the stratum",
    "stratum_size": "the size of the stratum",
    "weight": "the sampling weight",
    "chance": "the chance of selection",
    "hits": "the number of times that the row was drawn",
    "carried": "nothing that changes the result",
}
# These roles end in the value that marks a row, as in "sampled if Random".
MARKS = ("sampled if ", "not sampled if ", "overturned if ")
SAMPLED_IF, NOT_SAMPLED_IF, OVERTURNED_IF = MARKS
# These roles have keywords of their own.
KEYWORDS = ("paid", "audited", "error", "underpaid", "claim_id", "stratum")


@dataclass(frozen=True, kw_only=True)
class Roles:
    """The column in each of `ROLES`, or "" for none. `marks` has each mark's column and role."""

    paid: str = ""
    audited: str = ""
    error: str = ""
    underpaid: str = ""
    revised_audited: str = ""
    revised_error: str = ""
    further_error: str = ""
    direction: str = ""
    missing: str = ""
    claim_id: str = ""
    counter: str = ""
    line: str = ""
    unit: str = ""
    stratum: str = ""
    stratum_size: str = ""
    weight: str = ""
    chance: str = ""
    hits: str = ""
    marks: tuple[tuple[str, str], ...] = ()

    def of(self, table: Table) -> dict[str, str]:
        """Every column's role."""
        held = {name: role for role, name in vars(self).items() if role in ROLES} | dict(self.marks)
        return {name: held.get(name, "carried") for name in table.columns}


def stated_roles(table: Table, options: Mapping[str, Any]) -> dict[str, str]:
    """The roles that the `roles` option gives, by the table's own names for its columns."""
    given = options.get("roles", {})
    if not isinstance(given, Mapping):
        raise AuditError(Option("roles"), " must map each column's name to its role.")
    stated: dict[str, str] = {}
    for name, role in given.items():
        if (column := table.find(str(name))) is None:
            known = listed(table.columns, most=20)
            raise AuditError(f"There is no column {name!r} to give a role to. There are {known}.")
        if not str(role).startswith(MARKS):
            check_choice("roles", role, [*ROLES, *(f"{mark}..." for mark in MARKS)])
            if role != "carried" and role in stated.values():
                raise AuditError(f"Two columns were said to hold {ROLES[role]}. Choose one.")
        stated[column] = role
    return stated


def id_heading(unit: tuple[str, str]) -> str:
    """
    >>> id_heading(("claim", "claims")), id_heading(("patient", "patients"))
    ('Claim ID', 'Patient ID')
    """
    return f"{unit[0][:1].upper()}{unit[0][1:]} ID"


def find_roles(table: Table, options: Mapping[str, Any]) -> Roles:
    """The roles that the options give, and then those that the other columns' names suggest.

    A keyword that is "" says that no column has its role.
    """
    stated = stated_roles(table, options)
    found = {
        role: name and table.column(name, role)
        for role in KEYWORDS
        if (name := options.get(role)) is not None and table.find(str(name)) not in stated
    }
    found |= {role: name for name, role in stated.items() if role in ROLES and role != "carried"}

    def fitting(ranks: list[str]) -> list[str]:
        free = (name for name in table.columns if name not in (*stated, *found.values()))
        return vocabulary.best({name: name for name in free}, ranks)

    def amounts(names: list[str]) -> list[str]:
        return [name for name in names if not is_flag(table, name)]

    if chosen := bool(found.get("audited") or found.get("error")):
        found = {"audited": "", "error": ""} | found
    for role, ranks in _NAMES.items():
        if role not in found:
            names = fitting(ranks)
            is_finding = role in ("audited", "error", "underpaid")
            found[role] = _only((is_finding and amounts(names)) or names, role)
    # A column named Correct or Error often holds yes or no, with the dollars in another.
    dollars = {role: "".join(amounts([found[role]] if found[role] else [])) for role in _FINDINGS}
    if not chosen and options.get("error") is None and not any(dollars.values()):
        dollars["error"] = _only(amounts(fitting(_OWED)), "error")
    if not chosen and any(any(table.text(name)) for name in dollars.values() if name):
        found |= dollars
    _check_findings(table, found, asked_before=options.get("audited") == "")
    for role, ranks in _HINTS.items():
        names = [name for name in fitting(ranks) if _bears_out(role, table.text(name))]
        found.setdefault(role, next(iter(names), ""))
    marks = tuple((name, role) for name, role in stated.items() if role not in ROLES)
    return Roles(**found, marks=marks)


def free_columns(table: Table, roles: Roles, options: Mapping[str, Any]) -> list[str]:
    """The columns that have no role so far, and that were not said to be merely carried."""
    stated = stated_roles(table, options)
    return [n for n, role in roles.of(table).items() if role == "carried" and n not in stated]


def _only(fitting: list[str], role: str) -> str:
    if len(fitting) > 1:
        question = f"Both {listed(fitting)} could hold {ROLES[role]}. Which does?"
        raise NeedsChoice(question, role, fitting)
    return fitting[0] if fitting else ""


def _check_findings(table: Table, found: dict[str, str], *, asked_before: bool) -> None:
    if not found["audited"] and not found["error"]:
        if asked_before:
            raise ask_for(table, "error")
        raise NeedsChoice(
            f"Which column holds {ROLES['audited']}? "
            "Choose none if the table has overpayments instead.",
            "audited",
            [*table.columns, ""],
        )
    for role in _FINDINGS:
        if found[role] and found[role] in (found["paid"], role == "error" and found["audited"]):
            raise ask_for(table, role, f"The column {found[role]!r} was chosen twice. ")


def _bears_out(role: str, cells: list[str]) -> bool:
    """Whether most of a column's cells suit the role that its name hints at."""
    filled = [cell for cell in cells if cell]
    suited = sum(
        any(map(str.isdigit, cell)) or (role == "hits" and (YES.fits(cell) or NO.fits(cell)))
        for cell in filled
    )
    return role == "direction" or 2 * suited >= len(filled) or len(set(filled)) > 3


def is_flag(table: Table, column: str) -> bool:
    """Whether a column holds only yes and no, or 1 and 0. Zeros alone are amounts."""
    cells = set(table.text(column)) - {""}
    is_zeros = all(cell.startswith("0") for cell in cells)
    return all(YES.fits(cell) or NO.fits(cell) for cell in cells) and not is_zeros


def ask_for(table: Table, role: str, reason: str = "") -> NeedsChoice:
    return NeedsChoice(f"{reason}Which column holds {ROLES[role]}?", role, table.columns)


def has_findings(table: Table) -> bool:
    return any(_is_named(name, _FINDINGS) for name in table.columns)


def finding_columns(table: Table) -> list[str]:
    """Every column whose name says that it holds a finding, in the order of their names."""
    return sorted(name for name in table.columns if _is_named(name, (*_FINDINGS, "missing")))


def could_be_a_finding(name: str) -> bool:
    """Whether the reader might take a column of this name for something that was found."""
    return _is_named(name, (*_FINDINGS, "underpaid", "missing"), *_HINTS["direction"], *_OWED)


def _is_named(name: str, roles: tuple[str, ...], *others: str) -> bool:
    return bool(vocabulary.best({name: name}, [*(n for r in roles for n in _NAMES[r]), *others]))
