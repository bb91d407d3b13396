"""The columns and options that a claims file was read with, each changeable from a list."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import ipywidgets as ipw

from auditwidgets.claims.asking.options import ALL_SHEETS, CHOICES
from auditwidgets.claims.asking.questions import label
from auditwidgets.panels.parts.fields import Choice, Fold, Label
from auditwidgets.panels.parts.widgets import box, show_if

CHOICE_NAMES: dict[str, dict[Any, str]] = {
    **CHOICES,
    "keep_zero": {False: "Set them aside", True: "Keep them in the frame"},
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
_SECOND = Label(
    "Split each unit by",
    "Makes a sampling unit of two columns, such as each patient's month.",
    "Sampling unit",
)
_MORE = {
    "adjustments": Label(
        "Reversals and replacements",
        "Settling sets aside what was denied, voided, replaced or given twice.",
    ),
    "amount_unit": Label("Dollars or cents", "Some extracts leave out the decimal point."),
    "mixed_categories": Label(
        "A unit in two categories", "For strata by category, where a unit's rows disagree."
    ),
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

        def split(read: Callable[[], str]) -> None:
            on_change({"claim_id": [self._unit, read()] if read() else self._unit})

        self.fields = {
            option: Choice(words, {None: ""}, partial(report, option))
            for option, words in (_MAIN | _MORE).items()
        }
        self._second, self._unit = Choice(_SECOND, {"": ""}, split), ""
        self.more = Fold(
            "Probable errors and other options",
            lambda: [self._second.widget, *(self.fields[name].widget for name in _MORE), *extras],
        )
        main = (self.fields[option].widget for option in _MAIN)
        self.widget = box("aw-stack", *main, self.more.widget)

    def show(
        self,
        options: Mapping[str, Any],
        columns: Sequence[str],
        sheets: Sequence[str],
        dates: Sequence[str],
    ) -> None:
        for option, field in self.fields.items():
            listed = columns if option in _COLUMNS else []
            if option == "sheet":
                listed = [*sheets, ALL_SHEETS]
            choices = CHOICE_NAMES.get(option, {}) | {name: label(option, name) for name in listed}
            chosen = options.get(option, False if option == "keep_zero" else None)
            name = label(option, chosen) if chosen else "Find it"
            chosen = tuple(chosen) if isinstance(chosen, list) else chosen
            field.show(chosen, choices if chosen in choices else {chosen: name} | choices)
        show_if(self.fields["sheet"].widget, len(sheets) > 1)
        unit = options.get("claim_id") or ""
        self._unit, second = (unit, "") if isinstance(unit, str) else (unit[0], unit[-1])
        periods = [f"{period} of {name}" for name in dates for period in ("month", "year")]
        others = {name: name for name in [*periods, *columns, second] if name != self._unit}
        self._second.show(second, {"": "Nothing"} | others | {"": "Nothing"})
        show_if(self._second.widget, self._unit)
