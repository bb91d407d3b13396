"""`estimate_rates`: from past findings to the two rates that a plan needs."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from inspect import signature
from typing import Any

from auditwidgets.audit import Audit
from auditwidgets.claims import Sources
from auditwidgets.claims.examples import frame_of
from auditwidgets.core.checks import AuditError, check_confidence
from auditwidgets.core.exploring.likelihood import Outcome, Reviewed
from auditwidgets.core.exploring.rates import Rates, fit_rates
from auditwidgets.core.frame.population import Population
from auditwidgets.core.messages import Caution, Option, Unit
from auditwidgets.core.summary import counted
from auditwidgets.findings.findings import Finding, Findings
from auditwidgets.findings.matching import paid_by_id
from auditwidgets.findings.reading import accepted, read_findings, read_with_faults
from auditwidgets.findings.selection import SIMPLE
from auditwidgets.tables import NeedsChoice, Source
from auditwidgets.tables.cells import find_ids
from auditwidgets.tables.texts import as_cells

# With fewer claims than this, the ranges' confidence level was not checked by simulation.
FEW_CLAIMS = 60
_HALF_A_CENT = 0.005


def estimate_rates(
    findings: "Findings | Audit | Source",
    *,
    claims: "Population | Sources | None" = None,
    confidence: float = 0.90,
    **reading: Any,
) -> Rates:
    """Estimate π and π_L from past findings, by maximum likelihood.

    The share of claims with any error is not π, because errors in lines count towards it too.
    This tells the two kinds apart by how many lines each claim had. The findings may be by claim
    or by line, and from any design: each distinct claim counts once.

    Parameters
    ----------
    findings : Findings, Audit, path, binary file or DataFrame
        What `read_findings` gives or takes, or a finished audit.
    claims : Population, DataFrame or path, optional
        The claims that those findings were drawn from, which give each one's lines and
        downgrades. They are needed if the findings are by claim.
    confidence : float
        The level of each rate's range. It is approximate.
    **reading : optional
        The keywords of `read_findings`, to answer a question about a table or a file.

    Returns
    -------
    Rates
        The two rates and their ranges. Its `model` plans for the worst case within them.

    Raises
    ------
    AuditError
        If a finding's claim is not among `claims`, or nothing that was paid has been reviewed.

    Examples
    --------
    >>> import pandas as pd
    >>> import auditwidgets as aw
    >>> claims = aw.Population.from_lines(list("AABBCCDD"), [30, 20] * 4)
    >>> table = pd.DataFrame({"ICN": list("ABCD"), "Paid": 50, "Overpayment": [50, 20, 0, 0]})
    >>> rates = estimate_rates(table, claims=claims)
    >>> rates.claim_rate, rates.line_rate
    (0.2188, 0.2)
    """
    confidence = check_confidence(confidence)
    claims = None if claims is None else frame_of(claims)
    if not isinstance(findings, Findings | Audit):
        signature(read_findings).bind(findings, **reading)  # refuses an unknown keyword
        # Known payments tell a claim's lines from copies of it.
        paid_by = paid_by_id(claims) if claims else {}
        read_as = partial(read_with_faults, findings, payments_of=lambda _: paid_by, **reading)
        findings = accepted(of_any_design(read_as))
    elif reading:
        raise AuditError(Option(next(iter(reading))), " is of no use on findings already read.")
    # An audit's rows have had the appeal, and its choices about missing records, applied.
    rows, read = findings.rows, findings.findings if isinstance(findings, Audit) else findings
    claims = read.claims if claims is None else claims
    unit = Unit(*(claims or read).unit)
    done = [row for row in rows if row.missing or row.error is not None]
    if claims is None:
        paid = [row for row in done if row.paid != 0]
        reviewed = [Reviewed(_outcome(row), row.lines or 1, False, row.wrong_lines) for row in paid]
    else:
        reviewed = list(_with_lines(done, claims))
    if not reviewed:
        raise AuditError(f"No {unit.singular} that was paid has a finding, so there is no rate.")
    rates = fit_rates(reviewed, confidence, unit)
    knows_lines = claims is not None or any(row.lines for row in done)
    return replace(
        rates,
        cautions=tuple(_cautions(rates, reviewed, knows_lines)),
        notes=tuple(_notes(rows, len(rows) - len(done), len(done) - len(reviewed), unit)),
    )


def of_any_design(read: Callable[..., Findings]) -> Findings:
    """The likelihood is the same however the sample was drawn, so that is not asked."""
    try:
        return read()
    except NeedsChoice as need:
        if need.option != "drawn_as":
            raise
    return read(drawn_as=SIMPLE)


def _outcome(row: Finding) -> Outcome:
    if row.missing:
        return Outcome.WHOLLY_WRONG
    if (error := row.error or 0.0) < _HALF_A_CENT:
        return Outcome.CORRECT
    if row.paid is None:
        raise AuditError(
            "These findings do not say what was paid, so whole errors cannot be told from partial "
            "ones. Add a column of payments, or give their claims: ",
            Option("claims"),
            ".",
        )
    return Outcome.WHOLLY_WRONG if error > row.paid - _HALF_A_CENT else Outcome.PARTLY_WRONG


def _with_lines(rows: Sequence[Finding], claims: Population) -> Iterator[Reviewed]:
    named = [row.claim_id or "" for row in rows]
    places = find_ids(as_cells(named), as_cells(list(claims.ids))).tolist()
    strangers = [
        row
        for row, at in zip(rows, places, strict=True)
        if at < 0 or (row.paid is not None and abs(row.paid - claims.amounts[at]) > _HALF_A_CENT)
    ]
    if strangers:
        raise NotTheirClaims(
            f"The claims have no match, by id and payment, for {counted(len(strangers), 'finding')}"
            f", such as the one in row {strangers[0].row}. Give the claims that this sample was "
            "drawn from."
        )
    for row, at in zip(rows, places, strict=True):
        if paid := float(claims.amounts[at]):
            keeps_part = bool(claims.probable_errors[at] < paid - _HALF_A_CENT)
            lines = int(claims.fallible_lines[at])
            yield Reviewed(_outcome(replace(row, paid=paid)), lines, keeps_part, row.wrong_lines)


class NotTheirClaims(AuditError):
    """The findings are on other claims than those that were given."""


def _cautions(rates: Rates, reviewed: Sequence[Reviewed], knows_lines: bool) -> Iterator[str]:
    unit, outcomes = rates.unit, {claim.outcome for claim in reviewed}
    if not knows_lines:
        yield Caution(
            f"These findings do not say how many lines each {unit.singular} had, so π and π_L "
            "cannot be told apart. Every error was counted as a whole one, which overstates π if "
            "some were errors in lines.",
            "Give the claims that were sampled too, or the findings by line.",
        )
    elif not rates.likelihood.tells_rates_apart:
        yield Caution(
            f"No reviewed {unit.singular} has two lines or a downgrade, so π and π_L cannot be "
            "told apart. All-or-nothing errors were fitted."
        )
    if knows_lines and (odd := sum(claim.is_unexplained for claim in reviewed)):
        yield Caution(
            f"For {unit.counted(odd)}, the loss of whole lines cannot explain the partial error "
            "that was found. Each was counted as if every line had been lost.",
            "If lines were paid at too high a level, read the claims with their downgrades.",
        )
    if len(outcomes) == 1 and Outcome.PARTLY_WRONG not in outcomes:
        yield Caution("Every finding is the same, so rely on the ranges and not on the estimates.")
    if rates.size < FEW_CLAIMS:
        yield Caution(f"With only {unit.counted(rates.size)}, the ranges are rough.")


def _notes(rows: Sequence[Finding], waiting: int, unpaid: int, unit: Unit) -> Iterator[str]:
    if missing := sum(row.missing for row in rows):
        yield f"Counted as wholly in error: {counted(missing, 'missing record')}."
    if underpaid := sum((row.error or 0) < 0 for row in rows):
        yield f"Counted as no error: {counted(underpaid, 'underpayment')}."
    if waiting:
        yield f"Left out: {unit.counted(waiting)} not reviewed yet."
    if unpaid:
        yield f"Left out: {unit.counted(unpaid)} paid zero, which cannot be overpaid."
