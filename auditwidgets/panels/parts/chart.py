"""A bqplot figure under a title and a legend. Those are HTML, so they wrap and cover nothing."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import bqplot as bq
import ipywidgets as ipw
import numpy as np
from markupsafe import Markup
from numpy.typing import ArrayLike

from auditwidgets.core.tabular import DataFrame
from auditwidgets.panels.parts.widgets import make, symbols, tag, text

_DASHES = {"solid": "", "dashed": "7 4", "dotted": "2 3", "dash_dotted": "8 3 2 3"}
# With a metric prefix, fifty cents would be "$500m".
_FORMATS_BELOW_ONE = {"$~s": "$.2f", "~s": ".4~f"}
_SHAPES = {
    "circle": "M8 6a5 5 0 1 0 10 0a5 5 0 1 0-10 0",
    "diamond": "M13 0l5 6-5 6-5-6z",
    "triangle-up": "M13 1l6 10h-12z",
    "square": "M8 1h10v10h-10z",
}


@dataclass(frozen=True)
class Pen:
    """How a series looks: a colour from the stylesheet, and a dash or shape to back it."""

    hue: str
    dash: str = "solid"
    shape: str | None = None
    width: float = 2.5

    @property
    def colour(self) -> str:
        return f"var(--aw-{self.hue})"

    def draws(self, mark: bq.Mark) -> bool:
        if isinstance(mark, bq.Scatter):
            is_alike = mark.marker == self.shape
        elif isinstance(mark, bq.Lines) and mark.fill == "none":
            is_alike = self.shape is None and mark.line_style == self.dash
        else:
            is_alike = True
        return is_alike and self.colour in mark.colors

    @cached_property
    def swatch(self) -> Markup:
        if self.shape:
            drawing = Markup('<path d="{}" style="fill:{}"/>').format(
                _SHAPES[self.shape], self.colour
            )
        else:
            drawing = Markup(
                '<path d="M0 6h26" style="stroke:{}" stroke-width="{}" stroke-dasharray="{}"/>'
            ).format(self.colour, self.width, _DASHES[self.dash])
        return Markup('<svg width="26" height="12" aria-hidden="true">{}</svg>').format(drawing)


ESTIMATOR_PENS = {"ratio": Pen("ratio"), "expansion": Pen("expansion", "dashed")}
# A design that samples dollars, beside the estimators for a sample of claims.
DESIGN_PEN = Pen("dollar", width=3.5)
PRESENT = Pen("ink", shape="circle")
GUIDE = Pen("muted", "dotted", width=1.5)
SHADE = Pen("shade", shape="square")
# A heat map's colours, from low to high. The stylesheet has them too, as heat0 to heat3.
HEAT = ["#f7f4e9", "#b5dcc5", "#56aec4", "#2a6aa8"]


class ChartBox(ipw.Box):
    """A chart's place on the page, by which a panel finds the charts that it shows."""

    chart: "Chart"


