"""Changes that bring claims: a file, a workbook's frame, or settings that were made for one."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from auditwidgets.audit import Case, reopen
from auditwidgets.claims import Claims
from auditwidgets.claims.examples import example
from auditwidgets.core.checks import AuditError
from auditwidgets.core.frame import Population
from auditwidgets.core.progress import Progress
from auditwidgets.record.stored import read_record
from auditwidgets.record.wording import on_page
from auditwidgets.state.draws import Drawn, latest
from auditwidgets.state.files import File, Pending, Saved, Workbook, for_any_file
from auditwidgets.state.planning import fitted, for_another_frame, naming, on_example, with_its_draw
from auditwidgets.state.reviewing import is_frame_of, up_to_date, with_carried_case, with_findings
from auditwidgets.state.settings import Settings
from auditwidgets.state.state import State, filters_to_enter

_OTHER_FILE = "The saved settings were made for another claims file, so the plan may differ."


def loaded(
    state: State, file: File, progress: Progress | None = None, *, adds: bool = False
) -> State:
    """With a file's claims, and any audit of them that was waiting. It raises if it cannot be read.

    A file that `adds` to the present one goes on with the same case.
    """
    saved = _saved_for(state, file)
    *others, last = _readings(state, file, saved)
    for way in others:
        with suppress(AuditError):
            claims = way.read(progress)
            if state.workbook:
                return _reopened_or_filtering(state, state.workbook, claims, way, progress)
            if saved is None or saved.is_for(claims):
                return with_claims(state, claims, way, progress, saved=saved)
    claims, mismatch = last.read(progress), ""
    if state.workbook:
        try:
            return _reopened_or_filtering(state, state.workbook, claims, last, progress)
        except AuditError as error:
            mismatch = f"{state.workbook.file.name}: {on_page(error.message)}"
    return with_claims(state, claims, last, progress, saved=saved, adds=adds).noting(mismatch)


def tried(
    state: State, file: File, progress: Progress | None = None, *, adds: bool = False
) -> State:
    """As `loaded`, but a file that gives no frame waits, and the present claims stay."""
    try:
        return loaded(state, file, progress, adds=adds)
    except AuditError as error:
        present = state.file
        is_filter = (
            present is not None
            and file.with_options(where=None).options == present.with_options(where=None).options
            and file.checksum == present.checksum
        )
        file = _readings(state, file, None)[-1]
        return state.but(pending=Pending.of(file, error, is_new=not is_filter), step="claims")


def _saved_for(state: State, file: File) -> Saved | None:
    if state.saved is not None and state.saved.suits(file):
        return state.saved
    drawn = None if file.options else latest(state.draws.from_file(file.checksum))
    if drawn and drawn.settings and drawn.is_remembered:
        return Saved(drawn.settings, drawn.file)
    return None


def _readings(state: State, file: File, saved: Saved | None) -> list[File]:
    """The ways to try reading a file, in order. Options that the user gave are the only way."""
    if file.options:
        return [file]
    options: list[dict[str, Any]] = []
    if state.workbook:
        options = [dict(state.workbook.origin.options)]
    elif saved:
        options = [saved.settings.reading, for_any_file(saved.settings.reading)]
        options = options[:1] if saved.settings.file_mark else options
    options.append({"profile": state.profile} if state.profile else {})
    return [File(file.source, each) for each in options]


def with_claims(
    state: State,
    claims: Population,
    file: File | None = None,
    progress: Progress | None = None,
    *,
    saved: Saved | None = None,
    adds: bool = False,
) -> State:
    """With other claims, planned by the saved settings, or else by the present ones."""
    is_same_file = _is_same_file(state, file)
    settings = (state.own or state).settings if is_same_file else state.settings
    state = _moved_to(state, claims, file, keeps_case=is_same_file or adds)
    drawn, ours = state.drawn, latest(state.draws.from_file(state.checksum))
    is_last = drawn is not None and (ours is None or ours.key == drawn.key)
    if saved is None and drawn and drawn.settings and drawn.is_remembered and is_last:
        saved = Saved(drawn.settings)
    if saved is not None:
        state = fitted(replace(state, saved=saved), saved.settings, progress)
        state = state.noting(*_differences(state, saved))
        # They wait for their filters, since the plan may be possible only on the filtered frame.
        state = state if state.awaited_filters else replace(state, saved=None)
    else:
        state = (fitted if is_same_file else for_another_frame)(state, settings, progress)
    if drawn and state.sample and drawn.is_remembered:
        state = state.noting(f"Your sample is back, drawn with the seed {drawn.seed}.")
        if not state.settings.plans_like(settings):
            state = state.noting(
                "The plan that it was drawn with has replaced the page's settings."
            )
    return up_to_date(state, progress)


def _is_same_file(state: State, file: File | None) -> bool:
    before = (state.own or state).checksum
    return bool(file and before and file.checksum == before)


def _moved_to(state: State, claims: Population, file: File | None, *, keeps_case: bool) -> State:
    """On another frame. Whatever belonged to the old one is set aside, with a word."""
    before, notes = state.own or state, []
    moved = with_its_draw(state.but(claims=claims, file=file, pending=None, own=None, saved=None))
    moved = replace(moved, case=before.case if keeps_case else Case(), review=None)
    if (state.case and state is not before) or (before.case and not keeps_case):
        notes.append("The case details were for other claims, and were set aside.")
    review = state.review or before.review
    if review is not None:
        is_waiting = state.workbook is not None and state.workbook.file == review.file
        if is_waiting or (review.record and is_frame_of(review.record, moved)):
            moved = replace(moved, review=review)
        elif not review.is_made_up:
            notes.append(
                f"The findings in {review.file.name} are of another frame, and were set aside."
            )
    return moved.noting(*notes)


def _differences(state: State, saved: Saved) -> Iterator[str]:
    """What the user must be told, if the file is not read as it was for the saved settings."""
    claims, present = state.claims, state.settings.reading
    if state.awaited_filters:
        yield filters_to_enter(state.awaited_filters)
    elif extra := [name for name in state.settings.filtered if name not in saved.settings.filtered]:
        yield f"The saved settings had no filter on {' or '.join(extra)}, so the plan may differ."
    if isinstance(claims, Claims) and not saved.is_for(claims):
        yield _OTHER_FILE
    elif differing := [
        name.replace("_", " ")
        for name, value in saved.settings.reading.items()
        if value is not None and present.get(name) != value and isinstance(claims, Claims)
    ]:
        yield (
            f"The saved settings read their file differently ({', '.join(differing)}). Check the "
            "columns."
        )


def restored(state: State, saved: Saved, progress: Progress | None = None) -> State:
    """With saved settings. If they were made for a claims file, they wait for it."""
    settings = saved.settings
    if settings.example is not None:
        state = (
            state.but()
            if settings.example == state.settings.example
            else on_example(state, settings.example)
        )
        return fitted(replace(state, saved=None), settings, progress)
    state = state.back_from_example()
    if state.is_example:
        state = fitted(state.but(saved=saved), settings, progress)
        advice = "These settings were made for a claims file. Give it in place of this example."
        return replace(state, note="" if saved.checksum else advice)
    if (file := state.file) is not None:
        where = file.options.get("where") or {}
        kept = {name: where[name] for name in settings.filtered if name in where}
        way = File(file.source, settings.reading | ({"where": kept} if kept else {}))
        with suppress(AuditError):
            if saved.is_for(claims := way.read(progress)):
                dropped = (
                    "Filters that the saved settings lack were removed." if kept != where else ""
                )
                return with_claims(state, claims, way, progress, saved=saved).noting(dropped)
    state = fitted(state.but(saved=saved), settings, progress)
    state = state.noting(*_differences(state, saved))
    return state if state.awaited_filters else replace(state, saved=None)


def resumed(state: State, saved: Saved | None, *, is_reload: bool) -> State:
    """With what a browser kept from an earlier visit, once its draws are on record."""
    if launched := (state.pending.file if state.pending else state.file):
        saved = saved if saved and saved.checksum == launched.checksum else None
        if saved or (state.draws.from_file(launched.checksum) and not state.saved):
            return tried(replace(state, saved=saved), File(launched.source))
        return state
    if saved is not None and is_reload:
        return with_its_draw(restored(state, saved))
    # A new visit may be for a new audit, so the settings only wait for their file.
    return with_its_draw(replace(state, saved=state.saved or saved))


def with_workbook(state: State, workbook: Workbook, progress: Progress | None = None) -> State:
    """With a workbook's audit open again, if its claims are at hand. If not, it waits for them."""
    if workbook.origin.kind == "example":
        claims = example(workbook.origin.name)
        state = state if state.claims is claims else on_example(state, workbook.origin.name)
        return _reopened(state, workbook, claims, None, progress)
    present, reason = state.own or state, ""
    with suppress(AuditError):
        return _reopened(state, workbook, present.claims, present.file, progress)
    if present.file is not None:
        way = File(present.file.source, dict(workbook.origin.options))
        try:
            return _reopened_or_filtering(state, workbook, way.read(progress), way, progress)
        except AuditError as error:
            reason = f"{workbook.file.name}: {on_page(error.message)}"
    return state.but(workbook=workbook, note=reason)


