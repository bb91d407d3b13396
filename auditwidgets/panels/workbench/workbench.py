"""The whole audit, a step at a time."""

from collections.abc import Sequence
from typing import Any, ClassVar, cast

import ipywidgets as ipw

from auditwidgets.claims.examples import Example
from auditwidgets.core.plans import Plan
from auditwidgets.core.summary import counted
from auditwidgets.panels.panel import Panel
from auditwidgets.panels.parts.browser import Visit
from auditwidgets.panels.parts.widgets import box, button, make, show_if, tag, text
from auditwidgets.panels.scenario import Scenario, shared_scenario
from auditwidgets.panels.tabs import Pages, Tabs
from auditwidgets.panels.workbench.memory import Memory
from auditwidgets.panels.workbench.steps import (
    ClaimsStep,
    DrawStep,
    FindingsStep,
    PlanStep,
    ShareStep,
)
from auditwidgets.state.resuming import filters_to_enter
from auditwidgets.state.settings import Settings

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
        zip(STEPS, (ClaimsStep, PlanStep, DrawStep, FindingsStep, ShareStep), strict=True)
    )

    def __init__(
        self,
        scenario: Scenario | None = None,
        *,
        controls: Sequence[str] | None = None,
        answer: bool | None = None,
    ) -> None:
        if scenario is None and not (shared := shared_scenario()).has_chosen_settings:
            note = shared.state.note
            shared.recommend(**_UNKNOWN_RATES)
            shared.announce(note)
        super().__init__(scenario, controls=controls, answer=answer)
        if self.scenario.unread is not None:
            self._claims_step.load(self.scenario.unread)

    def build(self) -> Sequence[ipw.Widget]:
        self.visit = make(Visit, "aw-page-support", places=list(_PLACES))
        self.visit.on_msg(lambda _, message, __: self._receive(message))
        self.memory = Memory(self.scenario, self.visit, self._return_to)
        self._waiting_words = text()
        self._put_aside = button("Start afresh", self.start_afresh)
        self._waiting = box("aw-row aw-waiting", self._waiting_words, self._put_aside)
        self.scenario.observe(lambda _: self._guard(), "case")
        return [self.visit, self._waiting, *super().build()]

    def go_to(self, name: str) -> Panel:
        step, view = _FORMER_STEPS.get(name, (name, None))
        page = super().go_to(step)
        return page if view is None else cast(Tabs, page).go_to(view)

    def make_page(self, name: str) -> Panel:
        page: Any = self.pages[name](self.scenario)
        if name == SHARE:
            page.show_memory(self.memory)
        elif name == FINDINGS:
            page.on_findings = self._guard
            page.on_claims = lambda files: cast(ClaimsStep, self.go_to(CLAIMS)).load(files)
        else:
            page.on_continue = lambda: self.go_to(STEPS[STEPS.index(name) + 1])
        return cast(Panel, page)

    def turned_to(self, name: str) -> None:
        if self.memory.status != "absent":
            self.visit.place = next(place for place, step in _PLACES.items() if step == name)

    def refresh(self, plan: Plan) -> None:
        self._guard()
        words = self._what_waits()
        self._waiting_words.write(words)
        self._put_aside.description = "Put it aside" if self.scenario.workbook else "Start afresh"
        show_if(self._waiting, words)
        if reopened := self.scenario.state.reopened:
            workbook, audit = reopened
            if audit.findings is not None or audit.problem:
                cast(FindingsStep, self.go_to(FINDINGS)).appraise(workbook)
            elif self.bar.value != FINDINGS:
                self.go_to(DRAW)

    def start_afresh(self) -> None:
        """Stop waiting for an earlier audit's claims. Its draws stay on record."""
        scenario = self.scenario
        if scenario.workbook is not None:
            scenario.workbook = None
            scenario.announce("")
        else:
            fresh = Settings(example=scenario.settings.example or Settings.example)
            scenario.restore(fresh.changed(**_UNKNOWN_RATES).recommended())

    @property
    def _claims_step(self) -> ClaimsStep:
        return cast(ClaimsStep, self._made[CLAIMS])

    def _what_waits(self) -> str:
        workbook, saved = self.scenario.workbook, self.scenario.saved
        if workbook is not None:
            heading = "To reopen this audit, give its claims too."
            words = f"{workbook.file.name} was drawn from {workbook.origin.name}."
            filtered = tuple(workbook.origin.withheld)
        elif saved and saved.checksum and isinstance(self.scenario.claims, Example):
            draws = self.scenario.draws.count_from_file(saved.checksum)
            heading = "Give your claims file again to carry on."
            kept = f"settings and {counted(draws, 'draw')}" if draws else "settings"
            words = f"This browser kept your {kept}, but never claims, findings or case details."
            filtered = saved.settings.filtered
        else:
            return ""
        return tag(
            "p", tag("b", heading), " ", words, " ", filters_to_enter(filtered) if filtered else ""
        )

    def _guard(self) -> None:
        findings = cast(FindingsStep | None, self._made.get(FINDINGS))
        self.visit.guarded = (
            not isinstance(self.scenario.claims, Example)
            or self.scenario.set_aside is not None
            or bool(self.scenario.case)
            or bool(findings and findings.has_own_findings)
        )

    def _receive(self, message: dict[str, Any]) -> None:
        with self.notice.catching():
            if message.get("go") in _PLACES:
                self.go_to(_PLACES[message["go"]])
            self.memory.receive(message)

    def _return_to(self, place: str) -> None:
        """Once the browser has said what it kept, go to the step that the address names."""
        scenario = self.scenario
        launched = scenario.file.source if scenario.file else scenario.unread
        if launched and (scenario.saved or scenario.draws.latest_from_file(scenario.checksum)):
            self._claims_step.load(launched)
        elif scenario.saved:
            place = ""  # the claims must be given first
        self.go_to(_PLACES.get(place, self.bar.value))
        self.turned_to(self.bar.value)
