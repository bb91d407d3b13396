"""Upload the findings, see what they come to, and download the workpaper."""

from collections.abc import Callable, Sequence
from typing import Any

import ipywidgets as ipw

from auditwidgets.audit import Audit, ReviewUnfinished, size_from_probe
from auditwidgets.claims.examples import Example
from auditwidgets.core.checks import AuditError
from auditwidgets.core.plans import Plan
from auditwidgets.core.summary import counted, percent
from auditwidgets.panels.controls.sliders import PRECISIONS
from auditwidgets.panels.drawing.case_form import CaseForm
from auditwidgets.panels.findings.appeal import AppealForm
from auditwidgets.panels.findings.audit_view import AuditView
from auditwidgets.panels.findings.findings_form import CHOICE_NAMES, FindingsForm
from auditwidgets.panels.panel import Panel
from auditwidgets.panels.parts.browser import drop_zone
from auditwidgets.panels.parts.fields import Fold, Label, Slider
from auditwidgets.panels.parts.job import Job
from auditwidgets.panels.parts.progress import progress_bar
from auditwidgets.panels.parts.question import Question
from auditwidgets.panels.parts.widgets import box, button, callout, show_if, tag, text
from auditwidgets.state import reviewing, saving
from auditwidgets.state.files import File
from auditwidgets.state.loading import tried
from auditwidgets.state.review import Review
from auditwidgets.state.state import State
from auditwidgets.tables import NeedsChoice, Upload

_PRECISION = Label("Precision wanted", "The margin, as a share of the overpayment.", "Precision")
_ADVICE = (
    "It needs nothing else, on any later day. With its claims file loaded as well, the draw is "
    "verified. Any table of paid and audited amounts, or a RAT-STATS input file, will also do."
)
_KEEP_THE_PLAN = "Another rule, bound or confidence, chosen now, would cost the guarantee."


