"""Gaffke's bound as a staircase: the taints that were found, on steps of random width."""

from collections.abc import Callable, Sequence

import ipywidgets as ipw
import numpy as np

from auditwidgets.core.arrays import Floats
from auditwidgets.core.bounds.simplex import exact_quantile
from auditwidgets.core.summary import percent
from auditwidgets.panels.lessons.drawings import OVERPAID, TRUTH, Pile, pile_up
from auditwidgets.panels.lessons.picture import BATCH, RepeatedDraws
from auditwidgets.panels.parts.chart import PRESENT, Chart, Pen, place
from auditwidgets.panels.parts.fields import Label, Scale
from auditwidgets.panels.parts.widgets import box, tag, text

_RISK = 0.1
_FINDINGS = {
    "As in the six claims": (1, 0, 1, 50 / 105),
    "Every draw wholly wrong": (1,),
    "Every draw half wrong": (0.5,),
}
_FOUND = Label("Taints found", "With more draws, the same taints are found again.", "Taint")
_DRAWS = Label("Cents drawn", "Each draw cuts the line of dollars once.", "Dollar-unit sampling")


class RandomCuts(RepeatedDraws[Floats]):
    """Each click cuts the line of dollars at random. An outcome is the places of the cuts.

    Attributes
    ----------
    steps : ndarray
        The height of each step: the taints from highest to lowest, and then zero.
    limit : float
        Gaffke's limit on the share of the dollars that was overpaid.

    Examples
    --------
    >>> picture = RandomCuts()
    >>> picture.steps.round(2).tolist()
    [1.0, 1.0, 0.48, 0.0, 0.0]
    """

    draw_label = "Cut the line"
    batch_label = f"Cut {BATCH} more times"

    def __init__(self) -> None:
        super().__init__()  # it is a picture of taints, and so takes no claims

    def build(self) -> Sequence[ipw.Widget]:
        self.add_choice("found", _FOUND, {name: name for name in _FINDINGS})
        self.add_slider("draws", _DRAWS, 4, Scale(4, 100, 4))
        self.chart = Chart("Dollars paid, worst first", "Taint", x_format=".0%", y_format=".1f")
        self.chart.widget.add_class("aw-pile")
        self.chart.span_x(0, 1)
        self.chart.span_y(0, 1)
        self.stairs, self.cuts = self.chart.area(OVERPAID), self.chart.points(PRESENT, 50)
        self.pile = Pile("Area under the staircase", Pen("bars"), ".0%", "Staircases")
        self.working = text()
        return [box("aw-columns", self.chart.widget, self.pile.chart.widget), self.working]

    def prepare(self) -> Callable[[int], Floats]:
        draws = int(self.settings["draws"])
        taints = np.resize(np.array(_FINDINGS[self.settings["found"]], dtype=float), draws)
        self.steps = np.append(np.sort(taints)[::-1], 0.0)
        self.limit = exact_quantile(self.steps, _RISK)
        return lambda seed: np.sort(np.random.default_rng(seed).random(draws))

    def show(self) -> None:
        areas = np.diff(self.outcomes, prepend=0, append=1) @ self.steps
        cuts = self.outcomes[-1]
        place(self.stairs, np.repeat([0, *cuts, 1], 2), [0, *np.repeat(self.steps, 2), 0])
        place(self.cuts, cuts, self.steps[:-1])
        self.chart.describe(
            f"This staircase has an area of {percent(areas[-1], 0)}",
            {"Cent drawn": PRESENT, "Overpaid, at least": OVERPAID},
        )
        top = pile_up(areas, 1)[0].max()
        keys = {f"Gaffke's limit, {percent(self.limit)}": TRUTH, "Latest": PRESENT}
        self.pile.show("The areas so far", areas, self.limit, 1, top, keys=keys)
        below = tag("b", f"{np.count_nonzero(areas < self.limit):,} of {len(areas):,}")
        words = tag("p", "So far, ", below, " fell below the limit. In the long run, a tenth do.")
        self.working.write(tag("div", words, css="aw-working aw-at-once"))
