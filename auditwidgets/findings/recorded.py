"""Findings on a recorded draw: our workbook as it comes back, or a table with its sample."""

from dataclasses import replace

from auditwidgets.core.checks import AuditError
from auditwidgets.core.drawing import Selection
from auditwidgets.core.summary import counted, money
from auditwidgets.findings import columns, matching, units
from auditwidgets.findings.columns import Roles
from auditwidgets.findings.faults import Log
from auditwidgets.findings.findings import Finding, Findings
from auditwidgets.findings.matching import Payments
from auditwidgets.findings.rows import Row, Typed, read_rows, read_rows_or_flags, with_errors
from auditwidgets.findings.sheets import Sheets
from auditwidgets.record import stored
from auditwidgets.record.records import DrawRecord, Record
from auditwidgets.tables import NeedsChoice, Table
from auditwidgets.tables.cells import unpadded_id
from auditwidgets.tables.choices import listed, quoted

_OTHER_SHEETS = (
    stored.INSTRUCTIONS,
    stored.CASE,
    stored.SPARES,
    stored.PLAN,
    stored.RECORD,
    stored.APPEAL,
)
_DRAWN = "the claims drawn"


def read_recorded(
    sheets: Sheets, log: Log, record: Record, *, is_workbook: bool
) -> tuple[Findings, Typed]:
    draw = record.draw
    known = {row.claim_id: row.paid for row in draw.rows + draw.spare_rows}
    copies, by_line = _copies(sheets, known, log) if is_workbook else ({}, {})
    sheet = log.options.get("sheet")
    table = sheets.open(_final(sheets, copies, log)) if is_workbook else sheets.findings(sheet, log)
    lines = _lines(by_line, known, log)
    rows, typed = _drawn_rows(table, known, lines, log)
    if is_workbook and draw.spare_rows and stored.SPARES in sheets.names:
        rows = _spare_rows(sheets.open(stored.SPARES), rows, known, lines, log) + rows
    sampled, spares = _in_drawn_order(rows, draw, known, log)
    strata = {str(number): stratum for number, stratum in enumerate(record.plan.strata, 1)}
    findings = Findings(
        name=table.name,
        options=log.options,
        rows=sampled,
        spares=spares,
        frame_sizes={label: stratum.claims for label, stratum in strata.items()},
        frame_totals={label: stratum.total for label, stratum in strata.items()},
        total_paid=record.frame.total,
        is_workbook=is_workbook,
        design=record.plan.design,
        record=record,
        appeal=_appeal(sheets, known, log) if is_workbook and stored.APPEAL in sheets.names else {},
    )
    return findings, typed


def _appeal(sheets: Sheets, known: Payments, log: Log) -> dict[str, float]:
    """A sheet of that name that is the reviewers' own is left alone."""
    table = sheets.tables().get(stored.APPEAL)
    if table is None or not (revised := table.find(columns.REVISED)):
        return {}
    table.label = stored.APPEAL
    roles = Roles(claim_id=table.columns[0], error=revised)
    rows = matching.respelled(read_rows(table, roles, log, known), known)
    matching.check_ids(rows, known, _DRAWN, log)
    units.check_repeats(rows, log)
    return {row.claim_id: row.error / 100 for row in rows if row.error is not None}


def _drawn_rows(
    table: Table, known: Payments, lines: dict[str, list[Row]], log: Log
) -> tuple[list[Row], Typed]:
    ours = {"claim_id": table.find(columns.id_heading(log.unit)), "stratum": ""}
    amounts = {"audited": table.find(columns.AUDITED), "error": table.find(columns.ERROR)}
    stated = {*columns.stated_roles(table, log.options).values()}
    if all(amounts.values()) and not any(log.options.get(r) or r in stated for r in amounts):
        ours |= amounts
    roles = columns.find_roles(table, ours | log.options)
    if not roles.claim_id:
        raise columns.ask_for(table, "claim_id")
    if table.find(columns.MISSING):  # our own sheet, which has one row for each unit
        rows = typed = matching.respelled(read_rows(table, roles, log, known), known)
        units.check_repeats(rows, log)
    else:
        typed = matching.respelled(read_rows_or_flags(table, roles, log, known), known)
        rows = units.one_row_each(typed, roles, log.options.get("rows_are"), known, log)
    matching.check_ids(rows, known, _DRAWN, log)
    rows = with_errors(matching.with_known_paid(rows, known, log), roles, log)
    rows = [_with_lines(row, lines.get(row.claim_id, []), log) for row in rows]
    return rows, Typed(table, roles, matching.with_known_paid(typed, known, Log()))


def _spare_rows(
    table: Table, sampled: list[Row], known: Payments, lines: dict[str, list[Row]], log: Log
) -> list[Row]:
    """The answers about columns were given for the Sample sheet, so they are not applied here."""
    table.label = stored.SPARES
    kept = {name: value for name, value in log.options.items() if name in ("decimal", "blank_rows")}
    try:
        rows, _ = _drawn_rows(table, known, lines, replace(log, options=kept))
    except NeedsChoice as need:
        raise AuditError(f"On the {stored.SPARES} sheet: {need.question}") from need
    first = {row.claim_id for row in sampled}
    log.fault("repeated_id", (r for r in rows if r.claim_id in first and r.error is not None))
    return rows


