"""Findings that were revised on appeal, and the new demand beside the old."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import ipywidgets as ipw

from auditwidgets.audit import Audit, read_findings, revise
from auditwidgets.core.checks import AuditError
from auditwidgets.core.summary import counted, money
from auditwidgets.panels.parts.browser import drop_zone
from auditwidgets.panels.parts.fields import Choice, Entry, Fold, Label, parse_number
from auditwidgets.panels.parts.widgets import box, button, facts, show_if, table, tag, text
from auditwidgets.tables import Upload

_CLAIM = Label("Finding to revise", "Each is listed with the overpayment that was found at first.")
_NOW = Label("Overpayment after the appeal", "0 if the finding was reversed in full.")
_ADVICE = "Revise the findings one at a time, or drop in a revised copy of the workbook."


@dataclass(frozen=True)
class Revisions:
    """A revised file of findings, and then overpayments that were typed, by claim id."""

    file: Upload | None = None
    typed: dict[str, float] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.file or self.typed)

    def applied_to(self, first: Audit) -> Audit:
        audit, found = first, first.findings
        if self.file is not None:
            frame = {} if found.is_workbook else found.options
            if found.sample is not None and not found.is_workbook:
                frame = frame | {"sample": found.sample}
            audit = revise(audit, read_findings(self.file, claims=found.claims, **frame))
        return revise(audit, self.typed) if self.typed else audit


class AppealForm:
    """`on_change` is given a way to work out the new revisions from the present ones."""

    def __init__(self, on_change: Callable[[Callable[[Revisions], Revisions]], None]) -> None:
        self._on_change = on_change
        self.claim = Choice(_CLAIM, {None: "Choose…"}, lambda _: None)
        self.amount = Entry(_NOW, parse_number, lambda _: None)
        self.amount.input.continuous_update = True
        self.amount.show("0")
        self._undo = button("Undo the revisions", lambda: on_change(lambda _: Revisions()))
        self.drop = drop_zone(
            "Drop the revised findings here, or choose them",
            lambda file: on_change(lambda _: Revisions(file)),
            "aw-upload-revised",
        )
        self.fold = Fold("After an appeal", self._build)
        self.widget = self.fold.widget

    def show(self, audit: Audit) -> None:
        first = audit.earlier or audit
        rows = sorted(first.rows, key=lambda row: -(row.error or 0))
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

    def _with_typed(self, revisions: Revisions) -> Revisions:
        if self.claim.read() is None:
            raise AuditError("Choose the finding to revise.")
        return replace(revisions, typed=revisions.typed | {self.claim.read(): self.amount.read()})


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
