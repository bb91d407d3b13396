"""The frame and the demands that a workbook of our own has on record."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from auditwidgets.audit import Audit, Findings, appraise_findings
from auditwidgets.checking.judging import Flaw
from auditwidgets.checking.served.frame import ServedFrame
from auditwidgets.checking.served.tidying import as_read, examined
from auditwidgets.claims import read_quietly
from auditwidgets.core.bounds import BOUNDS
from auditwidgets.core.checks import AuditError
from auditwidgets.core.frame.ordering import fingerprint
from auditwidgets.core.frame.population import Population
from auditwidgets.core.messages import fact_of
from auditwidgets.core.models import AllOrNothing
from auditwidgets.record.records import Record
from auditwidgets.record.verifying import verify
from auditwidgets.tables import NeedsChoice


def recorded_frame(
    source: Any, record: Record, by: str | None, options: dict[str, Any]
) -> ServedFrame | None:
    """The frame, read as it was for the draw. It is None for want of a filter that is withheld."""
    origin, draw = record.frame.origin, record.draw
    where = {**origin.options.get("where", {}), **(options.get("where") or {})}
    as_recorded = origin.options | options | {"where": where or None}
    readings = [source] if isinstance(source, Population) else []
    for each in () if readings else (as_recorded, options, options | {"keep_zero": True}):
        with suppress(AuditError):
            readings.append(read_quietly(source, **each))
        if readings and fingerprint(readings[-1], order=draw.order) == draw.fingerprint:
            claims = readings[-1]
            break
    else:
        if set(origin.withheld) - set(where) and readings != [source]:
            return None
        claims = readings[0] if readings else read_quietly(source, **options)
    frame = as_read(claims, by)
    try:
        verify(record, claims)
    except AuditError as other:
        return replace(frame, flaws=[Flaw(fact_of(other.args[0]))])
    candidates = examined([replace(frame, is_verified=True)])
    frame = next(each for each in candidates if each.is_verified)
    if not record.plan.by or (by and by.casefold() != record.plan.by.casefold()):
        return frame
    categories, plan = np.empty(claims.size, object), record.plan.on(claims, AllOrNothing())
    for at, members in enumerate(plan.partition.members()):
        categories[members] = f"{at + 1}: {record.plan.strata[at].label}"
    return replace(frame, categories=categories, by=record.plan.by)


def recorded_audits(findings: Findings, frame: ServedFrame | None, **chosen: Any) -> list[Audit]:
    """What the record's own method gives, under each answer to what the record leaves open."""
    if findings.record is None:
        return []
    needs_claims = BOUNDS[findings.record.plan.bound].needs_amounts
    claims = frame.claims if frame and needs_claims and frame.is_verified else None
    try:
        return [appraise_findings(findings, claims=claims, **chosen)]
    except NeedsChoice as need:
        answers = need.choices if need.option in ("missing", "underpayments") else []
        ways = [chosen | {need.option: answer} for answer in answers]
        return [audit for way in ways for audit in recorded_audits(findings, frame, **way)]
    except AuditError:
        return []
