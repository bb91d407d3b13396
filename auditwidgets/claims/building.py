"""The steps from an opened table to a frame."""

from dataclasses import fields, replace
from typing import Any

import numpy as np

from auditwidgets.claims.asking.options import CHOICES, Options
from auditwidgets.claims.asking.questions import Question, label
from auditwidgets.claims.framing import doubts
from auditwidgets.claims.framing.filtering import apply_filters
from auditwidgets.claims.framing.grouping import Grouping, group_rows, lines_add_up, settle_repeats
from auditwidgets.claims.framing.lines import LineOrder
from auditwidgets.claims.framing.netting import net_claims
from auditwidgets.claims.loading.files import Opened
from auditwidgets.claims.loading.rows import Rows
from auditwidgets.claims.loading.units import unit_names
from auditwidgets.claims.results.claims import Claims, Reading
from auditwidgets.claims.results.contents import Contents
from auditwidgets.claims.settling.settler import Settlement, settle
from auditwidgets.claims.vocabulary import names as vocabulary
from auditwidgets.core.checks import AuditError
from auditwidgets.core.progress import Progress, stage
from auditwidgets.core.summary import counted, money
from auditwidgets.tables import NeedsChoice
from auditwidgets.tables.choices import listed

_ASK = "Should each claim be settled to what was finally paid?"
# The options that every reading states. The others are stated only if they were given.
_ALWAYS_STATED = [each.name for each in fields(Options)][:11]


def build_frame(opened: Opened, options: Options, progress: Progress) -> Claims:
    if opened.is_remittance and options.adjustments is None:
        options = replace(options, adjustments="apply")
    rows = Rows(opened, options, stage(progress, 0, 0.4))
    rows.refuse_bad_amounts()
    progress(0.5)
    try:
        if options.adjustments is None:
            return _as_it_stands(rows, stage(progress, 0.5, 1))
        if options.adjustments == "apply":
            _apply(rows, settle(rows))
        else:
            _ignore(rows)
        return _gather(rows, stage(progress, 0.6, 1))
    except NeedsChoice as error:
        # Amounts that seem to repeat may be reversals, so an unknown code is asked about first.
        for question in rows.inquiry.questions:
            if error.option == "amount_is" and question.option == "codes":
                raise NeedsChoice(question.text, "codes", question.choices) from None
        raise


def _ignore(rows: Rows) -> None:
    """Leave the rows as they are, and record what that passes over."""
    try:
        settlement = settle(rows)
    except AuditError:
        finding = "The file has adjustments."
    else:
        if not (settlement.moved.any() or settlement.unknown):
            return
        finding = (
            doubts.describe_adjustments(rows, settlement)
            if settlement.moved.any()
            else "The file has unknown codes."
        )
    rows.inquiry.ask(finding, _ASK, "adjustments", "ignore")


def _as_it_stands(rows: Rows, progress: Progress) -> Claims:
    """The frame of the rows as they are, with a question if settling them would give another."""
    try:
        settlement = settle(rows)
    except AuditError as error:
        why = error.question if isinstance(error, NeedsChoice) else str(error)
        finding = f"The file has adjustments, which cannot yet be settled. {why}"
        rows.inquiry.ask(finding, _ASK, "adjustments", None)
        return _gather(rows, progress)
    codes = list(doubts.code_questions(rows, settlement))
    if not settlement.moved.any():
        rows.inquiry.questions += codes
        rows.ledger.notes += settlement.notes
        return _gather(rows, progress)
    finding = doubts.describe_adjustments(rows, settlement)
    other = rows.fork(replace(rows.options, adjustments="apply"))
    try:
        claims = _gather(rows, stage(progress, 0, 0.5))
    except NeedsChoice as error:
        if error.option != "amount_is":
            raise
        # Amounts that seem to repeat may only be the adjustments, so those are asked about first.
        raise NeedsChoice(
            f"{finding} {_ASK}", "adjustments", list(CHOICES["adjustments"])
        ) from None
    try:
        _apply(other, settlement)
        settled = _gather(other, stage(progress, 0.5, 1))
    except AuditError:
        effect = ""
    else:
        if np.array_equal(np.sort(settled.amounts), np.sort(claims.amounts)):
            return _with_questions(claims, codes)
        change = money(abs(settled.total - claims.total), cents=True)
        effect = (
            f" Taken as they are, the frame is {_size(claims)}. Settled, it is {_size(settled)}, "
            f"a difference of {change}."
        )
    return _with_questions(claims, [Question.of(f"{finding}{effect} {_ASK}", "adjustments")])


def _size(claims: Claims) -> str:
    return f"{counted(claims.size, *claims.unit)} and {money(claims.total, cents=True)}"


def _with_questions(claims: Claims, questions: list[Question]) -> Claims:
    claims.reading = replace(claims.reading, questions=(*claims.reading.questions, *questions))
    return claims


