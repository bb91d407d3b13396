"""`read_claims`, and the other ways in."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

from auditwidgets.claims.asking.options import changed_options, check_options
from auditwidgets.claims.asking.questions import Answer, DoubtfulReading, Log
from auditwidgets.claims.building import build_frame, with_reading
from auditwidgets.claims.loading.files import Opened, Sources, open_claims
from auditwidgets.claims.results.claims import Claims
from auditwidgets.claims.results.profiles import Profile
from auditwidgets.claims.tying import tied_out
from auditwidgets.core.checks import AuditError
from auditwidgets.core.progress import Progress, stage
from auditwidgets.tables import Source, csv_bytes, limits
from auditwidgets.tables.sources import File, load


def read_claims(
    source: Sources,
    *,
    amount: str | None = None,
    claim_id: str | Sequence[str] | None = None,
    probable_error: str | None = None,
    amount_is: str | None = None,
    sheet: str | int | Sequence[str | int] | None = None,
    keep_zero: bool = False,
    procedure_code: str | None = None,
    downgrades: "Mapping[str, float] | Source | None" = None,
    blank_amounts: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    adjustments: str | None = None,
    codes: Mapping[str, Mapping[str, str]] | None = None,
    where: Mapping[str, Any] | None = None,
    date_order: str | None = None,
    unreadable: str | None = None,
    amount_unit: str | None = None,
    fillers: str | None = None,
    hidden_rows: str | None = None,
    mixed_categories: str | None = None,
    roles: Mapping[str, str] | None = None,
    answers: Mapping[str, str] | None = None,
    control_total: float | None = None,
    control_count: int | None = None,
    profile: File | None = None,
    progress: Progress | None = None,
) -> Claims:
    """Read a claims file into a frame, and account for every row.

    An option left as None is worked out from the file. For a column, "" means that there is none.

    Parameters
    ----------
    source : path, binary file or DataFrame, or a list of them
        Delimited or fixed-width text, a workbook (xlsx, xls or ods), Parquet or an X12 835
        remittance. It may be zipped or gzipped. Several make one frame.
    amount : str, optional
        The column of amounts paid, or a numbered family of columns such as "PAID_1…13".
    claim_id : str or list of str, optional
        The column that identifies the sampling unit, such as a claim or a patient. Several
        columns make one unit, as in ``["Patient", "month of Service date"]``.
    probable_error : str, optional
        The column of what each line would lose if it were wrong. By default it loses everything.
    amount_is : {"line", "claim", "mixed"}, optional
        "line" adds up a claim's rows. "claim" counts a repeated amount once. "mixed" counts it
        once where all of a claim's rows agree, and adds them up where they do not. "by Claim type"
        counts it once for those values of the column "Claim type" whose amounts always repeat.
    sheet : str, int or list, optional
        A workbook's sheets, by name or by position from 0. "*" reads all that hold claims.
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
    adjustments : {"apply", "ignore"}, optional
        "apply" settles denials, reversals, replacements, repeated lines and claim totals to what
        was finally paid. "ignore" takes the rows as they are. So does None, which warns if
        settling would change the frame. A remittance is settled unless "ignore" is given.
    codes : mapping, optional
        What a column's codes mean, as in ``{"Status": {"X": "void"}}``. The meanings are "paid",
        "denied", "reversal", "void", "replacement", "supplement", "superseded", "total" and
        "other". Giving codes implies ``adjustments="apply"``.
    where : mapping, optional
        For each column, a list of the values to keep, or a tuple of the first and last date or
        number. Both ends are included, and None leaves one open.
    date_order : {"mdy", "dmy"}, optional
        Whether the month or the day comes first in a date such as 01/02/2031.
    unreadable : {"skip", "keep"}, optional
        What becomes of a row whose cell is blank or bad in a column that a range applies to.
    amount_unit : {"dollars", "cents"}, optional
        What the amounts count.
    fillers : {"skip", "keep"}, optional
        Whether amounts such as 999999.99 are set aside as unknown.
    hidden_rows : {"skip", "keep"}, optional
        Whether a sheet's hidden and filtered rows are set aside.
    mixed_categories : {"largest", "combined"}, optional
        For strata by category: a unit with rows in two categories goes to the one with most of
        its dollars, or to a category for that combination.
    roles : mapping, optional
        The role of any column, as in ``{"XRef": "original_claim"}``. `reading.roles` shows each
        column's. A status can be given with one code, as in "reversal if X" or "payment if PMT".
        A keyword that names a column, such as `amount`, outranks a role.
    answers : mapping, optional
        The answer to any other question, by its topic, as in ``{"struck_rows": "skip"}``.
    control_total, control_count : number, optional
        The payer's dollars and number of claims. A frame that does not tie raises a question.
    profile : path or binary file, optional
        The roles and answers that `reading.write_profile` saved. Other keywords outrank it.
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

    Warns
    -----
    DoubtfulReading
        If the file was read as it stands but may mean something else. It names the option to give.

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
    claims = read_quietly(**locals())
    for question in claims.reading.questions:
        warnings.warn(DoubtfulReading(question), stacklevel=2)
    return claims


