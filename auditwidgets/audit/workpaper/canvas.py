"""Just enough SVG for a printed chart. Every text and attribute is escaped."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from html import escape

INK, MUTED, GRID, ACCENT = "#1b2733", "#55626f", "#dde3e9", "#14507a"
WIDTH = 700


@dataclass(frozen=True)
class Scale:
    """Maps values from `low` to `high` onto pixels from `start` to `end`."""

    low: float
    high: float
    start: float
    end: float
    log: bool = False

    def __call__(self, value: float) -> float:
        low, high, at = (
            math.log(number) if self.log else number for number in (self.low, self.high, value)
        )
        return self.start + (self.end - self.start) * (at - low) / (high - low)

    def ticks(self, most: int) -> list[float]:
        if self.log and self.high / self.low > 8:
            powers = range(math.floor(math.log10(self.low)), math.ceil(math.log10(self.high)) + 1)
            steps = (1, 2, 5) if self.high / self.low < 2000 else (1,)
            values = [step * 10.0**power for power in powers for step in steps]
            inside = [value for value in values if self.low <= value <= self.high]
            return inside[:: len(inside) // 11 + 1]
        rough = (self.high - self.low) / most
        power = 10.0 ** math.floor(math.log10(rough))
        step = next(size * power for size in (1, 2, 5, 10) if size * power >= rough)
        counts = range(math.ceil(self.low / step), math.floor(self.high / step) + 1)
        return [count * step for count in counts]


def padded(values: Iterable[float], start: float, end: float) -> Scale:
    """A scale with a little room beyond the values, but none beyond zero."""
    every = list(values)
    low, high = min(every), max(every)
    room = (high - low) * 0.05 or 1.0
    return Scale(low - room if low else 0.0, high + room, start, end)


class Canvas:
    def __init__(self, description: str, height: float) -> None:
        self._description, self._height = description, height
        self._parts: list[str] = []

    def add(self, tag: str, text: str = "", **attributes: str | float) -> None:
        pairs = ""
        for name, value in attributes.items():
            shown = escape(value) if isinstance(value, str) else f"{value:.1f}"
            pairs += f' {name.replace("_", "-")}="{shown}"'
        self._parts.append(f"<{tag}{pairs}>{escape(text)}</{tag}>")

    def label(
        self, x: float, y: float, text: str, anchor: str = "middle", **style: str | float
    ) -> None:
        self.add("text", text, x=x, y=y + 4, text_anchor=anchor, **{"fill": MUTED, **style})

    def line(self, x1: float, y1: float, x2: float, y2: float, **style: str | float) -> None:
        self.add("line", x1=x1, y1=y1, x2=x2, y2=y2, **{"stroke": GRID, **style})  # type: ignore[arg-type]

    def x_axis(
        self, x: Scale, top: float, bottom: float, title: str, form: Callable[[float], str]
    ) -> None:
        for tick in x.ticks(7):
            self.line(x(tick), top, x(tick), bottom + 4)
            self.label(x(tick), bottom + 14, form(tick))
        self.line(x.start, bottom, x.end, bottom, stroke=MUTED)
        self.label((x.start + x.end) / 2, bottom + 33, title, fill=INK)

    def y_axis(self, y: Scale, x: Scale, title: str, form: Callable[[float], str]) -> None:
        for tick in y.ticks(5):
            self.line(x.start - 4, y(tick), x.end, y(tick))
            self.label(x.start - 8, y(tick), form(tick), "end")
        middle = (y.start + y.end) / 2
        self.label(10, middle, title, fill=INK, transform=f"rotate(-90 10 {middle:g})")

    def __html__(self) -> str:
        """The protocol by which Jinja knows that this is already escaped."""
        return (
            f'<svg viewBox="0 0 {WIDTH} {self._height:g}" role="img" '
            f'aria-label="{escape(self._description)}">{"".join(self._parts)}</svg>'
        )
