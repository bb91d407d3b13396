"""The paper's three-line visit: what one review finds, and how the findings of many pile up."""

from collections.abc import Callable, Sequence
from itertools import product

import ipywidgets as ipw
import numpy as np

from auditwidgets.core.arrays import Floats
from auditwidgets.core.checks import AuditError
from auditwidgets.core.frame.population import Population
from auditwidgets.core.models import LineItem
from auditwidgets.core.models.variance import expected_variance
from auditwidgets.core.summary import counted, exact_money, money
from auditwidgets.panels.lessons.drawings import heading
from auditwidgets.panels.lessons.picture import BATCH, RepeatedDraws
from auditwidgets.panels.parts.chart import PRESENT, Chart, Pen, place, place_segments
from auditwidgets.panels.parts.fields import Label
from auditwidgets.panels.parts.widgets import facts, tag, text

_SERVICES = ("Office visit", "Blood test", "X-ray")
_VISIT = Population.from_lines(["visit"] * 3, [45.0, 6.0, 17.0], [5.0, 6.0, 17.0])
_MOST_LINES = 4
_CLAIM_RATE = Label(
    "Claims wholly in error (π)", "The chance that the whole visit is disallowed.", "Error rate"
)
_LINE_RATE = Label(
    "Lines in error (π_L)",
    "If it is not, the chance that each line loses its probable error.",
    "Line error rate",
)
_SEEN, _EXACT = Pen("bars", width=9), Pen("accent", shape="diamond")


class OneVisit(RepeatedDraws[Floats]):
    """Visits like the paper's, reviewed one by one. An outcome is what each line lost.

    Examples
    --------
    >>> picture = OneVisit()
    >>> picture.draw(100)
    >>> float(max(losses.sum() for losses in picture.outcomes))
    68.0
    """

    draw_label = "Review a visit"
    batch_label = f"Review {BATCH} more"

    def build(self) -> Sequence[ipw.Widget]:
        self.add_slider("claim_rate", _CLAIM_RATE, 0.3)
        self.add_slider("line_rate", _LINE_RATE, 0.2)
        self.drawing, self.moments = text("aw-drawing"), text()
        self.chart = Chart(
            "Overpaid on the visit", "Share of visits", x_format="$d", y_format=".0%"
        )
        self.visit = _VISIT
        self._services: Sequence[str] = _SERVICES
        if self.given:
            self.visit = _claim_with_lines(self.given)
            self._services = tuple(f"Line {n}" for n in range(1, _MOST_LINES + 1))
        self.chart.span_x(-0.03 * self.visit.total, 1.03 * self.visit.total)
        self.seen = self.chart.line(_SEEN)
        self.exact, self.latest = self.chart.points(_EXACT, 50), self.chart.points(PRESENT)
        return [self.drawing, self.chart.widget, self.moments]

    def prepare(self) -> Callable[[int], Floats]:
        claim_rate, line_rate = self.settings["claim_rate"], self.settings["line_rate"]
        paid, probable = self.visit.lines.amounts, self.visit.lines.probable_errors

        def review(seed: int) -> Floats:
            whole, *lines = np.random.default_rng(seed).random(1 + len(paid))
            return paid if whole < claim_rate else probable * (np.array(lines) < line_rate)

        return review

    def show(self) -> None:
        rates = self.settings["claim_rate"], self.settings["line_rate"]
        errors, chances = possible_errors(*rates, self.visit)
        found = np.sum(self.outcomes, axis=1).round(2)
        shares = np.mean(found[:, None] == errors, axis=0)
        self.chart.fit_y(0.98 * max(shares.max(), chances.max()), at_least=0.3)
        place_segments(self.seen, (errors, errors), (0, shares))
        place(self.exact, errors, chances)
        place(self.latest, found[-1:], [0])
        self.chart.describe(
            "How often each error occurs",
            {
                "Exact chance": _EXACT,
                f"In {counted(len(found), 'visit')}": _SEEN,
                "Latest": PRESENT,
            },
        )
        variance = expected_variance(
            self.visit, LineItem(*rates), estimator="expansion", method="total"
        )
        self.moments.write(
            facts(
                ("Exact mean", money(float(errors @ chances), cents=True)),
                ("Exact variance", f"{variance:,.0f}"),
                ("Mean so far", money(found.mean(), cents=True)),
                ("Variance so far", f"{found.var():,.0f}"),
            )
        )
        lines = map(_line, self._services, self.visit.lines.amounts, self.outcomes[-1])
        lost, paid = exact_money(found[-1]), exact_money(self.visit.total)
        self.drawing.write(
            heading(f"Visit {len(found):,}: {lost} of {paid} overpaid"),
            tag("div", *lines, css="aw-visit"),
        )


def _claim_with_lines(claims: Population) -> Population:
    """The first claim with as many lines as the picture has room for, or with the most below."""
    fitting = np.where(
        (claims.lines.counts <= _MOST_LINES) & (claims.amounts > 0), claims.lines.counts, 0
    )
    if not fitting.any():
        raise AuditError(
            f"This picture needs a claim that was paid, with {_MOST_LINES} lines or fewer."
        )
    return claims.subset(np.array([fitting.argmax()]))


def possible_errors(
    claim_rate: float, line_rate: float, visit: Population = _VISIT
) -> tuple[Floats, Floats]:
    """Every error that the visit can have, and the chance of each.

    Examples
    --------
    >>> possible_errors(0.3, 0.2)[0].tolist()
    [0.0, 5.0, 6.0, 11.0, 17.0, 22.0, 23.0, 28.0, 68.0]
    """
    wrong = np.array(list(product([False, True], repeat=len(visit.lines.amounts))))
    chances = (1 - claim_rate) * np.where(wrong, line_rate, 1 - line_rate).prod(axis=1)
    losses = np.append(wrong @ visit.lines.probable_errors, visit.total).round(2)
    errors, which = np.unique(losses, return_inverse=True)
    return errors, np.bincount(which, np.append(chances, claim_rate)).astype(float)


def _line(service: str, paid: float, lost: float) -> str:
    finding = "Right" if not lost else "Disallowed" if lost == paid else "Downgraded"
    words = f"✕ {finding}: {exact_money(lost)} overpaid" if lost else finding
    return tag(
        "p", tag("b", f"{service}, {exact_money(paid)}"), words, css="aw-wrong" if lost else ""
    )
