"""The steps from an opened table to a frame."""

from dataclasses import fields, replace
from functools import partial
from typing import Any

import numpy as np

from auditwidgets.claims.asking.options import CHOICES, Options
from auditwidgets.claims.asking.questions import Log, Question, label
from auditwidgets.claims.columns.layout import Layout, lay_out
from auditwidgets.claims.doubts import adjustments, columns
from auditwidgets.claims.doubts.unexplained import question_unexplained
from auditwidgets.claims.doubts.withdrawn import without_withdrawn
from auditwidgets.claims.framing import probable
from auditwidgets.claims.framing.filtering import filtered
from auditwidgets.claims.framing.grouping import Grouping, group_rows, without_repeats
from auditwidgets.claims.framing.lines import LineOrder
from auditwidgets.claims.framing.netting import net_claims
from auditwidgets.claims.loading import amounts
from auditwidgets.claims.loading.files import Opened
from auditwidgets.claims.loading.payers import with_takebacks
from auditwidgets.claims.loading.rows import Rows, load_rows
from auditwidgets.claims.loading.units import unit_names
from auditwidgets.claims.results.claims import Claims, Reading
from auditwidgets.claims.results.contents import Contents
from auditwidgets.claims.settling.identities import identify
from auditwidgets.claims.settling.settler import Settlement, settle
from auditwidgets.claims.vocabulary import names as vocabulary
from auditwidgets.claims.vocabulary.roles import role_label
from auditwidgets.core.checks import AuditError
from auditwidgets.core.progress import Progress, stage
from auditwidgets.core.summary import counted, money
from auditwidgets.tables import NeedsChoice, Table
from auditwidgets.tables.choices import listed, quoted
from auditwidgets.tables.texts import Cells, end_to_end

_ASK = "Should each claim be settled to what was finally paid?"
# The options that every reading states. The others are stated only if they were given.
_ALWAYS_STATED = [each.name for each in fields(Options)][:11]


def build_frame(opened: Opened, options: Options, progress: Progress) -> Claims:
    if opened.is_remittance and options.adjustments is None:
        options = replace(options, adjustments="apply")
    log = Log(options)
    opened = with_takebacks(opened, log)
    layout = lay_out(opened.table, options)
    if options.claim_id is None:
        _question_unnamed_claims(opened, layout, log)
    rows = load_rows(opened, layout, log, stage(progress, 0, 0.4))
    rows = without_withdrawn(identify(rows, log), log)
    question_unexplained(rows, log)
    progress(0.5)
    try:
        if options.adjustments is None:
            return _as_it_stands(rows, log, stage(progress, 0.5, 1))
        if options.adjustments == "apply":
            rows = _settled(rows, settle(rows, log), log)
        else:
            _note_ignored(rows, log)
        return _gathered(rows, log, stage(progress, 0.6, 1))
    except NeedsChoice as error:
        # Amounts that seem to repeat may be reversals, so what a column means is asked first.
        for question in log.questions:
            if error.option == "amount_is" and question.option in ("codes", "roles", "answers"):
                raise question.refusal() from None
        raise
    except AuditError:
        # A ledger that nets to nothing has a frame once its column of kinds is explained.
        for question in log.questions:
            if question.option == "roles":
                raise question.refusal() from None
        raise


def _question_unnamed_claims(opened: Opened, layout: Layout, log: Log) -> None:
    """With no id each row is a claim. That is asked, if claim numbers would change the total."""

    def outcome(claim_id: str) -> object:
        try:
            claims = build_frame(opened, replace(log.options, claim_id=claim_id), lambda _: None)
        except AuditError as error:
            return str(error)
        return claims.total, len(claims.reading.questions)

    if names := columns.unnamed_claim_numbers(layout, opened.table):
        plain = outcome("")
        if names := [name for name in names if outcome(name) != plain]:
            log.ask(
                f"No column is named as a claim number, so each row counts as a payment. But the "
                f"numbers in {listed(names)} could be claims', and then some rows may repeat, "
                "replace or reverse others.",
                "Which column identifies a claim?",
                "claim_id",
                None,
                [*names, ""],
            )


def _note_ignored(rows: Rows, log: Log) -> None:
    """Record what leaving the rows as they are passes over."""
    try:
        settlement = settle(rows, Log(log.options))
    except AuditError:
        finding = "The file has adjustments."
    else:
        if not (settlement.moved.any() or settlement.unknown):
            return
        finding = (
            adjustments.describe_adjustments(rows, settlement)
            if settlement.moved.any()
            else "The file has unknown codes."
        )
    log.ask(finding, _ASK, "adjustments", "ignore")


