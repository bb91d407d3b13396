"""One moment of a scenario, and how settings are fitted to a frame to make one."""

from dataclasses import dataclass, replace
from typing import Any

from auditwidgets.core.advice.plan import plan
from auditwidgets.core.checks import AuditError
from auditwidgets.core.frame.population import Population
from auditwidgets.core.plans import Plan
from auditwidgets.files.claims import FILE_SPECIFIC, Claims, Sources, changed_options
from auditwidgets.files.examples import Example
from auditwidgets.files.scenarios import Settings
from auditwidgets.panels.parts.job import Progress

# Settings that suit one frame may not suit the next. These give way, in this order.
_FALLBACKS: tuple[tuple[dict[str, Any], str], ...] = (
    ({"strata": 1}, "the strata were reset"),
    ({"strata": 1, "relative_margin": 0.1, "assurance": None}, "the strata and target were reset"),
)


@dataclass(frozen=True, eq=False)
class File:
    """A claims file, and the `read_claims` options that the user has chosen for it."""

    source: Sources
    options: dict[str, Any]

    def with_options(self, **changes: Any) -> "File":
        """Choices that were made for another sheet or column do not carry over to a new one."""
        return File(self.source, changed_options(self.options, changes))


@dataclass(frozen=True, eq=False)
class State:
    """`plan` is None while it is being worked out. `note` is news that came with this state."""

    claims: Population
    settings: Settings
    plan: Plan | None = None
    note: str = ""


def planned(claims: Population, settings: Settings, progress: Progress | None = None) -> State:
    made = plan(claims, settings.error_model, **settings.plan_options, progress=progress)
    return State(claims, settings, made)


def naming(claims: Population, settings: Settings) -> Settings:
    if isinstance(claims, Example):
        return replace(settings, example=claims.reading.name, reading={})
    options = claims.reading.link_options if isinstance(claims, Claims) else {}
    return replace(settings, example=None, reading=dict(options))


def on_new_frame(claims: Population, settings: Settings, progress: Progress | None) -> State:
    # Breakpoints belong to the frame that they were set on.
    return fitting(claims, replace(settings, strata=settings.strata_count), progress)


def fitting(claims: Population, settings: Settings, progress: Progress | None = None) -> State:
    settings = naming(claims, settings)
    try:
        return planned(claims, settings, progress)
    except AuditError as refusal:
        for changes, what_changed in _FALLBACKS:
            try:
                state = planned(claims, settings.changed(**changes), progress)
            except AuditError:
                continue
            return replace(state, note=f"For these claims, {what_changed}. {refusal}")
        raise


def without_habits(options: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if name not in FILE_SPECIFIC}


def reading_difference(saved: Settings, present: Settings) -> str:
    differing = [
        name for name, value in saved.reading.items() if present.reading.get(name) != value
    ]
    if not differing:
        return ""
    return (
        "The saved settings read their file differently "
        f"({', '.join(name.replace('_', ' ') for name in differing)}). Check the columns."
    )
