"""The parts of a picture: a frame drawn claim by claim, and a pile of results beside the truth."""

from collections.abc import Sequence

import numpy as np
from markupsafe import Markup
from numpy.typing import ArrayLike

from auditwidgets.core.arrays import Floats, Ints
from auditwidgets.core.frame.population import Population
from auditwidgets.core.summary import money
from auditwidgets.panels.parts.chart import PRESENT, Chart, Pen, place
from auditwidgets.panels.parts.widgets import tag

TRUTH = Pen("ink", width=2)
NOT_REVIEWED = Pen("rule", shape="square")
ALLOWED = Pen("accent", shape="square")
OVERPAID = Pen("alert", shape="square")
CLAIM_KEYS = {
    "Not reviewed": NOT_REVIEWED,
    "Reviewed, right": ALLOWED,
    "Reviewed, wrong ✕": OVERPAID,
}
_BINS = 40


def miniature(claims: Population, size: int) -> Population:
    """A few claims, in whole dollars and in order of amount, that are spread like a large frame's.

    Examples
    --------
    >>> miniature(Population(range(101)), 5).amounts.tolist()
    [10.0, 30.0, 50.0, 70.0, 90.0]
    """
    return Population(np.quantile(claims.amounts, (np.arange(size) + 0.5) / size).round())


def scattered_errors(amounts: Floats, rate: float, seed: int = 2) -> Floats:
    """Whole errors in a share `rate` of the claims. Those wrong at one rate stay wrong at a higher.

    Examples
    --------
    >>> int(np.count_nonzero(scattered_errors(np.ones(60), 0.3)))
    18
    """
    # The legacy generator is the one whose numbers numpy promises never to change.
    turn = np.random.RandomState(seed).permutation(len(amounts))
    return np.where(turn < round(rate * len(amounts)), amounts, 0.0)


def heading(title: str, keys: dict[str, Pen] | None = None) -> Markup:
    """A drawing's title and legend, in the style of a chart's."""
    listed = [tag("li", pen.swatch, name) for name, pen in (keys or {}).items()]
    legend = tag("ul", *listed, css="aw-legend") if listed else ""
    return tag("div", tag("p", title, css="aw-chart-title"), legend, css="aw-drawing-heading")


def claim_bars(
    amounts: Floats, errors: Floats, drawn: Ints, *, reveal: bool = False, cuts: Sequence[int] = ()
) -> Markup:
    """A bar for each claim, as tall as its payment. The drawn ones light up in their turn.

    With `reveal`, the wrong claims that were not drawn are marked too. `cuts` are the positions at
    which a new stratum starts.
    """
    turns = {int(position): turn for turn, position in enumerate(drawn)}
    bars = []
    for position, (paid, error) in enumerate(zip(amounts, errors, strict=True)):
        known = position in turns or reveal
        marks = {"drawn": position in turns, "wrong": known and error > 0, "cut": position in cuts}
        bars.append(
            Markup(
                '<span class="{}" style="--turn:{:.2f}" title="{}">'
                '<i style="height:{:.1f}%"></i></span>'
            ).format(
                " ".join(f"aw-{name}" for name, present in marks.items() if present),
                turns.get(position, 0) / len(turns),
                f"Paid {money(paid)}" + f", overpaid {money(error)}" * known,
                100 * paid / amounts.max(),
            )
        )
    found = np.count_nonzero(errors[drawn])
    return Markup('<div class="aw-claims" role="img" aria-label="{}">{}</div>').format(
        f"{len(amounts)} claims, of which {len(drawn)} were reviewed and {found} found wrong",
        Markup().join(bars),
    )


class Pile:
    """A histogram of the result of every sample so far, with the truth and the latest marked.

    Parameters
    ----------
    label : str
        What the results are, for the horizontal axis.
    pen : Pen
        The colour of the pile.
    """

    def __init__(self, label: str, pen: Pen) -> None:
        self.chart = Chart(label, "Samples", x_format="$~s", y_format=",.0f")
        self.chart.widget.add_class("aw-pile")
        self.bars = self.chart.area(pen)
        self.truth = self.chart.line(TRUTH)
        self.latest = self.chart.points(PRESENT)

    def show(self, title: str, results: ArrayLike, truth: float, reach: float, top: float) -> None:
        """Pile up the results on axes that run from zero to `reach` dollars and `top` samples."""
        counts, edges = pile_up(results, reach)
        self.chart.span_x(0, reach)
        height = self.chart.fit_y(top)
        place(self.bars, np.repeat(edges, 2), [0, *np.repeat(counts, 2), 0])
        place(self.truth, [truth, truth], [0, height])
        place(self.latest, np.ravel(results)[-1:], [0])
        keys = {f"Truth, {money(truth)}": TRUTH, f"Latest of {counts.sum():,}": PRESENT}
        self.chart.describe(title, keys)


def pile_up(results: ArrayLike, reach: float) -> tuple[Ints, Floats]:
    """The count of results in each of a pile's bins, and the edges of the bins."""
    return np.histogram(np.clip(results, 0, reach), _BINS, (0, reach))
