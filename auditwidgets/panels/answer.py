"""The answer as a sentence, then what was assumed, then any caution."""

import re

from markupsafe import Markup

from auditwidgets.core.plans import Plan
from auditwidgets.core.rules import RULES
from auditwidgets.panels.parts.job import Job
from auditwidgets.panels.parts.progress import progress_bar
from auditwidgets.panels.parts.widgets import box, callout, tag, text
from auditwidgets.panels.state import State


class AnswerView:
    def __init__(self, planning: Job) -> None:
        self.words = text("aw-answer")
        self.widget = box("aw-top", self.words, progress_bar(planning, "Planning"))

    def show(self, state: State) -> None:
        plan = state.plan
        if plan is None:
            self.words.write(tag("p", "Working out the plan…", css="aw-sentence"))
            return
        before, size, after = plan.sentence.partition(f"{plan.size:,}")
        lead, margin, rest = re.split(r"(±\S+)", after)
        sentence = [before, tag("strong", size), lead, tag("span", margin, css="aw-unbroken"), rest]
        cautions = [*_departures(plan, state.settings.rule), *plan.cautions]
        self.words.write(
            tag("p", *sentence, css="aw-sentence"),
            tag("p", plan.assumptions, css="aw-assumed"),
            callout("note", "Note.", state.note) if state.note else "",
            Markup().join(callout("caution", "Caution.", caution) for caution in cautions),
        )


def _departures(plan: Plan, rule: str | None) -> list[str]:
    if rule is None:
        return []
    asked = RULES[rule].plan_options
    kept = {name: getattr(plan, name) == value for name, value in asked.items()}
    kept["min_size"] = plan.size >= min(asked.get("min_size", 0), plan.claims.size)
    broken = [name.replace("min_size", "minimum size") for name in kept if not kept[name]]
    if not broken:
        return []
    return [
        f"This plan departs from the {RULES[rule].name} preset in its {' and '.join(broken)}. "
        "Change that back, or choose no rule."
    ]
