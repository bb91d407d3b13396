"""The parts of a picture: a frame drawn claim by claim, and a pile of results beside the truth."""

from collections.abc import Sequence

import bqplot as bq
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
    typical = np.quantile(claims.amounts, (np.arange(size) + 0.5) / size)
    return Population(np.maximum(typical.round(), 1))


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
                turns.get(position, 0) / max(len(turns), 1),
                f"Paid {money(paid)}, overpaid {money(error)}" if known else f"Paid {money(paid)}",
                100 * paid / amounts.max(),
            )
        )
    wrong = np.count_nonzero(errors if reveal else errors[drawn])
    return Markup('<div class="aw-claims" role="img" aria-label="{}">{}</div>').format(
        f"{len(amounts)} bars in order of amount: {len(drawn)} reviewed, {wrong} marked wrong",
        Markup().join(bars),
    )


class Pile:
    """A histogram of the result of every sample so far, with a line to judge them against.

    Parameters
    ----------
    label : str
        What the results are, for the horizontal axis.
    pen : Pen
        The colour of the pile.
    x_format : str
        How the axis writes a result.
    counts : str
        What is counted, for the vertical axis.
    """

    def __init__(
        self, label: str, pen: Pen, x_format: str = "$~s", counts: str = "Samples"
    ) -> None:
        self.chart = Chart(label, counts, x_format=x_format, y_format=",.0f")
        self.chart.widget.add_class("aw-pile")
        self.bars, self.too_high = self.chart.area(pen), self.chart.area(OVERPAID)
        self.truth = self.chart.line(TRUTH)
        self.latest = self.chart.points(PRESENT)

    def show(
        self,
        title: str,
        results: ArrayLike,
        truth: float,
        reach: float,
        top: float,
        *,
        keys: dict[str, Pen] | None = None,
    ) -> None:
        """Pile up the results on axes that run from zero to `reach`, and up to `top` samples.

        `keys` is the legend. The latest result, and those above the truth, are marked only if
        their pens are in it.
        """
        results = np.ravel(results)
        keys = keys or truth_and_latest(truth, len(results))
        self.chart.span_x(0, reach)
        height = self.chart.fit_y(top)
        _place_steps(self.bars, *pile_up(results, reach))
        if OVERPAID in keys.values():
            _place_steps(self.too_high, *pile_up(results[results > truth], reach))
        if PRESENT in keys.values():
            place(self.latest, results[-1:], [0])
        place(self.truth, [truth, truth], [0, height])
        self.chart.describe(title, keys)


def truth_and_latest(truth: float, samples: int) -> dict[str, Pen]:
    """The usual legend of a pile."""
    return {f"Truth, {money(truth)}": TRUTH, f"Sample {samples:,}": PRESENT}


def pile_up(results: ArrayLike, reach: float) -> tuple[Ints, Floats]:
    """The count of results in each of a pile's bins, and the edges of the bins."""
    return np.histogram(np.clip(results, 0, reach), _BINS, (0, reach))


def _place_steps(mark: bq.Lines, counts: Ints, edges: Floats) -> None:
    place(mark, np.repeat(edges, 2), [0, *np.repeat(counts, 2), 0])
