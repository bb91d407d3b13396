"""The steps from a file to a frame."""

from collections.abc import Mapping

import numpy as np

from auditwidgets.core.checks import AuditError, check_choice
from auditwidgets.files.claims import amounts
from auditwidgets.files.claims.columns import NO_COLUMN, ColumnFinder
from auditwidgets.files.claims.downgrades import check_downgrades, read_downgrades
from auditwidgets.files.claims.grouping import group_rows, lines_add_up, settle_repeats
from auditwidgets.files.claims.lines import LineOrder
from auditwidgets.files.claims.netting import net_claims
from auditwidgets.files.claims.repeats import AMOUNT_MEANINGS
from auditwidgets.files.claims.result import Claims, Reading
from auditwidgets.files.claims.rows import Rows
from auditwidgets.files.claims.totals import set_totals_aside
from auditwidgets.files.tables import Source, Table, csv_bytes, limits, open_table
from auditwidgets.files.tables.frames import is_series
from auditwidgets.files.tables.grid import Progress, stage


@limits.within_memory()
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
    """Read a claims file into a frame, and account for every row.

    An option left as None is worked out from the file. For a column, "" means that there is none.

    Parameters
    ----------
    source : path, binary file or DataFrame
        Delimited text, a workbook (xlsx, xls or ods) or Parquet. It may be zipped or gzipped.
    amount : str, optional
        The column of amounts paid, or a numbered family of columns such as "PAID_1…13".
    claim_id : str, optional
        The column that identifies the sampling unit, such as a claim or a patient.
    probable_error : str, optional
        The column of what each line would lose if it were wrong. By default it loses everything.
    amount_is : {"line", "claim", "mixed"}, optional
        "line" adds up a claim's rows. "claim" counts a repeated amount once. "mixed" counts it
        once where all of a claim's rows agree, and adds them up where they do not.
    sheet : str or int, optional
        A workbook's sheet, by name or by position from 0.
    keep_zero : bool, default False
        Whether zero-paid claims stay in the frame.
    procedure_code : str, optional
        The column of codes that `downgrades` applies to.
    downgrades : mapping, Series, path or binary file, optional
        For each procedure code, the amount allowed one level down.
    blank_amounts : {"skip", "zero"}, optional
        Whether rows with no amount are set aside, or read as nothing paid.
    decimal : {".", ","}, optional
        The decimal mark.
    encoding : str, optional
        The name of a text encoding, such as "cp1251".
    progress : callable, optional
        Called with the share done, from 0 to 1. Raise an exception from it to cancel.

    Returns
    -------
    Claims
        A `Population` with a `reconciliation` of the rows and dollars read, and a `reading` that
        holds the notes and the options that read the same frame again.

    Raises
    ------
    NeedsChoice
        If the file has more than one reading. It names the option to give.
    AuditError
        If the file cannot be read as claims.

    Examples
    --------
    >>> from io import BytesIO
    >>> claims = read_claims(BytesIO(b"ICN,Paid\\n007,$45.00\\n007,6\\n008,0\\n"))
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
    amount_is = settle_repeats(ledger, roles, grouping, amount_is)
    errors = rows.probable_errors(grouping, allowed)
    report(0.9)
    net_claims(ledger, grouping, keep_zero)
    order = LineOrder(ledger, grouping)
    del grouping
    probable = None if errors is None else order.probable_dollars(errors)
    del errors

    options = {
        "amount": roles.amount,
        "claim_id": roles.unit,
        "probable_error": roles.probable_error,
        "amount_is": amount_is,
        "sheet": table.sheet,
        "keep_zero": bool(keep_zero),
        "procedure_code": roles.procedure_code,
        "downgrades": allowed,
        "blank_amounts": blank_amounts,
        "decimal": rows.decimal,
        "encoding": table.encoding,
    }
    choices = list(finder.families.members)
    reading = Reading(
        table.name, options, ledger.notes, table.columns, choices, table.sheets, table.preview()
    )
    claims = Claims.of(order.lines(probable, rows.codes), order.ids, reading, ledger)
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
        check_choice("amount_is", amount_is, AMOUNT_MEANINGS)
    if blank_amounts is not None:
        check_choice("blank_amounts", blank_amounts, amounts.BLANK_CHOICES)
    if not isinstance(keep_zero, bool | np.bool_):
        raise AuditError(f"keep_zero={keep_zero!r} is unknown. Choose True or False.")


def _downgrade_table(
    downgrades: "Mapping[str, float] | Source | None", probable_error: str | None
) -> dict[str, float] | None:
    if downgrades is None:
        return None
    if is_series(downgrades):
        downgrades = {str(code): amount for code, amount in downgrades.items()}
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
