"""How often each method's lower bound holds, and what it recovers, across error rates."""

from collections.abc import Sequence

import ipywidgets as ipw

from auditwidgets.core.plans import Plan
from auditwidgets.core.simulation import MethodByRate, coverage_by_rate
from auditwidgets.core.simulation.by_rate import DOLLAR_UNIT_METHODS, METHODS
from auditwidgets.core.summary import percent
from auditwidgets.panels.panel import Panel
from auditwidgets.panels.parts.chart import DESIGN_PEN, ESTIMATOR_PENS, GUIDE, Chart, Pen, place
from auditwidgets.panels.parts.widgets import box

_BOUND_PENS = {
    "model": Pen("model", "dash_dotted"),
    "minimum_sum": Pen("minimum", "dotted"),
    "penny": Pen("penny", width=1.2),
    "gaffke": DESIGN_PEN,
}
_PENS = {
    name: _BOUND_PENS.get(bound, ESTIMATOR_PENS[estimator])
    for name, (estimator, bound) in (DOLLAR_UNIT_METHODS | METHODS).items()
}
_NOMINAL = Pen("ink", "dashed", width=1)


class CoverageByRate(Panel):
    """How often each lower bound holds in simulated audits, and what it recovers, by error rate.

    Examples
    --------
    >>> from auditwidgets import panels
    >>> panel = CoverageByRate(panels.Scenario("clinic", size=20))
    >>> bool(panel.holds["Dollar unit"].y.min() > 0.87)
    True
    """

    usual_controls = ("example", "target", "confidence", "strata", "true_odds_ratio")
    usual_answer = False
    busy_label = "Simulating audits"

    def build(self) -> Sequence[ipw.Widget]:
        self.holding = Chart("Error rate (π)", "Share of audits", x_format=".0%", y_format=".0%")
        self.recovering = Chart("Error rate (π)", "Share recovered", x_format=".0%", y_format=".0%")
        self.holds, self.recovery = (
            {name: chart.line(pen, apply_clip=False) for name, pen in _PENS.items()}
            for chart in (self.holding, self.recovering)
        )
        self._nominal = self.holding.line(_NOMINAL)
        self._guides = {chart: chart.line(GUIDE) for chart in (self.holding, self.recovering)}
        self.holding.span_x(0, 1)
        self.recovering.span_x(0, 1)
        return [box("aw-columns", self.holding.widget, self.recovering.widget)]

    def refresh(self, plan: Plan) -> None:
        truth = self.scenario.settings.truth
        self.compute(
            lambda progress: coverage_by_rate(
                plan, truth=truth, dollar_unit=True, progress=progress
            ),
            lambda methods: self._draw(plan, methods),
            slow=True,
        )

    def _draw(self, plan: Plan, methods: Sequence[MethodByRate]) -> None:
        lowest = min(plan.confidence, *(min(method.lower_bound_holds) for method in methods))
        self.holding.span_y(max(int(10 * lowest - 0.2), 0) / 10, 1)
        self.recovering.span_y(0, max(1, *(max(method.recovery) for method in methods)))
        for method in methods:
            place(self.holds[method.name], method.rates, method.lower_bound_holds)
            place(self.recovery[method.name], method.rates, method.recovery)
        for chart in (self.holding, self.recovering):
            place(self._guides[chart], [plan.worst.rates[0]] * 2, [chart.y.min, chart.y.max])
        place(self._nominal, [0, 1], [plan.confidence] * 2)
        self.holding.describe(
            f"How often the bound holds, with {plan.size:,} reviews",
            _PENS | {f"Promised {percent(plan.confidence)}": _NOMINAL, "Planned rate": GUIDE},
        )
        self.recovering.describe(
            "How much of the overpayment it recovers", _PENS | {"Planned rate": GUIDE}
        )
