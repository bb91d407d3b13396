"""What a heading means, for every reader, whatever its case, spacing or punctuation."""

import re
import unicodedata
from collections.abc import Sequence

_STRATUM = "strat(?:um|a)"
_LABEL = "id|no|num|nbr|nr|number|seq|order|name|label"
_OF_WHAT = (
    "sample|sampling|sampled|selection|design|survey|inclusion|base|claim|payment|paid|dollar"
    "|amount|audit"
)
# Patterns for a normalised heading, the surest first. "Number in stratum" is none of them.
STRATUM_HEADINGS = (
    f"{_STRATUM}(?:{_LABEL})?",
    f"(?:{_OF_WHAT})*(?:{_STRATUM}|strat|stratification)"
    f"(?:{_LABEL}|code|cd|group|level|desc|description|h)?",
    f"(?!(?:claims|units|items|n|{_LABEL})(?:in|within|per)strat)"
    f"[a-z]+{_STRATUM}(?:{_LABEL}|code|assigned)?",
)


def words(name: str) -> list[str]:
    """
    >>> words("bookValue"), words("CLM_PMT_AMT"), words("Claim #")
    (['book', 'value'], ['clm', 'pmt', 'amt'], ['claim', 'no'])
    """
    plain = unicodedata.normalize("NFKC", name).replace("#", " no ").replace("%", " percent ")
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", plain).casefold())


def normalise(name: str) -> str:
    """
    >>> normalise(" Amount Paid ($)"), normalise("AMOUNT_PAID")
    ('amountpaid', 'amountpaid')
    """
    return "".join(words(name))


def stratum_column(columns: Sequence[str]) -> str | None:
    """The column that is most surely headed as the stratum, if any is.

    >>> stratum_column(["Stratum size", "STRAT"]), stratum_column(["Number in stratum"])
    ('STRAT', None)
    """
    for pattern in STRATUM_HEADINGS:
        for column in columns:
            if re.fullmatch(pattern, normalise(column)):
                return column
    return None
