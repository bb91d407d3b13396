"""One audit at one moment. It is a value: each change gives another, and Undo goes back to one."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, Self

from auditwidgets.audit import Case
from auditwidgets.claims import Claims, Question
from auditwidgets.claims.examples import Example
from auditwidgets.core.drawing import Sample
from auditwidgets.core.frame.population import Population
from auditwidgets.core.plans import Plan
from auditwidgets.state.draws import Drawn, Draws
from auditwidgets.state.explored import Explored
from auditwidgets.state.files import File, Pending, Saved, Workbook
from auditwidgets.state.review import Review
from auditwidgets.state.settings import Settings
from auditwidgets.tables import Upload

_UNANSWERED = "A question about the claims file is still open. Answer it with the claims first."


@dataclass(frozen=True, eq=False, kw_only=True)
class State:
    """Everything that the panels show. `plan` is None only on screen, while one is worked out."""

    claims: Population
    settings: Settings
    plan: Plan | None = None
    file: File | None = None
    # A file that has given no frame yet, and the files that wait for their claims.
    pending: Pending | None = None
    saved: Saved | None = None
    workbook: Workbook | None = None
    profile: Upload | None = None
    # The user's own audit, while an example is on show in its place.
    own: "State | None" = None
    # Every draw, the one in use from these claims, and its sample.
    draws: Draws = field(default_factory=Draws)
    drawn: Drawn | None = None
    drawn_sample: Sample | None = None
    # The case of these claims, and the details that the user has since typed over.
    case: Case = field(default_factory=Case)
    typed_over: frozenset[tuple[str, str]] = frozenset()
    review: Review | None = None
    explored: Explored = field(default_factory=Explored)
    # News that came with this state, and the step that it belongs to.
    note: str = ""
    step: Literal["", "claims", "draw", "findings"] = ""

    def but(self, **changes: Any) -> Self:
        """The next state. News does not outlast the state that it came with."""
        return replace(replace(self, note="", step=""), **changes)

    def back_from_example(self) -> "State":
        """The user's own audit, with all that has been drawn or pinned meanwhile."""
        return replace(self.own, draws=self.draws, explored=self.explored) if self.own else self

    def noting(self, *notes: str) -> Self:
        return replace(self, note=" ".join(filter(None, dict.fromkeys([self.note, *notes]))))

    @property
    def is_example(self) -> bool:
        return isinstance(self.claims, Example)

    @property
    def checksum(self) -> str:
        return self.file.checksum if self.file else ""

    @property
    def sample(self) -> Sample | None:
        """The latest draw, so long as the plan is still the one that it was drawn from."""
        then = self.drawn.settings if self.drawn else None
        is_current = then and then.plans_like(self.settings) and self.plan is not None
        return self.drawn_sample if is_current and not self.awaited_filters else None

    @cached_property
    def other_draws(self) -> list[Drawn]:
        """The draws from these claims, but for the sample in use."""
        in_use = self.drawn.key if self.drawn and self.sample else None
        return [each for each in self.draws.from_claims(self.claims) if each.key != in_use]

    @property
    def questions(self) -> tuple[Question, ...]:
        """What must be answered about the claims file, or about the one that is half read."""
        if self.pending and self.pending.question:
            return (self.pending.question,)
        return self.claims.reading.questions if isinstance(self.claims, Claims) else ()

    @property
    def awaited_filters(self) -> tuple[str, ...]:
        """The columns whose filters were not kept, and must be entered again."""
        wanted = self.workbook.origin.withheld if self.workbook else []
        if self.saved and (self.file is None or self.saved.suits(self.file)):
            wanted = [*wanted, *self.saved.settings.filtered]
        lacking = (name for name in wanted if name not in self.settings.filtered)
        return () if self.is_example else tuple(dict.fromkeys(lacking))

    @property
    def obstacle(self) -> str:
        """Why there can be no draw now, if there cannot."""
        if self.questions:
            return _UNANSWERED
        return filters_to_enter(self.awaited_filters) if self.awaited_filters else ""

    @property
    def is_review_ours(self) -> bool:
        """Whether the findings are of these claims, and so share their case."""
        review = self.review
        if review is None or review.options.get("frame") == "other":
            return False
        return review.claims is self.claims

    @property
    def holds_work(self) -> bool:
        """Whether leaving the page would lose something."""
        has_findings = self.review is not None and not self.review.is_made_up
        return not self.is_example or self.own is not None or bool(self.case) or has_findings


def filters_to_enter(columns: tuple[str, ...]) -> str:
    filters = "filters" if len(columns) > 1 else "filter"
    return (
        f"Enter the {filters} on {' and '.join(columns)} again: "
        "a filter's values can identify people, so they were not kept."
    )
