"""Pick an example or upload files, answer their questions, and see what became of every row."""

from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import Any, cast

import ipywidgets as ipw

from auditwidgets.claims import (
    Claims,
    Question,
    Reconciliation,
    Sources,
    claims_template,
    column_choices,
)
from auditwidgets.claims.examples import Example
from auditwidgets.core.checks import AuditError
from auditwidgets.core.frame.population import Population
from auditwidgets.core.plans import Plan
from auditwidgets.core.progress import Progress
from auditwidgets.core.summary import money
from auditwidgets.panels.claims.amounts import summary
from auditwidgets.panels.claims.doubts import Doubt
from auditwidgets.panels.claims.downgrades import DowngradeEditor
from auditwidgets.panels.claims.filter_editor import FilterEditor
from auditwidgets.panels.claims.frame_table import FrameTable, brief
from auditwidgets.panels.claims.reading_form import ReadingForm
from auditwidgets.panels.claims.roles import ControlFigures, RoleTable
from auditwidgets.panels.controls import make_control
from auditwidgets.panels.panel import Panel
from auditwidgets.panels.parts.browser import drop_zone
from auditwidgets.panels.parts.fields import Fold
from auditwidgets.panels.parts.histogram import Histogram
from auditwidgets.panels.parts.job import Job
from auditwidgets.panels.parts.progress import progress_bar
from auditwidgets.panels.parts.widgets import box, bullets, button, show_if, table, tag, text
from auditwidgets.state.files import File, Pending
from auditwidgets.state.loading import tried
from auditwidgets.state.state import State

_FORMATS = (
    "CSV, Excel, ODS, Parquet or an 835 remittance: one, several or a zip. All stay in memory."
)
# The choices that are no answer to a question.
_PREFERENCES = (
    "where",
    "downgrades",
    "probable_error",
    "procedure_code",
    "encoding",
    "control_total",
    "control_count",
)


