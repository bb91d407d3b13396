"""Changes to the plan and the draw. Each takes a state, and returns the next."""

from dataclasses import replace
from typing import Any

from auditwidgets.claims import Claims
from auditwidgets.claims.examples import Example, example
from auditwidgets.core.advice.plan import plan
from auditwidgets.core.checks import AuditError
from auditwidgets.core.drawing import draw
from auditwidgets.core.frame.population import Population
from auditwidgets.core.plans import Plan
from auditwidgets.core.progress import Progress
from auditwidgets.record.wording import on_page
from auditwidgets.state.draws import Drawn, latest
from auditwidgets.state.files import mark_of
from auditwidgets.state.settings import Settings
from auditwidgets.state.state import State

# Settings that suit one frame may not suit the next. These give way, in this order.
_FALLBACKS: tuple[tuple[dict[str, Any], str], ...] = (
    ({"strata": 1, "by": None}, "the strata were reset"),
    (
        {"strata": 1, "by": None, "relative_margin": 0.1, "assurance": None},
        "the strata and target were reset",
    ),
)


def plan_of(claims: Population, settings: Settings, progress: Progress | None = None) -> Plan:
    return plan(claims, settings.error_model, **settings.plan_options, progress=progress)


def naming(claims: Population, settings: Settings) -> Settings:
    """The settings, saying which claims they are for."""
    bare = replace(settings, example=None, reading={}, filtered=(), file_mark="")
    if isinstance(claims, Example):
        return replace(bare, example=claims.reading.name)
    if not isinstance(claims, Claims):
        return bare
    read = claims.reading
    return replace(
        bare, reading=read.link_options, filtered=read.filtered, file_mark=mark_of(claims)
    )


def starting(claims: Population, settings: Settings, made: Plan | None = None) -> State:
    settings = naming(claims, settings)
    return State(claims=claims, settings=settings, plan=made or plan_of(claims, settings))


def fitted(state: State, settings: Settings, progress: Progress | None) -> State:
    """The state's claims under these settings, or under as many of them as can be planned."""
    claims, refusal = state.claims, None
    for changes, what_changed in (({}, ""), *_FALLBACKS):
        tried = naming(claims, settings).changed(**changes)
        try:
            state = replace(state, settings=tried, plan=plan_of(claims, tried, progress))
        except AuditError as error:
            refusal = refusal or error
            continue
        if refusal is None:
            return state
        return state.noting(
            f"For these {claims.unit.plural}, {what_changed}.", on_page(refusal.message)
        )
    raise refusal or AuditError("These settings cannot be planned.")


def for_another_frame(state: State, settings: Settings, progress: Progress | None) -> State:
    """Breakpoints belong to the claims that they were set on."""
    if isinstance(settings.strata, tuple):
        state = state.noting(
            "The breakpoints were set for other claims, so they were found afresh."
        )
    return fitted(state, replace(settings, strata=settings.strata_count), progress)


def with_its_draw(state: State) -> State:
    """With the draw that was last made from these claims, if it can be made again."""
    drawn = latest(state.draws.from_claims(state.claims))
    sample = drawn.again(state.claims) if drawn else None
    return replace(state, drawn=drawn if sample else None, drawn_sample=sample)


def on_example(state: State, name: str) -> State:
    """The user's own audit is put by, whole. Findings that came from elsewhere stay."""
    own = state.own if state.is_example else state.but()
    review = None if state.is_review_ours else state.review
    kept = {name: getattr(state, name) for name in ("saved", "workbook", "profile", "explored")}
    fresh = State(claims=example(name), settings=state.settings, own=own, draws=state.draws)
    fresh = with_its_draw(replace(fresh, review=review, **kept))
    if state.is_example and (state.case or state.is_review_ours):
        return fresh.noting(
            "The case details and findings were for another example, and were set aside."
        )
    return fresh


def replanned(state: State, changes: dict[str, Any], progress: Progress | None = None) -> State:
    """The state with some settings changed. It raises if they cannot be planned."""
    settings, before = state.settings.changed(**changes), state.settings
    if state.own and settings.example is None:
        return state.back_from_example()
    if settings.example not in (None, before.example):
        return for_another_frame(on_example(state, str(settings.example)), settings, progress)
    state = state.but(settings=settings)
    if state.saved is not None:  # what the user changes while they wait applies to them too
        waiting = state.saved.settings.changed(
            **{k: v for k, v in changes.items() if k != "example"}
        )
        state = replace(state, saved=replace(state.saved, settings=waiting))
    mixed = settings.reading.get("mixed_categories")
    if state.file and mixed != before.reading.get("mixed_categories"):
        file = state.file.with_options(mixed_categories=mixed)
        state = with_its_draw(replace(state, file=file, claims=file.read(progress)))
    elif settings.plans_like(before) and settings.rates_source == before.rates_source:
        return state
    return replace(state, plan=plan_of(state.claims, settings, progress))


def with_draw(state: State, **options: Any) -> State:
    """With the plan's sample drawn. Any earlier draw stays on record."""
    if state.obstacle:
        raise AuditError(state.obstacle)
    assert state.plan is not None
    sample, before = draw(state.plan, **options), state.sample
    draws, drawn = state.draws.adding(Drawn.of(sample, state.settings, state.checksum))
    state = state.but(draws=draws, drawn=drawn, drawn_sample=sample)
    if before and (before.seed, before.rows) == (sample.seed, sample.rows):
        return state.noting(
            "The same seed draws the same sample. For another, change the seed or clear it."
        )
    return state


def undone(state: State, earlier: State) -> State:
    """An earlier state, with every draw since still on record."""
    draws, drawn = state.draws, earlier.drawn
    if drawn is not None and not (state.drawn and state.drawn.key == drawn.key):
        draws, drawn = draws.using(next(each for each in draws.entries if each.key == drawn.key))
    return earlier.but(draws=draws, drawn=drawn)
