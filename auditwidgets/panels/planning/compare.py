"""Pinned scenarios beside the present one, in a table and as curves on one chart."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import ipywidgets as ipw
import numpy as np

from auditwidgets.core.advice.alternatives import design_name
from auditwidgets.core.arrays import Floats
from auditwidgets.core.exploring.curves import curve_by_rate
from auditwidgets.core.exploring.recovery import expected_recovery
from auditwidgets.core.models.surface import Range
from auditwidgets.core.plans import Plan
from auditwidgets.core.progress import Progress, part_of
from auditwidgets.core.summary import exact_money, money, percent
from auditwidgets.core.tabular import DataFrame
from auditwidgets.exploring.comparing import about_claims, compare
from auditwidgets.panels.controls.sliders import USUAL_COST
from auditwidgets.panels.panel import Panel
from auditwidgets.panels.parts.chart import Chart, Pen, place
from auditwidgets.panels.parts.fields import Entry, Label, parse_number
from auditwidgets.panels.parts.job import Job
from auditwidgets.panels.parts.widgets import box, button, symbols, table, tag, text
from auditwidgets.panels.planning.size_by_rate import reviews_label
from auditwidgets.state import exploring

_PENS = (
    Pen("ink", width=3.5),
    Pen("ratio"),
    Pen("expansion", "dashed"),
    Pen("model", "dash_dotted"),
    Pen("minimum", "dotted"),
    Pen("penny"),
    Pen("dollar", "dashed"),
)
_NAME = Label("Name", "What to call this plan in the table. It may be left blank.")
_PRICE = Label("Cost of one review", "In dollars. It sets the column of costs, and not the plan.")
_HEADER = ("Plan", "Reviews", "Margin", "Confidence", "Recovery", "Cost", "Guaranteed")
_FOOTNOTE = (
    "Recovery is the share of the overpayment that the lower bound can be expected to demand, at "
    "the rates that each plan was sized for."
)
# A plan's recovery, and the error rates and sizes of its curve.
Worked = tuple[float, Floats, Floats]


class Compare(Panel):
    """Pin plans under names, and see them beside the present one while the sliders move on.

    Examples
    --------
    >>> from auditwidgets import panels
    >>> scenario = panels.Scenario("clinic", size=40)
    >>> panel = Compare(scenario)
    >>> panel.pin("Small")
    >>> scenario.update(size=90)
    >>> panel.table()["size"].to_dict()
    {'Now': 90, 'Small': 40}
    >>> panel.go_back("Small")
    >>> scenario.plan.size
    40
    """

    usual_controls = ("claim_rate", "line_rate", "target", "confidence", "strata", "more")
    busy_label = "Comparing"

    def build(self) -> Sequence[ipw.Widget]:
        self._changing = Job()
        self.name = Entry(_NAME, str, lambda _: None, "Plan 1")
        self.name.input.continuous_update = True  # so that a click straight after typing has it
        self.price = Entry(_PRICE, parse_number, self._set_price, f"${USUAL_COST:g}, as an example")
        self.chart = Chart("Error rate (π)", "", x_format=".0%", y_format=",.0f")
        self.chart.span_x(0, 1)
        self.chart.widget.add_class("aw-short")
        self.curves = [self.chart.line(pen) for pen in _PENS]
        self.points = [self.chart.points(Pen(pen.hue, shape="circle")) for pen in _PENS]
        self.words, self._pins = text("aw-compared"), box("aw-row aw-pins")
        self._named: tuple[str, ...] = ()
        pin = button("Pin this plan", self._pin_as_typed)
        inputs = box("aw-row aw-range", self.name.widget, pin, self.price.widget)
        footnote = text("aw-small", tag("p", _FOOTNOTE))
        return [inputs, self.chart.widget, self.words, self._pins, footnote]

    def pin(self, name: str = "") -> None:
        """Keep the present scenario under a name."""
        self.scenario.job.wait()
        self.scenario.apply(lambda state, _: exploring.pinned(state, name))

    def unpin(self, name: str) -> None:
        """Take a pinned scenario out of the comparison."""
        self.scenario.apply(lambda state, _: exploring.unpinned(state, name))

    def go_back(self, name: str) -> None:
        """Put the sliders where they were when a scenario was pinned."""
        self.scenario.apply(lambda state, _: exploring.back_at(state, name))

    def table(self) -> DataFrame:
        """The present plan and the pinned ones, as `compare` gives them."""
        return compare(self._plans(), review_cost=self._price())

    def refresh(self, plan: Plan) -> None:
        plans, price = self._plans(), self.scenario.state.explored.price
        self.price.show("" if price is None else exact_money(price))
        self.name.input.placeholder = exploring.free_name(self.scenario.state)
        self._show_buttons(tuple(plans)[1:])

        def work(progress: Progress) -> list[Worked]:
            share = 1 / len(plans)
            return [
                _worked_out(each, part_of(progress, done * share, share))
                for done, each in enumerate(plans.values())
            ]

        self.compute(work, partial(self._draw, plans))

    def _plans(self) -> dict[str, Plan]:
        pins = {pin.name: pin.plan for pin in self.scenario.state.explored.pins}
        return {exploring.PRESENT_NAME: self.scenario.plan} | pins

    def _price(self) -> float:
        target = self.scenario.plan.target
        usual = target.value if target.kind == "review_cost" else USUAL_COST
        return self.scenario.state.explored.price or usual

    def _draw(self, plans: dict[str, Plan], worked: list[Worked]) -> None:
        price = self._price()
        mixed = len(set(map(about_claims, plans.values()))) > 1
        rows = [
            _row(name, plan, recovery, price, about_claims(plan) if mixed else "")
            for (name, plan), (recovery, _, _) in zip(plans.items(), worked, strict=True)
        ]
        caption = f"The plans side by side, at {exact_money(price)} a review"
        hint = "Pin this plan, and then move the sliders to compare it with another."
        self.words.write(table(caption, _HEADER, rows), tag("p", hint) if len(rows) == 1 else "")
        for mark in (*self.curves[len(plans) :], *self.points[len(plans) :]):
            place(mark, [], [])
        tallest = 0.0
        for at, (plan, (_, rates, sizes)) in enumerate(zip(plans.values(), worked, strict=True)):
            place(self.curves[at], rates, sizes)
            place(self.points[at], [plan.worst.rates[0]], [plan.size])
            tallest = max(tallest, np.nanmax(sizes, initial=plan.size))
        self.chart.fit_y(tallest)
        self.chart.y_axis.label = reviews_label(plans[exploring.PRESENT_NAME])
        self.chart.describe(
            "Reviews needed at each error rate, with a dot at each plan",
            dict(zip(plans, _PENS, strict=False)),
        )

    def _show_buttons(self, names: tuple[str, ...]) -> None:
        if names != self._named:
            self._named = names
            self._pins.children = [self._buttons_of(name) for name in names]

    def _buttons_of(self, name: str) -> ipw.Widget:
        def back() -> None:
            self.perform(
                self._changing, lambda state, report: exploring.back_at(state, name, report)
            )

        remove = button("Remove", lambda: self._catching(lambda: self.unpin(name)))
        remove.tooltip = f"Remove {name}"
        return box("aw-row aw-pin", button(f"Go back to {name}", back), remove)

    def _pin_as_typed(self) -> None:
        def pin() -> None:
            self.pin(self.name.read())
            self.name.show("")

        self._catching(pin)

    def _set_price(self, read: Callable[[], Any]) -> None:
        self._catching(lambda: self.scenario.apply(lambda s, _: exploring.with_price(s, read())))

    def _catching(self, action: Callable[[], None]) -> None:
        self.notice.clear()
        with self.notice.catching():
            action()


def _worked_out(plan: Plan, progress: Progress | None) -> Worked:
    key = ("recovery", *(value for name, value in plan.inputs().items() if name != "claims"))
    recovery = plan.claims.memo.get(key, lambda: expected_recovery(plan))
    if not plan.margin:  # a census has no curve
        return recovery, np.empty(0), np.empty(0)
    curve = curve_by_rate(plan)
    return recovery, curve.places, curve.sizes(progress)


def _row(name: str, plan: Plan, recovery: float, price: float, claims: str) -> list[object]:
    rates = zip(("π", "π_L"), plan.model.ranges, strict=False)
    facts = [claims, design_name(plan), *(f"{symbol} {_in_words(span)}" for symbol, span in rates)]
    about = "; ".join(filter(None, facts))
    return [
        tag("div", tag("b", name), tag("p", symbols(about), css="aw-small")),
        f"{plan.size:,}",
        tag("span", f"±{money(plan.margin)}", css="aw-unbroken"),
        percent(plan.confidence),
        "none is owed" if np.isnan(recovery) else percent(recovery, 0),
        money(plan.size * price),
        "Yes" if plan.is_guaranteed else "No",
    ]


def _in_words(rate: Range) -> str:
    low, high = rate
    if (low, high) == (0, 1):
        return "unknown"
    return percent(low) if low == high else f"{percent(low)} to {percent(high)}"