class Frame(Panel):
    """Load claims files, answer their questions, filter the frame and look through it.

    Examples
    --------
    >>> from io import BytesIO
    >>> from auditwidgets import panels
    >>> frame = Frame(panels.Scenario("clinic"))
    >>> frame.load(BytesIO(b"icn,status,paid\\nA,paid,10\\nB,denied,7\\nC,paid,5\\n"))
    >>> frame.scenario.claims.total, frame.open_questions
    (22.0, 1)
    >>> frame.reread({"adjustments": "apply"})
    >>> frame.scenario.claims.total, frame.open_questions
    (15.0, 0)
    """

    def build_inputs(self) -> Sequence[ipw.Widget]:
        self.reading = Job()
        self.drop = drop_zone("Drop your claims here, or choose files", self.load, multiple=True)
        self._form_holder = box("aw-stack")
        self._example = make_control("example", self.change)
        formats = text("aw-small", tag("p", _FORMATS))
        return [
            box("aw-pair", self.drop, progress_bar(self.reading, "Reading"), formats),
            self._form_holder,
            self._example.widget,
            self.download(
                "Download a template", "claims-template.csv", lambda _: claims_template()
            ),
        ]

    def build(self) -> Sequence[ipw.Widget]:
        self.doubt = Doubt(self._read)
        self.summary, self.account = text("aw-summary"), text("aw-account")
        self.preview, self._refused_preview = text("aw-preview"), text("aw-preview")
        self.histogram = Histogram()
        self.histogram.chart.widget.add_class("aw-short")
        self._filter_holder, self._answers = box("aw-stack"), box("aw-row")
        self._browse = Fold("Look through the frame", self._build_browser)
        self._browse.toggle.observe(lambda _: self._show_table(), "value")
        self._set_aside = self.download(
            "Download the set-aside rows", "set-aside.csv", self._set_aside_rows
        )
        numbered = self.download("Download the numbered frame", "frame.csv", self._numbered_frame)
        self._downloads = box("aw-row", numbered, self._set_aside)
        self._claims: Population | None = None
        self._pending: Pending | None = None
        self._roles_holder = box("aw-stack")
        self._profile = self.download(
            "Save these answers as a profile", "profile.json", self._profile_bytes
        )
        self._downloads.children += (self._profile,)
        return [
            self.doubt.widget,
            self._refused_preview,
            self.summary,
            self._roles_holder,
            self._filter_holder,
            self.histogram.chart.widget,
            self.account,
            self._answers,
            self._downloads,
            self._browse.widget,
            self.preview,
        ]

    @cached_property
    def downgrades(self) -> DowngradeEditor:
        return DowngradeEditor(self.reread)

    @cached_property
    def form(self) -> ReadingForm:
        """Made on first need, which an example does not have: the first chart comes sooner."""
        form = ReadingForm(self.reread, self.downgrades.widget)
        more = drop_zone("Add more files to these", self.add, "aw-upload-more", multiple=True)
        self._form_holder.children = [more, form.widget]
        return form

    @cached_property
    def filters(self) -> FilterEditor:
        editor = FilterEditor(self, self._refilter, self.ask)
        self._filter_holder.children = [editor.widget]
        return editor

    @cached_property
    def roles(self) -> RoleTable:
        return RoleTable(self._reread_as)

    @cached_property
    def control_figures(self) -> ControlFigures:
        return ControlFigures(self._reread_as)

    @cached_property
    def table(self) -> FrameTable:
        return FrameTable(self)

    @property
    def open_questions(self) -> int:
        """How many questions are waiting, that of a file which has given no frame yet included."""
        return len(self.scenario.state.questions)

    def load(self, source: Sources) -> None:
        """Take claims, or any other of our files. If that fails, the present claims stay."""
        self.take_files(self.reading, "claims", source)

    def add(self, source: Sources) -> None:
        """Read more files into the same frame. Questions about their rows are asked afresh."""
        if (file := self._file) is None:
            return self.load(source)
        self.perform(
            self.reading,
            lambda state, report: tried(state, file.with_more(source), report, adds=True),
        )

    def reread(self, changes: dict[str, Any]) -> None:
        """Read the same file with some of `read_claims`'s options changed."""
        if (file := self._file) is not None:
            self._read(file.with_options(**changes))

    def ask(self, question: Question) -> None:
        """Ask something that reading the claims did not need, but the user's next step does."""
        if (file := self.scenario.file) is not None:
            self.scenario.apply(lambda state, _: state.but(pending=Pending(file, question)))

    def refresh(self, plan: Plan) -> None:
        state = self.scenario.state
        self._example.show(self.scenario)
        if (plan.claims, state.pending) != (self._claims, self._pending):
            self._claims, self._pending = plan.claims, state.pending
            self._show_claims(plan.claims)
            self._show_what_is_open(state)
        if state.pending and (error := state.pending.error):
            self.notice.report(AuditError(error.message, " The claims below are unchanged."))
        self._show_table()

    @property
    def _file(self) -> File | None:
        """The file that the form shows: one that is half read, or else the claims' own."""
        pending = self.scenario.state.pending
        return (
            pending.file if pending and (pending.table or pending.question) else self.scenario.file
        )

    def _show_what_is_open(self, state: State) -> None:
        pending, questions = state.pending, state.questions
        self.doubt.clear()
        self._refused_preview.write()
        if pending and pending.question:
            stays = tag("p", "Until you answer, the claims below stay as they were.")
            back = button("Go back to them", self._forget_pending)
            self.doubt.ask(
                pending.question, pending.file, 1, box("aw-row", back, text("aw-small", stays))
            )
        elif questions and state.file:
            self.doubt.ask(questions[0], state.file, len(questions))
        if pending and (opened := pending.table):
            self._refused_preview.write(_preview(opened.name, opened.columns, opened.preview()))
            options = {"sheet": opened.sheet} | pending.file.options
            self._show_form(options, column_choices(opened), opened.sheets, ())
            show_if(self._form_holder, True)

    def _forget_pending(self) -> None:
        self.scenario.apply(lambda state, _: state.but(pending=None))

    def _show_claims(self, claims: Population) -> None:
        self.summary.write(summary(claims))
        self.histogram.show(claims.amounts, claims.unit)
        file, is_read = self.scenario.file, isinstance(claims, Claims)
        own = claims if isinstance(claims, Claims) and not isinstance(claims, Example) else None
        named = f", in {own.reading.name}" if own else ""
        self.histogram.chart.describe(f"{claims.unit[1].capitalize()} by the amount paid{named}")
        for widget in (self._form_holder, self._filter_holder, self._roles_holder, self._profile):
            show_if(widget, own and file)
        for widget in (self._downloads, self._browse.widget, self.account, self.preview):
            show_if(widget, is_read)
        self._answers.children = self._answered(own) if own and file else []
        if not isinstance(claims, Claims):
            return
        reading = claims.reading
        show_if(self._set_aside, claims.reconciliation.set_aside)
        self.account.write(_account(claims.reconciliation), bullets(reading.notes))
        self.preview.write(_preview(reading.name, reading.columns, reading.preview))
        if own and file:
            self._show_form(reading.options, reading.choices, reading.sheets, own.date_columns)
            self.filters.show(own)
            self.roles.show(reading)
            self.control_figures.show(reading)
            self._roles_holder.children = [self.control_figures.widget, self.roles.widget]

    def _answered(self, claims: Claims) -> list[ipw.Widget]:
        if not claims.reading.answers:
            return []
        heading = tag("p", "Your answers, which the workpaper records", css="aw-heading")
        words = text("", heading, bullets(claims.reading.answers))
        return [words, button("Answer again", self._answer_again)]

    def _answer_again(self) -> None:
        if (file := self.scenario.file) is not None:
            kept = {name: file.options.get(name) for name in _PREFERENCES}
            self._read(File(file.source, kept | {"keep_zero": bool(file.options.get("keep_zero"))}))

    def _refilter(self, where: dict[str, Any]) -> None:
        if (file := self.scenario.file) is not None:
            self._read(file.with_options(where=where or None))

    def _reread_as(self, read_changes: Callable[[], dict[str, Any]]) -> None:
        with self.notice.catching():
            if (file := self.scenario.file) is not None:
                self._read(file.with_options(**read_changes()))

    def _read(self, file: File) -> None:
        self.perform(self.reading, lambda state, progress: tried(state, file, progress))

    def _profile_bytes(self, _: Progress) -> bytes:
        return cast(Claims, self.scenario.claims).reading.profile_bytes()

    def _show_form(
        self, options: dict[str, Any], columns: list[str], sheets: list[str], dates: Sequence[str]
    ) -> None:
        self.form.show(options, columns, sheets, dates)
        self.downgrades.show(options.get("downgrades") or {})

    def _build_browser(self) -> list[ipw.Widget]:
        by_row = partial(self._numbered_frame, by_row=True)
        return [self.table.widget, self.download("Download the frame's rows", "rows.csv", by_row)]

    def _show_table(self) -> None:
        claims, sample = self.scenario.claims, self.scenario.sample
        if self._browse.toggle.value and isinstance(claims, Claims):
            self.table.show(claims, sample.order if sample else "sorted")

    def _numbered_frame(self, _: Progress, *, by_row: bool = False) -> bytes:
        order = self.scenario.sample.order if self.scenario.sample else "sorted"
        claims = cast(Claims, self.scenario.claims)
        return claims.frame_csv(order, by_row=by_row, plan=self.scenario.plan)

    def _set_aside_rows(self, _: Progress) -> bytes:
        return cast(Claims, self.scenario.claims).set_aside_csv()


def _account(account: Reconciliation) -> str:
    labels = [account.frame.label, *(f"Set aside: {each.reason}" for each in account.set_aside)]
    rows = [
        [label, f"{entry.rows:,}", f"{entry.claims:,}", money(entry.dollars, cents=True)]
        for label, entry in zip(
            [*labels, "Read in all"], [*account.entries, account.read], strict=True
        )
    ]
    if account.unit[0] != "claim":
        # The frame counts its units, and the other lines count claims.
        rows[0][2], rows[-1][2] = f"{rows[0][2]} {account.unit[account.frame.claims != 1]}", ""
    return table("Every row, accounted for", ["Where", "Rows", "Claims", "Dollars"], rows)


def _preview(name: str, columns: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    return table(f"The first rows of {name}", columns, [list(map(brief, row)) for row in rows])
