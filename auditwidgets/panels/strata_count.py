"""What each further stratum saves, and how the usual rules of thumb compare."""

from collections.abc import Sequence

import bqplot as bq
import ipywidgets as ipw

from auditwidgets.core.advice.comparisons import Comparison, compare_designs, sizes_by_strata
from auditwidgets.core.plans import Plan
from auditwidgets.core.requests import MAX_STRATA
from auditwidgets.core.summary import counted, money
from auditwidgets.panels.panel import Panel
from auditwidgets.panels.parts.chart import ESTIMATOR_PENS, PRESENT, Chart, place
from auditwidgets.panels.parts.widgets import show_if, table, tag, text
from auditwidgets.panels.strata import STRATA_CONTROLS

_NO_STRATA = "Penny sampling has no strata. To compare them, choose another lower bound."


class SizeByStrata(Panel):
    usual_controls = STRATA_CONTROLS
    busy_label = "Searching"

    def build(self) -> Sequence[ipw.Widget]:
        self.chart = Chart("Number of strata", "", x_format="d", y_format=",.0f")
        self.chart.span_x(0.6, MAX_STRATA + 0.4, range(1, MAX_STRATA + 1))
        self.curve = self.chart.line(ESTIMATOR_PENS["ratio"])
        self._values = self.chart.labels(y_offset=-14)
        self.present: bq.Scatter = self.chart.points(PRESENT)
        self._searched: tuple[object, list[Plan | None]] = (None, [])
        self._pennies = text("", tag("p", _NO_STRATA))
        return [self._pennies, self.chart.widget]

    def refresh(self, plan: Plan) -> None:
        show_if(self._pennies, not plan.sampling.equal_chances)
        show_if(self.chart.widget, plan.sampling.equal_chances)
        if not plan.sampling.equal_chances:
            return
        question = (plan.claims, self.scenario.settings.changed(strata=1))

        def draw(plans: list[Plan | None]) -> None:
            self._searched = (question, plans)
            self._draw(plan, plans)

        if question == self._searched[0]:
            draw(self._searched[1])
        else:
            self.compute(lambda progress: sizes_by_strata(plan, progress=progress), draw, slow=True)

    def _draw(self, plan: Plan, plans: list[Plan | None]) -> None:
        fixed = plan.target.kind == "size"
        costs = {n: each.margin if fixed else each.size for n, each in enumerate(plans, 1) if each}
        present = plan.margin if fixed else plan.size
        pen = ESTIMATOR_PENS[plan.estimator]
        self.chart.y_axis.label = "Margin" if fixed else "Claims to review"
        self.chart.y_axis.tick_format = "$~s" if fixed else ",.0f"
        self.chart.fit_y(1.1 * max(present, *costs.values()))
        self.curve.colors, self.curve.line_style = [pen.colour], pen.dash
        place(self.curve, list(costs), list(costs.values()))
        names = ["" if fixed else f"{cost:,}" for cost in costs.values()]
        place(self._values, list(costs), list(costs.values()), text=names)
        place(self.present, [len(plan.strata)], [present])
        what = f"The margin that {plan.size:,} reviews buy" if fixed else "Reviews needed"
        self.chart.describe(
            f"{what} with each number of strata{', by the formula' * (plan.assurance is not None)}",
            {f"{plan.estimator.title()}, best breakpoints": pen, "This plan": PRESENT},
        )


class StrataRules(Panel):
    usual_controls = STRATA_CONTROLS

    def build(self) -> Sequence[ipw.Widget]:
        self.table = text()
        return [self.table]

    def refresh(self, plan: Plan) -> None:
        def draw(designs: Sequence[Comparison]) -> None:
            caption = f"Other ways to design {counted(len(plan.strata), 'stratum', 'strata')}"
            header = ["Method", "Breakpoints", "Reviews", "Standard error"]
            self.table.write(table(caption, header, map(_row, designs)))

        if len(plan.strata) == 1:
            self.table.write(tag("p", "Choose two or more strata to compare ways of setting them."))
        else:
            self.compute(lambda _: compare_designs(plan), draw)


def _row(design: Comparison) -> list[str]:
    if design.plan is None:
        return [design.name, design.reason or "", "", ""]
    cuts = "; ".join(money(cut, cents=cut < 100) for cut in design.plan.breakpoints)
    return [design.name, cuts, f"{design.plan.size:,}", money(design.plan.standard_error)]
