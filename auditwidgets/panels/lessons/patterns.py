"""One plan simulated twice: with errors scattered at random, and with one fixed pattern of them."""

from collections.abc import Sequence
from concurrent.futures import Future
from typing import Any

import ipywidgets as ipw
import numpy as np
from markupsafe import Markup

from auditwidgets.claims.examples import example
from auditwidgets.core.advice.plan import plan
from auditwidgets.core.arrays import Floats
from auditwidgets.core.frame import Population
from auditwidgets.core.models import AllOrNothing
from auditwidgets.core.plans import Plan
from auditwidgets.core.progress import Progress, part_of
from auditwidgets.core.simulation import Simulation, simulate
from auditwidgets.core.summary import percent
from auditwidgets.panels.lessons.drawings import (
    NOT_REVIEWED,
    OVERPAID,
    TRUTH,
    Pile,
    claim_bars,
    heading,
    miniature,
    pile_up,
    scattered_errors,
)
from auditwidgets.panels.lessons.picture import Picture, require_strata
from auditwidgets.panels.parts.chart import Pen
from auditwidgets.panels.parts.fields import Label, Scale
from auditwidgets.panels.parts.job import Job
from auditwidgets.panels.parts.progress import progress_bar
from auditwidgets.panels.parts.widgets import box, set_class, tag, text

_REVIEWS, _RUNS = 70, 4_000
_PLANS: dict[str, dict[str, Any]] = {
    "Four strata, model bound": {"strata": 4, "bound": "model"},
    "Four strata, classical bound": {"strata": 4},
    "Dollar-unit sample, Gaffke's bound": {"design": "dollar_unit"},
}
_PLAN = Label(
    "Plan", f"Each plan reviews about {_REVIEWS} claims, or half of a small frame.", "Lower bound"
)
_RATE = Label("Claims wholly in error (π)", "The share of claims that are wrong.", "Error rate")
_END = Label("The wrong claims are the", "Which claims are wrong in the fixed pattern.")
_REACH = 2.0
_HELD = Pen("bars", shape="square")


class FixedPattern(Picture):
    """A plan's lower bounds when errors are scattered, and when they follow the amount.

    Attributes
    ----------
    simulations : list of Simulation
        The results with scattered errors and with the fixed pattern.

    Examples
    --------
    >>> scattered, fixed = FixedPattern().simulations
    >>> scattered.lower_bound_holds > 0.9 > fixed.lower_bound_holds
    True
    """

    def build(self) -> Sequence[ipw.Widget]:
        self.claims = self.given or example("edwards")
        require_strata(self.claims, 4)
        self.add_choice("plan", _PLAN, {name: name for name in _PLANS})
        self.add_slider("rate", _RATE, 0.2, Scale(1, 99, 1, "{}%", 100))
        self.add_choice("largest", _END, {False: "Smallest", True: "Largest"}, buttons=True)
        self.job = Job()
        self.drawing = text("aw-drawing")
        label = "Bound, as a share of the truth"
        self.piles = [Pile(label, _HELD, ".0%", "Audits") for _ in range(2)]
        self.recovered = text()
        charts = box("aw-columns", *(pile.chart.widget for pile in self.piles))
        self._charts = box("aw-stack", charts, self.recovered)
        self.side.children += (progress_bar(self.job, "Simulating audits"),)
        return [self.drawing, self._charts]

    def refresh(self) -> None:
        made = _plan(self.claims, self.settings["plan"])
        rate, largest = self.settings["rate"], self.settings["largest"]
        fixed = errors_at_one_end(made.claims.amounts, rate, largest=largest)
        truths: list[AllOrNothing | Floats] = [AllOrNothing(rate), fixed]

        def work(progress: Progress) -> list[Simulation]:
            return [
                simulate(made, runs=_RUNS, truth=truth, progress=part_of(progress, number / 2, 0.5))
                for number, truth in enumerate(truths)
            ]

        self.drawing.write(*_both_patterns(made, rate, largest))
        self.job.start(work, self._show, slow=True)
        if self.job.progress is not None:
            set_class(self._charts, "aw-stale", True)

    def _show(self, outcome: "Future[list[Simulation]]") -> None:
        with self.notice.catching():
            self.simulations = outcome.result()
            piles = [_shares_of_truth(result) for result in self.simulations]
            top = max(pile_up(shares, _REACH)[0].max() for shares in piles)
            for name, pile, result, shares in zip(
                ("Scattered", "Fixed"), self.piles, self.simulations, piles, strict=True
            ):
                title = (
                    f"{name}: holds in {percent(result.lower_bound_holds, 0)} of {_RUNS:,} audits"
                )
                keys = {f"The first {len(shares)}": _HELD, "Too high": OVERPAID, "Truth": TRUTH}
                pile.show(title, shares, 1, _REACH, top, keys=keys)
            self.recovered.write(_recovered(self.simulations))
            set_class(self._charts, "aw-stale", False)


def errors_at_one_end(amounts: Floats, rate: float, *, largest: bool) -> Floats:
    """Whole errors in the smallest, or the largest, share `rate` of the claims, and at least one.

    Examples
    --------
    >>> errors_at_one_end(np.array([30.0, 10, 40, 20]), 0.5, largest=True).tolist()
    [30.0, 0.0, 40.0, 0.0]
    """
    rank = np.argsort(-amounts if largest else amounts, kind="stable").argsort()
    return np.where(rank < max(round(rate * len(amounts)), 1), amounts, 0.0)


def _shares_of_truth(result: Simulation) -> Floats:
    """In a small frame, the coins may leave an audit with no error, and so with no share."""
    return np.array([x.lower_bound / x.true_total for x in result.audits if x.true_total])


def _recovered(simulations: Sequence[Simulation]) -> Markup:
    scattered, fixed = (tag("b", percent(result.recovery, 0)) for result in simulations)
    words = "On average, the bound is ", scattered, " of the truth with scattered errors, and "
    line = tag("p", *words, fixed, " with the fixed pattern.")
    return tag("div", line, css="aw-working aw-at-once")


def _plan(claims: Population, name: str) -> Plan:
    size = min(_REVIEWS, claims.size // 2)
    return claims.memo.get(
        ("lesson's plan", name), lambda: plan(claims, AllOrNothing(None), size=size, **_PLANS[name])
    )


def _both_patterns(made: Plan, rate: float, largest: bool) -> list[Markup]:
    amounts = miniature(made.claims, 100).amounts
    cuts = np.searchsorted(amounts, made.breakpoints).tolist()

    def strip(errors: Floats) -> Markup:
        bars = claim_bars(amounts, errors, np.array([], int), reveal=True, cuts=cuts)
        return tag("div", bars, css="aw-low")

    keys = {"Right": NOT_REVIEWED, "Wrong ✕": OVERPAID}
    return [
        heading("Scattered: each audit tosses new coins, as in this one", keys),
        strip(scattered_errors(amounts, rate)),
        heading("Fixed: the same claims are wrong in every audit"),
        strip(errors_at_one_end(amounts, rate, largest=largest)),
    ]
