"""The roles that a column of claims can have."""

from auditwidgets.claims.vocabulary.conventions import MEANINGS

ROLES = {
    "paid": "The amount paid",
    "claim_total": "The claim's total, beside its lines",
    "probable_error": "What a line would lose if it were wrong",
    "other_money": "Other money",
    "claim": "The claim's number",
    "original_claim": "The claim that this one replaces or voids",
    "line": "The line's number",
    "version": "The claim's version",
    "status": "A status, such as paid or reversed",
    "patient": "The patient",
    "patient_name": "The patient's name",
    "birth": "The date of birth",
    "account": "The provider's account number",
    "provider": "The provider",
    "service_date": "The date of service",
    "end_date": "The last date of service",
    "paid_date": "The date paid",
    "date": "Another date",
    "procedure_code": "The procedure code",
    "modifier": "A modifier of the procedure code",
    "revenue": "The revenue code",
    "claim_type": "The type of claim",
    "payment": "The check or remittance",
    "load": "The load or extract",
    "detail": "It tells separate payments apart",
    "repeat": "It only repeats a line, once for each of its values",
    "carried": "Only carried along: it changes nothing",
}
# Any number of columns can have these. Each other role belongs to one column.
SHARED = ("other_money", "status", "date", "modifier", "detail", "repeat", "carried")
# A status and one of its codes can be given at once, as in "reversal if X" or "payment if PMT".
ONLY_PAYMENT = "payment"


def coded(role: str) -> tuple[str, str] | None:
    """The meaning and the code, if the role gives them.

    >>> coded("reversal if X"), coded("patient")
    (('reversal', 'X'), None)
    """
    meaning, found, code = role.partition(" if ")
    return (meaning, code) if found and meaning in (*MEANINGS, ONLY_PAYMENT) else None


def role_label(role: str) -> str:
    if not (found := coded(role)):
        return ROLES[role]
    meaning, code = found
    if meaning == ONLY_PAYMENT:
        return f"Only the rows with {code or 'a blank'} are payments"
    return f"A status, in which {code or 'a blank'} means {meaning}"
