"""Columns with no role, whose content shows that they could change the result."""

import re
from collections.abc import Callable, Iterator
from itertools import groupby
from typing import Any

from auditwidgets.claims import Answer, Claims, Question
from auditwidgets.claims.vocabulary import names as vocabulary
from auditwidgets.core.checks import AuditError
from auditwidgets.core.summary import counted, to_the_cent
from auditwidgets.findings import columns
from auditwidgets.findings.columns import NOT_SAMPLED_IF, OVERTURNED_IF, ROLES, SAMPLED_IF
from auditwidgets.findings.findings import Findings
from auditwidgets.findings.rows import Row, Typed, whole
from auditwidgets.findings.selection import follows_payments, number
from auditwidgets.tables import parse_money
from auditwidgets.tables.cells import NO_FINDING
from auditwidgets.tables.choices import quoted
from auditwidgets.tables.dates import is_date
from auditwidgets.tables.money import looks_like_money

Options = dict[str, Any]
# What was seen in a column, and the roles that it could have.
Sign = tuple[str, list[str]]
_OF_SELECTION = re.compile(
    r"(?i)random|target|judg|sampl|select|probe|spare|hand.?pick|purposive"
    r"|^pend|^(?:un|not (?:yet )?)review|^in.?progress"
)
_OVERTURNED = re.compile(
    r"(?i)overturn|revers|withdrawn|rescind|vacated|(?<!un)favou?rable|\bwon\b"
)
_OF_QUANTITY = re.compile(r"(?i)unit|qty|quant|line|day|visit|serv|count|hour|min|code|level|type")
_MOST_MARKS = 4


def questions_on(
    findings: Findings, typed: Typed, options: Options, reread: Callable[[Options], Findings]
) -> Iterator[Question]:
    """A question for each such column, with every role that would give another result."""
    for name in _unexplained(findings, typed, options):
        cells = typed.table.text(name)
        signs = list(_signs(name, [cells[row.at] for row in typed.rows], findings, typed))
        answers = []
        for role in dict.fromkeys(role for _, roles in signs for role in roles):
            changes = _with_role(options, name, role)
            try:
                other = reread(options | changes)
            except AuditError:
                continue
            if _outcome(other) != _outcome(findings) and len(other.faults) <= len(findings.faults):
                answers.append(Answer(f"{_label(role)}: {_in_words(other)}", changes))
        if answers:
            as_read = f"{_label('carried')}: {_in_words(findings)}"
            answers.append(Answer(as_read, _with_role(options, name, "carried")))
            text = f"The column {quoted(name)} was not used, but {signs[0][0]}. What does it hold?"
            yield Question(text, "roles", tuple(answers))


def _unexplained(findings: Findings, typed: Typed, options: Options) -> list[str]:
    table, roles, _ = typed
    if not table.has_header:
        return []
    free = columns.free_columns(table, roles, options)
    if findings.record:  # what was carried from the claims file is no finding
        claims = findings.sample.plan.claims if findings.sample else None
        carried = claims.columns if isinstance(claims, Claims) else findings.record.columns or ()
        ours = (*columns.HEADINGS, *carried)
        return [name for name in free if name.removesuffix(columns.CARRIED) not in ours]
    hinted = [name for name in (roles.counter, roles.hits) if name and roles.claim_id]
    hinted += [roles.direction] if roles.direction else []
    return free + [name for name in hinted if name not in columns.stated_roles(table, options)]


def _with_role(options: Options, name: str, role: str) -> Options:
    kept = {n: r for n, r in options.get("roles", {}).items() if r != role or role == "carried"}
    return {"roles": kept | {name: role}}


def _label(role: str) -> str:
    return (
        f"It holds {ROLES[role]}"
        if role in ROLES
        else f"A row is {role.replace(' if ', ' if it has ')}"
    )


def _outcome(findings: Findings) -> object:
    return findings.design, [(row.paid, row.error, row.hits) for row in findings.rows]


def _in_words(findings: Findings) -> str:
    found = to_the_cent(sum(row.error or 0 for row in findings.rows))
    draws = sum(row.hits for row in findings.rows)
    by_dollars = (
        "" if findings.sampling.equal_chances else f", by {counted(draws, 'draw')} of a dollar"
    )
    return f"{found} found in {counted(findings.size, 'sampled unit')}{by_dollars}"


def _signs(name: str, cells: list[str], findings: Findings, typed: Typed) -> Iterator[Sign]:
    rows, roles = typed.rows, typed.roles
    is_free = name not in (roles.counter, roles.hits)
    if is_free:
        yield from _second_finding(name, cells, rows)
        yield from _appeals(cells, rows)
    if findings.record:
        return
    column = typed.table.text(name)
    if follows_payments(rows, column) and all(number(cell) <= 1 for cell in cells):
        yield (
            "it is in proportion to the payments, as a chance of selection by dollars is",
            ["chance"],
        )
    if follows_payments(rows, column, power=-1):
        yield "it falls as the payments rise, as the weights of a sample by dollars do", ["weight"]
    is_mostly_once = 5 * cells.count("1") >= 4 * len(cells) and "0" not in cells
    may_count_hits = is_mostly_once and all(cells) and not _OF_QUANTITY.search(name)
    if is_free and (may_count_hits or not findings.sampling.equal_chances):
        yield from _draws(cells, typed)
    yield from _clusters(name, cells)
    if is_free or (name == roles.hits and findings.sampling.equal_chances):
        yield from _marks(name, cells, rows, findings)


