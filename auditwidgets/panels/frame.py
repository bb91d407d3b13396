"""Pick an example or upload a file, and see what became of every row."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import ipywidgets as ipw

from auditwidgets.core.checks import AuditError
from auditwidgets.core.frame.population import Population
from auditwidgets.core.plans import Plan
from auditwidgets.core.summary import money
from auditwidgets.files.claims import Claims, Reconciliation, claims_template, column_choices
from auditwidgets.files.claims.sources import open_claims
from auditwidgets.files.examples import Example
from auditwidgets.files.tables import NeedsChoice, Source, Table
from auditwidgets.panels.amounts import summary
from auditwidgets.panels.controls import make_control
from auditwidgets.panels.downgrades import DowngradeEditor
from auditwidgets.panels.panel import Panel
from auditwidgets.panels.parts.browser import drop_zone
from auditwidgets.panels.parts.histogram import Histogram
from auditwidgets.panels.parts.job import Job, Progress
from auditwidgets.panels.parts.progress import progress_bar
from auditwidgets.panels.parts.question import Question
from auditwidgets.panels.parts.widgets import box, bullets, show_if, table, tag, text
from auditwidgets.panels.reading_form import CHOICE_NAMES, ReadingForm
from auditwidgets.panels.state import File, State

_PREVIEW_CHARACTERS = 60


@dataclass(frozen=True)
class _Refusal:
    """A file that gave no frame, with as much of its table as could be opened."""

    file: File
    error: AuditError
    table: Table | None


class Frame(Panel):
    def build_inputs(self) -> Sequence[ipw.Widget]:
        self.reading = Job()
        self.drop = drop_zone("Drop your claims file here, or choose it", self.load)
        formats = (
            "CSV, Excel, ODS or Parquet, with a row for each claim or line. It stays in memory."
        )
        self._form_holder = box("aw-stack")
        self._example = make_control("example", self.change)
        return [
            box("aw-pair", self.drop, progress_bar(self.reading, "Reading")),
            text("aw-small", tag("p", formats)),
            self._form_holder,
            self._example.widget,
            self.download(
                "Download a template", "claims-template.csv", lambda _: claims_template()
            ),
        ]

    def build(self) -> Sequence[ipw.Widget]:
        self.question = Question(CHOICE_NAMES)
        self.summary, self.account = text("aw-summary"), text("aw-account")
        self.preview, self._refused_preview = text("aw-preview"), text("aw-preview")
        self.histogram = Histogram()
        self.histogram.chart.widget.add_class("aw-short")
        self._set_aside = self.download(
            "Download the set-aside rows", "set-aside.csv", self._set_aside_rows
        )
        self._claims: Population | None = None
        self._refused: File | None = None
        return [
            self.question.widget,
            self._refused_preview,
            self.summary,
            self.histogram.chart.widget,
            self.account,
            self._set_aside,
            self.preview,
        ]

    @cached_property
    def downgrades(self) -> DowngradeEditor:
        return DowngradeEditor(self.reread)

    @cached_property
    def form(self) -> ReadingForm:
        """Made on first need, which an example does not have: the first chart comes sooner."""
        form = ReadingForm(self.reread, self.downgrades.widget)
        self._form_holder.children = [form.widget]
        return form

    def load(self, source: Source) -> None:
        """Read a claims file. If that fails, the present claims stay."""
        self._read(File(source, {}))

    def reread(self, changes: dict[str, Any]) -> None:
        """Read the same file with some of `read_claims`'s options changed."""
        file = self._refused or self.scenario.file
        if file is not None:
            self._read(file.with_options(**changes))

    def refresh(self, plan: Plan) -> None:
        self._example.show(self.scenario)
        if plan.claims is self._claims:
            return
        claims = self._claims = plan.claims
        self._forget_refusal()
        self.summary.write(summary(claims))
        self.histogram.show(claims.amounts)
        own_file = isinstance(claims, Claims) and not isinstance(claims, Example)
        named = f", in {claims.reading.name}" if own_file and isinstance(claims, Claims) else ""
        self.histogram.chart.describe(f"Claims by the amount paid{named}")
        show_if(self._form_holder, own_file and self.scenario.file)
        show_if(self._set_aside, isinstance(claims, Claims) and claims.reconciliation.set_aside)
        if not isinstance(claims, Claims):
            self.account.write()
            self.preview.write()
            return
        reading = claims.reading
        self.account.write(_account(claims.reconciliation), bullets(reading.notes))
        self.preview.write(_preview(reading.name, reading.columns, reading.preview))
        if own_file:
            self._show_form(reading.options, reading.choices, reading.sheets)

    def _read(self, file: File) -> None:
        def work(progress: Progress) -> State | _Refusal:
            try:
                return self.scenario.read_file(file, progress)
            except AuditError as error:
                return _Refusal(file, error, _opened(file))

        self._forget_refusal()
        self.act(self.reading, work, self._take, on_cancel=self._show_present_file)

    def _take(self, outcome: State | _Refusal) -> None:
        if isinstance(outcome, State):
            self.scenario.accept(outcome)
            return
        self._refused = outcome.file
        if isinstance(outcome.error, NeedsChoice):
            self.question.ask(outcome.error, self.reread)
        else:
            self.notice.report(AuditError(f"{outcome.error} The claims below are unchanged."))
        if (opened := outcome.table) is not None:
            self._refused_preview.write(_preview(opened.name, opened.columns, opened.preview()))
            options = {"sheet": opened.sheet} | outcome.file.options
            self._show_form(options, column_choices(opened), opened.sheets)
            show_if(self._form_holder, True)
        elif isinstance(outcome.error, NeedsChoice):
            show_if(self._form_holder, False)
        else:
            self._show_present_file()

    def _show_present_file(self) -> None:
        self._claims = None
        self.refresh(self.scenario.plan)

    def _show_form(self, options: dict[str, Any], columns: list[str], sheets: list[str]) -> None:
        self.form.show(options, columns, sheets)
        self.downgrades.show(options.get("downgrades") or {})

    def _forget_refusal(self) -> None:
        self._refused = None
        self.question.clear()
        self._refused_preview.write()

    def _set_aside_rows(self, _: Progress) -> bytes:
        claims = self.scenario.claims
        return claims.set_aside_csv() if isinstance(claims, Claims) else b""


def _opened(file: File) -> Table | None:
    with suppress(AuditError):
        options = {name: file.options.get(name) for name in ("sheet", "encoding")}
        return open_claims(file.source, **options).table
    return None


def _account(account: Reconciliation) -> str:
    labels = [account.frame.label, *(f"Set aside: {e.label.lower()}" for e in account.set_aside)]
    rows = [
        [label, f"{entry.rows:,}", f"{entry.claims:,}", money(entry.dollars, cents=True)]
        for label, entry in zip(
            [*labels, "Read in all"], [*account.entries, account.read], strict=True
        )
    ]
    return table("Every row, accounted for", ["Where", "Rows", "Claims", "Dollars"], rows)


def _preview(name: str, columns: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    cut = [
        [
            cell if len(cell) <= _PREVIEW_CHARACTERS else f"({len(cell):,} characters)"
            for cell in row
        ]
        for row in rows
    ]
    return table(f"The first rows of {name}", columns, cut)
