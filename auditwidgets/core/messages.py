"""Messages as data, so that a script, a page, the prompt and the workpaper can each word them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from auditwidgets.core.summary import counted


@dataclass(frozen=True)
class Option:
    """A keyword that a message mentions, with or without a value.

    >>> print(Option("frame_total"), Option("size", 5.0), Option("design", "penny"))
    frame_total size=5 design='penny'
    """

    name: str
    value: Any = ...

    @property
    def has_value(self) -> bool:
        return self.value is not ...

    def __str__(self) -> str:
        return f"{self.name}={literal(self.value)}" if self.has_value else self.name


def literal(value: object) -> str:
    """A value as it would be typed in Python."""
    if isinstance(value, np.generic):
        value = value.item()
    return repr(value).removesuffix(".0") if isinstance(value, float) else repr(value)


Part = str | Option


class Message(str):
    """Text that reads as it should in Python, and remembers the options that it mentions.

    A message can be a part of another, and `+` keeps the options. An f-string loses them.

    >>> message = Message(Option("size", 5), " is too small.")
    >>> message, worded(message, lambda option: f"--{option.name} {option.value}")
    ('size=5 is too small.', '--size 5 is too small.')
    """

    parts: tuple[Part, ...]

    def __new__(cls, *parts: Part) -> Self:
        message = super().__new__(cls, "".join(map(str, parts)))
        message.parts = tuple(piece for part in parts for piece in parts_of(part))
        return message

    def __add__(self, other: str) -> "Message":
        return Message(self, other)

    def __radd__(self, other: str) -> "Message":
        return Message(other, self)


def parts_of(text: Part) -> tuple[Part, ...]:
    return text.parts if isinstance(text, Message) else (text,)


def worded(text: str, word: Callable[[Option], str]) -> str:
    """The text, with each option that it mentions written by `word`."""
    return "".join(word(part) if isinstance(part, Option) else part for part in parts_of(text))


def joined(separator: str, *texts: Part) -> Message:
    """As `str.join`, but it keeps the options and leaves out the empty texts.

    >>> joined(" or ", Option("size"), "", Option("margin"))
    'size or margin'
    """
    parts = [part for text in texts if text for part in (separator, text)]
    return Message(*parts[1:])


class Caution(Message):
    """A fact that a reader of the result should know, and what the auditor can do about it.

    >>> caution = Caution("This is near a census.", "Widen the margin.")
    >>> caution, caution.fact
    ('This is near a census. Widen the margin.', 'This is near a census.')
    """

    fact: str
    advice: str

    def __new__(cls, fact: str, advice: str = "") -> Self:
        caution = super().__new__(cls, joined(" ", fact, advice))
        caution.fact, caution.advice = fact, advice
        return caution


class BelowFound(Caution):
    """That a bound is less than what the review itself found."""


def fact_of(text: str) -> str:
    """A caution without its advice. Plain text, such as a stored caution, is all fact."""
    return text.fact if isinstance(text, Caution) else text


class Size(str):
    """A sample's size as a part of a message, which a page may stress."""


class Margin(str):
    """A margin as a part of a message, which a page keeps on one line."""


class _Units(str):
    pass


# A part that stands for the unit's plural, in a message whose writer does not know the unit.
UNITS = _Units("claims")


class Unit(NamedTuple):
    """What the things sampled are called. It equals the plain pair of its two names.

    >>> unit = Unit("encounter", "encounters")
    >>> unit.with_article, unit.counted(1), unit.counted(1200)
    ('an encounter', '1 encounter', '1,200 encounters')
    """

    singular: str
    plural: str

    @property
    def with_article(self) -> str:
        # The only name that begins with a "u" is "unit", which takes "a".
        return f"{'an' if self.singular[0] in 'aeio' else 'a'} {self.singular}"

    def counted(self, number: int) -> str:
        return counted(number, *self)

    def largest(self, number: int) -> str:
        """
        >>> Unit("patient", "patients").largest(6)
        'the 6 patients with the largest payments'
        """
        if self == CLAIMS:
            return f"the {number:,} largest claims" if number > 1 else "the largest claim"
        if number == 1:
            return f"the {self.singular} with the largest payment"
        return f"the {self.counted(number)} with the largest payments"

    def named_in(self, text: str) -> Message:
        """
        >>> Unit("patient", "patients").named_in(Message("30% of ", UNITS, " in the claims file"))
        '30% of patients in the claims file'
        """
        return Message(*(self.plural if isinstance(p, _Units) else p for p in parts_of(text)))


CLAIMS = Unit("claim", "claims")
