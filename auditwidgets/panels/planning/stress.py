"""The worst fixed pattern of errors that a search finds for the plan, and which claims it hits."""

from collections.abc import Sequence

import ipywidgets as ipw
import numpy as np

from auditwidgets.core.advice import stress
from auditwidgets.core.plans import Plan
from auditwidgets.core.summary import percent
from auditwidgets.panels.panel import Panel
from auditwidgets.panels.parts.chart import Pen
from auditwidgets.panels.parts.histogram import Histogram
from auditwidgets.panels.parts.widgets import callout, facts, tag, text

_WRONG = Pen("expansion", shape="square")
_HOW = (
    "The search tries plausible patterns on this very frame, such as a band of amounts, the "
    "largest payments, or one code being wrong. Each pattern stays fixed, as on appeal, and only "
    "the sample is drawn again."
)


class StressTest(Panel):
    """The pattern of errors under which the plan's lower bound holds least often.

    Examples
    --------
    >>> from auditwidgets import panels
    >>> StressTest(panels.Scenario("neter", size=30)).result.holds < 0.9
    True
    """

    usual_controls = ("example", "design", "strata", "target", "estimator", "bound")
    busy_label = "Trying patterns of error"

    def build(self) -> Sequence[ipw.Widget]:
        self.result: stress.StressTest | None = None
        self.words, self.histogram = text("aw-verdict aw-stress"), Histogram()
        self.histogram.chart.widget.add_class("aw-short")
        self.wrong = self.histogram.chart.area(_WRONG)
        self._tested: Plan | None = None
        return [self.words, self.histogram.chart.widget, text("aw-small", tag("p", _HOW))]

    def refresh(self, plan: Plan) -> None:
        if plan is not self._tested:
            self.compute(
                lambda progress: stress.stress_test(plan, progress=progress),
                lambda result: self._draw(plan, result),
                slow=True,
            )

    def _draw(self, plan: Plan, result: stress.StressTest) -> None:
        self._tested, self.result, claims = plan, result, plan.claims
        heading = "It can fail." if result.fails else "It held."
        self.words.write(
            callout("caution" if result.fails else "good", heading, result.sentence),
            facts(
                ("Promised", percent(plan.confidence)),
                ("Holds, at worst", percent(result.holds)),
                ("Simulation error", f"±{percent(result.monte_carlo_error)}"),
                ("Too high by, when it fails", percent(result.overshoot)),
            ),
        )
        self.histogram.show(claims.amounts, claims.unit)
        self.histogram.show_part(self.wrong, claims.amounts[np.asarray(result.errors) != 0])
        self.histogram.chart.describe(
            f"The {claims.unit[1]} that are wrong in the worst pattern",
            {"Wrong": _WRONG, "Right": Pen("bars", shape="square")},
        )
