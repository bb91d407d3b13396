"""The facade over one audit's state, which every panel shows and asks to change."""

import os
import time
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import replace
from functools import cache
from inspect import signature
from typing import Any, TypeAlias
from urllib.parse import parse_qs

from traitlets import HasTraits, Instance

from auditwidgets.audit import Case
from auditwidgets.claims import Sources, read_claims
from auditwidgets.claims.examples import frame_of, is_amounts, is_example_name
from auditwidgets.core.checks import AuditError
from auditwidgets.core.drawing import Sample, Seed
from auditwidgets.core.drawing.seeds import check_seed
from auditwidgets.core.frame.population import Population, check_population
from auditwidgets.core.plans import Plan
from auditwidgets.core.progress import Progress
from auditwidgets.panels.parts.job import Job
from auditwidgets.record.case import CaseLike, check_case
from auditwidgets.state import loading, planning, reviewing, saving
from auditwidgets.state.companions import with_companions
from auditwidgets.state.files import File, Saved
from auditwidgets.state.settings import Settings
from auditwidgets.state.state import State

# What a scenario can be made from.
Subject: TypeAlias = "Population | Plan | Sources | None"
Change = Callable[[State, Progress | None], State]
_READING_OPTIONS = set(signature(read_claims).parameters) - {"source"}
# Undo holds on to old frames, which can be large.
_MOST_STEPS, _MOST_FRAMES = 100, 4
# Moves of one slider that come this close together are one step.
_DRAG_SECONDS = 1.0


