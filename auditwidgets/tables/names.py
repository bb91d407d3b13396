"""Column names, compared without regard to case, spacing or punctuation."""

import re
import unicodedata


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
