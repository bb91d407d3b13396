"""A workbook of our own is a statement: of its frame, its strata, its seeds and its method."""

from contextlib import suppress
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from auditwidgets.audit import Audit, Findings, appraise_findings
from auditwidgets.checking.served.frame import Flaw, ServedFrame, frame_of_claims
from auditwidgets.checking.served.stated import Stated
from auditwidgets.claims import read_quietly
from auditwidgets.core.bounds import BOUNDS
from auditwidgets.core.checks import AuditError
from auditwidgets.core.drawing.seeds import check_one_seed
from auditwidgets.core.frame.ordering import fingerprint
from auditwidgets.core.frame.population import Population
from auditwidgets.core.models import AllOrNothing
from auditwidgets.core.rules import MISSING, UNDERPAYMENTS
from auditwidgets.core.summary import counted, to_the_cent
from auditwidgets.record.records import Record
from auditwidgets.record.verifying import verify


def is_the_frame(claims: Population, record: Record) -> bool:
    """Whether these claims have the fingerprint that was recorded at the draw."""
    return fingerprint(claims, order=record.draw.order) == record.draw.fingerprint


def with_record(stated: Stated, record: Record) -> Stated:
    """What was stated, with the record's strata and with whatever else was left out."""
    plan, draw = record.plan, record.draw
    by_amount = () if plan.by else plan.strata[1:]
    return replace(
        stated,
        seeds=stated.seeds or tuple(dict.fromkeys(map(check_one_seed, draw.seeds))),
        generator=stated.generator or draw.generator,
        confidence=stated.confidence or record.method[2],
        breakpoints=tuple(stratum.lower for stratum in by_amount),
    )


def recorded_frame(source: Any, record: Record, options: dict[str, Any]) -> ServedFrame | None:
    """The frame, read as it was for the draw. It is None for want of a filter that is withheld."""
    origin = record.frame.origin
    readings = [source] if isinstance(source, Population) else []
    where = {**origin.options.get("where", {}), **(options.get("where") or {})}
    as_recorded = origin.options | options | ({"where": where} if where else {})
    for each in (as_recorded, options, options | {"keep_zero": True}) if not readings else ():
        with suppress(AuditError):
            readings.append(read_quietly(source, **each))
            if is_the_frame(readings[-1], record):
                break
    matching = [claims for claims in readings if is_the_frame(claims, record)]
    if not matching and set(origin.withheld) - set(where) and readings != [source]:
        return None
    claims = [*matching, *readings][0] if readings else read_quietly(source, **options)
    frame, by = frame_of_claims(claims, None), record.plan.by
    if not matching:
        then = f"{counted(record.frame.size, 'claim')}, paid {to_the_cent(record.frame.total)}"
        lacks = "The frame lacks the fingerprint that the workbook recorded at the draw"
        return replace(frame, flaws=(Flaw(f"{lacks}, when it had {then}."),))
    try:
        verify(record, claims)
    except AuditError as altered:
        return replace(frame, flaws=(Flaw(str(altered)),))
    said = "It has the fingerprint that the workbook recorded at the draw."
    frame = replace(frame, tidying=(said, *frame.tidying))
    if not by:
        return frame
    categories, plan = np.empty(claims.size, object), record.plan.on(claims, AllOrNothing())
    for at, members in enumerate(plan.partition.members()):
        categories[members] = f"{at + 1}: {record.plan.strata[at].label}"
    return replace(frame, categories=categories, by=by)


def recorded_audits(findings: Findings, frame: ServedFrame | None) -> list[Audit]:
    """What the record's own method gives, under each treatment that its rule leaves open."""
    record, audits = findings.record, []
    if record is None:
        return []
    rule, needs_claims = record.rule, BOUNDS[record.plan.bound].needs_amounts
    claims = frame.claims if frame and needs_claims and not frame.flaws else None
    is_open = findings.missing_count and not (rule and rule.missing)
    may_net = findings.underpayment_count and not (rule and rule.underpayments)
    choices = product(MISSING if is_open else [None], UNDERPAYMENTS if may_net else [None])
    for missing, underpayments in choices:
        with suppress(AuditError):
            audits.append(
                appraise_findings(
                    findings, claims=claims, missing=missing, underpayments=underpayments
                )
            )
    return audits
