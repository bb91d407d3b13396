"""A question about the claims file, with what each answer does to the total."""

from collections.abc import Callable
from concurrent.futures import Future
from functools import partial

import ipywidgets as ipw

from auditwidgets.claims import Answer, Claims, Question, try_answers
from auditwidgets.core.checks import AuditError
from auditwidgets.core.progress import Progress
from auditwidgets.core.summary import counted, money
from auditwidgets.panels.parts.fields import Choice, Label
from auditwidgets.panels.parts.job import Job
from auditwidgets.panels.parts.widgets import box, button, tag, text
from auditwidgets.state.files import File
from auditwidgets.tables import NeedsChoice

# The file is read once for each answer that has a button, so any others go in a list.
_MOST_BUTTONS = 8
_OTHERS = Label("Another answer", "The file is read again as soon as you choose.")


class Doubt:
    """`on_answer` is given the file, with its options changed by the user's answer."""

    def __init__(self, on_answer: Callable[[File], None]) -> None:
        self._on_answer, self._job = on_answer, Job()
        self.widget = box("aw-doubt")

    def ask(self, question: Question, file: File, count: int = 1, *extras: ipw.Widget) -> None:
        """Ask the first of `count` questions. The buttons work before their totals arrive."""
        first, rest = question.answers[:_MOST_BUTTONS], question.answers[_MOST_BUTTONS:]
        self._file = file
        effects = [text("aw-effect", tag("p", "Working out the total…")) for _ in first]
        heading = "One question about this file" if count == 1 else f"Question 1 of {count}"
        self.widget.children = [
            text("", tag("p", heading, css="aw-heading"), tag("p", question.text)),
            *(
                box("aw-row", button(answer.label, partial(self._take, answer)), effect)
                for answer, effect in zip(first, effects, strict=True)
            ),
            *([self._list(rest)] if rest else []),
            *extras,
        ]

        def work(progress: Progress) -> list[str]:
            return list(map(_effect, try_answers(file.source, file.options, first, progress)))

        def finish(outcome: "Future[list[str]]") -> None:
            for effect, words in zip(effects, outcome.result(), strict=True):
                effect.write(tag("p", words))

        self._job.start(work, finish)

    def clear(self) -> None:
        self._job.abandon()
        self.widget.children = []

    def _take(self, answer: Answer) -> None:
        self._job.abandon()
        self._on_answer(self._file.with_options(**answer.options))

    def _list(self, answers: tuple[Answer, ...]) -> ipw.Widget:
        labels = {None: "Choose…"} | {at: answer.label for at, answer in enumerate(answers)}
        return Choice(_OTHERS, labels, lambda read: self._take(answers[read() or 0])).widget


def _effect(outcome: Claims | AuditError) -> str:
    if isinstance(outcome, NeedsChoice):
        return "The total then depends on one more question."
    if isinstance(outcome, AuditError):
        return f"Gives no frame. {outcome}"
    return f"Gives {counted(outcome.size, *outcome.unit)}, {money(outcome.total, cents=True)} paid."
