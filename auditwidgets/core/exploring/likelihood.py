"""The likelihood of π and π_L under the paper's line-item model, its peak and its ranges."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from auditwidgets.core.arrays import Floats
from auditwidgets.core.models.surface import Range

# A search tries these places in its interval, and then narrows it tenfold or more.
_PLACES = np.linspace(0, 1, 21)
_ZOOMS = 6
# Given rows of rates, this gives rows of heights.
Curve = Callable[[Floats], Floats]


class Outcome(Enum):
    CORRECT = auto()
    PARTLY_WRONG = auto()
    WHOLLY_WRONG = auto()


@dataclass(frozen=True)
class Reviewed:
    """One reviewed claim, as far as the model cares.

    `lines` counts those that can be in error. A claim `keeps_part` if something is still paid when
    they all are, as with a downgrade. `wrong_lines` is None unless the findings were by line.
    """

    outcome: Outcome
    lines: int = 1
    keeps_part: bool = False
    wrong_lines: int | None = None

    @property
    def tells_rates_apart(self) -> bool:
        return self.lines > 1 or self.keeps_part

    @property
    def is_unexplained(self) -> bool:
        """Whether this is a partial error that no choice of wrong lines would give."""
        every_line = self.lines < 2 or (self.wrong_lines or 0) >= self.lines
        impossible = not self.lines or (every_line and not self.keeps_part)
        return self.outcome is Outcome.PARTLY_WRONG and impossible

    def chance(self, claim_rate: Floats, line_rate: Floats) -> Floats:
        """An unexplained partial error counts as the loss of every line, which is the nearest.

        >>> Reviewed(Outcome.WHOLLY_WRONG, lines=2).chance(0.5, 0.5)
        0.625
        """
        none_wrong = (1 - line_rate) ** self.lines
        all_lost = 0.0 if self.keeps_part else line_rate**self.lines
        if self.outcome is Outcome.CORRECT:
            return (1 - claim_rate) * none_wrong
        if self.outcome is Outcome.WHOLLY_WRONG or self.is_unexplained:
            return claim_rate + (1 - claim_rate) * all_lost
        if not self.wrong_lines:
            return (1 - claim_rate) * np.maximum(1 - none_wrong - all_lost, 0.0)
        wrong = min(self.wrong_lines, self.lines)
        return (1 - claim_rate) * line_rate**wrong * (1 - line_rate) ** (self.lines - wrong)


class Likelihood:
    """Errors do not depend on how claims were selected, so each counts once, with no weight."""

    def __init__(self, claims: Iterable[Reviewed]) -> None:
        self._counts = Counter(claims)
        self.tells_rates_apart = any(claim.tells_rates_apart for claim in self._counts)

    def log(self, claim_rate: ArrayLike, line_rate: ArrayLike) -> Floats:
        """The log likelihood at each pair of rates, which broadcast."""
        rates = np.asarray(claim_rate, dtype=float), np.asarray(line_rate, dtype=float)
        total = np.zeros(np.broadcast(*rates).shape)
        with np.errstate(divide="ignore"):
            for claim, count in self._counts.items():
                total += count * np.log(claim.chance(*rates))
        return total

    def claim_profile(self, claim_rates: Floats) -> Floats:
        """For each π, the log likelihood at the best π_L, or at none if it cannot be told."""
        if not self.tells_rates_apart:
            return self.log(claim_rates, 0.0)
        return _peaks(lambda line_rates: self.log(claim_rates.T, line_rates))[1][None]

    def line_profile(self, line_rates: Floats) -> Floats:
        """For each π_L, the log likelihood at the best π."""
        return _peaks(lambda claim_rates: self.log(claim_rates, line_rates.T))[1][None]


def estimate(profile: Curve, confidence: float) -> tuple[float, Range]:
    """A profile's peak, and the rates that a likelihood-ratio test would not reject."""
    places, heights = _peaks(profile)
    best, floor = float(places[0]), heights[0] - ndtri((1 + confidence) / 2) ** 2 / 2
    low, high = (_reach(profile, floor, best, end) for end in (0.0, 1.0))
    return best, (low, high)


def _peaks(curves: Curve) -> tuple[Floats, Floats]:
    """Where each row's curve is highest from 0 to 1, and its height."""
    low, high = np.zeros((1, 1)), np.ones((1, 1))
    for _ in range(_ZOOMS):
        places = low + (high - low) * _PLACES
        heights = curves(places)
        best = heights.argmax(axis=1, keepdims=True)
        peak = np.take_along_axis(np.broadcast_to(places, heights.shape), best, axis=1)
        step = (high - low) * _PLACES[1]
        low, high = np.maximum(peak - step, 0.0), np.minimum(peak + step, 1.0)
    return peak[:, 0], heights.max(axis=1)


def _reach(profile: Curve, floor: float, inside: float, outside: float) -> float:
    """The farthest rate towards `outside` at which the profile is at least `floor`."""
    for _ in range(_ZOOMS):
        places = np.linspace(inside, outside, len(_PLACES))
        farthest = np.flatnonzero(profile(places[None])[0] >= floor).max(initial=0)
        if farthest == len(places) - 1:
            return outside
        inside, outside = float(places[farthest]), float(places[farthest + 1])
    return inside
