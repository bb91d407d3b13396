"""The whole audit, a step at a time."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, ClassVar, cast

import ipywidgets as ipw

from auditwidgets.core.plans import Plan
from auditwidgets.core.summary import counted
from auditwidgets.panels.findings.appraise import Appraise
from auditwidgets.panels.panel import Panel
from auditwidgets.panels.parts.browser import Visit
from auditwidgets.panels.parts.widgets import box, button, make, show_if, tag, text
from auditwidgets.panels.scenario import Scenario, Subject, shared_scenario
from auditwidgets.panels.tabs import Pages, Tabs
from auditwidgets.panels.workbench.memory import Memory
from auditwidgets.panels.workbench.steps import (
    ClaimsStep,
    DrawStep,
    PlanStep,
    ShareStep,
)
from auditwidgets.state.loading import without_waiting
from auditwidgets.state.planning import replanned
from auditwidgets.state.settings import Settings
from auditwidgets.state.state import State, filters_to_enter

CLAIMS, PLAN, DRAW, FINDINGS, SHARE = STEPS = (
    "1. Claims",
    "2. Plan",
    "3. Draw",
    "4. Findings",
    "Save and share",
)
# Each step's name in the page's address.
_PLACES = dict(zip(("claims", "plan", "draw", "findings", "share"), STEPS, strict=True))
# The names that `go_to` took in the first release, and where their panels are now.
_FORMER_STEPS = {
    "2. Sample size": (PLAN, "Sample size"),
    "3. Strata": (PLAN, "Strata"),
    "4. Check": (PLAN, "Simulation"),
    "5. Draw": (DRAW, None),
    "6. Appraise": (FINDINGS, None),
}
# The workbench assumes no error rate that the user did not give.
_UNKNOWN_RATES = {"claim_rate": None, "line_rate": None}


def _on_the_recommended_plan(state: State, _: object) -> State:
    best = state.settings.changed(**_UNKNOWN_RATES).recommended(state.claims)
    return replace(replanned(state, state.settings.changes_to(best)), note=state.note)


class Workbench(Tabs):
    """The whole audit in four steps: the claims and the rule, the plan, the draw and the findings.

    Without a scenario it opens on the recommended plan, with the error rates unknown, unless the
    shared scenario's settings have been chosen already. In the dashboard it follows the Back
    button, and the browser keeps its settings and its record of draws.

    Examples
    --------
    >>> from auditwidgets import panels
    >>> scenario = panels.Scenario("neter")
    >>> scenario.recommend(rule="cms", claim_rate=None, line_rate=None)
    >>> workbench = Workbench(scenario)
    >>> workbench.go_to("3. Draw").draw()
    >>> scenario.sample.plan.design
    'dollar_unit'
    """

    usual_answer = False
    bar_class = "aw-steps"
    pages: ClassVar[Pages] = dict(
        zip(STEPS, (ClaimsStep, PlanStep, DrawStep, Appraise, ShareStep), strict=True)
    )

    def __init__(
        self,
        scenario: "Scenario | Subject" = None,
        *,
        controls: Sequence[str] | None = None,
        answer: bool | None = None,
        **settings: Any,
    ) -> None:
        if (
            scenario is None
            and not settings
            and not (shared := shared_scenario()).has_chosen_settings
        ):
            shared.apply(_on_the_recommended_plan, undoable=False)
        super().__init__(scenario, controls=controls, answer=answer, **settings)

    def build(self) -> Sequence[ipw.Widget]:
        self.visit = make(Visit, "aw-page-support", places=list(_PLACES))
        self.visit.on_msg(lambda _, message, __: self._receive(message))
        self.memory = Memory(self.scenario, self.visit, self._return_to)
        self._waiting_words = text()
        self._put_aside = button("Start afresh", self.start_afresh)
        self._waiting = box("aw-row aw-waiting", self._waiting_words, self._put_aside)
        self._undo = button("Undo", self.scenario.undo)
        self._undo.add_class("aw-undo")
        self._undo.tooltip = "Take back the last change. A draw stays on record."
        bar, pages = super().build()
        return [self.visit, self._waiting, box("aw-bar", bar, self._undo), pages]

    def go_to(self, name: str) -> Panel:
        step, view = _FORMER_STEPS.get(name, (name, None))
        page = super().go_to(step)
        return page if view is None else cast(Tabs, page).go_to(view)

    def make_page(self, name: str) -> Panel:
        page: Any = self.pages[name](self.scenario)
        if name == SHARE:
            page.show_memory(self.memory)
        elif name != FINDINGS:
            page.on_continue = lambda: self.go_to(STEPS[STEPS.index(name) + 1])
        return cast(Panel, page)

    def turned_to(self, name: str) -> None:
        if self.memory.status != "absent":
            self.visit.place = next(place for place, step in _PLACES.items() if step == name)

    def refresh(self, plan: Plan) -> None:
        state = self.scenario.state
        self.visit.guarded, self._undo.disabled = state.holds_work, not self.scenario.can_undo
        words, way_out = _what_waits(state)
        self._waiting_words.write(words)
        self._put_aside.description = way_out
        show_if(self._waiting, words)
        if state.step and (state.step, self.bar.value) != ("draw", FINDINGS):
            self.go_to(_PLACES[state.step])

    def start_afresh(self) -> None:
        """Stop waiting for an earlier audit's claims or filters. Its draws stay on record."""
        scenario = self.scenario
        if scenario.state.workbook is not None or not scenario.state.is_example:
            scenario.apply(lambda state, _: without_waiting(state))
        else:
            fresh = Settings(example=scenario.settings.example or Settings.example)
            scenario.restore(fresh.changed(**_UNKNOWN_RATES).recommended())

    def _receive(self, message: dict[str, Any]) -> None:
        with self.notice.catching():
            if message.get("go") in _PLACES:
                self.go_to(_PLACES[message["go"]])
            self.memory.receive(message)

    def _return_to(self, place: str) -> None:
        """Once the browser has said what it kept, go to the step that the address names."""
        state = self.scenario.state
        if state.saved or state.pending:
            place = ""  # the claims must be given first
        self.go_to(_PLACES.get(place, self.bar.value))
        self.turned_to(self.bar.value)


def _what_waits(state: State) -> tuple[str, str]:
    """What the audit still lacks, and the words for going on without it."""
    workbook, saved, filtered = state.workbook, state.saved, state.awaited_filters
    if filtered:
        heading, words, way_out = "The frame is not yet the saved one.", "", "Go on without"
    elif workbook is not None:
        heading, way_out = "To reopen this audit, give its claims too.", "Put it aside"
        words = f"{workbook.file.name} was drawn from {workbook.origin.name}."
        filtered = tuple(workbook.origin.withheld) if state.is_example else ()
    elif saved and saved.checksum and state.is_example:
        draws = len(state.draws.from_file(saved.checksum))
        heading, way_out = "Give your claims file again to carry on.", "Start afresh"
        kept = f"settings and {counted(draws, 'draw')}" if draws else "settings"
        words = f"This browser kept your {kept}, but never claims, findings or case details."
        filtered = saved.settings.filtered
    else:
        return "", ""
    reminder = filters_to_enter(filtered) if filtered else ""
    return tag("p", tag("b", heading), " ", words, " ", reminder), way_out
