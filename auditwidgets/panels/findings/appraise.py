"""Upload the findings, see what they come to, and download the workpaper."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import ipywidgets as ipw
import numpy as np

from auditwidgets.audit import (
    Audit,
    appraise_findings,
    fill_workbook,
    full_sample,
    read_findings,
    size_from_probe,
    workbook_bytes,
)
from auditwidgets.audit.script import appraisal_code
from auditwidgets.audit.workpaper import workpaper_html
from auditwidgets.claims.examples import Example
from auditwidgets.core.checks import AuditError
from auditwidgets.core.drawing import draw
from auditwidgets.core.plans import Plan
from auditwidgets.core.progress import Progress
from auditwidgets.core.summary import counted, percent
from auditwidgets.panels.controls.sliders import PRECISIONS
from auditwidgets.panels.drawing.case_form import CaseForm
from auditwidgets.panels.findings.appeal import AppealForm, Revisions
from auditwidgets.panels.findings.audit_view import AuditView
from auditwidgets.panels.findings.findings_form import APPRAISAL_OPTIONS, CHOICE_NAMES, FindingsForm
from auditwidgets.panels.panel import Panel
from auditwidgets.panels.parts.browser import drop_zone
from auditwidgets.panels.parts.fields import Fold, Label, Slider
from auditwidgets.panels.parts.question import Question
from auditwidgets.panels.parts.widgets import box, button, callout, show_if, tag, text
from auditwidgets.record.stored import read_record
from auditwidgets.tables import NeedsChoice, Upload, open_table

_FRAME_OPTIONS = ("frame_size", "frame_total", "sizes")
_PRECISION = Label("Precision wanted", "The margin, as a share of the overpayment.", "Precision")
_MADE_UP = "made-up.xlsx"
_ADVICE = (
    "It needs nothing else, on any later day. With its claims file loaded as well, the draw is "
    "verified. Any table of paid and audited amounts, or a RAT-STATS input file, will also do."
)


@dataclass(frozen=True)
class _Inputs:
    """`columns` is None for a workbook."""

    file: Upload
    options: dict[str, Any] = field(default_factory=dict)
    columns: Sequence[str] | None = None
    revisions: Revisions = field(default_factory=Revisions)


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
        self.form = FindingsForm(self._choose)
        self.drop = drop_zone(
            "Drop the findings here, or choose them", self.load, "aw-upload-findings"
        )
        self.appeal = AppealForm(self._revise)
        self._trial = button("Try made-up findings", self.make_up_findings)
        self._reset = button("Undo my choices", self._forget_choices)
        return [
            self.drop,
            self.form.widget,
            self.appeal.widget,
            box("aw-row", self._reset, self._trial),
        ]

    def build(self) -> Sequence[ipw.Widget]:
        self.audit: Audit | None = None
        self._inputs: _Inputs | None = None
        self._good: _Inputs | None = None
        self._context: object = None
        self._unfinished: Callable[[], _Inputs] | None = None
        self.question, self.view = Question(CHOICE_NAMES), AuditView()
        self.case = CaseForm(self.scenario, self.notice)
        opening = tag(
            "p", "When the reviewers have filled in the workbook, drop it in.", css="aw-sentence"
        )
        self._start = text("", opening, tag("p", _ADVICE, css="aw-assumed"))
        self.precision = Slider(_PRECISION, PRECISIONS, self._size_full_sample)
        self.precision.show(0.25)
        self.full_sample, self.code = text(), text("aw-code")
        self._full_workbook = self.download(
            "Download the full sample's workbook", "full-sample.xlsx", self._full_sample_workbook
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
        return [self._start, self.question.widget, self._results]

    def build_actions(self) -> Sequence[ipw.Widget]:
        self._hint = text("aw-hint-line")
        self._workpaper_button = self.download(
            "Download the workpaper", "workpaper.html", self._workpaper, primary=True
        )
        self._show_result()
        return [self._hint, self._workpaper_button]

    @property
    def has_own_findings(self) -> bool:
        """Whether findings were given, other than the made-up ones."""
        return self._inputs is not None and self._inputs.file.name != _MADE_UP

    def load(self, file: Upload) -> None:
        """Take a file that was dropped in."""
        self.appraise(file)

    def appraise(self, file: Upload) -> None:
        """Appraise a filled-in workbook, or any table of findings."""
        self.notice.clear()
        if (inputs := self._inputs) is not None and inputs.file == file:
            self._appraise(lambda: inputs)  # its answers and revisions stay
        else:
            self._appraise(lambda: _Inputs(file, columns=_columns(file)))

    def findings_changed(self) -> None:
        """Called after each appraisal, whether or not it worked."""

    def make_up_findings(self) -> None:
        """Appraise findings that are made up from the planned error model."""
        plan, rule = self.scenario.plan, self.scenario.settings.rule
        sample = self.scenario.sample

        def made_up() -> _Inputs:
            drawn = sample or draw(plan, seed=1)
            errors = plan.worst.draw(plan.claims, drawn.index(), np.random.default_rng(1))
            return _Inputs(Upload(_MADE_UP, fill_workbook(drawn, errors, rule=rule)))

        self._appraise(made_up)

    def refresh(self, plan: Plan) -> None:
        inputs = self._inputs
        if self._unfinished is not None:
            self._appraise(self._unfinished)
        elif inputs is not None and self._context != (plan.claims, self.scenario.sample):
            self._appraise(lambda: inputs)

    def _revise(self, revised: Callable[[Revisions], Revisions]) -> None:
        self.notice.clear()
        with self.notice.catching():
            if (inputs := self._inputs) is not None:
                changed = replace(inputs, revisions=revised(inputs.revisions))
                self._appraise(lambda: changed)

    def _choose(self, read_changes: Callable[[], dict[str, Any]]) -> None:
        self.notice.clear()
        with self.notice.catching():
            if (inputs := self._inputs) is not None:
                changed = replace(inputs, options=inputs.options | read_changes())
                self._appraise(lambda: changed)

    def _forget_choices(self) -> None:
        self.notice.clear()
        if (inputs := self._inputs) is not None:
            self._appraise(lambda: replace(inputs, options={}))

    def _appraise(self, make_inputs: Callable[[], _Inputs]) -> None:
        def work(progress: Progress) -> tuple[_Inputs | None, Audit | AuditError]:
            inputs = None
            try:
                inputs = make_inputs()
                return inputs, self._audit_of(inputs, progress)
            except AuditError as error:
                return inputs, error

        self._unfinished = make_inputs  # leaving the step abandons the work, but not the upload
        self.compute(work, lambda outcome: self._take(*outcome))

    def _audit_of(self, inputs: _Inputs, progress: Progress) -> Audit:
        claims, sample = self.scenario.claims, self.scenario.sample
        options = {name: value for name, value in inputs.options.items() if value is not None}
        frame = options.pop("frame", None)
        choices = {name: options.pop(name) for name in APPRAISAL_OPTIONS if name in options}
        stated = {name: options.pop(name) for name in _FRAME_OPTIONS if name in options}
        if inputs.columns is not None:
            frames: dict[str, dict[str, Any]] = {
                "sample": {"sample": sample},
                "claims": {"claims": claims},
                "other": stated,
            }
            if sample is None:
                del frames["sample"]
            if frame not in frames:
                raise NeedsChoice("What were these findings drawn from?", "frame", list(frames))
            options |= frames[frame]
        findings = read_findings(inputs.file, **options)
        matches = findings.claims is None and findings.is_from(claims)
        frame = claims if matches else None
        audit = appraise_findings(findings, claims=frame, **choices, progress=progress)
        audit = inputs.revisions.applied_to(audit)
        doubts = []
        if inputs.file.name == _MADE_UP:
            doubts.append("These findings are made up, for practice. No record was reviewed.")
        elif findings.is_workbook and not matches and not isinstance(claims, Example):
            doubts.append("The claims that are loaded are not the frame of this sample.")
        return replace(audit, cautions=(*doubts, *audit.cautions))

    def _take(self, inputs: _Inputs | None, outcome: Audit | AuditError) -> None:
        self._context, self._unfinished = (self.scenario.claims, self.scenario.sample), None
        self.question.clear()
        if isinstance(outcome, Audit):
            assert inputs is not None
            record = outcome.findings.record
            new_file = self._good is None or self._good.file is not inputs.file
            if record and new_file:
                self.scenario.take_case(outcome.case, record.draw.fingerprint)
            self.audit, self._good = outcome, inputs
            self.view.show(outcome)
            self.code.write(tag("pre", self.scenario.python(), appraisal_code(outcome)))
            self._size_full_sample(self.precision.read)
        elif isinstance(outcome, NeedsChoice):
            self.audit = self._good = None
            self.question.ask(outcome, lambda changes: self._choose(lambda: changes))
        else:
            self.notice.report(outcome)
            revising = bool(inputs and self._good and inputs.revisions != self._good.revisions)
            if inputs is not None and inputs.columns is not None and not revising:
                self.audit = self._good = None  # other columns or another frame may yet cure it
            elif self._good is not None:
                inputs = self._good
        self._inputs = inputs
        self._show_result()
        self.findings_changed()

    def _show_result(self) -> None:
        audit, inputs = self.audit, self._inputs
        options, columns = (inputs.options, inputs.columns) if inputs else ({}, None)
        self.form.show(options, columns, audit.findings.sampling if audit else None)
        # Added, not unhidden: bqplot leaves a figure that was hidden blank until scrolled to.
        self._results.children = self._result_parts if self.audit else []
        show_if(self._start, inputs is None)
        show_if(self.form.widget, inputs)
        show_if(self._reset, any(value is not None for value in options.values()))
        show_if(self._trial, not self.has_own_findings)
        show_if(self.appeal.widget, audit)
        show_if(self._workpaper_button, audit)
        if audit is None:
            self._hint.write("The workpaper will be here once the findings are in.")
            return
        self._hint.write("Open the workpaper in your browser, and print it for a PDF.")
        record = audit.findings.record
        redrawn = bool(record and record.draw.history)
        self.case.show(audit.rule, needs_reason=redrawn or bool(record and not audit.as_planned))
        self.appeal.show(audit)
        show_if(self.probe.widget, audit.findings.sampling.equal_chances and not audit.full_sample)
        show_if(self._full_workbook, audit.full_sample and audit.verified)
        show_if(self._second_stage, audit.full_sample)
        self._next_stage.write(_next_stage(audit))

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

    def _workpaper(self, progress: Progress) -> bytes:
        assert self.audit is not None  # the button is hidden until there is one
        return workpaper_html(self.audit, case=self.scenario.case, progress=progress).encode()

    def _full_sample_workbook(self, progress: Progress) -> bytes:
        assert self.audit is not None  # the button is hidden until there is one
        findings = self.audit.findings
        return workbook_bytes(
            full_sample(self.audit),
            findings=findings,
            history=findings.record.draw.history if findings.record else (),
            case=self.scenario.case,
            progress=progress,
        )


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


def _columns(file: Upload) -> Sequence[str] | None:
    if read_record(file) is not None:
        return None
    with suppress(AuditError):  # `read_findings` knows more layouts, and says what is wrong
        return open_table(file).columns
    return []
