"""Draw one sample and watch the estimate form; draw many and watch the estimates pile up."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar

import ipywidgets as ipw
import numpy as np
from markupsafe import Markup

from auditwidgets.core.advice.plan import plan
from auditwidgets.core.appraisal import appraise
from auditwidgets.core.arrays import Floats, Ints
from auditwidgets.core.drawing import draw
from auditwidgets.core.models import AllOrNothing
from auditwidgets.core.plans import Plan
from auditwidgets.core.summary import money, percent
from auditwidgets.panels.lessons.drawings import (
    CLAIM_KEYS,
    Pile,
    claim_bars,
    heading,
    pile_up,
    scattered_errors,
)
from auditwidgets.panels.lessons.picture import RepeatedDraws, require_strata
from auditwidgets.panels.parts.chart import ESTIMATOR_PENS, Pen
from auditwidgets.panels.parts.fields import Label, Scale
from auditwidgets.panels.parts.widgets import box, tag, text

_RATE = Label(
    "Claims wholly in error (π)",
    "The share of these claims that are wrong. They stay the same from one sample to the next.",
    "Error rate",
)
_SIZE = Label("Claims to review", "How many claims each sample has.", "Sample size")
_STRATA = Label("Number of strata", "How many bands of amount to sample separately.", "Stratum")
_REVEAL = Label(
    "Errors outside the sample",
    "An auditor never sees these. Show them to learn what the sample missed.",
)


@dataclass(frozen=True)
class Estimate:
    """The positions of a sample's claims in the frame, and the overpayment that it suggests."""

    drawn: Ints
    dollars: float


def estimate(made: Plan, errors: Floats, seed: int) -> Estimate:
    """Draw a plan's sample, and appraise it as if the reviewers had found these errors."""
    sample = draw(made, seed=seed)
    drawn, strata = sample.index(), dict(enumerate(made.strata, 1))
    result = appraise(
        sample.amounts,
        errors[drawn],
        stratum=[row.stratum for row in sample.rows],
        frame_size={number: stratum.claims for number, stratum in strata.items()},
        frame_total={number: stratum.total for number, stratum in strata.items()},
        estimator=made.estimator,
    )
    return Estimate(drawn, result.estimate)


class _TwoPlans(RepeatedDraws[dict[str, Estimate]]):
    """Two plans for one small frame, each with its own pile of estimates."""

    pens: ClassVar[Mapping[str, Pen]]
    frame: ClassVar[tuple[str, int]]

    def plans(self) -> dict[str, Plan]:
        raise NotImplementedError

    def latest(self) -> Sequence[Markup]:
        raise NotImplementedError

    def build(self) -> Sequence[ipw.Widget]:
        self.claims = self.stand_ins(*self.frame)
        self.drawing = text("aw-drawing")
        self.piles = {name: Pile("Estimated overpayment", pen) for name, pen in self.pens.items()}
        return [self.drawing, box("aw-columns", *(p.chart.widget for p in self.piles.values()))]

    def prepare(self) -> Callable[[int], dict[str, Estimate]]:
        errors = self.errors = scattered_errors(self.claims.amounts, self.settings["rate"])
        plans = self.made = self.plans()
        return lambda seed: {name: estimate(each, errors, seed) for name, each in plans.items()}

    def show(self) -> None:
        self.drawing.write(*self.latest())
        truth = self.errors.sum()
        results = {name: [each[name].dollars for each in self.outcomes] for name in self.piles}
        reach = max(self.claims.total, 1.4 * truth, *map(max, results.values()))
        top = max(pile_up(each, reach)[0].max() for each in results.values())
        for name, each in results.items():
            miss = np.sqrt(np.mean((np.array(each) - truth) ** 2))
            self.piles[name].show(f"{name}: typical miss {money(miss)}", each, truth, reach, top)


