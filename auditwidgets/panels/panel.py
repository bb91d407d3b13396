"""What every panel has: a scenario, the answer, controls beside a body, and a place for errors."""

import inspect
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from functools import partial
from typing import Any, ClassVar, TypeVar

import ipywidgets as ipw

from auditwidgets.claims.loading.files import as_list
from auditwidgets.core.checks import AuditError
from auditwidgets.core.plans import Plan
from auditwidgets.core.progress import Progress
from auditwidgets.core.tabular import DataFrame
from auditwidgets.panels.answer import AnswerView
from auditwidgets.panels.controls import Control, make_controls
from auditwidgets.panels.parts.browser import Download, page_support
from auditwidgets.panels.parts.chart import Chart, ChartBox
from auditwidgets.panels.parts.job import Job
from auditwidgets.panels.parts.notice import Notice
from auditwidgets.panels.parts.progress import progress_bar
from auditwidgets.panels.parts.widgets import HIDDEN, box, button, has_class, make, set_class
from auditwidgets.panels.scenario import Change, Scenario, Subject, shared_scenario
from auditwidgets.state.companions import with_companions
from auditwidgets.state.dropping import Zone, dropped
from auditwidgets.state.state import State
from auditwidgets.tables import Upload

Result = TypeVar("Result")
Part = TypeVar("Part", bound="Panel")
_PARAMETERS, _EXAMPLES = "Parameters\n----------", "Examples\n--------"


