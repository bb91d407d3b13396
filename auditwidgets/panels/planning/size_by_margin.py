"""Sample size against the margin of error, for both estimators."""

from collections.abc import Sequence
from functools import partial

import ipywidgets as ipw
import numpy as np

from auditwidgets.core.advice.curves import sizes_by_share
from auditwidgets.core.arrays import Floats
from auditwidgets.core.exploring.curves import curve_by_margin
from auditwidgets.core.frame.groups import ESTIMATORS, Estimator
from auditwidgets.core.plans import Plan
from auditwidgets.core.progress import Progress
from auditwidgets.panels.controls import ASSUMPTIONS
from auditwidgets.panels.controls.sliders import MARGINS, PRECISIONS
from auditwidgets.panels.panel import Panel
from auditwidgets.panels.parts.chart import DESIGN_PEN, ESTIMATOR_PENS, PRESENT, Chart, place
from auditwidgets.panels.planning.size_by_rate import (
    design_legend,
    own_curve,
    reviews_label,
    simple_sample_note,
)

# The curves run off to a census; the chart stops at this many times the present size.
_HEADROOM = 4


class SizeByMargin(Panel):
    """The sample size for each margin of error, with the present plan marked.

    Examples
    --------
    >>> from auditwidgets import panels
    >>> SizeByMargin(panels.Scenario("clinic", size=80)).present.y.tolist()
    [80.0]
    """

    usual_controls = ASSUMPTIONS

    def build(self) -> Sequence[ipw.Widget]:
        self.chart = Chart("", "Claims to review", x_format=".0%", y_format=",.0f")
        self.curves = {name: self.chart.line(pen) for name, pen in ESTIMATOR_PENS.items()}
        self.design = self.chart.line(DESIGN_PEN)
        self.present = self.chart.points(PRESENT)
        return [self.chart.widget]

    def refresh(self, plan: Plan) -> None:
        precision = plan.target.kind == "precision"
        present = plan.target.value if precision else plan.margin / plan.claims.total
        widest = max((PRECISIONS if precision else MARGINS).high / 100, present)
        shares = np.linspace(0, widest, 151)[1:]

        def work(progress: Progress) -> tuple[dict[Estimator, Floats], tuple[Floats, Floats]]:
            by_margin = partial(curve_by_margin, widest=widest, of_overpayment=precision)
            own = own_curve(plan, by_margin, progress)
            return {name: sizes_by_share(plan, name, shares) for name in ESTIMATORS}, own

        def draw(sizes: dict[Estimator, Floats], own: tuple[Floats, Floats]) -> None:
            self.chart.y_axis.label = reviews_label(plan)
            place(self.design, *own)
            base = "expected overpayment" if precision else "amount paid"
            self.chart.x_axis.label = f"Margin, as a share of the {base}"
            self.chart.span_x(0, widest)
            typical = max(float(curve[len(shares) // 3]) for curve in sizes.values())
            self.chart.fit_y(min(max(_HEADROOM * typical, plan.size), plan.claims.size))
            for name, curve in sizes.items():
                place(self.curves[name], shares, curve)
            place(self.present, [present], [plan.size])
            legend = {name.title(): ESTIMATOR_PENS[name] for name in sizes} | {"This plan": PRESENT}
            self.chart.describe(
                f"Reviews needed for each margin{simple_sample_note(plan)}",
                design_legend(plan) | legend,
            )

        self.compute(work, lambda found: draw(*found))
