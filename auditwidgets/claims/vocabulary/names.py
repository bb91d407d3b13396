"""What the field calls its columns. Each pattern is matched whole against a normalised name."""

import re

from auditwidgets.tables.headings import normalise, words

_LINE = "line|ln|detail|dtl|service|svc|srvc"
_CLAIM = "claim|clm|header|hdr"
_FILLER = f"(?:{_LINE}|{_CLAIM}|amount|amt|total|tot|net|nch|medicaid|mdcd|usd|dollars|in)*"
_NUMBER = "(?:id|identifier|no|num|nbr|nr|number|key|ref|reference)"
_PAID = "paid|pd|payments?|pmt|pymt|pay|reimbursed|reimbursement|reimb"
_ALLOWED = "(?:allowed|allowable|allow|alowd|alwd)(?:charges?|chrg)?"
_BILLED = "(?:billed|bill|submitted|sbmtd|charges?|charged|chrg|chg)+"

# Best first. Within a rank, nothing says which is meant.
PAID = [f"{_FILLER}(?:{_PAID}){_FILLER}"]
# What the audit standards and RAT-STATS call the amount that is audited.
BOOK_VALUES = ["bookvalue|examined(?:value|amount)?"]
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

_PERSON = (
    "(?:patient|pat|pt|member|mbr|beneficiary|bene|recipient|recip|client|enrollee|student"
    "|person|consumer|resident|participant)"
)
_PROVIDER = "(?:provider|prov|prvdr)"
_DATE = "(?:date|dt)"
_SERVICE = "(?:service|svc|srvc|srv|serv|claim|clm|line|statement|visit|encounter)"
_ANY_CLAIM = "(?:claim|clm|icn|tcn|dcn|ccn|payer|control|cntl|ctrl|uniq)+"
_EARLIER = (
    "(?:original|orig|orgnl|previous|prev|prior|former|parent|mother|mom|replaced|replaces|adjusted"
    "|adjusts|voided|voids|reversed|reverses|xref|old|root|corrects)"
)
# The usual fields of a claim, each with its names, best first.
FIELDS = {
    "patient": [
        f"(?:medicaid)?{_PERSON}(?:medicaid|mbi|hic)?{_NUMBER}+",
        f"(?:medicaid|msis|desynpuf|subscriber|insured){_NUMBER}+|(?:mrn|mbi|hicn?|cin){_NUMBER}*"
        f"|medicalrecord{_NUMBER}",
        _PERSON,
    ],
    "patient_name": [
        f"{_PERSON}(?:full|last)?(?:name|nm)|{_PERSON}(?:last|surname)",
        "name|lastname|surname",
    ],
    "birth": [f"{_PERSON}?(?:dob|birth{_DATE}|{_DATE}ofbirth)"],
    "account": [
        f"{_PERSON}(?:control|cntl|ctrl|account|acct){_NUMBER}*|(?:account|acct|pcn){_NUMBER}*|clp01"
    ],
    "provider": [
        f"(?:billing|bill|blg|payto)(?:{_PROVIDER}(?:npi|cw)?|npi){_NUMBER}*",
        f"{_PROVIDER}(?:npi|oscar)?{_NUMBER}*|(?:org)?npi{_NUMBER}*",
        f"(?:billing)?{_PROVIDER}name|facility(?:name|{_NUMBER})?",
    ],
    "service_date": [
        f"{_SERVICE}*(?:from|begin|bgn|start|first){_SERVICE}*(?:{_DATE}|dos)|{_SERVICE}+{_DATE}(?:from)?"
        f"|(?:first|from)?{_DATE}(?:of)?{_SERVICE}(?:from)?|f?dos(?:from)?",
        f"(?:admission|admit|admsn|fill|dispensed?){_DATE}|{_DATE}",
    ],
    "end_date": [
        f"{_SERVICE}*(?:thru|through|to|end|last){_SERVICE}*(?:{_DATE}|dos)"
        f"|{_SERVICE}+{_DATE}(?:to|thru)|[tl]dos|dos(?:to|thru)|discharge{_DATE}"
    ],
    "paid_date": [
        f"(?:{_CLAIM}|{_LINE}|medicaid|mdcd)?(?:{names}){_DATE}|{_DATE}(?:of)?(?:{names})"
        for names in (
            "paid|pd|payment|pmt|pay|check|remit|remittance",
            "adjudication|adjudicated|adjdctn|adjud|process|processed|processing"
            "|effective|efctv|transaction|txn|posted|posting|post",
        )
    ],
    "payment": [f"(?:check|chk|eft|warrant|trace|remittance|remit){_NUMBER}+"],
    "load": [
        f"(?:source|src)?(?:file|extract|load|batch|run|snapshot)(?:{_DATE}|name|month)"
        f"|(?:source|src)file|asof{_DATE}?|transactionset|(?:last)?(?:updated?|modified)(?:{_DATE}|on|at)?"
    ],
    "line": [
        f"(?:{_CLAIM}|service|svc|sv|srvc)?(?:line|ln|detail|dtl)(?:item|seq|sequence|counter)?{_NUMBER}*",
        f"(?:seq|sequence){_NUMBER}*|item(?:no|num|nbr|number|seq)|line(?:item)?control{_NUMBER}*",
    ],
    "version": [
        f"(?:{_CLAIM}|{_LINE}|record)*(?:version|vrsn|ver|revision|iteration"
        f"|(?:adjustment|adj|submission)(?:seq|sequence)){_NUMBER}*"
    ],
    "original_claim": [
        f"(?:{_CLAIM})?{_EARLIER}(?:{_ANY_CLAIM}{_NUMBER}*|{_NUMBER}+)"
        f"|{_ANY_CLAIM}{_NUMBER}*(?:original|orig|orgnl){_NUMBER}*"
        f"|replaces|adjusts|reverses|corrects|(?:replacement|adjustment|void|reversal)(?:of|for)(?:{_ANY_CLAIM})?{_NUMBER}*"
    ],
    "modifier": [f"(?:{_LINE}|proc|procedure|hcpcs|cpt)*(?:modifiers?|mod|mdfr)(?:code|cd)?\\d?"],
    "revenue": [
        f"(?:{_CLAIM}|{_LINE}|prod)*(?:revenue|rev)(?:center|cntr|ctr)?(?:code|cd)|revcntr"
    ],
    "claim_type": [
        "(?:nch)?(?:claim|clm|form|invoice)(?:form)?(?:type|typ|category|class|kind|form)(?:code|cd)?|typeofclaim",
        "type|form|category|setting|(?:provider|service)(?:type|category)",
    ],
}
_INSTITUTIONAL = re.compile(r"(?i)inst|inpat|outpat|facil|hosp|^(?:i|ip|op|u|ub.*|837i|[1-6]0)$")
_MINOR_PAYER = re.compile(
    f"secondary|sec|2nd|tertiary|3rd|third|other|oth|tpl|cob|{_PERSON}|guarantor|self|co|copay"
    "|copayment|coins|coinsurance|deductible|interest|ins[23]|payer[23]"
)
_PERSONAL = re.compile(
    f"{_PERSON}|subscriber|insured|guarantor|mrn|mbi|hicn?|ssn|dob|birth|death|address|addr|street"
    "|city|zip|postal|phone|email|account|acct|note|comment|desynpuf"
)
_IDENTIFIER = re.compile(f"name|{_NUMBER}$|icn|tcn|dcn|^cin$|^claims?$|^column\\d+$")
_NOT_A_PERSON = re.compile(
    f"{_PROVIDER}|npi|payer|payor|plan|program|facility|clinic|line|proc|drug|file|group|tax|check"
)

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


