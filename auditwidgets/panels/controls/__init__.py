"""The controls that a panel can stand beside, by name."""

from collections.abc import Callable, Sequence

from auditwidgets.core.checks import check_choice
from auditwidgets.panels.controls import categories, choices, past, rates, sliders
from auditwidgets.panels.controls.control import Change, Control
from auditwidgets.panels.parts.fields import Fold
from auditwidgets.panels.scenario import Scenario

__all__ = ["ASSUMPTIONS", "CONTROLS", "MODEL_CONTROLS", "Control", "make_control", "make_controls"]


def _folded(title: str, *names: str) -> Callable[[Change], Control]:
    def make(change: Change) -> Control:
        inside: list[Control] = []
        latest: list[Scenario] = []

        def show(scenario: Scenario) -> None:
            latest[:] = [scenario]
            for control in inside:
                control.show(scenario)

        def build() -> list[object]:
            inside.extend(make_control(name, change) for name in names)
            show(latest[0])
            return [control.widget for control in inside]

        return Control(Fold(title, build).widget, show)

    return make


CONTROLS: dict[str, Callable[[Change], Control]] = {
    "example": choices.example,
    "model": choices.model,
    "claim_rate": rates.claim_rate,
    "line_rate": rates.line_rate,
    "past_findings": past.past_findings,
    "odds_ratio": sliders.odds_ratio,
    "target": sliders.target,
    "confidence": sliders.confidence,
    "estimator": choices.estimator,
    "strata": sliders.strata,
    "min_per_stratum": sliders.min_per_stratum,
    "min_size": sliders.min_size,
    "rule": choices.rule,
    "bound": choices.bound,
    "assurance": choices.assurance,
    "method": choices.method,
    "true_odds_ratio": sliders.true_odds_ratio,
    "design": choices.design,
    "underpayment_cap": sliders.underpayment_cap,
    "by": categories.by,
    "allocation": categories.allocation,
    "expert": _folded(
        "Expert options",
        *(
            "rule",
            "bound",
            "underpayment_cap",
            "assurance",
            "min_size",
            "min_per_stratum",
            "method",
        ),
    ),
    "more": _folded(
        "More options",
        *("model", "odds_ratio", "design", "estimator", "bound", "underpayment_cap", "min_size"),
    ),
}
# Those of these that the error model does not use hide themselves.
MODEL_CONTROLS = ("model", "claim_rate", "line_rate", "odds_ratio")
ASSUMPTIONS = (*MODEL_CONTROLS, "target", "confidence", "estimator")


def make_control(name: str, change: Change) -> Control:
    return CONTROLS[check_choice("controls", name, list(CONTROLS))](change)


def make_controls(names: Sequence[str], change: Change) -> dict[str, Control]:
    """Wherever a rate has a slider, "From past findings" stands below the last of them."""
    wanted = [names] if isinstance(names, str) else list(names)
    rates = [at for at, name in enumerate(wanted) if name in ("claim_rate", "line_rate")]
    if rates:
        wanted.insert(rates[-1] + 1, "past_findings")
    return {name: make_control(name, change) for name in dict.fromkeys(wanted)}
