"""The columns and options that a claims file was read with, each changeable from a list."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import ipywidgets as ipw

from auditwidgets.panels.parts.fields import Choice, Fold, Label
from auditwidgets.panels.parts.widgets import box, show_if

CHOICE_NAMES: dict[str, dict[Any, str]] = {
    "amount_is": {
        "line": "Each row is a line: add them up",
        "claim": "The claim's amount repeats: count it once",
        "mixed": "Both: add up only amounts that differ",
    },
    "keep_zero": {False: "Set them aside", True: "Keep them in the frame"},
    "blank_amounts": {"skip": "Set those rows aside", "zero": "Count them as zero paid"},
    "decimal": {".": "A point, as in 1,234.50", ",": "A comma, as in 1.234,50"},
    "claim_id": {"": "None: each row is a claim"},
    "probable_error": {"": "None: the whole line, or a downgrade"},
    "procedure_code": {"": "None"},
    "encoding": {
        "utf-8": "UTF-8",
        "utf-16": "UTF-16",
        "cp1252": "Windows, Western European",
        "cp1250": "Windows, Central European",
        "cp1251": "Windows, Cyrillic",
    },
}
_MAIN = {
    "sheet": Label("Sheet", "The workbook's sheet that holds the claims."),
    "amount": Label("Amount paid", "The column of payments, not of charges billed or allowed."),
    "claim_id": Label(
        "Sampling unit",
        "Rows with the same id are sampled together. Choose a patient's id to sample patients.",
        "Sampling unit",
    ),
    "keep_zero": Label(
        "Zero-paid claims",
        "Some rules want paid claims only; some appeals were won over leaving the others out.",
        "Zero-paid claim",
    ),
}
_MORE = {
    "amount_is": Label(
        "Where a claim has several rows", "Some extracts repeat the claim's total on every line."
    ),
    "probable_error": Label(
        "Probable error", "The column of what a line would lose if wrong.", "Probable error"
    ),
    "procedure_code": Label("Procedure code", "The column that a downgrade table is matched to."),
    "decimal": Label("Decimal mark", "What separates dollars from cents in this file."),
    "encoding": Label("Text encoding", "Change this only if letters in the preview look wrong."),
}
_COLUMNS = ("amount", "claim_id", "probable_error", "procedure_code")


class ReadingForm:
    def __init__(self, on_change: Callable[[dict[str, Any]], None], *extras: ipw.Widget) -> None:
        def report(option: str, read: Callable[[], Any]) -> None:
            on_change({option: read()})

        self.fields = {
            option: Choice(label, {None: ""}, partial(report, option))
            for option, label in (_MAIN | _MORE).items()
        }
        self.more = Fold(
            "Probable errors and other options",
            lambda: [*(self.fields[option].widget for option in _MORE), *extras],
        )
        main = (self.fields[option].widget for option in _MAIN)
        self.widget = box("aw-stack", *main, self.more.widget)

    def show(
        self, options: Mapping[str, Any], columns: Sequence[str], sheets: Sequence[str]
    ) -> None:
        for option, field in self.fields.items():
            listed = columns if option in _COLUMNS else sheets if option == "sheet" else []
            choices = CHOICE_NAMES.get(option, {}) | {name: name for name in listed}
            chosen = options.get(option, False if option == "keep_zero" else None)
            field.show(
                chosen, choices if chosen in choices else {chosen: chosen or "Find it"} | choices
            )
        show_if(self.fields["sheet"].widget, len(sheets) > 1)
