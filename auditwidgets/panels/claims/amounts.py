"""The frame's summary and histograms."""

from collections.abc import Sequence

import ipywidgets as ipw
from markupsafe import Markup

from auditwidgets.core.frame.population import Population
from auditwidgets.core.plans import Plan
from auditwidgets.core.summary import money
from auditwidgets.panels.panel import Panel
from auditwidgets.panels.parts.histogram import Histogram
from auditwidgets.panels.parts.widgets import box, facts, show_if, text


class Amounts(Panel):
    """The frame's count, total and spread, with histograms of payments and probable errors.

    Examples
    --------
    >>> from auditwidgets import panels
    >>> "4,033" in Amounts(panels.Scenario("neter")).summary.value
    True
    """

    usual_controls = ("example",)
    usual_answer = False

    def build(self) -> Sequence[ipw.Widget]:
        self.summary = text("aw-summary")
        self.paid, self.probable = Histogram(), Histogram("Probable error", "Lines")
        self.probable.chart.describe("Lines by their probable error")
        self._claims: Population | None = None
        return [self.summary, box("aw-columns", self.paid.chart.widget, self.probable.chart.widget)]

    def refresh(self, plan: Plan) -> None:
        if plan.claims is self._claims:
            return
        claims = self._claims = plan.claims
        self.summary.write(summary(claims))
        self.paid.show(claims.amounts, claims.unit)
        self.paid.chart.describe(f"{claims.unit[1].capitalize()} by the amount paid")
        self.probable.show(claims.lines.probable_errors)
        show_if(self.probable.chart.widget, len(claims.lines.amounts) > claims.size)


def summary(claims: Population) -> Markup:
    return facts(
        (claims.unit[1].capitalize(), f"{claims.size:,}"),
        ("Total paid", money(claims.total, cents=True)),
        *claims.statistics(),
    )
