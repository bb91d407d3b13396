"""Every column's role, with a few of its values, and the payer's control figures."""

from collections.abc import Callable
from functools import partial
from typing import Any

from auditwidgets.claims import Reading, with_role
from auditwidgets.claims.vocabulary.roles import ROLES, role_label
from auditwidgets.panels.claims.frame_table import brief
from auditwidgets.panels.parts.fields import Choice, Entry, Label, parse_number
from auditwidgets.panels.parts.widgets import box, callout, show_if, table, text

_COLUMN = Label("Change a column's role", "A name is only a first guess. Check each column above.")
_ROLE = Label("Its role", "The file is read again as soon as you choose.")
_CONTROLS = {
    "control_total": Label("Control total", "The dollars that the payer says this frame was paid."),
    "control_count": Label("Control count", "The number of claims that the payer says it holds."),
}
OnChange = Callable[[Callable[[], dict[str, Any]]], None]


class RoleTable:
    def __init__(self, on_change: OnChange) -> None:
        self._on_change, self._table = on_change, text("aw-preview aw-roles")
        self._column = Choice(_COLUMN, {None: ""}, lambda _: self._show_role())
        self._role = Choice(_ROLE, ROLES, self._choose)
        fields = box("aw-row aw-range", self._column.widget, self._role.widget)
        self.widget = box("aw-pair", self._table, fields)

    def show(self, reading: Reading) -> None:
        self._reading = reading
        rows = [
            [name, role_label(role), "; ".join(map(brief, reading.samples[name]))]
            for name, role in reading.roles.items()
        ]
        self._table.write(table("What each column holds", ["Column", "Role", "Some values"], rows))
        self._column.show(None, {None: "Choose a column…"} | {name: name for name in reading.roles})
        self._show_role()

    def _show_role(self) -> None:
        if (column := self._column.read()) is not None:
            role = self._reading.roles[column]
            self._role.show(role, ROLES | {role: role_label(role)})
        show_if(self._role.widget, column is not None)

    def _choose(self, read: Callable[[], str]) -> None:
        self._on_change(lambda: with_role(self._reading.given, self._column.read(), read()))


class ControlFigures:
    def __init__(self, on_change: OnChange) -> None:
        def report(option: str, read: Callable[[], float | None]) -> None:
            on_change(lambda: {option: read()})

        self._entries = {
            option: Entry(label, _optional_number, partial(report, option), "Optional")
            for option, label in _CONTROLS.items()
        }
        self._outcome = text()
        fields = box("aw-row aw-range", *(entry.widget for entry in self._entries.values()))
        self.widget = box("aw-pair", fields, self._outcome)

    def show(self, reading: Reading) -> None:
        total, count = (reading.options.get(option) for option in _CONTROLS)
        self._entries["control_total"].show(f"${total:,.2f}" if total else "")
        self._entries["control_count"].show(f"{count:,}" if count else "")
        self._outcome.write(
            callout("good", "Tied out.", reading.tie_out) if reading.is_tied_out else ""
        )


def _optional_number(typed: str) -> float | None:
    number = parse_number(typed) if typed.strip() else None
    return int(number) if number is not None and number.is_integer() else number