def _in_drawn_order(
    rows: list[Row], draw: DrawRecord, known: Payments, log: Log
) -> tuple[tuple[Finding, ...], tuple[Finding, ...]]:
    """The findings on the sample and on the spares, with each claim's stratum as it was drawn."""
    by_id = {row.claim_id: row for row in rows}

    def placed(drawn: Selection) -> Finding:
        blank = Finding(row=0, claim_id=drawn.claim_id, stratum="", paid=drawn.paid, error=None)
        row = by_id[drawn.claim_id].as_finding() if drawn.claim_id in by_id else blank
        return replace(
            matching.exactly_paid(row, known),
            stratum=str(drawn.stratum),
            pennies=drawn.pennies,
            hits=len(drawn.pennies),
        )

    sampled = tuple(map(placed, draw.rows))
    absent = [row for row in sampled if row.claim_id not in by_id]
    log.fault("absent", absent, count=counted(len(absent), *(f"sampled {n}" for n in log.unit)))
    units.check_reviewed([by_id[row.claim_id] for row in draw.rows if row.claim_id in by_id], log)
    return sampled, tuple(map(placed, draw.spare_rows))


def _copies(sheets: Sheets, known: Payments, log: Log) -> tuple[dict[str, Table], dict[str, Table]]:
    """The sheets that have columns for findings on the drawn claims: whole, and by line."""
    whole, by_line, drawn = {}, {}, set(map(unpadded_id, known))
    for name, table in sheets.tables(but=_OTHER_SHEETS).items():
        ids = table.find(columns.id_heading(log.unit), columns.CLAIM_ID)
        if ids and columns.has_findings(table) and drawn & set(map(unpadded_id, table.text(ids))):
            if name == stored.LINES or (name != stored.SAMPLE and table.find(columns.LINE_PAID)):
                by_line[name] = table
            else:
                whole[name] = table
    return whole, by_line


def _final(sheets: Sheets, copies: dict[str, Table], log: Log) -> str | int:
    """A reviewer may revise the findings on a copy of the sheet, so any copy is compared."""
    chosen = log.options.get("sheet")
    if chosen is None:
        if len({_as_typed(table) for table in copies.values()}) > 1:
            raise NeedsChoice(
                f"The sheets {listed(list(copies))} each list sampled {log.unit.plural}, and their "
                "findings differ. Which is final?",
                "sheet",
                list(copies),
            )
        chosen = (
            stored.SAMPLE if stored.SAMPLE in sheets.names else next(iter(copies), stored.SAMPLE)
        )
    name = sheets.open(chosen).sheet
    if others := [other for other in copies if other != name]:
        log.notes.append(f"Read the sheet {quoted(str(name))}, not {listed(others, 'or')}.")
    return chosen


def _as_typed(table: Table) -> tuple[tuple[str, ...], ...]:
    """A sheet's ids and findings, in an order that sorting does not change."""
    ids = next((name for name in table.columns if name.endswith(" ID")), table.columns[0])
    return tuple(sorted(zip(*map(table.text, [ids, *columns.finding_columns(table)]), strict=True)))


def _lines(copies: dict[str, Table], known: Payments, log: Log) -> dict[str, list[Row]]:
    """The lines of each claim that has a finding on any of them."""
    filled = {name: t for name, t in copies.items() if any(any(row[1:]) for row in _as_typed(t))}
    if len({_as_typed(table) for table in filled.values()}) > 1:
        raise AuditError(
            f"The sheets {listed(list(filled))} have different findings by line. "
            "Keep only the one that is final."
        )
    if not filled:
        return {}
    name, table = next(iter(filled.items()))
    table.label = name
    roles = Roles(
        claim_id=table.find(columns.id_heading(log.unit)) or table.columns[0],
        paid=table.find(columns.LINE_PAID) or "",
        audited=table.find(columns.AUDITED) or "",
        error=table.find(columns.ERROR) or "",
        line=table.find(columns.LINE) or "",
    )
    rows = matching.respelled(read_rows(table, roles, log, known), known)
    matching.check_ids(rows, known, _DRAWN, log)
    reviewed = {row.claim_id for row in rows if not row.is_blank and row.claim_id in known}
    lines: dict[str, list[Row]] = {}
    for line in (row for row in rows if row.claim_id in reviewed):
        lines.setdefault(line.claim_id, []).append(line)
    for name, own in lines.items():
        if abs(sum(line.paid or 0 for line in own) - 100 * known[name]) > len(own) / 2:
            log.fault("altered_lines", own)
    log.notes.append(f"Findings were given by line for {counted(len(lines), 'sampled unit')}.")
    return lines


def _with_lines(claim: Row, lines: list[Row], log: Log) -> Row:
    """A claim's finding may be given whole, by line, or both ways if they agree."""
    if not lines:
        return claim
    if claim.missing:
        log.fault("missing_with_finding", lines)
        return claim
    if claim.error is not None:  # then the lines that were left blank are right
        lines = [replace(line, error=0) if line.is_blank else line for line in lines]
    log.fault("amounts_disagree", (line for line in lines if line.disagrees and len(lines) == 1))
    above = [line for line in lines if 0 < (line.paid or 0) < (line.overpaid or 0)]
    log.fault("above_line", above)
    total = units.added(lines, log)
    error = total.overpaid
    if error is not None and claim.error is not None and abs(claim.error - error) > 1:
        whole, added = (money(cents / 100, cents=True) for cents in (claim.error, error))
        log.fault("lines_disagree", lines, whole=whole, added=added)
    elif not above and (error or 0) > (claim.paid or 0):
        log.fault("above_payment", lines)
    error = error if claim.error is None else claim.error
    by_line = tuple(line.overpaid for line in sorted(lines, key=lambda line: line.line.zfill(9)))
    return replace(
        claim, error=error, lines=total.lines, wrong_lines=total.wrong_lines, by_line=by_line
    )
