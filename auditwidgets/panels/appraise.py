"""Upload the findings, see what they come to, and download the workpaper."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import ipywidgets as ipw
import numpy as np

from auditwidgets.core.checks import AuditError
from auditwidgets.core.drawing import draw
from auditwidgets.core.plans import Plan
from auditwidgets.core.summary import counted, percent
from auditwidgets.files.audit import (
    Audit,
    appraise_findings,
    fill_workbook,
    read_findings,
    size_from_probe,
)
from auditwidgets.files.audit.stored import read_record
from auditwidgets.files.examples import Example
from auditwidgets.files.script import appraisal_code
from auditwidgets.files.tables import NeedsChoice, Upload, open_table
from auditwidgets.files.workpaper import workpaper_html
from auditwidgets.panels.audit_view import AuditView
from auditwidgets.panels.controls.sliders import PRECISIONS
from auditwidgets.panels.findings_form import APPRAISAL_OPTIONS, CHOICE_NAMES, FindingsForm
from auditwidgets.panels.panel import Panel
from auditwidgets.panels.parts.browser import drop_zone
from auditwidgets.panels.parts.fields import Fold, Label, Slider
from auditwidgets.panels.parts.job import Progress
from auditwidgets.panels.parts.question import Question
from auditwidgets.panels.parts.widgets import box, button, show_if, tag, text

_FRAME_OPTIONS = ("frame_size", "frame_total", "sizes")
_PRECISION = Label("Precision wanted", "The margin, as a share of the overpayment.", "Precision")
_MADE_UP = "made-up.xlsx"
_ADVICE = (
    "When the reviewers have filled in the workbook, upload it. It needs nothing else; with the "
    "claims file loaded as well, the draw is verified. Any table of paid and audited amounts, or a "
    "RAT-STATS input file, will also do."
)


@dataclass(frozen=True)
class _Inputs:
    """`columns` is None for a workbook."""

    file: Upload
    options: dict[str, Any] = field(default_factory=dict)
    columns: Sequence[str] | None = None


class Appraise(Panel):
    usual_answer = False
    busy_label = "Appraising"

    def build_inputs(self) -> Sequence[ipw.Widget]:
        self.form = FindingsForm(self._choose)
        self.drop = drop_zone(
            "Drop the findings here, or choose them", self.load, "aw-upload-findings"
        )
        trial = button("Try made-up findings", self.make_up_findings)
        return [self.drop, self.form.widget, box("aw-row", trial)]

    def build(self) -> Sequence[ipw.Widget]:
        self.audit: Audit | None = None
        self._inputs: _Inputs | None = None
        self._good: _Inputs | None = None
        self._context: object = None
        self._unfinished: Callable[[], _Inputs] | None = None
        self.question, self.view = Question(CHOICE_NAMES), AuditView()
        self._start = text("", tag("p", _ADVICE))
        self.precision = Slider(_PRECISION, PRECISIONS, self._size_full_sample)
        self.precision.show(0.25)
        self.full_sample, self.code = text(), text("aw-code")
        workpaper = self.download(
            "Download the workpaper", "workpaper.html", self._workpaper, primary=True
        )
        self.probe = Fold(
            "If this was a probe, size the full sample",
            lambda: [self.precision.widget, self.full_sample],
        )
        python = Fold("Show the Python", lambda: [self.code])
        self._result_parts = [self.view.widget, workpaper, self.probe.widget, python.widget]
        self._results = box("aw-stack")
        return [self._start, self.question.widget, self._results]

    def load(self, file: Upload) -> None:
        """Appraise a filled-in workbook, or any table of findings."""
        self.notice.clear()
        self._appraise(lambda: _Inputs(file, columns=_columns(file)))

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

    def _choose(self, read_changes: Callable[[], dict[str, Any]]) -> None:
        self.notice.clear()
        with self.notice.catching():
            if (inputs := self._inputs) is not None:
                changed = replace(inputs, options=inputs.options | read_changes())
                self._appraise(lambda: changed)

    def _appraise(self, make_inputs: Callable[[], _Inputs]) -> None:
        def work(_: Progress) -> tuple[_Inputs | None, Audit | AuditError]:
            inputs = None
            try:
                inputs = make_inputs()
                return inputs, self._audit_of(inputs)
            except AuditError as error:
                return inputs, error

        self._unfinished = make_inputs  # leaving the step abandons the work, but not the upload
        self.compute(work, lambda outcome: self._take(*outcome))

    def _audit_of(self, inputs: _Inputs) -> Audit:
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
        audit = appraise_findings(findings, claims=claims if matches else None, **choices)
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
            self.audit, self._good = outcome, inputs
            self.view.show(outcome)
            self.code.write(tag("pre", self.scenario.python(), appraisal_code(outcome)))
            self._size_full_sample(self.precision.read)
        elif isinstance(outcome, NeedsChoice):
            self.audit = self._good = None
            self.question.ask(outcome, lambda changes: self._choose(lambda: changes))
        else:
            self.notice.report(outcome)
            if inputs is not None and inputs.columns is not None:
                self.audit = self._good = None  # other columns or another frame may yet cure it
            elif self._good is not None:
                inputs = self._good
        self._inputs = inputs
        self.form.show(inputs.options if inputs else {}, inputs.columns if inputs else None)
        # Added, not unhidden: bqplot leaves a figure that was hidden blank until scrolled to.
        self._results.children = self._result_parts if self.audit else []
        show_if(self._start, inputs is None)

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
                f"Review {counted(needed.size, 'claim')} for a precision of {percent(precision)} "
                f"at {percent(confidence)} confidence, with the expansion estimator."
            )
        except AuditError as error:
            words = str(error)
        self.full_sample.write(tag("p", words))

    def _workpaper(self, progress: Progress) -> bytes:
        assert self.audit is not None  # the button is hidden until there is one
        return workpaper_html(self.audit, progress=progress).encode()


def _columns(file: Upload) -> Sequence[str] | None:
    if read_record(file) is not None:
        return None
    with suppress(AuditError):  # `read_findings` knows more layouts, and says what is wrong
        return open_table(file).columns
    return []
