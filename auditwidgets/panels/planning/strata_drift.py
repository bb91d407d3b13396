"""As the error rate moves, the ratio breakpoints stand still and the expansion ones slide."""

from collections.abc import Sequence

import ipywidgets as ipw
import numpy as np

from auditwidgets.core.advice.drift import RATES, Drift, drift
from auditwidgets.core.frame.groups import ESTIMATORS, Estimator
from auditwidgets.core.plans import Plan
from auditwidgets.core.progress import part_of
from auditwidgets.core.summary import percent
from auditwidgets.panels.panel import Panel
from auditwidgets.panels.parts.chart import ESTIMATOR_PENS, GUIDE, PRESENT, Chart, place
from auditwidgets.panels.parts.widgets import box, show_if, tag, text

_LEGEND = {name.title(): pen for name, pen in ESTIMATOR_PENS.items()}


class StrataDrift(Panel):
    """How the best breakpoints move with the error rate, and what a wrong guess at it costs.

    Examples
    --------
    >>> from auditwidgets import panels
    >>> panel = StrataDrift(panels.Scenario("neter", model="all_or_nothing", strata=2))
    >>> bool(panel.excess["ratio"].y.max() < 1e-9)
    True
    """

    usual_controls = ("example", "strata", "claim_rate")
    usual_answer = False
    busy_label = "Searching"

    def build(self) -> Sequence[ipw.Widget]:
        self.places = Chart("Error rate (π)", "Breakpoint", x_format=".0%", y_format="$~s")
        self.costs = Chart("True error rate", "Margin is wider by", x_format=".0%", y_format="~%")
        self.breakpoints, self.excess = (
            {name: chart.line(pen, apply_clip=False) for name, pen in ESTIMATOR_PENS.items()}
            for chart in (self.places, self.costs)
        )
        self._guides = {chart: chart.line(GUIDE) for chart in (self.places, self.costs)}
        self.present = self.places.points(PRESENT, 60)
        for chart in self._guides:
            chart.span_x(0, 1)
        self._charts = box("aw-columns", self.places.widget, self.costs.widget)
        self.readout = text("aw-readout")
        return [self._charts, self.readout]

    def refresh(self, plan: Plan) -> None:
        show_if(self._charts, len(plan.strata) > 1)
        if len(plan.strata) == 1:
            self.readout.write(tag("p", "Choose two or more strata to see their breakpoints."))
            return
        guess = plan.worst.rates[0]
        self.compute(
            lambda progress: {
                name: drift(
                    plan,
                    name,
                    guess,
                    part_of(progress, position / len(ESTIMATORS), 1 / len(ESTIMATORS)),
                )
                for position, name in enumerate(ESTIMATORS)
            },
            lambda drifts: self._draw(guess, drifts),
        )

    def _draw(self, guess: float, drifts: dict[Estimator, Drift]) -> None:
        self.places.fit_y(max(np.nanmax(each.breakpoints, initial=0) for each in drifts.values()))
        worst = float(drifts["expansion"].excess.max())
        self.costs.fit_y(worst, at_least=0.05)
        for name, each in drifts.items():
            place(self.breakpoints[name], RATES, each.breakpoints)
            place(self.excess[name], RATES, each.excess)
        for chart, guide in self._guides.items():
            place(guide, [guess, guess], [0, chart.y.max])
        guessed = [cut for each in drifts.values() for cut in each.guessed]
        place(self.present, [guess] * len(guessed), guessed)
        self.places.describe("The best breakpoints at each rate", _LEGEND | {"Your guess": PRESENT})
        self.costs.describe(
            f"The cost of guessing {percent(guess)}", _LEGEND | {"Your guess": GUIDE}
        )
        self.readout.write(
            tag(
                "p",
                f"With {drifts['ratio'].size:,} reviews and all-or-nothing errors, a wrong guess "
                f"widens the expansion margin by up to {percent(worst)}, and the ratio margin by "
                f"{percent(float(drifts['ratio'].excess.max()))}.",
            )
        )
