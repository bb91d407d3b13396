"""The core's sentences, adapted for a record that others will read."""

import re

from auditwidgets.claims.vocabulary import is_personal
from auditwidgets.core.messages import CLAIMS
from auditwidgets.core.plans import Plan

# Text in quotation marks is the user's own, such as a column's name.
_CLAIM = re.compile(r"(?<!\w)'[^']*'|“[^”]*”|\b([Aa] )?([Cc])laim(s?)\b(?!s? file)")
_ADVICE = re.compile(
    r"(?:Add|Appraise|Check|Choose|Count|Give|Keep|Plan|Raise|Record|Review|Sample|Say|Set|Try|Use"
    r"|Widen) |Unless you "
)


def in_units(text: str, unit: tuple[str, str]) -> str:
    """
    >>> in_units("A claim in 'Claim type' is one of 9 claims.", ("encounter", "encounters"))
    "An encounter in 'Claim type' is one of 9 encounters."
    """

    def renamed(match: re.Match[str]) -> str:
        article, initial, plural = match.groups()
        if not initial:
            return match[0]
        noun = unit[bool(plural)]
        if article:
            return f"{article[0]}{'n' * (noun[0] in 'aeio')} {noun}"
        return noun[0].upper() + noun[1:] if initial == "C" else noun

    return text if tuple(unit) == CLAIMS else _CLAIM.sub(renamed, text)


def stand_ins(plan: Plan) -> dict[str | None, str]:
    """A number in place of each category, where a plan's categories may identify people."""
    labels = dict.fromkeys(stratum.label for stratum in plan.strata)
    if not (plan.by and is_personal(plan.by)):
        return {}
    return {label: f"category {number}" for number, label in enumerate(labels, 1)}


def without_categories(text: str, plan: Plan) -> str:
    for label, stand_in in stand_ins(plan).items():
        text = text.replace(repr(label), stand_in)
    return text


def without_advice(text: str) -> str:
    """The sentences that state a fact, without those that tell the auditor what to do.

    >>> without_advice("This is near a census. Widen the margin.")
    'This is near a census.'
    """
    return " ".join(part for part in re.split(r"(?<=\.) ", text) if not _ADVICE.match(part))