def _apply(rows: Rows, settlement: Settlement) -> None:
    ledger, moved = rows.ledger, settlement.moved
    rows.inquiry.questions += doubts.code_questions(rows, settlement)
    if moved.any():
        finding = doubts.describe_adjustments(rows, settlement)
        if rows.opened.is_remittance:
            ledger.notes.append(f"{finding} Each claim was settled to what was finally paid.")
        else:
            rows.inquiry.ask(finding, _ASK, "adjustments", "apply")
    rows.inquiry.answers += doubts.code_answers(rows)
    ledger.notes += settlement.notes
    ledger.dispositions[moved] = settlement.dispositions[moved]
    ledger.flip(settlement.flipped)
    if moved.any() and not ledger.kept.any():
        raise AuditError("Every payment was denied, reversed or replaced, so no claim is left.")
    rows.ids = {
        name: ids.following(settlement.followers, settlement.leaders)
        for name, ids in rows.ids.items()
    }


def _gather(rows: Rows, progress: Progress) -> Claims:
    ledger, roles, options = rows.ledger, rows.roles, rows.options
    rows.check()
    doubts.question_the_amount(rows)
    doubts.question_a_full_sheet(rows)
    grouping = group_rows(ledger, roles, rows.ids, options.amount_is)
    rows.ids.clear()  # on a large file, the later steps need the room
    doubts.question_the_id(rows, grouping)
    _note_claims_in_several_files(rows, grouping)
    progress(0.3)
    are_lines = len(ledger.lines) > 1
    if rows.claim_totals:
        are_lines |= lines_add_up(ledger, roles, grouping, rows.claim_totals[0])
    amount_is = settle_repeats(
        ledger, roles, grouping, options.amount_is, are_lines, rows.fields.claim_type, rows.inquiry
    )
    progress(0.6)
    if rows.filters:
        apply_filters(rows, grouping)
    rows.columns.forget()
    errors = rows.probable_errors(grouping)
    net_claims(ledger, grouping, options.keep_zero)
    progress(0.8)
    order = LineOrder(ledger, grouping)
    contents = Contents(ledger, rows.columns, order.units_of_rows(grouping))
    del grouping
    probable = None if errors is None else order.probable_dollars(errors)
    del errors
    unit = unit_names(rows.columns, roles)
    reading = _reading(rows, amount_is, unit)
    lines = order.lines(probable, rows.codes)
    return Claims.of(lines, order.ids, reading, contents, unit, _record_columns(rows))


def _note_claims_in_several_files(rows: Rows, grouping: Grouping) -> None:
    if rows.files is None or not rows.has_claim_numbers:
        return
    claims, files = grouping.claims, grouping.rows.pick(rows.files).astype(np.int64)
    paid = grouping.rows.pick(rows.ledger.cents) > 0
    if (spread := claims.any(paid & (files < claims.spread_max(files * paid)))).any():
        rows.ledger.notes.append(
            f"{counted(int(spread.sum()), 'claim')} had payments in more than one file, which were "
            f"added up: {rows.ledger.describe(grouping.rows[spread[claims.of]])}. Check that the "
            "files do not overlap."
        )


def _reading(rows: Rows, amount_is: str, unit: tuple[str, str]) -> Reading:
    table, roles = rows.table, rows.roles
    stated: dict[str, Any] = vars(rows.options) | {
        "amount": roles.amount,
        "claim_id": list(roles.units) if len(roles.units) > 1 else roles.unit,
        "probable_error": roles.probable_error,
        "amount_is": amount_is,
        "sheet": rows.opened.sheet,
        "procedure_code": roles.procedure_code,
        "decimal": rows.decimal or None,
        "encoding": table.encoding or rows.options.encoding,
        "where": {each.column: each.option for each in rows.filters} or None,
    }
    asked = {
        "date_order": "Which comes first in a date?",
        "mixed_categories": f"Where does a {unit[0]} with rows in two categories belong?",
    }
    answers = [
        f"{ask} Answer: {label(name, stated[name])}." for name, ask in asked.items() if stated[name]
    ]
    return Reading(
        table.name,
        {
            name: value
            for name, value in stated.items()
            if value is not None or name in _ALWAYS_STATED
        },
        rows.ledger.notes,
        table.columns,
        list(rows.columns.families.members),
        table.sheets,
        table.preview(),
        rows.opened.names,
        tuple(rows.inquiry.questions),
        (*rows.inquiry.answers, *answers),
        _universe(rows, unit),
    )


def _universe(rows: Rows, unit: tuple[str, str]) -> str:
    options, units = rows.options, rows.roles.units
    paid = "zero or more" if options.keep_zero else "more than zero"
    kept = "; and ".join(each.words() for each in rows.filters)
    settled = options.adjustments == "apply"
    by = f"identified by {listed(units)}" if units else "one for each row"
    return (
        f"The claims in {rows.table.name} that were paid {paid}"
        + (", after denials, reversals and replacements were settled" if settled else "")
        + (f", limited to the rows where {kept}" if kept else "")
        + f". The sampling units are {unit[1]}, {by}."
    )


def _record_columns(rows: Rows) -> tuple[str, ...]:
    roles, found = rows.roles, rows.fields
    stems = {name: rows.columns.families.stem(name) for name in rows.columns.families.members}
    names = [
        *([roles.claim] if roles.claim in stems else []),
        found.line, found.patient, found.patient_name, found.account,
        found.service_date, found.end_date, found.paid_date, found.provider,
        roles.procedure_code or next(iter(vocabulary.best(stems, vocabulary.PROCEDURE_CODES)), ""),
        found.revenue,
    ]  # fmt: skip
    return tuple(dict.fromkeys(filter(None, names)))
