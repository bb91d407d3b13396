"""The variance at every pair of rates: a heat map, cross-sections, and the maximum on each edge."""

from collections.abc import Sequence

import bqplot as bq
import ipywidgets as ipw
import numpy as np

from auditwidgets.core.advice.curves import line_item_surface
from auditwidgets.core.designs.take_all import Taints
from auditwidgets.core.frame.groups import ESTIMATORS
from auditwidgets.core.models import AllOrNothing, LineItem
from auditwidgets.core.models.surface import Surface
from auditwidgets.core.models.variance import Edge, WeightedVariance, worst_case
from auditwidgets.core.plans import Plan
from auditwidgets.core.summary import percent
from auditwidgets.panels.panel import Panel
from auditwidgets.panels.parts.chart import (
    DESIGN_PEN,
    ESTIMATOR_PENS,
    HEAT,
    PRESENT,
    Chart,
    Pen,
    place,
)
from auditwidgets.panels.parts.widgets import symbols, table, tag, text

_CONTROLS = ("claim_rate", "line_rate", "estimator")
_RATES = np.linspace(0, 1, 51)
_SECTIONS = np.linspace(0, 1, 11)
_CLAIM_AXIS, _LINE_AXIS = "Wholly in error (π)", "Lines in error (π_L)"
_SYMBOLS = {"claim_rate": "π", "line_rate": "π_L"}
_WORST = Pen("alert", shape="diamond")


def _present_rates(plan: Plan) -> tuple[float, float]:
    return plan.worst.rates[0], (*plan.worst.rates, 0.0)[1]


def _marked(plan: Plan) -> bool:
    """The other models' variances do not lie on this surface."""
    return type(plan.model) in (LineItem, AllOrNothing)


def _surface(plan: Plan) -> tuple[Surface, str, Pen]:
    """The variance that sets the plan's size, with its name and its pen."""
    if not plan.draws:
        name = f"Variance for the {plan.estimator} estimator"
        return line_item_surface(plan), name, ESTIMATOR_PENS[plan.estimator]
    taints = Taints(plan.claims, LineItem(), plan.take_all)
    variance = WeightedVariance([taints], [100.0**2], plan.estimator, plan.method)
    return variance.surface(LineItem()), "Variance of the error in each $100 drawn", DESIGN_PEN


class VarianceMap(Panel):
    """A heat map of the variance at every pair of error rates, with the worst case marked.

    Examples
    --------
    >>> from auditwidgets import panels
    >>> VarianceMap(panels.Scenario("clinic", claim_rate=0.3)).present.x.tolist()
    [0.3]
    """

    usual_controls = _CONTROLS

    def build(self) -> Sequence[ipw.Widget]:
        self.chart = Chart(_CLAIM_AXIS, _LINE_AXIS, x_format=".0%", y_format=".0%")
        self.chart.span_x(0, 1)
        self.chart.span_y(0, 1)
        self._shades = bq.ColorScale(colors=HEAT, min=0)
        blank = np.zeros((len(_RATES), len(_RATES)))
        self.heat = self.chart.add(
            bq.HeatMap, {"color": self._shades}, x=_RATES, y=_RATES, color=blank
        )
        self.worst = self.chart.points(_WORST, 190)
        self.present = self.chart.points(PRESENT)
        self.readout = text("aw-readout")
        return [self.chart.widget, self.readout]

    def refresh(self, plan: Plan) -> None:
        surface, name, _ = _surface(plan)
        peak, present = surface.peak((0, 1), (0, 1)), _present_rates(plan)
        highest = float(surface(*peak))
        self._shades.max = highest or 1.0
        self.heat.color = surface(_RATES, _RATES[:, None])
        place(self.worst, *np.transpose([peak]))
        place(self.present, *np.transpose([present])[:, : _marked(plan)])
        steps = np.linspace(0, highest, len(HEAT))
        shades = {f"{step:,.0f}": Pen(f"heat{n}", shape="square") for n, step in enumerate(steps)}
        self.chart.describe(
            f"{name}: the darker, the more reviews",
            shades | {"Worst case": _WORST, "This plan": PRESENT},
        )
        here = f"Your plan's rates give {float(surface(*present)):,.1f}. " if _marked(plan) else ""
        where = f"π = {percent(peak[0])} and π_L = {percent(peak[1])}"
        self.readout.write(
            tag("p", symbols(f"{here}The worst case is {highest:,.1f}, at {where}."))
        )


