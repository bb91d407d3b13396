"""The plan with its verdict, and the other designs side by side."""

from collections.abc import Callable, Sequence
from itertools import zip_longest

import ipywidgets as ipw

from auditwidgets.core.advice.alternatives import Alternative, alternatives
from auditwidgets.core.plans import Plan
from auditwidgets.core.summary import percent
from auditwidgets.panels.panel import Panel
from auditwidgets.panels.parts.widgets import (
    box,
    button,
    facts,
    folded,
    set_class,
    show_if,
    tag,
    text,
)
from auditwidgets.panels.planning.verdict import BriefVerdict

_MOST_ALTERNATIVES = 3


class Recommendation(Panel):
    """The plan and its verdict, beside the other designs that would meet the same target.

    Each design shows its reviews, what it recovers and whether its bound is guaranteed, and one
    click changes to it.

    Examples
    --------
    >>> from auditwidgets import panels
    >>> scenario = panels.Scenario("clinic")
    >>> scenario.recommend(claim_rate=None, line_rate=None)
    >>> "Guaranteed" in Recommendation(scenario).verdict.words.value
    True
    """

    usual_controls = ("claim_rate", "line_rate", "target", "confidence", "more")

    def build(self) -> Sequence[ipw.Widget]:
        self.verdict = self.embed(BriefVerdict)
        return [self.verdict, self.embed(Alternatives)]


class Alternatives(Panel):
    busy_label = "Comparing designs"

    def build(self) -> Sequence[ipw.Widget]:
        self._heading, self._footnote = text(), text("aw-small")
        self._cards = [_Card(self._use) for _ in range(_MOST_ALTERNATIVES)]
        self._compared: Plan | None = None
        self.add_class("aw-alternatives")
        cards = box("aw-cards", *(card.widget for card in self._cards))
        return [self._heading, cards, self._footnote]

    def refresh(self, plan: Plan) -> None:
        if plan is not self._compared:
            self._compared = None
            self.compute(
                lambda progress: alternatives(plan, progress=progress),
                lambda found: self._draw(plan, found),
                slow=True,
            )

    def _draw(self, plan: Plan, found: Sequence[Alternative]) -> None:
        self._compared = plan
        goal = "the same margin" if plan.target.is_margin else "the same target"
        self._heading.write(tag("p", f"The designs that meet {goal}", css="aw-heading"))
        for card, each in zip_longest(self._cards, found[:_MOST_ALTERNATIVES]):
            in_use = each is not None and not each.changes
            card.show(each, recommended=each is found[0], in_use=in_use)
        best = found[0]
        recovery = (
            "Recovery is the share of the overpayment that the lower bound demands, on average, "
            f"in audits simulated with {best.truth.describe_for(plan.claims)}."
        )
        self._footnote.write(
            tag("p", recovery),
            folded("Why we recommend the first", tag("p", best.plan.reason)),
        )

    def _use(self, alternative: Alternative) -> None:
        self.change(lambda: dict(alternative.changes))


class _Card:
    def __init__(self, use: Callable[[Alternative], None]) -> None:
        self._use = use
        self._alternative: Alternative | None = None
        self._words, self._in_use = text(), text("aw-in-use", tag("p", "This is your plan"))
        self._button = button("Use this plan", self._press)
        self.widget = box("aw-card", self._words, self._in_use, self._button)

    def show(self, alternative: Alternative | None, *, recommended: bool, in_use: bool) -> None:
        self._alternative = alternative
        show_if(self.widget, alternative)
        if alternative is None:
            return
        badge = tag("span", "Recommended", css="aw-badge") if recommended else ""
        self._words.write(
            tag("p", badge, tag("b", alternative.name)),
            facts(
                ("Reviews", f"{alternative.plan.size:,}"),
                ("Recovery", percent(alternative.recovery, 0)),
                ("Guaranteed", "Yes" if alternative.guaranteed else "No"),
            ),
        )
        self._button.tooltip = f"Use this plan: {alternative.name}"
        set_class(self.widget, "aw-chosen", in_use)
        show_if(self._in_use, in_use)
        show_if(self._button, not in_use)

    def _press(self) -> None:
        if self._alternative is not None:
            self._use(self._alternative)