def _second_finding(name: str, cells: list[str], rows: list[Row]) -> Iterator[Sign]:
    filled = [cell for cell in cells if not NO_FINDING.fits(cell)]
    if vocabulary.is_minor_payment(name) or not all(map(looks_like_money, filled)):
        return
    try:
        pairs = [
            (row, abs(parse_money(cell) or 0))
            for row, cell in zip(rows, cells, strict=True)
            if not NO_FINDING.fits(cell)
        ]
    except AuditError:
        return
    if pairs and all(row.overpaid and not cents for row, cents in pairs):
        yield "it holds zero beside some overpayments, as a revision would", ["revised_error"]
    if {cents for _, cents in pairs} <= {0, 100}:  # a mark, and not money
        return
    within = all(row.paid is None or cents <= row.paid for row, cents in pairs)
    none = len(rows) - sum(cents > 0 for _, cents in pairs)
    in_full = sum(cents == row.paid for row, cents in pairs)
    restates = in_full == len(pairs) or all(
        cents == (row.paid or 0) - (row.overpaid or 0) for row, cents in pairs
    )
    roles = ["error", "revised_error", "further_error"] if within and none else []
    roles += ["underpaid"] if none else []
    roles += ["audited", "revised_audited"] if within and in_full and not restates else []
    if roles:
        yield "it holds amounts that could be a finding", roles


def _appeals(cells: list[str], rows: list[Row]) -> Iterator[Sign]:
    beside_errors = (cell for row, cell in zip(rows, cells, strict=True) if row.overpaid)
    if words := [cell for cell in dict.fromkeys(beside_errors) if _OVERTURNED.search(cell)]:
        roles = [f"{OVERTURNED_IF}{word}" for word in words[:_MOST_MARKS]]
        yield "it could mark the findings that were overturned", roles


def _draws(cells: list[str], typed: Typed) -> Iterator[Sign]:
    rows, roles = typed.rows, typed.roles
    counts = [whole(cell or "0") for cell in cells]
    is_counter = len(set(counts)) == len(counts)
    if not roles.hits and not is_counter and all(c.isdecimal() and len(c) < 4 for c in counts):
        yield "it could count the times that each row was drawn", ["hits"]
    alike = {(cell, row.paid, row.overpaid) for cell, row in zip(cells, rows, strict=True)}
    if not (roles.claim_id or roles.counter) and 1 < len(alike) == len(set(cells)) < len(cells):
        yield (
            "it is the same on rows that are alike, as the id of a unit drawn twice is",
            ["claim_id"],
        )


def _clusters(name: str, cells: list[str]) -> Iterator[Sign]:
    """Rows come in runs of one patient, or of one number in the sample."""
    runs = [len(list(run)) for _, run in groupby(cells)]
    is_person = vocabulary.unit_name(name) in ("patient", "student")
    is_numbered = all(re.search(r"\d", c) and "." not in c and not is_date(c) for c in cells)
    is_known = vocabulary.unit_name(name) or vocabulary.best(
        {name: name}, vocabulary.PROCEDURE_CODES
    )
    in_runs = len(runs) == len(set(cells)) or (is_person and 2 * len(set(cells)) <= len(cells))
    is_shared = 2 * sum(run for run in runs if run > 1) > len(cells) or len(runs) > len(set(cells))
    if (
        len(set(cells)) > 2
        and in_runs
        and is_shared
        and (is_person or (is_numbered and not is_known))
    ):
        yield "it gathers the rows into groups, as it would if patients had been sampled", ["unit"]


def _marks(name: str, cells: list[str], rows: list[Row], findings: Findings) -> Iterator[Sign]:
    values = list(dict.fromkeys(whole(cell) for cell in cells))
    if not 1 < len(values) <= _MOST_MARKS:
        return
    errors = {
        value: [
            bool(r.overpaid) for r, cell in zip(rows, cells, strict=True) if whole(cell) == value
        ]
        for value in values
    }
    # A column that only says which rows are wrong is no mark of selection.
    if all(len(set(own)) == 1 for own in errors.values()):
        return
    lists_frame = len(rows) >= sum(findings.frame_sizes.values()) > 0
    untouched = lists_frame and any(not any(own) for own in errors.values())
    last = errors[whole(cells[-1])]
    appended = all(last) and 3 * len(last) <= len(rows) and len(set(cells[-len(last) :])) == 1
    if untouched or appended or any(map(_OF_SELECTION.search, [name, *values])):
        marks = [SAMPLED_IF, NOT_SAMPLED_IF][: len(values) - 1]
        roles = [f"{mark}{value}" for mark in marks for value in values]
        yield "it could mark which rows are in the random sample", roles
