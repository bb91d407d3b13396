"""What is kept while plans are explored: pinned scenarios, and the rates from past findings."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from auditwidgets.claims import Question
from auditwidgets.core.exploring.rates import Rates
from auditwidgets.core.frame import Population
from auditwidgets.core.plans import Plan
from auditwidgets.exploring.rates import NotTheirClaims, estimate_rates, of_any_design
from auditwidgets.findings.reading import read_with_faults
from auditwidgets.state.files import File
from auditwidgets.state.settings import Settings
from auditwidgets.tables import NeedsChoice, Upload


@dataclass(frozen=True, eq=False)
class Pin:
    """A scenario that was set aside under a name, with all that is needed to go back to it."""

    name: str
    plan: Plan
    settings: Settings
    file: File | None


@dataclass(frozen=True, eq=False)
class PastFindings:
    """Findings from another audit, with the claims that they were drawn from if those were given.

    They come to `rates`, unless a `question` must be answered first.
    """

    file: Upload
    claims: Population | None = None
    options: dict[str, Any] = field(default_factory=dict)
    rates: Rates | None = None
    question: Question | None = None

    def estimated(self, frame: Population) -> "PastFindings":
        """Without claims of their own, the findings take their lines from a frame that fits."""
        try:
            findings = of_any_design(partial(read_with_faults, self.file, **self.options))
            if findings.questions:
                return replace(self, rates=None, question=findings.questions[0])
            findings.refuse_faults()
        except NeedsChoice as need:
            return replace(self, rates=None, question=Question.from_error(need))
        if self.claims is None:
            with suppress(NotTheirClaims):
                return replace(self, rates=estimate_rates(findings, claims=frame), question=None)
        return replace(self, rates=estimate_rates(findings, claims=self.claims), question=None)


@dataclass(frozen=True)
class Explored:
    """It belongs to no one frame, and so outlasts a change of claims. `price` is of one review."""

    pins: tuple[Pin, ...] = ()
    price: float | None = None
    past: PastFindings | None = None
