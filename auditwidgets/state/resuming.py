"""Pick an audit up again when its claims file is given: from saved settings, or from a workbook."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Self

from auditwidgets.audit import recorded_origin, reopen
from auditwidgets.claims import Claims
from auditwidgets.core.checks import AuditError
from auditwidgets.core.frame import Population
from auditwidgets.core.progress import Progress
from auditwidgets.record.records import Origin
from auditwidgets.state.settings import Settings
from auditwidgets.state.state import File, State, fitting, for_any_file, naming
from auditwidgets.tables import Upload


@dataclass(frozen=True)
class Saved:
    """Settings that were made for a claims file. A link does not know the file's `checksum`."""

    settings: Settings
    checksum: str = ""

    def suits(self, file: File) -> bool:
        return self.checksum in ("", file.checksum)

    def readings(self, file: File) -> list[File]:
        """The ways to try reading the file, in order."""
        saved = self.settings.reading
        # A link may meet another file than its own, which the saved answers might not suit.
        ways = [saved] if self.checksum else [for_any_file(saved), saved]
        return [File(file.source, options) for options in ways]

    def state_for(self, claims: Population) -> State:
        state = fitting(claims, self.settings)
        return replace(state, note=state.note or self.difference(state.settings))

    def difference(self, present: Settings) -> str:
        """What to tell the user, if the file is not read as it was when these were saved."""
        if lacking := [name for name in self.settings.filtered if name not in present.filtered]:
            return filters_to_enter(lacking)
        differing = [
            name.replace("_", " ")
            for name, value in self.settings.reading.items()
            if value is not None and present.reading.get(name) != value
        ]
        if not differing:
            return ""
        return (
            f"The saved settings read their file differently ({', '.join(differing)}). "
            "Check the columns."
        )


@dataclass(frozen=True)
class Workbook:
    """One of our workbooks, with what it records of where its claims came from."""

    file: Upload
    origin: Origin

    @classmethod
    def of(cls, file: object) -> Self | None:
        """None for any other kind of file."""
        if isinstance(file, Upload) and (origin := recorded_origin(file)):
            return cls(file, origin)
        return None

    def reading(self, file: File) -> File:
        return File(file.source, dict(self.origin.options))

    def state_for(self, claims: Population | None) -> State:
        """The audit as it stood. Raises AuditError if these are not its claims."""
        audit = reopen(self.file, claims)
        settings = Settings.of(audit.plan).changed(
            rule=audit.rule and audit.rule.key, columns=audit.columns
        )
        note = f"The audit in {self.file.name} is open again, and its draw is verified."
        frame = audit.plan.claims
        return State(frame, naming(frame, settings), audit.plan, note, (self.file, audit))


def read_first(ways: Sequence[File], progress: Progress) -> tuple[File, Claims]:
    """The first way of reading that works, and its claims. The last one's refusal is raised."""
    for file in ways[:-1]:
        with suppress(AuditError):
            return file, file.read(progress)
    return ways[-1], ways[-1].read(progress)


def filters_to_enter(columns: Sequence[str]) -> str:
    return (
        f"Enter the filter{'s' * (len(columns) > 1)} on {' and '.join(columns)} again: "
        "a filter's values can identify people, so they were not kept."
    )
