"""The steps from a file to a frame."""

from collections.abc import Mapping

import numpy as np

from auditwidgets.core.checks import AuditError, check_choice
from auditwidgets.files.claims import amounts
from auditwidgets.files.claims.columns import NO_COLUMN, ColumnFinder
from auditwidgets.files.claims.downgrades import check_downgrades, read_downgrades
from auditwidgets.files.claims.grouping import group_rows, lines_add_up, settle_repeats
from auditwidgets.files.claims.ledger import Fate
from auditwidgets.files.claims.lines import LineOrder
from auditwidgets.files.claims.netting import net_claims
from auditwidgets.files.claims.reconciliation import SetAside, reconcile
from auditwidgets.files.claims.repeats import HABITS
from auditwidgets.files.claims.result import Claims, Reading
from auditwidgets.files.claims.rows import Rows
from auditwidgets.files.claims.totals import set_totals_aside
from auditwidgets.files.tables import Source, Table, csv_bytes, open_table
from auditwidgets.files.tables.grid import Progress, stage


def read_claims(
    source: Source,
    *,
    amount: str | None = None,
    claim_id: str | None = None,
    probable_error: str | None = None,
    amount_is: str | None = None,
    sheet: str | int | None = None,
    keep_zero: bool = False,
    procedure_code: str | None = None,
    downgrades: "Mapping[str, float] | Source | None" = None,
    blank_amounts: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    progress: Progress | None = None,
) -> Claims:
    """Read a claims file, or a DataFrame, into a frame. See docs/files.md.

    An option left as None is worked out from the file; where the file allows more than one
    reading, `NeedsChoice` says which option to give. For a column, "" means that there is none.

    - `amount`, `probable_error`, `procedure_code`: a column, or a numbered family of columns.
    - `claim_id`: the column of the unit to be sampled, such as a claim or a patient.
    - `amount_is`: "line" adds a claim's rows up; "claim" counts a repeated amount once; "mixed"
      counts it once where all of a claim's rows agree, and adds them up where they do not.
    - `keep_zero`: keep zero-paid claims in the frame.
    - `downgrades`: procedure code to the amount allowed one level down, as a mapping or a file.
    - `blank_amounts`: "skip" sets such rows aside; "zero" reads them as nothing paid.
    - `decimal`: "." or ",".

    >>> from auditwidgets.files.tables import Upload
    >>> claims = read_claims(Upload("q1.csv", b"ICN,Paid\\n007,$45.00\\n007,6\\n008,0\\n"))
    >>> claims.ids.tolist(), claims.total
    (['007'], 51.0)
    >>> claims.reconciliation
    Read 3 rows, $51.00
      In the frame                 2 rows, 1 claim, $51.00
      Set aside: zero-paid claims  1 row, 1 claim, $0.00
    """
    report = stage(progress, 0, 1)
    _check_options(amount_is, blank_amounts, keep_zero)
    allowed = _downgrade_table(downgrades, probable_error)
    report(0.0)
    table = open_table(
        source,
        sheet=sheet,
        encoding=encoding,
        prefer=_names_an_amount,
        progress=stage(report, 0, 0.3),
    )
    finder = ColumnFinder(table)
    roles = finder.roles(amount, claim_id, NO_COLUMN if allowed else probable_error, procedure_code)
    if allowed and not roles.procedure_code:
        raise finder.ask_code(roles.amount)
    report(0.3)

    rows = Rows(table, finder, roles, decimal, stage(report, 0.3, 0.6))
    ledger = rows.ledger
    set_totals_aside(ledger, rows.ids.get(roles.claim))
    rows.check(blank_amounts)
    report(0.7)
    grouping = group_rows(ledger, roles, rows.ids, amount_is)
    rows.ids.clear()  # on a large file, the later steps need the room
    report(0.8)
    if rows.claim_totals and lines_add_up(ledger, roles, grouping, rows.claim_totals[0]):
        amount_is = amount_is or "line"
    habit = settle_repeats(ledger, roles, grouping, amount_is)
    errors = rows.probable_errors(grouping, allowed)
    report(0.9)
    net_claims(ledger, grouping, keep_zero)
    order = LineOrder(ledger, grouping)
    del grouping
    probable = None if errors is None else order.probable_dollars(errors)
    del errors
    claims = Claims._from_checked(order.lines(probable, rows.codes), order.ids)
    ledger.claims[Fate.FRAME] = claims.size

    options = {
        "amount": roles.amount,
        "claim_id": roles.unit,
        "probable_error": roles.probable_error,
        "amount_is": habit,
        "sheet": table.sheet,
        "keep_zero": bool(keep_zero),
        "procedure_code": roles.procedure_code,
        "downgrades": allowed,
        "blank_amounts": blank_amounts,
        "decimal": rows.decimal,
        "encoding": table.encoding,
    }
    choices = list(finder.families.members)
    claims.reading = Reading(
        table.name, options, ledger.notes, table.columns, choices, table.sheets, table.preview()
    )
    claims.reconciliation, claims._set_aside = reconcile(ledger), SetAside.of(ledger)
    report(1.0)
    return claims


def claims_template() -> bytes:
    """A small CSV file to fill in, with a row for each line of a claim."""
    return csv_bytes(
        ["claim_id", "procedure_code", "amount", "probable_error"],
        [
            ["A1001", "99214", "45.00", "15.00"],
            ["A1001", "81002", "2.25", "2.25"],
            ["A1002", "99213", "30.00", "12.00"],
            ["A1003", "90471", "17.50", "17.50"],
        ],
    )


def _check_options(amount_is: str | None, blank_amounts: str | None, keep_zero: object) -> None:
    if amount_is is not None:
        check_choice("amount_is", amount_is, HABITS)
    if blank_amounts is not None:
        check_choice("blank_amounts", blank_amounts, amounts.BLANK_CHOICES)
    if not isinstance(keep_zero, bool | np.bool_):
        raise AuditError(f"keep_zero={keep_zero!r} is unknown. Choose True or False.")


def _downgrade_table(
    downgrades: "Mapping[str, float] | Source | None", probable_error: str | None
) -> dict[str, float] | None:
    if downgrades is None:
        return None
    allowed = (
        check_downgrades(downgrades)
        if isinstance(downgrades, Mapping)
        else read_downgrades(downgrades)
    )
    if allowed and probable_error:
        raise AuditError(
            f"Probable errors can come from the column {probable_error!r} or from a downgrade "
            "table, but not from both. Remove one."
        )
    return allowed or None


def _names_an_amount(table: Table) -> bool:
    return bool(ColumnFinder(table).named_amounts())
