"""What the lessons' pictures share: controls beside a body, and buttons that repeat a draw."""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future
from functools import cache
from pathlib import Path
from typing import Any, ClassVar, Generic, TypeVar

import anywidget
import ipywidgets as ipw
import numpy as np

from auditwidgets.claims import Sources
from auditwidgets.claims.examples import example, frame_of
from auditwidgets.core.checks import AuditError
from auditwidgets.core.frame import Population
from auditwidgets.core.messages import Option
from auditwidgets.core.progress import Progress
from auditwidgets.panels.lessons.drawings import miniature
from auditwidgets.panels.parts.browser import page_support
from auditwidgets.panels.parts.fields import PERCENT, Choice, Label, Scale, Slider
from auditwidgets.panels.parts.job import Job
from auditwidgets.panels.parts.notice import Notice
from auditwidgets.panels.parts.progress import progress_bar
from auditwidgets.panels.parts.widgets import box, button, make, tag, text

Outcome = TypeVar("Outcome")
BATCH = 100


class _Stylesheet(anywidget.AnyWidget):
    _esm = "export default { render() {} };"
    _css = Path(__file__).with_name("lessons.css").read_text(encoding="utf-8")


@cache
def _stylesheet() -> ipw.Widget:
    return make(_Stylesheet, "aw-page-support")


def require_strata(claims: Population, strata: int) -> None:
    """Refuse claims that a picture cannot cut into its strata, and then review half of."""
    if claims.size < 4 * strata or len(np.unique(claims.amounts)) < strata:
        raise AuditError(
            f"This picture has {strata} strata, so it needs at least {4 * strata} claims, spread "
            f"over {strata} or more different amounts. Give it other claims, or none."
        )


class Picture(ipw.Box):
    """Controls beside a body. A subclass makes both in `build`, and fills the body in `refresh`.

    Parameters
    ----------
    claims : Population, DataFrame, path or str, optional
        Your own claims, or an example's name, in place of the lesson's.
    **reading : optional
        The keywords of `read_claims`, to answer a question about a file or a table.

    Attributes
    ----------
    settings : dict
        The present value of each control, by the name that it was made with.
    """

    def __init__(self, claims: "Population | Sources | None" = None, **reading: Any) -> None:
        if claims is None and reading:
            raise AuditError(Option(min(reading)), " is of no use without claims to read.")
        self.given = None if claims is None else frame_of(claims, **reading)
        support = page_support()
        super().__init__(
            _dom_classes=("aw-panel", "aw-beside", "aw-picture"), layout=support.layout
        )
        self.notice = Notice()
        self.settings: dict[str, Any] = {}
        self._fields: dict[str, Slider | Choice] = {}
        self.side = box("aw-side")
        body = box("aw-body", *self.build())
        self.children = [
            support,
            _stylesheet(),
            self.side,
            box("aw-main", self.notice.widget, body),
        ]
        self.refresh()

    def build(self) -> Sequence[ipw.Widget]:
        """Add the controls, and give the body's widgets."""
        raise NotImplementedError

    def refresh(self) -> None:
        """Show the present settings."""
        raise NotImplementedError

    def add_slider(self, name: str, label: Label, value: float, scale: Scale = PERCENT) -> None:
        """Add a slider for the setting `name`. What is typed must lie on its scale."""

        def on_scale(read: Callable[[], float]) -> float:
            low, high, typed = scale.value_of(scale.low), scale.value_of(scale.high), read()
            if not low <= typed <= high:
                raise AuditError(f"Type a number from {scale.spell(low)} to {scale.spell(high)}.")
            return scale.value_of(scale.snap(typed))

        field = Slider(label, scale, lambda read: self._change(name, lambda: on_scale(read)))
        self._add(name, field, value)

    def add_choice(
        self, name: str, label: Label, options: Mapping[Any, str], *, buttons: bool = False
    ) -> None:
        """Add a choice for the setting `name`, which starts at the first option."""
        field = Choice(label, options, lambda read: self._change(name, read), buttons=buttons)
        self._add(name, field, next(iter(options)))

    def stand_ins(self, name: str, size: int) -> Population:
        """A miniature of the user's claims, which the picture owns up to, or of an example."""
        if self.given:
            said = (
                f"These {size} claims stand in for your {self.given.size:,}. Their amounts are "
                "spread as yours are, but their total is not yours."
            )
            self.side.children += (text("", tag("p", said)),)
        return miniature(self.given or example(name), size)

    def changed(self, name: str) -> None:
        """Respond to a change in one setting."""
        self.refresh()

    def _add(self, name: str, field: Slider | Choice, value: Any) -> None:
        self.settings[name], self._fields[name] = value, field
        field.show(value)
        self.side.children += (field.widget,)

    def _change(self, name: str, read: Callable[[], Any]) -> None:
        self.notice.clear()
        with self.notice.catching():
            try:
                self.settings[name] = read()
            finally:
                self._fields[name].show(self.settings[name])
            self.changed(name)


class RepeatedDraws(Picture, Generic[Outcome]):
    """A picture of one random draw, above the outcomes of all the draws so far.

    The k-th draw uses the seed k, so a whole class sees the same thing. A change of settings starts
    again from the first draw, since the earlier outcomes no longer belong to them.

    Attributes
    ----------
    outcomes : list
        What `draw_one` gave for each draw so far.
    """

    draw_label: ClassVar[str] = "Draw a sample"
    batch_label: ClassVar[str] = f"Draw {BATCH} more"

    def __init__(self, claims: "Population | Sources | None" = None, **reading: Any) -> None:
        self.outcomes: list[Outcome] = []
        self.job = Job()
        self._asked_for = 0
        super().__init__(claims, **reading)
        buttons = box(
            "aw-row",
            button(self.draw_label, self.draw, primary=True),
            button(self.batch_label, lambda: self.draw(BATCH)),
            button("Start again", self.refresh),
        )
        self.side.children += (buttons, progress_bar(self.job, "Drawing"))

    def prepare(self) -> Callable[[int], Outcome]:
        """Set up for the present settings, and give the function that makes a draw from a seed."""
        raise NotImplementedError

    def show(self) -> None:
        """Show the latest outcome, and all of them."""
        raise NotImplementedError

    def refresh(self) -> None:
        """Forget the draws so far, and make the first one again."""
        self.job.abandon()
        self.draw_one = self.prepare()
        self.outcomes, self._asked_for = [self.draw_one(1)], 1
        self.show()

    def draw(self, count: int = 1) -> None:
        """Make `count` more draws. A click while others are being made adds to them."""
        self._asked_for += count
        seeds, draw_one = range(len(self.outcomes) + 1, self._asked_for + 1), self.draw_one

        def work(progress: Progress) -> list[Outcome]:
            made = []
            for done, seed in enumerate(seeds):
                progress(done / len(seeds))
                made.append(draw_one(seed))
            return made

        def finish(made: "Future[list[Outcome]]") -> None:
            with self.notice.catching():
                self.outcomes += made.result()
                self.show()

        def forget_request() -> None:
            self._asked_for = len(self.outcomes)

        self.job.start(work, finish, on_cancel=forget_request)
