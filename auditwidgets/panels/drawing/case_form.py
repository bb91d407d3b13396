"""The case details, entered once for the workbook and the workpaper."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import ipywidgets as ipw

from auditwidgets.audit import CASE_HELP, CASE_LABELS, Case
from auditwidgets.core.rules import Rule
from auditwidgets.panels.parts.fields import Entry, Fold, Label
from auditwidgets.panels.parts.notice import Notice
from auditwidgets.panels.parts.widgets import box, callout, tag, text
from auditwidgets.panels.scenario import Scenario
from auditwidgets.state.reviewing import case_of, with_case

_ONE_LINE = ("provider", "case_number", "period", "auditor")
_PRIVACY = (
    "These go into the workbook and the workpaper, and nowhere else. "
    "Those entered before the workbook was downloaded come back when it is dropped in."
)


class CaseForm:
    """A fold, with a line above it that says what the rule still lacks.

    With `of_review`, it shows the case of the findings, which may not be that of the claims.
    """

    def __init__(self, scenario: Scenario, notice: Notice, *, of_review: bool = False) -> None:
        self._scenario, self._notice, self._of_review = scenario, notice, of_review
        self._rule: Rule | None = None
        self._needs_reason = False
        self._entries: dict[str, Entry] = {}
        self._lacking = text("aw-lacking")
        self.fold = Fold("Case details", self._build)
        self.widget = box("aw-pair aw-case", self._lacking, self.fold.widget)

    def show(self, rule: Rule | None, *, needs_reason: bool) -> None:
        """`needs_reason` is whether there was a redraw or a departure to explain."""
        self._rule, self._needs_reason = rule, needs_reason
        self._follow()

    def _build(self) -> list[ipw.Widget]:
        self._entries = {
            name: Entry(
                self._label(name),
                str.strip,
                partial(self._enter, name),
                CASE_HELP[name],
                long=name not in _ONE_LINE,
            )
            for name in CASE_LABELS
        }
        self._follow()
        fields = box("aw-columns", *(entry.widget for entry in self._entries.values()))
        return [text("aw-small", tag("p", _PRIVACY)), fields]

    def _enter(self, name: str, read: Callable[[], str]) -> None:
        self._notice.clear()
        with self._notice.catching():
            case = replace(self._case, **{name: read()})
            self._scenario.apply(lambda state, _: with_case(state, case, of_review=self._of_review))

    @property
    def _case(self) -> Case:
        return case_of(self._scenario.state, of_review=self._of_review)

    def _label(self, name: str) -> Label:
        required = self._rule is not None and name in self._rule.requires
        label = CASE_LABELS[name]
        return Label(f"{label} (required by the rule)" if required else label, CASE_HELP[name])

    def _follow(self) -> None:
        case = self._case
        named = ", ".join(filter(None, (case.provider, case.case_number)))
        self.fold.toggle.description = f"Case details: {named}" if named else "Case details"
        wants = []
        if self._rule and (lacking := case.lacking(self._rule)):
            names = "; ".join(
                CASE_LABELS[name][0].lower() + CASE_LABELS[name][1:] for name in lacking
            )
            wants.append(f"The rule asks for these case details: {names}.")
        if self._needs_reason and not case.reason:
            wants.append("Give the reason for the redraw or departure in the case details.")
        self._lacking.write(callout("note", "Still to enter.", " ".join(wants)) if wants else "")
        for name, entry in self._entries.items():
            entry.label.write(self._label(name).markup)
            if entry.read() != getattr(case, name):
                entry.show(getattr(case, name))