class Appraise(Panel):
    """Take in the reviewers' findings, show the demand, and download the workpaper.

    It takes a filled-in workbook, any table of paid and audited amounts, or a RAT-STATS input
    file. After an appeal, revised findings give a new demand beside the old one.

    Examples
    --------
    >>> from auditwidgets import panels
    >>> panel = Appraise(panels.Scenario("clinic", size=60))
    >>> panel.make_up_findings()
    >>> panel.audit.findings.size
    60
    """

    usual_answer = False
    busy_label = "Appraising"

    def build_inputs(self) -> Sequence[ipw.Widget]:
        self.form, self._warning = FindingsForm(self._choose), text("aw-small")
        prompt = "Drop the findings here, or choose them"
        self.drop = drop_zone(prompt, self.load, "aw-upload-findings", multiple=True)
        self.appeal = AppealForm(
            self._revise, lambda file: self.take_files(self.working, "revised", file)
        )
        self._trial = button("Try made-up findings", self.make_up_findings)
        self._reset = button("Undo my choices", lambda: self._choose(lambda: None))
        buttons = box("aw-row", self._reset, self._trial)
        return [self.drop, self.form.widget, self._warning, self.appeal.widget, buttons]

    def build(self) -> Sequence[ipw.Widget]:
        self.working, self._news = Job(), text()
        self._shown_audit: Audit | None = None
        self.question, self.view = Question(CHOICE_NAMES), AuditView()
        self.case = CaseForm(self.scenario, self.notice, of_review=True)
        opening = tag(
            "p", "When the reviewers have filled in the workbook, drop it in.", css="aw-sentence"
        )
        self._start = text("", opening, tag("p", _ADVICE, css="aw-assumed"))
        self.precision = Slider(_PRECISION, PRECISIONS, self._size_full_sample)
        self.precision.show(0.25)
        self.full_sample, self.code = text(), text("aw-code")
        self._full_workbook = self.download_of(
            "Download the full sample's workbook", saving.full_sample_workbook
        )
        self._next_stage = text()
        self._second_stage = box("aw-pair", self._next_stage, self._full_workbook)
        self.probe = Fold(
            "If this was a probe, size the full sample",
            lambda: [self.precision.widget, self.full_sample],
        )
        python = Fold("Show the Python", lambda: [self.code])
        self._result_parts = [
            self.view.words,
            self._second_stage,
            self.case.widget,
            self.view.widget,
            self.probe.widget,
            python.widget,
        ]
        self._results = box("aw-stack")
        self.working.observe(
            lambda _: show_if(self._results, self.working.progress is None), "progress"
        )
        busy = progress_bar(self.working, self.busy_label)
        self._as_claims = button("Read this file as claims", self._read_as_claims)
        otherwise = box("aw-row", self._as_claims)
        return [busy, self._news, self._start, self.question.widget, otherwise, self._results]

    def build_actions(self) -> Sequence[ipw.Widget]:
        self._hint = text("aw-hint-line")
        self._workbook_button = self.download_of(
            "Download the audit's workbook", saving.review_workbook
        )
        self._workpaper_button = self.download_of(
            "Download the workpaper", saving.audit_workpaper, primary=True
        )
        return [self._hint, self._workbook_button, self._workpaper_button]

    @property
    def audit(self) -> Audit | None:
        """The result on show."""
        review = self.scenario.state.review
        return review.audit if review else None

    def load(self, file: Upload | list[Upload]) -> None:
        """Take what was dropped in: findings, or any other of our files."""
        self.take_files(self.working, "findings", file)

    def appraise(self, file: Upload) -> None:
        """Appraise a filled-in workbook, or any table of findings."""
        self.perform(
            self.working, lambda state, report: reviewing.with_findings(state, file, report)
        )

    def make_up_findings(self) -> None:
        """Appraise findings that are made up from the planned error model."""
        self.perform(self.working, reviewing.with_made_up_findings)

    def refresh(self, plan: Plan) -> None:
        state, audit = self.scenario.state, self.audit
        review = state.review
        self._news.write(*_news(state))
        self.question.clear()
        if review and isinstance(review.problem, NeedsChoice):
            self.question.ask(review.problem, lambda changes: self._choose(lambda: changes))
        elif review and review.problem and not isinstance(review.problem, ReviewUnfinished):
            self.notice.report(review.problem)
        self._show_inputs(review)
        if audit is not None and audit is not self._shown_audit:
            self.view.show(audit)
            self.appeal.show(audit)
            self.code.write(tag("pre", saving.review_code(state)))
            self._size_full_sample(self.precision.read)
        self._shown_audit = audit
        # Added, not unhidden: bqplot leaves a figure that was hidden blank until scrolled to.
        self._results.children = self._result_parts if audit else []
        if audit is None:
            self._hint.write("The workpaper will be here once the findings are in.")
            return
        self._hint.write("Open the workpaper in your browser, and print it for a PDF.")
        self.case.show(
            audit.rule, needs_reason=bool(audit.findings.record and audit.evidence.cautions)
        )
        show_if(self.probe.widget, audit.findings.sampling.equal_chances and not audit.full_sample)
        show_if(self._full_workbook, audit.full_sample and audit.verified)
        show_if(self._second_stage, audit.full_sample)
        self._next_stage.write(_next_stage(audit))

    def _show_inputs(self, review: Review | None) -> None:
        audit = self.audit
        options, columns = (review.options, review.columns) if review else ({}, None)
        self.form.show(options, columns, audit.findings.sampling if audit else None)
        is_guaranteed = audit and audit.evidence.is_guaranteed and not audit.is_census
        self._warning.write(tag("p", _KEEP_THE_PLAN) if is_guaranteed else "")
        show_if(self._start, review is None)
        show_if(self.form.widget, review)
        show_if(self._reset, any(value is not None for value in options.values()))
        show_if(self._trial, review is None or review.is_made_up)
        show_if(self._as_claims, columns and not audit)
        show_if(self.appeal.widget, audit)
        show_if(self._workpaper_button, audit)
        findings = review.findings if review and not review.is_made_up else None
        can_be_saved = (
            findings and findings.record and all(f.kind == "no_finding" for f in findings.faults)
        )
        show_if(self._workbook_button, can_be_saved)

    def _revise(self, changes_to: Callable[[Review], dict[str, Any]]) -> None:
        with self.notice.catching():
            if (review := self.scenario.state.review) is not None:
                changes = changes_to(review)
                self.perform(
                    self.working,
                    lambda state, report: reviewing.with_appeal(state, report, **changes),
                )

    def _choose(self, read_changes: Callable[[], dict[str, Any] | None]) -> None:
        with self.notice.catching():
            changes = read_changes()
            self.perform(
                self.working, lambda state, report: reviewing.with_choices(state, changes, report)
            )

    def _read_as_claims(self) -> None:
        if (review := self.scenario.state.review) is not None:
            file = File(review.file)
            self.perform(
                self.working, lambda state, report: tried(state.but(review=None), file, report)
            )

    def _size_full_sample(self, read_precision: Callable[[], float]) -> None:
        assert self.audit is not None  # the slider is hidden until there is one
        audit = self.audit
        try:
            precision, confidence = read_precision(), audit.appraisal.confidence
            self.precision.show(precision)
            needed = size_from_probe(
                audit.findings,
                precision=precision,
                confidence=confidence,
                missing=audit.missing,
                underpayments=audit.underpayments,
                rule=audit.rule,
            )
            words = (
                f"Review {counted(needed.size, *audit.unit)} for a precision of "
                f"{percent(precision)} at {percent(confidence)} confidence, with the expansion "
                "estimator."
            )
        except AuditError as error:
            words = str(error)
        self.full_sample.write(tag("p", words))


def _news(state: State) -> list[str]:
    review = state.review
    news: list[str] = [callout("note", "Note.", state.note)] if state.note else []
    if review is None:
        return news
    if isinstance(review.problem, ReviewUnfinished):
        news.append(callout("note", "The review is under way.", str(review.problem)))
    if review.record and not state.is_review_ours and not isinstance(state.claims, Example):
        other = "The claims that are loaded are not the frame of this sample."
        news.append(callout("caution", "Caution.", other))
    return news


def _next_stage(audit: Audit) -> str:
    if audit.full_sample is None:
        return ""
    if audit.verified:
        words = (
            "It extends this sample with the same seed, and carries the findings made so far. "
            "When the rest are filled in, drop that workbook here."
        )
    else:
        words = "To draw it, load the claims file that this workbook was drawn from."
    return callout("note", "Next, the full sample.", words)
