"""How the field marks a row that reverses, replaces, repeats or totals another.

To teach the reader another column or code, add it to `CONVENTIONS` or `WORDS`.
"""

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from enum import IntFlag, auto

from auditwidgets.tables.cells import MISSING, NO, NO_ID, YES, id_key
from auditwidgets.tables.headings import normalise, words


class Meaning(IntFlag):
    """What a code says of its row. A row has the meanings of all of its codes."""

    PAID = auto()
    SUPPLEMENT = auto()  # adds to an earlier payment
    REPLACEMENT = auto()  # takes the place of earlier payments
    REVERSAL = auto()  # takes back its own amount, whatever its sign
    VOID = auto()  # cancels an earlier payment, whatever its own amount
    DENIED = auto()
    SUPERSEDED = auto()  # is not the claim's final action
    TOTAL = auto()  # sums the claim's other rows
    NO_CLAIM = auto()  # is money of another kind, such as a charge
    # These three qualify the others.
    OF_CLAIM = auto()
    OF_LINE = auto()
    UNSURE = auto()


M = Meaning
# What a user can say that a code means.
MEANINGS = {
    "paid": M.PAID,
    "denied": M.DENIED,
    "reversal": M.REVERSAL,
    "void": M.VOID,
    "replacement": M.REPLACEMENT,
    "supplement": M.SUPPLEMENT,
    "superseded": M.SUPERSEDED,
    "total": M.TOTAL,
    "other": M.NO_CLAIM,
}


@dataclass(frozen=True)
class Convention:
    """A kind of column. `names` matches a normalised name, and each key of `codes` a whole code.

    A code is compared in lower case, without leading zeros. One that is neither listed nor in
    `WORDS` has the meaning `otherwise`. Where a meaning is None, the user is asked. A column with
    a value that fits `unless` holds something else, whatever its name.
    """

    names: str
    codes: dict[str, Meaning | None] = field(default_factory=dict)
    otherwise: Meaning | None = None
    source: str = "Common in exports"
    unless: str = "(?!)"

    def meaning(self, cell: str) -> Meaning | None:
        if cell in ("+", "-"):  # a sign has no letter or digit to compare
            return self.codes.get(cell, M.PAID)
        if MISSING.fits(cell):
            return M.PAID
        # The whole cell, and then the code at the start of "22 - Reversal".
        for code in map(_bare, (cell, *words(cell)[:1])):
            for pattern, meaning in self.codes.items():
                if code and re.fullmatch(pattern, code):
                    return meaning
        return (meaning_of_word(cell) or self.otherwise) if normalise(cell) else M.PAID


def _bare(cell: str) -> str:
    """A code without the padding or the ".0" that an export adds."""
    return re.sub("^0+(?=.)", "", normalise(id_key(cell)))


_OF = "(?:claim|clm|line|ln|header|hdr|detail|dtl|service|svc|sv|carr|nch|medicaid|mmis|is)*"
_CODE = "(?:code|cd|ind|indicator|flag|flg|sw|yn|desc|description|name|orig)*"
_ADJUSTMENT = "(?:adjustment|adjust|adjsmt|adjstmt|adjmt|adj)"
_TRANSACTION = "(?:transaction|trans|txn|trx|tran|entry|submission)"
_YES, _NO = YES.pattern, NO.pattern
_LETTERS = {
    "p|pd|o|orig": M.PAID,
    "d|dn|den": M.DENIED,
    "v|vd": M.VOID,
    "rev|rv|rvs|rvsl": M.REVERSAL,
    "r|x": None,  # reversed, replaced or rejected
}
_NO_DATE = f"{NO_ID.pattern}|1?0?101(?:0001|1900)?0*|190001010*|999912310*|123199990*"
# The NUBC frequency codes of an adjustment: 7 is the provider's, and the letters are the payer's.
_ADJUSTING = "[67f-kmp]"
_NOT_THE_CLAIMS = (
    "pat|ptnt|disch|dschrg|marital|elig|enrol|member|bene|prov|network|auth|appeal|review|audit"
    "|employ|student|dual|mdcr|medicare|other|prior|prev"
)
_UNSURE = M.REPLACEMENT | M.UNSURE

