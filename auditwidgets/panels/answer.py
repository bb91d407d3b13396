"""The answer as a sentence, then what was assumed, then any caution."""

import re

from auditwidgets.claims.examples import Example
from auditwidgets.panels.parts.job import Job
from auditwidgets.panels.parts.progress import progress_bar
from auditwidgets.panels.parts.widgets import box, callout, cautions, tag, text
from auditwidgets.record.wording import in_units
from auditwidgets.state.state import State

EXAMPLE_BADGE = tag("span", "Example data: simulated claims", css="aw-badge")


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
        before, size, after = plan.sentence.partition(f"{plan.size:,}")
        # A line must not break between ± and its amount.
        rest = [
            tag("span", part, css="aw-unbroken") if part.startswith("±") else part
            for part in re.split(r"(±\S+)", after)
        ]
        example, unit = isinstance(plan.claims, Example), plan.claims.unit
        self.words.write(
            tag("p", before, tag("strong", size), *rest, css="aw-sentence"),
            tag(
                "p",
                in_units(plan.assumptions, unit),
                " ",
                EXAMPLE_BADGE if example else "",
                css="aw-assumed",
            ),
            callout("note", "Note.", state.note) if state.note else "",
            cautions([in_units(each, unit) for each in plan.cautions])
            if self._with_cautions
            else "",
        )
