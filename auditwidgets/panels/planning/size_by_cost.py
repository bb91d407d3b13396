"""What each sample size recovers, what its reviews cost, and where the difference peaks."""

from collections.abc import Sequence

import ipywidgets as ipw
import numpy as np

from auditwidgets.core.planning.cost import CostCurve, cost_curve
from auditwidgets.core.plans import Plan
from auditwidgets.core.summary import counted, exact_money, money
from auditwidgets.panels.controls import ASSUMPTIONS
from auditwidgets.panels.controls.sliders import USUAL_COST
from auditwidgets.panels.panel import Panel
from auditwidgets.panels.parts.chart import PRESENT, Chart, Pen, place, round_step
from auditwidgets.panels.parts.widgets import box, button, show_if, tag, text

_PENS = {
    "Lower bound to expect": Pen("bars", "dashed"),
    "Cost of the reviews": Pen("muted", "dotted"),
    "The bound less the cost": Pen("accent", width=3),
}


class SizeByCost(Panel):
    """The lower bound to expect, less the cost of the reviews, at each sample size.

    Examples
    --------
    >>> from auditwidgets import panels
    >>> panel = SizeByCost(panels.Scenario("edwards", review_cost=100))
    >>> bool(panel.present.y[0] == panel.net.y.max())
    True
    """

    usual_controls = ASSUMPTIONS

    def build(self) -> Sequence[ipw.Widget]:
        self.chart = Chart("Reviews", "Dollars", x_format=",.0f", y_format="$~s")
        self.chart.widget.add_class("aw-short")
        self.recovered, self.cost, self.net = map(self.chart.line, _PENS.values())
        self.present = self.chart.points(PRESENT)
        self.readout = text("aw-readout")
        self._adopt = button(
            "Size the sample by cost", lambda: self.change(lambda: {"review_cost": USUAL_COST})
        )
        return [self.chart.widget, box("aw-row", self.readout, self._adopt)]

    def refresh(self, plan: Plan) -> None:
        cost = plan.target.value if plan.target.kind == "review_cost" else USUAL_COST
        self.compute(
            lambda progress: cost_curve(plan, cost, progress),
            lambda curve: self._draw(plan, cost, curve),
        )

    def _draw(self, plan: Plan, cost: float, curve: CostCurve) -> None:
        given = plan.target.kind == "review_cost"
        low, high = min(curve.net.min(), 0), max(curve.recovered.max(), curve.cost.max(), 1)
        step = round_step((high - low) / 5)
        self.chart.span_x(0, float(curve.sizes[-1]))
        self.chart.span_y(step * np.floor(low / step), step * np.ceil(high / step))
        place(self.recovered, curve.sizes, curve.recovered)
        place(self.cost, curve.sizes, curve.cost)
        place(self.net, curve.sizes, curve.net)
        net = float(np.interp(plan.size, curve.sizes, curve.net))
        place(self.present, [plan.size], [net])
        each = f"{exact_money(cost)} a review"
        self.chart.describe(
            f"What each size recovers, {'at' if given else 'supposing'} {each}",
            _PENS | {"This plan": PRESENT},
        )
        outcome = f"{money(abs(net))} {'more' if net >= 0 else 'less'} than they cost"
        self.readout.write(
            tag(
                "p",
                f"With {plan.worst.describe_for(plan.claims)}, "
                f"{counted(plan.size, 'review')} can be expected "
                f"to recover {outcome}.",
                "" if given else " To give your own cost, size the sample by cost.",
            )
        )
        show_if(self._adopt, not given)
