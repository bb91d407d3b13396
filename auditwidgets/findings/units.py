"""From a table's rows to sampled units: a unit's lines are added up, and its copies count once."""

import re
from dataclasses import replace
from typing import Any

from auditwidgets.core.summary import counted
from auditwidgets.findings.columns import Roles
from auditwidgets.findings.faults import Log
from auditwidgets.findings.matching import Payments
from auditwidgets.findings.rows import Row
from auditwidgets.tables import NeedsChoice
from auditwidgets.tables.choices import quoted, rows_named

LINES, CLAIM_PAID, COPIES, DRAWS, UNITS = ROWS_ARE = (
    "lines",
    "lines that repeat the claim's payment",
    "copies",
    "draws by dollars",
    "separate units",
)
NOT_SAMPLED, IN_SAMPLE, NOT_REVIEWED = BLANK_ROWS = ("not sampled", "in the sample", "not reviewed")
_MOST_LINES_A_CLAIM = 6
Group = list[Row]


def one_row_each(
    rows: list[Row], roles: Roles, answer: str | None, known: Payments, log: Log
) -> list[Row]:
    """One row for each sampled unit. `known` has the units' payments, if the frame is at hand."""
    groups = _groups(_without_line_suffixes(rows), roles)
    if not roles.line:
        groups = [part for group in groups for part in _without_strays(group, known)]
    if len(groups) == len(rows):
        return rows
    meaning = answer or _meaning(groups, known, log, has_lines=bool(roles.line))
    if meaning is None:
        return rows
    if meaning == UNITS:
        log.notes.append("Each row was taken as a sampled unit of its own, as was answered.")
        return [replace(row, claim_id="", counter="") for row in rows]
    log.notes.append(
        f"The {len(rows):,} rows were read as {meaning}, in {counted(len(groups), 'unit')}."
    )
    if meaning in (LINES, CLAIM_PAID):
        return [added(group, log, paid_once=meaning == CLAIM_PAID) for group in groups]
    log.fault("unlike_copies", (row for group in groups if not _are_alike(group) for row in group))
    if meaning == COPIES:
        return [group[0] for group in groups]
    return [replace(group[0], hits=sum(row.hits or 1 for row in group)) for group in groups]


def in_clusters(rows: list[Row], names: list[str], log: Log) -> list[Row]:
    """One row for each of the larger units that were sampled, such as patients."""
    clusters: dict[tuple[str, str], Group] = {}
    for row in rows:
        named = replace(row, claim_id="", counter=names[row.at])
        clusters.setdefault(named.key, []).append(named)
    log.fault("blank_id", (row for row in rows if not names[row.at]))
    log.notes.append(f"The rows were added up into {counted(len(clusters), 'sampled unit')}.")
    return [added(cluster, log) for cluster in clusters.values()]


def _without_line_suffixes(rows: list[Row]) -> list[Row]:
    """Sample numbers such as 1a and 1b, or 1.1 and 1.2, may be the lines of unit 1."""
    parts = [re.fullmatch(r"(\d+)(?:[ .-]?[a-zA-Z]|[.-]\d+)?", row.counter) for row in rows]
    stems = [part[1] for part in parts if part]
    # A few stems with many rows each are strata, with their claims numbered within them.
    if len(stems) < len(rows) or len(set(stems)) < len(rows) / _MOST_LINES_A_CLAIM:
        return rows
    if any(row.claim_id or row.stratum for row in rows):
        return rows
    return [replace(row, counter=stem) for row, stem in zip(rows, stems, strict=True)]


def _groups(rows: list[Row], roles: Roles) -> list[Group]:
    """The rows of each unit. A row with no id of its own continues the one above it."""
    groups: dict[object, Group] = {}
    has_ids = any(row.key[0] for row in rows)
    by_line = not has_ids and roles.line and all(row.line.isdecimal() for row in rows)
    # Numbers that only ever rise count the table's rows, and not each claim's lines.
    by_line = by_line and sum(int(row.line) == 1 for row in rows) > len(
        {row.stratum for row in rows}
    )
    key: object = None
    for row in rows:
        if row.key[0]:
            key = row.key
        elif (row.is_blank and not row.line) or not (has_ids or (by_line and int(row.line) > 1)):
            key = row.row
        groups.setdefault(key, []).append(row)
    return list(groups.values())


def _without_strays(group: Group, known: Payments) -> list[Group]:
    """Rows with no id cannot add a payment to a claim that is whole without them."""
    named, strays = [row for row in group if row.key[0]], [row for row in group if not row.key[0]]
    whole = round(100 * known.get(group[0].claim_id, -1))
    is_whole = bool(named) and sum(row.paid or 0 for row in named) == whole
    further = sum(row.paid or 0 for row in strays if row.paid != whole)
    if is_whole and further:
        return [named, *([row] for row in strays)]
    return [group]


def _are_alike(group: Group) -> bool:
    return len({(row.paid, row.audited, row.error, row.missing) for row in group}) == 1


