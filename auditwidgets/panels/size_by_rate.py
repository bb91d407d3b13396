"""Sample size against the error rate, for both estimators."""

from collections.abc import Sequence

import ipywidgets as ipw

from auditwidgets.core.advice.curves import RateCurve, sizes_by_rate
from auditwidgets.core.frame.groups import ESTIMATORS, Estimator
from auditwidgets.core.plans import Plan
from auditwidgets.core.summary import percent
from auditwidgets.panels.controls import ASSUMPTIONS
from auditwidgets.panels.panel import Panel
from auditwidgets.panels.parts.chart import (
    ESTIMATOR_PENS,
    PRESENT,
    SHADE,
    Chart,
    Pen,
    place,
    place_bands,
)

_WORST = Pen("muted", shape="diamond")


class SizeByRate(Panel):
    usual_controls = ASSUMPTIONS

    def build(self) -> Sequence[ipw.Widget]:
        self.chart = Chart("Error rate (π)", "Claims to review", x_format=".0%", y_format=",.0f")
        self.chart.span_x(0, 1)
        self._range = self.chart.area(SHADE)
        self.curves = {name: self.chart.line(pen) for name, pen in ESTIMATOR_PENS.items()}
        self.worst = self.chart.points(_WORST, 170)
        self.present = self.chart.points(PRESENT)
        return [self.chart.widget]

    def refresh(self, plan: Plan) -> None:
        self.compute(
            lambda _: {name: sizes_by_rate(plan, name) for name in ESTIMATORS},
            lambda curves: self._draw(plan, curves),
        )

    def _draw(self, plan: Plan, curves: dict[Estimator, RateCurve]) -> None:
        worst = [(curve.worst_rate, curve.worst_size) for curve in curves.values()]
        top = self.chart.fit_y(max(plan.size, *(size for _, size in worst)))
        for name, curve in curves.items():
            place(self.curves[name], curve.rates, curve.sizes)
        place(self.worst, *zip(*worst, strict=True))
        place(self.present, [plan.worst.rates[0]], [plan.size])
        low, high = plan.model.ranges[0]
        ranged = 0 < high - low < 1
        place_bands(self._range, [(low, high)] * ranged, top)
        legend = {
            f"{name.title()}: at most {curve.worst_size:,}, at {percent(curve.worst_rate, 0)}": (
                ESTIMATOR_PENS[name]
            )
            for name, curve in curves.items()
        }
        legend |= {"Worst case": _WORST, "This plan": PRESENT} | (
            {"Range": SHADE} if ranged else {}
        )
        self.chart.describe(f"Reviews needed at each error rate{simple_sample_note(plan)}", legend)


def simple_sample_note(plan: Plan) -> str:
    """Says why the plan's marker is off the curves, where it is."""
    plain = len(plan.strata) == 1 and plan.sampling.equal_chances and plan.assurance is None
    return "" if plain else ", by the formula for a simple random sample"
