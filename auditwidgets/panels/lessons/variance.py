"""How the variance of the errors follows from the error rate, on the paper's six claims."""

from collections.abc import Sequence

import ipywidgets as ipw
import numpy as np

from auditwidgets.claims.examples import example
from auditwidgets.core.frame.population import Population
from auditwidgets.core.models import AllOrNothing
from auditwidgets.core.models.variance import expected_variance
from auditwidgets.panels.lessons.picture import Picture
from auditwidgets.panels.parts.chart import ESTIMATOR_PENS, PRESENT, Chart, Pen, place
from auditwidgets.panels.parts.fields import Label
from auditwidgets.panels.parts.widgets import tag, text

SIX_CLAIMS = Population([52.50, 78.90, 25.90, 105.00, 125.00, 66.00])
_FRAMES = {"six": "The six claims", "edwards": "Edwards", "neter": "Neter"}
_RATES = np.linspace(0, 1, 51)
_AMOUNTS = Pen("shade", shape="square")


class VarianceFromRate(Picture):
    """The two parts of the variance at each error rate, with the arithmetic for the chosen one.

    Examples
    --------
    >>> VarianceFromRate().settings
    {'rate': 0.3, 'frame': 'six'}
    """

    def build(self) -> Sequence[ipw.Widget]:
        rate = Label(
            "Claims wholly in error (π)", "Each claim's chance of being wrong.", "Error rate"
        )
        self.add_slider("rate", rate, 0.3)
        frames = {"own": "Your claims"} | _FRAMES if self.given else _FRAMES
        self.add_choice("frame", Label("Claims", "The payments to work from.", "Frame"), frames)
        self.chart = Chart("Error rate (π)", "Variance", x_format=".0%", y_format="~s")
        self.chart.span_x(0, 1)
        self.between = self.chart.area(_AMOUNTS)
        self.curves = {name: self.chart.line(pen) for name, pen in ESTIMATOR_PENS.items()}
        self.present = self.chart.points(PRESENT)
        self.chart.describe(
            "The variance that each estimator faces, in squared dollars",
            {
                "Ratio: the chance part alone": ESTIMATOR_PENS["ratio"],
                "The amount part": _AMOUNTS,
                "Expansion: both parts": ESTIMATOR_PENS["expansion"],
                "Your rate": PRESENT,
            },
        )
        self.working = text("aw-drawing")
        return [self.chart.widget, self.working]

    def refresh(self) -> None:
        rate, name = self.settings["rate"], self.settings["frame"]
        claims = {"own": self.given, "six": SIX_CLAIMS}.get(name) or example(name)
        ratio, expansion = np.transpose([_variances(claims, each) for each in _RATES])
        self.chart.fit_y(expansion.max())
        place(self.curves["ratio"], _RATES, ratio)
        place(self.curves["expansion"], _RATES, expansion)
        place(self.between, [*_RATES, *_RATES[::-1]], [*ratio, *expansion[::-1]])
        chance, both = _variances(claims, rate)
        place(self.present, [rate, rate], [chance, both])
        mean_square, spread = np.mean(claims.amounts**2), claims.amounts.var()
        sums = {
            f"Chance part: {rate:.2f} × {1 - rate:.2f} × {mean_square:,.0f} = ": chance,
            f"Amount part: {rate:.2f}² × {spread:,.0f} = ": max(both - chance, 0),
            "Both: ": both,
        }
        lines = (tag("p", words, tag("b", f"{value:,.0f}")) for words, value in sums.items())
        self.working.write(tag("div", *lines, css="aw-working aw-at-once"))


def _variances(claims: Population, rate: float) -> tuple[float, float]:
    model = AllOrNothing(rate)
    return (
        expected_variance(claims, model, estimator="ratio", method="total"),
        expected_variance(claims, model, estimator="expansion", method="total"),
    )
