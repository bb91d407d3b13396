"""Labelled inputs. Each reports what the user does, and stays quiet when it is set from code."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import ipywidgets as ipw
from markupsafe import Markup

from auditwidgets.core.checks import AuditError
from auditwidgets.panels.parts.widgets import box, make, set_class, show_if, symbols, text

# The callback gets a way to read the value, so that bad typing is reported where it catches errors.
OnChange = Callable[[Callable[[], Any]], None]
_NO_PLACEHOLDER = ipw.Text.placeholder.default_value


@dataclass(frozen=True)
class Label:
    """A control's name, its sentence of help, and the glossary heading that says more."""

    name: str
    help: str
    term: str = ""

    @cached_property
    def markup(self) -> Markup:
        more = Markup(' <a href="glossary.ipynb#{}" target="_blank">Glossary</a>')
        return Markup(
            '<details class="aw-help"><summary><span class="aw-name">{}</span></summary>'
            '<p><span class="aw-hint">{}</span>{}</p></details>'
        ).format(
            symbols(self.name),
            symbols(self.help),
            more.format(self.term.replace(" ", "-")) if self.term else "",
        )


class Field:
    def __init__(self, label: Label, on_change: OnChange, css: str = "") -> None:
        self.label = text("aw-label", label.markup)
        self.widget = box(f"aw-field {css}", self.label)
        self._on_change = on_change
        self._from_code = False

    def add(self, widget: ipw.Widget, read: Callable[[], Any]) -> Any:
        widget.observe(lambda _: self._from_code or self._on_change(read), "value")
        self.widget.children += (widget,)
        return widget

    @contextmanager
    def quietly(self) -> Iterator[None]:
        before, self._from_code = self._from_code, True
        try:
            yield
        finally:
            self._from_code = before


class Choice(Field):
    """One of several values: a drop-down list, or with `buttons`, all of them side by side."""

    def __init__(
        self,
        label: Label,
        options: Mapping[Any, str],
        on_change: OnChange,
        *,
        buttons: bool = False,
    ) -> None:
        super().__init__(label, on_change)
        self._options = dict(options)
        kind, css = (ipw.RadioButtons, "aw-segments") if buttons else (ipw.Dropdown, "aw-list")
        self.input = self.add(make(kind, css, options=self._pairs()), self.read)

    def _pairs(self) -> list[tuple[str, int]]:
        # By position, since ipywidgets takes a value of None for no choice at all.
        return [(name, position) for position, name in enumerate(self._options.values())]

    def read(self) -> Any:
        return list(self._options)[self.input.value]

    def show(self, value: Any, options: Mapping[Any, str] | None = None) -> None:
        with self.quietly():
            if options is not None and list(options.items()) != list(self._options.items()):
                self._options = dict(options)
                self.input.options = self._pairs()
            self.input.value = list(self._options).index(value)


class Entry(Field):
    """A line of typing, reported on Enter or on leaving the box. `long` gives it several lines."""

    def __init__(
        self,
        label: Label,
        parse: Callable[[str], Any],
        on_change: OnChange,
        placeholder: str = "",
        *,
        long: bool = False,
    ) -> None:
        super().__init__(label, on_change)
        self._parse = parse
        kind, css = (ipw.Textarea, "aw-lines") if long else (ipw.Text, "aw-entry")
        entry = make(kind, css, continuous_update=False, placeholder=placeholder)
        self.input = self.add(entry, self.read)

    def read(self) -> Any:
        return self._parse(self.input.value)

    def show(self, value: str) -> None:
        with self.quietly():
            self.input.value = value


@dataclass(frozen=True)
class Scale:
    """A slider's span, in the units shown. `per_unit` is 100 for a percentage."""

    low: float
    high: float
    step: float
    pattern: str = "{}"
    per_unit: float = 1

    def spell(self, value: float) -> str:
        return self.pattern.format(f"{value * self.per_unit:,.6f}".rstrip("0").rstrip("."))

    def snap(self, value: float) -> float:
        """The nearest notch. The page would snap to it anyway, and report that as a drag."""
        return self.notch(value * self.per_unit)

    def notch(self, shown: float) -> float:
        notch = self.low + round((shown - self.low) / self.step) * self.step
        return min(max(notch, self.low), self.high)

    def value_of(self, shown: float) -> float:
        return round(shown / self.per_unit, 10)


