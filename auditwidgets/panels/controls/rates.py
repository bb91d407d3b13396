"""An error rate, which can be known, a range, or unknown."""

from collections.abc import Callable
from functools import cache

from auditwidgets.core.models import Rate
from auditwidgets.panels.controls.control import Change, Control, setting
from auditwidgets.panels.parts.fields import PERCENT, Choice, Label, Slider
from auditwidgets.panels.parts.widgets import box, show_if
from auditwidgets.panels.scenario import Scenario

_UNSURE = "While it is unknown or a range, the plan covers the worst case. Drag or type to set it."
MEAN_SHARE = Label(
    "Mean share in error (p)", f"How much of a claim is disallowed. {_UNSURE}", "Error rate"
)
LINE_RATE = Label(
    "Lines in error (π_L)",
    f"In the other claims, the share of lines that lose their probable error. {_UNSURE}",
    "Line error rate",
)
_HALF_A_NEW_RANGE = 0.1
# Where the handle rests while the rate is unknown.
_MIDDLE = 0.5


class _RateFields:
    def __init__(self, name: str, label: Label, change: Change) -> None:
        self._label, self._set = label, setting(name, change)
        self._last_known = _MIDDLE
        modes = {"known": "Known", "range": "Range", "unknown": "Unknown"}
        self._mode = Choice(label, modes, self._switch, buttons=True)
        self._known = Slider(label, PERCENT, self._set)
        self._range: Slider | None = None
        self.widget = box("aw-compound", self._mode.widget, self._known.widget)

    def _switch(self, read_mode: Callable[[], str]) -> None:
        middle = self._last_known
        low = middle - _HALF_A_NEW_RANGE if middle > _HALF_A_NEW_RANGE else middle / 2
        span = (round(low, 6), round(min(middle + _HALF_A_NEW_RANGE, 1), 6))
        self._set(lambda: {"known": middle, "range": span, "unknown": None}[read_mode()])

    def show(self, rate: Rate, label: Label) -> None:
        mode = "unknown" if rate is None else "range" if isinstance(rate, tuple) else "known"
        self._mode.show(mode)
        if isinstance(rate, tuple):
            if self._range is None:
                self._range = Slider(self._label, PERCENT, self._set, ends=2)
                self.widget.children += (self._range.widget,)
            self._range.show(*rate)
        elif rate is not None:
            self._last_known = rate
            self._known.show(rate)
        else:
            self._known.show(self._last_known, unset="unknown")
        show_if(self._known.widget, mode != "range")
        if self._range:
            show_if(self._range.widget, mode == "range")
        for field in filter(None, (self._mode, self._known, self._range)):
            field.label.write(label.markup)


@cache
def _rate_of(units: str) -> Label:
    meaning = f"The share of {units} disallowed whole. {_UNSURE}"
    return Label(f"{units.capitalize()} wholly in error (π)", meaning, "Error rate")


def claim_rate(change: Change) -> Control:
    fields = _RateFields("claim_rate", _rate_of("claims"), change)

    def show(scenario: Scenario) -> None:
        uniform = scenario.settings.model == "uniform_partial"
        label = MEAN_SHARE if uniform else _rate_of(scenario.claims.unit[1])
        fields.show(scenario.settings.claim_rate, label)

    return Control(fields.widget, show)


def line_rate(change: Change) -> Control:
    fields = _RateFields("line_rate", LINE_RATE, change)

    def show(scenario: Scenario) -> None:
        show_if(fields.widget, scenario.settings.model == "line_item")
        fields.show(scenario.settings.line_rate, LINE_RATE)

    return Control(fields.widget, show)
