"""The audit's own files, as they stand: its workbook, its workpaper and its code."""

from dataclasses import replace

from auditwidgets.audit import Audit, full_sample, workbook_bytes
from auditwidgets.audit.script import appraisal_code, draw_code, plan_code, record_code
from auditwidgets.audit.workbook.carried import Carried
from auditwidgets.audit.workbook.writing import audit_workbook, simulated
from auditwidgets.audit.workpaper import workpaper_html
from auditwidgets.claims import Claims
from auditwidgets.core.drawing import Sample
from auditwidgets.core.progress import Progress
from auditwidgets.record.records import APPRAISAL_CHOICES, Record
from auditwidgets.state.review import Review
from auditwidgets.state.state import State
from auditwidgets.tables import Upload


def carried_columns(state: State) -> tuple[str, ...] | None:
    """Those of the user's columns that this file has. None leaves the choice to the file."""
    wanted, claims = state.settings.columns, state.claims
    present = [*claims.columns, *(claims.reading.choices if isinstance(claims, Claims) else ())]
    return None if wanted is None else tuple(name for name in wanted if name in present)


def sample_record(state: State, sample: Sample) -> Record:
    record = state.draws.on_record(Record.of(sample, state.settings.rule), state.checksum)
    # Whatever was drawn since came before this workbook too.
    draw = replace(record.draw, history=record.draw.history + record.draw.later, later=[])
    return replace(record, draw=draw, case=state.case)


def is_under_review(state: State) -> bool:
    """Whether the findings are those of the sample in use."""
    review, sample = state.review, state.sample
    record = (
        review.findings.record if review and review.findings and not review.is_made_up else None
    )
    return bool(
        record and sample and state.is_review_ours and record.draw.rows == list(sample.rows)
    )


def sample_workbook(state: State, progress: Progress | None = None) -> Upload:
    """The workbook of the sample in use, with any findings on it so far."""
    if is_under_review(state):
        return review_workbook(state, progress)
    sample = state.sample
    assert sample is not None
    record = replace(sample_record(state, sample), known_findings=_known_findings(state, sample))
    data = audit_workbook(
        simulated(record, sample, progress), Carried.of(sample, carried_columns(state))
    )
    return Upload(_named("sample", record), data)


def _named(stage: str, record: Record) -> str:
    """The seed tells one audit's file from another's, and names nobody."""
    return f"audit-{stage}-{record.draw.seeds[0]}.xlsx"


def _known_findings(state: State, sample: Sample) -> int:
    """Findings on another sample of these claims were on the page when this one was drawn."""
    review = state.review
    if not (review and review.findings and state.is_review_ours) or review.is_made_up:
        return 0
    return len({row.claim_id for row in review.findings.rows if row.is_reviewed} & set(sample.ids))


def review_workbook(state: State, progress: Progress | None = None) -> Upload:
    """The workbook of the findings, with their notes, choices and appeal, named by stage."""
    review = state.review
    assert review is not None
    assert review.findings is not None
    assert review.findings.record is not None
    findings, audit = review.findings, review.audit
    chosen = (*APPRAISAL_CHOICES, "blank_rows")
    treatment = {
        n: value for n, value in review.options.items() if n in chosen and value is not None
    }
    record = replace(review.findings.record, case=review.case, treatment=treatment)
    sample = state.sample if is_under_review(state) else findings.sample
    if sample is None:
        carried = Carried.from_workbook(review.file, record)
    else:
        record, carried = (
            simulated(record, sample, progress),
            Carried.of(sample, carried_columns(state)),
        )
    stage = "under-way" if findings.unreviewed else "reviewed"
    if audit and audit.changes:
        appeal = {each.claim_id: each.after for each in audit.changes if each.after is not None}
        findings, stage = replace(findings, appeal=appeal), "appealed"
    return Upload(_named(stage, record), audit_workbook(record, carried, findings))


def full_sample_workbook(state: State, progress: Progress | None = None) -> Upload:
    review, audit = _reviewed(state)
    columns = carried_columns(state) if is_under_review(state) else None
    data = workbook_bytes(
        full_sample(audit),
        findings=audit.findings,
        columns=columns,
        case=review.case,
        progress=progress,
    )
    return Upload("full-sample.xlsx", data)


def plan_workpaper(state: State, progress: Progress | None = None) -> Upload:
    assert state.plan is not None
    sample = state.sample
    draws = sample_record(state, sample).draw if sample else None
    seeds = (
        [*draws.history, *draws.other_frames]
        if draws
        else [each.seed for each in state.other_draws]
    )
    page = workpaper_html(sample or state.plan, history=seeds, case=state.case, progress=progress)
    return Upload("plan.html", page.encode())


def audit_workpaper(state: State, progress: Progress | None = None) -> Upload:
    review, audit = _reviewed(state)
    return Upload(
        "workpaper.html",
        workpaper_html(_with_case(audit, review), case=review.case, progress=progress).encode(),
    )


def _with_case(audit: Audit, review: Review) -> Audit:
    """The page's case is the whole case, so a detail that was cleared stays cleared."""
    findings = audit.findings
    if findings.record:
        findings = replace(findings, record=replace(findings.record, case=review.case))
    return replace(
        audit, findings=findings, earlier=audit.earlier and _with_case(audit.earlier, review)
    )


def _reviewed(state: State) -> tuple[Review, Audit]:
    assert state.review is not None
    assert state.review.audit is not None
    return state.review, state.review.audit


def planning_code(state: State) -> str:
    assert state.plan is not None
    truth = state.settings.truth
    check = f"verdict = aw.check_plan(plan{f', truth=aw.{truth!r}' if truth else ''})\n"
    return plan_code(state.plan) + check + (draw_code(state.sample) if state.sample else "")


def review_code(state: State) -> str:
    _, audit = _reviewed(state)
    record = audit.findings.record
    return (record_code(record) if record else planning_code(state)) + appraisal_code(audit)