class DrawASample(_TwoPlans):
    """A frame of sixty claims, from which each click draws a sample and extrapolates it two ways.

    Examples
    --------
    >>> picture = DrawASample()
    >>> picture.draw(100)
    >>> len(picture.outcomes)
    101
    """

    pens: ClassVar = {name.title(): ESTIMATOR_PENS[name] for name in ("expansion", "ratio")}
    frame = ("edwards", 60)

    def build(self) -> Sequence[ipw.Widget]:
        self.add_slider("rate", _RATE, 0.3, Scale(0, 100, 5, "{}%", 100))
        self.add_slider("size", _SIZE, 10, Scale(2, self.frame[1], 1))
        self.add_choice("reveal", _REVEAL, {False: "Hide", True: "Show"}, buttons=True)
        return super().build()

    def changed(self, name: str) -> None:
        (self.show if name == "reveal" else self.refresh)()

    def plans(self) -> dict[str, Plan]:
        size, model = int(self.settings["size"]), AllOrNothing(None)
        return {
            "Expansion": plan(self.claims, model, size=size, estimator="expansion"),
            "Ratio": plan(self.claims, model, size=size, estimator="ratio"),
        }

    def latest(self) -> Sequence[Markup]:
        # One seed gives both plans the same claims.
        expansion, ratio = self.outcomes[-1].values()
        claims, drawn = self.claims, ratio.drawn
        found, paid = self.errors[drawn].sum(), claims.amounts[drawn].sum()
        title = f"Sample {len(self.outcomes):,}. Each bar is a claim, as tall as its payment"
        return [
            heading(title, CLAIM_KEYS),
            claim_bars(claims.amounts, self.errors, drawn, reveal=self.settings["reveal"]),
            _working(
                f"Expansion: {money(found)} overpaid ÷ {len(drawn)} reviewed "
                f"× {claims.size} claims = ",
                expansion,
                f"Ratio: {money(found)} overpaid ÷ {money(paid)} reviewed "
                f"× {money(claims.total)} paid = ",
                ratio,
            ),
        ]


class SimpleAndStratified(_TwoPlans):
    """A simple and a stratified sample of the same size, from a frame with a few large claims.

    Examples
    --------
    >>> picture = SimpleAndStratified()
    >>> [len(sample.drawn) for sample in picture.outcomes[0].values()]
    [12, 12]
    """

    pens: ClassVar = {"Simple": Pen("bars"), "Stratified": ESTIMATOR_PENS["ratio"]}
    frame = ("neter", 80)

    def build(self) -> Sequence[ipw.Widget]:
        self.add_slider("strata", _STRATA, 3, Scale(2, 5, 1))
        self.add_slider("size", _SIZE, 12, Scale(10, 40, 1))
        self.add_slider("rate", _RATE, 0.3, Scale(0, 100, 5, "{}%", 100))
        body = super().build()
        require_strata(self.claims, 3)
        return body

    def plans(self) -> dict[str, Plan]:
        size, model = int(self.settings["size"]), AllOrNothing(None)
        return {
            "Simple": plan(self.claims, model, size=size),
            "Stratified": plan(self.claims, model, size=size, strata=int(self.settings["strata"])),
        }

    def latest(self) -> Sequence[Markup]:
        parts: list[Markup] = []
        amounts = self.claims.amounts
        for name, sample in self.outcomes[-1].items():
            share = percent(amounts[sample.drawn].sum() / self.claims.total, 0)
            title = f"{name}: sees {share} of the dollars, and estimates {money(sample.dollars)}"
            cuts = np.searchsorted(amounts, self.made[name].breakpoints).tolist()
            parts += [
                heading(title, None if parts else CLAIM_KEYS),
                tag("div", claim_bars(amounts, self.errors, sample.drawn, cuts=cuts), css="aw-low"),
            ]
        return parts


def _working(left: str, first: Estimate, right: str, second: Estimate) -> Markup:
    sums = [(left, first), (right, second)]
    lines = (tag("p", words, tag("b", money(result.dollars))) for words, result in sums)
    return tag("div", *lines, css="aw-working")