REVENUE = Convention(
    f"{_OF}(?:prod|ub|ub04|nubc)?(?:revenue|rev)(?:center|centre|cntr|ctr)?(?:code|cd|desc)?|rcc",
    {"1|totals?|totalcharges?": M.TOTAL},
    M.PAID,
    "NUBC revenue code 0001, the claim's total",
)
RECORD_TYPE = Convention(
    f"{_OF}(?:(?:record|rec|row|segment)(?:type|typ|level|kind)|level|linetype"
    f"|(?:header|hdr)(?:or)?(?:detail|dtl|line)?){_CODE}",
    {"h|hdr|header|claimheader|c|claim|clm|t|total|claimtotal|summary": M.TOTAL, "v": M.VOID}
    | {"r": None},
    M.PAID,
)
_HEADERS_AND_DETAILS = [{"hdr", "dtl"}, {"header", "detail"}, {"header", "line"}]
# The first whose `names` fit a column applies.
CONVENTIONS = [
    Convention(
        f"{_OF}(?:bill|billing)?(?:frequency|freq|resubmission)(?:type)?{_CODE}|clm053|clp09",
        {_ADJUSTING: M.REPLACEMENT, "8": M.VOID | M.OF_CLAIM, "5": M.SUPPLEMENT},
        M.PAID,
        "NUBC claim frequency codes, as in X12 837 CLM05-3 and 835 CLP09, from ResDAC's table",
    ),
    Convention(
        f"{_OF}(?:typeofbill|billtype|billtyp|tob){_CODE}",
        {
            rf"\d\d{_ADJUSTING}": M.REPLACEMENT,
            r"\d\d8": M.VOID | M.OF_CLAIM,
            r"\d\d5": M.SUPPLEMENT,
        },
        M.PAID,
        "NUBC type of bill, whose last digit is the frequency code",
    ),
    REVENUE,
    Convention(
        f"{_OF}{_ADJUSTMENT}(?:type|typ){_CODE}",
        {"0": M.PAID, "1": M.REVERSAL, "2": M.REPLACEMENT, "a": _UNSURE, **_LETTERS},
        source="CMS Claim and Claim Line Feed (CCLF), CLM_ADJSMT_TYPE_CD",
    ),
    Convention(
        f"{_OF}{_ADJUSTMENT}(?:ind|indicator|cd|code)",
        {
            "0|n": M.PAID,
            "1": M.VOID | M.OF_CLAIM,
            "2|4": M.REPLACEMENT,
            "3": M.REVERSAL,
            "5|6": M.NO_CLAIM,  # gross adjustments, which belong to no claim
            "y|a": _UNSURE,
            **_LETTERS,
        },
        source="T-MSIS ADJUSTMENT-IND, and ResDAC's Claim Line Adjustment Code",
        unless=r"[1-9]\d+|(?:co|pr|oa|pi|cr|[abn])\d+",  # the reasons for a cut in the payment
    ),
    Convention(
        "(?:carr|carrier)(?:claim|clm)entry(?:code|cd)",
        {"1|9": M.PAID, "3": M.REVERSAL, "5": M.REPLACEMENT},
        source="ResDAC, Carrier Claim Entry Code",
    ),
    Convention(
        "(?:claim|clm)query(?:code|cd)",
        {"0|c": M.REVERSAL, "5": M.REPLACEMENT},
        M.PAID,
        "CMS Blue Button, CLM_QUERY_CD",
    ),
    Convention(
        f"{_OF}(?:final|finl|fnl|latest|last(?=cl|ver)|current|active|fa(?=ind|fl))"
        f"(?:action|actn|version|claim|clm|record)*{_CODE}",
        {"n|no|0|false|nonfinal|notfinal|inactive": M.SUPERSEDED, f"f|{_YES}": M.PAID},
        source="The final-action flags of CMS's RIF and TAF files",
        unless=r"\d{2,}",
    ),
    Convention(
        f"{_OF}(?:payment|pay|pmt|paid|adjudication|processing|record|{_ADJUSTMENT})?"
        f"(?:status|stat|sts|disposition|disp)(?:category|type)?{_CODE}|clp02",
        {
            "1|2|3|19|20|21|f1": M.PAID,
            "4|23|25|f2": M.DENIED,
            "22": M.REVERSAL,
            **_LETTERS,
        },
        source="X12 835 CLP02, and the status categories of X12 277",
    ),
    Convention(f"(?!.*(?:{_NOT_THE_CLAIMS})).*(?:claim|clm).*status.*", {"22": M.REVERSAL}, M.PAID),
    RECORD_TYPE,
    Convention(
        f"{_OF}(?:{_TRANSACTION}|action)(?:type|typ|kind)?{_CODE}",
        {"b1": M.PAID, "b2": M.VOID, "b3": M.REPLACEMENT, "a": _UNSURE, "c": None, **_LETTERS},
        M.PAID,
        "NCPDP transaction codes B1, B2 and B3",
    ),
    Convention(
        f"{_OF}(?:debitcredit|creditdebit|drcr|crdr){_CODE}",
        {"c|cr": M.REVERSAL, "d|dr|db": M.PAID},
    ),
    Convention(f"{_OF}(?:amount|amt|paid|payment)?sign{_CODE}", {"-": M.REVERSAL}, M.PAID),
    Convention(f"{_OF}paid(?:ind|indicator|flag|flg|sw|yn)", {_NO: M.DENIED}, M.PAID),
    Convention(
        f"{_OF}(?:void(?:ed)?|cancel(?:l?ed|lation)?|revers(?:al|ed)|deleted?)(?:date|dt|on)",
        {_NO_DATE: M.PAID},
        M.VOID,
    ),
    Convention(
        f"{_OF}(?:replaced|superseded|adjusted)by(?:claim|clm|icn|tcn|id|no|num|number)*",
        {NO_ID.pattern: M.PAID},
        M.SUPERSEDED,
        unless=r"\D+",  # the name of a clerk
    ),
    Convention(
        "claimdeniedindicator|clmdndind",
        {"0|y|yes|t|true": M.DENIED, "1|n|no|f|false": M.PAID},
        source="T-MSIS CLAIM-DENIED-INDICATOR, in which 0 is denied, as CMS's TAF build reads it",
    ),
    *(
        Convention(f"{_OF}(?:{name}){_CODE}", {f"{_YES}|{letter}": meaning, _NO: M.PAID}, M.PAID)
        for name, letter, meaning in [
            ("void(?:ed)?|cancel(?:l?ed)?|deleted?", "v", M.VOID),
            ("revers(?:al|ed)|rvsl|rvrsl|rev(?=ind|fl)", "r", M.REVERSAL),
            ("denied|denial(?=ind|fl)|rejected", "d", M.DENIED),
            ("replacement|corrected", "r", M.REPLACEMENT),
            ("replaced|superseded", "s", M.SUPERSEDED),
            (f"adjusted|{_ADJUSTMENT}(?=fl|$)", "a", _UNSURE),
        ]
    ),
]