def _as_it_stands(rows: Rows, log: Log, progress: Progress) -> Claims:
    """The frame of the rows as they are, with a question if settling them would give another."""
    trial = Log(replace(log.options, adjustments="apply"))
    try:
        settlement = settle(rows, trial)
    except AuditError as error:
        why = error.question if isinstance(error, NeedsChoice) else str(error)
        finding = f"The file has adjustments, which cannot yet be settled. {why}"
        log.ask(finding, _ASK, "adjustments", None)
        return _gathered(rows, log, progress)
    codes = list(adjustments.code_questions(rows, settlement, log.options.codes or {}))
    if not settlement.moved.any():
        log.questions += [*trial.questions, *codes]
        log.answers += trial.answers
        log.notes += settlement.notes
        return _gathered(rows, log, progress)

    finding = adjustments.describe_adjustments(rows, settlement)
    try:
        claims = _gathered(rows, log, stage(progress, 0, 0.5))
    except NeedsChoice as error:
        if error.option != "amount_is":
            raise
        # Amounts that seem to repeat may only be the adjustments, so those are asked about first.
        choices = list(CHOICES["adjustments"])
        raise NeedsChoice(f"{finding} {_ASK}", "adjustments", choices) from None
    try:
        # Probable errors do not change what is in the frame.
        plain = replace(rows, amounts=replace(rows.amounts, errors={}))
        grouped = _grouped(_settled(plain, settlement, trial), trial)
        settled = _framed(*grouped, trial, stage(progress, 0.5, 1))
    except AuditError:
        effect = ""
    else:
        if np.array_equal(np.sort(settled.amounts), np.sort(claims.amounts)):
            return with_reading(claims, questions=codes)
        change = money(abs(settled.total - claims.total), cents=True)
        effect = (
            f" Taken as they are, the frame is {size_of(claims)}. Settled, it is "
            f"{size_of(settled)}, a difference of {change}."
        )
    return with_reading(claims, questions=[Question.of(f"{finding}{effect} {_ASK}", "adjustments")])


def size_of(claims: Claims) -> str:
    return f"{counted(claims.size, *claims.unit)} and {money(claims.total, cents=True)}"


def with_reading(claims: Claims, **more: list[Any]) -> Claims:
    """The frame, with more questions, answers or notes in its reading."""
    now = {name: getattr(claims.reading, name) for name in more}
    longer = {name: type(own)([*own, *more[name]]) for name, own in now.items()}
    claims.reading = replace(claims.reading, **longer)
    return claims


def _settled(rows: Rows, settlement: Settlement, log: Log) -> Rows:
    moved, told = settlement.moved, log.options.codes or {}
    log.questions += adjustments.code_questions(rows, settlement, told)
    if moved.any():
        finding = adjustments.describe_adjustments(rows, settlement)
        if rows.opened.is_remittance:
            log.notes.append(f"{finding} Each claim was settled to what was finally paid.")
        else:
            log.ask(finding, _ASK, "adjustments", "apply")
    log.answers += adjustments.code_answers(told)
    log.notes += settlement.notes
    ledger = rows.ledger.marking(moved, settlement.dispositions[moved]).flipping(settlement.flipped)
    if moved.any() and not ledger.kept.any():
        raise AuditError("Every payment was denied, reversed or replaced, so no claim is left.")
    links = settlement.followers, settlement.leaders
    ids = {name: each.following(*links) for name, each in rows.ids.items()}
    return replace(rows, ledger=ledger, ids=ids)


def _gathered(rows: Rows, log: Log, progress: Progress) -> Claims:
    rows, grouping = _grouped(rows, log)
    columns.question_the_amount(rows, log)
    columns.question_a_full_sheet(rows, log)
    columns.question_the_id(rows, grouping, log)
    _note_claims_in_several_files(rows, grouping, log)
    progress(0.3)
    return _framed(rows, grouping, log, progress)


def _grouped(rows: Rows, log: Log) -> tuple[Rows, Grouping]:
    amounts.check_cells(rows.ledger, rows.amounts, log)
    rows = replace(rows, ledger=amounts.without_blanks(rows.ledger, rows.amounts, log))
    return rows, group_rows(rows.ledger, rows.layout, rows.ids, log)


