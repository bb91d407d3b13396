"""The fields for what was served. Each stands for one keyword of `check_audit`."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import ipywidgets as ipw

from auditwidgets.checking import MODULES
from auditwidgets.core.checks import AuditError
from auditwidgets.core.drawing.seeds import check_one_seed, seed_text
from auditwidgets.panels.parts.browser import drop_zone
from auditwidgets.panels.parts.fields import Choice, Entry, Fold, Label, parse_number, parse_numbers
from auditwidgets.panels.parts.widgets import box, button, show_if, tag, text
from auditwidgets.tables import Upload

# The form keeps files of sizes and choices of column under names of their own.
SIZES = ("sizes", "secondary_sizes")
COLUMNS = {
    "frame.amount": "Frame's column of payments",
    "frame.claim_id": "Frame's column of ids",
    "findings.claim_id": "Sample's column of ids",
    "findings.paid": "Sample's column of payments",
    "findings.error": "Sample's column of overpayments",
    "findings.stratum": "Sample's column of strata",
}
BY_DOLLARS = "by dollars"
ONE_STAGE_ONLY = (
    "frame",
    "strata",
    "by",
    "seed",
    "generator",
    "estimator",
    "start",
    "interval",
    *COLUMNS,
)
_FILES = {
    "findings": "Drop the sample with its findings",
    "frame": "Drop the frame",
    "sizes": "Drop RAT-STATS's file of sizes",
    "secondary_sizes": "Drop the sizes of the secondary units",
}
Change = Callable[[Callable[[], dict[str, Any]]], None]


def _seeds(typed: str) -> list[float]:
    try:
        return [check_one_seed(word.rstrip(",")) for word in typed.replace(";", " ").split()]
    except AuditError:
        raise AuditError(f"“{typed}” is not a list of seeds. Type it as 48863.78 12345.") from None


def _counts(typed: str) -> list[int]:
    numbers = parse_numbers(typed)
    if any(number < 1 or number != int(number) for number in numbers):
        raise AuditError(f"“{typed}” is not a count. Type whole numbers, such as 1,200 640.")
    return [int(number) for number in numbers]


def _breakpoints(typed: str) -> list[float]:
    if re.fullmatch(r"\$?\d{2,3}(,\d{3})+", typed.strip()):
        raise AuditError(
            f"Is “{typed}” one breakpoint, or several? Type {typed.replace(',', '')} for one, or "
            f"{typed.replace(',', ' ')} for several."
        )
    return parse_numbers(typed)


def _one_count(typed: str) -> int:
    if len(counts := _counts(typed)) != 1:
        raise AuditError(f"“{typed}” is not one count. Type a whole number, such as 4,500.")
    return counts[0]


def _confidence(typed: str) -> float:
    if not 50 <= (level := parse_number(typed)) < 100:
        raise AuditError("The confidence runs from 50% to below 100%. Type one such as 90.")
    return round(level / 100, 10)


def _number(value: float) -> str:
    return f"{value:,.6f}".rstrip("0").rstrip(".")


def _numbers(values: Sequence[float]) -> str:
    return "  ".join(map(_number, values))


_ENTRIES: dict[str, tuple[Label, Callable[[str], Any], Callable[[Any], str], str]] = {
    "demand": (
        Label("Figure demanded", "In dollars. For an error rate, the percentage reported."),
        parse_number, _number, "Such as 181,204",
    ),
    "strata": (
        Label("Breakpoints", "The amounts between strata, with spaces between them."),
        _breakpoints, _numbers, "None, or such as 200 1000",
    ),
    "seed": (
        Label("Seeds", "One seed, or one for each stratum, with spaces between them."),
        _seeds, lambda seeds: "  ".join(map(seed_text, seeds)), "Not given",
    ),
    "confidence": (
        Label("Confidence stated", "One-sided and two-sided limits are both tried."),
        _confidence, lambda level: f"{_number(100 * level)}%", "Not stated",
    ),
    "frame_size": (
        Label(
            "Units in the frame, as stated",
            "The number of claims, in all or for each stratum from the first. For a sample in "
            "stages, the number of primary units.",
        ),
        _counts, _numbers, "Not given",
    ),
    "start": (
        Label("Start of a fixed interval", "The first dollar drawn, from the top of the frame."),
        parse_number, _number, "Not at a fixed interval",
    ),
    "interval": (
        Label("Interval", "In dollars. Leave it out if it is the frame's dollars over the hits."),
        parse_number, _number, "Worked out for you",
    ),
    "items": (
        Label("Items in the frame", "If it is known, the error rate is a share of this number."),
        _one_count, _number, "Not known",
    ),
}  # fmt: skip
_CHOICES: dict[str, tuple[Label, dict[Any, str]]] = {
    "demand_is": (
        Label("The audit calls it", "If you say, a figure of the other kind is a difference."),
        {None: "It does not say", "lower_bound": "A lower bound", "estimate": "The point estimate"},
    ),
    "estimator": (
        Label("Estimator stated", "If you say, a figure by the other estimator is a difference."),
        {None: "It does not say", "expansion": "Expansion (mean per unit)", "ratio": "Ratio"},
    ),
    "generator": (
        Label("Drawn with", "Only RAT-STATS's draws and our own can be made again."),
        {
            None: "Not known",
            "ratstats": "RAT-STATS",
            "sha256": "auditwidgets",
            "other": "Another program",
        },
    ),
    "module": (
        Label("Design", "For a sample in stages, only the arithmetic can be checked."),
        {None: "Claims, with or without strata", BY_DOLLARS: "Claims drawn by the dollar"}
        | {key: each.name for key, each in MODULES.items()},
    ),
    "by": (
        Label("Column of strata", "The frame's column, for strata by year, provider or code."),
        {None: "None"},
    ),
    "frame.adjustments": (
        Label("Reversals and denials in the frame", "Settle them only if the audit did."),
        {None: "As they stand", "apply": "Settled to what was finally paid"},
    ),
    **{
        name: (Label(label, "Choose it only if the wrong one was read."), {None: "Find it"})
        for name, label in COLUMNS.items()
    },
}


class _File:
    """A drop zone, and the name of the file that it holds."""

    def __init__(self, name: str, change: Change) -> None:
        def take(file: Upload | None) -> None:
            change(lambda: {name: file})

        self._name = text("aw-small")
        self._held = box("aw-row aw-held", self._name, button("Remove", lambda: take(None)))
        zone = drop_zone(_FILES[name], take, f"aw-upload-{name}")
        self.widget = box("aw-pair", zone, self._held)

    def show(self, file: Upload | None) -> None:
        self._name.write(tag("p", file.name if file else ""))
        show_if(self._held, file)


class Form:
    """Reports each change to `change`, and shows whatever values it is then given."""

    def __init__(self, change: Change) -> None:
        def reporting(name: str) -> Callable[[Callable[[], Any]], None]:
            return lambda read: change(lambda: {name: read()})

        def unless_blank(parse: Callable[[str], Any]) -> Callable[[str], Any]:
            return lambda typed: parse(typed) if typed.strip() else None

        self.files = {name: _File(name, change) for name in _FILES}
        self.entries = {
            name: Entry(label, unless_blank(parse), reporting(name), hint)
            for name, (label, parse, _, hint) in _ENTRIES.items()
        }
        self.choices = {
            name: Choice(label, options, reporting(name))
            for name, (label, options) in _CHOICES.items()
        }
        self._widgets: dict[str, ipw.Widget] = {
            name: field.widget
            for fields in (self.files, self.entries, self.choices)
            for name, field in fields.items()
        }
        rarer = self._some(
            "module", *SIZES, "start", "interval", "frame_size", "items", "confidence", "estimator"
        )
        self._reading = Fold(
            "How to read the files", lambda: self._some(*COLUMNS, "frame.adjustments")
        )
        self.widgets = [
            *self._some("findings", "frame"),
            box("aw-halves", *self._some("demand", "demand_is")),
            box("aw-halves", *self._some("strata", "by")),
            box("aw-halves", *self._some("seed", "generator")),
            Fold("Other designs, stated sizes and confidence", lambda: rarer).widget,
            self._reading.widget,
        ]

    def _some(self, *names: str) -> list[ipw.Widget]:
        return [self._widgets[name] for name in names]

    def show(self, values: Mapping[str, Any], columns: Mapping[str, Sequence[str]]) -> None:
        """`columns` has the headings of the frame and of the findings."""
        for name, holder in self.files.items():
            holder.show(values.get(name))
        for name, entry in self.entries.items():
            entry.show(_ENTRIES[name][2](values[name]) if name in values else "")
        for name, choice in self.choices.items():
            options = dict(_CHOICES[name][1])
            if name == "by" or name in COLUMNS:
                file = "frame" if name == "by" else name.partition(".")[0]
                options |= {heading: heading for heading in columns.get(file, ())}
                options |= {"": "None"} if name.endswith(("claim_id", "stratum")) else {}
                if isinstance(values.get(name), str):
                    options.setdefault(values[name], values[name] or "None")
            chosen = values.get(name)
            choice.show(chosen if isinstance(chosen, str) and chosen in options else None, options)
        for name, widget in self._widgets.items():
            show_if(widget, applies(name, values.get("module")))
        show_if(self._reading.widget, values.get("module") not in MODULES)


def applies(name: str, module: str | None) -> bool:
    """Whether a field has a meaning under this design."""
    if module is None:
        return name not in ("items", "secondary_sizes", "start", "interval")
    if module == BY_DOLLARS:
        return name not in ("items", "strata", "by", "estimator", "findings.stratum", *SIZES)
    design = MODULES[module]
    if name in SIZES:
        return SIZES.index(name) < len(design.sizes)
    if name in ("frame_size", "items"):
        return {"frame_size": "count"}.get(name, name) in design.takes
    return name not in ONE_STAGE_ONLY and not name.startswith("frame.")


def keywords(values: Mapping[str, Any]) -> dict[str, Any]:
    """The form's values as `check_audit` takes them."""
    module = values.get("module")
    used = {name: value for name, value in values.items() if applies(name, module)}
    if module == BY_DOLLARS:
        used["by_dollars"] = used.pop("module") == BY_DOLLARS
    if sizes := [used.pop(name) for name in SIZES if name in used]:
        used["sizes"] = sizes if module else sizes[0]
    for name in [name for name in used if "." in name]:
        file, _, option = name.partition(".")
        used.setdefault(f"{file}_options", {})[option] = used.pop(name)
    return used
