"""`read_findings`: from our workbook, any table, or RAT-STATS's files."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from auditwidgets.core.checks import AuditError, check_choice
from auditwidgets.core.drawing import Sample
from auditwidgets.core.frame.population import Population, check_population
from auditwidgets.findings import matching, selection, units
from auditwidgets.findings.findings import Findings
from auditwidgets.findings.reader import FLAG_MEANINGS
from auditwidgets.findings.returned import DrawReader
from auditwidgets.findings.unrecorded import TableReader, loaded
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
    sheet : str or int, optional
        The sheet to read.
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
    blank_rows : {"not sampled", "in the sample"}, optional
        What the rows with no finding are, in a table that may list the whole frame.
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

    Examples
    --------
    >>> from io import BytesIO
    >>> file = BytesIO(b"ICN,Paid,Audited\\n007,45.00,30.00\\n008,17.50,17.50\\n")
    >>> [row.error for row in read_findings(file, frame_size=500).rows]
    [15.0, 0.0]
    """
    options = {
        name: value
        for name, value in locals().items()
        if value is not None and name not in ("source", "claims", "sample")
    }
    for name, choices in _ANSWERS.items():
        if name in options:
            check_choice(name, options[name], choices)
    file = loaded(source)
    record = stored.read_record(file) if isinstance(file, Upload) else None
    if record is None and sample is None:
        return TableReader(options).read(file, None if claims is None else check_population(claims))
    if stated := [name for name in ("frame_size", "frame_total", "sizes") if name in options]:
        raise AuditError(f"The draw is on record, with its frame. Leave out {stated[0]}.")
    if record and sample is not None and list(check_sample(sample).rows) != record.draw.rows:
        raise AuditError("This workbook is from another draw than sample. Leave sample out.")
    drawn = record or Record.of(check_sample(sample))
    findings = replace(
        DrawReader(options).read(file, drawn, is_workbook=record is not None), sample=sample
    )
    claims = sample.plan.claims if claims is None and sample else claims
    return findings if claims is None else matching.with_claims(findings, claims)