def is_any_payment(name: str) -> bool:
    return any(re.fullmatch(f"{_PAID}|copay|copayment", word) for word in words(name))


def is_charge_or_write_off(kind: str) -> bool:
    return bool(re.fullmatch(f"{_BILLED}|wo|writeoffs?|contractual[a-z]*|invoice", normalise(kind)))


def is_minor_payment(name: str) -> bool:
    """
    >>> [is_minor_payment(name) for name in ("Secondary Paid", "Pt Pmt", "Plan paid")]
    [True, True, False]
    """
    return any(map(_MINOR_PAYER.fullmatch, words(name)))


def may_be_main_payment(name: str) -> bool:
    rest = " ".join(word for word in words(name) if word not in ("primary", "prmry"))
    return mentions_payment(rest) and not is_minor_payment(name)


def may_number_claims(name: str) -> bool:
    payer = f"(?:payer|payor)(?:control|cntl|ctrl|ref|reference){_NUMBER}*|clp07"
    return bool(best({name: name}, [*CLAIM_NUMBERS, payer]))


def may_name_a_claim(name: str) -> bool:
    return bool(re.search("claim|clm|[itdc]cn|ref|orig|relat|link", normalise(name)))


def is_institutional(claim_type: str) -> bool:
    """By its name, its form or its NCH claim type code."""
    return _INSTITUTIONAL.search(claim_type) is not None