def _meaning(groups: list[Group], known: Payments, log: Log, *, has_lines: bool) -> str | None:
    """Rows are surely lines if they add up to the known payments, or are numbered as lines are.

    A few claims that are each listed twice at their whole payment are a fault, and are kept.
    """
    several = [group for group in groups if len(group) > 1]
    paid = [round(100 * known.get(group[0].claim_id, -1)) for group in several]
    if paid == [sum(row.paid or 0 for row in group) for group in several]:
        return LINES
    repeat_paid = all(
        group[0].paid is not None and len({row.paid for row in group} - {None}) == 1
        for group in several
    )
    alike = all(map(_are_alike, several))
    numbered = all(
        sorted(row.line.lstrip("0") for row in group)
        == sorted(str(number) for number in range(1, len(group) + 1))
        for group in groups
    )
    if numbered and not repeat_paid and groups[0][0].key[0]:
        return LINES
    fits = {CLAIM_PAID: repeat_paid, COPIES: alike, DRAWS: alike, UNITS: not known}
    choices = [choice for choice in ROWS_ARE if fits.get(choice, True)]
    are_whole = all(
        row.claim_id and (row.paid == whole or (alike and row.paid is None))
        for group, whole in zip(several, paid, strict=True)
        for row in group
    )
    if are_whole and not has_lines and 10 * len(groups) >= 9 * sum(map(len, groups)):
        for group in several:
            log.fault("repeated_id", group, "rows_are", choices)
        return None
    first, rows = several[0], rows_named([row.row for row in several[0]])
    if all(row.key[0] for row in first):
        sign = f"The id {quoted(first[0].key[0])} is repeated in {rows}."
    elif first[0].key[0] or not has_lines:
        blank = rows_named([row.row for row in first if not row.key[0]])
        sign = f"The id is blank in {blank}. If a claim's id was left out, fill it in."
    else:
        sign = f"The line numbers start again, as if {rows} were one claim."
    raise NeedsChoice(
        f"{sign} What are such rows? Lines are added up, and copies count once. In a sample drawn "
        "by dollars, a claim counts each time that it was drawn.",
        "rows_are",
        choices,
    )


def check_repeats(rows: list[Row], log: Log) -> None:
    """Where rows cannot be lines, ids must differ; so must line numbers, within a stratum."""
    groups: dict[tuple[str, str], Group] = {}
    for row in rows:
        groups.setdefault(row.key, []).append(row)
    for (name, _), group in groups.items():
        if name and len(group) > 1:
            kind = "repeated_id" if group[0].claim_id else "repeated_number"
            log.fault(kind, group, number=quoted(name))


def added(lines: Group, log: Log, *, paid_once: bool = False) -> Row:
    """A claim's lines as one row. It is blank unless all that were paid have a finding."""
    first = lines[0]
    if len(lines) == 1:
        wrong = None if first.overpaid is None else int(first.overpaid > 0)
        return replace(first, lines=None if wrong is None else 1, wrong_lines=wrong)
    if len({line.stratum for line in lines} - {""}) > 1:
        log.fault("split_strata", lines)
    unpaid = [line for line in lines if line.paid is None]
    if len(unpaid) < len(lines) and not paid_once:
        log.fault("no_payment", unpaid)
    is_summed = not (unpaid or paid_once)
    paid = sum(line.paid or 0 for line in lines) if is_summed else first.paid
    whole = replace(first, paid=paid, audited=None, error=None, missing=False)
    if all(line.missing and line.audited is None and line.error is None for line in lines):
        return replace(whole, missing=True)
    log.fault("partly_missing", (line for line in lines if line.missing))
    if all(line.is_blank for line in lines):
        return whole
    if blank := [line for line in lines if line.is_blank and line.paid != 0]:
        if log.options.get("blank_rows") == NOT_REVIEWED:
            log.notes.append(f"The lines that begin in row {first.row} are only partly reviewed.")
            return whole
        log.fault("no_line_finding", blank, "blank_rows", [NOT_REVIEWED])
    if is_summed:
        log.fault("amounts_disagree", (line for line in lines if line.disagrees))
        whole = replace(whole, error=sum(line.overpaid or 0 for line in lines))
    else:
        sums: dict[str, Any] = {
            role: sum(cells)
            for role in ("audited", "error")
            if None not in (cells := [getattr(line, role) for line in lines])
        }
        whole = replace(whole, **sums)
    errors = [line.overpaid if is_summed else line.error for line in lines]
    if all(error is None for error in errors):
        return whole
    return replace(whole, lines=len(lines), wrong_lines=sum((error or 0) > 0 for error in errors))


def check_reviewed(rows: list[Row], log: Log) -> None:
    blank = [row for row in rows if row.is_blank]
    if log.options.get("blank_rows") != NOT_REVIEWED:
        log.fault("no_finding", blank, "blank_rows", [NOT_REVIEWED])
    elif blank:
        log.notes.append(f"Not reviewed yet: {rows_named([row.row for row in blank])}.")