@limits.within_memory()
def read_quietly(source: Sources, *, progress: Progress | None = None, **given: Any) -> Claims:
    """As `read_claims`, for a caller that shows `reading.questions` itself in place of warnings."""
    report, profile = stage(progress, 0, 1), given.pop("profile", None)
    given = vars(check_options(given)) | {
        "profile": profile and load(profile),
        "adjustments": given.get("adjustments"),
    }
    report(0.0)
    claims = _read(_open(source, given, stage(report, 0, 0.3)), given, stage(report, 0.3, 1))
    report(1.0)
    return claims


def _open(source: Sources, given: Mapping[str, Any], progress: Progress) -> Opened:
    options = check_options({name: value for name, value in given.items() if name != "profile"})
    return open_claims(source, options.sheet, options.encoding, progress)


def _read(opened: Opened, given: Mapping[str, Any], progress: Progress) -> Claims:
    given, columns, change = dict(given), opened.table.columns, None
    if (saved := given.pop("profile", None)) is not None:
        profile = Profile.read(saved)
        given, change = profile.options_for(columns, given), profile.change_in(columns)
    options = check_options(given)
    claims = build_frame(opened, options, progress)
    if change:
        (log := Log(options)).doubt(change)
        claims = with_reading(claims, questions=log.questions, answers=log.answers)

    def reread(answer: Answer) -> Claims:
        other = check_options(changed_options(vars(options), answer.options))
        return build_frame(opened, other, lambda _: progress(1))

    claims = tied_out(claims, options, reread)
    unopened: dict[str, Any] = claims.reading.options | {"sheet": None, "encoding": None}
    claims.read_alike = partial(read_quietly, **unopened)
    claims.read_again = partial(_read_again, opened, given)
    return claims


@limits.within_memory()
def _read_again(opened: Opened, given: Mapping[str, Any], changes: Mapping[str, Any]) -> Claims:
    return _read(opened, changed_options(given, changes), stage(None, 0, 1))


def try_answers(
    source: Sources,
    options: Mapping[str, Any],
    answers: Sequence[Answer],
    progress: Progress | None = None,
) -> Iterator[Claims | AuditError]:
    """What each answer to a question leads to: a frame, or an error or another question."""
    opened: Opened | None = None
    for done, answer in enumerate(answers):
        share = stage(progress, done / len(answers), (done + 1) / len(answers))
        try:
            with limits.within_memory():
                given = changed_options(options, answer.options)
                if opened is None or answer.options.keys() & {"sheet", "encoding"}:
                    opened = _open(source, given, stage(share, 0, 0.3))
                claims = _read(opened, given, stage(share, 0.3, 1))
            yield claims
        except AuditError as error:
            yield error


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
