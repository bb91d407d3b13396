"""What the field calls its columns. Each pattern is matched whole against a normalised name."""

import re

from auditwidgets.files.tables.names import normalise, words

_LINE = "line|ln|detail|dtl|service|svc|srvc"
_CLAIM = "claim|clm|header|hdr"
_FILLER = f"(?:{_LINE}|{_CLAIM}|amount|amt|total|tot|net|nch|medicaid|mdcd|usd|dollars|in)*"
_NUMBER = "(?:id|identifier|no|num|nbr|nr|number|key|ref|reference)"
_PAID = "paid|pd|payments?|pmt|pymt|pay|reimbursed|reimbursement|reimb"
_ALLOWED = "(?:allowed|allowable|allow|alowd|alwd)(?:charges?|chrg)?"
_BILLED = "(?:billed|bill|submitted|sbmtd|charges?|charged|chrg|chg)+"

# Best first. Within a rank, nothing says which is meant.
PAID = [f"{_FILLER}(?:{_PAID}){_FILLER}"]
PLAIN_AMOUNTS = [
    f"{_FILLER}(?:amounts?|amt|bookvalue|examined|examinedvalue){_FILLER}",
    f"{_FILLER}(?:total|value|dollars){_FILLER}",
]
NOT_PAID = [f"{_FILLER}{_ALLOWED}{_FILLER}", f"{_FILLER}{_BILLED}{_FILLER}"]
CLAIM_NUMBERS = [
    f"(?:claim|clm){_NUMBER}+",
    f"(?:claim|clm|medicaid|mmis)?(?:icn|internalcontrol){_NUMBER}*",
    f"(?:claim|clm|medicaid|mmis)?(?:tcn|transactioncontrol){_NUMBER}*",
    f"(?:(?:payer)?(?:claim|clm)(?:control|cntl|ctrl)|documentcontrol|dcn|ccn){_NUMBER}*",
    f"(?:claims?|clm)(?:icn|tcn)*|(?:payer|cur|unique|medicaid)?(?:claim|clm)(?:uniq)?{_NUMBER}+"
    "(?:icn|tcn)*|icntcn|tcnicn",
]
OTHER_IDS = [f"(?:invoice|voucher|encounter|transaction){_NUMBER}*", "id|recordid"]
PROBABLE_ERRORS = [f"{_FILLER}(?:probable|likely)(?:errors?|overpayment){_FILLER}"]
PROCEDURE_CODES = [
    f"(?:{_LINE})?(?:procedure|proc|prcdr|hcpcs|cpt|cpt4)+(?:code|cd)?",
    "(?:service|billing)?code",
]

# Paid by or to someone else, or not an amount at all.
_NOT_THE_PAYMENT = re.compile(
    "date|dt|day|days|month|year|time|code|cd|id|no|num|number|status|ind|flag|sw|type|method"
    "|count|cnt|units?|qty|rate|percent|pct|name|bene|patient|pat|member|recipient|client|primary"
    "|prmry|other|oth|third|tpl|cob|co|copay|coins|coinsurance|deductible|over|under|audit"
    "|audited|correct|corrected|should|expected|error|prior|previous|interest|not|ytd"
    "|to|by|from|thru|through|on|period|cycle|check|ref|reference|key|npi"
)


def best(names: dict[str, str], ranks: list[str]) -> list[str]:
    """Of `names`, which maps each to its stem, those in the first rank that has any."""
    plain = {name: normalise(re.sub(r" \(\d+\)$", "", stem)) for name, stem in names.items()}
    for rank in ranks:
        if found := [name for name in names if re.fullmatch(rank, plain[name])]:
            return found
    return []


def amounts(names: dict[str, str]) -> list[str]:
    """Paid, then a plain amount, then allowed, then billed."""
    return (
        best(names, PAID)
        or [name for name, stem in names.items() if mentions_payment(stem)]
        or best(names, PLAIN_AMOUNTS + NOT_PAID)
    )


def mentions_payment(name: str) -> bool:
    """
    >>> [mentions_payment(name) for name in ("Plan paid", "Paid date", "Patient paid")]
    [True, False, False]
    """
    parts = words(name)
    return any(re.fullmatch(_PAID, word) and word != "pay" for word in parts) and not any(
        map(_NOT_THE_PAYMENT.fullmatch, parts)
    )


def mentions_claim_number(name: str) -> bool:
    parts = " ".join(words(name))
    return bool(re.search(rf"\b(?:(?:claim|clm) (?:\w+ )?{_NUMBER}|icn|tcn)\b", parts))


def says_line(name: str) -> bool:
    return re.search(f"^(?:{_LINE})|line|detail|dtl", normalise(name)) is not None


def says_claim(name: str) -> bool:
    return not says_line(name) and re.search(f"{_CLAIM}|total", normalise(name)) is not None
