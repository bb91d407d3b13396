"""`CheckAudit`: give what was served, and read the check."""

import re
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from typing import Any

import ipywidgets as ipw

from auditwidgets.checking import AuditCheck, FileQuestion, check_audit, example_audit
from auditwidgets.claims.asking.options import CHOICES
from auditwidgets.core.checks import AuditError
from auditwidgets.core.progress import Progress
from auditwidgets.panels.checking import view
from auditwidgets.panels.checking.form import Form, keywords
from auditwidgets.panels.parts.browser import Download, page_support
from auditwidgets.panels.parts.fields import Entry, Fold, Label, parse_number
from auditwidgets.panels.parts.job import Job
from auditwidgets.panels.parts.notice import Notice
from auditwidgets.panels.parts.progress import progress_bar
from auditwidgets.panels.parts.question import Question
from auditwidgets.panels.parts.widgets import box, button, make, show_if, tag, text
from auditwidgets.tables import Upload, open_table

_FILES = ("frame", "findings")
_APPEAL = Label(
    "Claims reversed on appeal",
    "Their ids, with commas between them. For a claim that was only reduced, add its new "
    "overpayment, as in A1002=12.50.",
)
_START = "Drop in the sample with its findings. Add whatever else you were served, in any order."


class CheckAudit(ipw.Box):
    """The dashboard that checks someone else's audit. It opens on a made-up example.

    Attributes
    ----------
    check : AuditCheck or None
        The result on show.

    Examples
    --------
    >>> CheckAudit().check.word
    'sound'
    """

    def __init__(self) -> None:
        support = page_support()
        super().__init__(_dom_classes=("aw-panel", "aw-beside", "aw-check"), layout=support.layout)
        self.check: AuditCheck | None = None
        self.values: dict[str, Any] = {}
        self._example: dict[str, Any] = {}
        self._columns: dict[str, list[str]] = {}
        self._overturned: dict[str, float] = {}
        self.notice, self.job, self.question = Notice(), Job(), Question(CHOICES)
        self.form = Form(self.change)
        self.appeal = Entry(_APPEAL, _reversals, self._reverse, "Such as A1001, A1002=12.50")
        self._appeal_notice = Notice()
        self._verdict, self._points, self._notes = text("aw-verdict-line"), text(), text()
        self._retry = box("aw-retry", button("Cancelled. Start again", self._start))
        self._examples = box(
            "aw-row",
            button("Sound example", self.show_example),
            button("Example with faults", lambda: self.show_example(faults=True)),
        )
        report = make(Download, label="Download the report", primary=True, on_click=self._report)
        self._reading = Fold("How the files were read", lambda: [self._notes])
        self._result = box(
            "aw-body",
            self._points,
            self.appeal.widget,
            self._appeal_notice.widget,
            box("aw-download", report),
            self._reading.widget,
        )
        status = [self.notice.widget, self.question.widget, progress_bar(self.job, "Checking")]
        self.children = [
            support,
            text("aw-hidden", view.STYLE),
            box("aw-side", *self.form.widgets, self._examples),
            box(
                "aw-main",
                box("aw-pair aw-check-answer", self._verdict, *status, self._retry),
                self._result,
            ),
        ]
        self.show_example()

    def show_example(self, *, faults: bool = False) -> None:
        """Check a made-up audit.

        Parameters
        ----------
        faults : bool, default False
            Use the one with planted faults.
        """
        self._example, self._columns, self._overturned = example_audit(faults=faults), {}, {}
        self.values = dict(self._example)
        self._start()

    def change(self, read_changes: Callable[[], dict[str, Any]]) -> None:
        """Take what the user did, or say why not and put the fields back.

        Parameters
        ----------
        read_changes : callable
            Gives the new values, named as the keywords of `check_audit`.
        """
        try:
            changes = read_changes()
        except AuditError as error:
            self.notice.report(error)
            self.form.show(self.values, self._columns)
            return
        values = self.values
        is_own = changes.get("module") or any(isinstance(x, Upload) for x in changes.values())
        if self._example and is_own:
            # Nothing of the example may be mistaken for the user's own audit.
            values = {name: x for name, x in values.items() if x is not self._example.get(name)}
            self._example, self._columns, self._overturned = {}, {}, {}
        for file in {*_FILES} & {*changes} | ({"findings"} if "module" in changes else set()):
            values = {name: x for name, x in values.items() if not name.startswith(f"{file}.")}
            self._columns.pop(file, None)
        if "frame" in changes:
            values = values | {"by": None}
        self.values = {name: x for name, x in (values | changes).items() if x is not None}
        self._start()

    def _start(self) -> None:
        self.check = None
        self.notice.clear()
        self.question.clear()
        show_if(self._retry, False)
        self.form.show(self.values, self._columns)
        show_if(self._examples, self._example or not any(name in self.values for name in _FILES))
        show_if(self._result, False)
        if "findings" not in self.values:
            self.job.abandon()
            self._verdict.write(tag("p", _START, css="aw-sentence"))
            return
        self._verdict.write()
        values, columns = self.values, dict(self._columns)

        def work(progress: Progress) -> AuditCheck:
            for file in _FILES:
                if file in values and file not in columns:
                    columns[file] = _headings(values[file])
            return check_audit(**keywords(values), progress=progress)

        def finish(outcome: "Future[AuditCheck]") -> None:
            self._columns = columns
            self.form.show(values, columns)
            with self.notice.catching():
                self._take(outcome)

        self.job.start(work, finish, on_cancel=lambda: show_if(self._retry, True))

    def _take(self, outcome: "Future[AuditCheck]") -> None:
        try:
            check = outcome.result()
        except FileQuestion as need:
            name, option = f"{need.file}.{need.option}", need.option
            name = "by" if option == "by" else name
            self.question.ask(need, lambda answer: self.change(lambda: {name: answer[option]}))
            return
        self.check = check
        self._verdict.write(view.verdict(check, is_example=bool(self._example)))
        self._points.write(view.points(check))
        self._notes.write(view.notes(check))
        show_if(self._reading.widget, check.notes)
        self._appeal_notice.clear()
        if self._overturned and check.appeal:
            self._reverse(lambda: self._overturned)
        else:
            self.appeal.show("")
        show_if(self.appeal.widget, check.appeal)
        show_if(self._result, True)

    def _reverse(self, read: Callable[[], dict[str, float]]) -> None:
        self._appeal_notice.clear()
        with self._appeal_notice.catching():
            if self.check is not None:
                overturned = read()
                self.check, self._overturned = self.check.after_appeal(overturned), overturned
                self._points.write(view.points(self.check))
                self.appeal.show(
                    ", ".join(f"{k}={x:.2f}" if x else k for k, x in overturned.items())
                )

    def _report(self, widget: Download) -> None:
        with self.notice.catching():
            if self.check is not None:
                widget.deliver("audit-check.html", self.check.report_html().encode())


def _reversals(typed: str) -> dict[str, float]:
    """
    >>> _reversals("A1, A2=1,200.50; A3")
    {'A1': 0.0, 'A2': 1200.5, 'A3': 0.0}
    """
    joined = re.sub(r"(= *\$?[0-9]{1,3})((?:,[0-9]{3}(?![0-9]))+)", _without_commas, typed)
    parts = (part.partition("=") for part in re.split("[,;]", joined) if part.strip())
    return {name.strip(): parse_number(value) if equals else 0.0 for name, equals, value in parts}


def _without_commas(found: re.Match[str]) -> str:
    return found[0].replace(",", "")


def _headings(file: Upload) -> list[str]:
    with suppress(AuditError):  # the check itself says what is wrong with the file
        return open_table(file).columns
    return []
