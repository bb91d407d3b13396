"""A finished audit: the figure to report, the limits, and every method side by side."""

from collections.abc import Sequence

import numpy as np

from auditwidgets.audit import Audit, Method
from auditwidgets.core.summary import money, percent
from auditwidgets.panels.findings.appeal import comparison
from auditwidgets.panels.parts.chart import PRESENT, Chart, Pen, place, place_segments
from auditwidgets.panels.parts.widgets import (
    box,
    bullets,
    callout,
    cautions,
    facts,
    folded,
    show_if,
    table,
    tag,
    text,
)
from auditwidgets.record.wording import on_page

_PLANNED, _OTHERS = Pen("accent", width=6), Pen("bars", width=3)
_TONES = {"guaranteed": "good", "fails": "error"}
_HEADINGS = {
    "guaranteed": "Guaranteed.",
    "conditional": "Not guaranteed.",
    "fails": "The bound fails.",
    "unchecked": "Not guaranteed.",
}
_BOUND = Pen("alert", shape="triangle-up")


class AuditView:
    def __init__(self) -> None:
        self.words, self.details = text("aw-result"), text("aw-limits")
        self.chart = Chart("Overpayment in the frame", "Method", x_format="$~s", y_format="")
        self.chart.widget.add_class("aw-short")
        self.chart.y_axis.visible = False
        self.chart.figure.fig_margin = self.chart.figure.fig_margin | {"left": 16}
        self.others, self.planned = self.chart.line(_OTHERS), self.chart.line(_PLANNED)
        self.estimates, self.bounds = self.chart.points(PRESENT, 80), self.chart.points(_BOUND, 90)
        self._names = self.chart.labels(align="start", y_offset=-13, default_size=12)
        self.widget = box("aw-stack", self.chart.widget, self.details)

    def show(self, audit: Audit) -> None:
        result = audit.appraisal
        self.words.write(
            tag("p", audit.sentence, css="aw-sentence"),
            tag("p", f"{audit.method.name}. {audit.findings.heading}.", css="aw-assumed"),
            facts(*_figures(audit), ("Draw", "Verified" if audit.verified else "Not verified")),
            comparison(audit),
            _reliability(audit),
            cautions([on_page(c) for c in audit.cautions if c != audit.reliability.sentence]),
        )
        show_if(self.chart.widget, not audit.unreviewed)
        if audit.unreviewed:
            self.details.write(bullets(audit.remarks))
            return
        self._draw_methods(audit.methods, result.confidence, audit.as_planned)
        refused = [f"{m.name} is not shown. {m.reason}" for m in audit.methods if not m.appraisal]
        self.details.write(
            _limits(audit), bullets([audit.error_rate.sentence, *audit.remarks, *refused])
        )

    def _draw_methods(self, methods: Sequence[Method], confidence: float, as_planned: bool) -> None:
        shown = [(method, method.appraisal) for method in methods if method.appraisal]
        lower, upper, estimate, bound = np.transpose(
            [(each.lower, each.upper, each.estimate, each.lower_bound) for _, each in shown]
        )
        rows = np.arange(len(shown), 0, -1)
        planned = np.array([method.planned for method, _ in shown])
        low, high = min(lower.min(), bound.min()), max(upper.max(), estimate.max())
        room = max((high - low) * 0.04, 1)
        self.chart.span_x(low - room, high + room)
        self.chart.span_y(0.6, len(shown) + 0.7)
        for mark, chosen in ((self.planned, planned), (self.others, ~planned)):
            place_segments(mark, (lower[chosen], upper[chosen]), (rows[chosen],) * 2)
        place(self.estimates, estimate, rows)
        place(self.bounds, bound, rows)
        names = [f"{m.name}: use this one" if m.planned else m.name for m, _ in shown]
        place(self._names, np.full(len(rows), low - room), rows, text=names)
        self.chart.describe(
            f"Each method's two-sided {percent(confidence)} interval",
            {
                "Planned" if as_planned else "In use": _PLANNED,
                "To compare": _OTHERS,
                "Estimate": PRESENT,
                "One-sided bound": _BOUND,
            },
        )


def _figures(audit: Audit) -> list[tuple[str, str]]:
    result, level = audit.appraisal, percent(audit.appraisal.confidence)
    if audit.unreviewed:
        return [
            ("Found so far", money(audit.found)),
            ("Still to review", f"{len(audit.unreviewed):,}"),
        ]
    limit = f"One-sided {level} lower bound", money(result.lower_bound)
    if audit.report == "two_sided_lower":
        limit = f"Two-sided {level} lower limit", money(result.lower)
    return [
        ("Estimate", money(audit.estimate)),
        ("Standard error", money(result.standard_error)),
        limit,
    ]


def _reliability(audit: Audit) -> str:
    found = audit.reliability
    verdict = callout(_TONES.get(found.kind, "note"), _HEADINGS[found.kind], found.sentence)
    if not audit.evidence.meets("proof"):
        return verdict
    rows = [
        [each.need.capitalize(), each.status.capitalize(), each.sentence]
        for each in found.conditions
    ]
    conditions = table("What the proof needs", ["Condition", "Status", "The evidence"], rows)
    return verdict + folded(
        "The conditions of the guarantee", tag("div", conditions, css="aw-prose")
    )


def _limits(audit: Audit) -> str:
    rows = [
        [
            percent(each.confidence),
            money(each.lower),
            money(each.upper),
            money(each.precision),
            "none" if each.relative_precision is None else f"{each.relative_precision:.2%}",
        ]
        for each in audit.limits
    ]
    header = ["Confidence", "Lower limit", "Upper limit", "Precision", "Of the estimate"]
    return table("Two-sided limits", header, rows)
