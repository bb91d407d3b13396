"""The workbench's steps. Each is a panel that ends in the way forward."""

from collections.abc import Callable, Sequence
from typing import ClassVar

import ipywidgets as ipw

from auditwidgets.claims.examples import Example
from auditwidgets.core.advice.candidates import to_recommended
from auditwidgets.core.advice.cautions import rule_cautions
from auditwidgets.core.plans import Plan
from auditwidgets.core.summary import counted
from auditwidgets.panels.claims.frame import Frame
from auditwidgets.panels.controls import make_control
from auditwidgets.panels.drawing.draw import Draw
from auditwidgets.panels.panel import Panel
from auditwidgets.panels.parts.widgets import box, button, callout, show_if, tag, text
from auditwidgets.panels.planning.compare import Compare
from auditwidgets.panels.planning.gathered import Checking, Sizing, Stratifying
from auditwidgets.panels.planning.recommendation import Recommendation
from auditwidgets.panels.planning.verdict import BriefVerdict
from auditwidgets.panels.tabs import Pages, Tabs
from auditwidgets.panels.workbench.memory import Memory
from auditwidgets.panels.workbench.share import Share

_KEPT = {
    "keeping": "This browser keeps your settings and the seed of every draw, so that a reload "
    "loses neither. It never keeps claims, file names, findings, case details or filter values.",
    "cleared": "This browser keeps nothing now. The open page has lost nothing, but after a reload "
    "its settings and its record of draws would be gone.",
    "refused": "This browser does not let the page keep anything. After a reload, drop in the "
    "workbook and its claims to carry on.",
}


class _Step(Panel):
    """`on_continue` is set by the workbench."""

    on_continue: Callable[[], object]

    def _continue_button(self, label: str = "Continue", *, primary: bool = True) -> ipw.Button:
        return button(label, lambda: self.on_continue(), primary=primary)

    def _recommend_button(self) -> ipw.Button:
        return button(
            "Use the recommended plan",
            lambda: self.change(lambda: to_recommended(self.scenario.plan)),
        )


class ClaimsStep(Frame, _Step):
    shows_cautions = False

    def build_inputs(self) -> Sequence[ipw.Widget]:
        drop, *rest = super().build_inputs()
        self.controls["rule"] = make_control("rule", self.change)
        return [drop, self.controls["rule"].widget, *rest]

    def build_actions(self) -> Sequence[ipw.Widget]:
        self._hint, self._forward = text("aw-hint-line"), self._continue_button()
        return [self._hint, self._forward]

    def refresh(self, plan: Plan) -> None:
        super().refresh(plan)
        # A sample that was drawn before its file's questions were asked must stay within reach.
        waiting = 0 if self.scenario.sample else self.open_questions
        self._forward.disabled = bool(waiting)
        if waiting:
            self._hint.write(f"Answer {counted(waiting, 'question')} about this file to continue.")
        elif isinstance(self.scenario.claims, Example):
            self._hint.write(
                "This is an example. Continue to try it out, or give your own claims. "
                "To reopen an audit, give its workbook with them."
            )
        else:
            self._hint.write("Check the total paid against your own records, then continue.")


class PlanStep(Tabs, _Step):
    usual_answer = False
    bar_class = "aw-views"
    pages: ClassVar[Pages] = {
        "Recommendation": Recommendation,
        "Sample size": Sizing,
        "Strata": Stratifying,
        "Simulation": Checking,
        "Compare": Compare,
    }

    def make_page(self, name: str) -> Panel:
        return self.pages[name](self.scenario)

    def build_actions(self) -> Sequence[ipw.Widget]:
        self._hint = text("aw-hint-line")
        self._recommend = self._recommend_button()
        return [self._hint, self._recommend, self._continue_button()]

    def refresh(self, plan: Plan) -> None:
        scenario = self.scenario
        recommended = scenario.settings.is_recommended
        show_if(self._recommend, not recommended)
        if scenario.sample:
            self._hint.write("A sample has been drawn. Changing the plan means drawing again.")
        elif scenario.state.drawn:
            self._hint.write("The plan has changed since the draw. The next step can undo that.")
        else:
            self._hint.write(f"This is {'' if recommended else 'not '}the recommended plan.")


class DrawStep(Draw, _Step):
    usual_controls = ()
    shows_cautions = False

    def build(self) -> Sequence[ipw.Widget]:
        self._departures = text()
        self._verdict = box("aw-pair", self.embed(BriefVerdict))
        return [self._verdict, self._departures, *super().build()]

    def build_actions(self) -> Sequence[ipw.Widget]:
        hint, *rest = super().build_actions()
        self._forward = self._continue_button("Go to the findings", primary=False)
        self._recommend = self._recommend_button()
        return [hint, self._recommend, self._forward, *rest]

    def refresh(self, plan: Plan) -> None:
        super().refresh(plan)
        sample, departures = self.scenario.sample, rule_cautions(plan, plan.rule)
        self._departures.write(*(callout("caution", "Caution.", each) for each in departures))
        show_if(self._verdict, not self._lost)
        show_if(self._forward, sample)
        show_if(self._recommend, not (sample or self.scenario.settings.is_recommended))


class ShareStep(Share):
    shows_cautions = False

    def show_memory(self, memory: Memory) -> None:
        """Say what the browser keeps, with the means to clear it."""
        words = text("aw-kept")
        clear = button("Clear what this browser keeps", memory.clear)
        keep = button("Keep settings and draws again", memory.keep)
        section = box("aw-pair", words, box("aw-row", clear, keep))

        def follow(_: object = None) -> None:
            show_if(section, memory.status != "absent")
            show_if(clear, memory.status == "keeping")
            show_if(keep, memory.status == "cleared")
            heading = tag("p", "Kept in this browser", css="aw-heading")
            words.write(heading, tag("p", _KEPT.get(memory.status, "")))

        memory.observe(follow, "status")
        follow()
        self._body.children += (section,)
