"""Each frame that an auditor could have made of the file, by tidying it more or less."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from auditwidgets.checking.judging import Flaw
from auditwidgets.checking.served.frame import ServedFrame
from auditwidgets.checking.served.rows import ServedRows, has_claim_rows
from auditwidgets.claims import Claims, read_quietly
from auditwidgets.claims.ledger import LABELS, Disposition
from auditwidgets.claims.results.contents import BLANK
from auditwidgets.core.arrays import Bools, Indices, Ints
from auditwidgets.core.checks import AuditError
from auditwidgets.core.frame.population import Population
from auditwidgets.core.summary import counted, to_the_cent
from auditwidgets.record.wording import on_page
from auditwidgets.tables import NeedsChoice
from auditwidgets.tables.choices import listed
from auditwidgets.tables.headings import stratum_column


def _frame_of_claims(claims: Population, by: str | None) -> ServedFrame:
    """A frame whose claims are already settled."""
    categories = None
    if by:
        numbers, labels = claims.categories(by)
        categories = np.array(labels, object)[numbers]
    tidying = _set_aside(claims) if isinstance(claims, Claims) else ()
    return ServedFrame(claims.ids, claims.amounts, categories, by, claims, (), tidying)


def _set_aside(claims: Claims, apart_from: str = "") -> tuple[str, ...]:
    return tuple(
        f"Set aside from the file, as {each.reason}: {counted(each.rows, 'row')}, paid "
        f"{to_the_cent(each.dollars)}."
        for each in claims.reconciliation.set_aside
        if each.label != apart_from
    )


def read_frames(
    source: Any, by: str | None, options: dict[str, Any], *, guess_by: bool
) -> list[ServedFrame]:
    """Each frame that an auditor could have made of the file, with the likeliest first."""
    options = options | {"keep_zero": True}
    claims: Any = source if isinstance(source, Population) else read_quietly(source, **options)
    by = stratum_column(claims.columns) if guess_by else by
    plainest = [as_read(claims, by)] if claims is source else _from_rows(claims, by)
    frames = examined(_with_paid_only(plainest))
    if isinstance(claims, Claims) and (claims is source or _is_settled(claims)):
        # The audit may have tidied less than this reading did.
        with suppress(AuditError):
            raw = claims.read_again({"keep_zero": True, "adjustments": "ignore"})
            raw.reading = replace(raw.reading, answers=claims.reading.answers)
            frames += examined(_with_paid_only(_from_rows(raw, by)))
    return frames


def _is_settled(claims: Claims) -> bool:
    return claims.reading.options.get("adjustments") == "apply"


def frames_of_lines(frame: ServedFrame) -> list[ServedFrame]:
    """The frames in which each line is a sampling unit, if the file numbers its claims' lines."""
    claims = frame.claims
    if not (isinstance(claims, Claims) and has_claim_rows(claims)):
        return []
    options = claims.reading.options
    for line in (name for name, role in claims.reading.roles.items() if role == "line"):
        unit = [options["claim_id"], line]
        lines = claims.read_again({"claim_id": unit, "amount_is": options["amount_is"]})
        return examined(_with_paid_only([as_read(lines, frame.by)]))
    return []


def examined(frames: list[ServedFrame]) -> list[ServedFrame]:
    """The frames, each held against what was finally paid, and any that settling the file gives.

    Whether the audit settled its adjustments is for the check to find, if they can be settled.
    """
    claims, by = frames[0].claims, frames[0].by
    if not isinstance(claims, Claims):
        return frames
    reading = claims.reading
    questions = [question for question in reading.questions if question.option != "adjustments"]
    is_ignored = reading.options.get("adjustments") == "ignore"
    is_raw = is_ignored or len(questions) < len(reading.questions)
    try:
        final = claims.read_again({"adjustments": "apply"}) if is_raw else claims
    except AuditError as refusal:
        why = on_page(refusal.message)
        return [replace(each, questions=reading.questions, unsettled=why) for each in frames]
    paid, settled = _frame_of_claims(final, None), []
    if is_raw or all((each.size, each.total) != (paid.size, paid.total) for each in frames):
        with suppress(NeedsChoice):  # a reversal may be in another stratum than its claim
            settled = _with_paid_only(_as_settled(final, by))
    held = [_held_against(each, paid) for each in frames]
    # A raw extract is no fault by itself, but rows that were loaded twice are.
    frames = [*settled, *held] if is_raw and not frames[0].flaws else [*held, *settled]
    credits = tuple(_credits(final))
    return [
        replace(x, questions=(*questions, *x.questions), reservations=(*x.reservations, *credits))
        for x in frames
    ]


