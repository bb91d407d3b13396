"""Work out again from the claims everything that an appraisal takes from a record."""

import math
from collections.abc import Iterator

import numpy as np

from auditwidgets.claims import Claims
from auditwidgets.core.checks import AuditError
from auditwidgets.core.drawing.generators import stratum_seeds
from auditwidgets.core.drawing.samples import select
from auditwidgets.core.drawing.seeds import check_seed
from auditwidgets.core.frame.ordering import fingerprint
from auditwidgets.core.frame.population import Population
from auditwidgets.core.messages import Caution, Unit
from auditwidgets.core.models import AllOrNothing
from auditwidgets.core.plans import Plan
from auditwidgets.core.summary import to_the_cent
from auditwidgets.record.records import Record
from auditwidgets.tables.choices import quoted
from auditwidgets.version import __version__


class ReadDifferently(AuditError):
    """The file seems to be the workbook's own, but this release reads another frame from it."""


def verify(record: Record, claims: Population) -> None:
    """Refuse claims that are not the frame, and a record that they do not bear out."""
    if record.draw.fingerprint != fingerprint(claims, order=record.draw.order):
        raise _other_frame(record, claims)
    plan = record.plan.on(claims, AllOrNothing())
    if not _falls_into_strata(plan):
        cause = f"The column {quoted(plan.by)} has changed" if plan.by else "Its record was altered"
        raise AuditError(
            "The claims match the fingerprint, but they do not fall into the workbook's strata. "
            f"{cause}."
        )
    for fault in _faults(record, plan):
        raise AuditError(
            f"The claims match the fingerprint, but {fault}. Do not rely on this workbook: its "
            "record was altered."
        )


def _agree(recorded: float, actual: float) -> bool:
    """Another machine may add up in another order."""
    return math.isclose(recorded, actual, rel_tol=1e-12, abs_tol=1e-6)


def _falls_into_strata(plan: Plan) -> bool:
    """Whether each claim is in just one stratum, and each stratum has its count and its total."""
    claims, members = plan.claims, plan.partition.members()
    if (np.bincount(np.concatenate(members), minlength=claims.size) != 1).any():
        return False
    return all(
        group.size == stratum.claims and abs(group.total - stratum.total) <= 0.005
        for group, stratum in zip(plan.partition.groups(), plan.strata, strict=True)
    )


def _faults(record: Record, plan: Plan) -> Iterator[str]:
    frame, draw, claims = record.frame, record.draw, plan.claims
    if frame.size != claims.size or not _agree(frame.total, claims.total):
        yield f"they are {_in_words(record, claims)}"
    amounts = claims.amounts
    actual = amounts.min(), amounts.max(), amounts.std()
    recorded = frame.smallest, frame.largest, frame.deviation
    if not np.allclose(recorded, actual, rtol=1e-9, atol=0.005):
        yield "their amounts do not have the range and the spread on record"
    seeds = stratum_seeds(draw.generator, check_seed(draw.seed), len(plan.strata))
    drawn = select(
        plan.partition, plan.sampling, plan, draw.generator, seeds, draw.order, draw.spares
    )
    other_sample = f"seed {draw.seed} does not draw the recorded sample from them"
    if seeds != check_seed(draw.seeds):
        yield other_sample
    for kept, again in zip((draw.rows, draw.spare_rows), drawn, strict=True):
        if len(kept) != len(again):
            yield other_sample
        for row, true in zip(kept, again, strict=False):
            if vars(row) | {"paid": true.paid} != vars(true):
                yield other_sample
            if not _agree(row.paid, true.paid):
                paid = f"{to_the_cent(true.paid)}, and not the {to_the_cent(row.paid)} on record"
                yield f"{quoted(row.claim_id)} was paid {paid}"


def _other_frame(record: Record, claims: Population) -> AuditError:
    frame = record.frame
    if (claims.size, claims.total) == (frame.size, frame.total):
        causes = "an id or an amount"
        if record.draw.order == "file":
            causes = "an id, an amount or the order of the rows"
        difference = f"Their number and total agree, so {causes} has changed"
    elif _is_the_same_file(record, claims):
        return ReadDifferently(
            f"The draw cannot be verified. It was made by auditwidgets {record.software}, and "
            f"version {__version__} reads the same rows of {quoted(frame.origin.name)} as "
            f"{_in_words(record, claims)}. The reading has been corrected since then, so the frame "
            "that was sampled may be wrong."
        )
    else:
        difference = f"They are {_in_words(record, claims)}"
    return AuditError(
        Caution(
            "These are not the claims that the sample was drawn from: their fingerprint differs. "
            f"{difference}.",
            f"Read {quoted(frame.origin.name)} with the same options as then, or appraise without "
            "the claims.",
        )
    )


def _is_the_same_file(record: Record, claims: Population) -> bool:
    """Whether an earlier release read as many rows and dollars, with the same options."""
    entries, origin = record.frame.reconciliation, record.frame.origin
    if record.software == __version__ or not (entries and isinstance(claims, Claims)):
        return False
    read, options = claims.reconciliation.read, claims.reading.record_options
    return (
        read.rows == sum(entry.rows for entry in entries)
        and abs(read.dollars - sum(entry.dollars for entry in entries)) < 0.005 * len(entries)
        and all(
            _plain(options.get(name)) == _plain(origin.options.get(name))
            for name in {*origin.options, "where"}
        )
    )


def _plain(option: object) -> object:
    """An option as a workbook gives it back, with lists for tuples."""
    if isinstance(option, dict):
        return {name: _plain(value) for name, value in option.items()} or None
    return [_plain(each) for each in option] if isinstance(option, list | tuple) else option


def _in_words(record: Record, claims: Population) -> str:
    frame = record.frame
    now = f"{Unit(*claims.unit).counted(claims.size)} paid {to_the_cent(claims.total)}"
    then = f"{Unit(*frame.unit).counted(frame.size)} paid {to_the_cent(frame.total)}"
    return f"{now}, and the frame on record is {then}"
