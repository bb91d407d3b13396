"""The one state that every panel shows: the claims, the settings, the plan and the sample."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import asdict, replace
from functools import cache
from typing import Any
from urllib.parse import parse_qs
from weakref import WeakKeyDictionary

from traitlets import HasTraits, Instance, validate

from auditwidgets.audit import Case
from auditwidgets.audit.script import draw_code, plan_code
from auditwidgets.claims import Sources
from auditwidgets.claims.examples import Example, example
from auditwidgets.core.checks import AuditError
from auditwidgets.core.drawing import Sample, Seed, draw
from auditwidgets.core.drawing.seeds import check_seed
from auditwidgets.core.frame.population import Population, check_population
from auditwidgets.core.plans import Plan
from auditwidgets.core.progress import Progress
from auditwidgets.panels.parts.job import Job
from auditwidgets.state.companions import with_companions
from auditwidgets.state.draws import DrawLog
from auditwidgets.state.resuming import Saved, Workbook, filters_to_enter, read_first
from auditwidgets.state.settings import Settings
from auditwidgets.state.state import File, State, fitting, naming, on_new_frame, planned


class Scenario(HasTraits):
    """The claims, settings, plan and sample that panels share. Every click calls a method here.

    Parameters
    ----------
    claims : Population or str, optional
        The frame, or an example's name. Without it, the scenario opens on the dashboard's
        claims file and on the page's link, if there are any, and otherwise on an example.
    **settings
        The keywords of `plan`, and these: `model` ("line_item", "all_or_nothing",
        "uniform_partial" or "amount_dependent"), its `claim_rate`, `line_rate` and `odds_ratio`,
        and `true_odds_ratio`, which is simulated whatever was planned.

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
    case = Instance(Case, args=())

    def __init__(self, claims: Population | str | None = None, **settings: Any) -> None:
        super().__init__()
        self.job, self.draws = Job(), DrawLog()
        # Settings and a workbook that wait for their claims file.
        self.saved: Saved | None = None
        self.workbook: Workbook | None = None
        # The dashboard's claims file, if it could not be read without the user's help.
        self.unread: str | None = None
        # The user's own claims, while an example is on show in their place.
        self.set_aside: State | None = None
        self._case_frame, self._case_source = "", ""
        self._files: WeakKeyDictionary[Population, File] = WeakKeyDictionary()
        chosen = Settings().changed(**settings)
        if claims is None or isinstance(claims, str):
            frame: Population = example(claims or chosen.example or "clinic")
        else:
            frame = check_population(claims)
        self._good = self.state = planned(frame, naming(frame, chosen))
        self.has_chosen_settings = bool(settings)
        if claims is None:
            self._open_what_the_page_asks()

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
        return self._files.get(self.claims)

    @property
    def sample(self) -> Sample | None:
        """The latest draw, so long as the plan is still the one that it was drawn from."""
        sample, drawn = self.draws.sample(self.claims), self.draws.latest(self.claims)
        current = drawn and drawn.settings and drawn.settings.plans_like(self.settings)
        return sample if current and self.state.plan is not None else None

    @property
    def earlier_seeds(self) -> tuple[Seed, ...]:
        """The seeds of the other draws from these claims, so that no redraw is silent."""
        in_use = self.draws.latest(self.claims) if self.sample else None
        draws = self.draws.from_claims(self.claims)
        return tuple(check_seed(each.seed) for each in draws if each is not in_use)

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
        self._accept_changes(self._replanning(self.settings.changed(**changes))(None), changes)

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
        self.accept(self.read_file(File(source, options), None))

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
        self.accept(self._state_for(check_population(claims), self.saved))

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
        self.resume(Saved(settings))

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
        self.keep_sample(draw(self.plan, **options), self._good.settings)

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
        truth = self.settings.truth
        check = f"verdict = aw.check_plan(plan{f', truth=aw.{truth!r}' if truth else ''})\n"
        return plan_code(self.plan) + check + (draw_code(self.sample) if self.sample else "")

    # Panels call the rest. They work a state out in the background, and then `accept` it.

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
                self._accept_changes(state, changes)

        self.job.start(self._replanning(settings), finish, on_cancel=self._go_back)
        if self.job.progress is not None:
            self.state = State(self.claims, settings)

    def read_file(self, file: File, progress: Progress) -> State:
        """The state for a claims file. If an audit of that file is waiting, it is picked up."""
        saved, workbook = self._saved_for(file), self.workbook
        ways = [file]
        if not file.options:
            ways[:0] = (
                [workbook.reading(file)] if workbook else saved.readings(file) if saved else []
            )
        claims = self._read(ways, progress)
        if workbook is None:
            return self._state_for(claims, saved)
        try:
            return workbook.state_for(claims)
        except AuditError as mismatch:
            withheld = workbook.origin.withheld
            note = filters_to_enter(withheld) if withheld else f"{workbook.file.name}: {mismatch}"
            if self._files[claims] is not file and not withheld:
                claims = self._read([file], progress)  # the workbook's options were for another
            return replace(self._state_for(claims, None), note=note)

    def read_workbook(self, workbook: Workbook, progress: Progress) -> State | None:
        """The state that a workbook records, or None if its claims are not at hand."""
        if workbook.origin.kind == "example":
            return workbook.state_for(None)
        with suppress(AuditError):
            return workbook.state_for(self.claims)
        if (file := self.file) is not None:
            with suppress(AuditError):
                return workbook.state_for(self._read([workbook.reading(file)], progress))
        return None

    def accept(self, state: State) -> None:
        """Make a state the present one."""
        self.job.abandon()
        if state.claims is not self.claims or state.reopened:
            self.saved = None
        if not isinstance(state.claims, Example):
            self.set_aside = None
        elif not isinstance(self.claims, Example):
            self.set_aside = replace(self._good, note="")
        self._good = replace(state, reopened=None)
        if state.reopened:
            self.workbook, (_, audit) = None, state.reopened
            self.has_chosen_settings = True
            self.draws.add(audit.sample, state.settings, self.checksum, audit.history)
            self.take_case(audit.case, audit.sample.fingerprint)
        self.state = state

    def resume(self, saved: Saved) -> None:
        """As `restore`, for settings that may know which file they were made for."""
        settings, self.has_chosen_settings = saved.settings, True
        if settings.example is not None:
            self.saved = None
            self.accept(planned(example(settings.example), settings))
        elif isinstance(self.claims, Example):
            self.saved = saved
            note = "These settings were made for a claims file. Give it in place of this example."
            self.accept(replace(fitting(self.claims, settings), note=note * (not saved.checksum)))
        else:
            self.saved = saved
            self.accept(saved.state_for(self.claims))

    def keep_sample(self, sample: Sample, settings: Settings) -> None:
        """Put a draw on record. `settings` are those that it was planned with."""
        file = self._files.get(sample.plan.claims)
        self.draws.add(sample, settings, file.checksum if file else "")
        self._case_frame = sample.fingerprint
        self.announce("")

    def take_case(self, carried: Case, frame: str) -> None:
        """Use a workbook's case details. What was typed for the same frame is newer, and stays."""
        typed = asdict(self.case) if self._case_frame in ("", frame) else {}
        self._case_frame = frame
        self.case = replace(carried, **{name: words for name, words in typed.items() if words})
        drawn = self.draws.latest(self.claims)
        self._case_source = self._source if drawn and drawn.fingerprint == frame else frame

    @property
    def has_case_of_other_claims(self) -> bool:
        return bool(self.case) and self._case_source != self._source

    def announce(self, note: str | None = None) -> None:
        """Have the panels look again, after a change to something other than the state."""
        self.state = replace(
            self.state, reopened=None, note=self.state.note if note is None else note
        )

    @property
    def checksum(self) -> str:
        """The checksum of the claims file, or "" if the claims came from none."""
        return self.file.checksum if self.file else ""

    @property
    def _source(self) -> str:
        return self.checksum or self._good.settings.example or ""

    @validate("case")
    def _take_note_of_case(self, proposal: dict[str, Any]) -> Case:
        self._case_source = self._source
        case: Case = proposal["value"]
        return case

    def _read(self, ways: Sequence[File], progress: Progress) -> Population:
        way, claims = read_first(ways, progress)
        self._files[claims] = way
        return claims

    def _replanning(self, settings: Settings) -> Callable[[Progress], State]:
        before = self._good
        if settings.example not in (None, before.settings.example):
            return lambda progress: on_new_frame(example(str(settings.example)), settings, progress)
        if (own := self.set_aside) and settings.example is None:
            return lambda _: own
        file, mixed = self.file, settings.reading.get("mixed_categories")
        if file and mixed != before.settings.reading.get("mixed_categories"):
            file = file.with_options(mixed_categories=mixed)
            return lambda progress: planned(self._read([file], progress), settings, progress)
        if settings.plans_like(before.settings):
            return lambda _: State(before.claims, settings, before.plan)
        return lambda progress: planned(before.claims, settings, progress)

    def _accept_changes(self, state: State, changes: dict[str, Any]) -> None:
        self.has_chosen_settings = True
        if self.saved is not None:  # what the user changes while they wait applies to them too
            kept = {name: value for name, value in changes.items() if name != "example"}
            self.saved = replace(self.saved, settings=self.saved.settings.changed(**kept))
        self.accept(state)

    def _saved_for(self, file: File) -> Saved | None:
        if self.saved is not None and self.saved.suits(file):
            return self.saved
        drawn = None if file.options else self.draws.latest_from_file(file.checksum)
        if drawn and drawn.settings and self.draws.is_remembered(drawn):
            return Saved(drawn.settings, drawn.file)
        return None

    def _state_for(self, claims: Population, saved: Saved | None) -> State:
        sample, drawn = self.draws.sample(claims), self.draws.latest(claims)
        earlier = drawn.settings if sample and drawn and self.draws.is_remembered(drawn) else None
        if saved is not None:
            state = saved.state_for(claims)
        elif earlier is not None:
            state = fitting(claims, earlier)
        else:
            state = on_new_frame(claims, self.settings, None)
        if drawn and earlier and earlier.plans_like(state.settings):
            return replace(state, note=f"Your sample is back, drawn with the seed {drawn.seed}.")
        return state

    def _go_back(self) -> None:
        self.state = replace(self._good, note="")

    def _open_what_the_page_asks(self) -> None:
        if path := os.environ.get("AUDITWIDGETS_CLAIMS"):
            try:
                self.load(path)
            except AuditError as error:
                self.unread = path
                self.accept(replace(self._good, note=getattr(error, "question", str(error))))
        try:
            for link in parse_qs(os.environ.get("QUERY_STRING", "")).get("scenario", [])[:1]:
                self.restore(Settings.from_link(link))
        except AuditError as error:
            self.accept(replace(self._good, note=str(error)))


@cache
def shared_scenario() -> Scenario:
    """The scenario of every panel that is not given one."""
    return Scenario()
