"""Changes to the findings, the appeal and the case. Each takes a state, and returns the next."""

from dataclasses import asdict, replace
from typing import Any

import numpy as np

from auditwidgets.audit import CASE_LABELS, Case, fill_workbook
from auditwidgets.core.checks import AuditError
from auditwidgets.core.drawing import draw
from auditwidgets.core.frame.ordering import fingerprint
from auditwidgets.core.progress import Progress
from auditwidgets.record.records import APPRAISAL_CHOICES, Record
from auditwidgets.state.draws import Drawn
from auditwidgets.state.review import MADE_UP, Review, appraised
from auditwidgets.state.state import State
from auditwidgets.tables import Upload


def is_frame_of(record: Record, state: State) -> bool:
    claims, draw = state.claims, record.draw
    return (
        claims.size == record.frame.size
        and fingerprint(claims, order=draw.order) == draw.fingerprint
    )


def up_to_date(state: State, progress: Progress | None = None) -> State:
    """Findings are appraised again when their frame turns up, or another draw goes on record."""
    if (review := state.review) is None:
        return state
    if review.record and review.claims is not state.claims and is_frame_of(review.record, state):
        case = state.case.updated(review.case)
        review = replace(review, claims=state.claims, case=case, draws=None)
        state = replace(state, case=case)
    elif review.record is None and review.sample is None and review.claims is state.claims:
        review = replace(review, sample=state.sample, draws=None) if state.sample else review
    if review.draws == state.draws:
        return state
    checksum = state.checksum if review.claims is state.claims else ""
    return replace(state, review=appraised(review, state.draws, checksum, progress))


def with_findings(state: State, file: Upload, progress: Progress | None = None) -> State:
    """Findings that cannot be appraised replace the old all the same, with their problem."""
    old, state = state.review, state.but(step="findings")
    if old is not None and old.file == file:
        return state  # its answers and its appeal stay
    review = Review.of(file)
    if old is not None and review.is_of_the_same_draw(old):
        kept = {name: value for name, value in old.options.items() if name in APPRAISAL_CHOICES}
        options, typed = kept | review.options, old.typed | review.typed
        review = replace(review, options=options, typed=typed, case=old.case, claims=old.claims)
    if old is not None and not old.is_made_up:
        state = state.noting(
            f"The findings in {old.file.name} were set aside for these. Undo brings them back."
        )
    if old is not None and old.revised is not None:
        state = state.noting(f"The revised findings in {old.revised.name} were set aside.")
    if review.columns is not None or (review.record and is_frame_of(review.record, state)):
        review = replace(review, claims=state.claims, sample=state.sample)
        review = replace(
            review, case=review.case if state.is_example and review.columns else state.case
        )
    state = replace(state, review=review)
    if review.record and not review.is_made_up:
        draws, _ = state.draws.adding_recorded(review.record, Drawn.recorded(review.record))
        draws = draws.using(state.drawn)[0] if state.drawn else draws
        state = with_carried_case(replace(state, draws=draws), review.record.case, of_review=True)
    return up_to_date(state, progress)


def with_made_up_findings(state: State, progress: Progress | None = None) -> State:
    """Findings that are made up from the planned error model."""
    plan = state.plan
    assert plan is not None
    drawn = state.sample or draw(plan, seed=1)
    errors = plan.worst.draw(plan.claims, drawn.index(), np.random.default_rng(1))
    file = Upload(MADE_UP, fill_workbook(drawn, errors, rule=state.settings.rule))
    return with_findings(state, file, progress)


def with_choices(
    state: State, changes: dict[str, Any] | None, progress: Progress | None = None
) -> State:
    """With answers about the findings, or with none of them if `changes` is None."""
    if (review := state.review) is None:
        return state
    options = {} if changes is None else review.options | changes
    return up_to_date(state.but(review=replace(review, options=options, draws=None)), progress)


def with_appeal(state: State, progress: Progress | None = None, **changes: Any) -> State:
    """With another `revised` file or other `typed` overpayments. Unusable ones raise."""
    if state.review is None or state.review.audit is None:
        raise AuditError("There is no demand to revise yet. Give the findings first.")
    revised = Review.of(changes["revised"]) if changes.get("revised") else None
    record = revised.record if revised else None
    if revised and record and state.review.record and not revised.is_of_the_same_draw(state.review):
        raise AuditError(
            f"{revised.file.name} is of another sample, so it cannot revise this one. To open its "
            "audit, drop it in as the findings."
        )
    state = up_to_date(state.but(review=replace(state.review, **changes, draws=None)), progress)
    assert state.review is not None
    if state.review.problem is not None:
        raise state.review.problem
    return with_carried_case(state, record.case, of_review=True) if record else state


def case_of(state: State, *, of_review: bool) -> Case:
    return state.review.case if of_review and state.review else state.case


def _holding(state: State, case: Case, *, of_review: bool) -> State:
    """Claims and the findings on them have one case. Findings from elsewhere have their own."""
    review, is_shared = state.review, state.is_review_ours
    if review is not None and (of_review or is_shared):
        state = replace(state, review=replace(review, case=case))
    return replace(state, case=case) if review is None or is_shared or not of_review else state


def with_case(state: State, case: Case, *, of_review: bool = False) -> State:
    """With the details as the user has typed them."""
    over = set(case_of(state, of_review=of_review).given.items()) - set(asdict(case).items())
    return _holding(state.but(typed_over=state.typed_over | over), case, of_review=of_review)


def with_carried_case(state: State, carried: Case, *, of_review: bool) -> State:
    """A Case sheet is the later word, except where the user has typed over that very detail."""
    case = case_of(state, of_review=of_review)
    newer = {
        name: text for name, text in carried.given.items() if (name, text) not in state.typed_over
    }
    if changed := [
        CASE_LABELS[n] for n, text in newer.items() if getattr(case, n) not in ("", text)
    ]:
        state = state.noting(
            f"The workbook's Case sheet changed these details: {'; '.join(changed)}."
        )
    return _holding(state, replace(case, **newer), of_review=of_review)
