"""`read_findings`: from our workbook, any table, or RAT-STATS's files."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from auditwidgets.claims import DoubtfulReading
from auditwidgets.core.checks import AuditError, check_choice
from auditwidgets.core.drawing import Sample
from auditwidgets.core.frame.population import Population, check_population
from auditwidgets.core.messages import CLAIMS, Option, Unit
from auditwidgets.findings import matching, selection, units
from auditwidgets.findings.doubts import questions_on
from auditwidgets.findings.faults import Log
from auditwidgets.findings.findings import Findings
from auditwidgets.findings.recorded import read_recorded
from auditwidgets.findings.rows import FLAG_MEANINGS, Typed
from auditwidgets.findings.sheets import Sheets
from auditwidgets.findings.unrecorded import PaymentsOf, read_unrecorded
from auditwidgets.record import stored
from auditwidgets.record.records import Record, check_sample
from auditwidgets.tables import Source, Upload

_ANSWERS = {
    "swapped": ("yes", "no"),
    "drawn_as": selection.DRAWN_AS,
    "rows_are": units.ROWS_ARE,
    "blank_rows": units.BLANK_ROWS,
    "flag": FLAG_MEANINGS,
}


def read_findings(
    source: Source,
    *,
    paid: str | None = None,
    audited: str | None = None,
    error: str | None = None,
    underpaid: str | None = None,
    claim_id: str | None = None,
    stratum: str | None = None,
    roles: Mapping[str, str] | None = None,
    sheet: str | int | None = None,
    frame_size: int | Mapping[Any, int] | None = None,
    frame_total: float | Mapping[Any, float] | None = None,
    sizes: "Source | None" = None,
    claims: Population | None = None,
    sample: Sample | None = None,
    layout: str | None = None,
    swapped: str | None = None,
    drawn_as: str | None = None,
    rows_are: str | None = None,
    blank_rows: str | None = None,
    flag: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Findings:
    """Read and check what the reviewers found.

    A workbook from `write_workbook` needs no options. For any other table, an option that is left
    out is worked out or, if the table leaves it in doubt, asked for.

    Parameters
    ----------
    source : path, binary file or DataFrame
        The workbook, any table of findings, or a RAT-STATS data file.
    paid, audited, error, underpaid, claim_id, stratum : str, optional
        The columns that hold the amount paid, what should have been paid, the overpayment, the
        underpayment, the id and the stratum. "" says that there is none.
    roles : mapping, optional
        The role of any column, by its name: one of those above, another such as "hits" or "unit",
        a mark such as "sampled if Random", or "carried" if it changes nothing.
    sheet : str or int, optional
        The sheet to read, or "*" if there is one for each stratum.
    frame_size, frame_total : number or mapping, optional
        The claims and the dollars in the frame, or in each stratum.
    sizes : path, binary file or str, optional
        RAT-STATS's rows of stratum, claims and sample size, as a file or as a sheet's name.
    claims : Population, optional
        The frame, to check ids and amounts against.
    sample : Sample, optional
        The draw that a table's findings belong to.
    layout : str, optional
        What RAT-STATS's values are: "examined, audited", "examined, difference",
        "audited, difference" or "difference".
    swapped : {"yes", "no"}, optional
        Whether the paid and audited columns are in each other's place.
    drawn_as : {"simple random", "in strata", "by dollars"}, optional
        How a sample with no recorded draw was selected.
    rows_are : str, optional
        What several rows for one claim are: "lines", "lines that repeat the claim's payment",
        "copies", "draws by dollars" or "separate units".
    blank_rows : {"not reviewed", "not sampled", "in the sample"}, optional
        What the rows with no finding are. Those not reviewed yet stay in the sample. The other two
        answers are for a table that may list the whole frame.
    flag : str, optional
        What yes or 1 means in a column that stands for the finding: "wholly in error",
        "paid correctly", "another column has the amounts" or "it holds dollars".
    decimal, encoding : str, optional
        The decimal mark and the text encoding.

    Returns
    -------
    Findings
        One finding for each sampled claim, ready for `appraise_findings`.

    Raises
    ------
    NeedsChoice
        If the table has more than one reading. It names the option that settles it.
    AuditError
        If a finding is blank or impossible. It names the rows.

    Warns
    -----
    DoubtfulReading
        If a column that was not used could change the result.

    Examples
    --------
    >>> from io import BytesIO
    >>> file = BytesIO(b"ICN,Paid,Audited\\n007,45.00,30.00\\n008,17.50,17.50\\n")
    >>> [row.error for row in read_findings(file, frame_size=500).rows]
    [15.0, 0.0]
    """
    return accepted(read_with_faults(**locals()))


def accepted(findings: Findings) -> Findings:
    """Warn the caller's caller of any doubt, and refuse any fault."""
    for question in findings.questions:
        warnings.warn(DoubtfulReading(question), stacklevel=3)
    findings.refuse_faults()
    return findings


def read_with_faults(
    source: Source,
    *,
    claims: Population | None = None,
    sample: Sample | None = None,
    payments_of: PaymentsOf | None = None,
    **given: Any,
) -> Findings:
    """As `read_findings`, but the faults and the doubts are left on the result.

    `payments_of` gives the known payments of some ids. They help to tell a claim's lines from its
    copies, and unlike `claims` they are not checked against.
    """
    options = {name: value for name, value in given.items() if value is not None}
    for name in options.keys() & _ANSWERS:
        check_choice(name, options[name], _ANSWERS[name])
    sheets = Sheets(source, options.get("encoding"), options.get("sizes"))
    if sheets.sizes_file is not None:
        options["sizes"] = sheets.sizes_file.name
    saved = stored.read_record(sheets.source) if isinstance(sheets.source, Upload) else None
    record = _record(saved, sample, options)
    if record and "blank_rows" in record.treatment:
        options.setdefault("blank_rows", units.NOT_REVIEWED)
    if claims is not None or sample is not None:
        claims = check_sample(sample).plan.claims if claims is None else check_population(claims)
    unit = Unit(*(record.frame.unit if record else claims.unit if claims else CLAIMS))

    def read(options: dict[str, Any]) -> tuple[Findings, Typed]:
        log = Log(options, unit)
        if record:
            found, typed = read_recorded(sheets, log, record, is_workbook=saved is not None)
        else:
            found, typed = read_unrecorded(sheets, log, claims, payments_of)
        return replace(
            found,
            sample=sample,
            roles=found.roles or typed.roles.of(typed.table),
            notes=tuple(log.notes),
            cautions=tuple(log.cautions),
            faults=tuple(log.faults),
        ), typed

    findings, typed = read(options)
    questions = questions_on(findings, typed, options, lambda other: read(other)[0])
    findings = replace(findings, questions=tuple(questions))
    return matching.with_claims(findings, claims) if record and claims else findings


def _record(saved: Record | None, sample: Sample | None, options: dict[str, Any]) -> Record | None:
    if saved is None and sample is None:
        return None
    if stated := [name for name in ("frame_size", "frame_total", "sizes") if name in options]:
        raise AuditError(
            "The draw is on record, with its frame. Leave out ", Option(stated[0]), "."
        )
    if saved and sample is not None and list(check_sample(sample).rows) != saved.draw.rows:
        raise AuditError(
            "This workbook is from another draw than the one given. Leave out ",
            Option("sample"),
            ".",
        )
    return saved or Record.of(check_sample(sample))