class Scenario(HasTraits):
    """The claims, settings, plan and sample that panels share. Every click calls a method here.

    Parameters
    ----------
    claims : Population, Plan, DataFrame, path or str, optional
        The frame, a plan with its settings, a table of claims, or an example's name. Without it,
        the scenario opens on the dashboard's claims file and on the page's link, if there are any,
        and otherwise on an example.
    **settings
        The keywords of `plan`, and these: `model` (an error model, or "line_item",
        "all_or_nothing", "uniform_partial" or "amount_dependent"), its `claim_rate`, `line_rate`
        and `odds_ratio`, and `true_odds_ratio`, which is simulated whatever was planned. With a
        file or a DataFrame, the keywords of `read_claims` may be given too.

    Attributes
    ----------
    case : Case
        The case details for the workbook and the workpaper. They are kept in memory only.

    Examples
    --------
    >>> scenario = Scenario("edwards", model="all_or_nothing", claim_rate=0.5, margin=110_000)
    >>> scenario.update(claim_rate=0.9)
    >>> scenario.plan.size
    33
    """

    state = Instance(State)

    def __init__(self, claims: Subject = None, **settings: Any) -> None:
        super().__init__()
        self.job, self.has_chosen_settings = Job(), bool(settings) or isinstance(claims, Plan)
        self._jobs: set[Job] = set()
        self._past: list[State] = []
        self._dragged: tuple[object, float] = (None, 0.0)
        self._has_opened_link = False
        self._good = self.state = _first_state(claims, settings)
        if claims is None:
            if path := os.environ.get("AUDITWIDGETS_CLAIMS"):
                self.apply(lambda state, _: loading.tried(state, File(path)), undoable=False)
            self.open_link()

    @property
    def claims(self) -> Population:
        """The frame."""
        return self._good.claims

    @property
    def settings(self) -> Settings:
        """Everything on the screen but the claims."""
        return self.state.settings

    @property
    def plan(self) -> Plan:
        """The last plan that was worked out."""
        assert self._good.plan is not None
        return self._good.plan

    @property
    def file(self) -> File | None:
        """Where the claims came from, so that they can be read another way."""
        return self._good.file

    @property
    def sample(self) -> Sample | None:
        """The latest draw, so long as the plan is still the one that it was drawn from."""
        return self.state.sample

    @property
    def earlier_seeds(self) -> tuple[Seed, ...]:
        """The seeds of the other draws from these claims, so that no redraw is silent."""
        return tuple(check_seed(each.seed) for each in self.state.other_draws)

    @property
    def case(self) -> Case:
        """The details of the findings' case, or else of the claims'."""
        return reviewing.case_of(self._good, of_review=True)

    @case.setter
    def case(self, case: CaseLike) -> None:
        self.apply(lambda state, _: reviewing.with_case(state, check_case(case), of_review=True))

    @property
    def can_undo(self) -> bool:
        """Whether there is a change to take back."""
        return bool(self._past)

    def undo(self) -> None:
        """Take back the last change, if there was one. A draw that is undone stays on record.

        Examples
        --------
        >>> scenario = Scenario("clinic", size=30)
        >>> scenario.update(size=80)
        >>> scenario.undo()
        >>> scenario.plan.size
        30
        """
        if self._past:
            earlier, self._dragged = self._past.pop(), (None, 0.0)
            self.apply(lambda state, _: planning.undone(state, earlier), undoable=False)

    def update(self, **changes: Any) -> None:
        """Change settings, and plan again.

        Parameters
        ----------
        **changes
            Any of the settings. A target goes by its keyword, such as ``margin=5_000``.

        Raises
        ------
        AuditError
            If the settings cannot be planned. Nothing is changed then.

        Examples
        --------
        >>> scenario = Scenario("clinic")
        >>> scenario.update(size=80, confidence=0.95)
        >>> scenario.plan.size
        80
        """
        self.has_chosen_settings = True
        self.apply(lambda state, _: planning.replanned(state, changes))

    def recommend(self, **changes: Any) -> None:
        """Go to the recommended design and method for the rule. The rates and the target stay.

        Parameters
        ----------
        **changes
            Settings to change first, such as the rule.

        Examples
        --------
        >>> scenario = Scenario("clinic")
        >>> scenario.recommend(rule="cms", claim_rate=None, line_rate=None)
        >>> scenario.plan.is_guaranteed
        True
        """
        now, rule = self.settings, changes.get("rule", self.settings.rule)
        ruled = now.changed(**with_companions(now, {"rule": rule}, self.claims))
        wanted = ruled.changed(**changes).recommended(self.claims).changed(**changes)
        self.update(**now.changes_to(wanted))

    def load(self, source: Sources, **options: Any) -> None:
        """Read a claims file, and plan for it with the present settings.

        Parameters
        ----------
        source : path, file or DataFrame, or a list of them
            The claims.
        **options
            The keywords of `read_claims`.

        Examples
        --------
        >>> import pandas as pd
        >>> scenario = Scenario("clinic")
        >>> scenario.load(pd.DataFrame({"claim_id": ["A", "B", "C"], "paid": [40, 25, 90]}))
        >>> scenario.claims.total
        155.0
        """
        self.apply(lambda state, _: loading.loaded(state, File.of(source, options)))

    def use_claims(self, claims: Population) -> None:
        """Plan for other claims with the present settings.

        Parameters
        ----------
        claims : Population
            The new frame.

        Examples
        --------
        >>> import auditwidgets as aw
        >>> scenario = Scenario("clinic")
        >>> scenario.use_claims(aw.Population(range(1, 501)))
        >>> scenario.plan.claims.size
        500
        """
        frame = check_population(claims)
        self.apply(lambda state, _: loading.with_claims(state, frame, saved=state.saved))

    def restore(self, settings: Settings) -> None:
        """Go to saved settings. If they were made for a claims file, they wait for it.

        Parameters
        ----------
        settings : Settings
            The `settings` of a scenario, or those read from a settings file or a link.

        Examples
        --------
        >>> scenario = Scenario("clinic")
        >>> scenario.restore(Scenario("neter", size=90).settings)
        >>> scenario.claims.size, scenario.plan.size
        (4033, 90)
        """
        self.has_chosen_settings = True
        self.apply(lambda state, _: loading.restored(state, Saved(settings)))

    def draw(self, **options: Any) -> None:
        """Draw the plan's sample, which becomes `sample`. Any earlier draw stays on record.

        Parameters
        ----------
        **options
            The keywords of `draw`, such as `seed`.

        Examples
        --------
        >>> scenario = Scenario("clinic", size=30)
        >>> scenario.draw(seed=1)
        >>> scenario.draw(seed=2)
        >>> scenario.sample.seed, scenario.earlier_seeds
        (2, (1,))
        """
        self.apply(self.drawing(**options))

    def python(self) -> str:
        """Code that makes this plan again, checks it, and draws its sample if one is drawn.

        Returns
        -------
        str
            A script. It names the claims file, and holds no claims.

        Examples
        --------
        >>> print(Scenario("neter").python().splitlines()[2])
        claims = aw.example('neter')
        """
        return saving.planning_code(self._good)

    # Panels call the rest.

    def apply(self, change: Change, *, undoable: bool = True) -> None:
        """Make a change at once. If it raises, nothing is changed."""
        self._accept(reviewing.up_to_date(change(self._good, None)), undoable=undoable)

    def perform(
        self, job: Job, change: Change, on_error: Callable[[Exception], None], drag: object = None
    ) -> None:
        """As `apply`, but slow work goes on in the background, and can be cancelled."""
        before = self._good

        def finish(outcome: "Future[State]") -> None:
            try:
                state = outcome.result()
            except Exception as error:
                self._go_back()
                on_error(error)
            else:
                if self._good is before:
                    self._accept(state, drag=drag)
                else:  # something else changed meanwhile, and must not be lost
                    self.perform(job, change, on_error)

        def work(progress: Progress) -> State:
            return reviewing.up_to_date(change(before, progress), progress)

        self._jobs.add(job)
        job.start(work, finish, on_cancel=self._go_back)

    def propose(self, on_error: Callable[[Exception], None], **changes: Any) -> None:
        """As `update`, but a slow plan is worked out in the background, and can be cancelled."""
        settings, self.has_chosen_settings = self.settings.changed(**changes), True
        # Changes that are still being planned are kept.
        changes = self._good.settings.changes_to(settings) if self.state.plan is None else changes
        self.perform(
            self.job,
            lambda state, progress: planning.replanned(state, changes, progress),
            on_error,
            drag=set(changes),
        )
        if self.job.progress is not None:
            self.state = self._good.but(settings=settings, plan=None)

    def drawing(self, **options: Any) -> Change:
        """The change that draws the sample. It is refused while a file is still being read."""
        if any(job.progress is not None for job in self._jobs):
            raise AuditError(
                "A file is still being read, or a plan worked out. Draw when it is done."
            )
        return lambda state, _: planning.with_draw(state, **options)

    def open_link(self) -> None:
        """Go to the settings in the page's address, once."""
        links = parse_qs(os.environ.get("QUERY_STRING", "")).get("scenario", [])
        if links and not self._has_opened_link:
            self._has_opened_link = True
            try:
                self.restore(Settings.from_link(links[0]))
            except AuditError as error:
                self._accept(self._good.but(note=str(error)), undoable=False)
            self._past.clear()

    def _accept(self, state: State, *, undoable: bool = True, drag: object = None) -> None:
        now, (dragged, then) = time.monotonic(), self._dragged
        if undoable and not (drag and drag == dragged and now - then < _DRAG_SECONDS):
            self._past = _recent([*self._past, self._good])
        self._dragged = drag, now
        self.job.abandon()
        self._good = self.state = state

    def _go_back(self) -> None:
        if self.state is not self._good and self.job.progress is None:
            self.state = self._good


def _first_state(subject: Subject, changes: dict[str, Any]) -> State:
    if isinstance(subject, Plan):
        state = planning.starting(subject.claims, Settings.of(subject), subject)
        return planning.replanned(state, changes)
    reading = {name: changes.pop(name) for name in _READING_OPTIONS & set(changes)}
    settings = Settings().changed(**changes)
    source = settings.example or "clinic" if subject is None else subject
    if not (isinstance(source, Population) or is_example_name(source) or is_amounts(source)):
        file = File.of(source, reading)
        state = planning.starting(read_claims(file.source, **reading), settings)
        return replace(state, file=file)
    return planning.starting(frame_of(source, **reading), settings)


def _recent(states: list[State]) -> list[State]:
    states = states[-_MOST_STEPS:]
    while len({id(state.claims) for state in states}) > _MOST_FRAMES:
        states = states[1:]
    return states


@cache
def shared_scenario() -> Scenario:
    """The scenario of every panel that is not given one."""
    return Scenario()