class Panel(ipw.Box):
    """A view of a scenario. A subclass makes its widgets in `build` and fills them in `refresh`.

    Parameters
    ----------
    scenario : Scenario, or anything that makes one, optional
        What to show, such as a scenario, a plan, claims or a DataFrame. Panels that are made
        without one all share one.
    controls : list of str, optional
        The controls to stand beside the panel, in place of its usual ones, such as
        ``["claim_rate", "target"]``.
    answer : bool, optional
        Whether the plan's sentence stands above the panel.
    **settings
        As for `Scenario`, if the panel is to make its own.

    Examples
    --------
    >>> from auditwidgets.panels.parts.widgets import tag, text
    >>> class Hours(Panel):
    ...     def build(self):
    ...         self.words = text()
    ...         return [self.words]
    ...
    ...     def refresh(self, plan):
    ...         self.words.write(tag("p", f"That is {plan.size / 3:.0f} hours."))
    >>> Hours(Scenario("clinic", size=90)).words.value
    '<p>That is 30 hours.</p>'
    """

    usual_controls: ClassVar[tuple[str, ...]] = ()
    usual_answer: ClassVar[bool] = True
    busy_label: ClassVar[str] = "Working"
    # Whether the plan's cautions stand under its sentence.
    shows_cautions: ClassVar[bool] = True

    def __init_subclass__(cls, **options: Any) -> None:
        """Every panel takes the same parameters, so its help gets them from here."""
        super().__init_subclass__(**options)
        summary, heading, examples = inspect.cleandoc(cls.__doc__ or "").partition(_EXAMPLES)
        if heading and _PARAMETERS not in summary:
            shared = inspect.cleandoc(Panel.__doc__ or "").partition(_EXAMPLES)[0]
            parameters = _PARAMETERS + shared.partition(_PARAMETERS)[2]
            cls.__doc__ = summary + parameters + heading + examples

    def __init__(
        self,
        scenario: "Scenario | Subject" = None,
        *,
        controls: Sequence[str] | None = None,
        answer: bool | None = None,
        **settings: Any,
    ) -> None:
        if scenario is None and not settings:
            scenario = shared_scenario()
        elif not isinstance(scenario, Scenario):
            scenario = Scenario(scenario, **settings)
        elif settings:
            raise AuditError("A scenario has its own settings. Change them with scenario.update.")
        support = page_support()  # first, so that the stylesheet is there when the rest is drawn
        super().__init__(_dom_classes=("aw-panel",), layout=support.layout)
        self.scenario = scenario
        self.notice, self.job = Notice(), Job()
        self._shown, self._computed = True, False
        self._seen: State | None = None
        self._parts: list[Panel] = []
        names = self.usual_controls if controls is None else controls
        self.controls: dict[str, Control] = make_controls(names, self.change)
        wanted = self.usual_answer if answer is None else answer
        self.answer = AnswerView(self.scenario.job, self.shows_cautions) if wanted else None
        self._body = box("aw-body", *self.build())
        self._retry = box("aw-retry")
        self.children = [support, *self._arrange()]
        self.scenario.observe(lambda _: self._follow(), "state")
        self._follow()

    def build(self) -> Sequence[ipw.Widget]:
        """The body's widgets."""
        return []

    def build_inputs(self) -> Sequence[ipw.Widget]:
        """The panel's own inputs, which stand below its controls."""
        return []

    def build_actions(self) -> Sequence[ipw.Widget]:
        """The buttons that the panel ends in, with the main one last."""
        return []

    def embed(self, kind: type[Part]) -> Part:
        """Another panel as a part of this one's body, with a progress bar of its own."""
        part = kind(self.scenario, controls=(), answer=False)
        part.add_class("aw-embedded")
        self._parts.append(part)
        return part

    def refresh(self, plan: Plan) -> None:
        """Show a new plan. It is not called while the panel is hidden."""

    def change(self, read_changes: Callable[[], dict[str, Any]]) -> None:
        """Pass what the user did to the scenario, or say why not and put the controls back."""
        self.notice.clear()
        with self.notice.catching():
            try:
                changes = with_companions(
                    self.scenario.settings, read_changes(), self.scenario.claims
                )
                self.scenario.propose(self._refuse, **changes)
            except AuditError:
                self._show_controls()
                raise

    def compute(
        self,
        work: Callable[[Progress], Result],
        show: Callable[[Result], None],
        *,
        slow: bool = False,
        hide: bool = True,
    ) -> None:
        """Fill the body from work that may be slow. Until it is done, the old body is hidden."""

        def finish(outcome: "Future[Result]") -> None:
            with self.notice.catching():
                show(outcome.result())
            self._set_stale(outcome.exception() is not None)

        def offer_retry() -> None:
            self._retry.children = [
                button("Cancelled. Start again", lambda: self._follow(again=True))
            ]

        self._computed = True
        self.job.start(work, finish, on_cancel=offer_retry, slow=slow)
        if self.job.progress is not None:
            self._set_stale(hide)

    def act(
        self,
        job: Job,
        work: Callable[[Progress], Result],
        then: Callable[[Result], None],
        on_cancel: Callable[[], None] = lambda: None,
    ) -> None:
        """Do something that the user asked for, which may be slow, and leave the body alone."""

        def finish(outcome: "Future[Result]") -> None:
            with self.notice.catching():
                then(outcome.result())

        self.notice.clear()
        job.start(work, finish, on_cancel=on_cancel)

    def perform(self, job: Job, change: Change) -> None:
        """Ask the scenario for a change that may be slow, and say why not if it is refused."""
        self.notice.clear()
        self.scenario.perform(job, change, self.notice.report)

    def take_files(self, job: Job, zone: Zone, files: Any) -> None:
        """Take whatever was dropped, each file as what it is."""
        with self.notice.catching():
            given = as_list(files)
            self.perform(job, lambda state, progress: dropped(state, given, zone, progress))

    def download_of(
        self, label: str, make_file: Callable[[State, Progress], Upload], *, primary: bool = False
    ) -> ipw.Widget:
        """A button that makes a file of the state when pressed, and hands it to the browser."""
        job = Job()

        def prepare(widget: Download) -> None:
            state = self.scenario.state
            self.act(
                job, partial(make_file, state), lambda made: widget.deliver(made.name, made.data)
            )

        widget = make(Download, label=label, primary=primary, on_click=prepare)
        return box("aw-download", widget, progress_bar(job, "Preparing"))

    def download(
        self, label: str, name: str, content: Callable[[Progress], bytes], *, primary: bool = False
    ) -> ipw.Widget:
        """As `download_of`, for a file whose name is fixed."""
        return self.download_of(
            label, lambda _, report: Upload(name, content(report)), primary=primary
        )

    def to_frame(self) -> DataFrame:
        """The data of the panel's chart, as it stands: a `series`, `x` and `y` for each point.

        If the panel has several charts, a column `chart` tells them apart.
        """
        import pandas as pd

        self.scenario.job.wait()
        tables = {chart.title: chart.to_frame() for chart in _charts_in(self)}
        if not tables:
            raise AuditError(f"{type(self).__name__} shows no chart, so it has no data to give.")
        if len(tables) == 1:
            return next(iter(tables.values()))
        return pd.concat(tables, names=["chart", None]).reset_index(0).reset_index(drop=True)

    def set_shown(self, shown: bool) -> None:
        """A hidden panel does no work, and catches up when it is shown."""
        self._shown = shown
        for part in self._parts:
            part.set_shown(shown)
        if not shown and self.job.progress is not None:
            self.job.abandon()
            self._seen = None
        self._follow()

    def _refuse(self, error: Exception) -> None:
        self._show_controls()
        self.notice.report(error)

    def _arrange(self) -> list[ipw.Widget]:
        side = [*(control.widget for control in self.controls.values()), *self.build_inputs()]
        main = [
            self.notice.widget,
            progress_bar(self.job, self.busy_label),
            self._retry,
            self._body,
        ]
        actions = self.build_actions()
        set_class(self, "aw-beside", bool(side))
        return [
            *([self.answer.widget] if self.answer else []),
            *([box("aw-side", *side)] if side else []),
            box("aw-main", *main),
            *([box("aw-actions", *actions)] if actions else []),
        ]

    def _follow(self, *, again: bool = False) -> None:
        state = self.scenario.state
        if not self._shown or (state is self._seen and not again):
            return
        self._seen = state
        self.notice.clear()
        self._retry.children = []
        with self.notice.catching():
            if self.answer:
                self.answer.show(state)
            self._show_controls()
            self._computed = False
            if state.plan is not None:
                self.refresh(state.plan)
            if not self._computed:
                self.job.abandon()
                self._set_stale(state.plan is None)

    def _show_controls(self) -> None:
        for control in self.controls.values():
            control.show(self.scenario)

    def _set_stale(self, stale: bool) -> None:
        set_class(self._body, "aw-stale", stale)


def _charts_in(widget: ipw.Widget) -> Iterator[Chart]:
    """The charts on show, once they are up to date. Those among the controls are left out."""
    if isinstance(widget, Panel):
        widget.job.wait()
    if isinstance(widget, ChartBox):
        yield widget.chart
    for child in getattr(widget, "children", ()):
        if not has_class(child, HIDDEN, "aw-side"):
            yield from _charts_in(child)