def _reopened_or_filtering(
    state: State, workbook: Workbook, claims: Claims, file: File, progress: Progress | None
) -> State:
    """A frame that was filtered on people cannot match until the filter is entered again."""
    lacking = tuple(
        name for name in workbook.origin.withheld if name not in claims.reading.filtered
    )
    if not lacking:
        return _reopened(state, workbook, claims, file, progress)
    if not set(lacking) <= {*claims.reading.choices, *claims.columns}:
        raise AuditError(
            f"These claims have no column {' or '.join(lacking)}, which its frame had."
        )
    state = with_claims(replace(state, workbook=workbook), claims, file, progress)
    return state.noting(filters_to_enter(lacking))


def _reopened(
    state: State,
    workbook: Workbook,
    claims: Population,
    file: File | None,
    progress: Progress | None,
) -> State:
    audit, record = reopen(workbook.file, claims), read_record(workbook.file)
    assert record is not None
    if claims is not state.claims:
        is_ours = _is_same_file(state, file) or (
            state.own is not None and claims is state.own.claims
        )
        state = _moved_to(replace(state, workbook=workbook), claims, file, keeps_case=is_ours)
    else:
        state = state.but()
    settings = Settings.of(audit.plan).changed(
        rule=audit.rule and audit.rule.key, columns=audit.columns
    )
    settings = naming(claims, settings)
    draws, drawn = state.draws.adding_recorded(
        record, Drawn.of(audit.sample, settings, state.checksum)
    )
    if not settings.plans_like(state.settings):
        state = state.noting("The plan is now the workbook's.")
    state = replace(
        state, settings=settings, plan=audit.plan, workbook=None, saved=None, pending=None
    )
    state = replace(state, draws=draws, drawn=drawn, drawn_sample=audit.sample)
    notes = (
        f"The audit in {workbook.file.name} is open again, and its draw is verified.",
        state.note,
    )
    if audit.findings is None and not audit.problem:
        state = with_carried_case(replace(state, note="", step="draw"), audit.case, of_review=False)
    else:
        state = with_findings(state, workbook.file, progress)
    return up_to_date(replace(state, note="").noting(*notes, state.note), progress)


def without_waiting(state: State) -> State:
    """Stop waiting for a workbook's claims, or for filters. The draws stay on record."""
    return state.but(workbook=None, saved=None)