# Words that mean the same in any such column. The first that is found applies.
WORDS = {
    r"partial|\b(?:not|non) (?:void|revers|deni|adjust|cancel)": M.PAID,
    r"supersed|replaced|obsolete|\b(?:not|non) ?final": M.SUPERSEDED,
    r"\b(?:void|cancel|delet)": M.VOID,
    r"\b(?:revers|recoup|take ?back|credit(?! ?card)|refund|retract|back ?out)": M.REVERSAL,
    r"\b(?:deni|deny|declin|reject|pend|suspend|unpaid|not (?:paid|approv|accept|allow))": M.DENIED,
    r"\b(?:replace|correct(?:ed|ion)|re ?submi|re ?bill|amend)": M.REPLACEMENT,
    r"\badj(?:ust|$)": _UNSURE,
    r"\bsupplement": M.SUPPLEMENT,
    r"\b(?:paid|pay|original|approv|process|final|accept|allow|complete|closed|debit|new|active"
    r"|adjudicat|posted|primary|secondary|tertiary|normal|regular|initial|ok)": M.PAID,
}
# A column of another name is known by its words, unless it is about something else.
BY_WORDS = Convention("", otherwise=M.PAID)
NOT_ABOUT_PAYMENT = re.compile(
    "auth|appeal|appoint|appt|visit|review|audit|finding|elig|enrol|patient|member|provider|name"
    "|other|primary|secondary|tpl|reason|note|comment|remark|proc|diag|drug|method|city|desc"
    "|service|item"
)


# A column that the user called a status: any code that is not a plain word is asked about.
STATED = Convention("")


def convention_for(column: str, values: Collection[str]) -> Convention | None:
    """The convention of a column with this name, and with these among its values."""
    name = normalise(column)
    found = next((each for each in CONVENTIONS if re.fullmatch(each.names, name)), None)
    if found:
        others = (_bare(value) for value in values if not NO_ID.fits(value))
        return None if any(re.fullmatch(found.unless, value) for value in others) else found
    if {normalise(value) for value in values} in _HEADERS_AND_DETAILS:
        return RECORD_TYPE
    # Revenue codes run from 0100 up, apart from the total.
    codes = set(values) - {"0001"}
    is_revenue = codes and all(re.fullmatch(r"0[1-9]\d\d|002\d", code) for code in codes)
    return REVENUE if is_revenue and "0001" in values else None


def meaning_of_word(cell: str) -> Meaning | None:
    """
    >>> [meaning_of_word(cell).name for cell in ("VOIDED", "Paid - reversed", "Partially denied")]
    ['VOID', 'REVERSAL', 'PAID']
    """
    text = " ".join(words(cell))
    return next((meaning for word, meaning in WORDS.items() if re.search(word, text)), None)
