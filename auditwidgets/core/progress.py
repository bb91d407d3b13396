"""Reporting how much of a long task is done."""

from collections.abc import Callable

from auditwidgets.core.checks import AuditError
from auditwidgets.core.messages import Option

# A function that is called with the share that is done. It may raise, to cancel the work.
Progress = Callable[[float], None]


def part_of(progress: Progress | None, start: float, share: float) -> Progress:
    """Progress through a piece of the work that begins at `start` and is `share` of it."""
    check_progress(progress)
    return lambda done: report(progress, min(start + share * done, 1.0))


def stage(progress: Progress | None, start: float, end: float) -> Progress:
    """As `part_of`, for a piece that is known by where it ends."""
    return part_of(progress, start, end - start)


def report(progress: Progress | None, done: float) -> None:
    if progress is not None:
        progress(done)


def check_progress(progress: object) -> None:
    if progress is not None and not callable(progress):
        raise AuditError(
            Option("progress", progress),
            " is not a function. Give one that takes the share of the work done, or leave it out.",
        )
