"""Messages for those who read a page or a record, and not Python."""

from auditwidgets.claims.vocabulary.names import is_personal
from auditwidgets.core.messages import Option, fact_of, literal, parts_of
from auditwidgets.core.plans import Plan

# What a page calls the keywords whose own names will not do.
_LABELS = {
    "by": "column to stratify by",
    "claim_id": "id column",
    "errors": "list of overpayments",
    "frame_amounts": "list of the frame's payments",
    "min_per_stratum": "minimum for each stratum",
    "min_size": "minimum size",
    "missing": "treatment of missing records",
    "paid": "list of payments",
    "relative_margin": "margin",
    "review_cost": "cost per review",
    "underpayment_cap": "cap on underpayments",
}
_LABELS_OF_NUMBERS = _LABELS | {"spares": "spare count", "strata": "stratum count"}
# The values of these are our own keys. Any other text is the user's, and is shown as it is.
_KEYED = ("bound", "design", "estimator")


def on_page(text: str) -> str:
    """A message for someone who sees no Python: each keyword becomes a plain label.

    >>> from auditwidgets.core.messages import Message
    >>> on_page(Message(Option("size", 5), " is too small for ", Option("design", "dollar_unit")))
    'A size of 5 is too small for the dollar-unit design'
    """
    page = ""
    for part in parts_of(text):
        if isinstance(part, Option):
            label = _label(part)
            page += label[0].upper() + label[1:] if not page or page.endswith(". ") else label
        else:
            page += part
    return page


def _label(option: Option) -> str:
    name, value = option.name, option.value
    label = _LABELS.get(name, name.replace("_", " "))
    if not option.has_value:
        return f"the {label}"
    if isinstance(value, str):
        if name in _KEYED:
            return f"the {value.replace('_', '-')} {label}"
        return f"the {label} “{value}”"
    if isinstance(value, list | tuple):
        return f"the {label} ({', '.join(map(literal, value))})"
    if isinstance(value, bool) or value is None:
        return f"the setting “{label}”"
    label = _LABELS_OF_NUMBERS.get(name, label)
    return f"{'an' if label[0] in 'aeio' else 'a'} {label} of {literal(value)}"


def on_record(text: str) -> str:
    """For a workpaper or a workbook: the fact in plain words, without the advice to the auditor.

    >>> from auditwidgets.core.messages import Caution
    >>> on_record(Caution("Sample 2 is near a census.", "Widen the margin."))
    'Sample 2 is near a census.'
    """
    return on_page(fact_of(text))


def stand_ins(plan: Plan) -> dict[str | None, str]:
    """A number in place of each category, where a plan's categories may identify people."""
    labels = dict.fromkeys(stratum.label for stratum in plan.strata)
    if not (plan.by and is_personal(plan.by)):
        return {}
    return {label: f"category {number}" for number, label in enumerate(labels, 1)}


def without_categories(text: str, plan: Plan) -> str:
    for label, stand_in in stand_ins(plan).items():
        text = text.replace(repr(label), stand_in)
    return text