class CrossSections(Panel):
    """The variance against the line error rate, with a curve for each claim error rate.

    Examples
    --------
    >>> from auditwidgets import panels
    >>> CrossSections(panels.Scenario("clinic", line_rate=0.6)).present.x.tolist()
    [0.6]
    """

    usual_controls = _CONTROLS

    def build(self) -> Sequence[ipw.Widget]:
        self.chart = Chart(_LINE_AXIS, "Variance", x_format=".0%", y_format="~s")
        self.chart.span_x(0, 1)
        self._pen = Pen("bars", width=1.5)
        self.sections = self.chart.line(self._pen)
        self.chosen = self.chart.line(ESTIMATOR_PENS["ratio"])
        self._names = self.chart.labels(text=[percent(rate) for rate in _SECTIONS])
        self.present = self.chart.points(PRESENT)
        return [self.chart.widget]

    def refresh(self, plan: Plan) -> None:
        surface, name, pen = _surface(plan)
        claim_rate, line_rate = _present_rates(plan)
        self.chart.fit_y(float(surface(*surface.peak((0, 1), (0, 1)))))
        place(self.sections, _RATES, surface(_SECTIONS[:, None], _RATES))
        # Staggered, since the sections for π and 1 − π start from the same point.
        along = np.linspace(0.06, 0.94, len(_SECTIONS))
        place(self._names, along, surface(_SECTIONS, along))
        self.chosen.colors, self.chosen.line_style = [pen.colour], pen.dash
        place(self.chosen, _RATES, surface(claim_rate, _RATES))
        marked = [line_rate] if _marked(plan) else []
        place(self.present, marked, surface(claim_rate, marked))
        self.chart.describe(
            f"{name}, with π held still",
            {"Each labelled π": self._pen, f"π = {percent(claim_rate)}": pen, "This plan": PRESENT},
        )


class EdgeMaxima(Panel):
    """The largest variance on each edge of the square of error rates, and over all of it.

    Examples
    --------
    >>> from auditwidgets import panels
    >>> "Anywhere" in EdgeMaxima(panels.Scenario("clinic")).table.value
    True
    """

    usual_answer = False

    def build(self) -> Sequence[ipw.Widget]:
        self.table = text()
        return [self.table]

    def refresh(self, plan: Plan) -> None:
        cases = [
            worst_case(plan.claims, LineItem(), estimator=name, method=plan.method)
            for name in ESTIMATORS
        ]
        rows = [
            [
                symbols(f"{_SYMBOLS[edges[0].rate_name]} = {percent(edges[0].rate)}"),
                *map(symbols, map(_describe, edges)),
            ]
            for edges in zip(*(case.edges for case in cases), strict=True)
        ]
        anywhere = ["Anywhere", *(f"{case.variance:,.1f}" for case in cases)]
        header = ["Edge", *(name.title() for name in ESTIMATORS)]
        self.table.write(
            table(
                "The largest variance on each edge of the square of rates",
                header,
                [*rows, anywhere],
            )
        )


def _describe(edge: Edge) -> str:
    claim_rate, line_rate = edge.model.rates
    if edge.rate_name == "line_rate":
        return f"{edge.variance:,.1f} at π = {percent(claim_rate, 0)}"
    return f"{edge.variance:,.1f} at " + (
        "any π_L" if claim_rate else f"π_L = {percent(line_rate, 0)}"
    )
