"""Asks what a file leaves open, with the possible answers as a list."""

from collections.abc import Callable, Mapping
from typing import Any

from auditwidgets.panels.parts.fields import Choice, Label
from auditwidgets.panels.parts.widgets import box, callout, text
from auditwidgets.tables import NeedsChoice


class Question:
    """`names` gives plain words for the choices of some options."""

    def __init__(self, names: Mapping[str, Mapping[Any, str]]) -> None:
        self._names = names
        self.answers: Choice | None = None
        self.widget = box("aw-pair aw-question")

    def ask(self, need: NeedsChoice, on_answer: Callable[[dict[str, Any]], None]) -> None:
        names = self._names.get(need.option, {})
        choices = {choice: names.get(choice, choice or "None") for choice in need.choices}
        self.answers = Choice(
            Label("Your answer", "Nothing is guessed: the file is read once you choose."),
            {None: "Choose…"} | choices,
            lambda read: on_answer({need.option: read()}),
        )
        heading = text("", callout("caution", "One question.", need.question))
        self.widget.children = [heading, self.answers.widget]

    def clear(self) -> None:
        self.answers, self.widget.children = None, []
