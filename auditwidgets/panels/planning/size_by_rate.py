"""Sample size against the error rate, for both estimators."""

from collections.abc import Callable, Sequence

import ipywidgets as ipw
import numpy as np

from auditwidgets.core.advice.alternatives import design_name
from auditwidgets.core.advice.curves import RateCurve, sizes_by_rate
from auditwidgets.core.arrays import Floats
from auditwidgets.core.exploring.curves import SizeCurve, curve_by_rate
from auditwidgets.core.frame.groups import ESTIMATORS, Estimator
from auditwidgets.core.plans import Plan
from auditwidgets.core.progress import Progress
from auditwidgets.core.summary import percent
from auditwidgets.panels.controls import ASSUMPTIONS
from auditwidgets.panels.panel import Panel
from auditwidgets.panels.parts.chart import (
    DESIGN_PEN,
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
    """The sample size at each error rate, with the worst case and the present plan marked.

    Examples
    --------
    >>> from auditwidgets import panels
    >>> panel = SizeByRate(panels.Scenario("neter", model="all_or_nothing", claim_rate=0.3))
    >>> panel.present.y.tolist(), panel.worst.y.tolist()
    ([285.0], [334.0, 925.0])
    """

    usual_controls = ASSUMPTIONS

    def build(self) -> Sequence[ipw.Widget]:
        self.chart = Chart("Error rate (π)", "Claims to review", x_format=".0%", y_format=",.0f")
        self.chart.span_x(0, 1)
        self._range = self.chart.area(SHADE)
        self.curves = {name: self.chart.line(pen) for name, pen in ESTIMATOR_PENS.items()}
        self.design = self.chart.line(DESIGN_PEN)
        self.worst = self.chart.points(_WORST, 170)
        self.present = self.chart.points(PRESENT)
        return [self.chart.widget]

    def refresh(self, plan: Plan) -> None:
        def work(progress: Progress) -> tuple[dict[Estimator, RateCurve], tuple[Floats, Floats]]:
            own = own_curve(plan, curve_by_rate, progress)
            return {name: sizes_by_rate(plan, name) for name in ESTIMATORS}, own

        self.compute(work, lambda found: self._draw(plan, *found))

    def _draw(
        self, plan: Plan, curves: dict[Estimator, RateCurve], own: tuple[Floats, Floats]
    ) -> None:
        self.chart.y_axis.label = reviews_label(plan)
        place(self.design, *own)
        worst = [(curve.worst_rate, curve.worst_size) for curve in curves.values()]
        top = self.chart.fit_y(
            max(np.nanmax(own[1], initial=plan.size), *(size for _, size in worst))
        )
        for name, curve in curves.items():
            place(self.curves[name], curve.rates, curve.sizes)
        place(self.worst, *zip(*worst, strict=True))
        place(self.present, [plan.worst.rates[0]], [plan.size])
        low, high = plan.model.ranges[0]
        ranged = 0 < high - low < 1
        place_bands(self._range, [(low, high)] if ranged else [], top)
        legend = {
            f"{name.title()}: at most {curve.worst_size:,}, at {percent(curve.worst_rate, 0)}": (
                ESTIMATOR_PENS[name]
            )
            for name, curve in curves.items()
        }
        legend |= {"Worst case": _WORST, "This plan": PRESENT}
        legend = design_legend(plan) | legend | ({"Range": SHADE} if ranged else {})
        self.chart.describe(f"Reviews needed at each error rate{simple_sample_note(plan)}", legend)


def reviews_label(plan: Plan) -> str:
    return f"{plan.claims.unit[1].capitalize()} to review"


def own_curve(
    plan: Plan, curve_of: Callable[[Plan], SizeCurve], progress: Progress
) -> tuple[Floats, Floats]:
    """The places and sizes of the plan's design. A simple sample's are on the chart already."""
    if _is_simple(plan):
        return np.empty(0), np.empty(0)
    curve = curve_of(plan)
    return curve.places, curve.sizes(progress)


def design_legend(plan: Plan) -> dict[str, Pen]:
    if _is_simple(plan):
        return {}
    sampling = plan.sampling
    name = design_name(plan) if sampling.equal_chances else sampling.method_name(plan.estimator)
    return {name: DESIGN_PEN}


def simple_sample_note(plan: Plan) -> str:
    """Says what the other curves are, and why the plan's marker may be off its own."""
    note = "" if _is_simple(plan) else ", beside a simple random sample's"
    return note if plan.assurance is None else f"{note}, by the formula"


def _is_simple(plan: Plan) -> bool:
    return plan.sampling.equal_chances and len(plan.strata) == 1
