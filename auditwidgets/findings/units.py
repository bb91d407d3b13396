"""From a table's rows to sampled units: lines are added up, and unsampled rows are set aside."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from auditwidgets.core.checks import check_choice
from auditwidgets.core.summary import counted
from auditwidgets.findings.columns import Roles
from auditwidgets.findings.entries import RawFinding, refuse
from auditwidgets.tables import NeedsChoice
from auditwidgets.tables.choices import quoted, rows_named

LINES, CLAIM_PAID, COPIES, DRAWS, UNITS = ROWS_ARE = (
    "lines",
    "lines that repeat the claim's payment",
    "copies",
    "draws by dollars",
    "separate units",
)
NOT_SAMPLED, _ = BLANK_ROWS = ("not sampled", "in the sample")
_MOST_LINES_A_CLAIM = 6
Group = list[RawFinding]


def one_row_each(
    entries: list[RawFinding],
    roles: Roles,
    answer: str | None,
    known: Mapping[str, float],
    notes: list[str],
) -> list[RawFinding]:
    """One entry for each sampled unit. `known` has the units' payments, if the frame is at hand."""
    groups = _groups(_without_line_suffixes(entries), roles)
    if len(groups) == len(entries):
        return entries
    meaning = check_choice("rows_are", answer or _meaning(groups, known), ROWS_ARE)
    if meaning == UNITS:
        notes.append("Each row was taken as a sampled unit of its own, as was answered.")
        return [replace(entry, claim_id="", counter="") for entry in entries]
    notes.append(
        f"The {len(entries):,} rows were read as {meaning}, in {counted(len(groups), 'unit')}."
    )
    if meaning in (LINES, CLAIM_PAID):
        return [added(group, paid_once=meaning == CLAIM_PAID) for group in groups]
    refuse(
        (entry for group in groups if not _are_alike(group) for entry in group),
        "Rows for one claim have different amounts",
        "Correct them, or read them as lines.",
    )
    if meaning == COPIES:
        return [group[0] for group in groups]
    return [replace(group[0], hits=sum(entry.hits or 1 for entry in group)) for group in groups]


def _without_line_suffixes(entries: list[RawFinding]) -> list[RawFinding]:
    """Sample numbers such as 1a and 1b, or 1.1 and 1.2, may be the lines of unit 1."""
    parts = [re.fullmatch(r"(\d+)(?:[ .-]?[a-zA-Z]|[.-]\d+)?", entry.counter) for entry in entries]
    stems = [part[1] for part in parts if part]
    # A few stems with many rows each are strata, with their claims numbered within them.
    if len(stems) < len(entries) or len(set(stems)) < len(entries) / _MOST_LINES_A_CLAIM:
        return entries
    if any(entry.claim_id or entry.stratum for entry in entries):
        return entries
    return [replace(entry, counter=stem) for entry, stem in zip(entries, stems, strict=True)]


def _groups(entries: list[RawFinding], roles: Roles) -> list[Group]:
    """The rows of each unit. A row with no id of its own continues the one above it."""
    groups: dict[object, Group] = {}
    has_ids = any(entry.key[0] for entry in entries)
    by_line = not has_ids and roles.line and all(entry.line.isdecimal() for entry in entries)
    # Numbers that only ever rise count the table's rows, and not each claim's lines.
    by_line = by_line and sum(int(entry.line) == 1 for entry in entries) > len(
        {entry.stratum for entry in entries}
    )
    key: object = None
    for entry in entries:
        if entry.key[0]:
            key = entry.key
        elif (entry.is_blank and not entry.line) or not (
            has_ids or (by_line and int(entry.line) > 1)
        ):
            key = entry.row
        groups.setdefault(key, []).append(entry)
    return list(groups.values())


def _are_alike(group: Group) -> bool:
    return len({(entry.paid, entry.audited, entry.error, entry.missing) for entry in group}) == 1