def _framed(rows: Rows, grouping: Grouping, log: Log, progress: Progress) -> Claims:
    layout, read = rows.layout, rows.amounts
    ledger, amount_is = without_repeats(rows.ledger, layout, grouping, read.claim_total, log)
    progress(0.6)
    ledger = filtered(replace(rows, ledger=ledger), grouping, log)
    layout.columns.forget()
    names = layout.columns.members(layout.roles.procedure_code)
    codes = partial(_read_codes, rows.table, names) if names else None
    errors = None
    if log.options.downgrades and codes:
        errors = probable.from_downgrades(ledger, codes(), log.options.downgrades, log)
    elif read.errors:
        errors = probable.probable_errors(ledger, read.errors, grouping.rows, grouping.claims, log)
    ledger = net_claims(ledger, grouping, log)
    progress(0.8)

    order = LineOrder(ledger, grouping, log)
    contents = Contents(ledger, layout.columns, order.units_of_rows(grouping))
    lines = order.lines(None if errors is None else order.probable_dollars(errors), codes)
    unit = unit_names(layout.columns, layout.roles)
    reading = _reading(rows, log, amount_is, unit)
    return Claims.of(lines, order.ids, reading, contents, unit, _record_columns(layout))


def _read_codes(table: Table, names: list[str]) -> Cells:
    """Planning seldom needs the procedure codes, so they are read on demand."""
    table.load(names)
    return end_to_end([table.cells(name) for name in names])


def _note_claims_in_several_files(rows: Rows, grouping: Grouping, log: Log) -> None:
    if rows.opened.files is None or not rows.layout.has_claim_numbers:
        return
    claims, files = grouping.claims, grouping.rows.pick(rows.opened.files).astype(np.int64)
    paid = grouping.rows.pick(rows.ledger.cents) > 0
    if (spread := claims.any(paid & (files < claims.spread_max(files * paid)))).any():
        log.notes.append(
            f"{counted(int(spread.sum()), 'claim')} had payments in more than one file, which were "
            f"added up: {rows.ledger.describe(grouping.rows[spread[claims.of]])}. Check that the "
            "files do not overlap."
        )


def _reading(rows: Rows, log: Log, amount_is: str, unit: tuple[str, str]) -> Reading:
    table, layout, roles = rows.table, rows.layout, rows.layout.roles
    stated: dict[str, Any] = vars(log.options) | {
        "amount": roles.amount,
        "claim_id": list(roles.units) if len(roles.units) > 1 else roles.unit,
        "probable_error": roles.probable_error,
        "amount_is": amount_is,
        "sheet": rows.opened.sheet,
        "procedure_code": roles.procedure_code,
        "decimal": rows.amounts.decimal or None,
        "encoding": table.encoding or log.options.encoding,
        "where": {each.column: each.option for each in layout.filters} or None,
    }
    asked = {
        "date_order": "Which comes first in a date?",
        "mixed_categories": f"Where does a {unit[0]} with rows in two categories belong?",
    }
    answers = [
        f"{ask} Answer: {label(name, stated[name])}." for name, ask in asked.items() if stated[name]
    ]
    answers += [
        f"What does {quoted(name)} hold? Answer: {role_label(role)}."
        for name, role in layout.stated.items()
    ]
    families = layout.columns.families
    return Reading(
        table.name,
        {
            name: value
            for name, value in stated.items()
            if value is not None or name in _ALWAYS_STATED
        },
        list(log.notes),
        table.columns,
        list(families.members),
        table.sheets,
        table.preview(),
        rows.opened.names,
        tuple(log.questions),
        (*log.answers, *answers),
        _universe(rows, log.options, unit),
        roles={
            c: role for name, role in layout.column_roles.items() for c in families.columns(name)
        },
        samples={name: list(dict.fromkeys(cells))[:3] for name, cells in layout.sample.items()},
        codes=layout.codes,
        given={name: value for name, value in vars(log.options).items() if value is not None},
    )


def _universe(rows: Rows, options: Options, unit: tuple[str, str]) -> str:
    units = rows.layout.roles.units
    paid = "zero or more" if options.keep_zero else "more than zero"
    kept = "; and ".join(each.words() for each in rows.layout.filters)
    settled = options.adjustments == "apply"
    by = f"identified by {listed(units)}" if units else "one for each row"
    return (
        f"The claims in {rows.table.name} that were paid {paid}"
        + (", after denials, reversals and replacements were settled" if settled else "")
        + (f", limited to the rows where {kept}" if kept else "")
        + f". The sampling units are {unit[1]}, {by}."
    )


def _record_columns(layout: Layout) -> tuple[str, ...]:
    roles, found = layout.roles, layout.fields
    stems = {name: layout.columns.families.stem(name) for name in layout.columns.families.members}
    names = [
        *([roles.claim] if roles.claim in stems else []),
        found.line, found.patient, found.patient_name, found.account,
        found.service_date, found.end_date, found.paid_date, found.provider,
        roles.procedure_code or next(iter(vocabulary.best(stems, vocabulary.PROCEDURE_CODES)), ""),
        found.revenue,
    ]  # fmt: skip
    return tuple(dict.fromkeys(filter(None, names)))
