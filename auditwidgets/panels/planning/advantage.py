"""The chance that ratio estimation beats simple expansion."""

from collections.abc import Sequence
from functools import partial

import ipywidgets as ipw
import numpy as np

from auditwidgets.core.arrays import Floats
from auditwidgets.core.frame.population import Population
from auditwidgets.core.models.advantage import normal_advantages, simulated_advantages
from auditwidgets.core.plans import Plan
from auditwidgets.core.summary import percent
from auditwidgets.panels.panel import Panel
from auditwidgets.panels.parts.chart import ESTIMATOR_PENS, GUIDE, PRESENT, Chart, Pen, place
from auditwidgets.panels.parts.widgets import tag, text

# Close together near zero, where nearly all of the change is.
_CURVE_RATES = np.append(1e-9, np.linspace(0, 1, 201)[1:] ** 2)
_SIMULATED_RATES = np.array([0.0001, 0.002, 0.01, 0.03, 0.06, 0.1, 0.2, 0.3, 0.5, 0.7, 0.9])
_RUNS = 2_000
# Below this many wrong claims, the simulated points leave the curve on a skewed frame.
_MANY_ERRORS = 250
_SIMULATED = Pen("model", shape="triangle-up")


class RatioAdvantage(Panel):
    """The chance that the ratio estimator beats expansion, at each all-or-nothing error rate.

    Examples
    --------
    >>> from auditwidgets import panels
    >>> bool(RatioAdvantage(panels.Scenario("clinic", claim_rate=0.3)).present.y[0] > 0.99)
    True
    """

    usual_controls = ("example", "claim_rate")
    usual_answer = False
    busy_label = "Simulating"

    def build(self) -> Sequence[ipw.Widget]:
        self.chart = Chart(
            "Error rate (π)", "Chance that ratio wins", x_format=".0%", y_format=".0%"
        )
        self.chart.span_x(0, 1)
        self.chart.span_y(0, 1)
        place(self.chart.line(GUIDE), [0, 1], [0.5, 0.5])
        self.curve = self.chart.line(ESTIMATOR_PENS["ratio"], apply_clip=False)
        self.simulated = self.chart.points(_SIMULATED, 70)
        self.present = self.chart.points(PRESENT)
        self.chart.describe(
            "The chance that ratio estimation beats expansion, with all-or-nothing errors",
            {
                "Normal approximation": ESTIMATOR_PENS["ratio"],
                f"Simulated, {_RUNS:,} frames each": _SIMULATED,
                "Even chance": GUIDE,
                "Your rate": PRESENT,
            },
        )
        self.readout = text("aw-readout")
        self._simulated_for: Population | None = None
        return [self.chart.widget, self.readout]

    def refresh(self, plan: Plan) -> None:
        claims, (low, high) = plan.claims, plan.model.ranges[0]
        chance = float(normal_advantages(claims, np.array([low]))[0])
        place(self.curve, _CURVE_RATES, normal_advantages(claims, _CURVE_RATES))
        place(self.present, [low], [chance])
        if low == 0:
            words = "With no errors the two estimators tie. The approximation starts from one half."
        else:
            lead = "At" if low == high else "At the lowest rate in your range,"
            odds = "over 99.9%" if chance > 0.999 else percent(chance)
            words = f"{lead} π = {percent(low)}, the approximation gives ratio a chance of {odds}."
        if 0 < low * claims.size < _MANY_ERRORS:
            words += " So few claims are wrong that it can be far off: trust the simulation."
        self.readout.write(tag("p", words))
        if claims is not self._simulated_for:
            place(self.simulated, [], [])
            work = partial(simulated_advantages, claims, _SIMULATED_RATES, _RUNS, 1)
            self.compute(work, partial(self._add_points, claims), slow=True, hide=False)

    def _add_points(self, claims: Population, chances: Floats) -> None:
        self._simulated_for = claims
        place(self.simulated, _SIMULATED_RATES, chances)
