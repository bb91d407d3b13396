"""From past findings: the likelihood of the two rates, and a plan over their ranges."""

from collections.abc import Sequence
from typing import Any

import bqplot as bq
import ipywidgets as ipw
import numpy as np

from auditwidgets.core.arrays import Floats
from auditwidgets.core.exploring.rates import Rates
from auditwidgets.core.models.surface import Range
from auditwidgets.core.summary import percent
from auditwidgets.panels.controls.control import Change, Control
from auditwidgets.panels.parts.browser import drop_zone
from auditwidgets.panels.parts.chart import HEAT, PRESENT, Chart, Pen, place
from auditwidgets.panels.parts.fields import Fold
from auditwidgets.panels.parts.job import Job
from auditwidgets.panels.parts.notice import Notice
from auditwidgets.panels.parts.progress import progress_bar
from auditwidgets.panels.parts.question import Question
from auditwidgets.panels.parts.widgets import (
    box,
    bullets,
    button,
    callout,
    facts,
    show_if,
    symbols,
    tag,
    text,
)
from auditwidgets.panels.scenario import Change as StateChange
from auditwidgets.panels.scenario import Scenario
from auditwidgets.record.wording import on_page
from auditwidgets.state import exploring
from auditwidgets.state.explored import PastFindings

_PROMPT = "Drop past findings here, with their claims if you have them"
_RANGES, _CURVE = Pen("ink", "dashed", width=1.5), Pen("ratio")
_STEPS = 61


class PastFindingsFold:
    """It is made when first opened, since most plans never need it."""

    def __init__(self) -> None:
        self.fold = Fold("From past findings", self._build)
        self._shown: PastFindings | None = None
        self._is_built = False

    def _build(self) -> Sequence[ipw.Widget]:
        self.notice, self._job, self.question = Notice(), Job(), Question({})
        self.words, self._remarks, self.likelihood = text(), text(), _LikelihoodChart()
        self.adopt = button("Plan over these ranges", self._adopt)
        self._in_use = text("aw-in-use", tag("p", "The plan covers these ranges"))
        adopting = box("aw-row", self.adopt, self._in_use)
        self._result = box(
            "aw-pair", self.words, adopting, self.likelihood.chart.widget, self._remarks
        )
        self._is_built = True
        self.show(self._scenario)
        return [
            drop_zone(_PROMPT, self.load, "aw-upload-past", multiple=True),
            progress_bar(self._job, "Reading"),
            self.notice.widget,
            self.question.widget,
            self._result,
        ]

    def load(self, files: list[Any]) -> None:
        self._perform(lambda state, progress: exploring.with_past_files(state, files, progress))

    def show(self, scenario: Scenario) -> None:
        self._scenario, past = scenario, scenario.state.explored.past
        if not self._is_built:
            return
        rates = past.rates if past else None
        show_if(self._result, rates)
        is_in_use = rates is not None and rates.source == scenario.settings.rates_source
        show_if(self._in_use, is_in_use)
        show_if(self.adopt, not is_in_use)
        if past is not self._shown:
            self._shown = past
            self.question.clear()
            if past and past.question:
                self.question.ask(past.question, self._answer)
            if rates:
                self._show_rates(rates)

    def _show_rates(self, rates: Rates) -> None:
        ranges = {"π": rates.claim_range}
        if rates.likelihood.tells_rates_apart:
            ranges["π_L"] = rates.line_range
        level = percent(rates.confidence)
        self.words.write(
            tag("p", f"From the findings on {rates.unit.counted(rates.size)}", css="aw-small"),
            tag("p", rates.sentence),
            facts(
                *(
                    (symbols(f"{level} range of {name}"), f"{percent(low)} to {percent(high)}")
                    for name, (low, high) in ranges.items()
                )
            ),
            *(callout("caution", "Caution.", symbols(on_page(each))) for each in rates.cautions),
        )
        self._remarks.write(bullets(rates.notes))
        self.likelihood.show(rates)

    def _answer(self, answer: dict[str, Any]) -> None:
        self._perform(lambda state, _: exploring.with_past_answer(state, answer))

    def _adopt(self) -> None:
        self._perform(exploring.on_past_rates)

    def _perform(self, change: StateChange) -> None:
        self.notice.clear()
        self._scenario.perform(self._job, change, self.notice.report)


class _LikelihoodChart:
    """A heat map over both rates, or a curve over π where the two cannot be told apart."""

    def __init__(self) -> None:
        self.chart = Chart("Wholly in error (π)", "", x_format=".0%", y_format=".0%")
        shades = bq.ColorScale(colors=HEAT, min=0, max=1)
        self._heat = self.chart.add(
            bq.HeatMap, {"color": shades}, x=[0.0, 1.0], y=[0.0, 1.0], color=np.zeros((2, 2))
        )
        self._curve, self._ranges = self.chart.line(_CURVE), self.chart.line(_RANGES)
        self._best = self.chart.points(PRESENT)

    def show(self, rates: Rates) -> None:
        chart, has_two = self.chart, rates.likelihood.tells_rates_apart
        across = _around(rates.claim_range)
        up = _around(rates.line_range) if has_two else np.zeros(1)
        heights = rates.likelihood.log(across, up[:, None])
        heights = np.exp(heights - heights.max())
        self._heat.visible = has_two
        chart.span_x(across[0], across[-1])
        if has_two:
            (low, high), best = rates.line_range, rates.line_rate
            place(self._heat, across, up, color=heights)
            place(self._curve, [], [])
            chart.span_y(up[0], up[-1])
            chart.y_axis.label, title = "Lines in error (π_L)", "Likely rates are darker"
        else:
            (low, high), best = (0.0, 1.0), 1.0
            place(self._curve, across, heights[0])
            chart.span_y(0, 1)
            chart.y_axis.label, title = "Likelihood, beside the best", "How likely each rate is"
        left, right = rates.claim_range
        place(self._ranges, [left, right, right, left, left], [low, low, high, high, low])
        place(self._best, [rates.claim_rate], [best])
        chart.describe(title, {"Most likely": PRESENT, "Ranges": _RANGES})


def _around(span: Range) -> Floats:
    """Rates from a little below a range to a little above it."""
    low, high = span
    room = max((high - low) / 2, 0.02)
    return np.linspace(max(low - room, 0), min(high + room, 1), _STEPS)


def past_findings(_: Change) -> Control:
    past = PastFindingsFold()
    return Control(past.fold.widget, past.show, past)
