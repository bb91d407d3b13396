"""Findings that were revised on appeal, and the new demand beside the old."""

from collections.abc import Callable
from typing import Any

import ipywidgets as ipw

from auditwidgets.audit import Audit
from auditwidgets.core.checks import AuditError
from auditwidgets.core.summary import counted, money
from auditwidgets.panels.parts.browser import drop_zone
from auditwidgets.panels.parts.fields import Choice, Entry, Fold, Label, parse_number
from auditwidgets.panels.parts.widgets import box, button, facts, show_if, table, tag, text
from auditwidgets.state.review import Review
from auditwidgets.tables import Upload

_CLAIM = Label("Finding to revise", "Each is listed with the overpayment that was found at first.")
_NOW = Label("Overpayment after the appeal", "0 if the finding was reversed in full.")
_ADVICE = "Revise the findings one at a time, or drop in a revised copy of the workbook."


class AppealForm:
    """`on_change` is given a way to work out the review's new fields from the review."""

    def __init__(
        self,
        on_change: Callable[[Callable[[Review], dict[str, Any]]], None],
        on_files: Callable[[Upload], None],
    ) -> None:
        self._on_change = on_change
        self.claim = Choice(_CLAIM, {None: "Choose…"}, lambda _: None)
        self.amount = Entry(_NOW, parse_number, lambda _: None)
        self.amount.input.continuous_update = True
        self.amount.show("0")
        self._undo = button(
            "Undo the revisions", lambda: on_change(lambda _: {"revised": None, "typed": {}})
        )
        self.drop = drop_zone(
            "Drop the revised findings here, or choose them",
            on_files,
            "aw-upload-revised",
        )
        self.fold = Fold("After an appeal", self._build)
        self.widget = self.fold.widget

    def show(self, audit: Audit) -> None:
        first = audit.earlier or audit
        reviewed = (
            row
            for row, found in zip(first.rows, first.findings.rows, strict=True)
            if found.is_reviewed
        )
        rows = sorted(reviewed, key=lambda row: -(row.error or 0))
        options = {
            row.claim_id: f"{row.claim_id}: {money(row.error or 0, cents=True)} overpaid"
            for row in rows
            if row.claim_id is not None
        }
        self.claim.show(None, {None: "Choose…"} | options)
        show_if(self._undo, audit.earlier)

    def _build(self) -> list[ipw.Widget]:
        apply = button("Revise this finding", lambda: self._on_change(self._with_typed))
        return [
            text("aw-small", tag("p", _ADVICE)),
            self.claim.widget,
            self.amount.widget,
            box("aw-row", apply, self._undo),
            self.drop,
        ]

    def _with_typed(self, review: Review) -> dict[str, Any]:
        if self.claim.read() is None:
            raise AuditError("Choose the finding to revise.")
        return {"typed": review.typed | {self.claim.read(): self.amount.read()}}


def comparison(audit: Audit) -> str:
    """Both demands, and the findings that changed. Empty if there was no appeal."""
    if audit.earlier is None:
        return ""
    before, after = audit.earlier.demand, audit.demand
    rows = [
        [
            change.claim_id,
            *(
                "unknown" if dollars is None else money(dollars, cents=True)
                for dollars in (change.paid, change.before, change.after)
            ),
        ]
        for change in audit.changes
    ]
    header = [audit.unit[0].capitalize(), "Paid", "Overpaid, at first", "Overpaid, revised"]
    return tag(
        "div",
        facts(
            ("Demand before the appeal", money(before, cents=True)),
            ("Demand after it", money(after, cents=True)),
            (
                "Lower by" if after <= before else "Higher by",
                money(abs(after - before), cents=True),
            ),
        ),
        table(f"{counted(len(rows), 'finding')} changed", header, rows),
        css="aw-appeal",
    )
