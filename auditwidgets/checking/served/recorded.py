"""A workbook of our own brings its frame's options, its strata and its seeds."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from auditwidgets.checking.served.frame import ServedFrame, frame_of_claims, read_served
from auditwidgets.checking.served.stated import Stated
from auditwidgets.core.checks import AuditError
from auditwidgets.core.drawing.seeds import check_one_seed
from auditwidgets.core.frame.ordering import fingerprint
from auditwidgets.core.frame.population import Population
from auditwidgets.core.strata.partition import Partition
from auditwidgets.record.records import Record


def is_the_frame(claims: Population, record: Record) -> bool:
    """Whether these claims have the fingerprint that was recorded at the draw."""
    return fingerprint(claims, order=record.draw.order) == record.draw.fingerprint


def with_record(stated: Stated, record: Record, *, has_confidence: bool) -> Stated:
    """What was stated, with the record's strata and with whatever else was left out."""
    plan, draw = record.plan, record.draw
    by_amount = () if plan.by else plan.strata[1:]
    return replace(
        stated,
        seeds=stated.seeds or tuple(dict.fromkeys(map(check_one_seed, draw.seeds))),
        generator=stated.generator or draw.generator,
        confidence=stated.confidence if has_confidence else record.method[2],
        breakpoints=tuple(stratum.lower for stratum in by_amount),
    )


def recorded_frame(source: Any, record: Record, options: dict[str, Any]) -> ServedFrame:
    """The frame, read as it was for the draw if that gives its fingerprint."""
    readings = [source] if isinstance(source, Population) else []
    for each in (record.frame.origin.options, {}, {"keep_zero": True}) if not readings else ():
        with suppress(AuditError):
            readings.append(read_served(source, each | options))
            if is_the_frame(readings[-1], record):
                break
    matching = (claims for claims in readings if is_the_frame(claims, record))
    claims = next(matching, readings[0] if readings else None) or read_served(source, options)
    frame, by = frame_of_claims(claims, None, guess_by=False), record.plan.by
    if not by or not is_the_frame(claims, record):
        return frame
    categories, strata = np.empty(claims.size, object), record.plan.strata
    for at, members in enumerate(Partition(claims, strata, by).members()):
        categories[members] = f"{at + 1}: {strata[at].label}"
    return replace(frame, categories=categories, by=by)
