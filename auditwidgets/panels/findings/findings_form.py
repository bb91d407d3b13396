"""The choices that an appraisal can need."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from auditwidgets.core.bounds import BOUNDS
from auditwidgets.core.designs import Design
from auditwidgets.core.rules import MISSING_NAMES, RULES, UNDERPAYMENT_NAMES
from auditwidgets.panels.parts.browser import drop_zone
from auditwidgets.panels.parts.fields import Choice, Entry, Fold, Label, parse_number
from auditwidgets.panels.parts.widgets import box, show_if
from auditwidgets.record.records import APPRAISAL_CHOICES

CHOICE_NAMES: dict[str, dict[Any, str]] = {
    "rule": {key: rule.name for key, rule in RULES.items()},
    "missing": {key: name.capitalize() for key, name in MISSING_NAMES.items()},
    "underpayments": {key: name.capitalize() for key, name in UNDERPAYMENT_NAMES.items()},
    "estimator": {"ratio": "Ratio", "expansion": "Expansion"},
    "bound": {key: bound.name.capitalize() for key, bound in BOUNDS.items()},
    "confidence": {0.8: "80%", 0.9: "90%", 0.95: "95%", 0.99: "99%"},
    "frame": {
        "sample": "The sample that was drawn here",
        "claims": "A simple random sample of the claims here",
        "other": "Another frame, whose size I will give",
    },
    "blank_rows": {
        "not reviewed": "They are not reviewed yet",
        "not sampled": "They were not sampled",
        "in the sample": "They are in the sample",
    },
    "swapped": {"yes": "Yes, swap them back", "no": "No, they are right"},
}
COLUMN_OPTIONS = ("claim_id", "paid", "audited", "error", "underpaid", "stratum")
_CHANGING = "Changing this after seeing the findings invites a challenge, and costs any guarantee."
# Each list's label, and the words for leaving it unset.
_LISTS = {
    "rule": (
        Label(
            "Rule to follow",
            "Sets how the findings count, and the figure to report.",
            "Rule preset",
        ),
        "As planned",
    ),
    "missing": (
        Label("Missing records", "How a claim with no record counts.", "Missing record"),
        "As the rule says, or ask me",
    ),
    "underpayments": (
        Label("Underpayments", "How a claim that was paid too little counts.", "Underpayment"),
        "As the rule says, or ask me",
    ),
    "frame": (
        Label("These findings are from", "The claims that they are extrapolated to.", "Frame"),
        "Choose…",
    ),
    "estimator": (Label("Estimator", _CHANGING, "Estimator"), "As planned"),
    "bound": (Label("Lower bound", _CHANGING, "Lower bound"), "As planned"),
    "confidence": (Label("Confidence", _CHANGING, "Confidence"), "As planned"),
    "claim_id": (Label("Column of ids", "What names each claim."), "Find it"),
    "paid": (Label("Column of amounts paid", "The book or examined value."), "Find it"),
    "audited": (Label("Column of audited amounts", "What should have been paid."), "Find it"),
    "error": (Label("Column of overpayments", "Needed only without audited amounts."), "Find it"),
    "underpaid": (Label("Column of underpayments", "If they are listed apart."), "Find it"),
    "stratum": (
        Label("Column of strata", "The stratum that each claim was drawn from."),
        "Find it",
    ),
}
_NUMBERS = {
    "frame_size": Label("Claims in the frame", "How many claims the sample was drawn from."),
    "frame_total": Label("Total paid in the frame", "The ratio estimator and model bound need it."),
}


class FindingsForm:
    """`on_change` is given a way to read the options that the user has just changed."""

    def __init__(self, on_change: Callable[[Callable[[], dict[str, Any]]], None]) -> None:
        def report(option: str, read: Callable[[], Any]) -> None:
            on_change(lambda: {option: read()})

        self.lists = {
            option: Choice(label, {None: unset}, partial(report, option))
            for option, (label, unset) in _LISTS.items()
        }
        self.numbers = {
            option: Entry(
                label, lambda typed: parse_number(typed) if typed else None, partial(report, option)
            )
            for option, label in _NUMBERS.items()
        }
        sizes = drop_zone(
            "With strata, drop their sizes here: stratum, claims, sample",
            lambda file: report("sizes", lambda: file),
            "aw-upload-sizes",
        )
        widgets = {option: field.widget for option, field in self.lists.items()}
        self._other_frame = box(
            "aw-stack", *(field.widget for field in self.numbers.values()), sizes
        )
        self._columns = box("aw-stack", *(widgets[option] for option in COLUMN_OPTIONS))
        self.expert = Fold(
            "Expert options",
            lambda: [*(widgets[option] for option in APPRAISAL_CHOICES[3:]), self._columns],
        )
        self.widget = box(
            "aw-stack",
            widgets["frame"],
            self._other_frame,
            *(widgets[option] for option in APPRAISAL_CHOICES[:3]),
            self.expert.widget,
        )
        self.show({}, None)

    def show(
        self,
        options: Mapping[str, Any],
        columns: Sequence[str] | None,
        design: Design | None = None,
    ) -> None:
        """`columns` is None for a workbook, which records its own frame and layout."""
        named = {name: name for name in columns or ()} | {"": "None"}
        for option, field in self.lists.items():
            choices = {None: _LISTS[option][1]} | CHOICE_NAMES.get(option, named)
            if option == "bound" and design is not None:
                choices = {key: choices[key] for key in (None, *design.bounds)}
            chosen = options.get(option)
            field.show(chosen, choices if chosen in choices else choices | {chosen: str(chosen)})
        for option, entry in self.numbers.items():
            number = options.get(option)
            entry.show("" if number is None else f"{number:,.2f}".removesuffix(".00"))
        show_if(self.lists["estimator"].widget, design is None or design.equal_chances)
        for widget in (self.lists["frame"].widget, self._columns):
            show_if(widget, columns is not None)
        show_if(self._other_frame, columns is not None and options.get("frame") == "other")
