"""Strata as others make them: by the categories of a column, or with sizes that are given."""

from collections.abc import Callable
from typing import Any

from auditwidgets.claims import Claims
from auditwidgets.claims.asking.options import CHOICES
from auditwidgets.claims.examples import Example
from auditwidgets.core.checks import AuditError
from auditwidgets.core.frame import Population
from auditwidgets.core.summary import counted
from auditwidgets.panels.controls.control import Change, Control
from auditwidgets.panels.parts.fields import Choice, Entry, Label, parse_numbers
from auditwidgets.panels.parts.widgets import box, callout, show_if, text
from auditwidgets.panels.scenario import Scenario
from auditwidgets.tables import NeedsChoice

_BY = Label(
    "Strata by category",
    "Samples each value of a column separately, such as each year or provider. "
    "The number of strata then counts the bands of amount within each.",
    "Category",
)
_MIXED = Label(
    "Where rows fall in two categories",
    "What is sampled can be in only one stratum, even if its rows differ in this column.",
)


def by(change: Change) -> Control:
    latest: list[Scenario] = []

    def choose(read: Callable[[], str | None]) -> None:
        scenario, column = latest[0], read()
        try:
            if column is not None:
                scenario.claims.categories(column)
        except NeedsChoice as need:
            if scenario.file is not None:  # the plan waits for the answer
                question.write(callout("caution", "One question.", need.question))
                show_if(mixed.widget, True)
                return
        except AuditError:
            pass  # planning raises it again, where it is reported
        change(lambda: {"by": column})

    def answer(read: Callable[[], str | None]) -> None:
        reading = latest[0].settings.reading | {"mixed_categories": read()}
        change(lambda: {"by": field.read(), "reading": reading})

    def show(scenario: Scenario) -> None:
        latest[:] = [scenario]
        chosen, rule = scenario.settings.by, scenario.settings.reading.get("mixed_categories")
        columns = {name: name for name in (*_columns(scenario.claims), *filter(None, [chosen]))}
        field.show(chosen, {None: "None"} | columns)
        mixed.show(rule)
        question.write()
        show_if(field.widget, columns)
        show_if(mixed.widget, chosen and rule)

    field, question = Choice(_BY, {None: "None"}, choose), text()
    mixed = Choice(_MIXED, {None: "Choose…", **CHOICES["mixed_categories"]}, answer)
    return Control(box("aw-pair", field.widget, question, mixed.widget), show)


def _columns(claims: Population) -> list[str]:
    """A category's name goes into the workpaper, so no column that identifies people is offered."""
    if isinstance(claims, Example) or not isinstance(claims, Claims):
        return []
    used = [claims.reading.options[name] for name in ("amount", "claim_id", "probable_error")]
    plain = [name for name in claims.columns if name not in (*claims.personal_columns, *used)]
    dates = [name for name in claims.date_columns if name not in claims.personal_columns]
    return [*plain, *(f"{period} of {name}" for name in dates for period in ("year", "month"))]


def allocation(change: Change) -> Control:
    latest: list[Scenario] = []

    def changes(sizes: list[float]) -> dict[str, Any]:
        if not sizes:
            return {"size": latest[0].plan.size}
        strata = len(latest[0].plan.strata)
        if len(sizes) != strata or not all(size.is_integer() for size in sizes):
            wanted = counted(strata, "whole number")
            raise AuditError(f"Type {wanted}: the reviews in each stratum, in the table's order.")
        return {"allocation": tuple(map(int, sizes))}

    field = Entry(
        Label(
            "Reviews in each stratum",
            "To follow someone else's design, type a size for each stratum, with spaces between. "
            "The margin is then whatever those sizes buy.",
            "Allocation",
        ),
        parse_numbers,
        lambda read: change(lambda: changes(read())),
        "Worked out for you",
    )

    def show(scenario: Scenario) -> None:
        latest[:] = [scenario]
        sizes = scenario.settings.target_value
        field.show("  ".join(map(str, sizes)) if isinstance(sizes, tuple) else "")
        show_if(field.widget, len(scenario.plan.strata) > 1 or isinstance(sizes, tuple))

    return Control(field.widget, show)
