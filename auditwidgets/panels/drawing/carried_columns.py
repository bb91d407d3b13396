"""The choice of which columns of the claims file go into the reviewers' workbook."""

import ipywidgets as ipw

from auditwidgets.claims import Claims
from auditwidgets.panels.controls.control import Change
from auditwidgets.panels.parts.fields import Choice, Label
from auditwidgets.panels.parts.widgets import box, button, show_if
from auditwidgets.panels.scenario import Scenario
from auditwidgets.state.saving import carried_columns

_LABEL = Label(
    "Columns in the workbook",
    "What the reviewers need to pull each record. Press a column to leave it out. "
    "They go on the workbook's own sheets, and never into the workpaper.",
    "Workbook",
)


class CarriedColumns:
    """A button for each carried column, which removes it, and a list that adds another."""

    def __init__(self, scenario: Scenario, change: Change) -> None:
        self._scenario, self._change = scenario, change
        self._add = Choice(_LABEL, {None: ""}, lambda read: self._set(*self.names, read()))
        self._buttons: list[ipw.Button] = []
        self._chips = box("aw-row aw-chips")
        self.widget = box("aw-pair", self._add.widget, self._chips)

    @property
    def names(self) -> tuple[str, ...]:
        claims = self._scenario.claims
        usual = claims.record_columns if isinstance(claims, Claims) else ()
        chosen = carried_columns(self._scenario.state)
        return usual if chosen is None else chosen

    def show(self) -> None:
        names, columns = self.names, self._scenario.claims.columns
        show_if(self.widget, columns)
        others = {name: name for name in columns if name not in names}
        self._add.show(None, {None: "Add a column…"} | others)
        self._buttons += [self._remover(at) for at in range(len(self._buttons), len(names))]
        for remover, name in zip(self._buttons, names, strict=False):
            remover.description, remover.tooltip = name, f"Leave out {name}"
        self._chips.children = self._buttons[: len(names)]

    def _remover(self, position: int) -> ipw.Button:
        return button("", lambda: self._set(*self.names[:position], *self.names[position + 1 :]))

    def _set(self, *names: str) -> None:
        self._change(lambda: {"columns": names})
