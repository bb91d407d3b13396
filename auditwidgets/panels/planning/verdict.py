"""Whether the plan holds in simulated audits, what would fix it, and those audits' intervals."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import zip_longest

import ipywidgets as ipw
import numpy as np

from auditwidgets.core.advice.verdict import MOST_REMEDIES, Remedy, check_plan
from auditwidgets.core.advice.verdict import Verdict as Judgement
from auditwidgets.core.bounds import BOUNDS
from auditwidgets.core.plans import Plan
from auditwidgets.core.simulation import Simulation
from auditwidgets.core.simulation.results import LABELS
from auditwidgets.core.summary import percent
from auditwidgets.panels.controls import MODEL_CONTROLS
from auditwidgets.panels.panel import Panel
from auditwidgets.panels.parts.chart import Chart, Pen, place, place_segments
from auditwidgets.panels.parts.widgets import (
    box,
    button,
    callout,
    folded,
    show_if,
    table,
    tag,
    text,
)

CHECK_CONTROLS = (*MODEL_CONTROLS, "target", "estimator", "bound", "true_odds_ratio")
_TONES = {"guaranteed": "good", "conditional": "caution", "fails": "error"}
_COVERS, _MISSES = Pen("bars", width=2), Pen("alert", width=2.5)
_OVERSHOOTS = Pen("alert", shape="triangle-up")
_TRUTH = Pen("ink", width=1.5)


class _RemedyRow:
    """A button that applies a remedy, and what that achieves. Hidden while there is none."""

    def __init__(self, apply: Callable[[Remedy], None], *, primary: bool) -> None:
        self._apply = apply
        self._button = button("", self._press, primary=primary)
        self._outcome = text("aw-small")
        self.widget = box("aw-row aw-remedy", self._button, self._outcome)
        self.show(None)

    def show(self, remedy: Remedy | None) -> None:
        self._remedy = remedy
        if remedy:
            self._button.description = remedy.label
            self._outcome.write(tag("p", remedy.sentence))
        show_if(self.widget, remedy)

    def _press(self) -> None:
        if self._remedy:
            self._apply(self._remedy)


class Verdict(Panel):
    """Whether the plan holds in simulated audits, with remedies that one click applies.

    Examples
    --------
    >>> from auditwidgets import panels
    >>> scenario = panels.Scenario("neter", model="all_or_nothing", claim_rate=0.9)
    >>> "fails" in Verdict(scenario).words.value
    True
    """

    usual_controls = CHECK_CONTROLS
    busy_label = "Simulating audits"

    def build(self) -> Sequence[ipw.Widget]:
        self.words, self.figures = text("aw-verdict"), text()
        self._rows = [_RemedyRow(self.apply, primary=row == 0) for row in range(MOST_REMEDIES)]
        self.remedies = box("aw-pair", *(row.widget for row in self._rows))
        self.chart = Chart(
            "Simulated audit", "Distance from the truth", x_format="d", y_format="$~s"
        )
        self.chart.widget.add_class("aw-short")
        self.covers, self.misses = self.chart.line(_COVERS), self.chart.line(_MISSES)
        self._truth = self.chart.line(_TRUTH)
        self.overshoots = self.chart.points(_OVERSHOOTS, 36, stroke_width=0.5)
        self._judged: tuple[object, Judgement] | None = None
        return [self.words, self.remedies, self.chart.widget, self.figures]

    def apply(self, remedy: Remedy) -> None:
        self.change(lambda: remedy.changes)

    def refresh(self, plan: Plan) -> None:
        truth = self.scenario.settings.truth
        if self._judged is None or self._judged[0] != (plan, truth):
            self.compute(
                lambda progress: check_plan(plan, truth=truth, progress=progress),
                partial(self._draw, (plan, truth)),
                slow=True,
            )

    def _draw(self, question: object, verdict: Judgement) -> None:
        self._judged = (question, verdict)
        self.words.write(_in_words(verdict))
        for row, remedy in zip_longest(self._rows, verdict.remedies):
            row.show(remedy)
        show_if(self.remedies, verdict.remedies)
        self._draw_intervals(verdict.simulation.worst)
        self.figures.write(_figures(verdict.simulation))

    def _draw_intervals(self, result: Simulation) -> None:
        # Each audit has its own frame, so each is drawn against its own true total.
        lower, upper, bound = np.transpose(
            [np.array([a.lower, a.upper, a.lower_bound]) - a.true_total for a in result.audits]
        )
        numbers = np.arange(1, len(lower) + 1)
        missed, overshot = (lower > 0.005) | (upper < -0.005), bound > 0.005
        reach = max(float(np.quantile(np.abs([lower, upper]), 0.98)), float(bound.max()), 1) * 1.1
        self.chart.span_x(0, len(numbers) + 1)
        self.chart.span_y(-reach, reach)
        for mark, chosen in ((self.covers, ~missed), (self.misses, missed)):
            place_segments(mark, (numbers[chosen],) * 2, (lower[chosen], upper[chosen]))
        place(self._truth, [0, len(numbers) + 1], [0, 0])
        place(self.overshoots, numbers[overshot], bound[overshot])
        self.chart.describe(
            f"The {percent(result.plan.confidence)} intervals of {len(numbers)} audits, "
            f"with {result.truth.describe_for(result.plan.claims)}",
            {
                "True overpayment": _TRUTH,
                f"Covers it ({(~missed).sum()})": _COVERS,
                f"Misses it ({missed.sum()})": _MISSES,
                f"Lower bound demands too much ({overshot.sum()})": _OVERSHOOTS,
            },
        )


class BriefVerdict(Panel):
    """The verdict alone. A guarantee needs no simulation, so it keeps up with the sliders."""

    busy_label = "Checking the plan"

    def build(self) -> Sequence[ipw.Widget]:
        self.words = text("aw-verdict")
        self.add_class("aw-brief")
        return [self.words]

    def refresh(self, plan: Plan) -> None:
        if plan.is_guaranteed:
            self.words.write(_guarantee(plan))
            return
        # Kept with the claims, so that the draw shows the verdict without working it out again.
        key = ("verdict", *(value for name, value in plan.inputs().items() if name != "claims"))
        self.compute(
            lambda progress: plan.claims.memo.get(
                key, lambda: check_plan(plan, remedies=False, progress=progress)
            ),
            lambda verdict: self.words.write(_in_words(verdict, brief=True)),
            slow=True,
        )


def _in_words(verdict: Judgement, *, brief: bool = False) -> str:
    heading, figures = verdict.opening, verdict.detail
    too_small = verdict.kind == "guaranteed" and verdict.word != "holds"
    tone = "caution" if too_small else _TONES[verdict.kind]
    if brief and verdict.kind == "conditional":
        return callout(tone, "Not guaranteed.", heading) + folded(
            "The simulation", tag("p", figures)
        )
    return callout(tone, heading, figures)


def _guarantee(plan: Plan) -> str:
    if plan.is_census:
        return callout("good", "Guaranteed.", "Everything is reviewed, so nothing is estimated.")
    bound = BOUNDS[plan.bound]
    promise = (
        "However the overpayments fall, the lower bound is no more than is owed in at least "
        f"{percent(plan.confidence)} of samples."
    )
    if plan.underpayment_cap:
        promise += f" That allows for underpayments of up to {percent(plan.underpayment_cap)} each."
    basis = tag("p", f"It rests on {bound.guarantee}. {bound.not_covered}")
    return callout("good", "Guaranteed.", promise) + folded("What the guarantee rests on", basis)


def _figures(result: Simulation) -> str:
    rows = [
        [
            label,
            percent(getattr(result, name)),
            f"±{percent(getattr(result.monte_carlo_error, name))}",
        ]
        for name, label in LABELS.items()
    ]
    rates = len(result.by_rate)
    across = f" at each of {rates} rates: the worst of each figure" if rates > 1 else ""
    return table(f"{result.runs:,} audits{across}", ["Figure", "Result", "Simulation error"], rows)
