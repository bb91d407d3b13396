"""A histogram of dollar amounts, on a logarithmic axis where a few amounts dwarf the rest."""

import math

import bqplot as bq
import numpy as np
from numpy.typing import ArrayLike

from auditwidgets.core.arrays import Floats
from auditwidgets.panels.parts.chart import Chart, Pen, place, round_step

_BINS = 60
# Past this many times the median, the largest amount would squeeze the rest into a few bins.
_LINEAR_REACH = 12


class Histogram:
    """`position` and `amount` convert between dollars and places along the axis."""

    def __init__(self, x_label: str = "Amount paid", y_label: str = "Claims") -> None:
        self.chart = Chart(x_label, y_label, x_format="$,~f", y_format=",.0f")
        self.behind = self.chart.area(Pen("shade"))
        self._bars = self.chart.area(Pen("bars"))
        self._x_label = x_label
        self._smallest: float | None = None
        self._edges = np.array([0.0, 1.0])
        self.top = 1.0

    def position(self, amounts: ArrayLike) -> Floats:
        dollars = np.asarray(amounts, dtype=float)
        return dollars if self._smallest is None else np.log10(np.maximum(dollars, self._smallest))

    def amount(self, position: float) -> float:
        return position if self._smallest is None else 10**position

    def show(self, amounts: Floats, unit: tuple[str, str] | None = None) -> None:
        if unit is not None:
            self.chart.y_axis.label = unit[1].capitalize()
        paid = amounts[amounts > 0] if amounts.any() else np.ones(1)
        largest = float(paid.max())
        if largest > _LINEAR_REACH * np.median(paid):
            self._edges = self._use_powers_of_ten(float(paid.min()), largest)
        else:
            self._edges = self._use_dollars(largest)
        self.top = self.chart.fit_y(self.show_part(self._bars, amounts))

    def show_part(self, mark: bq.Lines, amounts: Floats) -> float:
        """Fill a mark with some of the amounts, in the same bins. Gives its tallest bar."""
        counts, _ = np.histogram(self.position(amounts), self._edges)
        place(mark, np.repeat(self._edges, 2), np.pad(np.repeat(counts, 2), 1))
        return float(counts.max())

    def _use_dollars(self, largest: float) -> Floats:
        self._smallest = None
        width = round_step(largest / (1.5 * _BINS))
        edges = width * np.arange(math.floor(largest / width) + 2, dtype=float)
        self.chart.x_axis.label, self.chart.x_axis.tick_labels = self._x_label, None
        self.chart.span_x(0, float(edges[-1]))
        return edges

    def _use_powers_of_ten(self, smallest: float, largest: float) -> Floats:
        low, high = math.floor(math.log10(smallest)), math.log10(largest) + 0.05
        self._smallest = 10.0**low
        powers = range(low, math.floor(high) + 1)
        self.chart.x_axis.label = f"{self._x_label} (log scale)"
        self.chart.x_axis.tick_labels = {str(power): _short_dollars(power) for power in powers}
        self.chart.span_x(low, high, powers)
        return np.linspace(low, high, _BINS + 1)


def _short_dollars(power: int) -> str:
    if power < 0:
        return f"${10.0**power:.{max(2, -power)}f}"
    return f"${10 ** (power % 3)}{['', 'k', 'M', 'B', 'T'][power // 3]}"
