"""Settings that are one number."""

from collections.abc import Callable
from typing import Any

from auditwidgets.core.checks import AuditError
from auditwidgets.core.designs import DESIGNS
from auditwidgets.core.plans import Plan
from auditwidgets.core.requests import MAX_STRATA, TargetKind
from auditwidgets.core.summary import percent
from auditwidgets.panels.controls.control import Change, Control
from auditwidgets.panels.parts.chart import round_step
from auditwidgets.panels.parts.fields import Choice, Label, Scale, Slider
from auditwidgets.panels.parts.widgets import box, show_if
from auditwidgets.panels.scenario import Scenario
from auditwidgets.state.settings import Settings

MARGINS = Scale(1, 30, 0.5, "{}%", 100)
PRECISIONS = Scale(1, 50, 1, "{}%", 100)
_ODDS = Scale(0.25, 3, 0.25, "×{}")
_MOST_REVIEWS = 1_000
_USUAL_PRECISION = 0.25
USUAL_COST = 100


def _slider(
    name: str,
    label: Label,
    scale: Scale,
    *,
    shown: Callable[[Settings], float] | None = None,
    stored: Callable[[float], Any] = lambda value: int(value) if value == int(value) else value,
    applies: Callable[[Settings], bool] = lambda _: True,
) -> Callable[[Change], Control]:
    def make(change: Change) -> Control:
        field = Slider(label, scale, lambda read: change(lambda: {name: stored(read())}))

        def show(scenario: Scenario) -> None:
            settings = scenario.settings
            show_if(field.widget, applies(settings))
            field.show(shown(settings) if shown else getattr(settings, name))

        return Control(field.widget, show)

    return make


def _confidence(level: float) -> float:
    """The core's refusal speaks of shares, but what was typed is a percentage."""
    if not 0.5 <= level < 1:
        raise AuditError(
            f"A confidence of {percent(level)} is not usable. Type one from 50 to below 100."
        )
    return level


confidence = _slider(
    "confidence",
    Label(
        "Confidence",
        "How often the margin should cover the true overpayment. 90% is usual.",
        "Confidence",
    ),
    Scale(50, 99, 1, "{}%", 100),
    stored=_confidence,
)
odds_ratio = _slider(
    "odds_ratio",
    Label(
        "Odds of error when the amount doubles",
        "Above ×1, large claims err more often than small ones; below it, less often.",
        "Odds ratio",
    ),
    _ODDS,
    applies=lambda settings: settings.model == "amount_dependent",
)
true_odds_ratio = _slider(
    "true_odds_ratio",
    Label(
        "What if large claims err more often?",
        "Simulates all-or-nothing errors whose odds multiply by this each time the amount doubles, "
        "and leaves the plan as it is. At ×1, errors arise just as planned.",
        "Odds ratio",
    ),
    _ODDS,
    shown=lambda settings: settings.true_odds_ratio or 1,
    stored=lambda value: None if value == 1 else value,
)
strata = _slider(
    "strata",
    Label(
        "Number of strata",
        "How many bands of amount to sample separately. The breakpoints are found for you. "
        "Two or more make this a stratified sample of claims.",
        "Stratum",
    ),
    Scale(1, MAX_STRATA, 1),
    shown=lambda settings: settings.strata_count,
)
underpayment_cap = _slider(
    "underpayment_cap",
    Label(
        "Underpayment cap",
        "The guarantee allows for any claim being underpaid by up to this share of its payment. "
        "A higher cap lowers the demand. It must be set before the draw.",
        "Underpayment cap",
    ),
    Scale(0, 100, 5, "{}%", 100),
    applies=lambda settings: DESIGNS[settings.design].takes_cap,
)
min_per_stratum = _slider(
    "min_per_stratum",
    Label(
        "Fewest reviews in a stratum",
        "A stratum with fewer claims than this is reviewed whole.",
        "Allocation",
    ),
    Scale(2, 50, 1),
    applies=lambda settings: DESIGNS[settings.design].equal_chances,
)
min_size = _slider(
    "min_size",
    Label(
        "Fewest reviews in all", "A floor on the sample, whatever the margin needs.", "Sample size"
    ),
    Scale(2, 300, 1),
)


def target(change: Change) -> Control:
    help = (
        "How far the estimate may be from the true overpayment. "
        "Or fix the number of reviews, and see what margin it buys. "
        "Or say what a review costs, and get the size that recovers most after that cost."
    )
    label = Label("Margin of error", help, "Margin of error")
    latest: list[Scenario] = []

    def switch(read_kind: Callable[[], TargetKind]) -> None:
        change(lambda: {read_kind(): _same_target(latest[0].plan, read_kind())})

    def move(read: Callable[[], float]) -> None:
        change(lambda: {latest[0].settings.target: read()})

    kinds = {
        "relative_margin": "% of amount paid",
        "margin": "in dollars",
        "precision": "% of overpayment",
        "size": "from a fixed size",
        "review_cost": "from a review's cost",
    }
    names = {"size": Label("Reviews", help), "review_cost": Label("Cost of a review", help)}
    kind, value = Choice(label, kinds, switch), Slider(label, MARGINS, move)

    def show(scenario: Scenario) -> None:
        latest[:] = [scenario]
        settings = scenario.settings
        show_if(value.widget, settings.target != "allocation")
        if isinstance(settings.target_value, tuple):
            kind.show(settings.target, kinds | {settings.target: "from each stratum's size"})
            return
        kind.show(settings.target, kinds)
        value.label.write(names.get(settings.target, label).markup)
        value.show(settings.target_value, scale=_target_scale(scenario))

    return Control(box("aw-compound", kind.widget, value.widget), show)


def _same_target(plan: Plan, kind: TargetKind) -> float:
    """The present goal in other terms, so that switching terms moves the plan little."""
    margin = plan.margin or 0.01 * plan.claims.total
    return {
        "relative_margin": min(max(round(margin / plan.claims.total, 4), 0.0001), 1),
        "margin": max(round(margin), 1),
        "precision": _USUAL_PRECISION,
        "size": plan.size,
        "review_cost": USUAL_COST,
    }[kind]


def _target_scale(scenario: Scenario) -> Scale:
    claims = scenario.claims
    step = max(round_step(claims.total / 500), 1)
    return {
        "relative_margin": MARGINS,
        "margin": Scale(step, step * max(round(0.3 * claims.total / step), 2), step, "${}"),
        "precision": PRECISIONS,
        "size": Scale(2, max(min(claims.size, _MOST_REVIEWS), 3), 1, "{} reviews"),
        "review_cost": Scale(5, 500, 5, "${} each"),
    }[scenario.settings.target]