def _meaning(groups: list[Group], known: Mapping[str, float]) -> str:
    """Rows are surely lines if they add up to the known payments, or are numbered as lines are."""
    several = [group for group in groups if len(group) > 1]
    if all(
        sum(entry.paid or 0 for entry in group) == round(100 * known.get(group[0].claim_id, -1))
        for group in several
    ):
        return LINES
    repeat_paid = all(
        group[0].paid is not None and len({entry.paid for entry in group} - {None}) == 1
        for group in several
    )
    alike = all(map(_are_alike, several))
    numbered = all(
        sorted(entry.line.lstrip("0") for entry in group)
        == sorted(str(number) for number in range(1, len(group) + 1))
        for group in groups
    )
    if numbered and not repeat_paid and groups[0][0].key[0]:
        return LINES
    first, rows = several[0], rows_named([entry.row for entry in several[0]])
    if all(entry.key[0] for entry in first):
        sign = f"The id {quoted(first[0].key[0])} is repeated in {rows}."
    elif first[0].key[0]:
        sign = f"The id is blank in {rows_named([e.row for e in first if not e.key[0]])}."
    else:
        sign = f"The line numbers start again, as if {rows} were one claim."
    fits = {CLAIM_PAID: repeat_paid, COPIES: alike, DRAWS: alike, UNITS: not known}
    raise NeedsChoice(
        f"{sign} What are such rows? Lines are added up, and copies count once. In a sample drawn "
        "by dollars, a claim counts each time that it was drawn.",
        "rows_are",
        [choice for choice in ROWS_ARE if fits.get(choice, True)],
    )


def added(lines: Group, *, paid_once: bool = False) -> RawFinding:
    """A claim's lines as one entry. It is blank if none of them has a finding."""
    first = lines[0]
    if len(lines) == 1:
        return first
    refuse(
        lines if len({line.stratum for line in lines} - {""}) > 1 else (),
        "One claim's lines are in different strata",
        "Give them all the claim's stratum.",
    )
    has_paid = all(line.paid is not None for line in lines)
    paid = sum(line.paid or 0 for line in lines) if has_paid and not paid_once else first.paid
    if not (has_paid or paid_once or all(line.paid is None for line in lines)):
        refuse((e for e in lines if e.paid is None), "The amount paid is blank", "Fill it in.")
    whole = replace(first, paid=paid, audited=None, error=None, missing=False)
    if all(line.is_blank for line in lines) or all(
        line.missing and line.audited is None and line.error is None for line in lines
    ):
        return replace(whole, missing=first.missing)
    refuse(
        (line for line in lines if line.missing),
        "A record is marked as missing for only some of a claim's lines",
        "Mark them all, or give each line an amount.",
    )
    refuse(
        (line for line in lines if line.is_blank and line.paid != 0),
        "A line has no finding",
        "A blank is not zero: give one for every line of the claim.",
    )
    if has_paid and not paid_once:
        return replace(whole, error=sum(map(line_error, lines)))
    sums: dict[str, Any] = {
        role: sum(cells)
        for role in ("audited", "error")
        if None not in (cells := [getattr(line, role) for line in lines])
    }
    return replace(whole, **sums)


def line_error(line: RawFinding) -> int:
    """The overpayment on a line whose payment is known."""
    if line.audited is None:
        return line.error or 0
    error = (line.paid or 0) - line.audited
    if line.error is not None and abs(line.error - error) > 1:
        refuse(
            [line],
            "The audited amount and the overpayment do not add up to the amount paid",
            "Correct one of them, or leave it blank.",
        )
    return error


def sampled_rows(
    entries: list[RawFinding], answer: str | None, frame_size: int | None, notes: list[str]
) -> list[RawFinding]:
    """The rows that were sampled, where a table lists the whole frame."""
    is_marked = any(entry.hits for entry in entries)

    def seems_unsampled(entry: RawFinding) -> bool:
        untouched = not entry.error and entry.audited in (None, entry.paid) and not entry.missing
        if is_marked:
            return not entry.hits and (untouched or entry.dashed)
        return entry.is_blank or (entry.dashed and len(entries) == frame_size)

    others = [entry.row for entry in entries if seems_unsampled(entry)]
    if not 0 < len(others) < len(entries):
        return entries
    lists_frame = len(entries) == frame_size or len(others) > len(entries) / 2
    if answer is None and (is_marked or lists_frame):
        raise NeedsChoice(
            f"There is no finding in {rows_named(others)}. The table may list the whole frame, "
            f"with findings on only the {len(entries) - len(others):,} that were sampled. "
            "Were those other rows in the sample?",
            "blank_rows",
            BLANK_ROWS,
        )
    if answer != NOT_SAMPLED:
        return entries
    notes.append(f"Left out as not sampled, as was answered: {rows_named(others)}.")
    return [entry for entry in entries if not seems_unsampled(entry)]
