"""Settings that are picked from a list."""

from collections.abc import Callable, Mapping
from typing import Any

from auditwidgets.claims.examples import EXAMPLES
from auditwidgets.core.bounds import BOUNDS
from auditwidgets.core.designs import DESIGNS
from auditwidgets.core.rules import RULES
from auditwidgets.core.summary import percent
from auditwidgets.panels.controls.control import Change, Control, setting
from auditwidgets.panels.parts.fields import Choice, Label
from auditwidgets.panels.parts.widgets import box, folded, show_if, tag, text
from auditwidgets.panels.scenario import Scenario
from auditwidgets.state.settings import Settings


def _choice(
    name: str,
    label: Label,
    options: Mapping[Any, str],
    *,
    unlisted: Callable[[Any], str] = str,
    buttons: bool = False,
    applies: Callable[[Settings], bool] = lambda _: True,
) -> Callable[[Change], Control]:
    def make(change: Change) -> Control:
        field = Choice(label, options, setting(name, change), buttons=buttons)

        def show(scenario: Scenario) -> None:
            value = getattr(scenario.settings, name)
            show_if(field.widget, applies(scenario.settings))
            field.show(value, options if value in options else {**options, value: unlisted(value)})

        return Control(field.widget, show)

    return make


def _samples_claims(settings: Settings) -> bool:
    return DESIGNS[settings.design].equal_chances


def example(change: Change) -> Control:
    label = Label(
        "Claims to plan for", "The paid claims to sample from. The examples are simulated.", "Frame"
    )
    field = Choice(label, EXAMPLES, setting("example", change))

    def show(scenario: Scenario) -> None:
        chosen = scenario.settings.example
        own = {None: "Your own claims"} if chosen is None or scenario.state.own else {}
        field.show(chosen, {**EXAMPLES, **own})

    return Control(field.widget, show)


model = _choice(
    "model",
    Label(
        "How errors arise",
        "Whether a wrong claim is disallowed whole, line by line, or in any part.",
        "Error model",
    ),
    {
        "all_or_nothing": "All or nothing",
        "line_item": "Whole claims and single lines",
        "uniform_partial": "Any part of a claim",
        "amount_dependent": "All or nothing, tied to the amount",
    },
)
estimator = _choice(
    "estimator",
    Label(
        "Estimator",
        "Ratio scales the sample's share of dollars in error to all dollars paid. "
        "Expansion multiplies its mean error by the number of claims.",
        "Estimator",
    ),
    {"ratio": "Ratio", "expansion": "Expansion"},
    buttons=True,
    applies=_samples_claims,
)
design = _choice(
    "design",
    Label(
        "Sample design",
        "A sample of claims gives each the same chance, within its stratum. The other designs "
        "give each dollar the same chance, so they favour large claims and need no strata.",
        "Dollar-unit sampling",
    ),
    {key: each.name for key, each in DESIGNS.items()},
)
assurance = _choice(
    "assurance",
    Label(
        "Meet the margin",
        "The formula meets the margin on average, so about half of audits miss it. "
        "More assurance takes a larger sample, found by simulation.",
        "Assurance",
    ),
    {
        None: "On average",
        0.8: "In 80% of audits",
        0.9: "In 90% of audits",
        0.95: "In 95% of audits",
    },
    unlisted=lambda share: f"In {percent(share)} of audits",
)
method = _choice(
    "method",
    Label(
        "Variance formula",
        "Roberts's takes these claims as fixed. The total variance is a little larger.",
        "Variance",
    ),
    {"roberts": "Roberts, as in the paper", "total": "Total, as in RAT-STATS"},
    applies=_samples_claims,
)


def bound(change: Change) -> Control:
    # A design's other bounds are for comparison. Its own comes with the design.
    offered = {
        key: BOUNDS[key].name.capitalize() + (", guaranteed" if BOUNDS[key].guarantee else "")
        for design in DESIGNS.values()
        for key in (design.bounds if design.equal_chances else [design.default_bound])
    }
    field = Choice(
        Label(
            "Lower bound",
            "How the amount to demand is worked out. A guaranteed bound holds however the errors "
            "fall; the others can fail. Choosing a bound also chooses the design that it needs.",
            "Lower bound",
        ),
        offered,
        setting("bound", change),
    )

    def show(scenario: Scenario) -> None:
        key = scenario.settings.plan_options["bound"]
        field.show(
            key, {key: BOUNDS[key].name.capitalize()} | offered if key not in offered else offered
        )

    return Control(field.widget, show)


def rule(change: Change) -> Control:
    field = Choice(
        Label(
            "Rule to follow",
            "It sets the design, how underpayments and missing records count, the figure to "
            "report, and what the workpaper must say.",
            "Rule preset",
        ),
        {None: "None"} | {key: preset.name for key, preset in RULES.items()},
        setting("rule", change),
    )
    source = text("aw-small")

    def show(scenario: Scenario) -> None:
        field.show(scenario.settings.rule)
        if (preset := RULES.get(scenario.settings.rule or "")) is None:
            source.write()
            return
        where = tag("p", f"{preset.source} ({preset.date}). {preset.note}")
        source.write(tag("p", preset.asks), folded("Its source", where))

    return Control(box("aw-pair", field.widget, source), show)
