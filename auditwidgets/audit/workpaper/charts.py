"""The workpaper's charts."""

from auditwidgets.audit.appraisal.results import Audit, Method
from auditwidgets.audit.workpaper.canvas import ACCENT, INK, MUTED, WIDTH, Canvas, Scale, padded
from auditwidgets.core.bounds import BOUNDS
from auditwidgets.core.summary import money, percent
from auditwidgets.record.records import FrameRecord, PlanRecord
from auditwidgets.record.simulated import CheckRecord

COLOURS = {"ratio": "#0072B2", "expansion": "#D55E00", "model": "#009E73"}
_ROW = 36
_RIGHT = WIDTH - 30
_MOST_DOTS = 3_000


def _dollars(value: float) -> str:
    return money(value, cents=abs(value - round(value)) > 1e-6)


def histogram(frame: FrameRecord, plan: PlanRecord | None) -> Canvas:
    canvas = Canvas("A histogram of the amounts paid", 215)
    x = Scale(frame.edges[0], frame.edges[-1], 75, _RIGHT, log=True)
    y = Scale(0, max(5, max(frame.counts) * 1.05), 172, 20)
    canvas.x_axis(x, y.start, y.start, "Amount paid (log scale)", _dollars)
    canvas.y_axis(y, x, frame.unit[1].capitalize(), "{:,.0f}".format)
    for left, right, count in zip(frame.edges, frame.edges[1:], frame.counts, strict=False):
        width, height = x(right) - x(left) - 1, y.start - y(count)
        canvas.add("rect", x=x(left), y=y(count), width=width, height=height, fill="#7fa6c2")
    if plan and len(plan.strata) > 1 and not plan.by:
        cuts = [x(max(stratum.lower, x.low)) for stratum in plan.strata]
        for number, (left, right) in enumerate(zip(cuts, [*cuts[1:], x.end], strict=True), 1):
            if number > 1:
                canvas.line(left, 4, left, y.start, stroke=INK, stroke_dasharray="4 3")
            name = f"Stratum {number}" if right - left > 62 else str(number)
            canvas.label((left + right) / 2, 9, name, fill=INK)
    return canvas


def simulation(check: CheckRecord, plan: PlanRecord) -> Canvas:
    """The two promises that name a confidence level, against that level."""
    names = {"lower_bound_holds": "Lower bound holds", "coverage": "Interval covers"}
    shares = {name: value for name, value, _ in check.figures if name in names}
    canvas = Canvas("How often the limits held in simulation", 122)
    x = Scale(0, 1, 135, WIDTH - 60)
    canvas.x_axis(x, 20, 80, "Share of simulated audits", percent)
    for row, (name, label) in enumerate(names.items()):
        y = 36 + 28 * row
        canvas.label(x.start - 10, y, label, "end", fill=INK)
        canvas.add(
            "rect", x=x.start, y=y - 8, width=x(shares[name]) - x.start, height=16, fill="#7fa6c2"
        )
        canvas.label(x.end + 8, y, percent(shares[name]), "start", fill=INK, font_weight="bold")
    promised = x(plan.confidence)
    canvas.line(promised, 17, promised, 80, stroke=INK, stroke_dasharray="4 3")
    canvas.label(promised, 8, f"Promised: {percent(plan.confidence)}", fill=INK)
    return canvas


def methods(audit: Audit) -> Canvas:
    shown = [(method, method.appraisal) for method in audit.methods if method.appraisal]
    bottom = 28 + _ROW * len(shown)
    canvas = Canvas("Each method's estimate and limits", bottom + 42)
    ends = [end for _, result in shown for end in (result.lower, result.upper, result.estimate)]
    x = padded(ends, 185, _RIGHT)
    for row, (method, _) in enumerate(shown):
        if method.planned:
            canvas.add("rect", x=0, y=28 + _ROW * row, width=x.end, height=_ROW, fill="#eef4f8")
    canvas.x_axis(x, 28, bottom, "Overpayment in the frame", _dollars)
    for row, (method, result) in enumerate(shown):
        y, colour = 28 + _ROW * (row + 0.5), _colour(method)
        if method.planned:
            name = method.name if len(method.name) < 30 else "The lower of two bounds"
            canvas.label(8, y - 7, name, "start", fill=INK, font_weight="bold")
            canvas.label(8, y + 8, "the one used", "start", fill=ACCENT)
        else:
            canvas.label(8, y, method.name, "start", fill=INK)
        canvas.line(x(result.lower), y, x(result.upper), y, stroke=colour, stroke_width=3)
        _mark(canvas, x(result.lower_bound), y, colour)
        canvas.add("circle", cx=x(result.estimate), cy=y, r=5, fill=colour, stroke="white")
    _legend(canvas, percent(audit.appraisal.confidence))
    return canvas


def _colour(method: Method) -> str:
    return COLOURS.get(
        method.estimator if BOUNDS[method.bound].uses_standard_error else method.bound, ACCENT
    )


def _mark(canvas: Canvas, x: float, y: float, colour: str) -> None:
    canvas.line(x, y - 8, x, y + 8, stroke=colour, stroke_width=3)


def _legend(canvas: Canvas, level: str) -> None:
    canvas.add("circle", cx=172, cy=10, r=4.5, fill=MUTED)
    canvas.label(183, 10, "Estimate", "start")
    canvas.line(260, 10, 284, 10, stroke=MUTED, stroke_width=3)
    canvas.label(291, 10, f"Two-sided {level} limits", "start")
    _mark(canvas, 440, 10, MUTED)
    canvas.label(449, 10, f"One-sided {level} lower bound", "start")


def findings(audit: Audit) -> Canvas | None:
    """None where the amounts paid are not known."""
    points = {(row.paid, row.error or 0.0) for row in audit.rows if row.paid is not None}
    if not points:
        return None
    canvas = Canvas("Each overpayment found, against its payment", 215)
    x = padded([0, *(paid for paid, _ in points)], 90, _RIGHT)
    y = padded([0, x.high, *(error for _, error in points)], 172, 8)
    canvas.x_axis(x, y.start, y.start, "Amount paid", _dollars)
    canvas.y_axis(y, x, "Overpayment", _dollars)
    canvas.line(x(0), y(0), x.end, y(x.high), stroke=MUTED, stroke_dasharray="4 3")
    canvas.label(x(0.8 * x.high), y(0.8 * x.high) - 14, "Wholly in error", "end")
    for paid, error in sorted(points)[:: -(len(points) // _MOST_DOTS + 1)]:
        canvas.add("circle", cx=x(paid), cy=y(error), r=3, fill=ACCENT, fill_opacity=0.5)
    return canvas
