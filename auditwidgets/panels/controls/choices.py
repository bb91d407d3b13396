"""Settings that are picked from a list."""

from collections.abc import Callable, Mapping
from typing import Any

from auditwidgets.core.designs import DESIGNS
from auditwidgets.core.rules import RULES
from auditwidgets.core.summary import percent
from auditwidgets.files.examples import EXAMPLES
from auditwidgets.files.scenarios import MODELS, Settings
from auditwidgets.panels.controls.control import Change, Control, setting
from auditwidgets.panels.parts.fields import Choice, Label
from auditwidgets.panels.parts.widgets import box, tag, text
from auditwidgets.panels.scenario import Scenario


def _choice(
    name: str,
    label: Label,
    options: Mapping[Any, str],
    *,
    unlisted: Callable[[Any], str] = str,
    buttons: bool = False,
) -> Callable[[Change], Control]:
    def make(change: Change) -> Control:
        field = Choice(label, options, setting(name, change), buttons=buttons)

        def show(scenario: Scenario) -> None:
            value = getattr(scenario.settings, name)
            field.show(value, options if value in options else {**options, value: unlisted(value)})

        return Control(field.widget, show)

    return make


example = _choice(
    "example",
    Label(
        "Claims to plan for", "The paid claims to sample from. The examples are simulated.", "Frame"
    ),
    EXAMPLES,
    unlisted=lambda _: "Your own claims",
)
model = _choice(
    "model",
    Label(
        "How errors arise",
        "Whether a wrong claim is disallowed whole, line by line, or in any part.",
        "Error model",
    ),
    MODELS,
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
)


def bound(change: Change) -> Control:
    def changes(chosen: str) -> dict[str, Any]:
        design = next(each for each in DESIGNS.values() if chosen in each.bounds)
        if design.equal_chances:
            return {"design": design.key, "bound": chosen}
        return {"design": design.key, "bound": None, "strata": 1}

    field = Choice(
        Label(
            "Lower bound",
            "How the amount to demand is worked out. The classical bound is the usual one; "
            "the others hold where it fails, so long as no claim was underpaid.",
            "Lower bound",
        ),
        {
            "classical": "Classical",
            "model": "Model",
            "minimum_sum": "Minimum sum",
            "penny": "Penny sampling (draws pennies)",
        },
        lambda read: change(lambda: changes(read())),
    )

    def show(scenario: Scenario) -> None:
        settings = scenario.settings
        field.show(DESIGNS[settings.design].check_bound(settings.bound))

    return Control(field.widget, show)


def rule(change: Change) -> Control:
    def changes(key: str | None) -> dict[str, Any]:
        return {"rule": key, "min_size": Settings.min_size} | (
            RULES[key].plan_options if key else {}
        )

    field = Choice(
        Label(
            "Rule to follow",
            "Sets the estimator, the minimum size, how underpayments count and what to report.",
            "Rule preset",
        ),
        {None: "None"} | {key: preset.name for key, preset in RULES.items()},
        lambda read: change(lambda: changes(read())),
    )
    source = text("aw-small")

    def show(scenario: Scenario) -> None:
        field.show(scenario.settings.rule)
        preset = RULES.get(scenario.settings.rule or "")
        source.write(
            tag("p", f"{preset.asks} Source: {preset.source} ({preset.date}). {preset.note}")
            if preset
            else ""
        )

    return Control(box("aw-pair", field.widget, source), show)
