"""One moment of a scenario, and how settings are fitted to a frame to make one."""

import hashlib
import os
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from auditwidgets.audit import Reopened
from auditwidgets.claims import FILE_SPECIFIC, Claims, Sources, changed_options, read_quietly
from auditwidgets.claims.examples import Example
from auditwidgets.core.advice.plan import plan
from auditwidgets.core.checks import AuditError
from auditwidgets.core.frame.population import Population
from auditwidgets.core.plans import Plan
from auditwidgets.core.progress import Progress
from auditwidgets.record.wording import on_page
from auditwidgets.state.settings import Settings
from auditwidgets.tables import Upload

# Settings that suit one frame may not suit the next. These give way, in this order.
_FALLBACKS: tuple[tuple[dict[str, Any], str], ...] = (
    ({"strata": 1, "by": None}, "the strata were reset"),
    (
        {"strata": 1, "by": None, "relative_margin": 0.1, "assurance": None},
        "the strata and target were reset",
    ),
)


@dataclass(frozen=True, eq=False)
class File:
    """A claims file, and the `read_claims` options that the user has chosen for it."""

    source: Sources
    options: dict[str, Any]

    def read(self, progress: Progress | None) -> Claims:
        return read_quietly(self.source, **self.options, progress=progress)

    @cached_property
    def checksum(self) -> str:
        """What tells this file from others without its name or contents. Empty if it has none."""
        sources = self.source if isinstance(self.source, list | tuple) else [self.source]
        parts = sorted(map(_checksum, sources))
        return hashlib.sha256("".join(parts).encode()).hexdigest() if all(parts) else ""

    def with_options(self, **changes: Any) -> "File":
        """Choices that were made for another sheet or column do not carry over to a new one."""
        return File(self.source, changed_options(self.options, changes))


def _checksum(source: object) -> str:
    if isinstance(source, Upload):
        return hashlib.sha256(source.data).hexdigest()
    if isinstance(source, str | os.PathLike) and os.path.isfile(source):
        with suppress(OSError), open(source, "rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    return ""


@dataclass(frozen=True, eq=False)
class State:
    """`plan` is None while it is being worked out. `note` is news that came with this state.

    `reopened` is the workbook that brought this state, if one did, with its audit.
    """

    claims: Population
    settings: Settings
    plan: Plan | None = None
    note: str = ""
    reopened: tuple[Upload, Reopened] | None = None


def planned(claims: Population, settings: Settings, progress: Progress | None = None) -> State:
    made = plan(claims, settings.error_model, **settings.plan_options, progress=progress)
    return State(claims, settings, made)


def naming(claims: Population, settings: Settings) -> Settings:
    if isinstance(claims, Example):
        return replace(settings, example=claims.reading.name, reading={}, filtered=())
    if not isinstance(claims, Claims):
        return replace(settings, example=None, reading={}, filtered=())
    read = claims.reading
    return replace(settings, example=None, reading=read.link_options, filtered=read.filtered)


def open_questions(claims: Population) -> int:
    """How many questions about the file must be answered before a draw."""
    return len(claims.reading.questions) if isinstance(claims, Claims) else 0


def on_new_frame(claims: Population, settings: Settings, progress: Progress | None) -> State:
    # Breakpoints belong to the frame that they were set on.
    return fitting(claims, replace(settings, strata=settings.strata_count), progress)


def fitting(claims: Population, settings: Settings, progress: Progress | None = None) -> State:
    settings = naming(claims, settings)
    try:
        return planned(claims, settings, progress)
    except AuditError as refusal:
        for changes, what_changed in _FALLBACKS:
            try:
                state = planned(claims, settings.changed(**changes), progress)
            except AuditError:
                continue
            return replace(
                state,
                note=f"For these {claims.unit.plural}, {what_changed}. {on_page(refusal.message)}",
            )
        raise


def for_any_file(options: dict[str, Any]) -> dict[str, Any]:
    """The options, less those that describe one file and are worked out again for another."""
    return {name: value for name, value in options.items() if name not in FILE_SPECIFIC}