def holds_claim_types(cells: list[str]) -> bool:
    """Whether a column tells institutional claims from professional ones, in words."""
    values = {cell for cell in cells if len(cell) > 3}
    others = [cell for cell in values if re.search("(?i)^prof|phys|1500|hcfa|837p|carrier", cell)]
    return len(values) < 9 and bool(others) and any(map(is_institutional, values))


def unit_name(column: str) -> str:
    """What a column's values are called as sampling units, or a blank if that is not known."""
    kinds = {
        "claim": CLAIM_NUMBERS + OTHER_IDS,
        "student": [f"student{_NUMBER}*"],
        "patient": FIELDS["patient"] + FIELDS["patient_name"],
        "provider": FIELDS["provider"],
        "line": FIELDS["line"],
        "day": FIELDS["service_date"] + FIELDS["paid_date"],
        "month": [".*month|yearmo|yyyymm"],
        "year": [".*year"],
    }
    found = (kind for kind, ranks in kinds.items() if best({column: column}, ranks))
    return "claim" if may_number_claims(column) else next(found, "")


def is_personal(column: str) -> bool:
    """Whether a column's name suggests that its values can identify a person.

    >>> [is_personal(name) for name in ("BENE_ID", "Last name", "ICN", "Provider ID", "CPT")]
    [True, True, True, False, False]
    >>> [is_personal(name) for name in ("Date paid", "AMTPAID", "PA_ID")]
    [False, False, True]
    """
    name = normalise(column)
    if any(map(_PERSONAL.fullmatch, words(column))) or unit_name(column) in ("patient", "student"):
        return True
    if re.search(
        "patient|member|benef|recipient|birth|address", re.sub("(?:in|out)patient", "", name)
    ):
        return True
    if re.search("(?:paid|void|valid)$", " ".join(words(column))):  # these only end like an id
        return False
    return bool(_IDENTIFIER.search(name)) and not _NOT_A_PERSON.search(name)


def says_payer(name: str) -> bool:
    return bool(
        {"ins", "insurance", "insurer", "payer", "payor", "plan"}
        & set(re.findall("[a-z]+", " ".join(words(name))))
    )


def says_date(name: str) -> bool:
    return bool({"date", "dt", "dos", "day"} & set(words(name))) or "date" in normalise(name)


def mentions_claim_number(name: str) -> bool:
    parts = " ".join(words(name))
    return bool(re.search(rf"\b(?:(?:claim|clm) (?:\w+ )?{_NUMBER}|icn|tcn)\b", parts))


def says_line(name: str) -> bool:
    return re.search(f"^(?:{_LINE})|line|detail|dtl", normalise(name)) is not None


def is_sourced_claim_amount(name: str) -> bool:
    """The claim's payment in CMS's RIF, CCLF and DE-SynPUF files, and in T-MSIS and TAF."""
    return normalise(name) in ("clmpmtamt", "totmedicaidpaidamt", "totmdcdpdamt", "clp04")


def names_the_claim(name: str) -> bool:
    """Stricter than `says_claim`, since "Total paid" may be the total of one visit."""
    return not says_line(name) and re.search(_CLAIM, normalise(name)) is not None


def says_claim(name: str) -> bool:
    return not says_line(name) and re.search(f"{_CLAIM}|total", normalise(name)) is not None