PERCENT = Scale(0, 100, 1, "{}%", 100)


class Slider(Field):
    """One number, or with `ends=2` a range, to drag or to type. Typing can go between notches."""

    def __init__(self, label: Label, scale: Scale, on_change: OnChange, *, ends: int = 1) -> None:
        super().__init__(label, on_change, "aw-slider")
        self.scale = scale
        self._values: Sequence[float] = ()
        kind = ipw.FloatSlider if ends == 1 else ipw.FloatRangeSlider
        track = make(kind, readout=False, min=scale.low, max=scale.high, step=scale.step)
        self.track = self.add(track, self._dragged)
        self.entries = [
            self.add(make(ipw.Text, "aw-number", continuous_update=False), self._typed)
            for _ in range(ends)
        ]

    def read(self) -> float:
        """The value on show."""
        return self._values[0]

    def _notches(self) -> tuple[float, ...]:
        """Where the handles are. The page reports 1.5 as 1.5000000000000002."""
        ends = self.track.value if len(self.entries) == 2 else [self.track.value]
        return tuple(map(self.scale.notch, ends))

    def _dragged(self) -> float | tuple[float, ...]:
        if len(self.entries) == 1:
            return self.scale.value_of(*self._notches())
        # The end that was not moved keeps a value typed between notches.
        return tuple(
            before if self.scale.snap(before) == end else self.scale.value_of(end)
            for before, end in zip(self._values, self._notches(), strict=True)
        )

    def _typed(self) -> float | tuple[float, ...]:
        values = tuple(self.scale.value_of(parse_number(entry.value)) for entry in self.entries)
        if self.scale.per_unit == 100 and not all(0 <= value <= 1 for value in values):
            raise AuditError("A percentage here runs from 0 to 100. Type one in that range.")
        return values[0] if len(values) == 1 else values

    def show(self, *values: float, scale: Scale | None = None, unset: str = "") -> None:
        """With `unset`, the handle only rests at the value, and those words stand in its box."""
        rescaled = scale not in (None, self.scale)
        set_class(self.widget, "aw-unset", bool(unset))
        self._values, self.scale = values, scale or self.scale
        with self.quietly(), self.track.hold_sync():
            with self.track.hold_trait_notifications():
                self.track.min, self.track.max = self.scale.low, self.scale.high
                self.track.step = self.scale.step
            notches = tuple(map(self.scale.snap, values))
            # A needless correction would pull a handle back from where it has since been dragged.
            if rescaled or notches != self._notches():
                self.track.value = notches[0] if len(values) == 1 else notches
            for entry, value in zip(self.entries, values, strict=True):
                entry.value = "" if unset else self.scale.spell(value)
                entry.placeholder = unset or _NO_PLACEHOLDER


def parse_number(typed: str) -> float:
    """
    >>> parse_number("$110,000"), parse_number(" 12.5 %")
    (110000.0, 12.5)
    """
    bare = typed.strip().removesuffix("each").removesuffix("reviews").strip("$%× ")
    whole, point, fraction = bare.partition(".")
    first, *thousands = whole.split(",")
    try:
        number = float("".join([first, *thousands, point, fraction]))
    except ValueError:
        number = math.nan
    if not math.isfinite(number) or any(len(group) != 3 for group in thousands):
        raise AuditError(f"“{typed}” is not a number. Type one such as 12.5 or 1,200.")
    return number


def parse_numbers(typed: str) -> list[float]:
    """
    >>> parse_numbers("$100, 250; 1,200.50")
    [100.0, 250.0, 1200.5]
    """
    return [parse_number(each.rstrip(",")) for each in typed.replace(";", " ").split()]


class Fold:
    """Options that most users never need. They are made when first opened."""

    def __init__(self, title: str, build: Callable[[], Sequence[ipw.Widget]]) -> None:
        self._build = build
        self._inside = box("aw-fold-inside")
        self.toggle = make(ipw.ToggleButton, "aw-fold-toggle", description=title)
        self.toggle.observe(lambda _: self._follow(), "value")
        self.widget = box("aw-fold", self.toggle, self._inside)

    def _follow(self) -> None:
        if self.toggle.value and not self._inside.children:
            self._inside.children = self._build()
        show_if(self._inside, self.toggle.value)
