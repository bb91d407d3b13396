"""Asks what a file leaves open, with the possible answers as a list."""

from collections.abc import Callable, Hashable, Mapping
from typing import Any

from auditwidgets.claims import Answer
from auditwidgets.claims import Question as Asked
from auditwidgets.panels.parts.fields import Choice, Label
from auditwidgets.panels.parts.widgets import box, callout, text
from auditwidgets.record.wording import on_page
from auditwidgets.tables import NeedsChoice


class Question:
    """`names` gives plain words for the choices of some options."""

    def __init__(self, names: Mapping[str, Mapping[Any, str]]) -> None:
        self._names = names
        self.answers: Choice | None = None
        self.widget = box("aw-pair aw-question")

    def ask(self, need: "NeedsChoice | Asked", on_answer: Callable[[dict[str, Any]], None]) -> None:
        asked = need if isinstance(need, Asked) else Asked.from_error(need)
        names = self._names.get(asked.option, {})

        def label(answer: Answer) -> str:
            value = answer.options.get(asked.option)
            return names.get(value, answer.label) if isinstance(value, Hashable) else answer.label

        self.answers = Choice(
            Label("Your answer", "Nothing is guessed: the file is read once you choose."),
            {None: "Choose…"} | dict(enumerate(map(label, asked.answers))),
            lambda read: on_answer(asked.answers[read() or 0].options),
        )
        heading = text("", callout("caution", "One question.", on_page(asked.text)))
        self.widget.children = [heading, self.answers.widget]

    def clear(self) -> None:
        self.answers, self.widget.children = None, []
