"""Random choices that one seed repeats on every machine and in every release."""

from collections.abc import Sequence
from itertools import accumulate
from typing import TypeVar

from auditwidgets.core.drawing.generators import random_numbers
from auditwidgets.core.drawing.seeds import Number

Item = TypeVar("Item")


class Dice:
    """The SHA-256 generator that draws samples, with a separate stream for each student.

    Everything is done in whole numbers, since the last digit of a float can differ by machine.

    >>> Dice(2026, 1).between(1, 45_330)  # the first pin of the fifth lesson
    44364
    """

    def __init__(self, seed: Number, stream: int) -> None:
        self._numbers = random_numbers("sha256", seed, stream, 2**256)

    def between(self, low: int, high: int) -> int:
        """A whole number from `low` to `high`, either of which it may equal."""
        return low + (next(self._numbers) - 1) % (high - low + 1)

    def happens(self, percent: int) -> bool:
        return self.between(1, 100) <= percent

    def one_of(self, items: Sequence[Item]) -> Item:
        return items[self.between(0, len(items) - 1)]

    def weighted(self, items: Sequence[Item], weights: Sequence[int]) -> Item:
        roll = self.between(1, sum(weights))
        ends = accumulate(weights)
        return next(item for item, end in zip(items, ends, strict=True) if roll <= end)
