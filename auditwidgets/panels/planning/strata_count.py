"""What each further stratum saves, and how the usual rules of thumb compare."""

from collections.abc import Sequence

import bqplot as bq
import ipywidgets as ipw

from auditwidgets.core.advice.comparisons import (
    Comparison,
    compare_designs,
    sizes_by_strata,
    strata_by_amount,
)
from auditwidgets.core.advice.plan import plan as make_plan
from auditwidgets.core.plans import Plan
from auditwidgets.core.progress import Progress
from auditwidgets.core.requests import MAX_STRATA
from auditwidgets.core.summary import counted, money
from auditwidgets.panels.panel import Panel
from auditwidgets.panels.parts.chart import DESIGN_PEN, ESTIMATOR_PENS, PRESENT, Chart, place
from auditwidgets.panels.parts.widgets import table, tag, text
from auditwidgets.panels.planning.size_by_rate import reviews_label
from auditwidgets.panels.planning.strata import STRATA_CONTROLS
from auditwidgets.state.companions import with_companions


class SizeByStrata(Panel):
    """The reviews needed with each number of strata, at the best breakpoints.

    Examples
    --------
    >>> from auditwidgets import panels
    >>> sizes = SizeByStrata(panels.Scenario("clinic", model="all_or_nothing")).curve.y
    >>> bool(sizes[2] < sizes[0])
    True
    """

    usual_controls = STRATA_CONTROLS
    busy_label = "Searching"

    def build(self) -> Sequence[ipw.Widget]:
        self.chart = Chart("Number of strata", "", x_format="d", y_format=",.0f")
        self.chart.span_x(0.6, MAX_STRATA + 0.4, range(1, MAX_STRATA + 1))
        self.curve = self.chart.line(ESTIMATOR_PENS["ratio"])
        self._values = self.chart.labels(y_offset=-14)
        self.present: bq.Scatter = self.chart.points(PRESENT)
        self._searched: tuple[object, list[Plan | None]] = (None, [])
        self.design = self.chart.line(DESIGN_PEN)
        return [self.chart.widget]

    def refresh(self, plan: Plan) -> None:
        settings = self.scenario.settings
        # The curve is that of the plan which a second stratum would turn this one into.
        settings = settings.changed(**with_companions(settings, {"strata": 2}))
        if not plan.target.is_margin:
            settings = settings.changed(size=min(plan.size, plan.claims.size))
        settings = settings.changed(strata=1, assurance=None)
        question = (plan.claims, settings)

        def search(progress: Progress) -> list[Plan | None]:
            simple = make_plan(plan.claims, plan.model, **settings.plan_options)
            return sizes_by_strata(simple, progress=progress)

        def draw(plans: list[Plan | None]) -> None:
            self._searched = (question, plans)
            self._draw(plan, plans)

        if question == self._searched[0]:
            draw(self._searched[1])
        else:
            self.compute(search, draw, slow=True)

    def _draw(self, plan: Plan, plans: list[Plan | None]) -> None:
        fixed, by_claim = not plan.target.is_margin, plan.sampling.equal_chances
        costs = {n: each.margin if fixed else each.size for n, each in enumerate(plans, 1) if each}
        present = plan.margin if fixed else plan.size
        pen = ESTIMATOR_PENS[plan.estimator]
        self.chart.y_axis.label = "Margin" if fixed else reviews_label(plan)
        self.chart.y_axis.tick_format = "$~s" if fixed else ",.0f"
        self.chart.x_axis.label = "Strata in each category" if plan.by else "Number of strata"
        self.chart.fit_y(1.1 * max(present, *costs.values()))
        self.curve.colors, self.curve.line_style = [pen.colour], pen.dash
        place(self.curve, list(costs), list(costs.values()))
        names = ["" if fixed else f"{cost:,}" for cost in costs.values()]
        place(self._values, list(costs), list(costs.values()), text=names)
        if by_claim:
            place(self.present, [self.scenario.settings.strata_count], [present])
            place(self.design, [], [])
        else:
            place(self.present, [], [])
            place(self.design, [0.6, MAX_STRATA + 0.4], [present, present])
        what = f"The margin that {plan.size:,} reviews buy" if fixed else "Reviews needed"
        how = "" if plan.assurance is None else ", by the formula"
        self.chart.describe(
            f"{what} with each number of strata{how}",
            {f"{plan.estimator.title()}, best breakpoints": pen}
            | (
                {"This plan": PRESENT}
                if by_claim
                else {plan.sampling.method_name(plan.estimator): DESIGN_PEN}
            ),
        )


class StrataRules(Panel):
    """The best strata beside those of the cumulative √f, equal-dollar and proportional rules.

    Examples
    --------
    >>> from auditwidgets import panels
    >>> "Equal dollars" in StrataRules(panels.Scenario("neter", strata=3)).table.value
    True
    """

    usual_controls = STRATA_CONTROLS

    def build(self) -> Sequence[ipw.Widget]:
        self.table = text()
        return [self.table]

    def refresh(self, plan: Plan) -> None:
        def draw(designs: Sequence[Comparison]) -> None:
            caption = f"Other ways to design {counted(strata, 'stratum', 'strata')}"
            if plan.by:
                caption += " in each category"
            header = ["Method", "Breakpoints", "Reviews", "Standard error"]
            self.table.write(table(caption, header, map(_row, designs)))

        strata = strata_by_amount(plan)
        if strata == 1:
            self.table.write(tag("p", "Choose two or more strata to compare ways of setting them."))
        else:
            self.compute(lambda _: compare_designs(plan), draw)


def _row(design: Comparison) -> list[str]:
    if design.plan is None:
        return [design.name, design.reason or "", "", ""]
    cuts = "; ".join(money(cut, cents=cut < 100) for cut in design.plan.breakpoints)
    if design.plan.by:
        asked = design.plan.stratify
        cuts = "Each category's own"
        if isinstance(asked, tuple):
            cuts = "; ".join(money(cut, cents=cut < 100) for cut in asked)
    return [design.name, cuts, f"{design.plan.size:,}", money(design.plan.standard_error)]