class Chart:
    """Marks are made once, with `line`, `area` and `points`, and then moved with `place`."""

    def __init__(self, x_label: str, y_label: str, *, x_format: str, y_format: str) -> None:
        self.x, self.y = bq.LinearScale(min=0, max=1), bq.LinearScale(min=0, max=1)
        self.x_axis = bq.Axis(
            scale=self.x, label=x_label, tick_format=x_format, label_offset="38px"
        )
        self.y_axis = bq.Axis(scale=self.y, label=y_label, tick_format=y_format, side="left")
        self.y_axis.label_offset = "56px"
        self.figure = make(
            bq.Figure,
            "aw-figure",
            axes=[self.x_axis, self.y_axis],
            scale_x=self.x,
            scale_y=self.y,
            fig_margin={"top": 12, "right": 22, "bottom": 46, "left": 72},
            padding_y=0,
            display_toolbar=False,
        )
        self._heading = text("aw-chart-heading")
        self._legend: Mapping[str, Pen] = {}
        self.title = ""
        self.widget: ChartBox = make(ChartBox, "aw-chart", children=[self._heading, self.figure])
        self.widget.chart = self

    def describe(self, title: str, legend: Mapping[str, Pen] | None = None) -> None:
        self.title, self._legend = title, legend or {}
        keys = [
            tag("li", pen.swatch, tag("span", symbols(name))) for name, pen in self._legend.items()
        ]
        self._heading.write(
            tag("p", symbols(title), css="aw-chart-title"),
            Markup('<button type="button" class="aw-save-chart">Save image</button>'),
            tag("ul", *keys, css="aw-legend") if keys else "",
        )

    def to_frame(self) -> DataFrame:
        """A row for each point: its `series`, as the legend names it, and its `x` and `y`.

        A heat map's points have a `value` too. The axes' labels are in the table's `attrs`.
        """
        import pandas as pd

        series = [self._points_of(mark) for mark in self.figure.marks]
        shown = [pd.DataFrame(each) for each in series if each]
        table = pd.concat(shown) if shown else pd.DataFrame(columns=["series", "x", "y"])
        table = table.dropna(subset=["x", "y"]).reset_index(drop=True)
        table.attrs = {"x": self.x_axis.label, "y": self.y_axis.label}
        return table

    def _points_of(self, mark: Any) -> dict[str, Any]:
        if isinstance(mark, bq.Label) or not np.size(mark.y):
            return {}
        if isinstance(mark, bq.HeatMap):
            x, y = np.meshgrid(mark.x, mark.y)
            return {"series": "Map", "x": x.ravel(), "y": y.ravel(), "value": mark.color.ravel()}
        x, y = np.broadcast_arrays(mark.x, mark.y)
        names = [name for name, pen in self._legend.items() if pen.draws(mark)]
        return {"series": next(iter(names), self.y_axis.label), "x": x.ravel(), "y": y.ravel()}

    def add(self, kind: Any, scales: Mapping[str, Any] | None = None, /, **traits: Any) -> Any:
        mark = kind(scales={"x": self.x, "y": self.y, **(scales or {})}, **traits)
        self.figure.marks = [*self.figure.marks, mark]
        return mark

    def line(self, pen: Pen, **traits: Any) -> bq.Lines:
        style = {"colors": [pen.colour], "line_style": pen.dash, "stroke_width": pen.width}
        return self.add(bq.Lines, **style | traits)

    def area(self, pen: Pen) -> bq.Lines:
        return self.line(pen, fill="inside", fill_colors=[pen.colour], stroke_width=0)

    def points(self, pen: Pen, size: int = 110, **traits: Any) -> bq.Scatter:
        style = {"colors": [pen.colour], "marker": pen.shape, "stroke": "var(--aw-paper)"}
        return self.add(bq.Scatter, default_size=size, apply_clip=False, **style | traits)

    def labels(self, **traits: Any) -> bq.Label:
        style = {"colors": [PRESENT.colour], "default_size": 11, "font_weight": "normal"}
        return self.add(bq.Label, apply_clip=False, **{"align": "middle"} | style | traits)

    def span_x(self, low: float, high: float, ticks: Sequence[float] | None = None) -> None:
        _span(self.x, self.x_axis, low, high, ticks)

    def span_y(self, low: float, high: float, ticks: Sequence[float] | None = None) -> None:
        _span(self.y, self.y_axis, low, high, ticks)

    def fit_y(self, largest: float, *, at_least: float = 4) -> float:
        """From zero to a round number, which seldom changes during a drag. Gives that number."""
        reach = max(largest, at_least) * 1.02
        step = round_step(reach / 5)
        top = step * math.ceil(reach / step)
        self.span_y(0, top)
        return top


def place(mark: bq.Mark, x: ArrayLike, y: ArrayLike, **traits: Any) -> None:
    # As floats, since bqplot wraps large integers and ignores drags of them.
    with mark.hold_sync():
        mark.x, mark.y = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
        for name, value in traits.items():
            setattr(mark, name, value)


def place_bands(mark: bq.Lines, spans: Sequence[tuple[float, float]], top: float) -> None:
    """Shade from the axis to `top` over each span."""
    place(mark, np.repeat(np.ravel(spans), 2), [0, top, top, 0] * len(spans))


def place_segments(mark: bq.Lines, x: tuple[ArrayLike, ...], y: tuple[ArrayLike, ...]) -> None:
    """Separate strokes from (x[0], y[0]) to (x[1], y[1]), as one line with gaps."""
    x0, x1, y0, y1, gap = np.broadcast_arrays(*x, *y, np.nan)
    across, up = np.column_stack([x0, x1, x1]).ravel(), np.column_stack([y0, y1, gap]).ravel()
    place(mark, across[:-1], up[:-1])


def round_step(least: float) -> float:
    """The first of 1, 2 or 5 times a power of ten that is `least` or more.

    >>> round_step(13), round_step(0.05)
    (20.0, 0.05)
    """
    power = 10.0 ** math.floor(math.log10(least))
    return next(power * digit for digit in (1, 2, 5, 10) if power * digit >= least * (1 - 1e-9))


def _span(
    scale: bq.Scale, axis: bq.Axis, low: float, high: float, ticks: Sequence[float] | None
) -> None:
    if ticks is None:
        step = round_step((high - low) / 5)
        ticks = [step * n for n in range(math.ceil(low / step), math.floor(high / step + 1e-9) + 1)]
    with scale.hold_sync():
        scale.min, scale.max = float(low), float(high)
    for large, small in _FORMATS_BELOW_ONE.items():
        if axis.tick_format in (large, small):
            axis.tick_format = small if any(0 < abs(tick) < 1 for tick in ticks) else large
    axis.tick_values = np.array(ticks, dtype=float)
