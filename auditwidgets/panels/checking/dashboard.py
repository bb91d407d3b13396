"""`CheckAudit`: give what was served, and read the check."""

import re
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from typing import Any

import ipywidgets as ipw

from auditwidgets.checking import AuditCheck, FileQuestion, check_audit, example_audit
from auditwidgets.claims.asking.options import CHOICES
from auditwidgets.core.checks import AuditError
from auditwidgets.core.progress import Progress
from auditwidgets.panels.checking import view
from auditwidgets.panels.checking.form import Form, keywords
from auditwidgets.panels.parts.browser import Download, Guard, page_support
from auditwidgets.panels.parts.fields import Entry, Fold, Label, parse_number
from auditwidgets.panels.parts.job import Job
from auditwidgets.panels.parts.notice import Notice
from auditwidgets.panels.parts.progress import progress_bar
from auditwidgets.panels.parts.question import Question
from auditwidgets.panels.parts.widgets import box, button, callout, make, show_if, tag, text
from auditwidgets.record.stored import read_record
from auditwidgets.tables import Upload, open_table

_FILES = ("frame", "findings")
_APPEAL = Label(
    "Claims reversed on appeal",
    "Their ids, with commas or spaces between them. For a claim that was only reduced, add its new "
    "overpayment, as in A1002=12.50.",
)
_START = "Drop in the sample with its findings. Add whatever else you were served, in any order."
_LEFT_OVER = (
    "The figure demanded was typed for an earlier sample. Check it, and the rest of the form."
)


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
        self._typed: set[str] = set()
        # The reversals that the demand may have been made after. Further ones are only tried out.
        self._decided: dict[str, float] = {}
        self._guard, self._filters = make(Guard, "aw-page-support"), box("aw-pair")
        self.notice, self.job, self.question = Notice(), Job(), Question(CHOICES)
        self.form = Form(self.change)
        self.appeal = Entry(_APPEAL, _reversals, self._take_reversals, "Such as A1001, A1002=12.50")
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
        self._left_over = text()
        status = [
            self._left_over,
            self.notice.widget,
            self.question.widget,
            self._filters,
            progress_bar(self.job, "Checking"),
        ]
        self.children = [
            support,
            self._guard,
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
        self.values, self._typed, self._decided = dict(self._example), set(), {}
        self._left_over.write()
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
        values, changes = self.values, _in_their_places(changes, self.values)
        is_own = changes.get("module") or any(isinstance(x, Upload) for x in changes.values())
        if self._example and is_own:
            # Nothing of the example may be mistaken for the user's own audit.
            values = {name: x for name, x in values.items() if name in self._typed}
            self._example, self._columns = {}, {}
        self._typed |= set(changes)
        if {"findings", "demand"} & set(changes):
            is_left_over = {"findings", "demand"} <= set(values) and "demand" not in changes
            self._left_over.write(
                callout("caution", "Caution.", _LEFT_OVER) if is_left_over else ""
            )
        if {"findings", "module"} & set(changes):
            self._overturned = {}  # they were reversals of another sample
        if {"findings", "module", "demand"} & set(changes):
            self._decided = self._overturned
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
        self._filters.children = []
        self._guard.guarded = not self._example and any(name in self.values for name in _FILES)
        show_if(self._retry, False)
        self.form.show(self.values, self._columns)
        show_if(self._examples, self._example or not any(name in self.values for name in _FILES))
        show_if(self._result, False)
        if "findings" not in self.values:
            self.job.abandon()
            self._verdict.write(tag("p", _START, css="aw-sentence"))
            return
        self._verdict.write()
        values, columns, overturned = self.values, dict(self._columns), self._decided

        def work(progress: Progress) -> AuditCheck:
            for file in _FILES:
                if file in values and file not in columns:
                    columns[file] = _headings(values[file])
            if overturned:
                with suppress(AuditError):  # their own field says what is wrong with them
                    return check_audit(**keywords(values), overturned=overturned, progress=progress)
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
            self.question.ask(need, partial(self._answer, need.file))
            return
        if check.questions:
            file, question = check.questions[0]
            self.question.ask(question, partial(self._answer, file))
            return
        self._filters.children = [self._filter(name).widget for name in check.filters_wanted]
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

    def _answer(self, file: str, options: dict[str, Any]) -> None:
        names = {name: name if name == "by" else f"{file}.{name}" for name in options}
        self.change(lambda: {names[name]: value for name, value in options.items()})

    def _filter(self, column: str) -> Entry:
        def keep(read: Callable[[], list[str]]) -> None:
            where = self.values.get("frame.where", {})
            self.change(lambda: {"frame.where": where | {column: read()}})

        label = Label(
            f"The values of {column} that the frame was limited to",
            "The workbook does not keep them, since they may identify people. Put commas between.",
        )
        return Entry(label, lambda typed: [each.strip() for each in typed.split(",")], keep)

    def _take_reversals(self, read: Callable[[], dict[str, float]]) -> None:
        """A demand that the first findings do not give may be the one after the appeal."""
        self._reverse(read)
        if self.check is None or "demand" not in self.values or self._overturned == self._decided:
            return
        is_further = self._decided.items() <= self._overturned.items()
        if not (is_further and self.check["arithmetic"].status == "agrees"):
            self._decided = self._overturned
            self._start()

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


def _in_their_places(changes: dict[str, Any], values: dict[str, Any]) -> dict[str, Any]:
    """A workbook of ours is the sample wherever it is dropped, and swaps with a table given so."""
    if not _is_workbook(changes.get("frame")):
        return changes
    given = values.get("findings")
    is_swapped = given is not None and "frame" not in values and not _is_workbook(given)
    return {"findings": changes["frame"]} | ({"frame": given} if is_swapped else {})


def _is_workbook(file: Upload | None) -> bool:
    with suppress(AuditError):  # the check itself says what is wrong with the file
        return file is not None and read_record(file) is not None
    return False


def _reversals(typed: str) -> dict[str, float]:
    """
    >>> _reversals("A1, A2 = 1,200.50; A3 | 2 Row 7")
    {'A1': 0.0, 'A2': 1200.5, 'A3|2': 0.0, 'Row 7': 0.0}
    """
    joined = re.sub(r"(= *\$?[0-9]{1,3})((?:,[0-9]{3}(?![0-9]))+)", _without_commas, typed)
    words = re.findall(r"(?i)(?:row +)?[^\s,;]+", re.sub(r" *([=|]) *", r"\1", joined))
    parts = (word.partition("=") for word in words)
    return {name.strip(): parse_number(value) if equals else 0.0 for name, equals, value in parts}


def _without_commas(found: re.Match[str]) -> str:
    return found[0].replace(",", "")


def _headings(file: Upload) -> list[str]:
    with suppress(AuditError):  # the check itself says what is wrong with the file
        return open_table(file).columns
    return []
