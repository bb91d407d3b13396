"""The strata on a histogram, with breakpoints to drag or type, and what moving them costs."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

import bqplot as bq
import ipywidgets as ipw
import numpy as np

from auditwidgets.core.advice.plan import plan as make_plan
from auditwidgets.core.plans import Plan
from auditwidgets.core.progress import Progress
from auditwidgets.core.summary import counted, money
from auditwidgets.panels.controls import MODEL_CONTROLS
from auditwidgets.panels.panel import Panel
from auditwidgets.panels.parts.chart import SHADE, Pen, place, place_bands, place_segments
from auditwidgets.panels.parts.fields import Entry, Label, parse_numbers
from auditwidgets.panels.parts.histogram import Histogram
from auditwidgets.panels.parts.widgets import box, button, callout, show_if, table, text
from auditwidgets.state.settings import Settings

STRATA_CONTROLS = ("strata", *MODEL_CONTROLS, "target", "estimator")
_BREAKPOINTS = Label(
    "Breakpoints, in dollars",
    "Type them with spaces between. An amount equal to one goes in the stratum above.",
    "Breakpoint",
)
_NO_STRATA = (
    "This plan samples dollars, which favours large amounts by itself. "
    "Adding strata changes it to a stratified sample, whose usual bound is not guaranteed."
)
_HANDLE = Pen("accent", shape="diamond")
# Handles alternate between two heights, so that close ones can still be told apart.
_HANDLE_HEIGHTS = np.array([0.92, 0.74])


class Strata(Panel):
    """The strata on a histogram, with breakpoints to drag or type, and what moving them costs.

    Examples
    --------
    >>> from auditwidgets import panels
    >>> Strata(panels.Scenario("neter", strata=[500, 3_000])).typed.read()
    [500.0, 3000.0]
    """

    usual_controls = STRATA_CONTROLS

    def build(self) -> Sequence[ipw.Widget]:
        self.histogram = Histogram()
        chart = self.histogram.chart
        chart.widget.add_class("aw-short")
        self._edges = chart.line(Pen("accent", width=1.5))
        self.handles: bq.Scatter = chart.points(_HANDLE, 260, enable_move=True, restrict_x=True)
        self.handles.drag_size = 1.5
        self.handles.on_drag(lambda _, event: self._drag(event, held=True))
        self.handles.on_drag_end(lambda _, event: self._drag(event, held=False))
        self._held: int | None = None
        self._others: list[float] = []
        self._drawn_claims: object = None
        self.typed = Entry(_BREAKPOINTS, parse_numbers, self._type, "None")
        self.best = button("Back to the best", self.use_best)
        self.cost, self.table = text("aw-cost"), text()
        row = box("aw-row aw-breakpoints", self.typed.widget, self.best, self.cost)
        return [chart.widget, row, self.table]

    def use_best(self) -> None:
        """Go back to the best breakpoints for this many strata."""
        settings = self.scenario.settings
        sizes = {"size": self.scenario.plan.size} if settings.target == "allocation" else {}
        self.change(lambda: {"strata": settings.strata_count} | sizes)

    def refresh(self, plan: Plan) -> None:
        settings = self.scenario.settings
        self.compute(
            lambda progress: _best_plan(plan, settings, progress),
            lambda best: self._draw(plan, best),
        )

    def _draw(self, plan: Plan, best: Plan) -> None:
        if plan.claims is not self._drawn_claims:
            self._drawn_claims = plan.claims
            self.histogram.show(plan.claims.amounts, plan.claims.unit)
        chart, top = self.histogram.chart, self.histogram.top
        cuts = self.histogram.position(_breakpoints(plan))
        limits = [chart.x.min, *cuts, chart.x.max]
        bands = list(zip(limits[1::2], limits[2::2], strict=False))
        if plan.take_all:
            bands = [
                (self.histogram.position(plan.claims.sorted_amounts[-plan.take_all]), chart.x.max)
            ]
        place_bands(self.histogram.behind, bands, top)
        place_segments(self._edges, (cuts, cuts), (0, top))
        if self._held is None:
            place(self.handles, cuts, top * np.resize(_HANDLE_HEIGHTS, len(cuts)))
        self._show_breakpoints(plan)
        self.best.disabled = plan is best
        show_if(self.best, len(plan.strata) > 1)
        legend = {f"The {plan.take_all:,} largest, all reviewed": SHADE} if plan.take_all else {}
        chart.describe(f"{plan.claims.unit[1].capitalize()} by amount{_hint(plan)}", legend)
        self.cost.write(_cost(plan, best))
        self.table.write(_strata_table(plan) if plan.sampling.equal_chances else "")

    def _show_breakpoints(self, plan: Plan) -> None:
        self.typed.show("  ".join(f"{cut:,.2f}".removesuffix(".00") for cut in _breakpoints(plan)))

    def _type(self, read: Callable[[], list[float]]) -> None:
        self.change(lambda: {"strata": read()})
        if self.scenario.state.plan is not None:
            self._show_breakpoints(self.scenario.state.plan)

    def _drag(self, event: dict[str, Any], *, held: bool) -> None:
        with self.notice.catching():
            if self._held is None:
                self._others = list(_breakpoints(self.scenario.plan))
                del self._others[event["index"]]
            self._held = event["index"] if held else None
            moved = round(float(f"{self.histogram.amount(event['point']['x']):.3g}"), 2)
            if not held:
                self.handles.x = []  # the page has moved the handle, so it must be placed afresh
            self.change(lambda: {"strata": sorted([*self._others, moved])})


def _breakpoints(plan: Plan) -> tuple[float, ...]:
    """As the user set them, or else round figures that part the same strata."""
    if plan.by is not None:  # unless they were set for all, each category has its own
        return plan.stratify if isinstance(plan.stratify, tuple) else ()
    if isinstance(plan.stratify, tuple) and len(plan.stratify) == len(plan.breakpoints):
        return plan.stratify
    return tuple(_roundest(below.upper, above.lower) for below, above in pairwise(plan.strata))


def _hint(plan: Plan) -> str:
    strata = f", in {counted(len(plan.strata), 'stratum', 'strata')}"
    if _breakpoints(plan):
        return f"{strata}: drag a diamond to move a breakpoint"
    if plan.breakpoints:
        return f"{strata}: each category has breakpoints of its own"
    return f"{strata}: add strata to split them" if plan.sampling.equal_chances else ""


def _roundest(above: float, up_to: float) -> float:
    """
    >>> _roundest(184.98, 185.03), _roundest(2824.9, 3902.34), _roundest(7.01, 7.02)
    (185.0, 3000.0, 7.02)
    """
    cents = math.floor(up_to * 100 + 1e-6)
    rounded = (cents // 10**zeros * 10**zeros / 100 for zeros in range(len(str(cents)), -1, -1))
    return next((cut for cut in rounded if above < cut <= up_to), up_to)


def _best_plan(plan: Plan, settings: Settings, progress: Progress) -> Plan:
    if not isinstance(settings.strata, tuple):
        return plan
    best = settings.changed(strata=settings.strata_count)
    options = (
        best.changed(size=plan.size) if plan.target.kind == "allocation" else best
    ).plan_options
    return plan.claims.memo.get(
        ("best plan", plan.model, *options.items()),
        lambda: make_plan(plan.claims, plan.model, **options, progress=progress),
    )


def _cost(plan: Plan, best: Plan) -> str:
    if not plan.sampling.equal_chances:
        return callout("note", "No strata are needed.", _NO_STRATA)
    if not plan.breakpoints:
        return ""
    if plan is best:
        found = "are proved optimal" if plan.proved_optimal else "are the best found"
        return callout("good", "Best.", f"These breakpoints {found}.")
    if not plan.target.is_margin:
        extra = (
            f"widen the margin by {money(plan.margin - best.margin)}, from ±{money(best.margin)}"
        )
        worse = plan.margin - best.margin >= 0.5
    else:
        more = counted(plan.size - best.size, "more review")
        extra, worse = f"cost {more} than the best, which need {best.size:,}", plan.size > best.size
    if not worse:
        return callout("good", "As good.", "Your breakpoints do as well as the best found.")
    yours = "Your breakpoints and sizes" if plan.target.kind == "allocation" else "Your breakpoints"
    return callout("caution", yours, f"{extra}.")


def _strata_table(plan: Plan) -> str:
    rows = [
        [
            *([stratum.label] if plan.by else []),
            f"{money(stratum.lower, cents=True)} to {money(stratum.upper, cents=True)}",
            f"{stratum.claims:,}",
            money(stratum.total),
            f"{'all ' if stratum.size == stratum.claims else ''}{stratum.size:,}",
        ]
        for stratum in plan.strata
    ]
    header = ["Amounts", plan.claims.unit[1].capitalize(), "Paid", "Sample"]
    return table("The strata", [*([plan.by] if plan.by else []), *header], rows)
