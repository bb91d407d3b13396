"""The case details, entered once for the workbook and the workpaper."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import ipywidgets as ipw

from auditwidgets.audit import CASE_HELP, CASE_LABELS
from auditwidgets.core.rules import Rule
from auditwidgets.panels.parts.fields import Entry, Fold, Label
from auditwidgets.panels.parts.notice import Notice
from auditwidgets.panels.parts.widgets import box, callout, tag, text
from auditwidgets.panels.scenario import Scenario

_ONE_LINE = ("provider", "case_number", "period", "auditor")
_OTHER_CLAIMS = "They were entered for other claims, and will go into this workbook as they are."
_PRIVACY = (
    "These go into the workbook and the workpaper, and nowhere else. "
    "Those entered before the workbook was downloaded come back when it is dropped in."
)


class CaseForm:
    """A fold, with a line above it that says what the rule still lacks.

    With `checks_claims`, it also cautions if the details were entered for other claims.
    """

    def __init__(self, scenario: Scenario, notice: Notice, *, checks_claims: bool = False) -> None:
        self._scenario, self._notice, self._checks_claims = scenario, notice, checks_claims
        self._rule: Rule | None = None
        self._needs_reason = False
        self._entries: dict[str, Entry] = {}
        self._lacking = text("aw-lacking")
        self.fold = Fold("Case details", self._build)
        self.widget = box("aw-pair aw-case", self._lacking, self.fold.widget)
        scenario.observe(lambda _: self._follow(), "case")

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
            self._scenario.case = replace(self._scenario.case, **{name: read()})

    def _label(self, name: str) -> Label:
        required = self._rule is not None and name in self._rule.requires
        return Label(CASE_LABELS[name] + " (required by the rule)" * required, CASE_HELP[name])

    def _follow(self) -> None:
        case = self._scenario.case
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
        stale = self._checks_claims and self._scenario.has_case_of_other_claims
        self._lacking.write(
            callout("caution", "Check the case details.", _OTHER_CLAIMS) if stale else "",
            callout("note", "Still to enter.", " ".join(wants)) if wants else "",
        )
        for name, entry in self._entries.items():
            entry.label.write(self._label(name).markup)
            if entry.read() != getattr(case, name):
                entry.show(getattr(case, name))
