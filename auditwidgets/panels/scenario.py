"""The one state that every panel shows: the claims, the settings, the plan and the sample."""

import os
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import replace
from functools import cache
from typing import Any
from urllib.parse import parse_qs
from weakref import WeakKeyDictionary

from traitlets import HasTraits, Instance

from auditwidgets.core.checks import AuditError
from auditwidgets.core.drawing import Sample, Seed, draw
from auditwidgets.core.frame.ordering import fingerprint
from auditwidgets.core.frame.population import Population, check_population
from auditwidgets.core.plans import Plan
from auditwidgets.files.claims import read_quietly
from auditwidgets.files.examples import Example, example
from auditwidgets.files.scenarios import Settings
from auditwidgets.files.script import draw_code, plan_code
from auditwidgets.files.tables import Source
from auditwidgets.panels.parts.job import Job, Progress
from auditwidgets.panels.state import (
    File,
    State,
    fitting,
    naming,
    on_new_frame,
    planned,
    reading_difference,
    without_habits,
)


class Scenario(HasTraits):
    """What panels share. Every click in a panel is one of these methods.

    `claims` is a Population or an example's name, and the keywords are the fields of `Settings`.
    Without claims, it opens on the dashboard's `--claims` file and on the page's link, if any.

    >>> scenario = Scenario("edwards", model="all_or_nothing", claim_rate=0.5, margin=110_000)
    >>> scenario.update(claim_rate=0.9)
    >>> scenario.plan.size
    33
    """

    state = Instance(State)

    def __init__(self, claims: Population | str | None = None, **settings: Any) -> None:
        super().__init__()
        self.job = Job()
        self._samples: list[Sample] = []
        self._awaiting_claims: Settings | None = None
        self._files: WeakKeyDictionary[Population, File] = WeakKeyDictionary()
        chosen = Settings().changed(**settings)
        if claims is None or isinstance(claims, str):
            frame: Population = example(claims or chosen.example or "clinic")
        else:
            frame = check_population(claims)
        self.accept(planned(frame, naming(frame, chosen)))
        if claims is None:
            self._open_what_the_page_asks()

    @property
    def claims(self) -> Population:
        return self._good.claims

    @property
    def settings(self) -> Settings:
        return self.state.settings

    @property
    def plan(self) -> Plan:
        """The last plan that was worked out."""
        assert self._good.plan is not None
        return self._good.plan

    def update(self, **changes: Any) -> None:
        """Change settings and replan. Settings that cannot be planned raise, and change nothing."""
        self.accept(self._replanning(self.settings.changed(**changes))(None))

    def propose(self, on_error: Callable[[Exception], None], **changes: Any) -> None:
        """As `update`, but a slow plan is worked out in the background, and can be cancelled."""
        settings = self.settings.changed(**changes)

        def finish(outcome: "Future[State]") -> None:
            try:
                state = outcome.result()
            except Exception as error:
                self._go_back()
                on_error(error)
            else:
                self.accept(state)

        self.job.start(self._replanning(settings), finish, on_cancel=self._go_back)
        if self.job.progress is not None:
            self.state = State(self.claims, settings)

    def use_claims(self, claims: Population) -> None:
        self.accept(self._fitted(check_population(claims)))

    def load(self, source: Source, **options: Any) -> None:
        """Read a claims file, with `read_claims`'s options, and plan for it."""
        self.accept(self.read_file(File(source, options), None))

    @property
    def file(self) -> File | None:
        """Where the claims came from, so that they can be read another way."""
        return self._files.get(self.claims)

    def restore(self, settings: Settings) -> None:
        """Go to saved settings. If they were made for a claims file, they wait for it."""
        if settings.example is not None:
            self.accept(planned(example(settings.example), settings))
            return
        state = fitting(self.claims, settings)
        if isinstance(self.claims, Example):
            note = "These settings were made for a claims file. Upload it in place of this example."
        else:
            note = state.note or reading_difference(settings, state.settings)
        self.accept(replace(state, note=note))
        self._awaiting_claims = settings

    @property
    def sample(self) -> Sample | None:
        """The latest draw, so long as the plan is still the one that it was drawn from."""
        latest = self._samples[-1] if self._samples else None
        return latest if latest is not None and latest.plan == self.state.plan else None

    @property
    def earlier_seeds(self) -> tuple[Seed, ...]:
        """The seeds of the other draws from these claims, so that no redraw is silent."""
        others = self._samples[:-1] if self.sample else self._samples
        return tuple(
            sample.seed
            for sample in others
            if sample.fingerprint == fingerprint(self.claims, order=sample.order)
        )

    def draw(self, **options: Any) -> None:
        """Draw the plan's sample, with `draw`'s options."""
        self.keep_sample(draw(self.plan, **options))

    def python(self) -> str:
        """Code that makes this plan again, checks it, and draws its sample if one is drawn."""
        truth = self.settings.truth
        check = f"verdict = aw.check_plan(plan{f', truth=aw.{truth!r}' if truth else ''})\n"
        return plan_code(self.plan) + check + (draw_code(self.sample) if self.sample else "")

    def keep_sample(self, sample: Sample) -> None:
        self._samples.append(sample)
        self.state = replace(self.state)

    def _replanning(self, settings: Settings) -> Callable[[Progress | None], State]:
        before = self._good
        if settings.example not in (None, before.settings.example):
            return lambda progress: on_new_frame(example(str(settings.example)), settings, progress)
        if (settings.error_model, settings.plan_options) == (
            before.settings.error_model,
            before.settings.plan_options,
        ):
            return lambda _: State(before.claims, settings, before.plan)
        return lambda progress: planned(before.claims, settings, progress)

    def read_file(self, file: File, progress: Progress | None) -> State:
        attempts = [file]
        if self._awaiting_claims and not file.options:
            # This may be another file than the saved one, so its own habits are looked for first.
            saved = self._awaiting_claims.reading
            attempts[:0] = [File(file.source, each) for each in (without_habits(saved), saved)]
        for attempt in attempts:
            try:
                claims = read_quietly(attempt.source, **attempt.options, progress=progress)
                break
            except AuditError:
                if attempt is file:
                    raise
        self._files[claims] = attempt
        return self._fitted(claims)

    def _fitted(self, claims: Population) -> State:
        saved = self._awaiting_claims
        if saved is None:
            return on_new_frame(claims, self.settings, None)
        state = fitting(claims, saved)
        return replace(state, note=state.note or reading_difference(saved, state.settings))

    def accept(self, state: State) -> None:
        self.job.abandon()
        self._awaiting_claims = None
        self._good = self.state = state

    def _go_back(self) -> None:
        self.state = replace(self._good, note="")

    def _open_what_the_page_asks(self) -> None:
        try:
            links = parse_qs(os.environ.get("QUERY_STRING", "")).get("scenario")
            saved = Settings.from_link(links[0]) if links else None
            if path := os.environ.get("AUDITWIDGETS_CLAIMS"):
                self.load(path)
            if saved is not None:
                self.restore(saved)
        except AuditError as error:
            self.accept(replace(self._good, note=str(error)))


@cache
def shared_scenario() -> Scenario:
    """The scenario of every panel that is not given one."""
    return Scenario()
