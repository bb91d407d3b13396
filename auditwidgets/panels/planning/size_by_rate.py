"""Sample size against the error rate, for both estimators."""

from collections.abc import Sequence

import ipywidgets as ipw
import numpy as np

from auditwidgets.core.advice.curves import RateCurve, sizes_by_rate
from auditwidgets.core.arrays import Floats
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
from auditwidgets.panels.planning.design_curves import design_sizes_by_rate

NO_CURVE = (np.empty(0), np.empty(0))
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
            by_claim = plan.sampling.equal_chances
            own = NO_CURVE if by_claim else design_sizes_by_rate(plan, progress)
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
        place_bands(self._range, [(low, high)] * ranged, top)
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


def design_legend(plan: Plan) -> dict[str, Pen]:
    by_claim = plan.sampling.equal_chances
    return {} if by_claim else {plan.sampling.method_name(plan.estimator): DESIGN_PEN}


def simple_sample_note(plan: Plan) -> str:
    """Says why the plan's marker is off the curves, where it is."""
    if not plan.sampling.equal_chances:
        return ", beside a simple random sample's"
    plain = len(plan.strata) == 1 and plan.assurance is None
    return "" if plain else ", by the formula for a simple random sample"
