"""How numbers and results read: in a sentence, at a prompt and in a notebook."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from html import escape


def money(dollars: float, *, cents: bool = False) -> str:
    """
    >>> money(52098.104), money(-12.5, cents=True)
    ('$52,098', '-$12.50')
    """
    if math.isnan(dollars):
        return "not given"
    text = f"{abs(dollars):,.{2 if cents else 0}f}"
    return f"-${text}" if dollars < 0 and text.strip("0.") else f"${text}"


def percent(share: float, decimals: int = 1) -> str:
    """A share as a percentage, which never rounds a possibility to 0% or to 100%.

    >>> percent(0.1), percent(0.125), percent(0.9996), percent(0.0002)
    ('10%', '12.5%', '99.96%', '0.02%')
    """
    while decimals < 6 and 0 < share < 1 and round(100 * share, decimals) in (0, 100):
        decimals += 1
    text = f"{100 * share:,.{decimals}f}"
    return f"{text.rstrip('0').rstrip('.') if decimals else text}%"


def counted(number: int, noun: str, plural: str | None = None) -> str:
    """
    >>> counted(1, "claim"), counted(2007, "claim"), counted(4, "stratum", "strata")
    ('1 claim', '2,007 claims', '4 strata')
    """
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def digits(value: float) -> str:
    """A number with enough digits for a result to be checked on a calculator."""
    whole_digits = len(f"{abs(value):.0f}")
    decimals = max(2, 7 - whole_digits) if abs(value) >= 1 or not value else 9
    text = f"{abs(value):,.{decimals}f}".rstrip("0").rstrip(".")
    return f"(−{text})" if value < 0 else text


def exact_money(dollars: float) -> str:
    """
    >>> exact_money(200), exact_money(37.5)
    ('$200', '$37.50')
    """
    return money(dollars, cents=dollars != round(dollars))


def to_the_cent(dollars: float) -> str:
    return money(dollars, cents=True)


@dataclass(frozen=True)
class Step:
    """One line of arithmetic. `numbers` is `formula` with its symbols filled in, or empty."""

    label: str
    formula: str
    numbers: str
    result: str


class Summary:
    """Prints as labelled lines, and shows as a small table. Use with `@dataclass(repr=False)`."""

    def _title(self) -> str:
        raise NotImplementedError

    def _rows(self) -> list[tuple[str, str]]:
        raise NotImplementedError

    @property
    def heading(self) -> str:
        return self._title()

    @property
    def facts(self) -> list[tuple[str, str]]:
        """The labelled lines that are printed under the heading."""
        return self._rows()

    def as_text(self, word: Callable[[str], str] = str) -> str:
        """The printed lines, with each message written by `word`."""
        rows = self._rows()
        width = max((len(label) for label, _ in rows), default=0)
        lines = (f"  {label:<{width}}  {word(text)}" for label, text in rows)
        return "\n".join([word(self._title()), *lines])

    def __repr__(self) -> str:
        return self.as_text()

    def _repr_html_(self) -> str:
        left = 'style="text-align:left"'
        rows = "".join(
            f"<tr><th {left}>{_as_text(label)}</th><td {left}>{_as_text(text)}</td></tr>"
            for label, text in self._rows()
        )
        return f"<table><caption {left}><b>{_as_text(self._title())}</b></caption>{rows}</table>"


def _as_text(text: str) -> str:
    # JupyterLab typesets whatever lies between two bare dollar signs.
    return escape(text).replace("$", "<span>$</span>")
