"""Grouping rows into claims, and claims into sampling units."""

from dataclasses import dataclass

import numpy as np

from auditwidgets.claims.asking.questions import Log, label
from auditwidgets.claims.columns.finding import Roles
from auditwidgets.claims.columns.layout import Layout
from auditwidgets.claims.framing.repeats import Repeats
from auditwidgets.claims.groups import Groups, group_by
from auditwidgets.claims.ledger import Disposition, Ledger
from auditwidgets.claims.loading.ids import Ids, group_ids
from auditwidgets.claims.settling.duplicates import find_copies
from auditwidgets.core.checks import AuditError
from auditwidgets.core.summary import counted, money
from auditwidgets.tables import Money, NeedsChoice
from auditwidgets.tables.choices import listed, quoted
from auditwidgets.tables.texts import Cells, Subset


@dataclass(frozen=True, eq=False)
class Grouping:
    """How the ledger's `rows` gather into claims, and into the units that are sampled."""

    rows: Subset
    claims: Groups
    units: Groups
    ids: Cells | None


def group_rows(ledger: Ledger, layout: Layout, ids: dict[str, Ids], log: Log) -> Grouping:
    rows, roles, amount_is = Subset(ledger.kept), layout.roles, log.options.amount_is
    if not len(rows):
        raise AuditError(f"{quoted(roles.amount)} holds no claim's amount. Choose another column.")
    if not roles.unit:
        if roles.claim and amount_is != "line":
            _refuse_split_repeats(ledger, layout, rows, ids[roles.claim].among(rows)[0])
        each = Groups(np.arange(len(rows), dtype=np.int32), len(rows))
        return Grouping(rows, each, each, None)
    units, names = group_ids(ledger, roles.unit, ids[roles.unit], rows, log)
    if roles.claim == roles.unit:
        return Grouping(rows, units, units, names)
    numbers, _ = group_ids(ledger, roles.claim, ids[roles.claim], rows, log)
    # Group by both columns, since some systems number each patient's claims from 1.
    claims = group_by(units.of, numbers.of)
    if claims.count > numbers.count and amount_is != "line" and roles.claim not in roles.units:
        _refuse_split_repeats(ledger, layout, rows, numbers)
    log.notes.append(
        f"The sampling unit is {listed(roles.units)}. The rows of each "
        f"{quoted(roles.claim)} were added up first."
    )
    return Grouping(rows, claims, units, names)


def _refuse_split_repeats(ledger: Ledger, layout: Layout, rows: Subset, claims: Groups) -> None:
    roles = layout.roles
    if Repeats(ledger, rows, claims, layout).seems_repeated():
        unit = quoted(roles.unit) if roles.unit else "row"
        raise AuditError(
            f"{quoted(roles.amount)} repeats each claim's amount on its rows, so sampling by "
            f"{unit} would count it more than once. Choose a column of line amounts, or sample "
            f"by {quoted(roles.claim)}."
        )


def without_repeats(
    ledger: Ledger, layout: Layout, grouping: Grouping, totals: Money | None, log: Log
) -> tuple[Ledger, str]:
    """Set aside repeats of a claim's amount, flag copied rows, and say what `amount_is`."""
    rows, amount_is = grouping.rows, log.options.amount_is
    are_lines = len(ledger.lines) > 1 or bool(layout.in_role("detail", "repeat"))
    are_lines |= totals is not None and _lines_add_up(ledger, layout.roles, grouping, totals)
    copies = find_copies(ledger, rows, grouping.claims if layout.roles.unit else None)
    repeats = Repeats(ledger, rows, grouping.claims, layout)
    if amount_is is None:
        amount_is = "line" if are_lines else repeats.infer_by_type(copies, log)
    elif repeats.equal.any() and amount_is != (
        "line" if are_lines else repeats.plain_meaning(copies)
    ):
        # Reading a file again gives every option. One that the file itself shows is no answer.
        answer = label("amount_is", amount_is)
        log.answers.append(f"What are equal amounts on one claim? Answer: {answer}.")
    repeated = repeats.repeated_rows(amount_is, log)
    repeats.note(amount_is, repeated, log)
    if copies.any():
        extra = money(ledger.cents[rows[copies]].sum() / 100, cents=True)
        outcome = "counted once" if repeated[copies].all() else "kept, not removed"
        log.notes.append(
            f"Exact duplicates of an earlier row were {outcome}: "
            f"{counted(int(copies.sum()), 'row')}, {extra} ({ledger.name_rows(rows[copies])})."
        )
    return ledger.marking(rows[repeated], Disposition.REPEAT), amount_is


def _lines_add_up(ledger: Ledger, roles: Roles, grouping: Grouping, totals: Money) -> bool:
    """Whether a column of claim totals proves the amounts to be lines. The two must agree."""
    rows, claims = grouping.rows, grouping.claims
    lines, stated = claims.sum(rows.pick(ledger.cents)), rows.pick(totals.cents)
    proven = claims.any(~claims.differ(stated, lines)) | claims.any(stated < 0)
    agree = proven | (claims.sum(stated) == lines)
    if not agree.all():
        where = ledger.name_rows(rows[claims.of == agree.argmin()])
        raise NeedsChoice(
            f"{quoted(roles.amount)} does not add up to {quoted(roles.claim_total)} for "
            f"{counted(int((~agree).sum()), 'claim')}, as in {where}. Which is the amount paid?",
            "amount",
            [roles.amount, roles.claim_total],
        )
    return bool(proven.all())
