"""Findings, with the answers, appeal and case that belong to them, and what they come to."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from auditwidgets.audit import Audit, Case, Findings, appraise_findings, revise
from auditwidgets.core.checks import AuditError
from auditwidgets.core.drawing import Sample
from auditwidgets.core.frame import Population
from auditwidgets.core.progress import Progress
from auditwidgets.findings.reading import read_with_faults
from auditwidgets.record.records import APPRAISAL_CHOICES, Record
from auditwidgets.record.stored import read_record
from auditwidgets.state.draws import Draws
from auditwidgets.tables import NeedsChoice, Upload, open_table

_FRAME_OPTIONS = ("frame_size", "frame_total", "sizes")
MADE_UP = "made-up.xlsx"


@dataclass(frozen=True, eq=False, kw_only=True)
class Review:
    """`record` is None for a plain table, and `columns` for a workbook.

    `claims` and `sample` are what a table was, or may yet be, said to come from; for a workbook,
    `claims` is its frame once that is at hand. `revised` and `typed` are the appeal. The last four
    fields are worked out from the others, by `appraised`.
    """

    file: Upload
    record: Record | None = None
    columns: tuple[str, ...] | None = None
    claims: Population | None = None
    sample: Sample | None = None
    options: dict[str, Any] = field(default_factory=dict)
    revised: Upload | None = None
    typed: dict[str, float] = field(default_factory=dict)
    case: Case = field(default_factory=Case)
    draws: Draws | None = None
    findings: Findings | None = None
    audit: Audit | None = None
    problem: AuditError | None = None

    @classmethod
    def of(cls, file: Upload) -> "Review":
        try:
            record = read_record(file)
        except AuditError:  # the appraisal says what is wrong
            return cls(file=file)
        if record is None:
            return cls(file=file, columns=_columns(file))
        appeal: dict[str, float] = {}
        with suppress(AuditError):
            appeal = read_with_faults(file).appeal
        return cls(file=file, record=record, options=dict(record.treatment), typed=appeal)

    @property
    def is_made_up(self) -> bool:
        return self.file.name == MADE_UP

    def is_of_the_same_draw(self, other: "Review") -> bool:
        draws = [each.record.draw for each in (self, other) if each.record]
        return len(draws) == 2 and (draws[0].fingerprint, draws[0].rows) == (
            draws[1].fingerprint,
            draws[1].rows,
        )


def _columns(file: Upload) -> tuple[str, ...]:
    with suppress(AuditError):  # the reader of findings knows more layouts
        return tuple(open_table(file).columns)
    return ()


def appraised(review: Review, draws: Draws, file: str, progress: Progress | None) -> Review:
    """The review with its audit, or with the one problem that stands in the way."""
    review = replace(review, draws=draws, findings=None, audit=None, problem=None)
    choices = {name: value for name, value in review.options.items() if name in APPRAISAL_CHOICES}
    try:
        review = replace(review, findings=(findings := _read(review, review.file, file)))
        audit = appraise_findings(findings, **choices, progress=progress)
        if review.revised is not None:
            again = _read(review, review.revised, file)
            again.refuse_faults()
            audit = revise(audit, again, progress=progress)
        audit = revise(audit, review.typed, progress=progress) if review.typed else audit
    except AuditError as problem:
        return replace(review, problem=problem)
    if review.is_made_up:
        practice = "These findings are made up, for practice. No record was reviewed."
        audit = replace(audit, cautions=(practice, *audit.cautions))
    return replace(review, audit=audit)


def _read(review: Review, source: Upload, checksum: str) -> Findings:
    options = {name: value for name, value in review.options.items() if value is not None}
    frame = options.pop("frame", None)
    stated = {name: options.pop(name) for name in _FRAME_OPTIONS if name in options}
    options = {name: value for name, value in options.items() if name not in APPRAISAL_CHOICES}
    frames: dict[str, dict[str, Any]] = {"claims": {"claims": review.claims}, "other": stated}
    if review.columns is None:
        frame = "claims"
    elif review.sample is not None:
        frames = {"sample": {"sample": review.sample}} | frames
    if frame not in frames:
        raise NeedsChoice("What were these findings drawn from?", "frame", list(frames))
    findings = read_with_faults(source, **options, **frames[frame])
    for question in findings.questions:
        raise question.refusal()
    if (record := findings.record) and review.draws is not None and not review.is_made_up:
        # The page holds the choices and the appeal from here on.
        record = review.draws.on_record(replace(record, treatment={}), checksum)
    return replace(findings, record=record, appeal={})
