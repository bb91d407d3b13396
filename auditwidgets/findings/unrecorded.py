"""Findings with no draw on record: any table, or RAT-STATS's files."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from auditwidgets.core.checks import AuditError, check_count, check_positive, is_list
from auditwidgets.core.frame.population import Population
from auditwidgets.core.messages import Option
from auditwidgets.findings import columns, matching, ratstats, selection, units
from auditwidgets.findings.columns import KEYWORDS, Roles
from auditwidgets.findings.faults import Log
from auditwidgets.findings.findings import Findings
from auditwidgets.findings.matching import Payments
from auditwidgets.findings.rows import Row, Typed, read_rows_or_flags, whole, with_errors
from auditwidgets.findings.selection import BY_DOLLARS, SIMPLE, STRATIFIED
from auditwidgets.findings.sheets import Sheets
from auditwidgets.tables import NeedsChoice, Table
from auditwidgets.tables.choices import listed, quoted

PaymentsOf = Callable[[list[str]], Payments]


def read_unrecorded(
    sheets: Sheets, log: Log, claims: Population | None, payments_of: PaymentsOf | None
) -> tuple[Findings, Typed]:
    options = log.options
    by_stratum = _is_by_stratum(options.get("frame_size"))
    may_pair = not by_stratum and options.get("drawn_as", STRATIFIED) == STRATIFIED
    table, sizes = sheets.with_sizes(log, may_pair=may_pair)
    if table.find(columns.PENNIES):
        raise AuditError(
            "These are the findings of a dollar-unit or penny sample, which cannot be "
            "appraised without its draw. Use the workbook, or give the sample."
        )
    roles = _roles(table, sizes, log)
    rows = selection.with_hits(read_rows_or_flags(table, roles, log), table, roles)
    if len(table.parts) > 1 and not roles.stratum:
        rows = [replace(row, stratum=row.sheet) for row in rows]
    known = matching.paid_by_id(claims) if claims and roles.claim_id and not roles.unit else {}
    rows = matching.respelled(rows, known)
    typed = Typed(table, roles, matching.with_known_paid(rows, known, Log()))
    drawn_as = _drawn_as(typed, log)
    hints = payments_of([row.claim_id for row in rows]) if payments_of else known
    every = _units(rows, typed, sizes, hints, drawn_as, log)
    if known:
        matching.check_ids(every, known, "the claims", log)
        every = matching.with_known_paid(every, known, log)
    elif roles.audited and roles.paid:
        every = _unswapped(every, log)
    elif roles.audited and not roles.error:
        log.fault("no_payments", every, "paid", table.columns)
    frame_size = _whole(options, "frame_size") or (claims.size if claims else None)
    rows = selection.marked_rows(every, table, roles, log)
    rows = selection.sampled_rows(rows, frame_size, log)
    rows = with_errors(rows, roles, log)
    units.check_reviewed(rows, log)
    findings, signs = _with_design(rows, every, typed, sizes, frame_size, drawn_as, log)
    findings = replace(
        findings,
        rows=tuple(matching.exactly_paid(row, known) for row in findings.rows),
        faults=tuple(log.faults),
        cautions=tuple(log.cautions),
    )
    findings = matching.with_frame(findings, claims) if claims else findings
    findings = selection.as_drawn(findings, drawn_as, signs)
    log.faults, log.cautions = list(findings.faults), list(findings.cautions)
    return findings, typed


def _roles(table: Table, sizes: ratstats.Sizes, log: Log) -> Roles:
    options = log.options
    is_stated = any(options.get(name) for name in (*KEYWORDS, "roles"))
    if "layout" in options or (not is_stated and ratstats.is_ratstats(table)):
        return ratstats.layout_roles(table, options.get("layout"), log.notes)
    roles = columns.find_roles(table, options)
    # Whatever its heading, the column that holds the labels of the strata's sizes is the stratum.
    given = options.get("frame_size")
    labels = set(map(str, given.keys() if hasattr(given, "keys") else sizes))  # type: ignore[union-attr]
    if len(labels) > 1 and not roles.stratum and "stratum" not in options:
        free = columns.free_columns(table, roles, options)
        fitting = [name for name in free if set(map(whole, table.text(name))) - {""} == labels]
        roles = replace(roles, stratum=fitting[0] if len(fitting) == 1 else "")
    used = (f"{columns.ROLES[r]} from {name!r}" for r in KEYWORDS if (name := getattr(roles, r)))
    log.notes.append(f"Read {', '.join(used)}.")
    return roles


def _drawn_as(typed: Typed, log: Log) -> str | None:
    """How the sample was said to be drawn. Some other answers say that it was by dollars."""
    table, roles, rows = typed
    stated = columns.stated_roles(table, log.options)
    is_implied = (
        log.options.get("rows_are") == units.DRAWS
        or (roles.hits in stated and any(row.hits > 1 for row in rows))
        or any(
            column in stated and selection.follows_payments(rows, table.text(column), power=power)
            for column, power in ((roles.chance, 1), (roles.weight, -1))
        )
    )
    return log.options.get("drawn_as", BY_DOLLARS if is_implied else None)


def _units(
    rows: list[Row],
    typed: Typed,
    sizes: ratstats.Sizes,
    known: Payments,
    drawn_as: str | None,
    log: Log,
) -> list[Row]:
    """One row for each unit that the table lists, with its stratum."""
    table, roles, _ = typed
    if sizes and sum(size for _, size in sizes.values()) == len(rows):
        rows = ratstats.stacked(rows, sizes)
    if table.has_header:
        answer = log.options.get("rows_are", units.DRAWS if drawn_as == BY_DOLLARS else None)
        rows = units.one_row_each(rows, roles, answer, known, log)
    else:
        units.check_repeats(rows, log)
    if roles.unit:
        rows = units.in_clusters(rows, list(map(whole, table.text(roles.unit))), log)
    if roles.stratum:
        log.fault("blank_stratum", (row for row in rows if not row.stratum and not row.is_blank))
    if drawn_as == BY_DOLLARS:
        rows = selection.with_take_all(rows, table, roles)
    return ratstats.stacked(rows, sizes) if sizes else rows


def _unswapped(rows: list[Row], log: Log) -> list[Row]:
    """Audits find mostly overpayments, so the reverse is more likely a slip."""
    if log.options.get("swapped") == "yes":
        log.notes.append("The paid and audited columns were swapped back.")
        return [replace(row, paid=row.audited, audited=row.paid) for row in rows]
    errors = [r.paid - r.audited for r in rows if r.paid is not None and r.audited is not None]
    under, over = sum(error < 0 for error in errors), sum(error > 0 for error in errors)
    if "swapped" not in log.options and under > over and sum(errors) < 0:
        raise NeedsChoice(
            f"The audited amount is above the amount paid on {under:,} of the claims and below "
            f"it on {over:,}, so the two columns look swapped. Are they?",
            "swapped",
            ["yes", "no"],
        )
    return rows


def _with_design(
    rows: list[Row],
    every: list[Row],
    typed: Typed,
    sizes: ratstats.Sizes,
    frame_size: int | None,
    drawn_as: str | None,
    log: Log,
) -> tuple[Findings, tuple[str, ...]]:
    """The findings in their strata, and any signs that the design is not the one understood."""
    (table, roles, _), options = typed, log.options
    free = columns.free_columns(table, roles, options)
    roles = selection.with_weights_found(rows, table, roles, free, frame_size)
    signs = tuple(selection.signs_in_table(rows, table, roles, free))
    source = f"The column {quoted(roles.stratum)}" if roles.stratum else "The file"
    has_strata = f"{source} puts the claims in strata."
    counts = {label: size for label, (size, _) in sizes.items()}
    totals: dict[str, float] = {}
    if sizes and frame_size and frame_size != sum(counts.values()):
        _prefer_listed_sizes(frame_size, sum(counts.values()), log)
    if drawn_as in (SIMPLE, BY_DOLLARS):
        signs += (has_strata,) if len({row.stratum for row in rows}) > 1 else ()
        every, rows = ([replace(row, stratum="") for row in each] for each in (every, rows))
    elif not sizes and not _is_by_stratum(options.get("frame_size")):
        rows, counts = selection.weighted_strata(rows, table, roles, frame_size)
        if counts:
            column = quoted(roles.stratum_size or roles.weight or roles.chance)
            found = listed(list(counts.values()), most=10)
            log.notes.append(f"The column {column} gives strata of {found} claims.")
    # Rows that were left out though they have errors were picked, and are not the rest of a frame.
    is_frame = frame_size == len(every) or (frame_size is None and not log.cautions)
    if (
        len(every) > len(rows)
        and is_frame
        and not counts
        and not _is_by_stratum(options.get("frame_size"))
    ):
        counts, totals = _listed_frame(every, log)
    labels = list(dict.fromkeys(row.stratum or "1" for row in rows))
    if len(labels) > 1 and not counts and _whole(options, "frame_size"):
        signs = (f"{has_strata} One frame size does not fit the strata.", *signs)
    elif not counts:
        counts = _by_stratum(options, "frame_size", labels)
    total = _whole(options, "frame_total")
    if not (total and len(labels) > 1):
        totals = _by_stratum(options, "frame_total", labels) or totals
    if len(counts) > 1 or (len(labels) > 1 and not _whole(options, "frame_size")):
        signs = ()
    findings = Findings(
        name=table.name,
        options=options,
        rows=tuple(row.as_finding() for row in rows),
        frame_sizes=counts,
        frame_totals=totals,
        total_paid=total or sum(totals.values()) or None,
        roles=roles.of(table),
    )
    return findings, signs


def _prefer_listed_sizes(stated: int, listed_size: int, log: Log) -> None:
    """A sheet that was found beside the findings outranks a single figure for the frame."""
    if "sizes" in log.options and "frame_size" in log.options:
        raise AuditError(
            "The table of sizes gives the frame's size. Leave out ", Option("frame_size"), "."
        )
    log.cautions.append(
        f"The frame was said to have {stated:,} claims, but the file's own strata have "
        f"{listed_size:,}. The file's sizes are used."
    )


def _listed_frame(every: list[Row], log: Log) -> tuple[dict[str, int], dict[str, float]]:
    """The sizes and totals of a frame that the table lists in full."""
    log.notes.append(f"The frame is taken to be the {len(every):,} units that the table lists.")
    sizes, cents = Counter(row.stratum or "1" for row in every), Counter[str]()
    if any(row.stratum for row in every):
        log.fault("blank_stratum", (row for row in every if not row.stratum and row.is_blank))
    for row in every:
        cents[row.stratum or "1"] += row.paid or 0
    has_paid = all(row.paid is not None for row in every)
    return dict(sizes), {label: total / 100 for label, total in cents.items() if has_paid}


def _whole(options: dict[str, Any], name: str) -> Any:
    """The frame's size or total, if it was given as one number."""
    given = options.get(name)
    return None if given is None or _is_by_stratum(given) else _checked(name, given)


def _by_stratum(options: dict[str, Any], name: str, labels: list[str]) -> dict[str, Any]:
    if (given := options.get(name)) is None:
        return {}
    pairs = given.items() if hasattr(given, "items") else [(labels[0], given)]
    values = {whole(str(label)): value for label, value in pairs}
    if set(labels) != set(values):
        raise AuditError(
            Option(name, given),
            f" does not fit the strata of the findings, {listed(labels, most=10)}. Give a mapping "
            "from each of those to its value, and review claims in every stratum.",
        )
    return {label: _checked(name, value) for label, value in values.items()}


def _is_by_stratum(given: object) -> bool:
    return hasattr(given, "items") or is_list(given)


def _checked(name: str, value: object) -> float:
    return check_count(name, value, 1) if name == "frame_size" else check_positive(name, value)
