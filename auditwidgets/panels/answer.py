"""The answer as a sentence, then what was assumed, then any caution."""

from auditwidgets.claims.examples import Example
from auditwidgets.core.messages import Margin, Part, Size, parts_of
from auditwidgets.panels.parts.job import Job
from auditwidgets.panels.parts.progress import progress_bar
from auditwidgets.panels.parts.widgets import box, callout, cautions, tag, text
from auditwidgets.record.wording import on_page
from auditwidgets.state.state import State

EXAMPLE_BADGE = tag("span", "Example data: simulated claims", css="aw-badge")


def _shown(part: Part) -> object:
    if isinstance(part, Size):
        return tag("strong", part)
    # A line must not break between ± and its amount.
    return tag("span", part, css="aw-unbroken") if isinstance(part, Margin) else part


class AnswerView:
    def __init__(self, planning: Job, with_cautions: bool) -> None:
        self.words = text("aw-answer")
        self.widget = box("aw-top", self.words, progress_bar(planning, "Planning"))
        self._with_cautions = with_cautions

    def show(self, state: State) -> None:
        plan = state.plan
        if plan is None:
            self.words.write(tag("p", "Working out the plan…", css="aw-sentence"))
            return
        example = isinstance(plan.claims, Example)
        self.words.write(
            tag("p", *map(_shown, parts_of(plan.sentence)), css="aw-sentence"),
            tag("p", plan.assumptions, " ", EXAMPLE_BADGE if example else "", css="aw-assumed"),
            callout("note", "Note.", state.note) if state.note else "",
            cautions([on_page(each) for each in plan.cautions]) if self._with_cautions else "",
        )
