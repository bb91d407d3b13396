"""Refusal of bad input, in words that name the argument, its value and the cure."""

import math
from collections.abc import Iterable, Sequence
from numbers import Real
from typing import Any, TypeGuard, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike

from auditwidgets.core.arrays import Floats
from auditwidgets.core.messages import Message, Option, Part, Unit
from auditwidgets.core.summary import counted

Choice = TypeVar("Choice", bound=str)
Kind = TypeVar("Kind")


class AuditError(ValueError):
    """Input that cannot be used. The message names the cause, and is fit to show to an auditor.

    Parameters
    ----------
    *parts : str or Option
        What is wrong, and what to do about it: plain text, and the options that it mentions.

    Attributes
    ----------
    message : str
        The parts together.
    option : str or None
        The first keyword that the message mentions.
    value : object
        The value that it mentions with that keyword, or None.

    Examples
    --------
    >>> import auditwidgets as aw
    >>> try:
    ...     aw.AllOrNothing(30)
    ... except aw.AuditError as error:
    ...     print(error)
    rate=30 is not a share. Give a number from 0 to 1. For 30%, write 0.3.
    """

    def __init__(self, *parts: Part) -> None:
        # A lone Caution stays one, so that a workpaper can give a refusal without its advice.
        is_whole = len(parts) == 1 and isinstance(parts[0], Message)
        self.message = cast(Message, parts[0]) if is_whole else Message(*parts)
        super().__init__(self.message)
        first = next((part for part in self.message.parts if isinstance(part, Option)), None)
        self.option = first.name if first else None
        self.value = first.value if first and first.has_value else None


def is_list(value: object) -> TypeGuard[Iterable[Any]]:
    """Whether this is several values: a list, tuple or range, a numpy array or a pandas Series."""
    is_sequence = isinstance(value, Sequence) and not isinstance(value, str | bytes)
    return is_sequence or getattr(value, "ndim", 0) == 1


def check_number(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise AuditError(Option(name, value), " is not a number. Give a finite number.")
    return float(value)


def check_positive(name: str, value: object) -> float:
    number = check_number(name, value)
    if number <= 0:
        raise AuditError(Option(name, number), " is not above zero. Give a positive number.")
    return number


def check_count(name: str, value: object, low: int, high: int | None = None) -> int:
    number = check_number(name, value)
    if number != int(number) or number < low or (high is not None and number > high):
        allowed = f"of {low:,} or more" if high is None else f"from {low:,} to {high:,}"
        raise AuditError(Option(name, value), f" is not possible. Give a whole number {allowed}.")
    return value if isinstance(value, int) else int(number)


def check_share(name: str, value: object) -> float:
    """A number from 0 to 1, with a hint for someone who typed a percentage."""
    share = check_number(name, value)
    if not 0 <= share <= 1:
        hint = f" For {share:g}%, write {share / 100:g}." if 1 < share <= 100 else ""
        raise AuditError(Option(name, share), f" is not a share. Give a number from 0 to 1.{hint}")
    return share


def check_confidence(value: object, name: str = "confidence") -> float:
    level = check_share(name, value)
    # Any nearer to 1, the two-sided level rounds to 1 and the margin is infinite.
    if level < 0.5 or (1 + level) / 2 >= 1 - 1e-15:
        raise AuditError(
            Option(name, level),
            " is not usable. Give a level from 0.5 to clearly below 1, such as 0.90.",
        )
    return level


def check_choice(name: str, value: object, choices: Sequence[Choice]) -> Choice:
    for choice in choices:
        if isinstance(value, str) and value == choice:
            return choice
    raise AuditError(Option(name, value), f" is unknown. Choose {' or '.join(map(repr, choices))}.")


def check_numbers(name: str, values: ArrayLike) -> Floats:
    """A fresh, flat, non-empty array of finite numbers."""
    try:
        given = np.asarray(values)
        if given.dtype.kind in "mM" or getattr(getattr(values, "dtype", 0), "kind", "") == "M":
            raise TypeError("these are dates or times")
        numbers = given.astype(np.float64)
    except (TypeError, ValueError) as error:
        raise AuditError(Option(name), f" must be a list of numbers: {error}.") from error
    if numbers.ndim != 1:
        raise AuditError(
            Option(name), f" has shape {numbers.shape}. Give one flat list of numbers."
        )
    if numbers.size == 0:
        raise AuditError(Option(name), " is empty. Give at least one number.")
    if not np.isfinite(numbers).all():
        first = int(np.argmin(np.isfinite(numbers)))
        raise AuditError(
            Option(name),
            f"[{first}] is {numbers[first]}. Fill in or remove missing and infinite values.",
        )
    return numbers


def check_one_each(name: str, length: int, count: int) -> None:
    if length != count:
        raise AuditError(
            Option(name),
            f" has {counted(length, 'value')} for {counted(count, 'amount')} paid. "
            "Give one for each.",
        )


def check_unit(unit: object) -> Unit:
    names = list(unit) if is_list(unit) else []
    if len(names) != 2 or not all(isinstance(name, str) and name for name in names):
        raise AuditError(
            Option("unit", unit), " is not a singular and a plural, such as ('visit', 'visits')."
        )
    return Unit(*names)


def check_type(name: str, value: object, kind: type[Kind], wanted: str) -> Kind:
    if not isinstance(value, kind):
        raise AuditError(Option(name), f" is a {type(value).__name__}. Give {wanted}.")
    return value