def _credits(claims: Claims) -> Iterator[str]:
    ledger = claims.contents.ledger
    if cents := int(ledger.cents[ledger.marked(Disposition.NEGATIVE)].sum()):
        yield (
            f"The frame leaves out {to_the_cent(-cents / 100)} in negative claims. If they take "
            "back payments that it counts, the demand is too high."
        )


def _with_paid_only(frames: Iterable[ServedFrame]) -> list[ServedFrame]:
    frames = list(frames)
    for frame in [each for each in frames if (each.amounts <= 0).any()]:
        kept = frame.amounts > 0
        said = (
            f"The file has {counted(int((~kept).sum()), 'more claim')}, paid nothing or less. The "
            "audit fits the frame without them, so they are left out here. An underpayment among "
            "them could not have been found."
        )
        categories = None if frame.categories is None else frame.categories[kept]
        paid = replace(frame, ids=frame.ids[kept], amounts=frame.amounts[kept])
        frames.append(replace(paid, categories=categories, tidying=(*frame.tidying, said)))
    return frames


def as_read(claims: Population, by: str | None) -> ServedFrame:
    """The frame that the reader made, with a flaw if it counts rows that were loaded twice."""
    frame = _frame_of_claims(claims, by)
    if not (isinstance(claims, Claims) and has_claim_rows(claims)):
        return frame
    rows = ServedRows(claims)
    return rows.judged(frame, rows.marked(Disposition.FRAME))


def _as_settled(claims: Claims, by: str | None) -> Iterator[ServedFrame]:
    """A claim that was replaced may be listed under its new id, or under its original one."""
    yield (frame := as_read(claims, by))
    for column in (name for name, role in claims.reading.roles.items() if role == "original_claim"):
        with suppress(AuditError):
            numbers, originals = claims.categories(column)
            ids = np.array(originals, object)[numbers]
            yield replace(frame, ids=np.where(ids == BLANK, frame.ids, ids))


def _held_against(frame: ServedFrame, settled: ServedFrame) -> ServedFrame:
    """A frame may not count payments that were taken back, whichever rows show that they were."""
    if frame.flaws or frame.questions or frame.total < settled.total + 0.005:
        return frame
    places = settled.find(frame.ids.tolist())
    summed = np.bincount(places + 1, frame.amounts)[places + 1]
    excess = np.where(places < 0, frame.amounts, summed - settled.amounts[places])
    ids = list(dict.fromkeys(frame.ids[excess > 0.005]))
    said = (
        f"The frame counts {to_the_cent(frame.total - settled.total)} that the file shows was "
        f"denied, taken back, replaced or repeated, in {counted(len(ids), 'claim')}: {listed(ids)}."
    )
    return replace(frame, flaws=[Flaw(said, ids)])


def _from_rows(claims: Claims, by: str | None) -> Iterator[ServedFrame]:
    """The frames with every row, without the reversals, and without the copies."""
    if _is_settled(claims) or not has_claim_rows(claims) or " of " in (by or ""):
        yield from _as_settled(claims, by)
        return
    rows, by = ServedRows(claims), by and claims.contents.table.column(by, "by")
    owners, cents, copies, reverses = rows.owners, rows.cents, rows.copies, rows.reverses
    labels = rows.texts(by) if by else None
    restated = rows.marked(Disposition.REPEAT)

    def made(used: Bools, at: Indices, amounts: Ints) -> ServedFrame:
        flaws, tidying = [], list(_set_aside(claims, LABELS[Disposition.NEGATIVE]))
        if not used[copies & ~restated].all():
            tidying.append("The file has repeated rows, and the audit fits the frame without them.")
        found, whose = rows.describe(reverses, "reversal")
        if whose and not used[reverses].any():
            flaws.append(Flaw(f"The file has {found}, which the audit does not net.", whose))
        elif whose and len(at) == owners.count:
            tidying.append(f"The file has {found}, netted within their claims.")
        categories = None if labels is None else labels[at]
        frame = ServedFrame(rows.ids[at], amounts / 100, categories, by, claims, flaws, tidying)
        return rows.judged(frame, used)

    # Where a claim's only further rows are copies and reversals, each row may have been a unit.
    further = np.delete(copies | reverses, owners.first_rows())
    may_be_units = len(further) and further.all()
    if by and not may_be_units:
        claims.categories(by)  # a claim whose lines are in two categories is asked about
    every = np.ones(len(cents), bool)
    for kept in [every, *(~each for each in (reverses, copies) if each.any())]:
        by_row = [made(kept, np.flatnonzero(kept), cents[kept])] if may_be_units else []
        once = kept & ~restated
        by_claim = made(once, owners.first_rows(), owners.sum(cents * once))
        yield from [*by_row, by_claim] if rows.are_surely_copies else [by_claim, *by_row]
