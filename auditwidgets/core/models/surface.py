"""A variance as a polynomial in the claim and line error rates, and its exact maximum."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import ArrayLike

from auditwidgets.core.arrays import Floats

Range = tuple[float, float]

# Row i holds the coefficients of 1, t and t² in the i-th Bernstein polynomial of degree two.
_TO_POWERS = np.array([[1.0, -2.0, 1.0], [0.0, 2.0, -2.0], [0.0, 0.0, 1.0]])


@dataclass(frozen=True, eq=False)
class Surface:
    """Quadratic in each rate, and constant where every claim is wholly in error.

    `control[i, j]` multiplies Bᵢ(claim rate)·Bⱼ(line rate), with B = ((1 − t)², 2t(1 − t), t²).
    In this basis hardly anything cancels, and a variance that is zero at a corner is exactly zero.
    """

    control: Floats

    def __call__(self, claim_rate: ArrayLike, line_rate: ArrayLike) -> Floats:
        """The value at each pair of rates, which broadcast."""
        values: Floats = (_bernstein(claim_rate) @ self.control * _bernstein(line_rate)).sum(-1)
        return values

    def peak(self, claim_range: Range, line_range: Range) -> tuple[float, float]:
        """The rates of the maximum over a rectangle: on an edge, or at a critical point inside."""
        claim_ends, line_ends = np.array(claim_range), np.array(line_range)
        inner = (
            self._critical_line_rates(line_range) if line_range[0] < line_range[1] else line_ends
        )
        line_rates = np.concatenate(
            [line_ends, inner, self.best_line_rates(claim_ends, line_range)]
        )
        claim_rates = self.best_claim_rates(line_rates, claim_range)
        best = int(np.argmax(self(claim_rates, line_rates)))
        return float(claim_rates[best]), float(line_rates[best])

    def best_claim_rates(self, line_rates: Floats, claim_range: Range) -> Floats:
        """For each line rate, the claim rate in the range where the surface is highest."""
        return _quadratic_peaks(_bernstein(line_rates) @ self.control.T, claim_range)

    def best_line_rates(self, claim_rates: Floats, line_range: Range) -> Floats:
        """For each claim rate, the line rate in the range where the surface is highest."""
        return _quadratic_peaks(_bernstein(claim_rates) @ self.control, line_range)

    def _critical_line_rates(self, line_range: Range) -> Floats:
        # With u = 1 − claim rate, the surface is constant + u·P(t) + u²·Q(t) in the line rate t.
        # Both derivatives vanish where 2·Q·P′ − P·Q′ = 0: the paper's cubic, for either estimator.
        _, linear, square = _TO_POWERS.T @ self.control[::-1] @ _TO_POWERS
        cubic = 2 * np.convolve(square, linear[1:] * [1, 2]) - np.convolve(
            linear, square[1:] * [1, 2]
        )
        cubic = polynomial.polytrim(cubic, 1e-13 * np.abs(cubic).max())
        # A complex or outlying root only adds a harmless candidate inside the range.
        roots = np.clip(polynomial.polyroots(cubic).real, *line_range)
        # A repeated root has only five good digits, and one at 1 must not come out as 99.999%.
        return np.where(1 - roots < 1e-4, line_range[1], roots)


def _bernstein(rates: ArrayLike) -> Floats:
    rate = np.asarray(rates, dtype=np.float64)
    return np.stack([(1 - rate) ** 2, 2 * rate * (1 - rate), rate**2], axis=-1)


def _quadratic_peaks(controls: Floats, limits: Range) -> Floats:
    """Where each row's quadratic, in Bernstein form, is highest within the limits."""
    low, high = limits
    first, middle, last = controls.T
    bend = first - 2 * middle + last
    vertex = (first - middle) / np.where(bend < 0, bend, -1.0)
    rises = (middle - first) + bend * (low + high) / 2 > 0
    return np.where(bend < 0, np.clip(vertex, low, high), np.where(rises, high, low))
